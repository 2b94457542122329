//! A program after parsing: names are resolved, constants are folded and every term has its sort.

use std::sync::Arc;

use crate::Error;
use crate::mso::Sort;
use crate::mso::formula::table::Table;

/// An index into [`Syntax::expressions`].
pub(super) type ExprId = usize;
/// An index into [`Syntax::variables`]. Each global, parameter and bound variable has its own.
pub(super) type VariableId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Less,
    Equal,
    In,
    Subset,
    SameSet,
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Variable(VariableId),
    /// A constant out of range, or a missing import. As in MONA, that is no error in a predicate that is never called.
    Fault(Error),

    True,
    Not(ExprId),
    And(ExprId, ExprId),
    Iff(ExprId, ExprId),
    Relation(Relation, ExprId, ExprId),
    Empty(ExprId),
    Exists(Vec<VariableId>, ExprId),
    Let(Vec<(VariableId, ExprId)>, ExprId),
    Call(usize, Vec<ExprId>),
    Restrict(ExprId),
    Prefix(ExprId),
    Import(Arc<Table>, Vec<VariableId>),
    Export(String, ExprId),

    Constant(u32),
    /// A position or a set, plus a constant.
    Add(ExprId, i32),
    AddModulo(ExprId, i32, ExprId),
    Extreme {
        set: ExprId,
        greatest: bool,
    },

    /// Positions, each with the end of its range if it starts one.
    Elements(Vec<(ExprId, Option<ExprId>)>),
    Union(ExprId, ExprId),
    Intersection(ExprId, ExprId),
    Difference(ExprId, ExprId),
}

#[derive(Debug)]
pub(super) struct Variable {
    pub name: String,
    pub sort: Sort,
    pub restriction: Option<ExprId>,
}

#[derive(Debug)]
pub(super) struct Predicate {
    pub parameters: Vec<VariableId>,
    pub body: ExprId,
    pub is_macro: bool,
    /// Whether it reaches `prefix`, `import` or `export`.
    pub sees_words: bool,
}

#[derive(Debug, Default)]
pub(super) struct Syntax {
    pub expressions: Vec<Expr>,
    pub variables: Vec<Variable>,
    pub predicates: Vec<Predicate>,
    pub globals: Vec<VariableId>,
    /// The parameter and the formula of `defaultwhere1`, then of `defaultwhere2`.
    pub defaults: [Option<(VariableId, ExprId)>; 2],
    /// The variable of `allpos` or `lastpos`.
    pub tied: Option<VariableId>,
    pub formulas: Vec<ExprId>,
    pub assertions: Vec<ExprId>,
    pub executed: Vec<ExprId>,
    pub verified: Vec<(String, ExprId)>,
    /// How often `prefix`, `import` or `export` is reached. They see the words that spell an assignment.
    pub word_operators: usize,
}
