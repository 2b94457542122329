//! Firing rules one after another on the growing set, each where its first place is tested.
//!
//! A rule leaves the places above its level alone, so it acts on each node at that level of the first
//! letter's diagram by itself. A sweep cuts the diagram at every level, and works from the deepest cut
//! up. That gives what chaining gives, without a copy of the upper levels for each rule.

use super::action::{Action, Direction, Firer};
use super::model::{Model, start_state, track};
use super::shift::Demand;
use crate::base::HashMap;
use crate::petri::net::Interval;
use crate::petri::trace::{Firing, too_many_tokens};
use crate::{Adaptor, Automaton, Error, Kernel, Letter, Node, Result, Step};

/// The position in a cut that stands for the empty set.
const NOWHERE: u32 = u32::MAX;

/// One level of a diagram.
#[derive(Default)]
struct Cut {
    /// Each node, with the node of the care set that the same digits lead to.
    nodes: Vec<[Node; 2]>,
    /// The positions of each node's branches in the next cut.
    branches: Vec<[u32; 2]>,
}

/// For each action, the nodes that it enlarged, as their positions in its cut and their former values.
type History = Vec<Vec<(u32, Node)>>;

pub(super) struct Sweep<'a> {
    pub model: &'a Model,
    pub direction: Direction,
    /// New markings count only within this set.
    pub care: &'a Automaton,
    /// If set, a place without a cap that gets more tokens than this may hold any number from then on.
    pub widening: Option<u64>,
    /// Whether to stop after the first level that enlarges the set.
    pub pauses: bool,
    pub actions: &'a [Action],
}

impl Sweep<'_> {
    /// Fires actions until they are all done or have taken `steps`. Gives the new set and how many fired.
    pub fn run(&self, set: &Automaton, steps: u64) -> Result<(Automaton, usize)> {
        let mut history = History::new();
        let shifts = &mut *self.model.shifts.borrow_mut();
        let after = self.model.manager.build(|kernel| {
            let cuts = self.cuts(kernel, set)?;
            let diagram = self.fire_upward(&mut Firer::new(kernel, shifts), &cuts, steps, &mut history)?;
            start_state(kernel, diagram)
        })?;
        Ok((after, history.len()))
    }

    fn cuts(&self, kernel: &mut Kernel, set: &Automaton) -> Result<Vec<Cut>> {
        let root = [kernel.node(set)?, kernel.node(self.care)?].map(|state| kernel.diagram(state));
        let mut cuts = vec![Cut { nodes: vec![root], branches: Vec::new() }];
        let (mut positions, mut total) = (HashMap::default(), 0);
        for level in 0..self.actions.first().map_or(0, |deepest| deepest.level) {
            let (cut, mut next) = (&mut cuts[level], Cut::default());
            positions.clear();
            for pair in &cut.nodes {
                let [(low, high), (care_low, care_high)] = pair.map(|node| kernel.branches(node, track(level)));
                cut.branches.push([[low, care_low], [high, care_high]].map(|branch| match branch {
                    [Node::ZERO, _] => NOWHERE,
                    _ => *positions.entry(branch).or_insert_with(|| {
                        next.nodes.push(branch);
                        next.nodes.len() as u32 - 1
                    }),
                }));
            }
            total += next.nodes.len();
            kernel.spend(next.nodes.len(), 16 * total)?;
            cuts.push(next);
        }
        Ok(cuts)
    }

    fn fire_upward(&self, firer: &mut Firer<'_>, cuts: &[Cut], steps: u64, history: &mut History) -> Result<Node> {
        // Cutting and rebuilding take time too, so a sweep is worth a few times their cost at least.
        let end =
            firer.kernel.steps().saturating_add(steps.max(cuts.iter().map(|cut| 4 * cut.nodes.len() as u64).sum()));
        let mut values: Vec<Node> = Vec::new();
        let (mut stopped, mut grew) = (false, false);
        for (level, cut) in cuts.iter().enumerate().rev() {
            let below = std::mem::replace(&mut values, cut.nodes.iter().map(|pair| pair[0]).collect());
            if grew {
                for (value, branches) in values.iter_mut().zip(&cut.branches) {
                    let [low, high] = branches.map(|at| below.get(at as usize).copied().unwrap_or(Node::ZERO));
                    *value = firer.kernel.test(track(level), low, high)?;
                }
            }
            while let Some(action) = self.actions.get(history.len()).filter(|action| action.level == level && !stopped)
            {
                let (mut changes, mut enlarged) = (Vec::new(), history.last().into_iter().flatten().peekable());
                for (position, (value, &[_, care])) in values.iter_mut().zip(&cut.nodes).enumerate() {
                    if action.times > 1 && enlarged.next_if(|change| change.0 == position as u32).is_none() {
                        continue;
                    }
                    let image = firer.fire(action, self.direction, *value)?;
                    let image = self.widen(firer, action, image)?;
                    let image = firer.kernel.and(image, care)?;
                    let union = firer.kernel.or(*value, image)?;
                    changes.extend((union != *value).then_some((position as u32, *value)));
                    *value = union;
                }
                firer.kernel.spend(values.len() / 2, 0)?;
                grew |= !changes.is_empty();
                history.push(changes);
                stopped = firer.kernel.steps() > end;
            }
            stopped |= grew && self.pauses;
        }
        Ok(values[0])
    }

    fn widen(&self, firer: &mut Firer<'_>, action: &Action, mut image: Node) -> Result<Node> {
        let Some(threshold) = self.widening.filter(|_| image != Node::ZERO) else { return Ok(image) };
        for (&place, update) in &action.rule.updates {
            let may_grow = update.constant > 0 || update.sources.iter().any(|&source| source != place);
            if let (true, Some(level), None) = (may_grow, self.model.levels[place], self.model.structure.caps[place]) {
                let above = firer.shifts.shift([Demand::new(track(level), 0, Interval::at_least(threshold + 1), None)]);
                let large = firer.shift(image, above)?;
                let any = firer.kernel.exists_padded(large, &[track(level)])?;
                image = firer.kernel.or(image, any)?;
            }
        }
        Ok(image)
    }

    /// Takes `marking`, which the sweep adds to `set`, back to one of `set`. Notes the firings in the order of the walk.
    pub fn retrace(&self, set: &Automaton, marking: &mut Vec<u64>, firings: &mut Vec<Firing>) -> Result<()> {
        let shifts = &mut *self.model.shifts.borrow_mut();
        self.model.manager.inspect(|kernel| {
            let (cuts, mut history) = (self.cuts(kernel, set)?, History::new());
            let mut firer = Firer::new(kernel, shifts);
            self.fire_upward(&mut firer, &cuts, u64::MAX, &mut history)?;
            let (mut level, mut position, mut word) = (0, 0, self.model.encode(marking));
            for (action, changes) in self.actions.iter().zip(&history).rev() {
                // Earlier actions leave the places above their level alone, so the way down stays valid.
                for (cut, &place) in cuts.iter().zip(&self.model.places).take(action.level).skip(level) {
                    position = cut.branches[position as usize][(marking[place] & 1) as usize];
                }
                level = action.level;
                if let Ok(change) = changes.binary_search_by_key(&position, |change| change.0)
                    && !contains(firer.kernel, changes[change].1, &word)
                {
                    let earlier = self.step_back(&mut firer, action, marking, changes[change].1)?;
                    firings.push(firing(action, marking, &earlier));
                    (word, *marking) = (self.model.encode(&earlier), earlier);
                }
            }
            Ok(())
        })
    }

    /// A marking of `within` from which the sweep's `action` gives `marking`.
    fn step_back(&self, firer: &mut Firer<'_>, action: &Action, marking: &[u64], within: Node) -> Result<Vec<u64>> {
        if action.rule.is_translation() && !action.repeats {
            let sign = if self.direction == Direction::Forward { -1 } else { 1 };
            let moved = |(place, tokens): (usize, &u64)| tokens.checked_add_signed(sign * action.rule.change(place));
            return marking.iter().enumerate().map(moved).collect::<Option<_>>().ok_or_else(too_many_tokens);
        }
        let point = point(firer.kernel, self.model.places.len(), &self.model.encode(marking))?;
        let neighbours = firer.fire(action, self.direction.opposite(), point)?;
        let found = firer.kernel.and(neighbours, within)?;
        let found = start_state(firer.kernel, found)?;
        let word = firer.kernel.common_word(found, Node::ONE)?;
        self.model.decode(&word.ok_or_else(|| Error::internal("a marking has no way back"))?)
    }
}

