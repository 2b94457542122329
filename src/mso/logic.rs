//! Formulas and terms as Rust values.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::{Arc, Mutex, MutexGuard};

use super::answering::answer::{Binding, Compiled, Model, Signature, Verdict};
use super::answering::question::Question;
use super::formula::atom::Atom;
use super::formula::dag::{Dag, Prop, Sort, Var};
use super::formula::frame::Tie;
use super::rewriting::terms::{MAX_CONSTANT, PositionTerm, SetTerm};
use super::rewriting::value::Value;
use crate::base::unpoisoned;
use crate::{Budget, Error, ErrorKind, Limit, Manager, Result};

/// Declares variables, and holds the formulas over them. A clone is another reference to the same logic.
///
/// Building a formula builds no automaton, and cannot fail. If terms of two logics meet, or a constant
/// is above 2^31 - 1, the logic remembers that, and every later [`decide`](Formula::decide) and
/// [`compile`](Formula::compile) fails.
#[derive(Clone)]
pub struct Logic(Arc<Mutex<State>>);

struct State {
    /// A question works on a snapshot, so the lock is never held while a manager is used.
    dag: Arc<Dag>,
    signature: Signature,
    /// In M2L, the length of the string.
    end: Option<Var>,
    /// The restrictions of the free variables.
    conditions: Vec<Prop>,
}

/// A term or formula, with the condition under which it is defined.
#[derive(Clone, Debug)]
struct Owned<T> {
    logic: Logic,
    term: T,
    defined: Prop,
}

/// A formula. It is true, false or don't-care, and don't-care spreads through every connective.
///
/// `&`, `|` and `!` work on formulas and on references to them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Formula(Owned<Prop>);

/// A term for a position, which is a natural number.
#[derive(Clone, Debug)]
#[must_use]
pub struct Position(Owned<PositionTerm>);

/// A term for a finite set of positions.
#[derive(Clone, Debug)]
#[must_use]
pub struct Set(Owned<SetTerm>);

impl Logic {
    /// WS1S: variables range over all natural numbers, and all finite sets of them.
    pub fn ws1s() -> Self {
        Self::over(Dag::new(Budget::unlimited()), Signature::default())
    }

    /// M2L on strings: variables range over the positions of one string, which may have any length.
    ///
    /// As in MONA, terms may point past the end, and a formula that uses a position variable is
    /// don't-care on the empty string.
    pub fn m2l_str() -> Self {
        let logic = Self::ws1s();
        let (end, _) = logic.declare("$", Sort::Position);
        logic.state().signature.frame.tie = Some((end, Tie::AllPositions));
        logic.state().end = Some(end);
        logic
    }

    pub(crate) fn over(dag: Dag, signature: Signature) -> Self {
        Self(Arc::new(Mutex::new(State { dag: Arc::new(dag), signature, end: None, conditions: Vec::new() })))
    }

    pub(crate) fn formula(&self, value: Value) -> Formula {
        Formula(self.own(value.holds, value.defined))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        unpoisoned(&self.0)
    }

    fn own<T>(&self, term: T, defined: Prop) -> Owned<T> {
        Owned { logic: self.clone(), term, defined }
    }

    fn with<T>(&self, build: impl FnOnce(&mut Dag) -> T) -> T {
        build(Arc::make_mut(&mut self.state().dag))
    }

    /// A new variable, with the condition that it lies in the string.
    fn fresh(&self, sort: Sort) -> (Var, Prop) {
        let State { dag, end, .. } = &mut *self.state();
        let dag = Arc::make_mut(dag);
        let var = dag.fresh(sort);
        let inside = match (end.map(|end| dag.below(end)), sort) {
            (Some(all), Sort::Position) => dag.member(PositionTerm::variable(var), all),
            (Some(all), Sort::Set) => dag.subset(SetTerm::Variable(var), all),
            _ => Prop::TRUE,
        };
        (var, inside)
    }

