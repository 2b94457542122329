//! Solves a conjunction of literals over the integers, or names those that contradict each other.
//!
//! Equations are solved exactly, and variables are eliminated while that is exact and cheap, as in the
//! first steps of Pugh's Omega test. What is left goes to branch-and-bound.

use super::branching;
use super::constraint::{Outcome, Reasons, Row};
use crate::Result;
use crate::base::HashMap;
use crate::presburger::normal::{Graph, Id, Int, Interval, Linear, Node, Prop, Test, Valuation};

/// How to find the value of a variable from those that were eliminated later.
enum Elimination {
    Defined(Linear),
    Between { bounds: Vec<Row>, holes: Vec<Row> },
}

#[derive(Default)]
pub(super) struct Conjunction {
    equations: Vec<Row>,
    inequations: Vec<Row>,
    disequations: Vec<Row>,
    eliminated: Vec<(Id, Elimination)>,
    flags: Valuation,
    /// Variables of this solver's own count down from the greatest id.
    auxiliaries: u32,
}

impl Conjunction {
    /// `divisions` are the quotients and remainders in `literals`, at any depth.
    pub(super) fn new(graph: &Graph, literals: &[Prop], divisions: &[Id]) -> Self {
        let mut this = Self::default();
        for &id in divisions {
            match &**graph.node(id) {
                Node::Quotient(sum, by) => this.confine(sum.plus_scaled(&-by, &id.into()), 0, by, Reasons::default()),
                Node::Remainder(sum, by) => {
                    let sum = this.reduced(sum, by);
                    this.equations.push(Row { sum: &sum - &id.into(), reasons: Reasons::default() });
                    this.confine(id.into(), 0, by, Reasons::default());
                }
                _ => {}
            }
        }
        let (flags, others): (Vec<_>, Vec<_>) =
            literals.iter().enumerate().partition(|(_, it)| graph.as_flag(**it).is_some());
        others.into_iter().for_each(|(at, &literal)| this.add(graph, literal, Reasons::of(at)));
        let rows = this.equations.iter().chain(&this.inequations).chain(&this.disequations);
        let numeric: crate::base::HashSet<Id> = rows.flat_map(|row| row.sum.unknowns()).collect();
        for (at, &literal) in flags {
            match graph.as_flag(literal).filter(|id| !numeric.contains(id)) {
                Some(id) => _ = this.flags.insert(id, i64::from(literal.is_negated()).into()),
                None => this.add(graph, literal, Reasons::of(at)),
            }
        }
        this
    }

    fn add(&mut self, graph: &Graph, literal: Prop, reasons: Reasons) {
        match graph.as_atom(literal) {
            Some((Test::MultipleOf(modulus), sum)) => {
                let sum = self.reduced(sum, modulus);
                if literal.is_negated() {
                    self.confine(sum, 1, modulus, reasons)
                } else {
                    self.equations.push(Row { sum, reasons })
                }
            }
            Some((Test::Zero, sum)) if literal.is_negated() => {
                self.disequations.push(Row { sum: sum.clone(), reasons })
            }
            Some((Test::Zero, sum)) => self.equations.push(Row { sum: sum.clone(), reasons }),
            _ => self.inequations.extend(graph.as_inequation(literal).map(|sum| Row { sum, reasons })),
        }
    }

    /// `sum` less an unknown multiple of `modulus`.
    fn reduced(&mut self, sum: &Linear, modulus: &Int) -> Linear {
        self.auxiliaries += 1;
        sum.plus_scaled(&-modulus, &Id(u32::MAX - self.auxiliaries).into())
    }

    /// `low <= sum < end`.
    fn confine(&mut self, sum: Linear, low: i64, end: &Int, reasons: Reasons) {
        self.inequations.push(Row { sum: -&sum + Int::from(low), reasons: reasons.clone() });
        self.inequations.push(Row { sum: sum + (Int::ONE - end), reasons });
    }

    pub(super) fn solve(mut self, graph: &mut Graph) -> Result<Outcome> {
        loop {
            while let Some(equation) = self.equations.pop() {
                graph.spend(8 + (self.equations.len() + self.inequations.len() + self.disequations.len()) / 4)?;
                if let Err(reasons) = self.solve_equation(equation) {
                    return Ok(Outcome::Conflict(reasons));
                }
            }
            graph.spend(8 * self.inequations.len() + self.disequations.len())?;
            if let Err(reasons) = self.merge_inequations() {
                return Ok(Outcome::Conflict(reasons));
            }
            if self.equations.is_empty() && !self.eliminate_variables() {
                break;
            }
        }
        Ok(match branching::solve(graph, &self.inequations)? {
            Outcome::Model(model) => Outcome::Model(self.complete(model)),
            conflict => conflict,
        })
    }

    fn solve_equation(&mut self, Row { mut sum, reasons }: Row) -> Result<(), Reasons> {
        let content = sum.content();
        if sum.is_constant() || !content.divides(&sum.constant) {
            return if sum == Linear::default() { Ok(()) } else { Err(reasons) };
        }
        if !content.is_unit() {
            sum = sum.map(|value| value.floor(&content));
        }
        while let Some((pivot, factor)) = sum.terms().iter().rev().min_by_key(|(_, factor)| factor.abs()).cloned() {
            let value = if factor.is_unit() { sum.solved_for(pivot) } else { sum.euclid_step(pivot, |_| true) };
            for row in self.equations.iter_mut().chain(&mut self.inequations).chain(&mut self.disequations) {
                // A change of variables holds whatever the equation says.
                if row.sum.replace(pivot, &value) && factor.is_unit() {
                    row.reasons.add(&reasons);
                }
            }
            sum.replace(pivot, &value);
            self.eliminated.push((pivot, Elimination::Defined(value)));
        }
        Ok(())
    }