fn firing(action: &Action, one: &[u64], other: &[u64]) -> Firing {
    let changed = action.rule.updates.iter().next().filter(|_| action.repeats);
    let times = changed
        .map_or(action.times, |(&place, update)| one[place].abs_diff(other[place]) / update.constant.unsigned_abs());
    Firing { transitions: action.transitions.clone(), times }
}

fn contains(kernel: &Kernel, diagram: Node, word: &[Letter]) -> bool {
    word.iter().fold(diagram, |diagram, letter| kernel.diagram(kernel.follow(diagram, letter))).is_accepting()
}

/// The first letter's diagram for the one marking that `word` spells on so many levels.
fn point(kernel: &mut Kernel, levels: usize, word: &[Letter]) -> Result<Node> {
    let zeros = kernel.apply(Zeros(levels as u32), 0)?;
    word.iter().try_rfold(zeros, |rest, letter| {
        let state = start_state(kernel, rest)?;
        (0..levels).map(track).try_rfold(state, |below, track| match letter.get(track) {
            true => kernel.test(track, Node::ZERO, below),
            false => kernel.test(track, below, Node::ZERO),
        })
    })
}

/// Any number of letters that are 0 on so many levels. The key is the next level.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Zeros(u32);

impl Adaptor for Zeros {
    type Key = u32;

    fn step(&mut self, _: &mut Kernel, level: u32) -> Result<Step<u32>> {
        Ok(match level == self.0 {
            true => Step::State { accepting: true, next: 0 },
            false => Step::Test { track: track(level as usize), low: level + 1, high: NOWHERE },
        })
    }

    fn known(&mut self, _: &mut Kernel, level: u32) -> Result<Option<Node>> {
        Ok((level == NOWHERE).then_some(Node::ZERO))
    }
}
