//! Substitution of variables and formulas for variables.

use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::{Dag, Operator, Prop, Replacement, Var};

impl Dag {
    /// Replaces all free variables at once.
    ///
    /// A renaming that keeps the order costs one step for each variable. Anything else rebuilds
    /// the shapes that it reaches, once for each pattern of replacements.
    pub(crate) fn substitute(&mut self, prop: Prop, map: impl Fn(Var) -> Replacement) -> Prop {
        let replacements: Vec<Replacement> = self.vars(prop).iter().map(|&var| map(var)).collect();
        let mut vars = Vec::with_capacity(replacements.len());
        let mut only_variables = true;
        for &replacement in &replacements {
            match replacement {
                Replacement::Variable(var) => vars.push(var),
                Replacement::Formula(formula) => {
                    only_variables = false;
                    vars.extend_from_slice(self.vars(formula));
                }
            }
        }
        if only_variables && vars.is_sorted_by(|a, b| a < b) {
            let local = self.local(prop);
            return self.relabel(local, |local| vars[local.index()]);
        }
        vars.sort_unstable();
        vars.dedup();
        let local = |var: Var| Var::new(vars.partition_point(|&other| other < var), var.sort());
        let pattern = replacements.into_iter().map(|replacement| match replacement {
            Replacement::Variable(var) => Replacement::Variable(local(var)),
            Replacement::Formula(formula) => Replacement::Formula(self.relabel(formula, local)),
        });
        let key = (prop.shape(), pattern.collect::<Vec<_>>());
        let result = match self.substituted.get(&key) {
            Some(&known) => known,
            None => {
                let result = self.recurse(|dag| dag.rebuild(prop, &key.1, vars.len()));
                self.substituted.insert(key, result);
                result
            }
        };
        self.relabel(result, |local| vars[local.index()]).negated_if(prop.is_negated())
    }

    /// Renames one variable.
    pub(crate) fn rename(&mut self, prop: Prop, from: Var, to: Var) -> Prop {
        self.substitute(prop, |var| Replacement::Variable(if var == from { to } else { var }))
    }

    /// The shape of `prop` with `pattern` for its locals. The pattern's variables have indices below `used`.
    fn rebuild(&mut self, prop: Prop, pattern: &[Replacement], used: usize) -> Prop {
        let (operator, operands) = (self.shape(prop).operator, self.shape(prop).operands.clone());
        if let Operator::Atom { atom, swapped } = operator {
            return match *pattern {
                [Replacement::Variable(var)] => self.unary(atom, var),
                [Replacement::Variable(a), Replacement::Variable(b)] if swapped => self.binary(atom, b, a),
                [Replacement::Variable(a), Replacement::Variable(b)] => self.binary(atom, a, b),
                [Replacement::Formula(formula)] if atom == Atom::Boolean => formula,
                _ => Prop::TRUE,
            };
        }
        let moved = |bound: Var| Var::new(bound.index() - pattern.len() + used, bound.sort());
        let map = |var: Var| pattern.get(var.index()).copied().unwrap_or_else(|| Replacement::Variable(moved(var)));
        let rebuilt: Vec<Prop> = operands.iter().map(|&operand| self.substitute(operand, map)).collect();
        match operator {
            Operator::And => self.and(rebuilt),
            Operator::Iff => self.iff(rebuilt[0], rebuilt[1]),
            Operator::Exists => {
                let bound: Vec<Var> = self.vars_of_all(&operands)[pattern.len()..].iter().map(|&v| moved(v)).collect();
                let body = self.and(rebuilt);
                self.exists(&bound, body)
            }
            _ => self.make(operator, &rebuilt, 0),
        }
    }

    /// Moves `bound`, which is sorted, behind the other variables of `props`.
    pub(in crate::mso) fn move_last(&mut self, props: &[Prop], bound: &[Var]) -> Vec<Prop> {
        let vars = self.vars_of_all(props);
        if vars.ends_with(bound) {
            return props.to_vec();
        }
        let next = vars.last().map_or(0, |last| last.index() + 1);
        let moved = |var: Var| bound.binary_search(&var).map_or(var, |rank| Var::new(next + rank, var.sort()));
        props.iter().map(|&prop| self.substitute(prop, |var| Replacement::Variable(moved(var)))).collect()
    }
}
