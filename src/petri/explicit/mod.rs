//! Searches for witnesses that visit one marking at a time. They prove nothing.

mod best_first;
mod monitor;
mod pump;
mod shorten;
mod walk;

pub(super) use best_first::BestFirst;
pub(super) use monitor::{Monitor, Run, Watch};
pub(super) use pump::PumpSearch;
pub(super) use shorten::shortened;
pub(super) use walk::Walker;
