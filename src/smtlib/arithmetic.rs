//! Products and quotients that are linear although no operand is a constant, and division by zero.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, ToPrimitive, Zero};

use crate::base::HashMap;
use crate::presburger::syntax::{Expr, Op};
use crate::presburger::{Symbol, Term};
use crate::{Error, ErrorKind, Result};

/// A factor or divisor with at most this many values is split into cases. Each case adds an atom to the formula.
const MOST_CASES: usize = 1024;
/// Each division by zero is compared with all earlier ones, so the formula grows with the square of their number.
const MOST_BY_ZERO: usize = 1000;

/// Whether `error` refuses a term that might be linear once some of its variables have values.
pub(super) fn is_non_linear(error: &Error) -> bool {
    error.kind() == ErrorKind::Unsupported && error.message().starts_with("non-linear")
}

/// Bound variables are numbered, and declared constants have names.
pub(super) fn has_bound_variable(expr: &Expr) -> bool {
    expr.free_symbols().iter().any(|symbol| matches!(symbol, Symbol::Numbered(_)))
}

/// The variable of one division by zero. No declared name has a bar.
pub(super) fn hidden_name(index: usize) -> String {
    format!("|by zero {index}")
}

/// The divisions by zero so far, each with its dividend and whether it is a `div` or a `mod`.
///
/// SMT-LIB makes `(div t 0)` and `(mod t 0)` two unknown functions of `t`. As in Ackermann's reduction, each use gets
/// a hidden variable, which counts unless an earlier use has an equal dividend.
#[derive(Clone, Debug, Default)]
pub(super) struct ByZero(pub(super) Vec<(Term, bool)>);

impl ByZero {
    fn apply(&mut self, dividend: &Term, is_quotient: bool) -> Result<Term> {
        if has_bound_variable(&dividend.0) {
            return Err(Error::unsupported("non-linear division by zero: the dividend has a quantified variable"));
        }
        if self.0.len() == MOST_BY_ZERO {
            return Err(Error::unsupported(format!("division by zero is over the limit of {MOST_BY_ZERO} uses")));
        }
        let hidden = |index: usize| Term::variable(hidden_name(index));
        let earlier = self.0.iter().enumerate().rev().filter(|(_, other)| other.1 == is_quotient);
        let value = earlier.fold(hidden(self.0.len()), |later, (index, (other, _))| {
            Term::ite(dividend.equals(other), hidden(index), later)
        });
        self.0.push((dividend.clone(), is_quotient));
        Ok(value)
    }

    /// `div`, `mod` or z3's `rem`, which is `mod` with the sign of the divisor.
    pub(super) fn divide(&mut self, name: &str, dividend: &Term, divisor: &Term) -> Result<Term> {
        let mut by_constant = |divisor: BigInt| match name {
            _ if divisor.is_zero() => self.apply(dividend, name == "div"),
            "div" => Ok(dividend.quotient(divisor)),
            "rem" if divisor.is_negative() => Ok(-dividend.remainder(divisor)),
            _ => Ok(dividend.remainder(divisor)),
        };
        match divisor.folded()? {
            Some(constant) => by_constant(constant),
            None => by_cases(divisor, by_constant)
                .unwrap_or_else(|| Err(Error::unsupported("non-linear division: the divisor must be a constant"))),
        }
    }
}

pub(super) fn multiply(left: &Term, right: &Term) -> Result<Term> {
    left.clone().times(right.clone()).or_else(|error| {
        let split = |factor: &Term, other: &Term| by_cases(factor, |value| other.clone().times(value.into()));
        is_non_linear(&error).then(|| split(right, left).or_else(|| split(left, right))).flatten().unwrap_or(Err(error))
    })
}

/// A choice among `case(v)` for each value `v` of `term`, or `None` if it has too many.
fn by_cases(term: &Term, mut case: impl FnMut(BigInt) -> Result<Term>) -> Option<Result<Term>> {
    let mut values = possible_values(&term.0)?.into_iter();
    let first = case(values.next()?);
    Some(values.fold(first, |others, value| Ok(Term::ite(term.equals(value.clone()), case(value)?, others?))))
}

/// A few numbers among which the value of `term` always is, as for an `ite` of constants or a small remainder.
fn possible_values(term: &Expr) -> Option<BTreeSet<BigInt>> {
    let mut sets: HashMap<usize, Option<BTreeSet<BigInt>>> = HashMap::default();
    for expr in term.bottom_up(|expr| matches!(expr.op(), Op::Ite | Op::Sum | Op::Scale(_) | Op::Div(_) | Op::Mod(_))) {
        let operand = |index: usize| sets.get(&expr.args()[index].address())?.as_ref();
        let image = |map: &dyn Fn(&BigInt) -> BigInt| operand(0).map(|values| values.iter().map(map).collect());
        let set: Option<BTreeSet<BigInt>> = match expr.op() {
            Op::Constant(value) => Some([value.clone()].into()),
            Op::Ite => operand(1).zip(operand(2)).map(|(then, otherwise)| then | otherwise),
            Op::Scale(factor) => image(&|value| value * factor),
            Op::Div(divisor) => image(&|value| value.div_euclid(divisor)),
            Op::Mod(divisor) => image(&|value| value.rem_euclid(divisor)).or_else(|| {
                divisor
                    .magnitude()
                    .to_usize()
                    .filter(|&size| size <= MOST_CASES)
                    .map(|size| (0..size).map(BigInt::from).collect())
            }),
            Op::Sum => (0..expr.args().len()).try_fold(BTreeSet::from([BigInt::ZERO]), |sums, index| {
                let parts = operand(index).filter(|parts| parts.len() * sums.len() <= 4 * MOST_CASES)?;
                Some(sums.iter().flat_map(|sum| parts.iter().map(move |part| sum + part)).collect())
            }),
            _ => None,
        };
        sets.insert(expr.address(), set.filter(|set| set.len() <= MOST_CASES));
    }
    sets.remove(&term.address())?
}
