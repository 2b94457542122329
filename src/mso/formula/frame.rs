//! The free variables of a question.

use super::dag::Var;
use crate::Track;

/// How a variable is tied to the length of the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    AllPositions,
    LastPosition,
}

/// The free variables of a question. In its answers, the i-th is on track i.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub vars: Vec<Var>,
    pub tie: Option<(Var, Tie)>,
    /// Whether the formulas say themselves which positions a word must show.
    pub is_literal: bool,
}

impl Frame {
    pub(in crate::mso) fn tracks(&self) -> impl Iterator<Item = (Var, Track)> {
        self.vars.iter().copied().zip((0..).map(Track::new))
    }

    pub(in crate::mso) fn is_tied(&self, var: Var) -> bool {
        self.tie.is_some_and(|(tied, _)| tied == var)
    }
}
