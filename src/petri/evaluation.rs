//! The fixpoints of CTL, over any kind of set. Each ends on a comparison of two handles.

use super::ctl::{Ctl, Operator};
use super::target::Target;
use crate::Result;

/// Subsets of a universe of markings that holds the successors of its members. Equal sets are equal handles.
pub(super) trait Sets {
    type Set: Clone + PartialEq;

    fn universe(&self) -> Self::Set;
    fn minus(a: &Self::Set, b: &Self::Set) -> Result<Self::Set>;
    fn or(a: &Self::Set, b: &Self::Set) -> Result<Self::Set>;
    /// The markings in `target`, which is the formula's atom with this number.
    fn atom(&mut self, number: usize, target: &Target) -> Result<Self::Set>;
    /// The markings of `within` that have a successor in `set`.
    fn predecessors(&mut self, within: &Self::Set, set: &Self::Set) -> Result<Self::Set>;
    /// `set`, and the markings from which a path within `within` leads to it.
    fn leading_to(&mut self, within: &Self::Set, set: &Self::Set) -> Result<Self::Set>;
}

/// The evaluation of one formula, which goes on from where an error stopped it.
pub(super) struct Evaluation<S> {
    /// One marking from which the whole universe can be reached, if only the value there is wanted.
    start: Option<S>,
    /// For each operator, the one that it is an operand of, and whether only its value at `start` matters.
    contexts: Vec<(Option<usize>, bool)>,
    operands: Vec<S>,
    done: usize,
    atoms: usize,
    deadlocks: Option<S>,
    /// The latest iterate of a greatest fixpoint.
    iterate: Option<S>,
}

impl<S: Clone + PartialEq> Evaluation<S> {
    pub fn new(formula: &Ctl, start: Option<S>) -> Self {
        let (operators, mut stack) = (&formula.operators, Vec::<usize>::new());
        let mut contexts = vec![(None, start.is_some()); operators.len()];
        for (at, operator) in operators.iter().enumerate() {
            stack.drain(stack.len() - operator.arity()..).for_each(|operand| contexts[operand].0 = Some(at));
            stack.push(at);
        }
        for at in (0..operators.len()).rev() {
            if let Some(parent) = contexts[at].0 {
                let is_connective =
                    matches!(operators[parent], Operator::Not | Operator::And | Operator::Or | Operator::Iff);
                contexts[at].1 = is_connective && contexts[parent].1;
            }
        }
        Self { start, contexts, operands: Vec::new(), done: 0, atoms: 0, deadlocks: None, iterate: None }
    }

    /// The markings of the universe that satisfy `formula`. With a start, it is all or none, by the value there.
    pub fn run<T: Sets<Set = S>>(&mut self, formula: &Ctl, sets: &mut T) -> Result<S> {
        let all = sets.universe();
        let none = T::minus(&all, &all)?;
        while let Some(operator) = formula.operators.get(self.done) {
            let first = self.operands.len() - operator.arity();
            let (operands, start) =
                (self.operands[first..].to_vec(), self.start.clone().filter(|_| self.contexts[self.done].1));
            let mut value = self.apply(sets, operator, &operands, start.as_ref())?;
            if let Some(start) = &start {
                value = if T::minus(start, &value)? == none { all.clone() } else { none.clone() };
            }
            // An operand that decides its connective is that connective's value, and the other one is skipped.
            let (from, mut last) = (self.done, self.done);
            while let Some(parent) = self.contexts[last].0.filter(|&parent| parent > last + 1)
                && matches!(
                    (&formula.operators[parent], value == none, value == all),
                    (Operator::And, true, _) | (Operator::Or, _, true)
                )
            {
                last = parent;
            }
            self.atoms += formula.operators[from..=last].iter().filter(|it| it.arity() == 0).count();
            self.operands.truncate(first);
            self.operands.push(value);
            (self.done, self.iterate) = (last + 1, None);
        }
        Ok(self.operands[0].clone())
    }

    /// With a `start`, the result need be right only there.
    fn apply<T: Sets<Set = S>>(
        &mut self,
        sets: &mut T,
        operator: &Operator,
        operands: &[S],
        start: Option<&S>,
    ) -> Result<S> {
        let all = sets.universe();
        let not = |set: &S| T::minus(&all, set);
        let (a, b) = (operands.first().unwrap_or(&all), operands.last().unwrap_or(&all));
        match operator {
            Operator::Atom(target) => sets.atom(self.atoms, target),
            Operator::Not => not(a),
            Operator::And => T::minus(a, &not(b)?),
            Operator::Or => T::or(a, b),
            Operator::Iff => not(&T::or(&T::minus(a, b)?, &T::minus(b, a)?)?),
            Operator::Next => sets.predecessors(start.unwrap_or(&all), a),
            Operator::Finally if start.is_some() => Ok(if not(a)? == all { a.clone() } else { all.clone() }),
            Operator::Finally => sets.leading_to(&all, a),
            Operator::Globally => self.globally(sets, a, start),
            Operator::Until | Operator::AllUntil if misses::<T>(&T::minus(a, b)?, start)? => Ok(b.clone()),
            Operator::Until => sets.leading_to(a, b),
            Operator::AllUntil => {
                // A path fails if it leaves both operands before the goal, or never comes to the goal.
                let waiting = not(b)?;
                let broken = sets.leading_to(&waiting, &T::minus(&waiting, a)?)?;
                not(&T::or(&broken, &self.globally(sets, &T::minus(&waiting, &broken)?, start)?)?)
            }
        }
    }

    fn globally<T: Sets<Set = S>>(&mut self, sets: &mut T, set: &S, start: Option<&S>) -> Result<S> {
        let all = sets.universe();
        if *set == all || misses::<T>(set, start)? {
            return Ok(set.clone());
        }
        let deadlocks = match &self.deadlocks {
            Some(known) => known.clone(),
            None => self.deadlocks.insert(T::minus(&all, &sets.predecessors(&all, &all)?)?).clone(),
        };
        let ends = T::minus(set, &T::minus(set, &deadlocks)?)?;
        loop {
            let last = self.iterate.as_ref().unwrap_or(set);
            let next = T::or(&sets.predecessors(last, last)?, &ends)?;
            if next == *last || misses::<T>(&next, start)? {
                return Ok(next);
            }
            self.iterate = Some(next);
        }
    }
}

/// Whether there is a start, and it lies outside `set`.
fn misses<T: Sets>(set: &T::Set, start: Option<&T::Set>) -> Result<bool> {
    start.map_or(Ok(false), |start| Ok(T::minus(start, set)? == *start))
}
