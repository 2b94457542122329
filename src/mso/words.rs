//! Operations on the words of a formula, as opposed to the assignments that they spell.

use crate::{Adaptor, Automaton, Kernel, Node, Result, Step, Track};

/// Exchanges 0 and 1 on the sorted `tracks`. For positions, this goes between MONA's spelling and the compiler's.
pub(super) fn flip(automaton: &Automaton, tracks: &[Track]) -> Result<Automaton> {
    struct Flip<'a>(&'a [Track]);

    impl Adaptor for Flip<'_> {
        type Key = Node;

        fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
            Ok(match kernel.view(node) {
                Step::Test { track, low, high } if self.0.binary_search(&track).is_ok() => {
                    Step::Test { track, low: high, high: low }
                }
                other => other,
            })
        }
    }

    if tracks.is_empty() {
        return Ok(automaton.clone());
    }
    automaton.manager().build(|kernel| {
        let (operation, node) = (kernel.operation(), kernel.node(automaton)?);
        kernel.run(operation, &mut Flip(tracks), node)
    })
}

pub(super) fn prefixes(automaton: &Automaton) -> Result<Automaton> {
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
