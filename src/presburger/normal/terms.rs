//! Quotients, remainders and conditional terms in normal form.

use super::{Graph, Int, Interval, Linear, Node, Prop};

impl Graph {
    /// The number of cases and the range of a new node.
    pub(super) fn measure(&self, node: &Node) -> (u32, Interval) {
        match node {
            Node::Remainder(_, divisor) => (1, Interval { low: Some(Int::ZERO), high: Some(divisor - 1) }),
            Node::Quotient(sum, divisor) => {
                let Interval { low, high } = self.range_of(sum);
                (1, Interval { low: low.map(|low| low.floor(divisor)), high: high.map(|high| high.floor(divisor)) })
            }
            Node::Choice(_, then, otherwise) => (
                self.cases(then).saturating_add(self.cases(otherwise)),
                self.range_of(then).hull(self.range_of(otherwise)),
            ),
            _ => (1, Interval::default()),
        }
    }

    pub(super) fn cases(&self, sum: &Linear) -> u32 {
        sum.unknowns().fold(1, |cases, id| cases.saturating_mul(self.entry(id).cases))
    }

    pub(crate) fn range_of(&self, sum: &Linear) -> Interval {
        sum.range(|id| self.range(id))
    }

    pub(crate) fn choice(&mut self, condition: Prop, then: Linear, otherwise: Linear) -> Linear {
        match condition {
            Prop::FALSE => otherwise,
            _ if condition == Prop::TRUE || then == otherwise => then,
            _ if condition.is_negated() => self.intern(Node::Choice(!condition, otherwise, then)).into(),
            _ => self.intern(Node::Choice(condition, then, otherwise)).into(),
        }
    }

    /// `sum` divided by a positive `divisor`, rounded up.
    pub(crate) fn ceiling(&mut self, sum: &Linear, divisor: &Int) -> Linear {
        self.quotient(&(sum.clone() + (divisor - 1)), divisor)
    }

    /// `sum` divided by a positive `divisor`, rounded down.
    pub(crate) fn quotient(&mut self, sum: &Linear, divisor: &Int) -> Linear {
        let (mut whole, mut sum, mut divisor) = (Linear::default(), sum.clone(), divisor.clone());
        loop {
            let multiples =
                sum.filter(|_, coefficient| divisor.divides(coefficient)).map(|value| value.floor(&divisor));
            sum = sum.plus_scaled(&-&divisor, &multiples);
            whole = &whole + &multiples;
            if let Some(value) = self.range_of(&sum).common_quotient(&divisor) {
                return whole + value;
            }
            let common = sum.content().gcd(&divisor);
            (sum, divisor) = (sum.map(|value| value.floor(&common)), divisor.floor(&common));
            // (t div a + s) div b = (t + a*s) div (a*b)
            if let [(id, Int::Small(1))] = *sum.terms()
                && let Node::Quotient(inner, by) = &**self.node(id)
            {
                (sum, divisor) = (inner.clone() + &sum.constant * by, &divisor * by);
            } else {
                return &whole + &self.intern(Node::Quotient(sum, divisor)).into();
            }
        }
    }

    /// The remainder of `sum` by a positive `divisor`.
    pub(crate) fn remainder(&mut self, sum: &Linear, divisor: &Int) -> Linear {
        if let Some(quotient) = self.range_of(sum).common_quotient(divisor) {
            return sum.clone() + -(quotient * divisor);
        }
        let reduced = self.reduced_modulo(sum, divisor);
        if let Some(quotient) = self.range_of(&reduced).common_quotient(divisor) {
            return reduced + -(quotient * divisor);
        }
        let common = reduced.content().gcd(divisor);
        let node = Node::Remainder(reduced.map(|value| value.floor(&common)), divisor.floor(&common));
        Linear::from(self.intern(node)).scaled(&common) + reduced.constant.modulo(&common)
    }

    /// A sum congruent to `sum`, with the smallest coefficients, a constant in `0..modulus`, and without
    /// remainders that the modulus makes needless.
    pub(super) fn reduced_modulo(&self, sum: &Linear, modulus: &Int) -> Linear {
        let mut sum = sum.clone();
        loop {
            sum = sum.map(|value| value - value.round(modulus) * modulus);
            let opened = sum.substituted(|id| match &**self.node(id) {
                Node::Remainder(inner, by) if modulus.divides(&(by * sum.coefficient(id)?)) => Some(inner),
                _ => None,
            });
            if opened == sum {
                let constant = sum.constant.modulo(modulus);
                return sum.with_constant(constant);
            }
            sum = opened;
        }
    }
}
