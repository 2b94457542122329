//! Operations on the words of a formula, as opposed to the assignments that they spell.

use crate::{Adaptor, Automaton, Kernel, Node, Result, Step, Track};

/// Exchanges 0 and 1 on the sorted `tracks`. For positions, this goes between MONA's spelling and the compiler's.
pub(in crate::mso) fn flip(automaton: &Automaton, tracks: &[Track]) -> Result<Automaton> {
    respell(automaton, tracks, None)
}

/// As [`flip`], and in the same pass sets the track `removed` to 1 and closes the gap that it leaves.
pub(in crate::mso) fn respell(automaton: &Automaton, flipped: &[Track], removed: Option<Track>) -> Result<Automaton> {
    if flipped.is_empty() && removed.is_none() {
        return Ok(automaton.clone());
    }
    automaton.manager().build(|kernel| {
        let (operation, node) = (kernel.operation(), kernel.node(automaton)?);
        kernel.run(operation, &mut Respell { flipped, removed }, node)
    })
}

struct Respell<'a> {
    flipped: &'a [Track],
    removed: Option<Track>,
}

impl Adaptor for Respell<'_> {
    type Key = Node;

    fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
        let mut step = kernel.view(node).map(|next| self.removed.map_or(next, |track| kernel.branches(next, track).1));
        if let Step::Test { track, low, high } = &mut step {
            if self.flipped.binary_search(track).is_ok() {
                std::mem::swap(low, high);
            }
            *track = Track::new(track.index() - u32::from(self.removed.is_some_and(|removed| removed < *track)));
        }
        Ok(step)
    }
}

pub(in crate::mso) fn prefixes(automaton: &Automaton) -> Result<Automaton> {
    #[derive(Clone, PartialEq, Eq, Hash)]
    struct Prefixes;

    impl Adaptor for Prefixes {
        type Key = Node;

        fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
            Ok(match kernel.view(node) {
                Step::State { next, .. } => Step::State { accepting: node != Node::ZERO, next },
                test => test,
            })
        }
    }

    automaton.manager().build(|kernel| kernel.apply(Prefixes, kernel.node(automaton)?))
}

/// `automaton` with the tracks `to` in place of `from`.
pub(in crate::mso) fn moved(automaton: &Automaton, from: &[Track], to: &[Track]) -> Result<Automaton> {
    let pairs: Vec<(Track, Track)> =
        from.iter().copied().zip(to.iter().copied()).filter(|(old, new)| old != new).collect();
    if pairs.is_empty() || automaton.is_empty() || automaton.is_universal() {
        return Ok(automaton.clone());
    }
    automaton.rename(&pairs)
}
