//! Verdicts and errors, in MONA's words or as JSON.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use serde_json::{Map, Value, json};
use shared_automata::Error;
use shared_automata::mso::{Assignment, Model, Verdict};

use crate::output::printable;

/// MONA's analysis, with its empty lines.
pub fn analysis(verdict: &Verdict, tree_layout: bool) -> impl Display {
    fmt::from_fn(move |f| {
        let example = if tree_layout { write_tree } else { write_table };
        if verdict.is_valid() || !verdict.is_satisfiable() {
            writeln!(f, "Formula is {verdict}")?;
        }
        if let Some(model) = verdict.counter_example() {
            f.write_str(if verdict.is_satisfiable() { "" } else { "\n" })?;
            example(f, "counter-example", model)?;
        }
        if let Some(model) = verdict.example() {
            f.write_str(if model.bindings().is_empty() { "" } else { "\n" })?;
            example(f, "satisfying example", model)?;
        }
        Ok(())
    })
}

fn symbol(bit: &Option<bool>) -> char {
    bit.map_or('X', |bit| if bit { '1' } else { '0' })
}

fn write_table(f: &mut Formatter<'_>, kind: &str, model: &Model) -> fmt::Result {
    writeln!(f, "A {kind} of least length ({}) is:", model.length())?;
    for binding in model.bindings() {
        let bits: String = binding.bits().iter().map(symbol).collect();
        writeln!(f, "{:15} {} {}", binding.name(), &bits[..1], &bits[1..])?;
    }
    write!(f, "\n{model}")
}

fn write_tree(f: &mut Formatter<'_>, kind: &str, model: &Model) -> fmt::Result {
    let names: Vec<&str> = model.bindings().iter().map(|binding| binding.name()).collect();
    let letter = |at: usize| model.bindings().iter().map(|binding| symbol(&binding.bits()[at])).collect::<String>();
    writeln!(f, "Free variables are: {}\n\nA {kind} of least length ({}) is:", names.join(", "), model.length())?;
    writeln!(f, "Booleans:\n{}\nUniverse:", letter(0))?;
    (1..=model.length()).try_for_each(|at| write!(f, "({},", letter(at)))?;
    writeln!(f, "(){}", ",())".repeat(model.length()))
}

pub fn as_json(verdict: &Verdict) -> Value {
    let value = |assignment| match assignment {
        Assignment::Boolean(value) => json!(value),
        Assignment::Position(value) => json!(value),
        Assignment::Set(members) => json!(members),
    };
    let model = |model: &Model| {
        let values = model.bindings().iter().map(|binding| (binding.name().to_owned(), value(binding.value())));
        json!({ "length": model.length(), "values": values.collect::<Map<_, _>>() })
    };
    json!({
        "answer": verdict.to_string(),
        "example": verdict.example().map(model),
        "counter_example": verdict.counter_example().map(model),
    })
}

/// Hours, minutes and seconds, to a hundredth.
pub fn clock(time: Duration) -> String {
    let seconds = time.as_secs();
    format!("{:02}:{:02}:{:02}.{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60, time.subsec_millis() / 10)
}

/// An error in MONA's layout. Of a long line it shows the part around the fault.
pub fn failure(error: &Error) -> String {
    const CONTEXT: usize = 100;
    let message = printable(error.message());
    let Some(at) = error.location() else { return format!("Error: {message}\nExecution aborted\n") };
    let skipped = (at.column() - 1).saturating_sub(CONTEXT);
    let shown = at.line_text().chars().skip(skipped).take(2 * CONTEXT);
    let line: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let (file, indent) = (printable(at.file()), " ".repeat(at.column() - 1 - skipped));
    let place = format!("Error in file '{file}' line {} column {}", at.line(), at.column());
    format!("{place}\n  {line}\n  {indent}^\n{message}\nExecution aborted\n")
}
