//! Two-valued formulas as a DAG, shared up to renaming.
//!
//! A *shape* is a formula over the local variables 0, 1, 2, ... A [`Prop`] applies a shape to an
//! increasing list of variables, so formulas that differ by an order-keeping renaming have one shape,
//! and one automaton. Bound variables come after the free ones of their shape.

use std::ops::Not;
use std::sync::Arc;

use super::atom::Atom;
use super::table::Table;
use crate::base::meter::Meter;
use crate::base::stack::deeper;
use crate::base::{HashMap, HashSet};
use crate::{Budget, Error, Limit, Result};

/// What a variable stands for. There will be no other variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A truth value: MONA's `var0`.
    Boolean,
    /// A natural number: MONA's `var1`.
    Position,
    /// A finite set of natural numbers: MONA's `var2`.
    Set,
}

/// A variable with its sort. Variables are ordered by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

impl Var {
    const LAST_INDEX: usize = (1 << 30) - 1;
    /// The position that the formula of a term speaks about. It comes after every other variable.
    pub(in crate::mso) const HOLE: Self = Self::new(Self::LAST_INDEX, Sort::Position);

    pub(in crate::mso) const fn new(index: usize, sort: Sort) -> Self {
        Self((index as u32) << 2 | sort as u32)
    }

    pub(in crate::mso) fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub(crate) fn sort(self) -> Sort {
        [Sort::Boolean, Sort::Position, Sort::Set, Sort::Set][self.0 as usize & 3]
    }
}

/// A shape, possibly negated, applied to variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Prop {
    shape: u32,
    list: u32,
    negated: bool,
}

impl Prop {
    pub(crate) const TRUE: Self = Self { shape: 0, list: 0, negated: false };
    pub(crate) const FALSE: Self = Self { shape: 0, list: 0, negated: true };

    pub(crate) fn constant(value: bool) -> Self {
        Self::FALSE.negated_if(value)
    }

    pub(in crate::mso) fn shape(self) -> usize {
        self.shape as usize
    }

    pub(in crate::mso) fn is_negated(self) -> bool {
        self.negated
    }

    pub(in crate::mso) fn negated_if(self, condition: bool) -> Self {
        Self { negated: self.negated != condition, ..self }
    }

    pub(in crate::mso) fn positive(self) -> Self {
        Self { negated: false, ..self }
    }
}

impl Not for Prop {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// What takes the place of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Replacement {
    Variable(Var),
    /// For a Boolean variable.
    Formula(Prop),
}

/// The operator at the top of a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::mso) enum Operator {
    True,
    /// With `swapped`, the atom's first argument is the later variable.
    Atom {
        atom: Atom,
        swapped: bool,
    },
    And,
    Iff,
    /// Binds the variables of its operands, which are conjoined, that the shape does not list.
    Exists,
    /// The prefixes of the operand's words.
    Prefix,
    /// The accepting, or else the defined, words of a table. Each operand mentions one of its variables.
    Import {
        table: u32,
        accepting: bool,
    },
}

#[derive(Clone)]
pub(in crate::mso) struct Shape {
    pub operator: Operator,
    pub operands: Arc<[Prop]>,
    /// The list of its free local variables.
    locals: u32,
    /// Its size as a tree.
    pub weight: u32,
    /// Whether it depends on how an assignment is spelt as a word. Such a shape is never rewritten.
    pub raw: bool,
}

/// The store of shapes.
///
/// Its constructors cannot fail. After a limit is reached they return arbitrary formulas at once,
/// and [`check`](Self::check) gives the error.
#[derive(Clone)]
pub(crate) struct Dag {
    shapes: Vec<Shape>,
    shape_ids: HashMap<(Operator, Arc<[Prop]>, u32), u32>,
    lists: Vec<Arc<[Var]>>,
    list_ids: HashMap<Arc<[Var]>, u32>,
    pub(in crate::mso) tables: Vec<Arc<Table>>,
    pub(in crate::mso) substituted: HashMap<(usize, Vec<Replacement>), Prop>,
    pub(in crate::mso) quantified: HashMap<(Prop, Vec<Var>), Prop>,
    merged: HashMap<(Prop, Prop), Prop>,
    variables: usize,
    literal: bool,
    meter: Meter,
    bytes: usize,
    failure: Option<Error>,
}

impl Dag {
    pub(crate) fn new(budget: Budget) -> Self {
        let empty: Arc<[Var]> = Arc::new([]);
        Self {
            shapes: vec![Shape { operator: Operator::True, operands: Arc::new([]), locals: 0, weight: 0, raw: false }],
            shape_ids: HashMap::default(),
            lists: vec![empty.clone()],
            list_ids: [(empty, 0)].into_iter().collect(),
            tables: Vec::new(),
            substituted: HashMap::default(),
            quantified: HashMap::default(),
            merged: HashMap::default(),
            variables: 0,
            literal: false,
            meter: Meter::new(budget),
            bytes: 0,
            failure: None,
        }
    }

