//! Formulas as SMT-LIB terms.

use num_traits::{One, Signed, Zero};

use super::response;
use super::value::Sort;
use crate::base::HashMap;
use crate::presburger::syntax::{Comparison, Expr, Op};
use crate::presburger::{Formula, Symbol};
use crate::{Error, Result};

/// A subterm with more nodes than this gets a name if it occurs twice. Smaller ones read better in place.
const LARGEST_REPEATED: u64 = 24;

enum Piece<'a> {
    Text(String),
    Operand(&'a Expr),
}

struct Writer<'a> {
    is_boolean: &'a dyn Fn(&str) -> bool,
    /// The subterms that a `let` has named so far, by address.
    names: HashMap<usize, String>,
    text: String,
}

fn name(symbol: &Symbol) -> Result<String> {
    match symbol {
        Symbol::Named(name) if name.contains(['|', '\\']) => {
            Err(Error::unsupported(format!("SMT-LIB has no way to write the name `{name}`")))
        }
        Symbol::Named(name) => Ok(response::symbol(name)),
        Symbol::Numbered(_) => Ok(symbol.to_string()),
    }
}

impl Writer<'_> {
    fn boolean<'a>(&self, expr: &'a Expr) -> Option<&'a Symbol> {
        match expr.op() {
            Op::Variable(symbol @ Symbol::Named(name)) if (self.is_boolean)(name) => Some(symbol),
            _ => None,
        }
    }

    /// The variable and the truth value, if `expr` states the lowest bit of a Boolean.
    fn boolean_literal<'a>(&self, expr: &'a Expr) -> Option<(&'a Symbol, bool)> {
        let (expr, is_negated) = if matches!(expr.op(), Op::Not) { (&expr.args()[0], true) } else { (expr, false) };
        let (Op::Compare(Comparison::Equal), [left, right]) = (expr.op(), expr.args()) else { return None };
        match (left.op(), right.op()) {
            (Op::Mod(two), Op::Constant(bit)) if *two == 2.into() && (bit.is_zero() || bit.is_one()) => {
                Some((self.boolean(&left.args()[0])?, bit.is_one() != is_negated))
            }
            _ => None,
        }
    }

    fn write(&mut self, root: &Expr) -> Result<()> {
        let mut stack = vec![Piece::Operand(root)];
        while let Some(piece) = stack.pop() {
            let text = match piece {
                Piece::Text(text) => text,
                Piece::Operand(expr) => self.open(expr, &mut stack)?,
            };
            self.text += &text;
        }
        Ok(())
    }

    /// Returns what comes before the first operand, and pushes the rest.
    fn open<'a>(&self, expr: &'a Expr, stack: &mut Vec<Piece<'a>>) -> Result<String> {
        if let Some(known) = self.names.get(&expr.address()) {
            return Ok(known.clone());
        }
        if let Some((symbol, truth)) = self.boolean_literal(expr) {
            return Ok(if truth { name(symbol)? } else { format!("(not {})", name(symbol)?) });
        }
        let (number, mut end) = (|value| response::value(Sort::Int, value), ")".to_owned());
        let head = match expr.op() {
            Op::Constant(value) => return Ok(number(value)),
            Op::Truth(truth) => return Ok(truth.to_string()),
            Op::Variable(symbol) if self.boolean(expr).is_some() => return Ok(format!("(ite {} 1 0)", name(symbol)?)),
            Op::Variable(symbol) => return name(symbol),
            Op::Scale(factor) if factor.is_negative() && factor.magnitude().is_one() => "-".to_owned(),
            Op::Scale(factor) => format!("* {}", number(factor)),
            Op::Div(divisor) | Op::Mod(divisor) => {
                end = format!(" {})", number(divisor));
                if matches!(expr.op(), Op::Div(_)) { "div" } else { "mod" }.to_owned()
            }
            Op::Exists(symbols) | Op::Forall(symbols) if symbols.is_empty() => "and true".to_owned(),
            Op::Exists(symbols) | Op::Forall(symbols) => {
                let distinct = std::collections::BTreeSet::from_iter(symbols).into_iter();
                let binders =
                    distinct.map(|symbol| Ok(format!("({} Int)", name(symbol)?))).collect::<Result<Vec<_>>>()?;
                let word = if matches!(expr.op(), Op::Exists(_)) { "exists" } else { "forall" };
                format!("{word} {}", response::list(binders))
            }
            Op::Sum => "+".to_owned(),
            Op::Ite => "ite".to_owned(),
            Op::Compare(Comparison::Less) => "<".to_owned(),
            Op::Compare(Comparison::AtMost) => "<=".to_owned(),
            Op::Compare(Comparison::Equal) | Op::Iff => "=".to_owned(),
            Op::Not => "not".to_owned(),
            Op::And => "and".to_owned(),
            Op::Or => "or".to_owned(),
        };
        stack.push(Piece::Text(end));
        stack.extend(expr.args().iter().rev().flat_map(|arg| [Piece::Operand(arg), Piece::Text(" ".to_owned())]));
        Ok(format!("({head}"))
    }
}

/// [`Formula::to_smtlib`], where the formula depends on the lowest bit alone of each variable that `is_boolean`.
pub(super) fn term(formula: &Formula, is_boolean: &dyn Fn(&str) -> bool) -> Result<String> {
    let mut writer = Writer { is_boolean, names: HashMap::default(), text: String::new() };
    // Under a quantifier, a shared subterm may mean something else.
    let order = if formula.is_quantifier_free() { formula.0.bottom_up(|_| true) } else { Vec::new() };
    let (mut uses, mut sizes) = (HashMap::<usize, u32>::default(), HashMap::<usize, u64>::default());
    order.iter().flat_map(|expr| expr.args()).for_each(|arg| *uses.entry(arg.address()).or_default() += 1);
    let (mut prefix, symbols) = ("?t".to_owned(), formula.free_symbols());
    while symbols.iter().any(|symbol| matches!(symbol, Symbol::Named(name) if name.starts_with(&prefix))) {
        prefix.push('t');
    }
    for expr in order {
        let mut size = expr.args().iter().fold(1u64, |size, arg| size.saturating_add(sizes[&arg.address()]));
        if size > LARGEST_REPEATED && uses.get(&expr.address()) > Some(&1) {
            let name = format!("{prefix}{}", writer.names.len());
            writer.text += &format!("(let (({name} ");
            writer.write(expr)?;
            writer.text += ")) ";
            writer.names.insert(expr.address(), name);
            size = 1;
        }
        sizes.insert(expr.address(), size);
    }
    writer.write(&formula.0)?;
    Ok(writer.text + &")".repeat(writer.names.len()))
}

impl Formula {
    /// The formula as an SMT-LIB term, in which all variables have the sort `Int`, the quantified ones too.
    ///
    /// In a formula without quantifiers, large shared parts are named by `let`. Fails on a name with `|` or `\`.
    ///
    /// ```
    /// let formula: shared_automata::presburger::Formula = "x mod 2 = 1 & x <= -3".parse()?;
    /// assert_eq!(formula.to_smtlib()?, "(and (= (mod x 2) 1) (<= x (- 3)))");
    /// # Ok::<(), shared_automata::Error>(())
    /// ```
    pub fn to_smtlib(&self) -> Result<String> {
        term(self, &|_| false)
    }
}
