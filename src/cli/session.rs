//! The options that all commands share, and the limits that they set on the process.

use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::Args;
use shared_automata::{Budget, CancelToken, Error, ErrorKind, Result, Source};

use crate::{machine, output, watchdog};

/// `--timeout`, `--memory`, `--stats`, `--json` and `--threads`.
#[derive(Args, Clone, Debug, Default)]
pub struct Common {
    /// Answer `unknown` after this much wall time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Answer `unknown` beyond this much memory [default: what the machine allows]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: Option<u32>,
    /// Print sizes, cache hits and time to standard error
    #[arg(long)]
    pub stats: bool,
    /// Print the answer as JSON
    #[arg(long)]
    pub json: bool,
    /// Work on at most this many cores; the output is the same [default: what the machine has]
    #[arg(long, value_name = "N")]
    pub threads: Option<std::num::NonZeroUsize>,
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

impl Common {
    pub fn has_second_thread(&self) -> bool {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).is_some_and(|threads| threads.get() > 1)
    }

    /// Starts the clock, catches Ctrl-C, and returns the budget for the whole run. Call it once.
    ///
    /// The library stops by itself on the budget. A watchdog ends the process if it does not.
    pub fn start(&self) -> Budget {
        output::use_json(self.json);
        let memory = self.memory.map_or_else(machine::available_memory, |megabytes| (megabytes as usize) << 20);
        let interrupt = CancelToken::new();
        let mut budget = Budget::unlimited().with_memory(memory).with_cancel(&interrupt);
        if let Some(timeout) = self.timeout {
            budget = budget.with_timeout(timeout);
        }
        // Without a handler Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(move || interrupt.cancel());
        watchdog::start(budget.clone());
        budget
    }
}

/// The bytes of a file, or of standard input for `-`, with the name to report.
pub fn read_bytes(path: &Path) -> Result<(String, Vec<u8>)> {
    let (name, bytes) = if path == Path::new("-") {
        static TAKEN: AtomicBool = AtomicBool::new(false);
        if TAKEN.swap(true, Ordering::Relaxed) {
            return Err(Error::new(ErrorKind::Invalid, "only one file can be standard input"));
        }
        let mut bytes = Vec::new();
        ("<stdin>".to_owned(), std::io::stdin().read_to_end(&mut bytes).map(|_| bytes))
    } else {
        (path.display().to_string(), std::fs::read(path))
    };
    let bytes = bytes.map_err(|cause| output::io_error(&format!("cannot read {name}"), &cause))?;
    Ok((name, bytes))
}

/// The text of a file, or of standard input for `-`.
pub fn read_source(path: &Path) -> Result<Source> {
    let (name, bytes) = read_bytes(path)?;
    Source::from_bytes(name, bytes)
}
