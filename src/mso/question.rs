//! The two things to ask of a formula: its least examples, and its automaton.

use super::compile::Compiler;
use super::conjunction::multiply;
use super::dag::{Dag, Prop, Var};
use super::effort::Effort;
use super::search::Word;
use super::spelling::{Products, Spelling};
use super::value::Value;
use super::words::moved;
use crate::{Automaton, Error, Manager, Result, Track};

/// How a variable is tied to the length of the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    AllPositions,
    LastPosition,
}

/// The free variables of a question. In its answers, the i-th is on track i.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub vars: Vec<Var>,
    pub tie: Option<(Var, Tie)>,
    /// Whether the formulas say themselves which positions a word must show.
    pub is_literal: bool,
}

/// A least counter-example and a least example.
pub(super) type Examples = [Option<Word>; 2];

impl Frame {
    pub(super) fn tracks(&self) -> impl Iterator<Item = (Var, Track)> {
        self.vars.iter().copied().zip((0..).map(Track::new))
    }

    pub(super) fn is_tied(&self, var: Var) -> bool {
        self.tie.is_some_and(|(tied, _)| tied == var)
    }

    pub(super) fn spelling(&self, manager: &Manager) -> Result<Spelling> {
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
    pub(super) fn compile(&self, dag: &Dag, value: Value, manager: &Manager) -> Result<[Automaton; 2]> {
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
    pub(super) fn decide(&self, dag: &mut Dag, value: Value, manager: &Manager) -> Result<Examples> {
        let conditions = dag.conjuncts(value.defined);
        let mut goals = [!value.holds, value.holds].map(|holds| Goal::new(dag, holds));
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
