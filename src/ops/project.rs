//! Projection, which chooses as it goes between canonical unions and subsets.
//!
//! A subset of states can be held as its canonical union, one node. Subsets with equal languages
//! are then merged before they are explored, and results stay in the computed cache. But a union
//! can be far larger than the projection, and two unions that differ can have one projection. So
//! once unions have taken more than an allowance, they take turns with two [`Rivals`]: plain
//! subsets, and a double reversal. The first to finish wins.

use super::reach::{Look, Reach};
use super::subsets::Rivals;
use super::tracks::Tracks;
use crate::{Adaptor, Automaton, Error, Guard, Kernel, Limit, Node, Result, Step, Track};

// Both constants trade the cost of setting up the rivals, which most projections do not need, against the delay
// before a rival can win. `benches/projection.rs` shows their effect.

/// Steps that unions may take before subsets are tried at all.
const HEAD_START: u64 = 20_000;
/// Steps that unions may take for each node of the source, and for each node that the projection explores.
const ALLOWANCE: u64 = 4;

/// Decides whether a state reaches acceptance on letters that are 0 outside `tracks`.
struct Padding {
    tracks: Tracks,
    reach: Reach<Node>,
}

impl Padding {
    fn new(tracks: &Tracks) -> Self {
        Self { tracks: tracks.clone(), reach: Reach::new() }
    }
}

/// As an adaptor, it makes those states accept.
impl Adaptor for Padding {
    type Key = Node;

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
        let Step::State { next, .. } = kernel.view(node) else { return Ok(kernel.view(node)) };
        let accepting = self.reach.reaches(kernel, node, |kernel, node| match kernel.view(node) {
            _ if node.is_accepting() => Look::Goal,
            _ if node == Node::ZERO => Look::DeadEnd,
            Step::State { next, .. } => Look::Onward(next, None),
            Step::Test { track, low, high } => Look::Onward(low, self.tracks.contains(track).then_some(high)),
        })?;
        Ok(Step::State { accepting, next })
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, node: Node) -> Result<Option<Node>> {
        Ok(node.is_constant().then_some(node))
    }

    fn bytes(&self) -> usize {
        self.reach.bytes()
    }
}

/// The key is the canonical union of a subset, before projection. It never tests a projected track first.
struct Unions {
    source: Node,
    tracks: Tracks,
    padding: Option<Padding>,
    /// Steps that unions may still take before the rivals have their next turn.
    credit: u64,
    /// The steps that unions get for each node.
    allowance: u64,
    /// The length of a first turn in the race.
    turn: u64,
    rivals: Option<Rivals>,
    /// Whether the allowance for the source has been granted.
    is_measured: bool,
    rival_won: bool,
}

impl Unions {
    #[inline]
    fn resolve(&mut self, kernel: &mut Kernel, mut node: Node) -> Result<Node> {
        while let Step::Test { track, low, high } = kernel.view(node)
            && self.tracks.contains(track)
        {
            let before = kernel.steps();
            match kernel.within_steps(self.credit, |kernel| kernel.or(low, high))? {
                Some(union) => (node, self.credit) = (union, self.credit.saturating_sub(kernel.steps() - before)),
                None => self.yield_turn(kernel)?,
            }
        }
        Ok(node)
    }

    /// Lets the rivals run until it is the turn of unions again. Fails if one of them finishes.
    #[cold]
    fn yield_turn(&mut self, kernel: &mut Kernel) -> Result<()> {
        if !std::mem::replace(&mut self.is_measured, true) {
            // The rivals need several passes over the source just to begin.
            self.credit = self.allowance * kernel.stored_nodes(self.source)?.len() as u64;
            self.turn = self.turn.max(self.credit);
            return Ok(());
        }
        let rivals = match &mut self.rivals {
            Some(rivals) => rivals,
            None => {
                let source = match &mut self.padding {
                    Some(padding) => {
                        let operation = kernel.named_operation(&(self.tracks.clone(), "padding"));
                        kernel.run(operation, padding, self.source)?
                    }
                    None => self.source,
                };
                self.rivals.insert(Rivals::new(kernel, source, self.tracks.clone(), self.turn)?)
            }
        };
        let turn = rivals.advance(kernel)?;
        self.rival_won = turn.is_none();
        self.credit = turn.ok_or_else(|| Error::reached(Limit::Cancelled, "a subset construction finished first"))?;
        Ok(())
    }
}

