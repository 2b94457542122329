//! Reading a file, and replacing one atomically.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::budget::Budget;
use super::error::{Error, ErrorKind, Result};
use super::gzip::unpack;

fn failure(verb: &str, path: &Path, cause: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {verb} {}: {cause}", path.display()))
}

/// The bytes of a file, unpacked within `budget` if they are compressed with gzip.
pub(crate) fn read(path: &Path, budget: &Budget) -> Result<Vec<u8>> {
    unpack(&path.display().to_string(), fs::read(path).map_err(|cause| failure("read", path, &cause))?, budget)
}

/// Replaces a file, so that whatever happens it has either all its old bytes or all the new ones.
///
/// The bytes go to a temporary file in the same folder, which is flushed to the disk and then renamed. Links are
/// followed and permissions are kept. A device or a pipe is written directly. Fails with [`ErrorKind::Io`], also
/// if the file is read-only.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    replace(path.as_ref(), bytes).map_err(|cause| failure("write", path.as_ref(), &cause))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = path.metadata().ok();
    match &old {
        Some(old) if !old.is_file() => return fs::write(path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let path = behind_links(path)?;
    let temporary = path.with_file_name(format!(".shaut-{}-{:016x}.tmp", std::process::id(), fastrand::u64(..)));
    let mut file = File::create_new(&temporary)?;
    let permitted = old.map_or(Ok(()), |old| file.set_permissions(old.permissions()));
    let written = permitted.and_then(|()| file.write_all(bytes)).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&temporary, path)).inspect_err(|_| _ = fs::remove_file(&temporary))
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