    fn declare(&self, name: &str, sort: Sort) -> (Var, Prop) {
        let (var, inside) = self.fresh(sort);
        let mut state = self.state();
        // Another thread may have declared a later variable meanwhile.
        let at = state.signature.frame.vars.partition_point(|&other| other < var);
        state.signature.frame.vars.insert(at, var);
        state.signature.names.insert(at, name.to_owned());
        state.conditions.push(inside);
        (var, Prop::TRUE)
    }

    fn boolean_variable(&self, (var, defined): (Var, Prop)) -> Formula {
        Formula(self.own(self.with(|dag| dag.unary(Atom::Boolean, var)), defined))
    }

    fn position_variable(&self, (var, defined): (Var, Prop)) -> Position {
        Position(self.own(PositionTerm::variable(var), defined))
    }

    fn set_variable(&self, (var, defined): (Var, Prop)) -> Set {
        Set(self.own(SetTerm::Variable(var), defined))
    }

    /// Declares a free Boolean variable.
    pub fn boolean(&self, name: &str) -> Formula {
        self.boolean_variable(self.declare(name, Sort::Boolean))
    }

    /// Declares a free position variable.
    pub fn position(&self, name: &str) -> Position {
        self.position_variable(self.declare(name, Sort::Position))
    }

    /// Declares a free set variable.
    pub fn set(&self, name: &str) -> Set {
        self.set_variable(self.declare(name, Sort::Set))
    }

    /// `true` or `false`.
    pub fn constant(&self, value: bool) -> Formula {
        self.formula(Prop::constant(value).into())
    }

    /// A fixed position. An automaton that mentions it has about that many states.
    pub fn number(&self, value: u32) -> Position {
        Position(self.own(PositionTerm::constant(0), Prop::TRUE)).plus(value)
    }

    /// The empty set.
    pub fn empty_set(&self) -> Set {
        Set(self.own(SetTerm::Such(Prop::FALSE), Prop::TRUE))
    }

    /// The positions of the string in M2L, and `None` in WS1S.
    pub fn all_positions(&self) -> Option<Set> {
        let end = self.state().end?;
        Some(Set(self.own(self.with(|dag| dag.below(end)), Prop::TRUE)))
    }

    /// The conjunction of any number of formulas. The compiler chooses the order of their products.
    pub fn all(&self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        let values: Vec<Value> = formulas.into_iter().map(|formula| self.value_of(&formula)).collect();
        self.formula(self.with(|dag| Value::all(dag, &values)))
    }

    /// The disjunction of any number of formulas.
    pub fn any(&self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        !self.all(formulas.into_iter().map(Not::not))
    }

    /// Whether `other` is of this logic. If not, that is remembered as an error.
    fn admits<T>(&self, other: &Owned<T>) -> bool {
        let same = Arc::ptr_eq(&self.0, &other.logic.0);
        if !same {
            self.with(|dag| dag.fail(Error::new(ErrorKind::ForeignHandle, "a term belongs to another logic")));
        }
        same
    }

    fn value_of(&self, formula: &Formula) -> Value {
        if self.admits(&formula.0) {
            Value { holds: formula.0.term, defined: formula.0.defined }
        } else {
            Prop::TRUE.into()
        }
    }

    fn exists<T>(&self, sort: Sort, wrap: fn(&Self, (Var, Prop)) -> T, body: impl FnOnce(&T) -> Formula) -> Formula {
        let (var, inside) = self.fresh(sort);
        let body = self.value_of(&body(&wrap(self, (var, inside))));
        self.formula(self.with(|dag| body.exists(dag, &[var])))
    }

    /// True if some truth value makes `body` true; else false if some makes it false; else don't-care.
    pub fn exists_boolean(&self, body: impl FnOnce(&Formula) -> Formula) -> Formula {
        self.exists(Sort::Boolean, Self::boolean_variable, body)
    }

