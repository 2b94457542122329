//! From shapes to automata, bottom up, each shape once.
//!
//! An operation that exceeds the step limit of the current [`Effort`] is postponed, and with it all shapes above it.
//! Where such a shape is a conjunct, it gets a second try *within* its siblings: their automata go down
//! as a care set and join its products, so that it builds nothing for words that they rule out.

use std::collections::VecDeque;

use super::conjunction::{care_for, conjoin, eliminate, hints, multiply, resume};
use super::effort::Effort;
use super::order::Order;
use super::words::{flip, moved, prefixes};
use crate::base::HashMap;
use crate::mso::formula::dag::{Dag, Operator, Prop, Sort, Var};
use crate::{Automaton, Result, Track};

/// After this many conjuncts have exceeded the step limit even with a care set, the others wait for the next round. It
/// trades discarded work against finding an easy conjunct early. The `mona` section of `benches/compare.py` shows the
/// effect.
const FAILURES_IN_A_ROUND: usize = 2;

#[derive(Clone, Default)]
struct Slot {
    /// The roots and unfinished shapes that need this one. At 0 its automaton is freed.
    uses: u32,
    finished: bool,
    /// The automaton, with the tracks that it has for the shape's variables.
    result: Option<(Automaton, Vec<Track>)>,
    /// The last effort that was not enough, or 0.
    blocked_at: u64,
    /// For a conjunction that was postponed, its products so far and their tracks.
    progress: Option<(Vec<Automaton>, Vec<Track>)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    prop: Prop,
    /// The tracks of its free variables.
    tracks: Vec<Track>,
    /// The answer has to be right only on these words. It tests no other tracks than `tracks`.
    care: Option<Automaton>,
}

impl Request {
    /// A formula and its negation share one automaton.
    fn positive(&self) -> Self {
        Self { prop: self.prop.positive(), ..self.clone() }
    }
}

/// The operands of a shape, or the roots of a question, on their way to automata.
struct Task {
    /// `None` for the roots, which are conjoined.
    request: Option<Request>,
    /// The tracks of the free variables, then of the bound ones.
    tracks: Vec<Track>,
    /// The lightest last.
    waiting: Vec<Prop>,
    /// Those that were postponed, the lightest first.
    hard: VecDeque<Prop>,
    /// The operand that was asked for, if this is its first try.
    on_trial: Option<Prop>,
    parts: Vec<Automaton>,
    failures: usize,
}

pub(in crate::mso) struct Compiler<'a> {
    dag: &'a Dag,
    order: Order<'a>,
    slots: Vec<Slot>,
    /// The answers to requests with a care set. Each failure has the effort that was not enough.
    cared: HashMap<Request, Result<Automaton, u64>>,
}

impl<'a> Compiler<'a> {
    /// A compiler for `roots`, whose variables must be among the sorted `globals`.
    pub(in crate::mso) fn new(dag: &'a Dag, globals: &'a [Var], roots: Vec<Prop>) -> Self {
        let mut slots = vec![Slot::default(); dag.shape_count()];
        let mut pending = roots.clone();
        while let Some(prop) = pending.pop() {
            slots[prop.shape()].uses += 1;
            if slots[prop.shape()].uses == 1 {
                pending.extend(dag.shape(prop).operands.iter());
            }
        }
        Self { dag, order: Order::declared(globals, roots), slots, cared: HashMap::default() }
    }

    /// The track of each global in the automata that come next.
    pub(in crate::mso) fn tracks(&self) -> &[Track] {
        self.order.tracks()
    }

    /// Notes that the product of `parts` was postponed.
    pub(in crate::mso) fn note_stuck(&mut self, parts: Vec<Automaton>) {
        self.order.note_stuck(parts);
    }

    /// Moves the globals to other tracks if that promises smaller automata.
    pub(in crate::mso) fn reconsider_order(&mut self, effort: Effort) -> Result<()> {
        let finished = self.slots.iter().filter_map(|slot| slot.result.as_ref().map(|(automaton, _)| automaton));
        if self.order.reconsider(self.dag, finished, effort)? {
            self.cared.clear();
        }
        Ok(())
    }

