//! From shapes to automata, bottom up, each shape once.

use super::conjunction::{Effort, conjoin, eliminate};
use super::dag::{Dag, Operator, Prop, Sort, Var};
use super::words::{flip, prefixes};
use crate::{Automaton, Result, Track};

#[derive(Clone, Default)]
struct Slot {
    /// The roots and unfinished shapes that need this one. At 0 its automaton is freed.
    uses: u32,
    finished: bool,
    /// The automaton, with the tracks that it has for the shape's variables.
    result: Option<(Automaton, Vec<Track>)>,
    /// The last effort that was not enough.
    blocked_at: u64,
}

/// A shape whose operands are being compiled.
struct Task {
    prop: Prop,
    /// The tracks of its free variables, then of its bound ones.
    tracks: Vec<Track>,
    free: usize,
    /// The lightest last.
    waiting: Vec<Prop>,
    parts: Vec<Automaton>,
    blocked: bool,
}

pub(super) struct Compiler<'a> {
    dag: &'a Dag,
    /// The i-th is on track i.
    globals: &'a [Var],
    slots: Vec<Slot>,
}

impl<'a> Compiler<'a> {
    /// A compiler for `roots`, whose variables must be among the sorted `globals`.
    pub(super) fn new(dag: &'a Dag, globals: &'a [Var], roots: impl IntoIterator<Item = Prop>) -> Self {
        let mut slots = vec![Slot::default(); dag.shape_count()];
        let mut pending: Vec<Prop> = roots.into_iter().collect();
        while let Some(prop) = pending.pop() {
            slots[prop.shape()].uses += 1;
            if slots[prop.shape()].uses == 1 {
                pending.extend(dag.shape(prop).operands.iter());
            }
        }
        Self { dag, globals, slots }
    }

    /// The automaton of a root, or `None` if an operation that it needs takes more than `effort`.
    ///
    /// What was finished is kept for the next try.
    pub(super) fn compile(&mut self, root: Prop, effort: Effort) -> Result<Option<Automaton>> {
        let track = |var: &Var| Track::new(self.globals.partition_point(|global| global < var) as u32);
        let mut request = Some((root, self.dag.vars(root).iter().map(track).collect::<Vec<_>>()));
        let mut tasks: Vec<Task> = Vec::new();
        loop {
            let answer = if let Some((prop, tracks)) = request.take() {
                let slot = &self.slots[prop.shape()];
                match &slot.result {
                    Some((automaton, known)) => Some(signed(moved(automaton, known, &tracks)?, prop)),
                    None if slot.blocked_at == effort.steps => None,
                    None => {
                        tasks.push(self.start(prop, tracks));
                        continue;
                    }
                }
            } else if let Some(task) = tasks.last_mut()
                && let Some(operand) = task.waiting.pop()
            {
                request = Some((operand, self.dag.vars(operand).iter().map(|var| task.tracks[var.index()]).collect()));
                continue;
            } else {
                tasks.pop().map_or(Ok(None), |task| self.finish(task, effort))?
            };
            let Some(parent) = tasks.last_mut() else { return Ok(answer) };
            match answer {
                None => parent.blocked = true,
                Some(part) if part.is_empty() && self.dag.shape(parent.prop).operator != Operator::Iff => {
                    (parent.parts, parent.blocked) = (vec![part], false);
                    parent.waiting.clear();
                }
                Some(part) => parent.parts.push(part),
            }
        }
    }

    fn start(&self, prop: Prop, mut tracks: Vec<Track>) -> Task {
        let (shape, free) = (self.dag.shape(prop), tracks.len());
        let mut waiting = shape.operands.to_vec();
        waiting.sort_by_key(|&operand| self.dag.shape(operand).weight);
        waiting.reverse();
        let all = waiting.iter().filter_map(|&operand| self.dag.vars(operand).last()).map(|var| var.index() + 1).max();
        let first = tracks.last().map_or(0, |last| last.index() + 1).max(self.globals.len() as u32);
        tracks.extend((first..).take(all.unwrap_or(free).saturating_sub(free)).map(Track::new));
        Task { prop, tracks, free, waiting, parts: Vec::new(), blocked: false }
    }

