//! MONA's three values, as a pair of two-valued formulas.

use std::ops::Not;
use std::sync::Arc;

use crate::mso::formula::dag::{Dag, Operator, Prop, Replacement, Var};
use crate::mso::formula::table::Table;

/// Don't-care where `defined` fails. Elsewhere true or false, as `holds` says.
///
/// Connectives are strict, so `defined` is a flat conjunction of a few small restrictions, and
/// the rewrites of two-valued logic apply to `holds` without touching the three-valued meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Value {
    pub holds: Prop,
    pub defined: Prop,
}

impl From<Prop> for Value {
    fn from(holds: Prop) -> Self {
        Self { holds, defined: Prop::TRUE }
    }
}

impl Not for Value {
    type Output = Self;

    fn not(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

impl Value {
    pub(crate) fn all(dag: &mut Dag, operands: &[Self]) -> Self {
        let mut conditions: Vec<Prop> = operands.iter().map(|operand| operand.defined).collect();
        conditions.sort_unstable();
        conditions.dedup();
        let defined = match conditions[..] {
            [only] => only,
            [left, right] => dag.merge(left, right),
            _ => dag.merge_all(&conditions),
        };
        Self { holds: dag.and(operands.iter().map(|operand| operand.holds)), defined }
    }

    pub(crate) fn iff(self, dag: &mut Dag, other: Self) -> Self {
        Self { holds: dag.iff(self.holds, other.holds), defined: dag.merge(self.defined, other.defined) }
    }

    /// Where the value is true.
    pub(crate) fn accepted(self, dag: &mut Dag) -> Prop {
        dag.merge(self.defined, self.holds)
    }

    /// Don't-care where `condition` fails.
    pub(crate) fn provided(self, dag: &mut Dag, condition: Prop) -> Self {
        Self { defined: dag.merge(self.defined, condition), ..self }
    }

    /// Turns false into don't-care.
    pub(crate) fn restrict(self, dag: &mut Dag) -> Self {
        Self { holds: Prop::TRUE, defined: self.accepted(dag) }
    }

    /// True if some value of `bound`, which is sorted, gives true; else false if some gives false.
    pub(crate) fn exists(self, dag: &mut Dag, bound: &[Var]) -> Self {
        if dag.shape(self.holds).raw || dag.shape(self.defined).raw {
            let accepted = self.accepted(dag);
            return Self { holds: dag.exists(bound, accepted), defined: dag.exists(bound, self.defined) };
        }
        let (range, elsewhere) = dag.split_conjunction(self.defined, bound);
        let range = dag.and(range);
        if range == Prop::TRUE {
            return Self { holds: dag.exists(bound, self.holds), ..self };
        }
        // Where the result is defined the range is not empty, so a disjunct without `bound` needs no witness.
        let (cases, independent) = dag.split_disjunction(self.holds, bound);
        let cases = dag.or(cases);
        let body = dag.and([range, cases]);
        let (witnessed, inhabited) = (dag.exists(bound, body), dag.exists(bound, range));
        Self { holds: dag.or([independent, witnessed]), defined: dag.merge(elsewhere, inhabited) }
    }

    /// Applies `map`. Each of the sorted Boolean variables `equated` counts as quantified, and equated
    /// with the formula that replaces it.
    pub(crate) fn substitute(self, dag: &mut Dag, equated: &[Var], map: impl Fn(Var) -> Replacement) -> Self {
        let Self { mut holds, mut defined } = self;
        if dag.mentions(defined, equated) {
            let (mut range, _) = dag.split_conjunction(defined, equated);
            range.push(holds);
            (holds, defined) = (dag.and(range), dag.exists(equated, defined));
        }
        Self { holds: dag.substitute(holds, &map), defined: dag.substitute(defined, &map) }
    }

    /// True on every prefix of a word on which it is true, and unchanged elsewhere.
    pub(crate) fn prefix(self, dag: &mut Dag) -> Self {
        let accepted = self.accepted(dag);
        let holds = dag.make(Operator::Prefix, &[accepted], 0);
        Self { holds, defined: dag.or([holds, self.defined]) }
    }

    /// The value that `table` gives to the word of `vars`.
    pub(crate) fn import(dag: &mut Dag, table: &Arc<Table>, vars: &[Var]) -> Self {
        let known = dag.tables.iter().position(|other| Arc::ptr_eq(other, table));
        let index = known.unwrap_or_else(|| {
            dag.tables.push(table.clone());
            dag.tables.len() - 1
        }) as u32;
        Self { holds: dag.import(index, true, vars), defined: dag.import(index, false, vars) }
    }
}