impl Adaptor for Unions {
    type Key = Node;

    #[inline]
    fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
        self.credit += self.allowance;
        let step = match &mut self.padding {
            Some(padding) => padding.step(kernel, node)?,
            None => kernel.view(node),
        };
        Ok(match step {
            Step::State { accepting, next } => Step::State { accepting, next: self.resolve(kernel, next)? },
            Step::Test { track, low, high } => {
                Step::Test { track, low: self.resolve(kernel, low)?, high: self.resolve(kernel, high)? }
            }
        })
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, node: Node) -> Result<Option<Node>> {
        Ok(node.is_constant().then_some(node))
    }

    fn bytes(&self) -> usize {
        self.rivals.as_ref().map_or(0, Rivals::bytes) + self.padding.as_ref().map_or(0, Padding::bytes)
    }
}

impl Kernel {
    /// [`Automaton::exists`] on a node.
    pub fn exists(&mut self, node: Node, tracks: &[Track]) -> Result<Node> {
        if tracks.is_empty() { Ok(node) } else { self.project(node, tracks, false) }
    }

    /// [`Automaton::exists_padded`] on a node.
    pub fn exists_padded(&mut self, node: Node, tracks: &[Track]) -> Result<Node> {
        self.project(node, tracks, true)
    }

    fn project(&mut self, source: Node, tracks: &[Track], padded: bool) -> Result<Node> {
        let tracks = Tracks::new(tracks);
        let operation = self.named_operation(&(tracks.clone(), if padded { "exists padded" } else { "exists" }));
        let padding = padded.then(|| Padding::new(&tracks));
        let [turn, allowance] = [HEAD_START, ALLOWANCE].map(|steps| steps / self.tuning().impatience);
        let mut unions = Unions {
            source,
            tracks,
            padding,
            credit: turn,
            allowance,
            turn,
            rivals: None,
            is_measured: false,
            rival_won: false,
        };
        let result = unions.resolve(self, source).and_then(|start| self.run(operation, &mut unions, start));
        match unions.rivals {
            Some(rivals) if unions.rival_won => rivals.finish(self),
            _ => result,
        }
    }
}

/// Projection. The result ignores `tracks`. Its cost is that of the subsets that it reaches, which can be exponential.
impl Automaton {
    /// The words that are in `self` for some bits on `tracks`.
    pub fn exists(&self, tracks: &[Track]) -> Result<Self> {
        self.derive(|kernel, state| kernel.exists(state, tracks))
    }

    /// The words that are in `self` for all bits on `tracks`.
    pub fn forall(&self, tracks: &[Track]) -> Result<Self> {
        Ok(self.complement().exists(tracks)?.complement())
    }

    /// As [`exists`](Self::exists), but the bits on `tracks` may go on past the end of the word,
    /// beside zeros on all other tracks. This is the quantifier of WS1S and of arithmetic on naturals.
    pub fn exists_padded(&self, tracks: &[Track]) -> Result<Self> {
        self.derive(|kernel, state| kernel.exists_padded(state, tracks))
    }

    /// The dual of [`exists_padded`](Self::exists_padded).
    pub fn forall_padded(&self, tracks: &[Track]) -> Result<Self> {
        Ok(self.complement().exists_padded(tracks)?.complement())
    }
}

impl Guard {
    /// The letters that are in `self` for some bits on `tracks`.
    pub fn exists(&self, tracks: &[Track]) -> Result<Self> {
        self.derive(|kernel, diagram| kernel.exists(diagram, tracks))
    }
}
