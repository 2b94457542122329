//! The functions of the theories Core and Ints.

use super::context::{Sort, Value};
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

pub(super) fn is_operator(name: &str) -> bool {
    OPERATORS.iter().any(|operator| operator.0 == name)
}

/// Whether `name` belongs to another theory.
pub(super) fn is_foreign(name: &str) -> bool {
    ["/", "^", "**", "to_real", "to_int", "is_int", "select", "store", "concat", "rem", "match", "lambda"]
        .contains(&name)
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
        "not" | "and" | "or" | "xor" | "=>" => Sort::Bool,
        "=" | "distinct" => operands[0].sort(),
        "ite" if index == 0 => Sort::Bool,
        "ite" => operands[1].sort(),
        _ => Sort::Int,
    }
}

/// Applies an operator to operands whose number and sorts are right.
pub(super) fn apply(name: &str, operands: Vec<Value>) -> Result<Value> {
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
        "=" => Formula::all((1..count).map(|at| equal(at - 1, at))),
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
        _ => return arithmetic(name, terms).map(Value::Int),
    }))
}

fn arithmetic(name: &str, mut terms: Vec<Term>) -> Result<Term> {
    let first = terms.remove(0);
    match name {
        "abs" => Ok(first.abs()),
        "-" if terms.is_empty() => Ok(-first),
        _ => terms.into_iter().try_fold(first, |left, right| match name {
            "+" => Ok(left + right),
            "-" => Ok(left - right),
            "*" => left.times(right),
            "div" => Ok(left.quotient(right.as_divisor()?)),
            _ => Ok(left.remainder(right.as_divisor()?)),
        }),
    }
}
