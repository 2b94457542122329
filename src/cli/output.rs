//! Everything that the command writes: answers, files, warnings and errors.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde_json::{Value, json};
use shared_automata::{Error, ErrorKind, Result};

pub const BAD_INPUT: u8 = 2;
pub const LIMIT_REACHED: u8 = 3;
const INTERNAL_FAULT: u8 = 70;

static ANSWERED: AtomicBool = AtomicBool::new(false);
static JSON: AtomicBool = AtomicBool::new(false);

/// Makes `unknown`, if it comes to that, a JSON object.
pub fn use_json(json: bool) {
    JSON.store(json, Ordering::Relaxed);
}

/// Says whether the current question has its answer. If not, a limit prints `unknown`.
/// [`print`] sets this; a command with several questions clears it before each.
pub fn set_answered(answered: bool) {
    ANSWERED.store(answered, Ordering::Relaxed);
}

/// Writes to standard output and flushes. A closed pipe ends the process quietly.
pub fn print(text: &str) -> Result<()> {
    set_answered(true);
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        result => result.map_err(|cause| io_error("cannot write to standard output", &cause)),
    }
}

/// Writes one line of JSON to standard output.
pub fn print_json(value: &Value) -> Result<()> {
    print(&format!("{value}\n"))
}

/// Writes one line to standard error.
pub fn note(text: &str) {
    // Nowhere is left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

pub fn warn(text: &str) {
    note(&format!("warning: {text}"));
}

/// `text` with control characters escaped, so that a user's name cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// Replaces a file atomically, so that a failed run leaves the old one whole. `-` is standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        if path == Path::new("-") {
            let mut out = io::stdout().lock();
            return out.write_all(bytes).and_then(|()| out.flush());
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, bytes);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut file = tempfile::Builder::new()
            .make_in(folder.unwrap_or(Path::new(".")), |name| std::fs::File::create_new(name))?;
        file.as_file_mut().write_all(bytes)?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|cause| io_error(&format!("cannot write {}", path.display()), &cause))
}

pub fn io_error(action: &str, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{action}: {cause}"))
}

/// Answers `unknown`, unless the answer is out already, and names the limit.
pub fn report_limit(reason: &str) {
    if !ANSWERED.load(Ordering::Relaxed) {
        let _ = if JSON.load(Ordering::Relaxed) {
            print_json(&json!({ "answer": "unknown", "reason": reason }))
        } else {
            print("unknown\n")
        };
    }
    note(&format!("shaut: {reason}"));
}

/// Shows an error, with its line and a caret if it has a position.
pub fn report_error(error: &Error) {
    let Some(at) = error.location() else {
        return note(&format!("error: {}", error.message()));
    };
    let (line, file, message) = (at.line_text(), printable(at.file()), printable(error.message()));
    let caret = line.char_indices().nth(at.column() - 1).map_or(line.len(), |(offset, _)| offset);
    let snippet =
        Snippet::source(line).path(&file).line_start(at.line()).annotation(AnnotationKind::Primary.span(caret..caret));
    let report = [Level::ERROR.primary_title(&message).element(snippet)];
    let _ = writeln!(anstream::stderr(), "{}", Renderer::styled().render(&report));
}

/// Reports how a command ended, and gives its exit code.
pub fn finish(result: Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    if error.limit().is_some() {
        report_limit(&error.to_string());
        return LIMIT_REACHED.into();
    }
    report_error(&error);
    if error.kind() == ErrorKind::Internal { INTERNAL_FAULT.into() } else { BAD_INPUT.into() }
}
