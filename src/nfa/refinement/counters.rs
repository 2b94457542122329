//! The counters of Abdulla, Deneux, Kaati and Nilsson: algebraic decision diagrams (ADDs).

use super::counting::{Multisets, ZERO};
use crate::Result;
use crate::base::HashMap;
use crate::base::meter::Meter;
use crate::base::rows::Rows;
use crate::nfa::algebra::Algebra;
use crate::ops::diagrams::{Diagram, Diagrams, Memo, Pointwise, leaf};

const NONE: Diagram = leaf(0);
const ONCE: Diagram = leaf(1);

const ADD: usize = 0;
const SUBTRACT: usize = 1;
/// 1 where the left operand is positive.
const SUPPORT: usize = 2;

struct Arithmetic<'a, const OPERATOR: usize>(&'a mut Meter);

impl<const OPERATOR: usize> Pointwise for Arithmetic<'_, OPERATOR> {
    const COMMUTES: bool = OPERATOR == ADD;

    fn known(&self, a: Diagram, b: Diagram) -> Option<Diagram> {
        match OPERATOR {
            ADD if a == NONE => Some(b),
            ADD | SUBTRACT if b == NONE => Some(a),
            SUBTRACT if a == b => Some(NONE),
            _ => None,
        }
    }

    fn leaves(&mut self, a: u32, b: u32, _: usize) -> Result<u32> {
        Ok([a + b, a.saturating_sub(b), a.min(1)][OPERATOR])
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.0.spend_holding(3, || bytes)
    }
}

/// Diagrams with natural numbers at the leaves. A BDD has only 0 and 1.
#[derive(Default)]
pub(in crate::nfa) struct Counters {
    diagrams: Diagrams,
    memos: [Memo; 3],
    /// The BDD of each guard.
    labels: Vec<Diagram>,
}

/// A diagram's number as a multiset. Tests and leaves alternate, so that numbers are small and the empty one is [`ZERO`].
fn number(diagram: Diagram) -> u32 {
    diagram.rotate_left(1) ^ 1
}

fn diagram(number: u32) -> Diagram {
    (number ^ 1).rotate_right(1)
}

impl Counters {
    /// Copies the guards node by node, if they are BDDs.
    pub(in crate::nfa) fn of_bdds<A: Algebra>(
        algebra: &A,
        guards: &[A::Guard],
        meter: &mut Meter,
    ) -> Result<Option<Self>> {
        let mut counters = Self::default();
        let mut copies: HashMap<A::Guard, u32> = [(algebra.all(), ONCE), (algebra.none(), NONE)].into_iter().collect();
        for root in guards {
            let mut stack = vec![root.clone()];
            while let Some(guard) = stack.pop() {
                meter.spend(1)?;
                if copies.contains_key(&guard) {
                    continue;
                }
                let Some((variable, low, high)) = algebra.branch(&guard)? else { return Ok(None) };
                if let (Some(&low), Some(&high)) = (copies.get(&low), copies.get(&high)) {
                    copies.insert(guard, counters.diagrams.test(variable, low, high));
                } else {
                    stack.extend([guard, low, high]);
                }
            }
            counters.labels.push(copies[root]);
        }
        Ok(Some(counters))
    }

    /// Encodes in binary the ascending letters, all below `count`, that are listed for each guard.
    pub(in crate::nfa) fn of_letters(letters: &Rows<u32>, count: usize) -> Self {
        let (mut counters, width) = (Self::default(), count.next_power_of_two().ilog2());
        counters.labels = (0..letters.len() as u32).map(|guard| counters.encode(&letters[guard], width)).collect();
        counters
    }

    /// `letters` agree above their lowest `width` bits.
    fn encode(&mut self, letters: &[u32], width: u32) -> u32 {
        if letters.is_empty() || width == 0 {
            return if letters.is_empty() { NONE } else { ONCE };
        }
        let (low, high) = letters.split_at(letters.partition_point(|letter| letter >> (width - 1) & 1 == 0));
        let (low, high) = (self.encode(low, width - 1), self.encode(high, width - 1));
        self.diagrams.test(u32::BITS - width, low, high)
    }

    fn apply<const OPERATOR: usize>(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        let (operation, memo) = (&mut Arithmetic::<OPERATOR>(meter), &mut self.memos[OPERATOR]);
        self.diagrams.apply(operation, memo, diagram(left), diagram(right)).map(number)
    }
}

impl Multisets for Counters {
    fn unit(&mut self, guard: u32) -> u32 {
        number(self.labels[guard as usize])
    }

    fn add(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        self.apply::<ADD>(left, right, meter)
    }

    fn subtract(&mut self, left: u32, right: u32, meter: &mut Meter) -> Result<u32> {
        self.apply::<SUBTRACT>(left, right, meter)
    }

    fn support(&mut self, multiset: u32, meter: &mut Meter) -> Result<u32> {
        self.apply::<SUPPORT>(multiset, ZERO, meter)
    }
}
