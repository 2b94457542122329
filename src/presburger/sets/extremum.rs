//! The least and the greatest value of a term over a set.

use num_bigint::BigInt;

use super::automata::{conjoin, track};
use super::{Domain, Set, Space};
use crate::Result;
use crate::presburger::{Formula, Symbol, Term, Variable};

/// The least or the greatest value of a term over a set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Extremum {
    /// The set is empty.
    Empty,
    /// The term's values go on for ever in that direction.
    Unbounded,
    /// The value, which some member attains.
    Value(BigInt),
}

impl Set {
    /// The least value of a variable or a term over the set. Costs one projection of all variables.
    pub fn least(&self, term: impl Into<Term>) -> Result<Extremum> {
        self.values_of(term.into())?.extreme_member(-1)
    }

    /// The greatest value of a variable or a term over the set. Costs one projection of all variables.
    pub fn greatest(&self, term: impl Into<Term>) -> Result<Extremum> {
        self.values_of(term.into())?.extreme_member(1)
    }

    /// The values of `term`, in a space of one variable.
    fn values_of(&self, term: Term) -> Result<Set> {
        let (space, width) = (self.space(), self.space().width());
        term.0.free_symbols().into_iter().try_for_each(|symbol| space.variable(symbol).map(drop))?;
        let value = Variable::new(width);
        let natural = space.domain() == Domain::Naturals && term.keeps_naturals();
        let domain = if natural { Domain::Naturals } else { Domain::Integers };
        let place = |symbol: &Symbol| space.track_of(symbol).or((*symbol == value.into()).then(|| track(width)));
        let mut factors = vec![space.compile(&value.equals(term), domain, width + 1, place)?, self.automaton().clone()];
        if domain != space.domain() {
            // With plus signs on all tracks, the two encodings agree.
            let signs = Formula::all(space.variables().map(|variable| variable.at_least(0)));
            factors[1] = factors[1].and(&space.compile(&signs, domain, width, place)?)?;
        }
        let values = conjoin(space.manager(), domain, factors, &space.tracks())?;
        Ok(Space::new(space.manager(), domain, ["value"])?.wrap(values.rename(&[(track(width), track(0))])?))
    }

    /// The greatest member of a set over one variable, after multiplying by `sign`, times `sign`.
    fn extreme_member(&self, sign: i64) -> Result<Extremum> {
        let Some(start) = self.model()?.and_then(|mut model| model.pop()) else { return Ok(Extremum::Empty) };
        let reaching = |goal: BigInt| self.space().set(&(Variable::new(0) * sign).at_least(goal));
        let is_unbounded = || Ok(self.and(&reaching(BigInt::ZERO)?)?.count()?.is_none());
        Ok(match climb(start * sign, |goal| self.overlaps(&reaching(goal)?), is_unbounded)? {
            Extremum::Value(value) => Extremum::Value(value * sign),
            other => other,
        })
    }
}

/// The greatest goal that `reaches` holds for, given one that it does: a stride doubles, and then halves.
pub(in crate::presburger) fn climb(
    mut best: BigInt,
    reaches: impl Fn(BigInt) -> Result<bool>,
    is_unbounded: impl Fn() -> Result<bool>,
) -> Result<Extremum> {
    /// The unboundedness check is expensive, so it runs only once the search step has this many bits.
    const SUSPICIOUS: u64 = 24;
    let mut stride = BigInt::from(1);
    while reaches(&best + &stride)? {
        best += &stride;
        stride *= 2;
        if stride.bits() == SUSPICIOUS && is_unbounded()? {
            return Ok(Extremum::Unbounded);
        }
    }
    while stride.bits() > 1 {
        stride /= 2;
        if reaches(&best + &stride)? {
            best += &stride;
        }
    }
    Ok(Extremum::Value(best))
}
