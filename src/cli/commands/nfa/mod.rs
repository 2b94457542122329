//! `shaut nfa`.

use shared_automata::{Error, ErrorKind, Result};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<()> {
    Err(Error::new(ErrorKind::Unsupported, "`shaut nfa` is not built yet"))
}
