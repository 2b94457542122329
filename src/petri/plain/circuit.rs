//! Conditions on a marking, as shared gates over linear atoms.

use std::ops::Not;

use num_integer::Integer;

use super::net::Link;
use crate::base::HashMap;
use crate::petri::structure::Vector;

/// A conjunction with at most so many operands is copied into a conjunction above it. More would cost quadratic time.
const MOST_FLATTENED: usize = 16;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::petri) struct Lit(u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn positive(gate: usize) -> Self {
        Self(2 * gate as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl From<bool> for Lit {
    fn from(truth: bool) -> Self {
        Self::TRUE.negated_if(!truth)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::petri) enum Gate {
    /// The weights are coprime, and the first is positive.
    AtMost(Vector, i64),
    All(Vec<Lit>),
}

/// Operands come before the gates that use them.
#[derive(Clone, Debug)]
pub(in crate::petri) struct Circuit {
    pub gates: Vec<Gate>,
    known: HashMap<Gate, Lit>,
}

impl Circuit {
    pub fn new() -> Self {
        Self { gates: vec![Gate::All(Vec::new())], known: HashMap::default() }
    }

    fn intern(&mut self, gate: Gate) -> Lit {
        *self.known.entry(gate).or_insert_with_key(|gate| {
            self.gates.push(gate.clone());
            Lit::positive(self.gates.len() - 1)
        })
    }

    pub fn at_most(&mut self, mut weights: Vector, bound: i64) -> Lit {
        let Some(&(_, first)) = weights.first() else { return (bound >= 0).into() };
        let divisor = weights.iter().fold(0, |divisor, entry| entry.1.gcd(&divisor));
        weights.iter_mut().for_each(|entry| entry.1 /= divisor * first.signum());
        let bound = if first > 0 { bound.div_euclid(divisor) } else { -bound.div_euclid(divisor) - 1 };
        let is_impossible = bound < 0 && weights.iter().all(|entry| entry.1 > 0);
        let atom = if is_impossible { Lit::FALSE } else { self.intern(Gate::AtMost(weights, bound)) };
        atom.negated_if(first < 0)
    }

    pub fn all(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut flat = Vec::new();
        for operand in operands {
            match &self.gates[operand.gate()] {
                Gate::All(inner) if !operand.is_negated() && inner.len() <= MOST_FLATTENED => flat.extend(inner),
                _ => flat.push(operand),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if flat[0] == Lit::FALSE || flat.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.intern(Gate::All(flat)),
        }
    }

    pub fn any(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(operands.into_iter().map(Not::not))
    }

    /// The atoms that all hold where a rule is enabled.
    pub fn guard_atoms(&mut self, rule: &[Link]) -> Vec<Lit> {
        let mut atoms = Vec::new();
        for link in rule {
            atoms.extend((link.low > 0).then(|| !self.at_most(vec![(link.place, 1)], link.low - 1)));
            atoms.extend(link.is_inhibitor().then(|| self.at_most(vec![(link.place, 1)], link.high)));
        }
        atoms
    }

    pub fn none_enabled(&mut self, rules: &[Vec<Link>]) -> Lit {
        let mut guards = Vec::new();
        for rule in rules {
            let atoms = self.guard_atoms(rule);
            guards.push(self.all(atoms));
        }
        !self.any(guards)
    }

    /// The gates that `roots` depend on, in increasing order.
    pub fn cone(&self, roots: &[Lit]) -> Vec<usize> {
        let (mut seen, mut todo, mut cone) = (vec![false; self.gates.len()], roots.to_vec(), Vec::new());
        while let Some(gate) = todo.pop().map(Lit::gate) {
            if !std::mem::replace(&mut seen[gate], true) {
                cone.push(gate);
                if let Gate::All(operands) = &self.gates[gate] {
                    todo.extend(operands);
                }
            }
        }
        cone.sort_unstable();
        cone
    }

    /// The places that `root` depends on, with repetitions.
    pub fn support(&self, root: Lit) -> impl Iterator<Item = usize> {
        let weights = |gate: usize| if let Gate::AtMost(weights, _) = &self.gates[gate] { &weights[..] } else { &[] };
        self.cone(&[root]).into_iter().flat_map(weights).map(|entry| entry.0)
    }

    /// Copies `roots` of `other`. `substitute` turns each sum into a sum and a constant.
    pub fn import(&mut self, other: &Self, roots: &[Lit], substitute: impl Fn(&Vector) -> (Vector, i64)) -> Vec<Lit> {
        let mut copies = vec![Lit::TRUE; other.gates.len()];
        let copy_of = |copies: &[Lit], lit: &Lit| copies[lit.gate()].negated_if(lit.is_negated());
        for gate in other.cone(roots) {
            copies[gate] = match &other.gates[gate] {
                Gate::All(operands) => self.all(operands.iter().map(|operand| copy_of(&copies, operand))),
                Gate::AtMost(weights, bound) => {
                    let (weights, constant) = substitute(weights);
                    self.at_most(weights, bound - constant)
                }
            };
        }
        roots.iter().map(|root| copy_of(&copies, root)).collect()
    }
}
