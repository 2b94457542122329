//! How much memory the process uses. Where `/proc` is missing, it seems to use none.

/// A gauge of the bytes of the process that are in memory.
pub struct Resident(Option<std::fs::File>);

impl Resident {
    pub fn open() -> Self {
        Self(std::fs::File::open("/proc/self/status").ok())
    }

    /// Allocates nothing, so it works when memory is short.
    pub fn bytes(&self) -> usize {
        use std::io::{Read, Seek};
        let mut buffer = [0; 4096];
        let kilobytes = self.0.as_ref().and_then(|mut file| {
            let length = file.rewind().and_then(|()| file.read(&mut buffer)).ok()?;
            let (_, rest) = buffer[..length].utf8_chunks().find_map(|text| text.valid().split_once("\nVmRSS:"))?;
            rest.split_whitespace().next()?.parse::<usize>().ok()
        });
        kilobytes.unwrap_or(0) << 10
    }
}
