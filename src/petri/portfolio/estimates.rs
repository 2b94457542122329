//! Deciding a CTL formula without its fixpoints, where reachability of plain conditions is enough.
//!
//! Each subformula lies between two conditions on the marking alone. If the upper one cannot be reached, or the lower
//! one cannot be left, the subformula is constant. Those are the *probes*, which the other tasks answer.

use std::sync::Arc;

use crate::Result;
use crate::base::HashMap;
use crate::base::meter::Meter;
use crate::petri::ctl::{Ctl, Operator};
use crate::petri::explicit::{Monitor, Watch};
use crate::petri::plain::{Circuit, Lit, PlainNet};

/// A subformula. For one with a single operand, both are that.
struct Estimate {
    operands: [usize; 2],
    /// Implies the subformula.
    lower: Lit,
    /// Follows from it.
    upper: Lit,
}

struct Formula {
    goal: usize,
    operators: Vec<Operator>,
    estimates: Vec<Estimate>,
    probes: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Estimates {
    formulas: Vec<Formula>,
    pub probes: Vec<Lit>,
    positions: HashMap<Lit, usize>,
    /// For some conditions: whether they hold at the start, and whether they do after some firing from there.
    near_start: HashMap<Lit, [bool; 2]>,
}

impl Estimates {
    pub fn new<'a>(
        net: &Arc<PlainNet>,
        circuit: &mut Circuit,
        formulas: impl Iterator<Item = (usize, &'a Ctl, &'a [Lit])>,
        meter: &mut Meter,
    ) -> Result<Self> {
        let mut all = Self::default();
        formulas.for_each(|(goal, formula, atoms)| all.add(circuit, goal, formula, atoms));
        if all.formulas.is_empty() {
            return Ok(all);
        }
        let estimates = all.formulas.iter().flat_map(|formula| &formula.estimates);
        let mut lits = Vec::from_iter(estimates.flat_map(|it| [it.lower, !it.lower, it.upper]).chain([Lit::TRUE]));
        lits.sort_unstable();
        lits.dedup();
        let mut monitor = Monitor::new(net, circuit, &Vec::from_iter(lits.iter().copied().map(Watch::Condition)));
        let mut values = Vec::from_iter((0..lits.len()).map(|watch| [monitor.holds(watch), false]));
        for rule in monitor.enabled().to_vec() {
            meter.spend(64 + lits.len())?;
            monitor.fire(rule as usize, 1);
            values.iter_mut().enumerate().for_each(|(watch, value)| value[1] |= monitor.holds(watch));
            monitor.fire(rule as usize, -1);
        }
        Ok(Self { near_start: lits.into_iter().zip(values).collect(), ..all })
    }

    fn add(&mut self, circuit: &mut Circuit, goal: usize, formula: &Ctl, mut atoms: &[Lit]) {
        let (mut estimates, mut stack, mut probes) = (Vec::<Estimate>::new(), Vec::new(), Vec::new());
        for operator in &formula.operators {
            let taken = stack.split_off(stack.len() - operator.arity());
            let operands = [taken.first(), taken.last()].map(|operand| operand.copied().unwrap_or(0));
            let [a, b] =
                operands.map(|at| estimates.get(at).map_or([Lit::FALSE, Lit::TRUE], |it| [it.lower, it.upper]));
            let [lower, upper] = match operator {
                Operator::Atom(_) => [atoms.split_off_first().copied().unwrap_or(Lit::TRUE); 2],
                Operator::Not => [!a[1], !a[0]],
                Operator::And => [0, 1].map(|side| circuit.all([a[side], b[side]])),
                Operator::Or => [0, 1].map(|side| circuit.any([a[side], b[side]])),
                Operator::Iff | Operator::Next => [Lit::FALSE, Lit::TRUE],
                Operator::Finally => [b[0], Lit::TRUE],
                Operator::Globally => [Lit::FALSE, a[1]],
                Operator::Until | Operator::AllUntil => [b[0], circuit.any([a[1], b[1]])],
            };
            match operator {
                Operator::Atom(_) | Operator::Not => {}
                Operator::Finally | Operator::Until => probes.extend([a[1], !a[0], b[1], !b[0], b[0]]),
                _ => probes.extend([a[1], !a[0], b[1], !b[0]]),
            }
            stack.push(estimates.len());
            estimates.push(Estimate { operands, lower, upper });
        }
        probes.retain(|probe| probe.gate() != Lit::TRUE.gate());
        let position = |probe: Lit| {
            *self.positions.entry(probe).or_insert_with(|| {
                self.probes.push(probe);
                self.probes.len() - 1
            })
        };
        let probes = probes.into_iter().map(position).collect();
        self.formulas.push(Formula { goal, operators: formula.operators.clone(), estimates, probes });
    }

