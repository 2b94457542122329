//! Integer terms and their operators.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::{BigInt, BigUint};
use num_traits::{Euclid, One, Signed, Zero};

use super::{Comparison, Expr, Formula, Op, Symbol, Variable};
use crate::Result;

/// An integer-valued term: a linear combination of variables, quotients and remainders by constants,
/// and conditional terms. Cloning takes constant time.
///
/// Terms are built with `+`, `-`, and `*` by a constant. Their values are unbounded integers, also in a
/// space of naturals: `x - 1` is -1 when `x` is 0.
///
/// ```
/// use shared_automata::presburger::Term;
///
/// let (x, y) = (Term::variable("x"), Term::variable("y"));
/// assert_eq!((&x + 2 * &y).at_most(3).to_string(), "x + 2*y <= 3");
/// ```
#[derive(Clone, Debug)]
pub struct Term(pub(crate) Expr);

impl Term {
    /// A variable, by name or by number.
    pub fn variable(symbol: impl Into<Symbol>) -> Self {
        Self(Expr::new(Op::Variable(symbol.into()), Vec::new()))
    }

    /// A constant.
    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self(Expr::new(Op::Constant(value.into()), Vec::new()))
    }

    /// The value of a term that was built from constants alone.
    pub(crate) fn as_constant(&self) -> Option<&BigInt> {
        match self.0.op() {
            Op::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The Euclidean quotient: `-7` by `2` gives `-4`. A divisor of 0 is an error when the term is used.
    pub fn quotient(&self, divisor: impl Into<BigInt>) -> Self {
        let divisor = divisor.into();
        match self.as_constant() {
            Some(value) if !divisor.is_zero() => Self::constant(value.div_euclid(&divisor)),
            _ => Self(Expr::new(Op::Div(divisor), vec![self.0.clone()])),
        }
    }

    /// The Euclidean remainder, which is never negative. A divisor of 0 is an error when the term is used.
    pub fn remainder(&self, divisor: impl Into<BigInt>) -> Self {
        let divisor = divisor.into();
        match self.as_constant() {
            Some(value) if !divisor.is_zero() => Self::constant(value.rem_euclid(&divisor)),
            _ => Self(Expr::new(Op::Mod(divisor), vec![self.0.clone()])),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        match self.as_constant() {
            Some(value) => Self::constant(value.magnitude().clone()),
            None => Self::ite(self.at_least(0), self, -self),
        }
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn ite(condition: Formula, then: impl Into<Term>, otherwise: impl Into<Term>) -> Self {
        Self(Expr::new(Op::Ite, vec![condition.0, then.into().0, otherwise.into().0]))
    }

    /// The value of the term, given the values of its variables. Takes time linear in its size.
    ///
    /// Fails if `value_of` gives `None`, on division by zero, and on a quantifier in a condition.
    pub fn evaluate(&self, value_of: impl FnMut(&Symbol) -> Option<BigInt>) -> Result<BigInt> {
        self.0.evaluate_quantifier_free(value_of)
    }

    /// Whether the term is plainly not negative where no variable is.
    pub(crate) fn keeps_naturals(&self) -> bool {
        self.0.bottom_up(|_| true).iter().all(|expr| match expr.op() {
            Op::Constant(number) | Op::Scale(number) | Op::Div(number) => !number.is_negative(),
            _ => true,
        })
    }

    fn scaled(self, factor: BigInt) -> Self {
        match self.as_constant() {
            Some(value) => Self::constant(value * factor),
            None if factor.is_one() => self,
            None => Self(Expr::new(Op::Scale(factor), vec![self.0])),
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(left), Some(right)) => Self::constant(left + right),
            _ => Self(self.0.join(Op::Sum, other.0)),
        }
    }
}

fn compare(comparison: Comparison, left: impl Into<Term>, right: impl Into<Term>) -> Formula {
    Formula(Expr::new(Op::Compare(comparison), vec![left.into().0, right.into().0]))
}

macro_rules! comparisons {
    ($type:ty, $self:ident, $($receiver:tt)+) => {
        impl $type {
            /// The formula `self = other`.
            pub fn equals($($receiver)+, other: impl Into<Term>) -> Formula {
                compare(Comparison::Equal, $self, other)
            }

            /// The formula `self != other`.
            pub fn differs_from($($receiver)+, other: impl Into<Term>) -> Formula {
                !$self.equals(other)
            }

            /// The formula `self <= other`.
            pub fn at_most($($receiver)+, other: impl Into<Term>) -> Formula {
                compare(Comparison::AtMost, $self, other)
            }

            /// The formula `self >= other`.
            pub fn at_least($($receiver)+, other: impl Into<Term>) -> Formula {
                compare(Comparison::AtMost, other, $self)
            }

            /// The formula `self < other`.
            pub fn less_than($($receiver)+, other: impl Into<Term>) -> Formula {
                compare(Comparison::Less, $self, other)
            }

            /// The formula `self > other`.
            pub fn greater_than($($receiver)+, other: impl Into<Term>) -> Formula {
                compare(Comparison::Less, other, $self)
            }

            /// The formula `self = other (mod modulus)`. A modulus of 0 is an error when the formula is used.
            pub fn congruent($($receiver)+, other: impl Into<Term>, modulus: impl Into<BigInt>) -> Formula {
                ($self - other).remainder(modulus).equals(0)
            }
        }
    };
}

comparisons!(Term, self, &self);
comparisons!(Variable, self, self);

impl From<Variable> for Term {
    fn from(variable: Variable) -> Self {
        Self::variable(variable)
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Self {
        term.clone()
    }
}

impl<T: Into<Term>> std::iter::Sum<T> for Term {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.map(Into::into).reduce(Self::plus).unwrap_or_else(|| Self::constant(0))
    }
}

macro_rules! operators {
    ($($type:ty),+) => {$(
        impl<T: Into<Term>> Add<T> for $type {
            type Output = Term;
            fn add(self, other: T) -> Term {
                Term::from(self).plus(other.into())
            }
        }

        impl<T: Into<Term>> Sub<T> for $type {
            type Output = Term;
            fn sub(self, other: T) -> Term {
                Term::from(self).plus(-other.into())
            }
        }

        impl<T: Into<BigInt>> Mul<T> for $type {
            type Output = Term;
            fn mul(self, factor: T) -> Term {
                Term::from(self).scaled(factor.into())
            }
        }

        impl Neg for $type {
            type Output = Term;
            fn neg(self) -> Term {
                self * -1
            }
        }

        // With one primitive type on the left, `(2 * x).at_most(3)` needs no annotation.
        impl Mul<$type> for i64 {
            type Output = Term;
            fn mul(self, term: $type) -> Term {
                term * self
            }
        }

        impl Mul<$type> for BigInt {
            type Output = Term;
            fn mul(self, term: $type) -> Term {
                term * self
            }
        }
    )+};
}

operators!(Term, &Term, Variable);

macro_rules! constants {
    ($($type:ty),+) => {$(
        impl From<$type> for Term {
            fn from(value: $type) -> Self {
                Self::constant(value)
            }
        }
    )+};
}

constants!(i32, i64, i128, u32, u64, u128, usize, BigInt, BigUint);
