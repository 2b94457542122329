//! The kernel and its operations, through the public API.

mod limits;
mod oracle;
mod paper;
mod queries;
mod threads;
mod traps;

fn manager() -> shared_automata::Manager {
    shared_automata::Manager::new()
}