    /// For each probe, whether an open goal has it.
    pub fn needed(&self, open: &[bool]) -> Vec<bool> {
        let mut needed = vec![false; self.probes.len()];
        self.formulas
            .iter()
            .filter(|it| open[it.goal])
            .flat_map(|it| &it.probes)
            .for_each(|&probe| needed[probe] = true);
        needed
    }

    /// The open goals that are decided, given for each probe whether it can be reached.
    pub fn decided(&self, open: &[bool], reachable: &[Option<bool>]) -> Vec<(usize, bool)> {
        let can_reach = |lit: Lit| match self.positions.get(&lit) {
            Some(&probe) => reachable[probe],
            None => (lit.gate() == Lit::TRUE.gate()).then_some(lit == Lit::TRUE),
        };
        let open = self.formulas.iter().filter(|formula| open[formula.goal]);
        open.filter_map(|formula| Some((formula.goal, self.value(formula, can_reach)?))).collect()
    }

    fn value(&self, formula: &Formula, can_reach: impl Fn(Lit) -> Option<bool>) -> Option<bool> {
        let (after_step, when) = (|lit: Lit| self.near_start[&lit][1], |test: bool, value: bool| test.then_some(value));
        let is_live = after_step(Lit::TRUE);
        // The value at all reachable markings, and that at the initial one.
        let (mut always, mut now) = (Vec::<Option<bool>>::new(), Vec::<Option<bool>>::new());
        for (operator, own) in formula.operators.iter().zip(&formula.estimates) {
            let [first, last] = own.operands.map(|at| &formula.estimates[at]);
            let [[a, b], [a_now, b_now]] =
                [&always, &now].map(|values| own.operands.map(|at| values.get(at).copied().flatten()));
            let at_once =
                || when(b_now == Some(true), true).or(when((a_now, b_now) == (Some(false), Some(false)), false));
            let (constant, initial) = match operator {
                Operator::Atom(_) => (None, Some(self.near_start[&own.lower][0])),
                Operator::Not | Operator::And | Operator::Or | Operator::Iff => {
                    (connective(operator, a, b), connective(operator, a_now, b_now))
                }
                Operator::Next => {
                    let by_successors = when(after_step(first.lower), true).or(when(!after_step(first.upper), false));
                    (when(a == Some(false), false), by_successors.or(when(a == Some(true), is_live)))
                }
                Operator::Finally => (b, when(b_now == Some(true) || can_reach(last.lower) == Some(true), true)),
                Operator::Globally => (a, when(a_now == Some(false) || is_live && !after_step(first.upper), false)),
                Operator::Until => {
                    let in_one_step = a_now == Some(true) && after_step(last.lower);
                    (b, at_once().or(when(in_one_step || a == Some(true) && can_reach(last.lower) == Some(true), true)))
                }
                Operator::AllUntil => {
                    (b, at_once().or(when(a_now == Some(true) && is_live && !after_step(!last.lower), true)))
                }
            };
            let probed =
                when(can_reach(own.upper) == Some(false), false).or(when(can_reach(!own.lower) == Some(false), true));
            always.push(constant.or(probed));
            now.push(constant.or(probed).or(initial));
        }
        now.pop().flatten()
    }
}

/// Kleene's three-valued logic.
fn connective(operator: &Operator, a: Option<bool>, b: Option<bool>) -> Option<bool> {
    let dominant = Some(matches!(operator, Operator::Or));
    match operator {
        Operator::Not => a.map(|a| !a),
        Operator::Iff => Some(a? == b?),
        _ if a == dominant || b == dominant => dominant,
        _ => a.and(b),
    }
}
