//! The crate's one error type.

use std::fmt;

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The part of a [`Budget`](crate::Budget), or the fixed bound, that stopped an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The memory limit.
    Memory,
    /// The time limit.
    Time,
    /// The limit on steps of work.
    Steps,
    /// The [`CancelToken`](crate::CancelToken) was triggered.
    Cancelled,
    /// A fixed bound of the implementation, such as the number of nodes.
    Capacity,
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A limit was reached. The question stays open, and the manager stays usable.
    Limit(Limit),
    /// Text, a file or an argument is malformed.
    Invalid,
    /// The input is well formed, but uses something that is not supported.
    Unsupported,
    /// A file could not be read or written.
    Io,
    /// Handles of different managers met in one operation.
    ForeignHandle,
    /// A self-check failed. This is a bug in the crate, reported in place of a wrong answer.
    Internal,
}

/// A place in a [`Source`](crate::Source).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) line_text: String,
}

impl Location {
    /// The name of the source.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The text of the line, without its line break.
    pub fn line_text(&self) -> &str {
        &self.line_text
    }

    /// The same place, when the source is a piece that starts after `lines` lines of its file.
    pub(crate) fn below(self, lines: usize) -> Self {
        Self { line: self.line + lines, ..self }
    }

    /// What copying and pasting has left in the word at this place, and a reader of the line may overlook.
    fn oddity(&self) -> Option<String> {
        let mut word = self.line_text.chars().skip(self.column - 1).take_while(|c| !c.is_whitespace());
        word.find_map(|c| match c {
            '\x1b' => Some("a terminal's colour code".to_owned()),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
                Some(format!("the invisible character U+{:04X}", u32::from(c)))
            }
            '‘' | '’' | '“' | '”' | '′' => Some(format!("the typographic quote {c}")),
            '\u{2010}'..='\u{2014}' => Some(format!("the typographic dash {c}")),
            _ => None,
        })
    }
}

/// An error with its kind, its cause in words and, for bad text, its position.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
}

/// A message may quote a token of any length. Its two ends say enough.
fn shortened(mut message: String) -> String {
    const END: usize = 300;
    if message.len() > 3 * END {
        message
            .replace_range(message.floor_char_boundary(END)..message.ceil_char_boundary(message.len() - END), " ... ");
    }
    message
}

impl Error {
    /// An error without a position, for adaptors and readers outside this crate.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: shortened(message.into()), location: None }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn internal(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Internal, message)
    }

    pub(crate) fn reached(limit: Limit, message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit(limit), message)
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        if let (ErrorKind::Invalid, None, Some(oddity)) = (self.kind(), self.location(), location.oddity()) {
            self.0.message += &format!(" (the text here has {oddity})");
        }
        self.0.location = Some(location);
        self
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The limit that was reached, if that is the cause.
    pub fn limit(&self) -> Option<Limit> {
        match self.0.kind {
            ErrorKind::Limit(limit) => Some(limit),
            _ => None,
        }
    }

    /// The cause in words, without the position.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the input the fault lies.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = self.location() {
            write!(f, "{}:{}:{}: ", at.file, at.line, at.column)?;
        }
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}