    /// Keeps the tightest bounds on each sum, and finds the equations and conflicts among them.
    fn merge_inequations(&mut self) -> Result<(), Reasons> {
        if let Some(row) = self.disequations.iter().find(|row| row.sum == Linear::default()) {
            return Err(row.reasons.clone());
        }
        let mut rows = Vec::with_capacity(self.inequations.len());
        for Row { sum, reasons } in self.inequations.drain(..) {
            let content = sum.content();
            match sum.is_constant() {
                true if sum.constant.is_positive() => return Err(reasons),
                true => {}
                false if content.is_unit() => rows.push(Row { sum, reasons }),
                false => rows.push(Row { sum: sum.map(|value| value.ceil(&content)), reasons }),
            }
        }
        rows.sort_by(|a, b| a.sum.terms().cmp(b.sum.terms()).then_with(|| b.sum.constant.cmp(&a.sum.constant)));
        rows.dedup_by(|weaker, tighter| weaker.sum.terms() == tighter.sum.terms());
        for row in rows.iter().filter(|row| row.sum.leads_negative()) {
            let negated = -&row.sum;
            let Ok(at) = rows.binary_search_by(|other| other.sum.terms().cmp(negated.terms())) else { continue };
            match rows[at].sum.constant.cmp(&negated.constant) {
                std::cmp::Ordering::Greater => return Err(row.reasons.with(&rows[at].reasons)),
                std::cmp::Ordering::Equal => {
                    self.equations.push(Row { sum: negated, reasons: row.reasons.with(&rows[at].reasons) })
                }
                std::cmp::Ordering::Less => {}
            }
        }
        self.inequations = rows;
        Ok(())
    }

    /// Eliminates all variables that are bounded on one side at most, or else the cheapest other one.
    fn eliminate_variables(&mut self) -> bool {
        // For each side: the number of bounds, and whether one has a coefficient other than 1.
        let mut sides: HashMap<Id, [(usize, bool); 2]> = HashMap::default();
        sides.extend(self.disequations.iter().flat_map(|row| row.sum.unknowns()).map(|id| (id, Default::default())));
        for (id, factor) in self.inequations.iter().flat_map(|row| row.sum.terms()) {
            let side = &mut sides.entry(*id).or_default()[usize::from(factor.is_negative())];
            *side = (side.0 + 1, side.1 || !factor.is_unit());
        }
        let exact = sides
            .iter()
            .filter(|(_, [upper, lower])| !(upper.1 && lower.1) && upper.0 * lower.0 <= upper.0 + lower.0 + 4);
        let mut costs: Vec<(usize, Id)> = exact.map(|(&id, [upper, lower])| (upper.0 * lower.0, id)).collect();
        costs.sort_unstable();
        costs.truncate(costs.partition_point(|&(pairs, _)| pairs == 0).max(1));
        costs.iter().for_each(|&(_, variable)| self.eliminate(variable));
        !costs.is_empty()
    }

    fn eliminate(&mut self, variable: Id) {
        let mentions = |row: &mut Row| row.sum.coefficient(variable).is_some();
        let bounds: Vec<Row> = self.inequations.extract_if(.., mentions).collect();
        let holes = self.disequations.extract_if(.., mentions).collect();
        let factors = || bounds.iter().filter_map(|row| Some((row, row.sum.coefficient(variable)?)));
        for (lower, below) in factors().filter(|(_, factor)| factor.is_negative()) {
            for (upper, above) in factors().filter(|(_, factor)| factor.is_positive()) {
                let sum = lower.sum.scaled(above).plus_scaled(&-below, &upper.sum);
                self.inequations.push(Row { sum, reasons: lower.reasons.with(&upper.reasons) });
            }
        }
        self.eliminated.push((variable, Elimination::Between { bounds, holes }));
    }

    /// Gives values to the eliminated variables, each as near to zero as it can be.
    fn complete(self, mut model: Valuation) -> Valuation {
        for (variable, elimination) in self.eliminated.into_iter().rev() {
            let value_of = |id: Id| model.get(&id).cloned().unwrap_or_default();
            let value = match elimination {
                Elimination::Defined(sum) => sum.evaluate(value_of),
                Elimination::Between { bounds, holes } => {
                    // Each row is `factor * variable` against `limit`.
                    let split = |row: &Row| {
                        let limit = -row.sum.without(variable).evaluate(value_of);
                        (row.sum.coefficient(variable).cloned().unwrap_or(Int::ONE), limit)
                    };
                    let mut allowed = Interval::default();
                    for (factor, limit) in bounds.iter().map(split) {
                        allowed.intersect(match factor.is_negative() {
                            true => Interval { low: Some(limit.ceil(&factor)), high: None },
                            false => Interval { low: None, high: Some(limit.floor(&factor)) },
                        });
                    }
                    let (holes, start) = (Vec::from_iter(holes.iter().map(split)), allowed.smallest());
                    let mut nearby = (0..=holes.len() as i64).flat_map(|step| [&start + step, &start - step]);
                    let fits = |value: &Int| {
                        allowed.contains(value) && holes.iter().all(|(factor, limit)| factor * value != *limit)
                    };
                    nearby.find(fits).unwrap_or_else(|| start.clone())
                }
            };
            model.insert(variable, value);
        }
        model.extend(self.flags);
        model
    }
}
