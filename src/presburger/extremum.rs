//! The least and the greatest value of a term over a set.

use num_bigint::BigInt;
use num_traits::Signed;

use super::automata::{conjoin, track};
use super::{Domain, Formula, Set, Space, Symbol, Term, Variable};
use crate::Result;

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

    /// The member of a set over one variable that is furthest in a direction, 1 or -1.
    pub(super) fn extreme_member(&self, direction: i64) -> Result<Extremum> {
        let Some(mut best) = self.model()?.and_then(|mut model| model.pop()) else { return Ok(Extremum::Empty) };
        let reaching = |goal: &BigInt| self.space().set(&((Variable::new(0) - goal.clone()) * direction).at_least(0));
        let further = self.and(&reaching(&best)?)?;
        if further.count()?.is_none() {
            return Ok(Extremum::Unbounded);
        }
        // The stride doubles while members lie beyond it, and then halves.
        let mut stride = BigInt::from(direction);
        while further.overlaps(&reaching(&(&best + &stride))?)? {
            best += &stride;
            stride *= 2;
        }
        while stride.abs() > 1.into() {
            stride /= 2;
            if further.overlaps(&reaching(&(&best + &stride))?)? {
                best += &stride;
            }
        }
        Ok(Extremum::Value(best))
    }
}