    /// As [`exists_boolean`](Self::exists_boolean), for a position.
    pub fn exists_position(&self, body: impl FnOnce(&Position) -> Formula) -> Formula {
        self.exists(Sort::Position, Self::position_variable, body)
    }

    /// As [`exists_boolean`](Self::exists_boolean), for a set.
    pub fn exists_set(&self, body: impl FnOnce(&Set) -> Formula) -> Formula {
        self.exists(Sort::Set, Self::set_variable, body)
    }

    /// False if some truth value makes `body` false; else true if some makes it true; else don't-care.
    pub fn forall_boolean(&self, body: impl FnOnce(&Formula) -> Formula) -> Formula {
        !self.exists_boolean(|variable| !body(variable))
    }

    /// As [`forall_boolean`](Self::forall_boolean), for a position.
    pub fn forall_position(&self, body: impl FnOnce(&Position) -> Formula) -> Formula {
        !self.exists_position(|variable| !body(variable))
    }

    /// As [`forall_boolean`](Self::forall_boolean), for a set.
    pub fn forall_set(&self, body: impl FnOnce(&Set) -> Formula) -> Formula {
        !self.exists_set(|variable| !body(variable))
    }
}

impl fmt::Debug for Logic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Logic").field(&self.state().signature.names).finish()
    }
}

impl<T: Copy> Owned<T> {
    fn map<R>(&self, build: impl FnOnce(&mut Dag, T) -> R) -> Owned<R> {
        self.logic.own(self.logic.with(|dag| build(dag, self.term)), self.defined)
    }

    /// A foreign `other` gives way to `harmless`.
    fn zip<U: Copy, R>(&self, other: &Owned<U>, harmless: U, build: impl FnOnce(&mut Dag, T, U) -> R) -> Owned<R> {
        let (term, defined) =
            if self.logic.admits(other) { (other.term, other.defined) } else { (harmless, Prop::TRUE) };
        self.logic.with(|dag| self.logic.own(build(dag, self.term, term), dag.merge(self.defined, defined)))
    }

    fn with_position<R>(&self, other: &Position, build: impl FnOnce(&mut Dag, T, PositionTerm) -> R) -> Owned<R> {
        self.zip(&other.0, PositionTerm::constant(0), build)
    }

    fn with_set<R>(&self, other: &Set, build: impl FnOnce(&mut Dag, T, SetTerm) -> R) -> Owned<R> {
        self.zip(&other.0, SetTerm::Such(Prop::FALSE), build)
    }

    fn offset(&self, by: u32) -> i32 {
        i32::try_from(by).unwrap_or_else(|_| {
            let error = Error::reached(Limit::Capacity, format!("the constant {by} is above {MAX_CONSTANT}"));
            self.logic.with(|dag| dag.fail(error));
            0
        })
    }

    fn identify(&self, var: Option<Var>) -> Option<(Arc<()>, Var)> {
        Some((self.logic.state().signature.identity.clone(), var?))
    }
}

impl Formula {
    /// Both.
    pub fn and(&self, other: &Self) -> Self {
        Self(self.0.zip(&other.0, Prop::TRUE, |dag, left, right| dag.and([left, right])))
    }

    /// Either or both.
    pub fn or(&self, other: &Self) -> Self {
        !(!self).and(&!other)
    }

    /// If `self`, then `other`.
    pub fn implies(&self, other: &Self) -> Self {
        (!self).or(other)
    }

    /// Both or neither.
    pub fn iff(&self, other: &Self) -> Self {
        Self(self.0.zip(&other.0, Prop::TRUE, Dag::iff))
    }

    /// The negation. Don't-care stays don't-care.
    pub fn complement(&self) -> Self {
        Self(self.0.map(|_, holds| !holds))
    }

    /// Don't-care where this is false. Conjoin it to leave assignments out of a verdict.
    pub fn restrict(&self) -> Self {
        let (logic, value) = (&self.0.logic, self.0.logic.value_of(self));
        logic.formula(logic.with(|dag| value.restrict(dag)))
    }