    /// Fails if a limit was reached while formulas were built.
    pub(crate) fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub(crate) fn set_budget(&mut self, budget: Budget) {
        self.meter = Meter::new(budget);
    }

    pub(crate) fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    /// Counts work, and looks at the budget now and then.
    pub(crate) fn spend(&mut self, work: usize) {
        if self.meter.count(work) && self.failure.is_none() {
            if let Err(error) = self.meter.check(self.bytes) {
                self.fail(error);
            }
            if self.shapes.len().max(self.lists.len()).max(self.variables) > Var::LAST_INDEX / 2 {
                self.fail(Error::reached(Limit::Capacity, "the formula has more than 2^29 parts or variables"));
            }
        }
    }

    /// Runs one recursive step of a pass.
    pub(in crate::mso) fn recurse(&mut self, step: impl FnOnce(&mut Self) -> Prop) -> Prop {
        self.spend(1);
        if self.failure.is_some() {
            return Prop::TRUE;
        }
        deeper(|| step(self))
    }

    /// A variable that comes after all earlier ones.
    pub(crate) fn fresh(&mut self, sort: Sort) -> Var {
        self.spend(1);
        self.variables = (self.variables + 1).min(Var::LAST_INDEX);
        Var::new(self.variables - 1, sort)
    }

    /// Whether some shape can tell a word from the same word with zeros appended.
    pub(in crate::mso) fn is_literal(&self) -> bool {
        self.literal
    }

    pub(in crate::mso) fn shape_count(&self) -> usize {
        self.shapes.len()
    }

    pub(in crate::mso) fn shape(&self, prop: Prop) -> &Shape {
        &self.shapes[prop.shape()]
    }

    /// The free variables, in order.
    pub(crate) fn vars(&self, prop: Prop) -> &Arc<[Var]> {
        &self.lists[prop.list as usize]
    }

    pub(in crate::mso) fn mentions(&self, prop: Prop, sorted: &[Var]) -> bool {
        self.vars(prop).iter().any(|var| sorted.binary_search(var).is_ok())
    }

    /// `prop` over the local variables of its shape.
    pub(in crate::mso) fn local(&self, prop: Prop) -> Prop {
        Prop { list: self.shape(prop).locals, ..prop }
    }

    pub(in crate::mso) fn is_conjunction(&self, prop: Prop) -> bool {
        !prop.negated && self.shape(prop).operator == Operator::And
    }

    fn list(&mut self, vars: &[Var]) -> u32 {
        self.spend(vars.len());
        if let Some(&id) = self.list_ids.get(vars) {
            return id;
        }
        let (id, list) = (self.lists.len() as u32, Arc::<[Var]>::from(vars));
        self.bytes += 80 + size_of_val(vars);
        self.lists.push(list.clone());
        self.list_ids.insert(list, id);
        id
    }

    /// Renames the free variables by a map that keeps their order.
    pub(in crate::mso) fn relabel(&mut self, prop: Prop, map: impl Fn(Var) -> Var) -> Prop {
        let vars: Vec<Var> = self.vars(prop).iter().map(|&var| map(var)).collect();
        debug_assert!(vars.is_sorted_by(|a, b| a.index() < b.index()));
        Prop { list: self.list(&vars), ..prop }
    }

    /// The operands of a shape that binds nothing, over the variables of `prop`.
    pub(in crate::mso) fn operands(&mut self, prop: Prop) -> Vec<Prop> {
        let (vars, operands) = (self.vars(prop).clone(), self.shape(prop).operands.clone());
        operands.iter().map(|&operand| self.relabel(operand, |local| vars[local.index()])).collect()
    }