    /// Automata whose intersection contains that of `roots` and `given`, and whether the two are equal.
    ///
    /// They are, unless an operation takes more than `effort`. What was finished is kept for the next call.
    pub(in crate::mso) fn factors(
        &mut self,
        roots: &[Prop],
        given: &[Automaton],
        effort: Effort,
    ) -> Result<(Vec<Automaton>, bool)> {
        let mut task = self.task(None, roots.to_vec(), Vec::new());
        task.parts = given.to_vec();
        let mut above: Vec<Task> = Vec::new();
        loop {
            let answer = match self.next_request(&mut task, effort)? {
                Some(request) => match self.recall(&request, effort)? {
                    Some(answer) => answer,
                    None => {
                        above.push(std::mem::replace(&mut task, self.start(request)?));
                        continue;
                    }
                },
                None => match above.pop() {
                    Some(parent) => self.finish(std::mem::replace(&mut task, parent), effort)?,
                    None => return Ok((task.parts, task.failures == 0)),
                },
            };
            match (answer, task.on_trial.take()) {
                (Some(part), _) if part.is_empty() && self.conjoins(&task) => {
                    (task.parts, task.failures) = (vec![part], 0);
                    task.waiting.clear();
                    task.hard.clear();
                }
                (Some(part), _) => task.parts.push(part),
                (None, Some(operand)) => task.hard.push_back(operand),
                (None, None) => task.failures += 1,
            }
        }
    }

    fn conjoins(&self, task: &Task) -> bool {
        task.request.as_ref().is_none_or(|request| self.dag.shape(request.prop).operator != Operator::Iff)
    }

    fn task(&self, request: Option<Request>, mut waiting: Vec<Prop>, tracks: Vec<Track>) -> Task {
        waiting.sort_by_key(|&operand| self.dag.shape(operand).weight);
        waiting.reverse();
        Task { request, tracks, waiting, hard: VecDeque::new(), on_trial: None, parts: Vec::new(), failures: 0 }
    }

    fn start(&self, request: Request) -> Result<Task> {
        if let Some((factors, known)) = &self.slots[request.prop.shape()].progress {
            let tracks = request.tracks.clone();
            let parts = factors.iter().map(|factor| moved(factor, known, &tracks)).collect::<Result<_>>()?;
            return Ok(Task { parts, ..self.task(Some(request), Vec::new(), tracks) });
        }
        let (operands, mut tracks) = (&self.dag.shape(request.prop).operands, request.tracks.clone());
        let all = operands.iter().filter_map(|&operand| self.dag.vars(operand).last()).map(|var| var.index() + 1).max();
        let first = tracks.iter().max().map_or(0, |last| last.index() + 1).max(self.tracks().len() as u32);
        tracks.extend((first..).take(all.unwrap_or(0).saturating_sub(tracks.len())).map(Track::new));
        Ok(self.task(Some(request), operands.to_vec(), tracks))
    }

    fn request(&self, task: &Task, prop: Prop) -> Request {
        let track = |var: &Var| match task.request {
            Some(_) => task.tracks[var.index()],
            None => self.order.track_of(*var),
        };
        Request { prop, tracks: self.dag.vars(prop).iter().map(track).collect(), care: None }
    }

    fn next_request(&self, task: &mut Task, effort: Effort) -> Result<Option<Request>> {
        while let Some(operand) = task.waiting.pop() {
            let slot = &self.slots[operand.shape()];
            // Without a limit there is one try, and a care set is the better bet unless the shape is shared.
            if effort.is_unlimited() && slot.blocked_at != 0 && slot.uses == 1 && slot.result.is_none() {
                task.hard.push_back(operand);
                continue;
            }
            task.on_trial = Some(operand);
            return Ok(Some(self.request(task, operand)));
        }
        let Some(operand) = task.hard.pop_front().filter(|_| task.failures < FAILURES_IN_A_ROUND) else {
            return Ok(None);
        };
        let mut request = self.request(task, operand);
        if effort.is_serious() && !self.dag.is_literal() {
            let inherited = task.request.as_ref().and_then(|request| request.care.as_ref());
            let siblings = if self.conjoins(task) { &task.parts[..] } else { &[] };
            request.care = care_for(&hints(siblings.iter().chain(inherited))?, &request.tracks, effort)?;
        }
        Ok(Some(request))
    }

