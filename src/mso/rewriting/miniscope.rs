//! Existential quantification, with every quantifier pushed as far in as it will go.

use petgraph::unionfind::UnionFind;

use crate::base::{HashMap, HashSet};
use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::{Dag, Operator, Prop, Replacement, Var};

/// A conjunct of at most this size as a tree, over at most two variables, is copied into each disjunct. It trades a
/// larger formula against quantifiers that move further in. The `mona` section of `benches/compare.py` shows the
/// effect.
const GUARD_WEIGHT: u32 = 24;
/// The most conjuncts that are copied so. The same trade, against a formula that grows at every level.
const MAX_GUARDS: usize = 12;

impl Dag {
    /// `body` for some values of `bound`, which is sorted.
    pub(crate) fn exists(&mut self, bound: &[Var], body: Prop) -> Prop {
        let vars = self.vars(body).clone();
        let occurring = vars.iter().enumerate().filter(|(_, var)| bound.binary_search(var).is_ok());
        let bound: Vec<Var> = occurring.map(|(index, var)| Var::new(index, var.sort())).collect();
        if bound.is_empty() {
            return body;
        }
        let key = (self.local(body), bound);
        let result = match self.quantified.get(&key) {
            Some(&known) => known,
            None => {
                let result = self.recurse(|dag| dag.push_in(&key.1, key.0));
                self.quantified.insert(key, result);
                result
            }
        };
        self.relabel(result, |local| vars[local.index()])
    }

    pub(crate) fn forall(&mut self, bound: &[Var], body: Prop) -> Prop {
        !self.exists(bound, !body)
    }

    fn bind(&mut self, bound: &[Var], parts: &[Prop]) -> Prop {
        let parts = self.move_last(parts, bound);
        self.make(Operator::Exists, &parts, bound.len())
    }

    fn push_in(&mut self, bound: &[Var], body: Prop) -> Prop {
        if self.shape(body).raw {
            return self.bind(bound, &[body]);
        }
        let mut parts = self.conjuncts_where(body, |dag, part| dag.mentions(part, bound));
        // A witness can always be spelt out in full.
        parts.retain(|&part| !(self.atom_of(part) == Some(Atom::Mention) && self.mentions(part, bound)));
        if let Some(solved) = self.solve_equations(bound, &parts) {
            return self.exists(bound, solved);
        }
        let (dependent, mut results): (Vec<Prop>, Vec<Prop>) =
            parts.into_iter().partition(|&part| self.mentions(part, bound));
        for group in self.connected_groups(bound, &dependent) {
            results.push(self.quantify_group(bound, &group));
        }
        self.and(results)
    }

    /// If some conjuncts define bound variables, the conjunction with those variables replaced.
    fn solve_equations(&mut self, bound: &[Var], parts: &[Prop]) -> Option<Prop> {
        let mut solutions: HashMap<Var, Replacement> = HashMap::default();
        let mut needed: HashSet<Var> = HashSet::default();
        for &part in parts {
            for (var, replacement) in self.definitions(part) {
                let uses = match replacement {
                    Replacement::Variable(other) => vec![other],
                    Replacement::Formula(formula) => self.vars(formula).to_vec(),
                };
                let open = bound.binary_search(&var).is_ok() && !solutions.contains_key(&var) && !needed.contains(&var);
                if open && uses.iter().all(|used| *used != var && !solutions.contains_key(used)) {
                    solutions.insert(var, replacement);
                    needed.extend(uses);
                    break;
                }
            }
        }
        if solutions.is_empty() {
            return None;
        }
        let map = |var| solutions.get(&var).copied().unwrap_or(Replacement::Variable(var));
        let solved: Vec<Prop> = parts.iter().map(|&part| self.substitute(part, map)).collect();
        Some(self.and(solved))
    }

