//! The one way in for text: decoding, and positions for errors.

use std::path::Path;
use std::sync::OnceLock;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::budget::Budget;
use super::error::{Error, Location, Result};
use super::gzip::unpack;

/// Named text for a reader, with every line ending in a plain line feed.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The offset of the first character whose encoding was guessed.
    guessed_at: Option<usize>,
    /// Made for the first position that is asked for.
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text from memory. Errors report `name` as the file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let marks = text.len() - text.trim_start_matches('\u{feff}').len();
        text.drain(..marks);
        Self { name: name.into(), text, guessed_at: None, line_starts: OnceLock::new() }
    }

    /// Text in which every character counts, such as a regular expression.
    pub(crate) fn verbatim(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::new("", "") }
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark, after [unpacking](crate::unpack) gzip.
    ///
    /// Bytes that are not UTF-8 are read in the encoding that an XML declaration names, or else as
    /// Windows-1252, which includes Latin-1, with a [`warning`](Self::warning). What joining files or DOS leaves
    /// behind is dropped: marks at the starts of lines, and a last Ctrl-Z. Fails on broken UTF-16 and on binary data.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self> {
        let name = name.into();
        let bytes = unpack(&name, bytes, &Budget::unlimited())?;
        if let Some((_, kind)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(Error::invalid(format!("{name} is {kind}")));
        }
        let (text, valid) = match utf16_order(&bytes) {
            Some(encoding) => {
                let broken = || Error::invalid(format!("{name}: the UTF-16 text is cut short or damaged"));
                (encoding.decode_without_bom_handling_and_without_replacement(&bytes).ok_or_else(broken)?.into(), None)
            }
            None => match String::from_utf8(bytes) {
                Ok(text) => (text, None),
                Err(error) => match declared_encoding(error.as_bytes()) {
                    Some(encoding) => (encoding.decode_without_bom_handling(error.as_bytes()).0.into_owned(), None),
                    None => (decode_legacy(error.as_bytes()), Some(error.utf8_error().valid_up_to())),
                },
            },
        };
        let guessed_at = valid.map(|valid| Self::new("", tidied(text[..valid].to_owned())).text.len());
        let source = Self { guessed_at, ..Self::new(name, tidied(text)) };
        match source.text.find('\0') {
            Some(at) => Err(source.error(at, "found a NUL byte: this is not UTF-8, UTF-16 or Latin-1 text")),
            None => Ok(source),
        }
    }

    /// Reads a file and decodes it as [`from_bytes`](Self::from_bytes) does.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_within(path.as_ref(), &Budget::unlimited())
    }

    pub(crate) fn read_within(path: &Path, budget: &Budget) -> Result<Self> {
        Self::from_bytes(path.display().to_string(), super::file::read(path, budget)?)
    }

    /// The name that errors report.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Says where the bytes were first taken for Windows-1252, if anywhere.
    ///
    /// The guess is harmless in a comment. In a name or a pattern, it is wrong if the file has another code page.
    pub fn warning(&self) -> Option<Error> {
        let message = "this is not UTF-8, and is read as Latin-1; save the file as UTF-8 if that is wrong";
        self.guessed_at.map(|at| self.unsupported(at, message))
    }

    /// The position of a byte offset. After the first call, it takes time linear in the line.
    pub(crate) fn location(&self, offset: usize) -> Location {
        let starts = || [0].into_iter().chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let (starts, offset) = (self.line_starts.get_or_init(starts), self.text.floor_char_boundary(offset));
        let line = starts.partition_point(|&start| start <= offset);
        let start = starts[line - 1];
        Location {
            file: self.name.clone(),
            line,
            column: self.text[start..offset].chars().count() + 1,
            line_text: self.text[start..].lines().next().unwrap_or("").to_owned(),
        }
    }

    /// Malformed input at a byte offset.
    pub(crate) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::invalid(message).at(self.location(offset))
    }

    /// Well-formed input at a byte offset that is refused by name.
    pub(crate) fn unsupported(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::unsupported(message).at(self.location(offset))
    }
}

/// How files start that people hand over by mistake.
const NOT_TEXT: [(&[u8], &str); 10] = [
    (b"\xd6\xfd\xb2\x7e", "a binary file of OpenFst; print it with `fstprint --acceptor`"),
    (b"BZh91AY&SY", "compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"PK\x03\x04", "a zip archive or an office document; this needs plain text"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch its content first"),
    (b"\x89SHAUT", "a file of saved automata; this needs text"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

fn tidied(mut text: String) -> String {
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains("\n\u{feff}") { text.replace("\n\u{feff}", "\n") } else { text }
}

/// Without a mark, UTF-16 shows in the zero byte of an ASCII first character.
fn utf16_order(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn decode_legacy(bytes: &[u8]) -> String {
    // Stretches of valid UTF-8 stay as they are: a Latin-1 comment must not change a UTF-8 name.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|found| found.output_encoding() != UTF_8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        Source::from_bytes("f", bytes.to_vec()).unwrap().text
    }

    #[test]
    fn saved_forms_decode_alike() {
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        for text in ["aé\nb", "\u{feff}aé\r\nb", "aé\rb"] {
            for bytes in [text.as_bytes().to_vec(), little(text), big(text)] {
                assert_eq!(decoded(&bytes), "aé\nb");
            }
        }
        assert_eq!(decoded(b"\xe9 \xc3\xa9"), "é é");
        assert!(decoded(b"<?xml encoding='KOI8-R'?>\xc1").ends_with('а'));
    }

    #[test]
    fn only_a_guessed_encoding_gives_a_warning() {
        let place = |bytes: &[u8]| {
            let warning = Source::from_bytes("f", bytes.to_vec()).unwrap().warning();
            warning.map(|warning| warning.location().map(|at| (at.line(), at.column())).unwrap())
        };
        assert_eq!(place(b"\xef\xbb\xbfa\r\n\r\n\xc3\xa9 \xe9"), Some((3, 3)));
        assert_eq!((place(b"\xc3\xa9"), place(b"<?xml encoding='KOI8-R'?>\xc1")), (None, None));
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(Source::from_bytes("f", b"ab\0c".to_vec()).is_err());
        assert!(Source::from_bytes("f", b"\xff\xfea".to_vec()).is_err());
    }

    #[test]
    fn columns_count_characters() {
        assert_eq!(Source::new("f", "a\néx\n").error(4, "bad").to_string(), "f:2:2: bad");
    }
}
