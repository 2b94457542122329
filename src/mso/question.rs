//! The two things to ask of a formula: its least examples, and its automaton.

use super::atom::Atom;
use super::compile::Compiler;
use super::conjunction::{Effort, conjoin, multiply};
use super::dag::{Dag, Prop, Sort, Var};
use super::search::{Word, least_word};
use super::value::Value;
use crate::{Automaton, Error, Manager, Result, Track};

/// How a variable is tied to the length of the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    AllPositions,
    LastPosition,
}

/// The free variables of a question. The i-th is on track i.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub vars: Vec<Var>,
    pub tie: Option<(Var, Tie)>,
    /// Whether the formulas say themselves which positions a word must show.
    pub is_literal: bool,
}

/// The automata that say which words spell an assignment of a frame.
pub(super) struct Spelling {
    /// For each position variable, the words that show it.
    shown: Vec<Automaton>,
    tie: Option<Automaton>,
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
        let mut spelling = Spelling { shown: Vec::new(), tie: None };
        for (var, track) in self.tracks() {
            let automaton = |atom: Atom| atom.automaton(manager, [track; 2], var.sort());
            match self.tie {
                Some((tied, Tie::AllPositions)) if tied == var => spelling.tie = Some(automaton(Atom::Everywhere)?),
                Some((tied, Tie::LastPosition)) if tied == var => spelling.tie = Some(automaton(Atom::Last)?),
                _ if var.sort() == Sort::Position && !self.is_literal => spelling.shown.push(automaton(Atom::Mention)?),
                _ => {}
            }
        }
        Ok(spelling)
    }

    fn check_covers(&self, dag: &Dag, value: Value) -> Result<()> {
        dag.check()?;
        if dag.vars_of_all(&[value.holds, value.defined]).iter().all(|var| self.vars.binary_search(var).is_ok()) {
            return Ok(());
        }
        Err(Error::invalid("a bound variable is used outside its quantifier"))
    }

    /// The automata of `holds` and of `defined`, in the compiler's spelling.
    pub(super) fn compile(&self, dag: &Dag, value: Value, manager: &Manager) -> Result<[Automaton; 2]> {
        self.check_covers(dag, value)?;
        let mut compiler = Compiler::new(dag, &self.vars, [value.holds, value.defined]);
        for effort in Effort::rounds(manager) {
            let Some(defined) = compiler.compile(value.defined, effort)? else { continue };
            if defined.is_empty() {
                return Ok([defined.clone(), defined]);
            }
            if let Some(holds) = compiler.compile(value.holds, effort)? {
                return Ok([holds, defined]);
            }
        }
        Err(put_off_for_ever())
    }

    /// Finds the least examples. The outermost connectives get no automata where a search will do.
    pub(super) fn decide(&self, dag: &mut Dag, value: Value, manager: &Manager) -> Result<Examples> {
        let conditions = dag.conjuncts(value.defined);
        let mut goals = [!value.holds, value.holds].map(|holds| Goal::new(dag, holds));
        self.check_covers(dag, value)?;
        let roots = goals.iter().flat_map(|goal| goal.cases.iter().flatten()).chain(&conditions).copied();
        let mut solver = Solver { compiler: Compiler::new(dag, &self.vars, roots), spelling: self.spelling(manager)? };
        // A goal with one case goes first: if it has no word, the other is settled without its many.
        let order = if goals[0].cases.len() < goals[1].cases.len() { [0, 1] } else { [1, 0] };
        for effort in Effort::rounds(manager) {
            let (defined, true) = solver.factors(&conditions, Vec::new(), effort)? else { continue };
            let Some(least) = solver.search(&defined, usize::MAX, effort)? else { continue };
            let Some(least) = least else { return Ok([None, None]) };
            for side in order {
                solver.pursue(&mut goals[side], &defined, least.len(), effort)?;
                if goals[side].cases.is_empty() && goals[side].best.is_none() {
                    return Ok(if side == 0 { [None, Some(least)] } else { [Some(least), None] });
                }
            }
            if goals.iter().all(|goal| goal.cases.is_empty()) {
                return Ok(goals.map(|goal| goal.best));
            }
        }
        Err(put_off_for_ever())
    }
}

fn put_off_for_ever() -> Error {
    Error::internal("an operation was put off in the round without a limit")
}

impl Spelling {
    /// The words of `language` that spell an assignment.
    pub(super) fn restrict(&self, language: &Automaton) -> Result<Automaton> {
        let effort = Effort { manager: language.manager(), steps: u64::MAX };
        let parts = self.shown.iter().chain(&self.tie).chain([language]).cloned().collect();
        conjoin(parts, effort)?.ok_or_else(put_off_for_ever)
    }

    /// A least word of all `parts` that spells an assignment, if it has fewer than `below` letters.
    pub(super) fn least_word(&self, manager: &Manager, parts: &[Automaton], below: usize) -> Result<Option<Word>> {
        let parts: Vec<Automaton> = parts.iter().chain(&self.tie).cloned().collect();
        least_word(manager, &parts, &self.shown, below)
    }
}

/// The search for a least word of a disjunction of conjunctions.
struct Goal {
    /// The disjuncts that are still open, the lightest first.
    cases: Vec<Vec<Prop>>,
    best: Option<Word>,
}

impl Goal {
    fn new(dag: &mut Dag, prop: Prop) -> Self {
        let by_weight = |dag: &mut Dag, prop: Prop| {
            let mut parts = dag.conjuncts(prop);
            parts.sort_by_key(|&part| dag.shape(part).weight);
            parts
        };
        Self { cases: by_weight(dag, !prop).into_iter().map(|case| by_weight(dag, !case)).collect(), best: None }
    }
}

struct Solver<'a> {
    compiler: Compiler<'a>,
    spelling: Spelling,
}

impl Solver<'_> {
    /// Automata whose intersection holds that of `props` and `given`, and whether it is exactly that.
    fn factors(&mut self, props: &[Prop], mut given: Vec<Automaton>, effort: Effort) -> Result<(Vec<Automaton>, bool)> {
        let mut complete = true;
        for &prop in props {
            match self.compiler.compile(prop, effort)? {
                Some(part) if part.is_empty() => return Ok((vec![part], true)),
                Some(part) => given.push(part),
                None => complete = false,
            }
        }
        let factors = multiply(given, effort)?;
        let is_empty = factors.iter().any(Automaton::is_empty);
        Ok((factors, complete || is_empty))
    }

    /// The outer `None` says that the search was put off.
    fn search(&self, factors: &[Automaton], below: usize, effort: Effort) -> Result<Option<Option<Word>>> {
        let effort = if factors.len() > 1 { effort } else { Effort { steps: u64::MAX, ..effort } };
        effort.attempt(|| self.spelling.least_word(effort.manager, factors, below))
    }

    /// Closes the cases that `effort` allows. No defined word is shorter than `floor`.
    fn pursue(&mut self, goal: &mut Goal, defined: &[Automaton], floor: usize, effort: Effort) -> Result<()> {
        for case in std::mem::take(&mut goal.cases) {
            let below = goal.best.as_ref().map_or(usize::MAX, Vec::len);
            let (factors, complete) = self.factors(&case, defined.to_vec(), effort)?;
            match self.search(&factors, below, effort)? {
                Some(None) => {}
                Some(Some(word)) if complete => goal.best = Some(word),
                _ => goal.cases.push(case),
            }
            if goal.best.as_ref().is_some_and(|word| word.len() == floor) {
                goal.cases.clear();
                break;
            }
        }
        Ok(())
    }
}
