//! The tracks of the free variables: as declared, until another order proves to give smaller diagrams.

use std::cmp::Reverse;

use super::conjunction::multiply;
use super::effort::Effort;
use super::words::moved;
use crate::base::HashMap;
use crate::mso::formula::dag::{Dag, Prop, Var};
use crate::{Automaton, Result, Track};

/// How many automata are measured in both orders. It trades the cost of reordering them against a wrong choice. The
/// `mona` section of `benches/compare.py` shows the effect.
const SAMPLES: usize = 4;

pub(in crate::mso) struct Order<'a> {
    globals: &'a [Var],
    roots: Vec<Prop>,
    tracks: Vec<Track>,
    is_final: bool,
    /// The operands of the first few operations that this round has postponed.
    stuck: Vec<Vec<Automaton>>,
}

impl<'a> Order<'a> {
    /// The i-th of the sorted `globals` is on track i.
    pub(in crate::mso) fn declared(globals: &'a [Var], roots: Vec<Prop>) -> Self {
        let tracks = (0..globals.len() as u32).map(Track::new).collect();
        Self { globals, roots, tracks, is_final: globals.len() < 4, stuck: Vec::new() }
    }

    pub(in crate::mso) fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    pub(in crate::mso) fn track_of(&self, global: Var) -> Track {
        self.tracks[self.globals.partition_point(|&other| other < global)]
    }

    pub(in crate::mso) fn note_stuck(&mut self, parts: Vec<Automaton>) {
        if !self.is_final && self.stuck.len() < SAMPLES && parts.len() > 1 {
            self.stuck.push(parts);
        }
    }

    /// Changes the order, and says so, if that takes a fifth off the largest automata that are at hand.
    pub(in crate::mso) fn reconsider<'b>(
        &mut self,
        dag: &Dag,
        finished: impl Iterator<Item = &'b Automaton>,
        effort: Effort,
    ) -> Result<bool> {
        if self.is_final || !effort.is_serious() || dag.is_literal() {
            return Ok(false);
        }
        let mut proposal = self.tracks.clone();
        for (rank, track) in interleaved(dag, self.globals, &self.roots).into_iter().zip(&self.tracks) {
            proposal[rank] = *track;
        }
        let mut automata: Vec<Automaton> = finished.cloned().collect();
        for parts in self.stuck.drain(..) {
            automata.extend(multiply(parts, effort.light())?);
        }
        let mut samples =
            automata.iter().map(|sample| Ok((sample.node_count()?, sample))).collect::<Result<Vec<_>>>()?;
        samples.sort_by_key(|&(nodes, _)| Reverse(nodes));
        let (mut before, mut after) = (0, 0);
        for (nodes, sample) in samples.into_iter().take(SAMPLES) {
            let measure = || moved(sample, &self.tracks, &proposal)?.node_count();
            before += nodes;
            after += effort.at_most(32 * nodes as u64).attempt(measure)?.unwrap_or(4 * nodes);
        }
        self.is_final = 5 * after < 4 * before;
        if self.is_final {
            self.tracks = proposal;
        }
        Ok(self.is_final)
    }
}

/// The ranks of the sorted `globals`, ordered so that variables which meet in small subformulas stand close together.
///
/// Each shape interleaves the orders of its operands, the heaviest first.
/// Takes time linear in the variable lists of the DAG.
fn interleaved(dag: &Dag, globals: &[Var], roots: &[Prop]) -> Vec<usize> {
    let mut reached = vec![None; dag.shape_count()];
    let mut pending = roots.to_vec();
    while let Some(prop) = pending.pop() {
        if reached[prop.shape()].replace(prop).is_none() {
            pending.extend(dag.shape(prop).operands.iter());
        }
    }
    // For each shape, its local variables in their order. Operands are older than their shapes.
    let mut orders: Vec<Vec<usize>> = vec![Vec::new(); reached.len()];
    for prop in reached.into_iter().flatten() {
        orders[prop.shape()] = merged(dag, &orders, &dag.shape(prop).operands, dag.vars(prop).len(), Var::index);
    }
    merged(dag, &orders, roots, globals.len(), |var| globals.partition_point(|&global| global < var))
}

/// An order of the numbers below `count`. A variable that is new goes right after its predecessor in its operand.
fn merged(
    dag: &Dag,
    orders: &[Vec<usize>],
    operands: &[Prop],
    count: usize,
    number: impl Fn(Var) -> usize,
) -> Vec<usize> {
    let mut operands = operands.to_vec();
    operands.sort_by_key(|&operand| Reverse(dag.shape(operand).weight));
    let sequence = |&operand: &Prop| -> Vec<usize> {
        orders[operand.shape()].iter().map(|&local| number(dag.vars(operand)[local])).collect()
    };
    // A linked list, which starts at `None`.
    let mut next: HashMap<Option<usize>, Option<usize>> = [(None, None)].into_iter().collect();
    for sequence in operands.iter().map(sequence).chain([(0..count).collect()]) {
        let mut previous = None;
        for item in sequence.into_iter().map(Some) {
            if !next.contains_key(&item) {
                let after = next.insert(previous, item).flatten();
                next.insert(item, after);
            }
            previous = item;
        }
    }
    std::iter::successors(next[&None], |&item| next[&Some(item)]).filter(|&item| item < count).collect()
}
