//! Formulas of computation tree logic.

use std::ops::{BitAnd, BitOr, Not};

use super::target::Target;

/// A CTL formula whose atoms are [`Target`]s. Combine formulas with `&`, `|` and `!`.
///
/// Paths are maximal, so they may end in a deadlock. There `EX f` is false, and `EG f` holds if `f` does.
///
/// ```
/// use shared_automata::petri::{Checker, Ctl, Net, Target};
/// use shared_automata::{Manager, Source};
///
/// let net = Net::parse(&Source::new("net", "pl a (3)\ntr go a -> b\ntr back b -> a"))?;
/// let home = Ctl::from(Target::tokens(net.place("a").unwrap(), 3..));
/// let mut checker = Checker::new(&Manager::new(), &net)?;
/// assert!(checker.holds(&home.exists_finally().all_globally())?);
/// assert!(!checker.holds(&Ctl::parse(&net, &Source::new("formula", "AF b = 3"))?)?);
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Ctl {
    /// In postfix order, so that a deep formula needs no recursion.
    pub(super) operators: Vec<Operator>,
}

/// The temporal ones speak of some path, except `AllUntil`.
#[derive(Clone, Debug)]
pub(super) enum Operator {
    Atom(Target),
    Not,
    And,
    Or,
    Iff,
    Next,
    Finally,
    Globally,
    Until,
    AllUntil,
}

impl Operator {
    pub fn arity(&self) -> usize {
        match self {
            Self::Atom(_) => 0,
            Self::Not | Self::Next | Self::Finally | Self::Globally => 1,
            Self::And | Self::Or | Self::Iff | Self::Until | Self::AllUntil => 2,
        }
    }
}

impl Ctl {
    fn under(mut self, operator: Operator) -> Self {
        self.operators.push(operator);
        self
    }

    pub(super) fn join(mut self, mut other: Self, operator: Operator) -> Self {
        if matches!((&self.operators[..], &other.operators[..]), ([_], [_]))
            && matches!(operator, Operator::And | Operator::Or)
            && let (Some(Operator::Atom(a)), Some(Operator::Atom(b))) = (self.operators.pop(), other.operators.pop())
        {
            return if matches!(operator, Operator::And) { a & b } else { a | b }.into();
        }
        self.operators.append(&mut other.operators);
        self.under(operator)
    }

    /// `EX self`: some successor satisfies it.
    pub fn exists_next(self) -> Self {
        self.under(Operator::Next)
    }

    /// `AX self`: every successor satisfies it.
    pub fn all_next(self) -> Self {
        !(!self).exists_next()
    }

    /// `EF self`: some path comes to it.
    pub fn exists_finally(self) -> Self {
        self.under(Operator::Finally)
    }

    /// `AF self`: every path comes to it.
    pub fn all_finally(self) -> Self {
        !(!self).exists_globally()
    }

    /// `EG self`: it holds all along some path.
    pub fn exists_globally(self) -> Self {
        self.under(Operator::Globally)
    }

    /// `AG self`: it holds all along every path.
    pub fn all_globally(self) -> Self {
        !(!self).exists_finally()
    }

    /// `E[self U goal]`: some path comes to `goal`, and satisfies `self` before that.
    pub fn exists_until(self, goal: Self) -> Self {
        self.join(goal, Operator::Until)
    }

    /// `A[self U goal]`: every path does so.
    pub fn all_until(self, goal: Self) -> Self {
        self.join(goal, Operator::AllUntil)
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = &Target> {
        self.operators.iter().filter_map(|it| if let Operator::Atom(target) = it { Some(target) } else { None })
    }
}

impl From<Target> for Ctl {
    fn from(target: Target) -> Self {
        Self { operators: vec![Operator::Atom(target)] }
    }
}

impl BitAnd for Ctl {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.join(other, Operator::And)
    }
}

impl BitOr for Ctl {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.join(other, Operator::Or)
    }
}

impl Not for Ctl {
    type Output = Self;

    fn not(mut self) -> Self {
        match self.operators.pop() {
            Some(Operator::Not) => self,
            Some(Operator::Atom(target)) => self.under(Operator::Atom(!target)),
            last => last.into_iter().fold(self, Self::under).under(Operator::Not),
        }
    }
}