    /// The free variables of all `props`, in order.
    pub(crate) fn vars_of_all(&self, props: &[Prop]) -> Vec<Var> {
        let mut vars: Vec<Var> = props.iter().flat_map(|&prop| self.vars(prop).iter().copied()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// Applies `operator` without any rewriting. The last `bound` variables of the operands are bound.
    pub(in crate::mso) fn make(&mut self, operator: Operator, operands: &[Prop], bound: usize) -> Prop {
        let vars = self.vars_of_all(operands);
        let local = |var: Var| Var::new(vars.partition_point(|&other| other < var), var.sort());
        let mut operands: Vec<Prop> = operands.iter().map(|&operand| self.relabel(operand, local)).collect();
        if !matches!(operator, Operator::Import { .. }) {
            operands.sort_unstable();
        }
        match vars.len().checked_sub(bound) {
            Some(free) if self.failure.is_none() => self.intern(operator, operands.into(), &vars[..free]),
            _ => Prop::TRUE,
        }
    }

    pub(in crate::mso) fn intern(&mut self, operator: Operator, operands: Arc<[Prop]>, vars: &[Var]) -> Prop {
        let locals: Vec<Var> = vars.iter().enumerate().map(|(index, var)| Var::new(index, var.sort())).collect();
        let locals = self.list(&locals);
        let shape = *self.shape_ids.entry((operator, operands.clone(), locals)).or_insert_with(|| {
            let below = || operands.iter().map(|operand| &self.shapes[operand.shape()]);
            let weight = below().fold(1u32, |sum, shape| sum.saturating_add(shape.weight));
            let raw = matches!(operator, Operator::Prefix | Operator::Import { .. }) || below().any(|shape| shape.raw);
            self.literal |= raw || matches!(operator, Operator::Atom { atom: Atom::Mention, .. });
            self.bytes += 200 + size_of_val(&*operands);
            self.shapes.push(Shape { operator, operands, locals, weight, raw });
            self.shapes.len() as u32 - 1
        });
        Prop { shape, list: self.list(vars), negated: false }
    }

    /// The conjunction, without repeated or constant operands. Operands that are conjunctions stay whole.
    pub(crate) fn and(&mut self, operands: impl IntoIterator<Item = Prop>) -> Prop {
        let mut operands: Vec<Prop> = operands.into_iter().filter(|&operand| operand != Prop::TRUE).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => Prop::TRUE,
            [Prop::FALSE, ..] => Prop::FALSE,
            [only] => only,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Prop::FALSE,
            _ => self.make(Operator::And, &operands, 0),
        }
    }

    pub(crate) fn or(&mut self, operands: impl IntoIterator<Item = Prop>) -> Prop {
        !self.and(operands.into_iter().map(Prop::not))
    }

    pub(crate) fn iff(&mut self, left: Prop, right: Prop) -> Prop {
        let differ = left.negated != right.negated;
        let same = match (left.positive(), right.positive()) {
            (left, right) if left == right => Prop::TRUE,
            (Prop::TRUE, other) | (other, Prop::TRUE) => other,
            (left, right) => self.make(Operator::Iff, &[left, right], 0),
        };
        same.negated_if(differ)
    }

    /// The distinct conjuncts of `prop`. Only conjunctions that satisfy `open` are taken apart.
    pub(in crate::mso) fn conjuncts_where(&mut self, prop: Prop, open: impl Fn(&Self, Prop) -> bool) -> Vec<Prop> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![prop], HashSet::default());
        while let Some(next) = pending.pop() {
            if self.failure.is_some() {
                break;
            } else if self.is_conjunction(next) && open(self, next) {
                pending.extend(self.operands(next).into_iter().rev().filter(|&operand| seen.insert(operand)));
            } else if next != Prop::TRUE {
                found.push(next);
            }
        }
        found
    }

    pub(in crate::mso) fn conjuncts(&mut self, prop: Prop) -> Vec<Prop> {
        self.conjuncts_where(prop, |_, _| true)
    }

    /// The conjunction as one flat list, so that conditions that are attached many times appear once.
    pub(crate) fn merge(&mut self, left: Prop, right: Prop) -> Prop {
        let pair = (left.min(right), left.max(right));
        if pair.0 == Prop::TRUE || left == right {
            return pair.1;
        }
        if let Some(&known) = self.merged.get(&pair) {
            return known;
        }
        let merged = self.merge_all(&[left, right]);
        self.merged.insert(pair, merged);
        merged
    }

    pub(crate) fn merge_all(&mut self, props: &[Prop]) -> Prop {
        let parts: Vec<Prop> = props.iter().flat_map(|&prop| self.conjuncts(prop)).collect();
        self.and(parts)
    }

    /// The words of `table` that are accepted, or else defined, with `vars` on its tracks.
    pub(in crate::mso) fn import(&mut self, table: u32, accepting: bool, vars: &[Var]) -> Prop {
        let operands: Vec<Prop> = vars.iter().map(|&var| self.mention(var)).collect();
        self.make(Operator::Import { table, accepting }, &operands, 0)
    }
}

impl Dag {
    pub(crate) fn unary(&mut self, atom: Atom, var: Var) -> Prop {
        let atom = if atom == Atom::AtMost(0) { Atom::Is(0) } else { atom };
        self.intern(Operator::Atom { atom, swapped: false }, [].into(), &[var])
    }

    pub(in crate::mso) fn binary(&mut self, atom: Atom, first: Var, second: Var) -> Prop {
        let symmetric = matches!(atom, Atom::Offset(0) | Atom::SameSet);
        if first == second {
            return Prop::constant(symmetric || atom == Atom::Subset);
        }
        let operator = Operator::Atom { atom, swapped: first > second && !symmetric };
        self.intern(operator, [].into(), &[first.min(second), first.max(second)])
    }

    pub(crate) fn mention(&mut self, var: Var) -> Prop {
        self.unary(Atom::Mention, var)
    }

    pub(in crate::mso) fn atom_of(&self, prop: Prop) -> Option<Atom> {
        match self.shape(prop).operator {
            Operator::Atom { atom, .. } => Some(atom),
            _ => None,
        }
    }
}
