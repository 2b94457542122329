//! What the commands on a list of patterns share: reading it, progress, and naming what is left undecided.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde_json::{Value, json};
use shared_automata::regex::Pattern;
use shared_automata::{Error, ErrorKind, Limit, Result, Source};

use super::settings::{Settings, warn};
use crate::session::read_source;

#[derive(clap::Args)]
pub struct Input {
    /// A file with one pattern on each line, or - for standard input
    file: PathBuf,
    /// Report and skip the patterns that are refused or too large, and do not stop at the first
    #[arg(long)]
    keep_going: bool,
    /// Skip the lines that start with #, after any spaces
    #[arg(long)]
    comments: bool,
    #[command(flatten)]
    pub settings: Settings,
}

pub struct List {
    pub source: Source,
    pub patterns: Vec<Pattern>,
    /// The line of each pattern.
    pub lines: Vec<usize>,
    pub refused: Vec<(usize, Error)>,
}

impl Input {
    pub fn read(&self) -> Result<List> {
        let source = read_source(&self.file)?;
        let (mut patterns, mut lines, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        let is_comment =
            Vec::from_iter(source.text().split('\n').map(|line| self.comments && line.trim_start().starts_with('#')));
        for (line, pattern) in
            Pattern::parse_lines(&source, self.settings.options()).filter(|(line, _)| !is_comment[line - 1])
        {
            match pattern.inspect(warn) {
                Ok(pattern) => {
                    patterns.push(pattern);
                    lines.push(line);
                }
                Err(error) if self.keep_going && error.kind() != ErrorKind::Internal => refused.push((line, error)),
                Err(error) => return Err(error),
            }
        }
        Ok(List { source, patterns, lines, refused })
    }

    /// Whether the run may go on, and end well, although `error` has left a pattern undecided.
    pub fn tolerates(&self, error: &Error) -> bool {
        self.keep_going && error.limit() == Some(Limit::Capacity)
    }

    /// The error with which the run ends, once its findings are printed.
    pub fn fault(&self, undecided: &[(usize, Error)]) -> Option<Error> {
        let errors = undecided.iter().map(|(_, error)| error).filter(|error| !self.tolerates(error));
        errors.min_by_key(|error| error.limit().is_some()).cloned()
    }
}

impl List {
    /// Runs `question`, with a line on a terminal once it has taken a while.
    pub fn with_progress<T>(&self, question: impl FnOnce(&mut dyn FnMut(usize)) -> T) -> T {
        const QUIET: Duration = Duration::from_millis(500);
        let (line, started) = (ProgressBar::new_spinner(), Instant::now());
        let answer = question(&mut |finished| {
            if !line.is_hidden() && started.elapsed() > QUIET {
                line.set_message(format!("{finished} of {} patterns", self.lines.len()));
            }
        });
        line.finish_and_clear();
        answer
    }
}

/// A line such as `line 7: refused: ...` for each of `skipped`.
pub fn skipped_lines(word: &str, skipped: &[(usize, Error)]) -> Vec<String> {
    skipped.iter().map(|(line, error)| format!("line {line}: {word}: {}", error.message())).collect()
}

pub fn skipped_json(skipped: &[(usize, Error)]) -> Value {
    skipped.iter().map(|(line, error)| json!({ "line": line, "reason": error.message() })).collect()
}
