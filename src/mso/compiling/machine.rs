//! The automata of atomic formulas, in the spelling that [`atom`](crate::mso::formula::atom) describes.

use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::Sort;
use crate::{Adaptor, Automaton, Kernel, Manager, Node, Result, Step, Track};

/// A state of an atom is 0 while it waits, or else counts letters down to 1.
const ACCEPT: u32 = u32::MAX;
const REJECT: u32 = u32::MAX - 1;

impl Atom {
    /// The automaton, with the arguments on `tracks`, in the atom's order. `sort` is that of the first.
    pub(in crate::mso) fn automaton(self, manager: &Manager, tracks: [Track; 2], sort: Sort) -> Result<Automaton> {
        manager.build(|kernel| match self {
            Self::Mention if sort != Sort::Position => Ok(Node::ONE),
            Self::Boolean => {
                let test = kernel.test(tracks[0], Node::ZERO, Node::ONE)?;
                kernel.state(false, test)
            }
            _ => {
                // A constant only says where the countdown starts, so all constants share one cached machine.
                let (atom, initial) = match self {
                    Self::Has(n) => (Self::Has(0), n + 1),
                    Self::Is(n) => (Self::Is(0), n + 1),
                    Self::AtMost(n) => (Self::AtMost(0), n + 1),
                    _ => (self, 0),
                };
                let first = kernel.apply(Machine { atom, tracks }, (initial, AT_STATE))?;
                kernel.state(first.is_accepting(), first)
            }
        })
    }

    fn next(self, state: u32, [first, second]: [bool; 2]) -> u32 {
        let decide = |holds| if holds { ACCEPT } else { REJECT };
        let (x_here, y_here) = (!first, !second);
        let ahead = |k: u32| if state == 0 { k } else { state - 1 };
        match self {
            Self::Gap(_) if y_here => REJECT,
            Self::Offset(_) if state == 0 && !x_here && y_here => REJECT,
            Self::In(_) | Self::Gap(_) | Self::Offset(_) | Self::Mention | Self::Last if state == 0 && !x_here => 0,
            Self::In(k) | Self::Has(k) if ahead(k) == 0 => decide(second),
            Self::In(k) | Self::Has(k) => ahead(k),
            Self::Gap(k) if ahead(k - 1) == 0 => ACCEPT,
            Self::Gap(k) => ahead(k - 1),
            Self::Offset(k) | Self::Is(k) if y_here || ahead(k) == 0 => decide(y_here && ahead(k) == 0),
            Self::AtMost(k) if x_here || ahead(k) == 0 => decide(x_here),
            Self::Offset(k) | Self::Is(k) | Self::AtMost(k) => ahead(k),
            Self::Subset if first && !second => REJECT,
            Self::SameSet if first != second => REJECT,
            Self::Everywhere if !first => REJECT,
            Self::Subset | Self::SameSet | Self::Everywhere => 0,
            Self::Last if state == 0 => 1,
            Self::Last => REJECT,
            Self::Mention | Self::Boolean => ACCEPT,
        }
    }

    fn accepts(self, state: u32) -> bool {
        match self {
            Self::Offset(0) | Self::AtMost(_) | Self::Subset | Self::SameSet | Self::Everywhere => true,
            Self::Offset(_) | Self::Is(_) | Self::Last => state == 1,
            Self::In(_) | Self::Has(_) | Self::Gap(_) | Self::Mention | Self::Boolean => false,
        }
    }
}

/// A unary atom has the same track twice.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Machine {
    atom: Atom,
    tracks: [Track; 2],
}

/// Phases of a key. After these come the two in which the earlier track was read as 0 and as 1.
const AT_STATE: u32 = 0;
const AT_LETTER: u32 = 1;

impl Adaptor for Machine {
    type Key = (u32, u32);

    fn step(&mut self, _: &mut Kernel, (state, phase): (u32, u32)) -> Result<Step<(u32, u32)>> {
        let [first, second] = self.tracks;
        let after = |earlier: bool, later: bool| {
            (self.atom.next(state, if first < second { [earlier, later] } else { [later, earlier] }), AT_STATE)
        };
        Ok(match phase {
            AT_STATE => Step::State { accepting: self.atom.accepts(state), next: (state, AT_LETTER) },
            AT_LETTER if first == second => {
                Step::Test { track: first, low: after(false, false), high: after(true, true) }
            }
            AT_LETTER => Step::Test { track: first.min(second), low: (state, 2), high: (state, 3) },
            _ => Step::Test { track: first.max(second), low: after(phase == 3, false), high: after(phase == 3, true) },
        })
    }

    fn known(&mut self, _: &mut Kernel, (state, _): (u32, u32)) -> Result<Option<Node>> {
        Ok((state >= REJECT).then_some(Node::from(state == ACCEPT)))
    }
}
