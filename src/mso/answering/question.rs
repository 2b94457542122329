//! The two things to ask of a formula: its least examples, and its automaton.

use super::search::Word;
use super::spelling::{Products, Spelling};
use crate::mso::compiling::compile::Compiler;
use crate::mso::compiling::conjunction::multiply;
use crate::mso::compiling::effort::Effort;
use crate::mso::compiling::words::moved;
use crate::mso::formula::dag::{Dag, Prop};
use crate::mso::formula::frame::Frame;
use crate::mso::rewriting::value::Value;
use crate::{Automaton, Error, Manager, Result};

/// A least counter-example and a least example.
pub(in crate::mso) type Examples = [Option<Word>; 2];

/// A formula taken apart for [`Frame::decide`].
pub(in crate::mso) struct Question {
    value: Value,
    /// The conjuncts of its being defined.
    conditions: Vec<Prop>,
    /// Its being false, and its being true.
    goals: [Goal; 2],
}

impl Question {
    pub(in crate::mso) fn new(dag: &mut Dag, value: Value) -> Self {
        let conditions = dag.conjuncts(value.defined);
        Self { value, conditions, goals: [!value.holds, value.holds].map(|holds| Goal::new(dag, holds)) }
    }
}

impl Frame {
    pub(in crate::mso) fn spelling(&self, manager: &Manager) -> Result<Spelling> {
        Spelling::new(self, self.tracks().map(|(_, track)| track).collect(), manager)
    }

    fn check_covers(&self, dag: &Dag, value: Value) -> Result<()> {
        dag.check()?;
        if dag.vars_of_all(&[value.holds, value.defined]).iter().all(|var| self.vars.binary_search(var).is_ok()) {
            return Ok(());
        }
        Err(Error::invalid("a bound variable is used outside its quantifier"))
    }

    /// The automata of `holds`, as far as it is defined, and of `defined`, in the compiler's spelling.
    pub(in crate::mso) fn compile(&self, dag: &Dag, value: Value, manager: &Manager) -> Result<[Automaton; 2]> {
        self.check_covers(dag, value)?;
        let mut compiler = Compiler::new(dag, &self.vars, vec![value.holds, value.defined]);
        let declared = compiler.tracks().to_vec();
        Effort::rounds(manager, |effort| {
            compiler.reconsider_order(effort)?;
            let (defined, true) = compiler.factors(&[value.defined], &[], effort)? else { return Ok(None) };
            let (holds, true) = compiler.factors(&[value.holds], &defined, effort)? else { return Ok(None) };
            let result = |parts: &[Automaton]| moved(&parts[parts.len() - 1], compiler.tracks(), &declared);
            Ok(Some([result(&holds)?, result(&defined)?]))
        })
    }

    /// Finds the least examples. The outermost connectives get no automata where a search will do.
    pub(in crate::mso) fn decide(&self, dag: &Dag, question: Question, manager: &Manager) -> Result<Examples> {
        let Question { value, conditions, mut goals } = question;
        self.check_covers(dag, value)?;
        let roots = goals.iter().flat_map(|goal| &goal.cases).flat_map(|case| &case.conjuncts).chain(&conditions);
        let mut compiler = Compiler::new(dag, &self.vars, roots.copied().collect());
        // The goal with fewer cases goes first: if it has no word, the other is settled without its many.
        let sides = if goals[0].cases.len() < goals[1].cases.len() { [0, 1] } else { [1, 0] };
        let (mut defined_products, mut least_defined) = (Products::default(), None);
        Effort::rounds(manager, |effort| {
            compiler.reconsider_order(effort)?;
            let spelling = Spelling::new(self, compiler.tracks().to_vec(), manager)?;
            let (defined, true) = compiler.factors(&conditions, &[], effort)? else { return Ok(None) };
            let defined = multiply(defined, effort.light())?;
            if least_defined.is_none() {
                least_defined = spelling.try_least_word(&defined, &mut defined_products, usize::MAX, effort)?;
            }
            let Some(found) = &least_defined else { return Ok(None) };
            let Some(least) = found else { return Ok(Some([None, None])) };
            for side in sides {
                goals[side].pursue(&mut compiler, &spelling, &defined, least.len(), effort)?;
                if goals[side].cases.is_empty() && goals[side].best.is_none() {
                    return Ok(Some([0, 1].map(|other| (other != side).then(|| least.clone()))));
                }
            }
            Ok(goals.iter().all(|goal| goal.cases.is_empty()).then(|| goals.each_mut().map(|goal| goal.best.take())))
        })
    }
}

/// The search for a least word of a disjunction of conjunctions.
struct Goal {
    /// The disjuncts that are still open, the lightest first.
    cases: Vec<Case>,
    best: Option<Word>,
}

struct Case {
    conjuncts: Vec<Prop>,
    products: Products,
}

impl Goal {
    fn new(dag: &mut Dag, prop: Prop) -> Self {
        let mut disjuncts = dag.conjuncts(!prop);
        disjuncts.sort_by_key(|&disjunct| dag.shape(disjunct).weight);
        let case = |negated: Prop| Case { conjuncts: dag.conjuncts(!negated), products: Products::default() };
        Self { cases: disjuncts.into_iter().map(case).collect(), best: None }
    }

    /// Closes the cases that `effort` allows. No word of `defined` is shorter than `floor`.
    fn pursue(
        &mut self,
        compiler: &mut Compiler,
        spelling: &Spelling,
        defined: &[Automaton],
        floor: usize,
        effort: Effort,
    ) -> Result<()> {
        for mut case in std::mem::take(&mut self.cases) {
            let below = self.best.as_ref().map_or(usize::MAX, Vec::len);
            let (parts, complete) = compiler.factors(&case.conjuncts, defined, effort)?;
            let found = if self.best.is_some() && spelling.rules_out(&parts, defined, below, effort)? {
                Some(None)
            } else if complete {
                spelling.try_least_word(&parts, &mut case.products, below, effort)?
            } else {
                // Some of the conjuncts may be enough to rule out every shorter word.
                spelling
                    .try_least_word(&parts, &mut Products::default(), below, effort.brief())?
                    .filter(Option::is_none)
            };
            match found {
                None => {
                    compiler.note_stuck(parts);
                    self.cases.push(case);
                }
                Some(None) => {}
                Some(word) => self.best = word,
            }
            if self.best.as_ref().is_some_and(|word| word.len() == floor) {
                self.cases.clear();
                break;
            }
        }
        Ok(())
    }
}