    /// Finds a least example and a least counter-example, and builds only the automata that this needs.
    ///
    /// Each alternation of quantifiers can cost an exponential. Fails on the budget of `manager`,
    /// if a bound variable has left its closure, or as [`Logic`] says.
    pub fn decide(&self, manager: &Manager) -> Result<Verdict> {
        let (dag, signature, question) = self.snapshot(Question::new);
        Ok(signature.verdict(&signature.frame.decide(&dag, question, manager)?))
    }

    /// Builds the automata of the whole formula. Costs and fails as [`decide`](Self::decide) does.
    pub fn compile(&self, manager: &Manager) -> Result<Compiled> {
        let (dag, signature, value) = self.snapshot(|_, value| value);
        let automata = signature.frame.compile(&dag, value, manager)?;
        Ok(Compiled::new(signature, automata))
    }

    /// As [`compile`](Self::compile), over other free variables.
    pub(crate) fn compile_over(&self, signature: &Signature, manager: &Manager) -> Result<Compiled> {
        let (dag, _, value) = self.snapshot(|_, value| value);
        Ok(Compiled::new(signature.clone(), signature.frame.compile(&dag, value, manager)?))
    }

    /// The logic as it is now, and what `prepare` makes of this formula under the free variables' restrictions.
    fn snapshot<T>(&self, prepare: impl FnOnce(&mut Dag, Value) -> T) -> (Arc<Dag>, Signature, T) {
        let value = self.0.logic.value_of(self);
        let State { dag: shared, signature, conditions, .. } = &mut *self.0.logic.state();
        let dag = Arc::make_mut(shared);
        let condition = dag.merge_all(conditions);
        let value = value.provided(dag, condition);
        let prepared = prepare(dag, value);
        (shared.clone(), signature.clone(), prepared)
    }

    pub(super) fn as_variable(&self) -> Option<(Arc<()>, Var)> {
        let holds = self.0.term;
        let is_variable = |dag: &Dag| dag.atom_of(holds) == Some(Atom::Boolean) && !holds.is_negated();
        self.0.identify(self.0.logic.with(|dag| is_variable(dag).then(|| dag.vars(holds)[0])))
    }
}

macro_rules! operators {
    ($($operand:ty),*) => {$(
        impl Not for $operand {
            type Output = Formula;

            fn not(self) -> Formula {
                self.complement()
            }
        }

        impl<T: std::borrow::Borrow<Formula>> BitAnd<T> for $operand {
            type Output = Formula;

            fn bitand(self, other: T) -> Formula {
                self.and(other.borrow())
            }
        }

        impl<T: std::borrow::Borrow<Formula>> BitOr<T> for $operand {
            type Output = Formula;

            fn bitor(self, other: T) -> Formula {
                self.or(other.borrow())
            }
        }
    )*};
}

operators!(Formula, &Formula);

impl Position {
    /// The position `by` further on.
    pub fn plus(&self, by: u32) -> Self {
        let by = self.0.offset(by);
        Self(self.0.map(|dag, term| dag.add(term, by)))
    }

    /// The position `by` further back, or else 0.
    pub fn minus(&self, by: u32) -> Self {
        let by = self.0.offset(by);
        Self(self.0.map(|dag, term| dag.add(term, -by)))
    }

    /// `by` steps on in a ring of `size` positions. As in MONA, a step from above `size` gives 0.
    pub fn plus_modulo(&self, by: u32, size: &Self) -> Self {
        let by = self.0.offset(by);
        Self(self.0.with_position(size, |dag, term, size| dag.add_modulo(term, by, size)))
    }

    /// `by` steps back in a ring of `size` positions. As in MONA, a step from above `size` gives 0.
    pub fn minus_modulo(&self, by: u32, size: &Self) -> Self {
        let by = self.0.offset(by);
        Self(self.0.with_position(size, |dag, term, size| dag.add_modulo(term, -by, size)))
    }

