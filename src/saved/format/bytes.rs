//! The envelope of a file, and the numbers and texts inside it.

use std::fmt::Display;

use crate::{Error, Result};

/// The first byte and the line ending show a transfer that took the file for text.
const MAGIC: &[u8; 8] = b"\x89SHAUT\r\n";
const VERSION: u32 = 1;
const LENGTH_AT: usize = 12;
const HEADER: usize = 20;
const CHECKSUM: usize = 4;

pub struct Writer(Vec<u8>);

impl Writer {
    pub fn new() -> Self {
        Self([&MAGIC[..], &VERSION.to_le_bytes(), &[0; HEADER - LENGTH_AT]].concat())
    }

    pub fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) -> Result<()> {
        let too_many = |_| Error::unsupported("a saved name or list must be shorter than 2^32");
        u32::try_from(count).map(|count| self.number(count)).map_err(too_many)
    }

    pub fn text(&mut self, text: &str) -> Result<()> {
        self.count(text.len()).map(|()| self.0.extend_from_slice(text.as_bytes()))
    }

    pub fn finish(mut self) -> Vec<u8> {
        let length = (self.0.len() + CHECKSUM) as u64;
        self.0[LENGTH_AT..HEADER].copy_from_slice(&length.to_le_bytes());
        self.0.extend(crc32fast::hash(&self.0).to_le_bytes());
        self.0
    }
}

pub struct Reader<'a> {
    /// The file without its checksum.
    bytes: &'a [u8],
    at: usize,
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub fn not_canonical(cause: impl Display) -> Error {
    Error::invalid(format!("the file is not canonical: {cause}"))
}

impl<'a> Reader<'a> {
    /// Checks the envelope, and stands at the start of the body.
    pub fn open(file: &'a [u8]) -> Result<Self> {
        if !file.starts_with(&MAGIC[..file.len().min(MAGIC.len())]) {
            return Err(Error::invalid(match file.windows(5).take(4).any(|start| start == &MAGIC[1..6]) {
                true => "the file is damaged: it was copied or saved as text, and the format is binary",
                false => "this is not a file of saved automata",
            }));
        }
        let found = file.len() as u64;
        if file.len() < HEADER + CHECKSUM {
            return Err(Error::invalid(format!("the file is cut short: it has only {found} bytes")));
        }
        let (bytes, checksum) = file.split_at(file.len() - CHECKSUM);
        let is_intact = u64::from(crc32fast::hash(bytes)) == little_endian(checksum);
        let (version, length) = (little_endian(&file[MAGIC.len()..LENGTH_AT]), little_endian(&file[LENGTH_AT..HEADER]));
        if version > VERSION.into() {
            let doubt = if is_intact { "" } else { "is damaged, or " };
            let message =
                format!("the file {doubt}has the newer format version {version}; this release reads {VERSION}");
            return Err(Error::unsupported(message));
        }
        Err(Error::invalid(match () {
            () if found < length => format!("the file is cut short: it has {found} of {length} bytes"),
            () if found > length => format!("the file is damaged: it has {found} bytes, and should have {length}"),
            () if !is_intact => "the file is damaged: its checksum does not match".to_owned(),
            () if version == 0 => "the file is damaged: there is no format version 0".to_owned(),
            () => return Ok(Self { bytes, at: HEADER }),
        }))
    }

    pub fn malformed(&self, cause: &str) -> Error {
        Error::invalid(format!("the file is malformed before byte {}: {cause}", self.at))
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..count).ok_or_else(|| self.malformed("the body ends too early"))?;
        self.at += count;
        Ok(taken)
    }

    pub fn number(&mut self) -> Result<u32> {
        let mut number = 0u64;
        for shift in (0..u32::BITS).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7f) << shift;
            match (byte, u32::try_from(number)) {
                (0, _) if shift > 0 => return Err(not_canonical("a number has more bytes than it needs")),
                (..0x80, Ok(number)) => return Ok(number),
                _ => {}
            }
        }
        Err(self.malformed("a number has more than 32 bits"))
    }

    pub fn text(&mut self) -> Result<String> {
        let length = self.number()? as usize;
        str::from_utf8(self.take(length)?).map(str::to_owned).map_err(|_| self.malformed("a name is not UTF-8"))
    }

    pub fn finish(self) -> Result<()> {
        if self.at == self.bytes.len() { Ok(()) } else { Err(self.malformed("bytes follow the last node")) }
    }
}
