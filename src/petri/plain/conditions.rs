//! From targets to circuits. Atoms are simplified by the net's bounds and semiflows on the way.

use std::collections::BTreeMap;

use super::circuit::{Circuit, Lit};
use crate::Error;
use crate::base::HashMap;
use crate::petri::net::{Cube, Net};
use crate::petri::structure::{Lemma, Structure};
use crate::petri::target::{Part, Target};
use crate::presburger::{Comparison, Formula, Op};

/// The weights of an atom add up to at most this, so that its sum fits in an `i64`.
const MAX_TOTAL_WEIGHT: i128 = 1 << 20;
const MAX_BOUND: i128 = 1 << 60;

/// Weights by place, and a constant.
#[derive(Clone, Default)]
struct Sum(BTreeMap<usize, i128>, i128);

impl Sum {
    fn plus(mut self, other: &Self, factor: i128) -> Option<Self> {
        let add = |own: i128, other: i128| {
            own.checked_add(other.checked_mul(factor)?).filter(|it| it.unsigned_abs() < 1 << 62)
        };
        for (&place, &weight) in &other.0 {
            match add(self.0.get(&place).copied().unwrap_or(0), weight)? {
                0 => self.0.remove(&place),
                weight => self.0.insert(place, weight),
            };
        }
        Some(Self(self.0, add(self.1, other.1)?))
    }
}

enum Value {
    Sum(Sum),
    Lit(Lit),
}

/// A circuit whose conditions agree with their targets on every reachable marking.
pub(in crate::petri) struct Conditions<'a> {
    pub circuit: Circuit,
    /// The semiflows that this agreement rests on, beside the caps.
    pub lemmas: Vec<Lemma>,
    net: &'a Net,
    structure: &'a Structure,
    enabled: Vec<Option<Lit>>,
}

impl<'a> Conditions<'a> {
    pub fn new(net: &'a Net, structure: &'a Structure) -> Self {
        Self { circuit: Circuit::new(), lemmas: Vec::new(), net, structure, enabled: vec![None; net.rules.len()] }
    }

    /// `None` if the target has a quantifier, a division or a very large number. All rules must be translations.
    pub fn translate(&mut self, target: &Target) -> Option<Lit> {
        let lit = target.evaluate(|part, operands: Vec<Lit>| {
            let lit = match part {
                Part::AnyCube(cubes) => {
                    let cubes: Option<Vec<Lit>> = cubes.iter().map(|cube| self.cube(cube)).collect();
                    cubes.map(|cubes| self.circuit.any(cubes))
                }
                Part::AnyEnabled(names) => {
                    let transitions = self.net.transitions_of(names.as_deref())?;
                    let guards: Option<Vec<Lit>> = transitions.into_iter().map(|at| self.enabled(at)).collect();
                    guards.map(|guards| self.circuit.any(guards))
                }
                Part::Formula(formula) => self.formula(formula),
                Part::Not => Some(!operands[0]),
                Part::And => Some(self.circuit.all(operands)),
                Part::Or => Some(self.circuit.any(operands)),
            };
            lit.ok_or_else(|| Error::unsupported("the target is not linear"))
        });
        lit.ok()
    }

    fn enabled(&mut self, transition: usize) -> Option<Lit> {
        let Some(rule) = &self.structure.rules[transition] else { return Some(Lit::FALSE) };
        self.enabled[transition] = self.enabled[transition].or_else(|| self.cube(&rule.guard));
        self.enabled[transition]
    }

    fn cube(&mut self, cube: &Cube) -> Option<Lit> {
        let mut atoms = Vec::new();
        for (place, interval) in cube.iter() {
            let mut at_most = |bound: i128| self.not_positive(Sum([(place, 1)].into(), -bound));
            atoms.push(!at_most(i128::from(interval.low) - 1)?);
            atoms.push(interval.high.map_or(Some(Lit::TRUE), |high| at_most(high.into()))?);
        }
        Some(self.circuit.all(atoms))
    }

