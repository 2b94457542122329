//! Terms for positions and sets, and the relations between them.
//!
//! A compound term is a formula about [`Var::HOLE`]: a set is where the formula holds, and a
//! position is the one place where it does. So unions and ranges never get tracks of their own.

use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::{Dag, Prop, Sort, Var};
use crate::{Error, Limit};

/// The greatest constant or offset. An automaton has a state for each unit of either.
pub(crate) const MAX_CONSTANT: u32 = i32::MAX as u32;

/// A variable plus a constant, or a constant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Linear {
    base: Option<Var>,
    offset: u32,
}

const HOLE: Linear = Linear::variable(Var::HOLE);

impl Linear {
    const fn variable(var: Var) -> Self {
        Self { base: Some(var), offset: 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum PositionTerm {
    Linear(Linear),
    Such(Prop),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SetTerm {
    Variable(Var),
    Such(Prop),
}

impl PositionTerm {
    pub(crate) fn variable(var: Var) -> Self {
        Self::Linear(Linear::variable(var))
    }

    pub(crate) fn constant(offset: u32) -> Self {
        Self::Linear(Linear { base: None, offset })
    }

    pub(crate) fn as_variable(self) -> Option<Var> {
        match self {
            Self::Linear(Linear { base, offset: 0 }) => base,
            _ => None,
        }
    }
}

const THE_HOLE: PositionTerm = PositionTerm::Linear(HOLE);

impl Dag {
    /// What `then` says of the value of `term`.
    fn with_value(&mut self, term: PositionTerm, then: impl FnOnce(&mut Self, Linear) -> Prop) -> Prop {
        match term {
            PositionTerm::Linear(linear) => then(self, linear),
            PositionTerm::Such(definition) => self.some_member(definition, then),
        }
    }

    /// Whether `then` holds of some position at which `set` holds.
    fn some_member(&mut self, set: Prop, then: impl FnOnce(&mut Self, Linear) -> Prop) -> Prop {
        let var = self.fresh(Sort::Position);
        let parts = [self.rename(set, Var::HOLE, var), then(self, Linear::variable(var))];
        let body = self.and(parts);
        self.exists(&[var], body)
    }

    fn shifted(&mut self, term: Linear, by: u32) -> Linear {
        let offset = term.offset.saturating_add(by);
        if offset > MAX_CONSTANT {
            self.fail(Error::reached(Limit::Capacity, format!("a position or offset is above {MAX_CONSTANT}")));
        }
        Linear { offset: offset.min(MAX_CONSTANT), ..term }
    }

    fn linear_less(&mut self, left: Linear, right: Linear) -> Prop {
        let (a, b) = (left.offset, right.offset);
        match (left.base, right.base) {
            (None, None) => Prop::constant(a < b),
            (Some(x), Some(y)) if a >= b => self.binary(Atom::Gap(a - b + 1), x, y),
            (Some(x), Some(y)) => !self.binary(Atom::Gap(b - a), y, x),
            (Some(x), None) if a < b => self.unary(Atom::AtMost(b - a - 1), x),
            (Some(_), None) => Prop::FALSE,
            (None, Some(y)) if a >= b => !self.unary(Atom::AtMost(a - b), y),
            (None, Some(_)) => Prop::TRUE,
        }
    }

    fn linear_equal(&mut self, left: Linear, right: Linear) -> Prop {
        let (high, low) = if left.offset >= right.offset { (left, right) } else { (right, left) };
        let distance = high.offset - low.offset;
        match (high.base, low.base) {
            (None, None) => Prop::constant(distance == 0),
            (Some(x), Some(y)) => self.binary(Atom::Offset(distance), x, y),
            (None, Some(y)) => self.unary(Atom::Is(distance), y),
            (Some(x), None) if distance == 0 => self.unary(Atom::Is(0), x),
            (Some(_), None) => Prop::FALSE,
        }
    }

    pub(crate) fn less(&mut self, left: PositionTerm, right: PositionTerm) -> Prop {
        self.with_value(left, |dag, left| dag.with_value(right, |dag, right| dag.linear_less(left, right)))
    }

    pub(crate) fn equal(&mut self, left: PositionTerm, right: PositionTerm) -> Prop {
        self.with_value(left, |dag, left| dag.with_value(right, |dag, right| dag.linear_equal(left, right)))
    }

    pub(crate) fn member(&mut self, position: PositionTerm, set: SetTerm) -> Prop {
        self.with_value(position, |dag, at| match (set, at.base) {
            (SetTerm::Variable(set), Some(base)) => dag.binary(Atom::In(at.offset), base, set),
            (SetTerm::Variable(set), None) => dag.unary(Atom::Has(at.offset), set),
            (SetTerm::Such(set), Some(base)) if at.offset == 0 => dag.rename(set, Var::HOLE, base),
            (SetTerm::Such(set), _) => dag.some_member(set, |dag, member| dag.linear_equal(member, at)),
        })
    }

    /// The formula that says that the hole is in `set`.
    pub(crate) fn members(&mut self, set: SetTerm) -> Prop {
        self.member(THE_HOLE, set)
    }

    pub(crate) fn is_empty(&mut self, set: SetTerm) -> Prop {
        let members = self.members(set);
        !self.exists(&[Var::HOLE], members)
    }

    pub(crate) fn subset(&mut self, left: SetTerm, right: SetTerm) -> Prop {
        if let (SetTerm::Variable(left), SetTerm::Variable(right)) = (left, right) {
            return self.binary(Atom::Subset, left, right);
        }
        let outside = self.difference(left, right);
        self.is_empty(outside)
    }

    pub(crate) fn same_set(&mut self, left: SetTerm, right: SetTerm) -> Prop {
        if let (SetTerm::Variable(left), SetTerm::Variable(right)) = (left, right) {
            return self.binary(Atom::SameSet, left, right);
        }
        let (left, right) = (self.members(left), self.members(right));
        let agree = self.iff(left, right);
        self.forall(&[Var::HOLE], agree)
    }

    /// `term + by`. A negative `by` stops at 0.
    pub(crate) fn add(&mut self, term: PositionTerm, by: i32) -> PositionTerm {
        let distance = by.unsigned_abs();
        match term {
            _ if by == 0 => term,
            PositionTerm::Linear(linear) if by > 0 => PositionTerm::Linear(self.shifted(linear, distance)),
            PositionTerm::Linear(Linear { base: None, offset }) => {
                PositionTerm::constant(offset.saturating_sub(distance))
            }
            _ => PositionTerm::Such(self.with_value(term, |dag, from| dag.lands_on_hole(from, by))),
        }
    }

    fn lands_on_hole(&mut self, from: Linear, by: i32) -> Prop {
        if by >= 0 {
            let to = self.shifted(from, by.unsigned_abs());
            return self.linear_equal(HOLE, to);
        }
        let back = self.shifted(HOLE, by.unsigned_abs());
        let clamped = [self.unary(Atom::Is(0), Var::HOLE), self.linear_less(from, back)];
        let cases = [self.and(clamped), self.linear_equal(back, from)];
        self.or(cases)
    }

    /// `term + by % modulus`, one step at a time. A step from above the modulus gives 0.
    pub(crate) fn add_modulo(&mut self, mut term: PositionTerm, by: i32, modulus: PositionTerm) -> PositionTerm {
        for _ in 0..by.unsigned_abs() {
            if self.check().is_err() {
                break;
            }
            term = PositionTerm::Such(self.with_value(term, |dag, from| {
                dag.with_value(modulus, |dag, modulus| dag.step_modulo(from, by > 0, modulus))
            }));
        }
        term
    }

    fn step_modulo(&mut self, from: Linear, up: bool, modulus: Linear) -> Prop {
        let [zero, one] = [0, 1].map(|offset| Linear { base: None, offset });
        let cases = if up {
            let next = self.shifted(from, 1);
            let wraps = [self.linear_equal(from, modulus), self.linear_less(one, modulus)];
            [
                (self.linear_less(next, modulus), self.linear_equal(HOLE, next)),
                (self.and(wraps), self.linear_equal(HOLE, one)),
            ]
        } else {
            let next = self.shifted(HOLE, 1);
            let inside = [self.linear_less(zero, from), !self.linear_less(modulus, from)];
            let wraps = [self.linear_equal(from, zero), self.linear_less(zero, modulus)];
            [(self.and(inside), self.linear_equal(next, from)), (self.and(wraps), self.linear_equal(next, modulus))]
        };
        let otherwise = [!cases[0].0, !cases[1].0, self.linear_equal(HOLE, zero)];
        let options = [self.and([cases[0].0, cases[0].1]), self.and([cases[1].0, cases[1].1]), self.and(otherwise)];
        self.or(options)
    }

    /// The greatest or the least member, and 0 for the empty set.
    pub(crate) fn extreme(&mut self, set: SetTerm, greatest: bool) -> PositionTerm {
        let members = self.members(set);
        let beaten = self.some_member(members, |dag, other| {
            if greatest { dag.linear_less(HOLE, other) } else { dag.linear_less(other, HOLE) }
        });
        let fallback = [self.is_empty(set), self.unary(Atom::Is(0), Var::HOLE)];
        let cases = [self.and([members, !beaten]), self.and(fallback)];
        PositionTerm::Such(self.or(cases))
    }

    /// The positions from `first` to `last`, both included.
    pub(crate) fn range(&mut self, first: PositionTerm, last: PositionTerm) -> SetTerm {
        let bounds = [!self.less(THE_HOLE, first), !self.less(last, THE_HOLE)];
        SetTerm::Such(self.and(bounds))
    }

    /// The positions before `end`.
    pub(crate) fn below(&mut self, end: Var) -> SetTerm {
        SetTerm::Such(self.linear_less(HOLE, Linear::variable(end)))
    }

    pub(crate) fn singleton(&mut self, position: PositionTerm) -> SetTerm {
        SetTerm::Such(match position {
            PositionTerm::Linear(linear) => self.linear_equal(HOLE, linear),
            PositionTerm::Such(definition) => definition,
        })
    }

    pub(crate) fn union(&mut self, sets: &[SetTerm]) -> SetTerm {
        let members: Vec<Prop> = sets.iter().map(|&set| self.members(set)).collect();
        SetTerm::Such(self.or(members))
    }

    pub(crate) fn intersection(&mut self, left: SetTerm, right: SetTerm) -> SetTerm {
        let members = [self.members(left), self.members(right)];
        SetTerm::Such(self.and(members))
    }

    pub(crate) fn difference(&mut self, left: SetTerm, right: SetTerm) -> SetTerm {
        let members = [self.members(left), !self.members(right)];
        SetTerm::Such(self.and(members))
    }

    /// Adds `by` to each member. A negative `by` stops at 0.
    pub(crate) fn shift(&mut self, set: SetTerm, by: i32) -> SetTerm {
        if by == 0 {
            return set;
        }
        let members = self.members(set);
        SetTerm::Such(self.some_member(members, |dag, from| dag.lands_on_hole(from, by)))
    }
}