    /// The ways to read `prop` as "this variable equals that".
    fn definitions(&mut self, prop: Prop) -> Vec<(Var, Replacement)> {
        let vars = self.vars(prop).clone();
        match self.shape(prop).operator {
            Operator::Atom { atom: Atom::Offset(0) | Atom::SameSet, .. } if !prop.is_negated() => {
                vec![(vars[1], Replacement::Variable(vars[0])), (vars[0], Replacement::Variable(vars[1]))]
            }
            Operator::Atom { atom: Atom::Boolean, .. } => {
                vec![(vars[0], Replacement::Formula(Prop::constant(!prop.is_negated())))]
            }
            Operator::Iff => {
                let sides = self.operands(prop);
                [(sides[0], sides[1]), (sides[1], sides[0])]
                    .into_iter()
                    .filter(|&(side, _)| self.atom_of(side) == Some(Atom::Boolean))
                    .map(|(side, other)| {
                        (self.vars(side)[0], Replacement::Formula(other.negated_if(prop.is_negated())))
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// Splits conjuncts into groups that share no bound variable.
    fn connected_groups(&self, bound: &[Var], parts: &[Prop]) -> Vec<Vec<Prop>> {
        let ranks = |part: Prop| self.vars(part).iter().filter_map(|var| bound.binary_search(var).ok());
        let mut classes = UnionFind::<usize>::new(bound.len());
        for &part in parts {
            for (a, b) in ranks(part).zip(ranks(part).skip(1)) {
                classes.union(a, b);
            }
        }
        let mut groups = vec![Vec::new(); bound.len()];
        for &part in parts {
            if let Some(rank) = ranks(part).next() {
                groups[classes.find_mut(rank)].push(part);
            }
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    fn quantify_group(&mut self, bound: &[Var], group: &[Prop]) -> Prop {
        let mut occurrences: HashMap<Var, usize> = HashMap::default();
        for var in group.iter().flat_map(|&part| self.vars(part).iter()) {
            if bound.binary_search(var).is_ok() {
                *occurrences.entry(*var).or_default() += 1;
            }
        }
        let mut bound: Vec<Var> = occurrences.keys().copied().collect();
        bound.sort_unstable();
        let private: Vec<Var> = bound.iter().copied().filter(|var| occurrences[var] == 1).collect();
        // A closed formula only asks whether a product is empty. If one conjunct has all the tracks of that
        // product already, to project some of them first gains nothing.
        let is_test =
            self.vars_of_all(group) == bound && group.iter().any(|&part| self.vars(part).len() == bound.len());
        if group.len() > 1 && !private.is_empty() && !is_test {
            let parts: Vec<Prop> = group.iter().map(|&part| self.exists(&private, part)).collect();
            let body = self.and(parts);
            return self.exists(&bound, body);
        }
        self.distribute(&bound, group).unwrap_or_else(|| self.bind(&bound, group))
    }

    /// Quantifies each disjunct by itself, if `group` is one disjunction and a few guards.
    fn distribute(&mut self, bound: &[Var], group: &[Prop]) -> Option<Prop> {
        let is_guard = |part: Prop| {
            !self.is_conjunction(!part) && self.shape(part).weight <= GUARD_WEIGHT && self.vars(part).len() <= 2
        };
        let (guards, others): (Vec<Prop>, Vec<Prop>) = group.iter().partition(|&&part| is_guard(part));
        let [disjunction] = others[..] else { return None };
        if !self.is_conjunction(!disjunction) || guards.len() > MAX_GUARDS {
            return None;
        }
        let (mut cases, independent) = self.split_disjunction(disjunction, bound);
        cases.push(independent);
        for case in &mut cases {
            let body = self.and(guards.iter().copied().chain([*case]));
            *case = self.exists(bound, body);
        }
        Some(self.or(cases))
    }

    /// The disjuncts of `prop` that mention `bound`, and the disjunction of the others.
    pub(in crate::mso) fn split_disjunction(&mut self, prop: Prop, bound: &[Var]) -> (Vec<Prop>, Prop) {
        let (dependent, independent) = self.split_conjunction(!prop, bound);
        (dependent.into_iter().map(|part| !part).collect(), !independent)
    }

    /// The conjuncts of `prop` that mention `bound`, and the conjunction of the others.
    pub(in crate::mso) fn split_conjunction(&mut self, prop: Prop, bound: &[Var]) -> (Vec<Prop>, Prop) {
        let parts = self.conjuncts_where(prop, |dag, part| dag.mentions(part, bound));
        let (dependent, independent): (Vec<Prop>, Vec<Prop>) =
            parts.into_iter().partition(|&part| self.mentions(part, bound));
        (dependent, self.and(independent))
    }
}
