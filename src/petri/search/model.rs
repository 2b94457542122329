//! Markings as words: which place has which track, and the sets that a net's parts stand for.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use super::shift::{Demand, Shifts};
use crate::base::balanced::fold_balanced;
use crate::petri::Net;
use crate::petri::net::{Cube, Interval, Rule};
use crate::petri::structure::{Structure, order};
use crate::petri::subject::Subject;
use crate::petri::trace::too_many_tokens;
use crate::presburger::{Formula, Set, Space, Term, Variable};
use crate::{Automaton, Kernel, Letter, Manager, Node, Result, Track};

/// The place at level `i` has track `2i`, and its new value in a relation has track `2i + 1`.
///
/// Unmarkable and hidden places have no level, so they cost nothing.
pub(in crate::petri) struct Model {
    pub net: Arc<Net>,
    pub structure: Arc<Structure>,
    pub manager: Manager,
    /// The place at each level.
    pub places: Vec<usize>,
    pub levels: Vec<Option<usize>>,
    /// The live rules, without their updates of hidden places.
    pub rules: Vec<Option<Rule>>,
    /// A variable for each track.
    space: Space,
    pub(super) shifts: RefCell<Shifts>,
    /// Over the named places: the markings in which the unmarkable ones are empty.
    empty_there: OnceCell<Set>,
}

pub(super) fn track(level: usize) -> Track {
    Track::new(2 * level as u32)
}

/// The set of markings with this diagram for its first letter. The empty word means what one letter of zeros means.
pub(super) fn start_state(kernel: &mut Kernel, diagram: Node) -> Result<Node> {
    kernel.state(diagram.is_accepting(), diagram)
}

impl Model {
    /// No rule's enabling, and no other place's new value, may depend on a `hidden` place.
    pub fn new(subject: &Subject, hidden: &[bool]) -> Result<Self> {
        let Subject { manager, net, structure } = subject;
        let mut rules = structure.rules.clone();
        rules.iter_mut().flatten().for_each(|rule| rule.updates.retain(|&place, _| !hidden[place]));
        let visible = (0..hidden.len()).filter(|&place| structure.markable[place] && !hidden[place]).collect();
        let supports = structure
            .semiflows
            .iter()
            .take(hidden.len())
            .map(|flow| flow.weights.iter().map(|entry| entry.0).collect());
        let groups = rules.iter().flatten().map(Rule::places).chain(supports).collect();
        let places = order::arrange(visible, groups, &manager.budget())?;
        let mut levels = vec![None; hidden.len()];
        places.iter().enumerate().for_each(|(level, &place)| levels[place] = Some(level));
        let space = Space::naturals(manager, (0..2 * places.len()).map(|track| track.to_string()))?;
        let (net, structure, manager) = (net.clone(), structure.clone(), manager.clone());
        let (shifts, empty_there) = (RefCell::new(Shifts::new()), OnceCell::new());
        Ok(Self { net, structure, manager, places, levels, rules, space, shifts, empty_there })
    }

    /// The tokens in a place that is not hidden.
    pub fn tokens(&self, place: usize) -> Term {
        self.levels[place].map_or_else(|| Term::constant(0), |level| Variable::new(2 * level).into())
    }

    /// The language of a formula whose variables are numbered by track.
    pub fn compile(&self, formula: &Formula) -> Result<Automaton> {
        Ok(self.space.set(formula)?.automaton().clone())
    }

    /// The language of a user's formula, whose free symbols are places that are not hidden.
    pub fn compile_over_places(&self, formula: &Formula) -> Result<Automaton> {
        self.compile(&self.net.bind_places(formula, |place| self.tokens(place))?)
    }

    /// The markings in `cube`, as far as it speaks of places with a level.
    pub fn cube(&self, cube: &Cube) -> Result<Automaton> {
        let mut visible: Vec<_> =
            cube.iter().filter_map(|(place, interval)| Some((self.levels[place]?, interval))).collect();
        visible.sort_unstable_by_key(|&(level, _)| level);
        let all = self.manager.universal();
        let single =
            |&(level, interval): &(usize, Interval)| self.shifted(&all, [Demand::new(track(level), 0, interval, None)]);
        let parts = visible.iter().map(single).collect::<Result<_>>()?;
        Ok(fold_balanced(parts, Automaton::and)?.unwrap_or(all))
    }

