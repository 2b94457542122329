//! The commands that solve, and those that ask about the solutions.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;

use super::context::{Meaning, Sort, Value};
use super::tree::{Item, Tree};
use super::{Response, Session, response};
use crate::base::names::unknown_name;
use crate::presburger::{Extremum, Formula, Model, Set, Space, Symbol, Term};
use crate::{Error, Limit, Result};

/// The outcome of the last `check-sat`, while the assertions stay as they were.
#[derive(Debug, Default)]
pub(super) enum Verdict {
    #[default]
    None,
    /// With the optimum of each objective.
    Sat(Model, Vec<Extremum>),
    /// With the assumptions and their texts.
    Unsat(Vec<(String, Formula)>),
    Unknown(Error),
}

impl Session {
    /// The set of all models, over the declared constants in their order. A Boolean is 0 or 1.
    ///
    /// Fails on the budget, and while a refused assertion would be in scope.
    pub fn models(&self) -> Result<Set> {
        self.projected_models(&Vec::from_iter(self.context.constants()))
    }

    pub(super) fn check_sat(&mut self, assumptions: Vec<(String, Formula)>) -> Result<Response> {
        self.verdict = Verdict::None;
        let formula = self.context.conjunction() & Formula::all(assumptions.iter().map(|(_, it)| it.clone()));
        let (verdict, response) = match self.optimal_model(formula) {
            Ok(Some((model, optima))) => (Verdict::Sat(model, optima), Response::Sat),
            Ok(None) => (Verdict::Unsat(assumptions), Response::Unsat),
            Err(error) if error.kind() == crate::ErrorKind::Internal => return Err(error),
            Err(reason) => (Verdict::Unknown(reason.clone()), Response::Unknown(reason)),
        };
        self.verdict = verdict;
        Ok(response)
    }

    /// Earlier objectives count more. One that is unbounded does not constrain the later ones.
    fn optimal_model(&self, mut formula: Formula) -> Result<Option<(Model, Vec<Extremum>)>> {
        let Some(mut model) = self.solver.solve(&formula)? else { return Ok(None) };
        self.expect_complete()?;
        let mut optima = Vec::new();
        for objective in &self.context.objectives {
            let term = &objective.term;
            let optimum = if objective.maximize {
                self.solver.greatest(&formula, term)
            } else {
                self.solver.least(&formula, term)
            }?;
            if let Extremum::Value(value) = &optimum {
                formula = formula & term.equals(value.clone());
                model = self.solver.solve(&formula)?.ok_or_else(|| Error::internal("an optimum has no model"))?;
            }
            optima.push(optimum);
        }
        Ok(Some((model, optima)))
    }

    fn expect_complete(&self) -> Result<()> {
        self.context.refusal.clone().map_or(Ok(()), Err)
    }

    fn satisfied(&self) -> Result<(&Model, &[Extremum])> {
        match &self.verdict {
            Verdict::Sat(model, optima) => Ok((model, optima)),
            _ => Err(Error::invalid("there is no model: this command must follow a `check-sat` that answered `sat`")),
        }
    }

    pub(super) fn model(&self) -> Result<String> {
        let model = self.satisfied()?.0;
        let definitions = self.context.constants().map(|(name, sort)| {
            let value = model.get(name).cloned().unwrap_or_default();
            let value = if sort == Sort::Bool { value.is_odd().into() } else { value };
            format!("(define-fun {} () {sort} {})", response::symbol(name), response::value(sort, &value))
        });
        Ok(response::block("", definitions))
    }

    pub(super) fn evaluate(&mut self, tree: &Rc<Tree>, item: Item) -> Result<String> {
        let value = self.value(tree, item)?;
        self.in_model(&value)
    }

    fn in_model(&self, value: &Value) -> Result<String> {
        let (Value::Int(Term(expr)) | Value::Bool(Formula(expr))) = value;
        Ok(response::value(value.sort(), &self.solver.value(expr, self.satisfied()?.0)?))
    }

    pub(super) fn assignment(&self) -> Result<String> {
        self.satisfied()?;
        let pairs = self.context.meanings().filter_map(|(name, meaning)| match meaning {
            Meaning::Label(value @ Value::Bool(_)) => {
                Some(self.in_model(value).map(|truth| format!("({} {truth})", response::symbol(name))))
            }
            _ => None,
        });
        Ok(response::list(pairs.collect::<Result<Vec<_>>>()?))
    }

