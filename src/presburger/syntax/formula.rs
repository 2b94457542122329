//! Formulas and their connectives.

use std::ops::{BitAnd, BitOr, BitXor, Not};
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Expr, Op, Symbol, parser};
use crate::{Error, Result, Source};

/// A formula of Presburger arithmetic. It belongs to no manager, and clones in constant time.
///
/// Comparisons come from [`Term`](super::Term), connectives are `&`, `|`, `^` and `!`, on values or references, and
/// [`parse`](Self::parse) reads text. A [`Space`](crate::presburger::Space) turns a formula into a set, and says
/// whether its variables, the quantified ones included, are naturals or integers.
///
/// ```
/// use shared_automata::presburger::Formula;
///
/// let formula: Formula = "x + 2*y <= 3 & x mod 2 = 1".parse()?;
/// assert!(formula.evaluate(|_| Some(1.into()))?);
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula(pub(crate) Expr);

impl Formula {
    /// Reads a formula, such as `x + 2*y <= 3 & (exists k: x = 2*k)`. Errors give the position.
    ///
    /// | loosest first | spellings |
    /// |---|---|
    /// | quantifiers, which extend to the right | `exists x, y: F`, `forall x: F` |
    /// | equivalence | `<=>`, `<->`, `iff` |
    /// | implication, grouping to the right | `=>`, `->`, `implies` |
    /// | disjunction | `\|`, `\|\|`, `or` |
    /// | exclusive or | `xor` |
    /// | conjunction | `&`, `&&`, `and` |
    /// | negation | `!`, `~`, `not` |
    /// | comparisons, which chain | `=`, `==`, `!=`, `<`, `<=`, `>`, `>=`, `x = y (mod 3)` |
    /// | sums | `+`, `-` |
    /// | products with a constant | `*`, `2x`, `div`, `mod`, `%` |
    /// | operands | `true`, `false`, numerals, names, `abs(t)`, `ite(F, a, b)` |
    ///
    /// A name has letters, digits, `_` and `'`. Any other name goes in double quotes, with `\"` and `\\`
    /// as escapes. `#` starts a comment.
    pub fn parse(source: &Source) -> Result<Self> {
        Ok(Self::parse_with_names(source)?.0)
    }

    /// Reads a formula, and lists its free symbols in the order of their first appearance, each with
    /// its byte offset in [`Source::text`].
    pub(crate) fn parse_with_names(source: &Source) -> Result<(Self, Vec<(Symbol, usize)>)> {
        parser::formula(source)
    }

    /// The conjunction of any number of formulas.
    pub fn all(formulas: impl IntoIterator<Item = Formula>) -> Self {
        formulas.into_iter().reduce(BitAnd::bitand).unwrap_or_else(|| true.into())
    }

    /// The disjunction of any number of formulas.
    pub fn any(formulas: impl IntoIterator<Item = Formula>) -> Self {
        formulas.into_iter().reduce(BitOr::bitor).unwrap_or_else(|| false.into())
    }

    /// `self` implies `other`.
    #[must_use]
    pub fn implies(&self, other: impl Into<Formula>) -> Self {
        !self | other
    }

    /// `self` holds exactly when `other` does.
    #[must_use]
    pub fn iff(&self, other: impl Into<Formula>) -> Self {
        Self(Expr::new(Op::Iff, vec![self.0.clone(), other.into().0]))
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn ite(condition: Formula, then: Formula, otherwise: Formula) -> Self {
        Self(Expr::new(Op::Ite, vec![condition.0, then.0, otherwise.0]))
    }

    /// `body` holds for some values of `variables`, which need not be declared in a space.
    pub fn exists<S: Into<Symbol>>(variables: impl IntoIterator<Item = S>, body: Formula) -> Self {
        Self(Expr::new(Op::Exists(variables.into_iter().map(Into::into).collect()), vec![body.0]))
    }

    /// `body` holds for all values of `variables`, which need not be declared in a space.
    pub fn forall<S: Into<Symbol>>(variables: impl IntoIterator<Item = S>, body: Formula) -> Self {
        Self(Expr::new(Op::Forall(variables.into_iter().map(Into::into).collect()), vec![body.0]))
    }

    /// The symbols that no quantifier binds, in the order of their first appearance.
    pub fn free_symbols(&self) -> Vec<Symbol> {
        self.0.free_symbols()
    }

    /// Whether the formula has no quantifier, so that [`evaluate`](Self::evaluate) applies.
    pub fn is_quantifier_free(&self) -> bool {
        self.0.bottom_up(|_| true).iter().all(|expr| expr.binders().is_none())
    }

    /// The truth of a quantifier-free formula, by plain arithmetic, in time linear in its size.
    ///
    /// Fails if `value_of` gives `None`, on division by zero, and on a quantifier.
    pub fn evaluate(&self, value_of: impl FnMut(&Symbol) -> Option<BigInt>) -> Result<bool> {
        Ok(!self.0.evaluate_quantifier_free(value_of)?.is_zero())
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        Self(Expr::new(Op::Truth(truth), Vec::new()))
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&Source::new("<formula>", text))
    }
}

impl Not for Formula {
    type Output = Self;
    fn not(self) -> Self {
        match self.0.op() {
            Op::Not => Self(self.0.args()[0].clone()),
            _ => Self(Expr::new(Op::Not, vec![self.0])),
        }
    }
}

impl Not for &Formula {
    type Output = Formula;
    fn not(self) -> Formula {
        !self.clone()
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Self {
        formula.clone()
    }
}

macro_rules! connectives {
    ($($type:ty),+) => {$(
        impl<F: Into<Formula>> BitAnd<F> for $type {
            type Output = Formula;
            fn bitand(self, other: F) -> Formula {
                Formula(Formula::from(self).0.join(Op::And, other.into().0))
            }
        }

        impl<F: Into<Formula>> BitOr<F> for $type {
            type Output = Formula;
            fn bitor(self, other: F) -> Formula {
                Formula(Formula::from(self).0.join(Op::Or, other.into().0))
            }
        }

        impl<F: Into<Formula>> BitXor<F> for $type {
            type Output = Formula;
            fn bitxor(self, other: F) -> Formula {
                !self.iff(other)
            }
        }
    )+};
}

connectives!(Formula, &Formula);
