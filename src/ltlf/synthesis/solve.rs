//! Deciding realizability: the formula's game races against two ways of avoiding it.

use std::ops::Range;

use super::game::Game;
use super::specification::{Semantics, Specification};
use super::strategy::Strategy;
use crate::base::HashMap;
use crate::base::race::Race;
use crate::ltlf::translation::{Dag, Edge, FIRST_TURN, Progression, last_step};
use crate::{Automaton, Error, Kernel, Manager, Node, Result, Track};

#[derive(Clone, Copy, PartialEq)]
enum Task {
    /// Whether the system wins with a trace of one step. If so, the formula is realizable.
    OneStep,
    /// The games of the conjuncts, each alone. If one is lost, the formula is unrealizable.
    Conjuncts,
    Whole,
}

enum Outcome {
    Lost,
    /// With the game that holds the strategy.
    Won(Game),
    /// With a guard of winning letters, over the tracks of [`Solver::free_tracks`].
    WonInOneStep(Node),
}

impl Specification {
    /// Whether the system has a winning strategy.
    ///
    /// The automaton is explored only until the game is decided, which takes doubly exponential time at worst.
    pub fn is_realizable(&self, manager: &Manager) -> Result<bool> {
        self.solve(manager, |_, _, outcome| Ok(!matches!(outcome, Outcome::Lost)))
    }

    /// A winning strategy, or `None` if there is none. It need not be the smallest or the quickest.
    pub fn strategy(&self, manager: &Manager) -> Result<Option<Strategy>> {
        let plays = self.solve(manager, |kernel, solver, outcome| {
            let game = match outcome {
                Outcome::Lost => return Ok(None),
                Outcome::Won(game) => game,
                Outcome::WonInOneStep(letters) => {
                    let pairs = solver.free_tracks.iter().copied().zip(solver.tracks.iter().copied());
                    let start = kernel.rename(letters, &Vec::from_iter(pairs))?;
                    Game::new(kernel, start, solver.outputs.clone())?
                }
            };
            let diagram = game.plays(kernel)?;
            Ok(Some(Automaton::hold(manager, kernel.state(false, diagram)?)))
        })?;
        let (space, outputs) = self.space(manager)?;
        Ok(plays.map(|plays| Strategy::new(space.wrap(plays), outputs)))
    }

    fn solve<T>(
        &self,
        manager: &Manager,
        finish: impl FnOnce(&mut Kernel, &Solver, Outcome) -> Result<T>,
    ) -> Result<T> {
        let (formula, (space, outputs)) = (self.formula(), self.space(manager)?);
        let shifted = |track: u32| Progression::track(Track::new(track)).index();
        let tracks = space.tracks(formula.propositions())?.into_iter().map(Progression::track);
        let solver = Solver {
            specification: self,
            tracks: tracks.collect(),
            outputs: shifted(outputs.start)..shifted(outputs.end),
            free_tracks: (0..formula.propositions().len() as u32).map(Track::new).collect(),
        };
        manager.inspect(|kernel| {
            let (dag, root) = Dag::of(kernel, formula)?;
            let outcome = solver.race(kernel, &dag, root)?;
            finish(kernel, &solver, outcome)
        })
    }
}

struct Solver<'a> {
    specification: &'a Specification,
    /// The track of each proposition in the order of play.
    tracks: Vec<Track>,
    outputs: Range<u32>,
    /// The track of each proposition in the order of the text, which mixes the players and so gives smaller guards.
    free_tracks: Vec<Track>,
}

impl Solver<'_> {
    fn race(&self, kernel: &mut Kernel, dag: &Dag, root: Edge) -> Result<Outcome> {
        let (mut progression, mut games) = (Progression::new(dag, &self.tracks), HashMap::default());
        // The game of a conjunct that is most of the formula would only repeat the whole one. The shortest is last.
        let mut conjuncts = dag.conjuncts(root);
        conjuncts.retain(|&conjunct| dag[conjunct].length <= dag[root].length / 4 * 3 && conjunct != root);
        conjuncts.sort_by_key(|&conjunct| std::cmp::Reverse(dag[conjunct].length));

        let tasks = [Task::OneStep, Task::Conjuncts, Task::Whole];
        let (mut race, mut running) = (Race::new(FIRST_TURN, tasks.map(|task| (task, 1))), tasks.len());
        while let Some((task, steps)) = race.next_turn() {
            let turn = kernel.within_steps(if running > 1 { steps } else { u64::MAX }, |kernel| match task {
                Task::OneStep => Ok(self.one_step(kernel, dag, root)?.map(Outcome::WonInOneStep)),
                Task::Conjuncts => {
                    while let Some(&conjunct) = conjuncts.last() {
                        if self.play(kernel, &mut progression, &mut games, conjunct)?.is_none() {
                            return Ok(Some(Outcome::Lost));
                        }
                        conjuncts.pop();
                    }
                    Ok(None)
                }
                Task::Whole => {
                    Ok(Some(self.play(kernel, &mut progression, &mut games, root)?.map_or(Outcome::Lost, Outcome::Won)))
                }
            })?;
            match turn {
                Some(Some(outcome)) => return Ok(outcome),
                Some(None) => {
                    race.retire(task);
                    running -= 1;
                }
                None => {}
            }
        }
        Err(Error::internal("the game ended without a verdict"))
    }

    /// The game of `goal`, if the system wins it. An interrupted game waits in `games`.
    fn play(
        &self,
        kernel: &mut Kernel,
        progression: &mut Progression,
        games: &mut HashMap<Edge, Game>,
        goal: Edge,
    ) -> Result<Option<Game>> {
        let game = match games.remove(&goal) {
            Some(game) => game,
            None => {
                let start = progression.start(kernel, goal)?;
                Game::new(kernel, start, self.outputs.clone())?
            }
        };
        let is_won = games.entry(goal).or_insert(game).solve(kernel, progression)?;
        Ok(games.remove(&goal).filter(|_| is_won))
    }

    /// Letters that satisfy `root` as a whole trace, if the system can force one of them.
    fn one_step(&self, kernel: &mut Kernel, dag: &Dag, root: Edge) -> Result<Option<Node>> {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (track, &free) in self.tracks.iter().zip(&self.free_tracks) {
            if self.outputs.contains(&track.index()) { outputs.push(free) } else { inputs.push(free) }
        }
        let letters = last_step(kernel, dag, &self.free_tracks, root)?;
        let whatever_the_inputs = !kernel.exists(!letters, &inputs)?;
        if whatever_the_inputs != Node::ZERO {
            return Ok(Some(whatever_the_inputs));
        }
        let may_react = self.specification.semantics() == Semantics::Mealy;
        Ok((may_react && kernel.exists(letters, &outputs)? == Node::ONE).then_some(letters))
    }
}
