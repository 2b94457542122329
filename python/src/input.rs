//! Files and text for the readers.

use std::path::Path;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sa::Source;

use crate::call::warn;
use crate::manager::Manager;

/// The bytes of a file, unpacked if it is gzip. Python reads it, so that errors are those of `open`.
pub fn read_bytes(py: Python<'_>, manager: &Manager, path: &Path) -> PyResult<Vec<u8>> {
    let bytes: PyBackedBytes = path.into_pyobject(py)?.call_method0("read_bytes")?.extract()?;
    manager.run(py, |manager| sa::unpack(&path.display().to_string(), bytes.to_vec(), &manager.budget()))
}

/// The text of a file. Warns if its encoding is a guess.
pub fn read_source(py: Python<'_>, manager: &Manager, path: &Path) -> PyResult<Source> {
    let bytes = read_bytes(py, manager, path)?;
    let source = manager.run(py, |_| Source::from_bytes(path.display().to_string(), bytes))?;
    source.warning().map_or(Ok(()), |warning| warn(py, warning))?;
    Ok(source)
}

/// The items of any iterable. Those of a `str` are its characters.
pub fn items<'py, T: FromPyObjectOwned<'py>>(iterable: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    iterable.try_iter()?.map(|item| item?.extract().map_err(Into::into)).collect()
}

pub fn sorted(names: impl IntoIterator<Item = String>) -> Vec<String> {
    Vec::from_iter(std::collections::BTreeSet::from_iter(names))
}