    /// `self = other`.
    pub fn equals(&self, other: &Self) -> Formula {
        Formula(self.0.with_position(other, Dag::equal))
    }

    /// `self < other`.
    pub fn less_than(&self, other: &Self) -> Formula {
        Formula(self.0.with_position(other, Dag::less))
    }

    /// `self <= other`.
    pub fn at_most(&self, other: &Self) -> Formula {
        !other.less_than(self)
    }

    /// `self != other`.
    pub fn differs_from(&self, other: &Self) -> Formula {
        !self.equals(other)
    }

    /// `self > other`.
    pub fn greater_than(&self, other: &Self) -> Formula {
        other.less_than(self)
    }

    /// `self >= other`.
    pub fn at_least(&self, other: &Self) -> Formula {
        !self.less_than(other)
    }

    /// Whether this is a member of `set`.
    pub fn is_in(&self, set: &Set) -> Formula {
        Formula(self.0.with_set(set, Dag::member))
    }

    /// The positions from this one to `last`, both included.
    pub fn through(&self, last: &Self) -> Set {
        Set(self.0.with_position(last, Dag::range))
    }

    /// The set of this position alone.
    pub fn singleton(&self) -> Set {
        Set(self.0.map(Dag::singleton))
    }

    pub(super) fn as_variable(&self) -> Option<(Arc<()>, Var)> {
        self.0.identify(self.0.term.as_variable())
    }
}

impl Set {
    /// The positions in either set.
    pub fn union(&self, other: &Self) -> Self {
        Self(self.0.with_set(other, |dag, left, right| dag.union(&[left, right])))
    }

    /// The positions in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        Self(self.0.with_set(other, Dag::intersection))
    }

    /// The positions in this set and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        Self(self.0.with_set(other, Dag::difference))
    }

    /// [`Position::plus`] on each member. To compare the result with a set takes 2^`by` states.
    pub fn plus(&self, by: u32) -> Self {
        let by = self.0.offset(by);
        Self(self.0.map(|dag, set| dag.shift(set, by)))
    }

    /// [`Position::minus`] on each member.
    pub fn minus(&self, by: u32) -> Self {
        let by = self.0.offset(by);
        Self(self.0.map(|dag, set| dag.shift(set, -by)))
    }

    /// The least member, or 0 if there is none.
    pub fn min(&self) -> Position {
        Position(self.0.map(|dag, set| dag.extreme(set, false)))
    }

    /// The greatest member, or 0 if there is none.
    pub fn max(&self) -> Position {
        Position(self.0.map(|dag, set| dag.extreme(set, true)))
    }

    /// Whether the sets have the same members.
    pub fn equals(&self, other: &Self) -> Formula {
        Formula(self.0.with_set(other, Dag::same_set))
    }

    /// Whether every member is in `other`.
    pub fn is_subset(&self, other: &Self) -> Formula {
        Formula(self.0.with_set(other, Dag::subset))
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> Formula {
        Formula(self.0.map(Dag::is_empty))
    }

    pub(super) fn as_variable(&self) -> Option<(Arc<()>, Var)> {
        self.0.identify(if let SetTerm::Variable(var) = self.0.term { Some(var) } else { None })
    }
}

impl Model {
    /// The value of a free Boolean variable, or `None` if `variable` is not one of this model's.
    pub fn boolean(&self, variable: &Formula) -> Option<bool> {
        self.find(variable.as_variable()).map(Binding::boolean)
    }

    /// The value of a free position variable, or `None` if `variable` is not one of this model's.
    pub fn position(&self, variable: &Position) -> Option<usize> {
        self.find(variable.as_variable())?.members().next()
    }

    /// The value of a free set variable, or `None` if `variable` is not one of this model's.
    pub fn set(&self, variable: &Set) -> Option<BTreeSet<usize>> {
        self.find(variable.as_variable()).map(|binding| binding.members().collect())
    }
}