    /// The markings of `set` in `cube`. The set must lie within the caps.
    pub fn restrict(&self, set: &Automaton, cube: &Cube) -> Result<Automaton> {
        const LONGEST_SHIFT: usize = 32;
        if self.structure.rules_out(cube) {
            return Ok(self.manager.empty());
        } else if cube.iter().count() > LONGEST_SHIFT {
            return set.and(&self.cube(cube)?);
        }
        let demand = |(place, interval)| {
            Some(Demand::new(track(self.levels.get(place).copied()??), 0, interval, self.structure.caps[place]))
        };
        self.shifted(set, cube.iter().filter_map(demand))
    }

    fn shifted(&self, set: &Automaton, demands: impl IntoIterator<Item = Demand>) -> Result<Automaton> {
        let shifts = &mut *self.shifts.borrow_mut();
        let shift = shifts.shift(demands);
        self.manager.build(|kernel| {
            let operation = shifts.operation(kernel);
            let diagram = kernel.run(operation, shifts, (kernel.diagram(kernel.node(set)?), shift))?;
            start_state(kernel, diagram)
        })
    }

    pub fn initial(&self) -> Result<Automaton> {
        let is_empty = self.net.initial.iter().any(|interval| interval.is_empty());
        if is_empty { Ok(self.manager.empty()) } else { self.cube(&self.net.initial_cube()) }
    }

    pub fn within_caps(&self) -> Result<Automaton> {
        self.cube(&self.places.iter().map(|&place| (place, self.capped(place))).collect())
    }

    /// The shortest word for a marking.
    pub fn encode(&self, marking: &[u64]) -> Vec<Letter> {
        let marked: Vec<_> =
            self.places.iter().map(|&place| marking[place]).enumerate().filter(|entry| entry.1 > 0).collect();
        let digits = marked.iter().map(|(_, tokens)| tokens.ilog2() + 1).max().unwrap_or(0);
        let letter = |digit: u32| {
            marked.iter().filter(|(_, tokens)| tokens >> digit & 1 == 1).map(|&(level, _)| track(level)).collect()
        };
        (0..digits).map(letter).collect()
    }

    /// The marking of a word. Places without a level have their least initial value.
    pub fn decode(&self, word: &[Letter]) -> Result<Vec<u64>> {
        if word.len() > 63 {
            return Err(too_many_tokens());
        }
        let mut marking: Vec<u64> = self.net.initial.iter().map(|initial| initial.low).collect();
        self.places.iter().for_each(|&place| marking[place] = 0);
        for (digit, letter) in word.iter().enumerate() {
            letter.ones().iter().for_each(|track| marking[self.places[track.index() as usize / 2]] |= 1 << digit);
        }
        Ok(marking)
    }

    /// All places as variables: first those with a level, in that order.
    pub fn named_space(&self) -> Result<Space> {
        let others = (0..self.levels.len()).filter(|&place| self.levels[place].is_none());
        let places = self.places.iter().copied().chain(others);
        Space::naturals(&self.manager, places.map(|place| &self.net.place_names()[place]))
    }

    /// Each place that has a level, with its track.
    pub fn tracks(&self) -> Vec<(usize, Track)> {
        self.places.iter().enumerate().map(|(level, &place)| (place, track(level))).collect()
    }

    /// `language` as a set of the [`named_space`](Self::named_space), if no place is hidden.
    pub fn markings(&self, language: &Automaton) -> Result<Set> {
        let empty_there = match self.empty_there.get() {
            Some(known) => known,
            None => {
                let cube: Cube = self.structure.unmarkable().map(|place| (place, Interval::exactly(0))).collect();
                let set = self.named_space()?.set(&cube.formula(|place| self.net.named_tokens(place)))?;
                self.empty_there.get_or_init(|| set)
            }
        };
        empty_there.space().wrap(self.on_named_tracks(language)?).and(empty_there)
    }

    /// `language` as a set of the [`named_space`](Self::named_space), with any number in the places without a level.
    pub fn export(&self, space: &Space, language: &Automaton) -> Result<Set> {
        space.from_automaton(self.on_named_tracks(language)?)
    }

    fn on_named_tracks(&self, language: &Automaton) -> Result<Automaton> {
        language.rename(&Vec::from_iter((0..self.places.len()).map(|level| (track(level), Track::new(level as u32)))))
    }
}
