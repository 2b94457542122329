//! Petri nets, through the public API and the command.

#[cfg(feature = "cli")]
mod command;
mod engines;
mod formats;
mod infinite;
mod meaning;
mod random;
mod sample;
mod temporal;

use shared_automata::petri::{Checker, Method, Net, Target, Verdict};
use shared_automata::{Budget, Manager, Source};

const METHODS: [Method; 3] = [Method::Auto, Method::Forward, Method::Backward];

fn parse(text: &str) -> Net {
    Net::parse(&Source::new("net", text)).unwrap()
}

/// A checker that gives up in place of hanging.
fn checker(net: &Net) -> Checker {
    Checker::new(&Manager::with_budget(Budget::unlimited().with_steps(50_000_000)), net).unwrap()
}

/// Whether a formula over the places can be reached. A `safe` is certified.
fn reaches(net: &Net, formula: &str) -> bool {
    let target = Target::parse(net, &Source::new("target", formula)).unwrap();
    is_unsafe(&checker(net).check(&target).unwrap())
}

fn is_unsafe(verdict: &Verdict) -> bool {
    match verdict {
        Verdict::Safe(proof) => proof.certify().map(|()| false).unwrap(),
        Verdict::Unsafe(_) => true,
        other => panic!("{other:?}"),
    }
}