    fn finish(&mut self, mut task: Task, effort: Effort) -> Result<Option<Automaton>> {
        let Some(automaton) = self.combine(&mut task, effort)? else {
            self.slots[task.prop.shape()].blocked_at = effort.steps;
            return Ok(None);
        };
        task.tracks.truncate(task.free);
        self.slots[task.prop.shape()].result = Some((automaton.clone(), task.tracks));
        self.release_operands(task.prop);
        Ok(Some(signed(automaton, task.prop)))
    }

    fn release_operands(&mut self, prop: Prop) {
        let mut pending = vec![prop];
        while let Some(prop) = pending.pop() {
            if std::mem::replace(&mut self.slots[prop.shape()].finished, true) {
                continue;
            }
            for &operand in self.dag.shape(prop).operands.iter() {
                let slot = &mut self.slots[operand.shape()];
                slot.uses -= 1;
                if slot.uses == 0 {
                    slot.result = None;
                    pending.push(operand);
                }
            }
        }
    }

    fn combine(&self, task: &mut Task, effort: Effort) -> Result<Option<Automaton>> {
        let (shape, manager) = (self.dag.shape(task.prop), effort.manager);
        let (parts, tracks) = (std::mem::take(&mut task.parts), &task.tracks[..]);
        if task.blocked {
            // The operands that are known may contradict one another already.
            let conjoins = matches!(shape.operator, Operator::And | Operator::Exists);
            return Ok(if conjoins { conjoin(parts, effort)?.filter(Automaton::is_empty) } else { None });
        }
        let positions = || -> Vec<Track> {
            let vars = self.dag.vars_of_all(&shape.operands);
            vars.iter().filter(|var| var.sort() == Sort::Position).map(|var| tracks[var.index()]).collect()
        };
        match shape.operator {
            Operator::True => Ok(Some(manager.universal())),
            Operator::Atom { atom, swapped } => {
                let (first, last) = (tracks[0], tracks[tracks.len() - 1]);
                let arguments = if swapped { [last, first] } else { [first, last] };
                atom.automaton(manager, arguments, self.dag.vars(task.prop)[0].sort()).map(Some)
            }
            Operator::And => conjoin(parts, effort),
            Operator::Iff => effort.attempt(|| Ok(parts[0].xor(&parts[1])?.complement())),
            Operator::Exists if shape.raw => effort.attempt(|| {
                let positions = positions();
                flip(&flip(&parts[0], &positions)?.exists_padded(&tracks[task.free..])?, &positions)
            }),
            Operator::Exists => eliminate(parts, &tracks[task.free..], effort),
            Operator::Prefix => prefixes(&parts[0]).map(Some),
            Operator::Import { table, accepting } => effort.attempt(|| {
                let wanted = |status: Option<bool>| status.is_some_and(|accepts| accepts || !accepting);
                let columns = (0..).map(Track::new);
                let actuals = shape.operands.iter().map(|&operand| tracks[self.dag.vars(operand)[0].index()]);
                let language = self.dag.tables[table as usize].language(manager, wanted)?;
                flip(&language.rename(&columns.zip(actuals).collect::<Vec<_>>())?, &positions())
            }),
        }
    }
}

fn signed(automaton: Automaton, prop: Prop) -> Automaton {
    if prop.is_negated() { automaton.complement() } else { automaton }
}

/// `automaton` with the tracks `to` in place of `from`.
pub(super) fn moved(automaton: &Automaton, from: &[Track], to: &[Track]) -> Result<Automaton> {
    let pairs: Vec<(Track, Track)> =
        from.iter().copied().zip(to.iter().copied()).filter(|(old, new)| old != new).collect();
    if pairs.is_empty() || automaton.is_empty() || automaton.is_universal() {
        return Ok(automaton.clone());
    }
    automaton.rename(&pairs)
}
