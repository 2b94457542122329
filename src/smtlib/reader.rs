//! Cuts a stream of text into commands, without waiting for anything after a command's last bracket.

use crate::{Error, Result, Source};

/// The text of one command, with its place in the script.
#[derive(Clone, Debug)]
pub struct Command {
    pub(super) source: Source,
    /// The lines and the characters on its first line that come before it.
    place: (usize, usize),
}

impl Command {
    /// The text, from the opening to the closing bracket.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// `error` at a byte offset of this command.
    pub(super) fn locate(&self, offset: usize, error: Error) -> Error {
        let before = " ".repeat(self.place.1);
        let source = Source::new(self.source.name(), format!("{before}{}", self.text()));
        error.at(source.location(before.len() + offset).below(self.place.0))
    }
}

/// Collects text, and gives out each command as soon as it is complete. Takes time linear in the text.
#[derive(Debug)]
pub struct Reader {
    text: String,
    scanned: usize,
    place: (usize, usize),
    file: String,
    /// The text so far of the command that is open, and its place.
    current: (String, (usize, usize)),
    depth: usize,
    /// The character that ends the comment, string or quoted symbol that is open.
    closer: Option<char>,
    /// Whether stray text was reported since the last command.
    astray: bool,
}

impl Reader {
    /// A reader with no text yet. Errors report `name` as the file.
    pub fn new(name: impl Into<String>) -> Self {
        let (file, current) = (name.into(), Default::default());
        Self { text: String::new(), scanned: 0, place: (0, 0), file, current, depth: 0, closer: None, astray: false }
    }

    /// Appends text, as [`Source::text`] gives it. It may end anywhere, also inside a token.
    pub fn push(&mut self, text: &str) {
        self.text.drain(..std::mem::take(&mut self.scanned));
        self.text.push_str(text);
    }

    /// The next complete command, an error for text outside any command, or `None` if more text is needed.
    pub fn next_command(&mut self) -> Option<Result<Command>> {
        while let Some(c) = self.text[self.scanned..].chars().next() {
            let place = self.place;
            self.scanned += c.len_utf8();
            self.place = if c == '\n' { (place.0 + 1, 0) } else { (place.0, place.1 + 1) };
            if self.depth > 0 {
                self.current.0.push(c);
            }
            match c {
                _ if self.closer.is_some() => self.closer = self.closer.filter(|&closer| closer != c),
                ';' => self.closer = Some('\n'),
                '(' if self.depth == 0 => (self.current, self.depth, self.astray) = ((c.into(), place), 1, false),
                // Some tools end a file with Ctrl-Z, and joined files have a byte-order mark inside.
                _ if self.depth == 0 && (self.astray || c.is_whitespace() || matches!(c, '\u{1a}' | '\u{feff}')) => {}
                _ if self.depth == 0 => {
                    (self.current, self.astray) = ((c.into(), place), true);
                    let error = Error::invalid(format!("expected `(` to start a command, but found {c:?}"));
                    return Some(Err(self.take_command().locate(0, error)));
                }
                '"' | '|' => self.closer = Some(c),
                '(' => self.depth += 1,
                ')' => {
                    self.depth -= 1;
                    if self.depth == 0 {
                        return Some(Ok(self.take_command()));
                    }
                }
                _ => {}
            }
        }
        None
    }

    fn take_command(&mut self) -> Command {
        let (text, place) = std::mem::take(&mut self.current);
        Command { source: Source::new(&self.file, text), place }
    }

    /// Fails if the text ended inside a command. Call it once [`next_command`](Self::next_command) gives `None`.
    pub fn finish(mut self) -> Result<()> {
        let missing = match self.closer {
            _ if self.depth == 0 => return Ok(()),
            Some(quote @ ('"' | '|')) => quote,
            _ => ')',
        };
        let error = Error::invalid(format!("the text ends inside this command; a `{missing}` is missing"));
        Err(self.take_command().locate(0, error))
    }
}
