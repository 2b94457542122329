//! Input that is compressed with gzip.

use std::io::Read;

use flate2::bufread::MultiGzDecoder;

use super::budget::Budget;
use super::error::{Error, Limit, Result};

const MAGIC: &[u8] = b"\x1f\x8b";
/// The limit under a budget without a memory limit. A megabyte of gzip can unpack to a gigabyte.
const MOST_UNPACKED: usize = 1 << 30;
/// The bytes that are unpacked between two looks at the budget.
const CHUNK: u64 = 1 << 20;

/// Unpacks `bytes` if they are compressed with gzip, and else gives them back. Errors report `name` as the file.
///
/// The packed and the unpacked bytes together may fill three quarters of the budget's memory, or 1 GiB if it has no
/// such limit. Fails beyond that, on the rest of the budget, and on data that is damaged or compressed twice.
/// [`Source`](crate::Source) calls this without a budget, so call it first only to choose the limits.
pub fn unpack(name: &str, bytes: Vec<u8>, budget: &Budget) -> Result<Vec<u8>> {
    if !bytes.starts_with(MAGIC) {
        return Ok(bytes);
    }
    let (mut decoder, mut unpacked) = (MultiGzDecoder::new(&bytes[..]), Vec::new());
    let damaged = |cause| Error::invalid(format!("{name}: the gzip data is cut short or damaged: {cause}"));
    while (&mut decoder).take(CHUNK).read_to_end(&mut unpacked).map_err(damaged)? > 0 {
        budget.check(0)?;
        match (budget.memory(), bytes.len() + unpacked.len()) {
            (Some(memory), held) if held > memory - memory / 4 => {
                let message = format!("memory limit of {} MB reached while unpacking {name}", memory.div_ceil(1 << 20));
                return Err(Error::reached(Limit::Memory, message));
            }
            (None, held) if held > MOST_UNPACKED => {
                return Err(Error::reached(Limit::Capacity, format!("{name} unpacks to more than the limit of 1 GiB")));
            }
            _ => {}
        }
    }
    if unpacked.starts_with(MAGIC) {
        return Err(Error::invalid(format!("{name} is compressed with gzip twice; unpack it once")));
    }
    Ok(unpacked)
}
