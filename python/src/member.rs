//! The members of values, and their way from and to Python.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyMapping, PyString, PyTuple};
use sa::{BigInt, BigUint};

use crate::input::items;
use crate::manager::Manager;

#[derive(Hash)]
pub enum Member {
    Text(String),
    Number(BigInt),
    /// The names of the bits that are 1.
    Step(BTreeSet<String>),
    Tuple(Vec<Member>),
}

impl Member {
    pub fn texts(texts: impl IntoIterator<Item = String>) -> Self {
        Self::Tuple(texts.into_iter().map(Self::Text).collect())
    }

    pub fn vector(values: impl IntoIterator<Item = BigInt>) -> Self {
        Self::Tuple(values.into_iter().map(Self::Number).collect())
    }
}

impl<'py> IntoPyObject<'py> for Member {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(match self {
            Self::Text(text) => PyString::new(py, &text).into_any(),
            Self::Number(number) => number.into_pyobject(py)?.into_any(),
            Self::Step(names) => PyFrozenSet::new(py, names)?.into_any(),
            Self::Tuple(members) => PyTuple::new(py, members)?.into_any(),
        })
    }
}

/// The true names of one step, which is a collection of names, a mapping to truth values, or one name.
pub fn step(step: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    if step.is_instance_of::<PyString>() {
        return Ok(vec![step.extract()?]);
    }
    let Ok(truths) = step.cast::<PyMapping>() else { return items(step) };
    let mut names = Vec::new();
    for (name, truth) in truths.items()?.extract::<Vec<(String, Bound<'_, PyAny>)>>()? {
        names.extend(truth.is_truthy()?.then_some(name));
    }
    Ok(names)
}

pub fn steps(trace: &Bound<'_, PyAny>) -> PyResult<Vec<Vec<String>>> {
    trace.try_iter()?.map(|item| step(&item?)).collect()
}

/// An `int`, or `math.inf` with a sign.
#[derive(IntoPyObject)]
pub enum Amount {
    Exact(BigInt),
    Infinite(f64),
}

impl From<Option<BigUint>> for Amount {
    fn from(count: Option<BigUint>) -> Self {
        count.map_or(Self::Infinite(f64::INFINITY), |count| Self::Exact(count.into()))
    }
}

pub type Stream = Box<dyn Iterator<Item = sa::Result<Member>> + Send>;

/// A lazy iterator over the members of a value. Like a generator, it is exhausted by an exception.
#[pyclass(frozen, module = "shared_automata")]
pub struct Members {
    manager: Manager,
    stream: Mutex<Stream>,
}

impl Members {
    pub fn new(manager: &Manager, stream: Stream) -> Self {
        Self { manager: manager.clone(), stream: Mutex::new(stream) }
    }
}

#[pymethods]
impl Members {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Member>> {
        // `list` runs no bytecode between items, and each item may be too quick for the call's own look.
        py.check_signals()?;
        self.manager.run(py, |_| self.stream.lock().unwrap_or_else(PoisonError::into_inner).next().transpose())
    }
}