    fn not_positive(&mut self, mut sum: Sum) -> Option<Lit> {
        let structure = self.structure;
        sum.0.retain(|&place, _| structure.markable[place]);
        // A semiflow that lies within the sum is a constant part of it.
        for flow in &structure.semiflows {
            if flow.weights.len() > sum.0.len() {
                break;
            }
            let ratio =
                |&(place, weight): &(usize, i64)| Some(sum.0.get(&place)? / i128::from(weight)).filter(|&it| it != 0);
            let Some(ratios) = flow.weights.iter().map(ratio).collect::<Option<Vec<i128>>>() else { continue };
            let factor = ratios.iter().copied().min_by_key(|ratio| ratio.abs())?;
            if flow.low == Some(flow.high) && ratios.iter().all(|ratio| ratio.signum() == factor.signum()) {
                let weights = flow.weights.iter().map(|&(place, weight)| (place, weight.into())).collect();
                sum = sum.plus(&Sum(weights, -flow.high), -factor)?;
                self.lemmas.extend((!self.lemmas.contains(flow)).then(|| flow.clone()));
            }
        }
        if sum.0.values().map(|weight| weight.abs()).sum::<i128>() > MAX_TOTAL_WEIGHT || sum.1.abs() > MAX_BOUND {
            return None;
        }
        let extreme = |sign: i128| {
            let mut terms = sum.0.iter().filter(|(_, weight)| weight.signum() == sign);
            terms.try_fold(sum.1, |total, (&place, weight)| Some(total + weight * i128::from(structure.caps[place]?)))
        };
        Some(match (extreme(-1), extreme(1)) {
            (Some(1..), _) => Lit::FALSE,
            (_, Some(..=0)) => Lit::TRUE,
            _ => self
                .circuit
                .at_most(sum.0.iter().map(|(&place, &weight)| (place, weight as i64)).collect(), -sum.1 as i64),
        })
    }

    fn formula(&mut self, formula: &Formula) -> Option<Lit> {
        let mut values: HashMap<usize, Value> = HashMap::default();
        for expr in formula.0.bottom_up(|_| true) {
            let (mut sums, mut lits) = (Vec::new(), Vec::new());
            for operand in expr.args() {
                match &values[&operand.address()] {
                    Value::Sum(sum) => sums.push(sum),
                    Value::Lit(lit) => lits.push(*lit),
                }
            }
            let value = match (expr.op(), &lits[..]) {
                (Op::Constant(value), _) => Value::Sum(Sum(BTreeMap::new(), i64::try_from(value).ok()?.into())),
                (Op::Variable(symbol), _) => Value::Sum(Sum([(self.net.place_of(symbol).ok()?, 1)].into(), 0)),
                (Op::Sum, _) => Value::Sum(sums.iter().try_fold(Sum::default(), |total, sum| total.plus(sum, 1))?),
                (Op::Scale(factor), _) => Value::Sum(Sum::default().plus(sums[0], factor.try_into().ok()?)?),
                (Op::Compare(comparison), _) => {
                    Value::Lit(self.comparison(*comparison, sums[0].clone().plus(sums[1], -1)?)?)
                }
                (Op::Truth(truth), _) => Value::Lit((*truth).into()),
                (Op::Not, &[operand]) => Value::Lit(!operand),
                (Op::And, _) => Value::Lit(self.circuit.all(lits.iter().copied())),
                (Op::Or, _) => Value::Lit(self.circuit.any(lits.iter().copied())),
                (Op::Iff, &[a, b]) => Value::Lit(self.choice(a, b, !b)),
                (Op::Ite, &[condition, then, otherwise]) => Value::Lit(self.choice(condition, then, otherwise)),
                _ => return None,
            };
            values.insert(expr.address(), value);
        }
        if let Value::Lit(lit) = values[&formula.0.address()] { Some(lit) } else { None }
    }

    fn comparison(&mut self, comparison: Comparison, difference: Sum) -> Option<Lit> {
        let next = Sum(difference.0.clone(), difference.1 + 1);
        match comparison {
            Comparison::Less => self.not_positive(next),
            Comparison::AtMost => self.not_positive(difference),
            Comparison::Equal => {
                let sides = [self.not_positive(difference)?, !self.not_positive(next)?];
                Some(self.circuit.all(sides))
            }
        }
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let cases = [self.circuit.all([condition, then]), self.circuit.all([!condition, otherwise])];
        self.circuit.any(cases)
    }
}
