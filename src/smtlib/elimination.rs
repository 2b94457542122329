//! Quantifier elimination: cvc5's `get-qe`, and z3's `(apply qe)`.

use super::context::Context;
use super::response::Response;
use super::tree::{Item, Tree};
use super::value::Sort;
use super::write;
use crate::base::HashSet;
use crate::presburger::syntax::Op;
use crate::presburger::{Formula, Space};
use crate::{Error, Manager, Result};

/// Tactics that a formula without quantifiers, with the same models, is a right result of.
const TACTICS: [&str; 6] = ["qe", "qe2", "qe_rec", "qe-light", "simplify", "ctx-solver-simplify"];

/// The text that `written` gives for an equivalent formula without quantifiers, or `unknown` at a limit.
fn eliminate(
    manager: &Manager,
    context: &Context,
    formula: &Formula,
    written: impl FnOnce(&Formula, &dyn Fn(&Formula) -> Result<String>) -> Result<String>,
) -> Result<Response> {
    let space = Space::integers(manager, context.constants().map(|(name, _)| name))?;
    if formula.free_symbols().iter().any(|symbol| space.find(symbol).is_none()) {
        return Err(Error::unsupported("quantifiers cannot be eliminated from a term that divides by zero"));
    }
    let booleans: HashSet<&str> = context.constants().filter(|it| it.1 == Sort::Bool).map(|it| it.0).collect();
    match space.eliminate_quantifiers(formula) {
        Ok(plain) => written(&plain, &|part| write::term(part, &|name| booleans.contains(name))).map(Response::Text),
        Err(reason) if reason.limit().is_some() => Ok(Response::Unknown(reason)),
        Err(error) => Err(error),
    }
}

/// A term without quantifiers that is equivalent to `formula`. The assertions play no part.
pub(super) fn get_qe(manager: &Manager, context: &Context, formula: &Formula) -> Result<Response> {
    eliminate(manager, context, formula, |plain, term| term(plain))
}

/// The assertions without quantifiers, as one goal in z3's layout. They stay as they are.
pub(super) fn apply(manager: &Manager, context: &Context, tree: &Tree, tactic: Item) -> Result<Response> {
    let steps = match tree.as_list(tactic) {
        Some([head, steps @ ..]) if matches!(tree.text(*head), "then" | "and-then") => steps,
        _ => std::slice::from_ref(&tactic),
    };
    if let Some(&other) = steps.iter().find(|&&step| !TACTICS.contains(&tree.text(step))) {
        return Err(tree.unsupported(other, format!("tactic `{}` is not supported; use `qe`", tree.text(other))));
    }
    context.refusal.clone().map_or(Ok(()), Err)?;
    eliminate(manager, context, &context.conjunction(), |plain, term| {
        let conjuncts = match plain.0.op() {
            Op::Truth(true) => &[],
            Op::And => plain.0.args(),
            _ => std::slice::from_ref(&plain.0),
        };
        let lines = conjuncts.iter().map(|part| Ok(format!("  {}\n", term(&Formula(part.clone()))?)));
        Ok(format!("(goals\n(goal\n{}  :precision precise :depth 1)\n)", lines.collect::<Result<String>>()?))
    })
}
