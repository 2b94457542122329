//! Rewrites that make a formula cheaper to decide.

use super::Formula;
use super::normal::{Graph, Lowering, Prop};
use crate::Result;

pub(super) fn for_automata(graph: &mut Graph, lowering: &mut Lowering, formula: &Formula) -> Result<Prop> {
    lowering.formula(graph, &formula.0, &mut |graph, variables, body| graph.exists(&variables, body))
}
