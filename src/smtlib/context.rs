//! Sorts, values, and the stack of declarations and assertions.

use std::fmt;
use std::rc::Rc;

use super::operators::is_operator;
use super::tree::{Item, Tree};
use crate::base::HashMap;
use crate::base::names::unknown_name;
use crate::presburger::{Formula, Symbol, Term};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Int,
    Bool,
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Int(Term),
    Bool(Formula),
}

impl Value {
    /// A Boolean variable is the lowest bit of an integer one.
    pub(super) fn variable(symbol: impl Into<Symbol>, sort: Sort) -> Self {
        match sort {
            Sort::Int => Self::Int(Term::variable(symbol)),
            Sort::Bool => Self::Bool(Term::variable(symbol).remainder(2).equals(1)),
        }
    }

    pub(super) fn sort(&self) -> Sort {
        match self {
            Self::Int(_) => Sort::Int,
            Self::Bool(_) => Sort::Bool,
        }
    }

    pub(super) fn address(&self) -> usize {
        match self {
            Self::Int(term) => term.0.address(),
            Self::Bool(formula) => formula.0.address(),
        }
    }

    pub(super) fn of_sort(self, sort: Sort) -> Result<Self> {
        if self.sort() == sort { Ok(self) } else { Err(mismatch(sort, self.sort())) }
    }

    pub(super) fn into_term(self) -> Result<Term> {
        if let Self::Int(term) = self { Ok(term) } else { Err(mismatch(Sort::Int, Sort::Bool)) }
    }

    pub(super) fn into_formula(self) -> Result<Formula> {
        if let Self::Bool(formula) = self { Ok(formula) } else { Err(mismatch(Sort::Bool, Sort::Int)) }
    }
}

fn mismatch(wanted: Sort, found: Sort) -> Error {
    Error::invalid(format!("expected a term of sort {wanted}, but found one of sort {found}"))
}

/// A `define-fun` with parameters. Its body is read anew for each use, so it may multiply by a parameter
/// that is given a constant.
#[derive(Debug)]
pub(super) struct Function {
    pub(super) parameters: Vec<(String, Sort)>,
    pub(super) tree: Rc<Tree>,
    pub(super) body: Item,
    pub(super) sort: Sort,
}

#[derive(Debug)]
pub(super) enum Meaning {
    Constant(Value),
    Defined(Value),
    /// By a `:named` annotation.
    Label(Value),
    Function(Rc<Function>),
}

#[derive(Debug)]
pub(super) struct Assertion {
    pub(super) formula: Formula,
    pub(super) text: String,
    pub(super) label: Option<String>,
}

#[derive(Debug)]
pub(super) struct Objective {
    pub(super) term: Term,
    pub(super) text: String,
    pub(super) maximize: bool,
}

/// What a `pop` goes back to. `repeats` levels were pushed at once.
#[derive(Debug)]
struct Level {
    repeats: u64,
    names: usize,
    sorts: usize,
    assertions: usize,
    objectives: usize,
    refusal: Option<Error>,
}

#[derive(Debug, Default)]
pub(super) struct Context {
    meanings: HashMap<String, Meaning>,
    names: Vec<String>,
    sorts: Vec<(String, Sort)>,
    pub(super) assertions: Vec<Assertion>,
    pub(super) objectives: Vec<Objective>,
    /// Why something is missing from the assertions. While it is, they can be refuted but not satisfied.
    pub(super) refusal: Option<Error>,
    levels: Vec<Level>,
}

impl Context {
    pub(super) fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    /// All names with their meanings, oldest first.
    pub(super) fn meanings(&self) -> impl Iterator<Item = (&str, &Meaning)> {
        self.names.iter().map(|name| (name.as_str(), &self.meanings[name]))
    }

    pub(super) fn constants(&self) -> impl Iterator<Item = (&str, Sort)> {
        self.meanings().filter_map(|(name, meaning)| {
            if let Meaning::Constant(value) = meaning { Some((name, value.sort())) } else { None }
        })
    }

    pub(super) fn check_new(&self, name: &str) -> Result<()> {
        match self.meanings.contains_key(name) || is_operator(name) {
            true => Err(Error::invalid(format!("`{name}` is already defined"))),
            false => Ok(()),
        }
    }

    pub(super) fn define(&mut self, name: &str, meaning: Meaning) -> Result<()> {
        self.check_new(name)?;
        self.meanings.insert(name.to_owned(), meaning);
        self.names.push(name.to_owned());
        Ok(())
    }

    pub(super) fn define_sort(&mut self, name: &str, sort: Sort) -> Result<()> {
        if self.known_sorts().any(|(known, _)| known == name) {
            return Err(Error::invalid(format!("sort `{name}` is already defined")));
        }
        self.sorts.push((name.to_owned(), sort));
        Ok(())
    }

    fn known_sorts(&self) -> impl Iterator<Item = (&str, Sort)> {
        [("Int", Sort::Int), ("Bool", Sort::Bool)]
            .into_iter()
            .chain(self.sorts.iter().map(|(name, sort)| (name.as_str(), *sort)))
    }

    pub(super) fn sort(&self, tree: &Tree, item: Item) -> Result<Sort> {
        let name = tree.as_symbol(item).unwrap_or(tree.text(item));
        self.known_sorts().find(|&(known, _)| known == name).map(|(_, sort)| sort).ok_or_else(|| {
            let message = unknown_name("sort", name, self.known_sorts().map(|(known, _)| known));
            match message.ends_with('?') {
                true => tree.error(item, message),
                false => tree.unsupported(item, format!("sort `{name}` is not supported; only Int and Bool are")),
            }
        })
    }

    pub(super) fn conjunction(&self) -> Formula {
        Formula::all(self.assertions.iter().map(|assertion| assertion.formula.clone()))
    }

    pub(super) fn depth(&self) -> u64 {
        self.levels.iter().fold(0, |depth, level| depth.saturating_add(level.repeats))
    }

    pub(super) fn push(&mut self, repeats: u64) {
        let (names, sorts, assertions, objectives) =
            (self.names.len(), self.sorts.len(), self.assertions.len(), self.objectives.len());
        self.levels.push(Level { repeats, names, sorts, assertions, objectives, refusal: self.refusal.clone() });
    }

    pub(super) fn pop(&mut self, mut count: u64, keep_names: bool) -> Result<()> {
        if count > self.depth() {
            return Err(Error::invalid(format!("cannot pop {count} levels: {} are open", self.depth())));
        }
        while let Some(mut level) = self.levels.pop_if(|_| count > 0) {
            if !keep_names {
                self.names.drain(level.names.min(self.names.len())..).for_each(|name| _ = self.meanings.remove(&name));
                self.sorts.truncate(level.sorts);
            }
            self.assertions.truncate(level.assertions);
            self.objectives.truncate(level.objectives);
            self.refusal.clone_from(&level.refusal);
            let popped = count.min(level.repeats);
            (count, level.repeats) = (count - popped, level.repeats - popped);
            self.levels.extend((level.repeats > 0).then_some(level));
        }
        Ok(())
    }

    pub(super) fn reset(&mut self, keep_names: bool) {
        let old = std::mem::take(self);
        if keep_names {
            (self.meanings, self.names, self.sorts) = (old.meanings, old.names, old.sorts);
        }
    }
}
