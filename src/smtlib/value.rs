//! Terms with their sorts.

use std::fmt;

use crate::presburger::syntax::Expr;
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

    pub(super) fn expr(&self) -> &Expr {
        let (Self::Int(Term(expr)) | Self::Bool(Formula(expr))) = self;
        expr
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
