//! A pattern of any dialect, with flags applied and captures dropped. Every assertion is a look-around.

use super::classes::{code_units, codes, minus};
use super::text::all_characters;
use crate::nfa::algebra::IntervalSet;

/// How deep groups may nest, as in the `regex` crate. It bounds every recursion over a [`Syntax`].
pub(super) const DEEPEST_NESTING: u32 = 250;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Ahead,
    Behind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Syntax {
    Class(IntervalSet),
    Sequence(Vec<Syntax>),
    /// In the order of preference, which matters only in an atomic group. So does `greedy`.
    Choice(Vec<Syntax>),
    Repeat {
        body: Box<Syntax>,
        min: u32,
        max: Option<u32>,
        greedy: bool,
    },
    Look {
        body: Box<Syntax>,
        side: Side,
        negated: bool,
    },
    /// Only the first match of the body that a backtracking engine finds.
    Atomic(Box<Syntax>),
}

impl Syntax {
    pub(super) const EMPTY: Self = Self::Sequence(Vec::new());

    pub(super) fn sequence(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Sequence, |[only]| only)
    }

    pub(super) fn choice(options: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(options).map_or_else(Self::Choice, |[only]| only)
    }

    pub(super) fn repeated(self, min: u32, max: Option<u32>, greedy: bool) -> Self {
        if max == Some(0) { Self::EMPTY } else { Self::Repeat { body: Box::new(self), min, max, greedy } }
    }

    pub(super) fn look(self, side: Side, negated: bool) -> Self {
        Self::Look { body: Box::new(self), side, negated }
    }

    /// The character on `side` is in `set`, or with `negated`, there is no such character.
    pub(super) fn beside(side: Side, negated: bool, set: &IntervalSet) -> Self {
        Self::Class(set.clone()).look(side, negated)
    }

    /// The text ends on `side`, or has one of `breaks` there.
    pub(super) fn edge(side: Side, all: &IntervalSet, breaks: &IntervalSet) -> Self {
        Self::beside(side, true, &minus(all, breaks))
    }

    /// Whether a character of `word` is before this position, and whether one is after it.
    pub(super) fn between(word: &IntervalSet, before: bool, after: bool) -> Self {
        Self::Sequence(vec![Self::beside(Side::Behind, !before, word), Self::beside(Side::Ahead, !after, word)])
    }

    /// `\b`, or with `negated`, `\B`.
    pub(super) fn word_boundary(word: &IntervalSet, negated: bool) -> Self {
        Self::Choice(vec![Self::between(word, true, negated), Self::between(word, false, !negated)])
    }

    pub(super) fn character(c: char) -> Self {
        Self::Class(codes([(c.into(), c.into())]))
    }

    pub(super) fn children(&self) -> &[Self] {
        match self {
            Self::Class(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat { body, .. } | Self::Look { body, .. } | Self::Atomic(body) => std::slice::from_ref(body),
        }
    }

    /// Whether the surrounding text matters.
    pub(super) fn looks_around(&self) -> bool {
        matches!(self, Self::Look { .. } | Self::Atomic(_)) || self.children().iter().any(Self::looks_around)
    }

    /// Whether every match plainly reaches the end of the text on `side`.
    pub(super) fn is_anchored(&self, side: Side) -> bool {
        match self {
            Self::Sequence(parts) => {
                let outermost = if side == Side::Behind { parts.first() } else { parts.last() };
                outermost.is_some_and(|part| part.is_anchored(side))
            }
            Self::Choice(options) => options.iter().all(|option| option.is_anchored(side)),
            _ => [all_characters(), code_units()].iter().any(|all| *self == Self::beside(side, true, all)),
        }
    }

    /// Bounds on the length of a match. `u64::MAX` stands for no bound.
    pub(super) fn lengths(&self) -> (u64, u64) {
        let parts = self.children().iter().map(Self::lengths);
        match self {
            Self::Class(_) => (1, 1),
            Self::Look { .. } => (0, 0),
            Self::Choice(_) => parts.fold((u64::MAX, 0), |all, part| (all.0.min(part.0), all.1.max(part.1))),
            Self::Repeat { body, min, max, .. } => {
                let (least, most) = body.lengths();
                (least.saturating_mul((*min).into()), most.saturating_mul(max.map_or(u64::MAX, u64::from)))
            }
            _ => parts.fold((0, 0), |sum, part| (part.0.saturating_add(sum.0), part.1.saturating_add(sum.1))),
        }
    }

    /// Whether a loop outside the look-arounds can go round without reading. Engines differ in what they try next.
    pub(super) fn has_empty_loop(&self) -> bool {
        match self {
            Self::Look { .. } | Self::Atomic(_) => false,
            Self::Repeat { body, max, .. } if *max != Some(1) && body.lengths().0 == 0 => true,
            _ => self.children().iter().any(Self::has_empty_loop),
        }
    }

    /// Drops what a search need not match on one `side`: there, `x{2,50}` is found wherever `x{2}` is.
    /// Returns whether nothing is left.
    pub(super) fn trim_for_search(&mut self, side: Side) -> bool {
        match self {
            Self::Repeat { min: 0, .. } => *self = Self::EMPTY,
            Self::Repeat { min, max, .. } => *max = Some(*min),
            Self::Sequence(parts) if side == Side::Behind => {
                let gone = parts.iter_mut().map(|part| part.trim_for_search(side)).take_while(|&gone| gone).count();
                parts.drain(..gone);
            }
            Self::Sequence(parts) => while parts.pop_if(|part| part.trim_for_search(side)).is_some() {},
            Self::Choice(options) => {
                let has_empty_option = options.iter_mut().any(|option| option.trim_for_search(side));
                if has_empty_option {
                    *self = Self::EMPTY;
                }
            }
            _ => {}
        }
        *self == Self::EMPTY
    }
}
