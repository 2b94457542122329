//! The elimination of past operators.
//!
//! Each past subformula reads a track of its own, which holds its operand's value (for `Y`) or its own (for `S`)
//! at the step before. A tester automaton ties that track to its definition, and then it is projected away.

use super::canonical::{Canonical, until};
use super::dag::{Dag, Edge, Operator};
use super::evaluation::{Values, bit};
use crate::base::HashMap;
use crate::{Kernel, Node, Result, Track};

/// The canonical diagram of `root`, whose past subformulas all get their tracks at once.
pub(super) fn eliminate(kernel: &mut Kernel, dag: &Dag, tracks: &[Track], root: Edge) -> Result<Node> {
    let subformulas = dag.below(root);
    kernel.spend(subformulas.len() + tracks.len() / 16, 0)?;
    let (mut spread, mut memory, mut back) = (tracks.to_vec(), HashMap::default(), Vec::new());
    for (place, (old, edge)) in (0..).map(Track::new).zip(layout(dag, tracks, &subformulas)) {
        if let Operator::Proposition(number) = dag[edge].operator {
            spread[number] = place;
            back.push((place, old));
        } else {
            memory.insert(edge, place);
        }
    }

    let (mut reading, mut values) = (Canonical { tracks: &spread, memory }, Values::default());
    let diagram = values.evaluate(kernel, dag, &mut reading, root)?;
    let mut language = kernel.state(false, diagram)?;
    // Outermost first, because a tester reads the tracks of the past subformulas inside its own.
    for &edge in subformulas.iter().rev().filter(|&&edge| dag[edge].operator.is_past()) {
        let remembered = if let Operator::Yesterday(operand) = dag[edge].operator { operand } else { edge };
        let (value, track) = (values.evaluate(kernel, dag, &mut reading, remembered)?, reading.memory[&edge]);
        let tester = tester(kernel, track, value)?;
        let tied = kernel.and(language, tester)?;
        language = kernel.exists(tied, &[track])?;
    }
    let language = kernel.rename(language, &back)?;
    Ok(kernel.diagram(language))
}

/// The propositions in their order, with each past subformula right after the last one that it reads.
fn layout(dag: &Dag, tracks: &[Track], subformulas: &[Edge]) -> Vec<(Track, Edge)> {
    let (mut last, mut layout) = (HashMap::<Edge, Track>::default(), Vec::new());
    for &edge in subformulas {
        let operator = dag[edge].operator;
        let track = match operator {
            Operator::Proposition(number) => tracks[number],
            _ => operator.operands().iter().map(|it| last[&it.positive()]).max().unwrap_or(Track::new(0)),
        };
        last.insert(edge, track);
        if operator.is_past() || matches!(operator, Operator::Proposition(_)) {
            layout.push((track, edge));
        }
    }
    layout.sort_unstable();
    layout
}

/// The state for the traces in which `track` starts as 0, and then follows `value` one step behind.
fn tester(kernel: &mut Kernel, track: Track, value: Node) -> Result<Node> {
    let set = bit(kernel, track)?;
    let (next_set, next_clear) = (kernel.state(false, set)?, kernel.state(false, !set)?);
    let mismatch = kernel.ite(value, next_clear, next_set)?;
    let some_mismatch = until(kernel, Node::ONE, mismatch)?;
    let diagram = kernel.and(!set, !some_mismatch)?;
    kernel.state(false, diagram)
}
