//! The kernel and its operations, through the public API.

mod limits;
mod oracle;
mod paper;
mod queries;
mod traps;
