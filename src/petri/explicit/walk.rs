//! Seeded random walks, for many conditions at once.

use fastrand::Rng;

use super::monitor::{Monitor, Run};
use super::shorten::shortened;
use crate::Result;
use crate::base::meter::Meter;

/// Walks have from 2^5 to 2^17 firings. Short ones suit early choices, and long ones deep markings.
const LENGTH_BITS: std::ops::RangeInclusive<u32> = 5..=17;

/// How one walk chooses among the enabled rules. A mix finds witnesses that a uniform choice makes unlikely.
#[derive(Clone, Copy, PartialEq)]
enum Policy {
    Uniform,
    Newest,
    /// Those that have waited longest since they last fired.
    Oldest,
    /// Those that have fired least in all walks.
    Rarest,
    /// A random order of the rules, with this seed.
    Ranked(u64),
    /// Those that come closest to this watch.
    Greedy(usize),
    /// Those that the solution of the state equation has left.
    Planned,
}

pub(in crate::petri) struct Walker {
    monitor: Monitor,
    random: Rng,
    /// The watches that are still wanted.
    pub open: Vec<usize>,
    /// If the only watch is a record, the greatest sum so far.
    pub record: Option<i64>,
    /// How often each rule fires in a solution of the state equation.
    pub plan: Option<Vec<i64>>,
    planned: Vec<i64>,
    pub(super) run: Run,
    policy: Policy,
    /// How many enabled rules a choice compares.
    sample: usize,
    fires_in_bulk: bool,
    left: usize,
    walks: u64,
    clock: u64,
    /// For each rule, how often it has fired, and when last.
    uses: Vec<(u64, u64)>,
}

impl Walker {
    pub fn new(monitor: Monitor, watches: usize, seed: u64) -> Self {
        Self {
            uses: vec![(0, 0); monitor.net.rules.len()],
            monitor,
            random: Rng::with_seed(seed),
            open: (0..watches).collect(),
            record: None,
            plan: None,
            planned: Vec::new(),
            run: Vec::new(),
            policy: Policy::Uniform,
            sample: 1,
            fires_in_bulk: false,
            left: 1 << LENGTH_BITS.start(),
            walks: 0,
            clock: 0,
        }
    }

    /// Walks until the meter is at `end`, or an open condition holds. That one is then closed and returned.
    pub fn advance(&mut self, meter: &mut Meter, end: u64) -> Result<Option<usize>> {
        loop {
            meter.spend(8 + std::mem::take(&mut self.monitor.work))?;
            if self.monitor.is_alert {
                self.monitor.work += self.open.len();
                match (self.open.iter().position(|&watch| self.monitor.holds(watch)), &mut self.record) {
                    (Some(_), Some(record)) => *record += self.monitor.raise_record(0),
                    (Some(at), None) => return Ok(Some(self.open.remove(at))),
                    (None, _) => self.monitor.is_alert = false,
                }
            }
            if meter.work() >= end || self.open.is_empty() {
                return Ok(None);
            } else if self.left == 0 || self.monitor.enabled().is_empty() || self.monitor.is_overfull {
                self.restart();
            } else {
                let (rule, times) = self.choose();
                self.monitor.fire(rule, times);
                self.run.push((rule, times));
                (self.left, self.clock) = (self.left - 1, self.clock + 1);
                self.uses[rule] = (self.uses[rule].0 + 1, self.clock);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<(usize, i64)>() * self.run.capacity() + 256 * self.monitor.net.size()
    }

    /// A short run to the `watch` that [`advance`](Self::advance) has just returned.
    pub fn witness(&self, watch: usize, meter: &mut Meter) -> Result<Run> {
        shortened(self.monitor.clone(), watch, self.run.clone(), meter)
    }

    fn restart(&mut self) {
        self.monitor.restart();
        self.run.clear();
        self.walks += 1;
        // Each length gets about the same work, with a lean towards the long ones.
        let mut bits = *LENGTH_BITS.start();
        while bits < *LENGTH_BITS.end() && self.random.u8(..8) < 5 && u64::from(bits) < 6 + self.walks {
            bits += 1;
        }
        (self.left, self.sample, self.fires_in_bulk) = (1 << bits, 2 << self.random.u32(..5), self.random.bool());
        self.policy = match (self.random.u8(..10), &self.plan) {
            (0..3, Some(plan)) => {
                self.planned.clone_from(plan);
                self.left =
                    plan.iter().fold(16, |sum: i64, &times| sum.saturating_add(times)).min(1 << LENGTH_BITS.end())
                        as usize;
                Policy::Planned
            }
            (0 | 3, _) => Policy::Uniform,
            (4, _) => Policy::Newest,
            (5, _) => Policy::Oldest,
            (6, _) => Policy::Rarest,
            (1 | 7 | 8, _) => Policy::Ranked(self.random.u64(..)),
            _ => {
                // A greedy firing costs as much as several others.
                self.left = (2 * self.left / self.sample).max(1 << LENGTH_BITS.start());
                Policy::Greedy(self.open[self.random.usize(..self.open.len())])
            }
        };
    }

    fn times(&mut self, rule: usize) -> i64 {
        match self.fires_in_bulk.then(|| self.monitor.net.repeats(rule, self.monitor.marking())) {
            None | Some(..=1) => 1,
            Some(most) if self.random.bool() && most < 1 << 24 => most,
            Some(most) => {
                let bits = self.random.u32(1..=most.ilog2().min(24) + 1);
                self.random.i64(1..=most.min(1 << bits))
            }
        }
    }

    fn choose(&mut self) -> (usize, i64) {
        let enabled = self.monitor.enabled();
        let (count, any) = (enabled.len(), enabled[self.random.usize(..enabled.len())] as usize);
        let rule = match self.policy {
            Policy::Uniform => any,
            Policy::Newest if self.random.usize(..2 * self.sample) > 0 => enabled[count - 1] as usize,
            Policy::Newest => any,
            Policy::Greedy(watch) => return self.closest(watch),
            Policy::Planned => {
                let first = self.random.usize(..count);
                let wanted =
                    enabled[first..].iter().chain(&enabled[..first]).find(|&&rule| self.planned[rule as usize] > 0);
                let rule = wanted.map_or(any, |&rule| rule as usize);
                let times = self.times(rule).min(self.planned[rule].max(1));
                self.planned[rule] -= times;
                self.monitor.work += count / 4;
                return (rule, times);
            }
            policy => {
                let key = |&rule: &usize| match policy {
                    Policy::Ranked(seed) => Rng::with_seed(seed ^ rule as u64).u64(..),
                    Policy::Oldest => self.uses[rule].1,
                    _ => self.uses[rule].0,
                };
                let draws = self.sample.min(4 * count - 4);
                let drawn = (0..draws).map(|_| enabled[self.random.usize(..count)] as usize);
                let best = drawn.min_by_key(key).unwrap_or(any);
                self.monitor.work += 2 * draws;
                best
            }
        };
        (rule, self.times(rule))
    }

    fn closest(&mut self, watch: usize) -> (usize, i64) {
        let mut best = (i64::MAX, (self.monitor.enabled()[0] as usize, 1));
        for _ in 0..self.sample.min(2 * self.monitor.enabled().len() - 1) {
            let enabled = self.monitor.enabled();
            let rule = enabled[self.random.usize(..enabled.len())] as usize;
            let times = self.times(rule);
            self.monitor.fire(rule, times);
            let distance = self.monitor.distance(watch);
            self.monitor.fire(rule, -times);
            best = if distance < best.0 { (distance, (rule, times)) } else { best };
        }
        best.1
    }
}