    /// The answer to `request`, if that takes no new task. The inner `None` says that it is postponed.
    fn recall(&self, request: &Request, effort: Effort) -> Result<Option<Option<Automaton>>> {
        let slot = &self.slots[request.prop.shape()];
        Ok(match (&slot.result, &request.care) {
            (Some((automaton, known)), _) => {
                Some(Some(signed(moved(automaton, known, &request.tracks)?, request.prop)))
            }
            (None, None) => (slot.blocked_at == effort.steps).then_some(None),
            (None, Some(care)) if care.is_empty() => Some(Some(care.clone())),
            (None, Some(_)) => match self.cared.get(&request.positive()) {
                Some(Ok(automaton)) => Some(Some(signed(automaton.clone(), request.prop))),
                Some(&Err(steps)) => (steps == effort.steps).then_some(None),
                None => None,
            },
        })
    }

    fn finish(&mut self, mut task: Task, effort: Effort) -> Result<Option<Automaton>> {
        let Some(request) = task.request.take() else { return Ok(None) };
        let prop = request.prop;
        let automaton = self.combine(&request, &mut task, effort)?;
        let answer = automaton.clone().map(|automaton| signed(automaton, prop));
        if request.care.is_some() {
            self.cared.insert(request.positive(), automaton.ok_or(effort.steps));
        } else if let Some(automaton) = automaton {
            self.slots[prop.shape()].result = Some((automaton, request.tracks));
            self.release_operands(prop);
        } else {
            let is_resumable = task.failures == 0 && self.dag.shape(prop).operator == Operator::And;
            self.slots[prop.shape()].blocked_at = effort.steps;
            self.slots[prop.shape()].progress = is_resumable.then(|| (task.parts.clone(), request.tracks));
            self.note_stuck(task.parts);
        }
        Ok(answer)
    }

    fn release_operands(&mut self, prop: Prop) {
        let mut pending = vec![prop];
        while let Some(prop) = pending.pop() {
            if std::mem::replace(&mut self.slots[prop.shape()].finished, true) {
                continue;
            }
            self.slots[prop.shape()].progress = None;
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

    fn combine(&self, request: &Request, task: &mut Task, effort: Effort) -> Result<Option<Automaton>> {
        let (shape, manager) = (self.dag.shape(request.prop), effort.manager);
        let (mut parts, tracks) = (task.parts.clone(), &task.tracks);
        let (bound, conjoins) =
            (&tracks[request.tracks.len()..], matches!(shape.operator, Operator::And | Operator::Exists));
        let care = request.care.as_ref();
        parts.extend(care.cloned());
        if task.failures > 0 {
            // The operands that are known may contradict one another already.
            return Ok(if conjoins { conjoin(parts, effort.brief())?.filter(Automaton::is_empty) } else { None });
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
                atom.automaton(manager, arguments, self.dag.vars(request.prop)[0].sort()).map(Some)
            }
            Operator::And => {
                let is_resumed = care.is_none() && self.slots[request.prop.shape()].progress.is_some();
                task.parts = if is_resumed { resume(parts, effort)? } else { multiply(parts, effort)? };
                if task.parts.len() > 1 { Ok(None) } else { conjoin(task.parts.clone(), effort) }
            }
            Operator::Iff => effort.attempt(|| match care {
                Some(care) => Ok(parts[0].and(care)?.xor(&parts[1].and(care)?)?.complement()),
                None => Ok(parts[0].xor(&parts[1])?.complement()),
            }),
            Operator::Exists if shape.raw => effort.attempt(|| {
                let positions = positions();
                flip(&flip(&parts[0], &positions)?.exists_padded(bound)?, &positions)
            }),
            Operator::Exists => eliminate(parts, bound, request.tracks.is_empty(), care, effort),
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