    pub(super) fn objectives(&self) -> Result<String> {
        let lines = self.context.objectives.iter().zip(self.satisfied()?.1).map(|(objective, optimum)| match optimum {
            Extremum::Value(value) => format!("({} {})", objective.text, response::value(Sort::Int, value)),
            _ => format!("({} {})", objective.text, if objective.maximize { "oo" } else { "(- oo)" }),
        });
        Ok(response::block("objectives", lines))
    }

    /// A minimal set of the named assertions, or else of the assumptions, that is unsatisfiable with the rest.
    pub(super) fn core(&self, of_assertions: bool) -> Result<String> {
        let Verdict::Unsat(assumptions) = &self.verdict else {
            return Err(Error::invalid(
                "there is no core: this command must follow a `check-sat` that answered `unsat`",
            ));
        };
        let assertions =
            self.context.assertions.iter().map(|it| (it.label.as_ref().filter(|_| of_assertions), &it.formula));
        let assumptions = assumptions.iter().map(|(text, formula)| ((!of_assertions).then_some(text), formula));
        let mut kept: Vec<_> = assertions.chain(assumptions).collect();
        for at in (0..kept.len()).rev() {
            let others =
                kept.iter().enumerate().filter(|&(other, _)| other != at).map(|(_, &(_, formula))| formula.clone());
            if kept[at].0.is_some() && self.solver.solve(&Formula::all(others))?.is_none() {
                kept.remove(at);
            }
        }
        Ok(response::list(kept.into_iter().filter_map(|(name, _)| name.cloned())))
    }

    pub(super) fn reason_unknown(&self) -> Result<String> {
        let Verdict::Unknown(reason) = &self.verdict else {
            return Err(Error::invalid("the last `check-sat` did not answer `unknown`"));
        };
        Ok(match reason.limit() {
            Some(Limit::Memory) => "memout",
            Some(Limit::Time) => "timeout",
            Some(Limit::Cancelled) => "interrupted",
            _ => "incomplete",
        }
        .to_owned())
    }

    /// Compares the two sets' handles. The assertions play no part.
    pub(super) fn check_equivalent(&self, [left, right]: &[Formula; 2]) -> Result<String> {
        let space = Space::integers(&self.manager, self.context.constants().map(|(name, _)| name))?;
        Ok(if space.set(left)? == space.set(right)? { "equivalent" } else { "different" }.to_owned())
    }

    pub(super) fn count_models(&self, tree: &Tree, names: Option<Item>) -> Result<String> {
        let count = self.projected_models(&self.chosen(tree, names)?)?.count()?;
        Ok(count.map_or_else(|| "infinite".to_owned(), |count| count.to_string()))
    }

    pub(super) fn list_models(&self, tree: &Tree, most: u64, names: Option<Item>) -> Result<String> {
        let (constants, budget) = (self.chosen(tree, names)?, self.manager.budget());
        let pair = |(&(name, sort), value): (&(&str, Sort), &BigInt)| {
            format!("({} {})", response::symbol(name), response::value(sort, value))
        };
        let (mut lines, mut bytes) = (Vec::new(), 0);
        for (_, model) in (0..most).zip(self.projected_models(&constants)?.models()?) {
            let line = response::list(constants.iter().zip(&model?).map(pair));
            bytes += 3 * line.len() + 64;
            budget.check(bytes)?;
            lines.push(line);
        }
        Ok(response::block("", lines))
    }

    /// The constants in a list, or else all.
    fn chosen(&self, tree: &Tree, names: Option<Item>) -> Result<Vec<(&str, Sort)>> {
        let Some(names) = names else { return Ok(self.context.constants().collect()) };
        let constant = |&item: &Item| {
            let name = tree.symbol(item)?;
            let unknown = || tree.error(item, unknown_name("constant", name, self.context.constants().map(|it| it.0)));
            self.context.constants().find(|it| it.0 == name).ok_or_else(unknown)
        };
        tree.list(names)?.iter().map(constant).collect()
    }

    fn projected_models(&self, constants: &[(&str, Sort)]) -> Result<Set> {
        self.expect_complete()?;
        let space = Space::integers(&self.manager, constants.iter().map(|&(name, _)| name))?;
        let flags = constants.iter().filter(|&&(_, sort)| sort == Sort::Bool).map(|&(name, _)| Term::variable(name));
        let formula = self.context.conjunction();
        let hidden = formula.free_symbols().into_iter().filter(|symbol: &Symbol| space.find(symbol).is_none());
        space.set(
            &(Formula::exists(hidden, formula) & Formula::all(flags.map(|flag| flag.at_least(0) & flag.at_most(1)))),
        )
    }
}
