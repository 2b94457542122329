//! SMT-LIB scripts, through the library and through the command.

#[cfg(feature = "cli")]
mod command;
mod hard;
mod language;

use shared_automata::Manager;
use shared_automata::smtlib::{Reader, Response, Session};

/// The output of a script, with every model checked in full.
fn run_in(manager: &Manager, script: &str) -> String {
    let (mut reader, mut session) = (Reader::new("f"), Session::new(manager).with_thorough_check(true));
    reader.push(script);
    let mut output = String::new();
    while let Some(command) = reader.next_command() {
        output += &command.map_or_else(Response::Error, |command| session.execute(&command)).to_string();
    }
    output + &reader.finish().map_or_else(Response::Error, |()| Response::Silent).to_string()
}

/// The output on one line, after declarations of the integers `x`, `y` and the Booleans `p`, `q`.
fn run(script: &str) -> String {
    let declarations = "(declare-const x Int) (declare-fun y () Int) (declare-const p Bool) (declare-const q Bool)\n";
    Vec::from_iter(run_in(&Manager::new(), &format!("{declarations}{script}")).split_whitespace()).join(" ")
}
