//! Everything that the command writes: answers, files, warnings and errors.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::{Value, json};
use shared_automata::saved::write_atomically;
use shared_automata::{Error, ErrorKind, Result};

pub const BAD_INPUT: u8 = 2;
pub const LIMIT_REACHED: u8 = 3;
const INTERNAL_FAULT: u8 = 70;

static ANSWERED: AtomicBool = AtomicBool::new(false);
static JSON: AtomicBool = AtomicBool::new(false);
static FILES_OWED: AtomicBool = AtomicBool::new(false);
/// Raised by the one thread that reports a limit and ends the process.
static ENDING: AtomicBool = AtomicBool::new(false);

/// Makes `unknown`, if it comes to that, a JSON object.
pub fn use_json(json: bool) {
    JSON.store(json, Ordering::Relaxed);
    // The first call allocates a buffer, which must not be left until memory has run out.
    let _ = io::stdout();
}

/// Says whether the run has files to write. If so, it goes on when nobody reads its standard output any more.
pub fn owe_files(owed: bool) {
    FILES_OWED.store(owed, Ordering::Relaxed);
}

/// Says whether the current question has its answer. If not, a limit prints `unknown`.
/// [`print`] sets this; a command with several questions clears it before each.
pub fn set_answered(answered: bool) {
    ANSWERED.store(answered, Ordering::SeqCst);
}

/// Writes to standard output and flushes. A closed pipe ends the process quietly, unless files are owed.
pub fn print(text: &str) -> Result<()> {
    print_bytes(text.as_bytes())
}

fn print_bytes(bytes: &[u8]) -> Result<()> {
    // In this order, either the answer or the watchdog's `unknown` is printed, and never both.
    set_answered(true);
    if ENDING.load(Ordering::SeqCst) {
        wait_for_the_end();
    }
    let mut out = io::stdout().lock();
    checked(out.write_all(bytes).and_then(|()| out.flush()))
}

/// Takes the result of a write to standard output.
pub fn checked(written: io::Result<()>) -> Result<()> {
    match written {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            if FILES_OWED.load(Ordering::Relaxed) {
                Ok(())
            } else {
                std::process::exit(0)
            }
        }
        result => result.map_err(|cause| io_error("cannot write to standard output", &cause)),
    }
}

/// Writes one line of JSON to standard output.
pub fn print_json(value: &Value) -> Result<()> {
    print_answer(true, &[], value)
}

/// Writes `value` if `json` is set, and else `lines`.
pub fn print_answer(json: bool, lines: &[String], value: &Value) -> Result<()> {
    print(&answer_text(json, lines, value))
}

/// What [`print_answer`] writes.
pub fn answer_text(json: bool, lines: &[String], value: &Value) -> String {
    match json {
        true => escaped(&value.to_string(), |c| format!("\\u{:04x}", u32::from(c))) + "\n",
        false => lines.iter().map(|line| printable(line) + "\n").collect(),
    }
}

/// Writes one line to standard error.
pub fn note(text: &str) {
    // Nowhere is left to report a failure of standard error.
    let _ = io::stderr().write_all((printable(text) + "\n").as_bytes());
}

pub fn warn(text: &str) {
    note(&format!("warning: {text}"));
}

/// Control characters, and those that break lines or reorder the text around them.
fn drives_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escaped(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut shown = String::with_capacity(text.len());
    text.chars().for_each(|c| if drives_terminal(c) { shown += &escape(c) } else { shown.push(c) });
    shown
}

/// `text` with control characters escaped, so that a user's name cannot drive the terminal.
pub fn printable(text: &str) -> String {
    escaped(text, |c| c.escape_default().to_string())
}

/// Replaces a file atomically, so that a failed run leaves the old one whole. `-` is standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    // Behind `/dev/stdout` there may be a plain file, which holds the answer and must not be replaced.
    if path == Path::new("-") || path == Path::new("/dev/stdout") {
        return print_bytes(bytes);
    }
    write_atomically(path, bytes)
}

pub fn io_error(action: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{action}: {cause}"))
}

fn wait_for_the_end() -> ! {
    loop {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
}

/// The answers to several questions, which come out in order. Until an answer is known, its text says `unknown`.
struct Owed {
    texts: Vec<String>,
    printed: usize,
}

/// Nothing allocates under this lock, because running out of memory takes it too.
fn owed() -> MutexGuard<'static, Owed> {
    static OWED: Mutex<Owed> = Mutex::new(Owed { texts: Vec::new(), printed: 0 });
    OWED.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Owed {
    fn print_until(&mut self, end: usize) -> io::Result<()> {
        let mut out = io::stdout().lock();
        let start = std::mem::replace(&mut self.printed, end);
        self.texts[start..end].iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
        out.flush()
    }
}

/// Has each of `texts` printed once: by [`print_owed`], or else when a limit ends the process.
pub fn owe(texts: Vec<String>) {
    *owed() = Owed { texts, printed: 0 };
}

/// Replaces an owed text that is not out yet.
pub fn revise_owed(at: usize, text: String) {
    owed().texts[at] = text;
}

/// Prints the owed texts before `end` that are not out yet.
pub fn print_owed(end: usize) -> Result<()> {
    let written = owed().print_until(end);
    checked(written)
}

/// Answers `unknown`, unless the answer is out already, names the limit, and ends the process. Any thread may call it.
pub fn stop_at_limit(reason: &str) -> ! {
    stop_with(&format!("{}\n", json!({ "answer": "unknown", "reason": reason })), &printable(reason))
}

/// [`stop_at_limit`] without allocating.
pub fn stop_out_of_memory() -> ! {
    macro_rules! reason {
        () => {
            "memory limit reached: the system refused more memory"
        };
    }
    stop_with(concat!(r#"{"answer":"unknown","reason":""#, reason!(), "\"}\n"), reason!())
}

fn stop_with(json: &str, reason: &str) -> ! {
    if ENDING.swap(true, Ordering::SeqCst) {
        wait_for_the_end();
    }
    let mut owed = owed();
    if let all @ 1.. = owed.texts.len() {
        let _ = owed.print_until(all);
    } else if !ANSWERED.load(Ordering::SeqCst) {
        let _ = io::stdout().write_all(if JSON.load(Ordering::Relaxed) { json } else { "unknown\n" }.as_bytes());
    }
    let _ = writeln!(io::stderr(), "shaut: {reason}");
    std::process::exit(LIMIT_REACHED.into())
}

/// Shows an error, with its line and a caret if it has a position.
pub fn report_error(error: &Error) {
    let Some(at) = error.location() else {
        return note(&format!("error: {}", error.message()));
    };
    const SHOWN_AFTER: usize = 200;
    let shown = at.line_text().chars().take(at.column() + SHOWN_AFTER);
    let line: String = shown.map(|c| if drives_terminal(c) && c != '\t' { '\u{fffd}' } else { c }).collect();
    let (file, message) = (printable(at.file()), printable(error.message()));
    let caret = line.char_indices().nth(at.column() - 1).map_or(line.len(), |(offset, _)| offset);
    let snippet =
        Snippet::source(&line).path(&file).line_start(at.line()).annotation(AnnotationKind::Primary.span(caret..caret));
    let report = [Level::ERROR.primary_title(&message).element(snippet)];
    let _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&report));
}

/// Reports how a command ended, and gives its exit code.
pub fn finish(result: Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    if error.limit().is_some() {
        stop_at_limit(&error.to_string());
    }
    report_error(&error);
    if error.kind() == ErrorKind::Internal { INTERNAL_FAULT.into() } else { BAD_INPUT.into() }
}
