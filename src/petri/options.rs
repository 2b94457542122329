//! How a checker is to search, and what it reports of that.

use std::fmt;

/// Which way a [`Checker`](super::Checker) searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Every [`Technique`] that suits the net, in turns.
    #[default]
    Auto,
    /// With automata from the target, until the initial markings are met.
    Backward,
    /// With automata from the initial markings, until the target is met.
    Forward,
    /// By saturation alone. Where that does not apply, such as to resets or a parametric start, as `Auto`.
    Saturation,
    /// On a net that is reduced for each target or bound, and with no search of the whole net. Other questions as `Auto`.
    Reduction,
}

/// What found an answer. `Display` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Technique {
    /// A random walk.
    Walk,
    /// A best-first search over single markings.
    BestFirst,
    /// Linear reasoning: bounds, semiflows, and the state equation with traps. For a bound, a walk has attained it.
    StateEquation,
    /// The conditions of a CTL formula were constant, or settled it at the initial marking.
    Simplification,
    /// Saturation, on diagrams that keep the bits of a place together.
    Saturation,
    /// A fixpoint on automata that interleave the digits of all places.
    Automata,
}

impl fmt::Display for Technique {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Walk => "walk",
            Self::BestFirst => "best-first search",
            Self::StateEquation => "state equation",
            Self::Simplification => "simplification",
            Self::Saturation => "saturation",
            Self::Automata => "automata",
        })
    }
}

/// How far the fixpoints on automata have got with the current question. `Display` words it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Passes over all rules from the initial markings.
    pub forward_rounds: u64,
    /// Passes over all rules from the target.
    pub backward_rounds: u64,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} forward and {} backward rounds", self.forward_rounds, self.backward_rounds)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Options {
    pub method: Method,
    pub uses_second_core: bool,
    /// Whether a `safe` counts only if it comes with an invariant of the original net.
    pub needs_invariants: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, uses_second_core: false, needs_invariants: true }
    }
}
