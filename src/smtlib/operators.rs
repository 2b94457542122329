//! The functions of the theories Core and Ints, and those that z3 adds.

use num_bigint::BigInt;
use num_traits::Zero;

use super::arithmetic::{ByZero, multiply};
use super::value::{Sort, Value};
use crate::presburger::{Formula, Term};
use crate::{Error, Result};

const ANY: usize = usize::MAX;
/// `distinct` makes a disequation for each pair of its operands.
const MOST_DISTINCT: usize = 2000;

/// Each operator with the least and the most operands that it takes.
pub(super) const OPERATORS: [(&str, usize, usize); 20] = [
    ("true", 0, 0),
    ("false", 0, 0),
    ("not", 1, 1),
    ("and", 0, ANY),
    ("or", 0, ANY),
    ("xor", 1, ANY),
    ("=>", 2, ANY),
    ("=", 2, ANY),
    ("distinct", 1, ANY),
    ("ite", 3, 3),
    ("+", 1, ANY),
    ("-", 1, ANY),
    ("*", 1, ANY),
    ("div", 2, ANY),
    ("mod", 2, 2),
    ("abs", 1, 1),
    ("<", 2, ANY),
    ("<=", 2, ANY),
    (">", 2, ANY),
    (">=", 2, ANY),
];

/// z3's functions, each with the operator that it spells. A script may define these names itself.
const EXTENSIONS: [(&str, (&str, usize, usize)); 4] =
    [("implies", ("=>", 2, ANY)), ("iff", ("iff", 2, ANY)), ("if", ("ite", 3, 3)), ("rem", ("rem", 2, 2))];

/// The operator that `name` spells, with the least and the most operands that it takes.
pub(super) fn find(name: &str) -> Option<(&'static str, usize, usize)> {
    let extension = || EXTENSIONS.iter().find(|extension| extension.0 == name).map(|extension| extension.1);
    OPERATORS.iter().copied().find(|operator| operator.0 == name).or_else(extension)
}

/// Whether `name` is reserved.
pub(super) fn is_operator(name: &str) -> bool {
    OPERATORS.iter().any(|operator| operator.0 == name)
}

/// Whether `name` belongs to another theory.
pub(super) fn is_foreign(name: &str) -> bool {
    ["/", "^", "**", "to_real", "to_int", "is_int", "select", "store", "concat", "match", "lambda"].contains(&name)
        || ["bv", "str.", "re.", "fp.", "seq."].iter().any(|prefix| name.starts_with(prefix))
}

pub(super) fn check_arity(name: &str, least: usize, most: usize, found: usize) -> Result<()> {
    let (bound, plural) = (if least == most { "" } else { "at least " }, if least == 1 { "" } else { "s" });
    match (least..=most).contains(&found) {
        true => Ok(()),
        false => Err(Error::invalid(format!("`{name}` takes {bound}{least} argument{plural}, but has {found}"))),
    }
}

/// The sort that operand `index` must have, given all of them.
pub(super) fn operand_sort(name: &str, index: usize, operands: &[Value]) -> Sort {
    match name {
        "not" | "and" | "or" | "xor" | "=>" | "iff" => Sort::Bool,
        "=" | "distinct" => operands[0].sort(),
        "ite" if index == 0 => Sort::Bool,
        "ite" => operands[1].sort(),
        _ => Sort::Int,
    }
}

/// Applies an operator to operands whose number and sorts are right.
pub(super) fn apply(name: &str, operands: Vec<Value>, by_zero: &mut ByZero) -> Result<Value> {
    let (mut terms, mut formulas) = (Vec::new(), Vec::new());
    for operand in operands {
        match operand {
            Value::Int(term) => terms.push(term),
            Value::Bool(formula) => formulas.push(formula),
        }
    }
    let count = terms.len() + formulas.len();
    let equal = |i: usize, j: usize| {
        if terms.is_empty() { formulas[i].iff(&formulas[j]) } else { terms[i].equals(&terms[j]) }
    };
    let chain =
        |link: fn(&Term, Term) -> Formula| Formula::all(terms.windows(2).map(|pair| link(&pair[0], pair[1].clone())));
    Ok(Value::Bool(match name {
        "true" | "false" => (name == "true").into(),
        "not" => !Formula::all(formulas),
        "and" => Formula::all(formulas),
        "or" => Formula::any(formulas),
        "xor" => formulas.into_iter().fold(Formula::from(false), |parity, next| parity ^ next),
        "=>" => {
            Formula::any(formulas.into_iter().enumerate().map(|(at, part)| if at + 1 < count { !part } else { part }))
        }
        "=" | "iff" => Formula::all((1..count).map(|at| equal(at - 1, at))),
        "distinct" if count > MOST_DISTINCT => {
            return Err(Error::unsupported(format!("`distinct` is over the limit of {MOST_DISTINCT} arguments")));
        }
        "distinct" => Formula::all((0..count).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| !equal(i, j))),
        "ite" if terms.is_empty() => Formula::ite(formulas[0].clone(), formulas[1].clone(), formulas[2].clone()),
        "ite" => return Ok(Value::Int(Term::ite(formulas.remove(0), &terms[0], &terms[1]))),
        "<" => chain(Term::less_than),
        "<=" => chain(Term::at_most),
        ">" => chain(Term::greater_than),
        ">=" => chain(Term::at_least),
        _ => return arithmetic(name, terms, by_zero).map(Value::Int),
    }))
}

fn arithmetic(name: &str, mut terms: Vec<Term>, by_zero: &mut ByZero) -> Result<Term> {
    let first = terms.remove(0);
    match name {
        "abs" => Ok(first.abs()),
        "-" if terms.is_empty() => Ok(-first),
        _ => terms.into_iter().try_fold(first, |left, right| match name {
            "+" => Ok(left + right),
            "-" => Ok(left - right),
            "*" => multiply(&left, &right),
            _ => by_zero.divide(name, &left, &right),
        }),
    }
}

/// The sort and the number of the operands of `(_ name index ...)`, if that function is supported.
pub(super) fn indexed_signature(name: &str, indices: usize) -> Option<(Sort, usize, usize)> {
    match (name, indices) {
        ("divisible", 1) => Some((Sort::Int, 1, 1)),
        ("at-most" | "at-least", 1) => Some((Sort::Bool, 1, ANY)),
        ("pble" | "pbge" | "pbeq", 2..) => Some((Sort::Bool, indices - 1, indices - 1)),
        _ => None,
    }
}

/// Applies `divisible`, or one of z3's bounds on a weighted sum of Booleans. The operands must fit the signature.
pub(super) fn apply_indexed(name: &str, indices: &[BigInt], mut operands: Vec<Value>) -> Result<Formula> {
    let bound = indices[0].clone();
    if name == "divisible" {
        let term = operands.remove(0).into_term()?;
        return if bound.is_zero() {
            Err(Error::unsupported("division by zero"))
        } else {
            Ok(term.congruent(0, bound))
        };
    }
    let weights = indices[1..].iter().cloned().chain(std::iter::repeat(1.into()));
    let parts =
        operands.into_iter().zip(weights).map(|(operand, weight)| Ok(Term::ite(operand.into_formula()?, weight, 0)));
    let sum: Term = parts.sum::<Result<_>>()?;
    Ok(match name {
        "at-most" | "pble" => sum.at_most(bound),
        "at-least" | "pbge" => sum.at_least(bound),
        _ => sum.equals(bound),
    })
}
