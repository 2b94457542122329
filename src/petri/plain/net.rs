//! The flat form of a net, and the way back from its runs.

use crate::petri::net::{Interval, Net};
use crate::petri::structure::{Structure, Vector};
use crate::petri::trace::Firing;

/// The greatest number in a plain net. It leaves room for weighted sums of markings in an `i64`.
pub(in crate::petri) const MAX_NUMBER: i64 = 1 << 36;
/// An upper bound that no marking reaches, and that can be moved without overflow.
pub(in crate::petri) const UNBOUNDED: i64 = 1 << 61;

/// All arcs between a rule and a place: it needs from `low` to `high` tokens, and adds `change`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::petri) struct Link {
    pub place: usize,
    pub low: i64,
    pub high: i64,
    pub change: i64,
}

impl Link {
    pub fn admits(&self, tokens: i64) -> bool {
        self.low <= tokens && tokens <= self.high
    }

    pub fn is_inhibitor(&self) -> bool {
        self.high != UNBOUNDED
    }

    /// Whether the link needs only the tokens that it takes.
    pub fn only_takes(&self) -> bool {
        self.change < 0 && self.low == -self.change && !self.is_inhibitor()
    }

    pub fn only_puts(&self) -> bool {
        self.change > 0 && self.low == 0 && !self.is_inhibitor()
    }

    pub fn is_void(&self) -> bool {
        self.change == 0 && self.low == 0 && !self.is_inhibitor()
    }
}

/// What is known or claimed about the places, for choosing a layout.
#[derive(Clone, Debug, Default)]
pub(in crate::petri) struct Hints {
    /// Proved bounds.
    pub caps: Vec<Option<u64>>,
    /// Ways to split some of the places into units, each claimed to hold at most one token.
    pub partitions: Vec<Vec<Vec<usize>>>,
    /// The supports of small semiflows.
    pub flows: Vec<Vec<usize>>,
}

/// A net with one initial marking. The links of a rule are in the order of their places.
#[derive(Clone, Debug)]
pub(in crate::petri) struct PlainNet {
    pub initial: Vec<i64>,
    pub rules: Vec<Vec<Link>>,
    pub hints: Hints,
    /// Whether some rules are generators, which stand for a place that may start with any number of tokens.
    /// The reachable markings are then those of the original net, but its paths and deadlocks are not.
    pub is_parametric: bool,
}

impl PlainNet {
    /// The live rules in their order, and then the generators. `None` if the net has no such form.
    pub fn new(net: &Net, structure: &Structure) -> Option<Self> {
        let number = |number: u64| i64::try_from(number).ok().filter(|&number| number <= MAX_NUMBER);
        let mut rules = Vec::new();
        for rule in structure.rules.iter().flatten() {
            let link = |place: usize| {
                let (Interval { low, high }, change) = (rule.guard.get(place), rule.change(place));
                number(change.unsigned_abs())?;
                Some(Link { place, low: number(low)?, high: high.map_or(Some(UNBOUNDED), number)?, change })
            };
            rules.push(
                rule.is_translation().then(|| rule.places().into_iter().map(link).collect::<Option<Vec<_>>>())??,
            );
        }
        // Without an inhibitor, a token that appears during a run could have been there from the start.
        let is_open = |place: usize| net.initial[place].high.is_none();
        let is_exact = |initial: &Interval| initial.high.is_none_or(|high| high == initial.low);
        if !net.initial.iter().all(is_exact) || rules.iter().flatten().any(|it| it.is_inhibitor() && is_open(it.place))
        {
            return None;
        }
        let live = rules.len();
        rules.extend(open_places(net).map(|place| vec![Link { place, low: 0, high: UNBOUNDED, change: 1 }]));
        let initial = net.initial.iter().map(|initial| number(initial.low)).collect::<Option<_>>()?;
        Some(Self { initial, is_parametric: rules.len() > live, rules, hints: Hints::new(net, structure) })
    }

    pub fn size(&self) -> usize {
        self.initial.len() + self.rules.iter().map(|rule| 1 + rule.len()).sum::<usize>()
    }

    pub fn effect(&self, rule: usize) -> Vector {
        self.rules[rule].iter().filter(|link| link.change != 0).map(|link| (link.place, link.change)).collect()
    }

    /// How often `rule` can fire in a row, up to what adds [`MAX_NUMBER`] to a place.
    pub fn repeats(&self, rule: usize, marking: &[i64]) -> i64 {
        let most = |link: &Link| match (marking[link.place], link.change) {
            (tokens, _) if !link.admits(tokens) => 0,
            (_, 0) => MAX_NUMBER,
            (tokens, change @ ..0) => (tokens - link.low) / -change + 1,
            (tokens, change) => ((link.high - tokens) / change + 1).min((MAX_NUMBER / change).max(1)),
        };
        self.rules[rule].iter().map(most).min().unwrap_or(1)
    }

    /// Turns a run of the form that [`new`](Self::new) gave into an initial marking and firings of `net`.
    pub fn original_run(net: &Net, structure: &Structure, mut firings: Vec<Firing>) -> (Vec<u64>, Vec<Firing>) {
        let live = Vec::from_iter((0..net.rules.len()).filter(|&at| structure.rules[at].is_some()));
        let open = Vec::from_iter(open_places(net));
        let mut initial = Vec::from_iter(net.initial.iter().map(|initial| initial.low));
        for Firing { transitions, times } in &mut firings {
            let generated = transitions.iter().filter_map(|&rule| rule.checked_sub(live.len()));
            generated.for_each(|generator| initial[open[generator]] += *times);
            *transitions = transitions.iter().filter_map(|&rule| live.get(rule).copied()).collect();
        }
        firings.retain(|firing| !firing.transitions.is_empty());
        (initial, firings)
    }
}

fn open_places(net: &Net) -> impl Iterator<Item = usize> {
    (0..net.initial.len()).filter(|&place| net.initial[place].high.is_none())
}

impl Hints {
    fn new(net: &Net, structure: &Structure) -> Self {
        let support = |weights: &Vector| Vec::from_iter(weights.iter().map(|entry| entry.0));
        let mut taken = vec![false; net.initial.len()];
        let exclusive =
            structure.semiflows.iter().filter(|it| it.high == 1 && it.weights.iter().all(|entry| entry.1 == 1));
        let mut machines = Vec::new();
        for flow in exclusive {
            let mut places = support(&flow.weights);
            places.retain(|&place| !std::mem::replace(&mut taken[place], true));
            machines.push(places);
        }
        let mut partitions = vec![net.units.clone(), machines];
        partitions.retain(|units| units.iter().any(|unit| unit.len() > 1));
        let flows = structure.semiflows.iter().take(net.initial.len()).map(|flow| support(&flow.weights)).collect();
        Self { caps: structure.caps.clone(), partitions, flows }
    }

    /// The hints for a net with so many `places`, in which each old one has a new number or none.
    pub(super) fn renumbered(&self, numbers: &[Option<usize>], places: usize) -> Self {
        let kept = |group: &Vec<usize>| Vec::from_iter(group.iter().filter_map(|&place| numbers[place]));
        let mut caps = vec![None; places];
        numbers.iter().zip(&self.caps).for_each(|(number, &cap)| number.iter().for_each(|&number| caps[number] = cap));
        let partitions = self.partitions.iter().map(|units| units.iter().map(kept).collect()).collect();
        Self { caps, partitions, flows: self.flows.iter().map(kept).collect() }
    }
}
