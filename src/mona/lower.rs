//! From the syntax of a program to formulas, with each restriction attached where MONA attaches it.

use super::syntax::{Expr, ExprId, Relation, Syntax, VariableId};
use crate::Result;
use crate::base::HashMap;
use crate::base::stack::deeper;
use crate::mso::Sort;
use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::{Dag, Prop, Replacement, Var};
use crate::mso::formula::frame::{Frame, Tie};
use crate::mso::rewriting::terms::{PositionTerm, SetTerm};
use crate::mso::rewriting::value::Value;

/// A program's formulas.
pub(super) struct Lowered {
    pub frame: Frame,
    /// The main formula, then those of `verify`.
    pub formulas: Vec<Value>,
    pub exports: Vec<Export>,
}

pub(super) struct Export {
    pub path: String,
    pub value: Value,
    pub variables: Vec<(String, Var)>,
}

#[derive(Clone, Copy)]
enum Term {
    Formula(Prop),
    Position(PositionTerm),
    Set(SetTerm),
}

/// The meaning of an expression.
#[derive(Clone, Copy)]
struct Meaning {
    term: Term,
    /// The restrictions of the variables that it uses.
    defined: Prop,
    /// Whether it is a variable that the user named. Only those take default restrictions.
    named: bool,
}

impl From<Value> for Meaning {
    fn from(value: Value) -> Self {
        Self { term: Term::Formula(value.holds), defined: value.defined, named: false }
    }
}

impl Meaning {
    // The parser has checked the sorts, so the other cases of these three do not arise.
    fn value(self) -> Value {
        Value { holds: if let Term::Formula(holds) = self.term { holds } else { Prop::TRUE }, defined: self.defined }
    }

    fn position(self) -> PositionTerm {
        if let Term::Position(term) = self.term { term } else { PositionTerm::constant(0) }
    }

    fn set(self) -> SetTerm {
        if let Term::Set(term) = self.term { term } else { SetTerm::Such(Prop::FALSE) }
    }
}

/// Variables that stand for terms, and the equations that say so.
#[derive(Default)]
struct Auxiliaries {
    vars: Vec<Var>,
    equations: Vec<Value>,
}

struct Lowering<'a> {
    syntax: &'a Syntax,
    dag: &'a mut Dag,
    meanings: Vec<Meaning>,
    /// The global variables whose restrictions are not attached to their meanings yet.
    unrestricted: HashMap<VariableId, Var>,
    /// The default restrictions, each over a variable of its own.
    defaults: [Option<(Var, Prop)>; 2],
    in_default: bool,
    /// The body of each predicate, for each choice of the parameters that take default restrictions.
    bodies: HashMap<(usize, Vec<bool>), (Vec<Var>, Value)>,
    /// Whether the program looks at words, so that `defined` must say which variables a word has to show.
    literal: bool,
    names: HashMap<Var, VariableId>,
    exports: Vec<Export>,
}

pub(super) fn lower(syntax: &Syntax, dag: &mut Dag) -> Result<Lowered> {
    let mut lowering = Lowering {
        syntax,
        dag,
        meanings: vec![Value::from(Prop::TRUE).into(); syntax.variables.len()],
        unrestricted: HashMap::default(),
        defaults: [None; 2],
        in_default: false,
        bodies: HashMap::default(),
        literal: syntax.word_operators > 0,
        names: HashMap::default(),
        exports: Vec::new(),
    };
    let (frame, mut conditions) = lowering.globals()?;
    for &assertion in &syntax.assertions {
        conditions.push(lowering.formula(assertion)?.accepted(lowering.dag));
    }
    let condition = lowering.dag.merge_all(&conditions);
    let mut formulas = vec![lowering.conjunction(&syntax.formulas)?];
    for &(_, formula) in &syntax.verified {
        formulas.push(lowering.formula(formula)?);
    }
    for &formula in &syntax.executed {
        lowering.formula(formula)?;
    }
    let formulas = formulas.into_iter().map(|formula| formula.provided(lowering.dag, condition)).collect();
    lowering.dag.check()?;
    Ok(Lowered { frame, formulas, exports: lowering.exports })
}

impl Lowering<'_> {
    /// Declares the globals, and returns their restrictions.
    ///
    /// These hold at the top level, so a use of a global needs to repeat them only in a literal program.
    fn globals(&mut self) -> Result<(Frame, Vec<Prop>)> {
        let mut frame = Frame::default();
        for &id in &self.syntax.globals {
            let (sort, is_tied) = (self.syntax.variables[id].sort, self.syntax.tied == Some(id));
            // The set of all positions is an initial segment, so its end can stand for it.
            let by_end = is_tied && sort == Sort::Set && !self.literal;
            let var = self.dag.fresh(if by_end { Sort::Position } else { sort });
            self.meanings[id] = self.variable(id, var);
            if by_end {
                self.meanings[id].term = Term::Set(self.dag.below(var));
            }
            if is_tied {
                frame.tie = Some((var, if sort == Sort::Set { Tie::AllPositions } else { Tie::LastPosition }));
            }
            frame.vars.push(var);
            if self.literal {
                self.unrestricted.insert(id, var);
            }
        }
        let globals = &self.syntax.globals;
        let restriction = |&id: &VariableId| match self.literal {
            true => self.expression_of_variable(id).map(|meaning| meaning.defined),
            false => self.restriction(id),
        };
        Ok((frame, globals.iter().map(restriction).collect::<Result<_>>()?))
    }

    fn variable(&mut self, id: VariableId, var: Var) -> Meaning {
        let term = match var.sort() {
            Sort::Boolean => Term::Formula(self.dag.unary(Atom::Boolean, var)),
            Sort::Position => Term::Position(PositionTerm::variable(var)),
            Sort::Set => Term::Set(SetTerm::Variable(var)),
        };
        if !self.literal {
            return Meaning { term, defined: Prop::TRUE, named: true };
        }
        self.names.entry(var).or_insert(id);
        Meaning { term, defined: self.dag.mention(var), named: true }
    }

    /// Lets the variable `id` mean `var`, with its restriction.
    fn bind(&mut self, id: VariableId, var: Var, named: bool) -> Result<()> {
        let meaning = Meaning { named, ..self.variable(id, var) };
        self.meanings[id] = meaning;
        let restriction = self.restriction(id)?;
        self.meanings[id] = Meaning { defined: self.dag.merge(meaning.defined, restriction), ..meaning };
        Ok(())
    }

    fn restriction(&mut self, id: VariableId) -> Result<Prop> {
        let (variable, meaning) = (&self.syntax.variables[id], self.meanings[id]);
        if let Some(restriction) = variable.restriction {
            return Ok(self.formula(restriction)?.accepted(self.dag));
        }
        let slot = usize::from(variable.sort == Sort::Set);
        let applies = variable.sort != Sort::Boolean && meaning.named && !self.in_default;
        let Some((parameter, formula)) = self.syntax.defaults[slot].filter(|_| applies) else {
            return Ok(Prop::TRUE);
        };
        let Some(var) = self.as_variable(meaning) else { return self.default_for(parameter, formula, meaning) };
        let (formal, restriction) = match self.defaults[slot] {
            Some(known) => known,
            None => {
                let formal = self.dag.fresh(variable.sort);
                let meaning = self.variable(parameter, formal);
                let restriction = self.default_for(parameter, formula, meaning)?;
                *self.defaults[slot].insert((formal, restriction))
            }
        };
        Ok(self.dag.rename(restriction, formal, var))
    }

    fn default_for(&mut self, parameter: VariableId, formula: ExprId, meaning: Meaning) -> Result<Prop> {
        self.meanings[parameter] = meaning;
        self.in_default = true;
        let restriction = self.formula(formula)?.accepted(self.dag);
        self.in_default = false;
        Ok(restriction)
    }

    fn as_variable(&self, meaning: Meaning) -> Option<Var> {
        match meaning.term {
            Term::Formula(formula) if meaning.named => self.dag.vars(formula).first().copied(),
            Term::Position(term) => term.as_variable(),
            Term::Set(SetTerm::Variable(var)) => Some(var),
            _ => None,
        }
    }

    fn expression_of_variable(&mut self, id: VariableId) -> Result<Meaning> {
        if !self.in_default
            && let Some(var) = self.unrestricted.remove(&id)
        {
            self.bind(id, var, true)?;
        }
        Ok(self.meanings[id])
    }

    fn formula(&mut self, id: ExprId) -> Result<Value> {
        Ok(self.expression(id)?.value())
    }

    fn expression(&mut self, id: ExprId) -> Result<Meaning> {
        self.dag.spend(1);
        self.dag.check()?;
        deeper(|| self.step(id))
    }

    fn step(&mut self, id: ExprId) -> Result<Meaning> {
        let value = match &self.syntax.expressions[id] {
            Expr::Variable(id) => return self.expression_of_variable(*id),
            Expr::Fault(error) => return Err(error.clone()),
            Expr::True => Prop::TRUE.into(),
            Expr::Not(operand) => !self.formula(*operand)?,
            Expr::And(..) => self.conjunction(&[id])?,
            Expr::Iff(left, right) => {
                let (left, right) = (self.formula(*left)?, self.formula(*right)?);
                left.iff(self.dag, right)
            }
            Expr::Exists(..) => self.exists(id)?,
            Expr::Let(definitions, body) => self.definitions(definitions, *body)?,
            Expr::Call(predicate, arguments) => self.call(*predicate, arguments)?,
            Expr::Restrict(operand) => self.formula(*operand)?.restrict(self.dag),
            Expr::Prefix(operand) => self.formula(*operand)?.prefix(self.dag),
            Expr::Import(table, actuals) => {
                let mut auxiliaries = Auxiliaries::default();
                let mut var = |&id: &VariableId| self.variable_for(self.meanings[id], id, &mut auxiliaries);
                let vars: Vec<Var> = actuals.iter().map(&mut var).collect();
                let value = Value::import(self.dag, table, &vars);
                self.close(auxiliaries, value)
            }
            Expr::Export(path, operand) => {
                let value = self.formula(*operand)?;
                let named =
                    |var| (self.names.get(&var).map_or("", |&id| &self.syntax.variables[id].name).to_owned(), var);
                let variables = self.dag.vars_of_all(&[value.holds, value.defined]).into_iter().map(named).collect();
                self.exports.push(Export { path: path.clone(), value, variables });
                value
            }
            _ => return self.over_terms(id),
        };
        Ok(value.into())
    }

    /// A relation or a term. Either is defined where all its operands are.
    fn over_terms(&mut self, id: ExprId) -> Result<Meaning> {
        let expression = &self.syntax.expressions[id];
        let ids: Vec<ExprId> = match *expression {
            Expr::Empty(a) | Expr::Add(a, _) | Expr::Extreme { set: a, .. } => vec![a],
            Expr::Relation(_, a, b) | Expr::AddModulo(a, _, b) => vec![a, b],
            Expr::Union(a, b) | Expr::Intersection(a, b) | Expr::Difference(a, b) => vec![a, b],
            Expr::Elements(ref elements) => elements.iter().flat_map(|&(a, b)| [Some(a), b]).flatten().collect(),
            _ => Vec::new(),
        };
        let of = self.expressions(&ids)?;
        let dag = &mut *self.dag;
        let term = match *expression {
            Expr::Relation(Relation::Less, ..) => Term::Formula(dag.less(of[0].position(), of[1].position())),
            Expr::Relation(Relation::Equal, ..) => Term::Formula(dag.equal(of[0].position(), of[1].position())),
            Expr::Relation(Relation::In, ..) => Term::Formula(dag.member(of[0].position(), of[1].set())),
            Expr::Relation(Relation::Subset, ..) => Term::Formula(dag.subset(of[0].set(), of[1].set())),
            Expr::Relation(Relation::SameSet, ..) => Term::Formula(dag.same_set(of[0].set(), of[1].set())),
            Expr::Empty(_) => Term::Formula(dag.is_empty(of[0].set())),
            Expr::Constant(value) => Term::Position(PositionTerm::constant(value)),
            Expr::Add(_, 0) => return Ok(of[0]),
            Expr::Add(_, by) => match of[0].term {
                Term::Set(set) => Term::Set(dag.shift(set, by)),
                _ => Term::Position(dag.add(of[0].position(), by)),
            },
            Expr::AddModulo(_, by, _) => Term::Position(dag.add_modulo(of[0].position(), by, of[1].position())),
            Expr::Extreme { greatest, .. } => Term::Position(dag.extreme(of[0].set(), greatest)),
            Expr::Union(..) => Term::Set(dag.union(&[of[0].set(), of[1].set()])),
            Expr::Intersection(..) => Term::Set(dag.intersection(of[0].set(), of[1].set())),
            Expr::Difference(..) => Term::Set(dag.difference(of[0].set(), of[1].set())),
            Expr::Elements(ref elements) => {
                let (mut sets, mut at) = (Vec::new(), 0);
                for (_, last) in elements {
                    let first = of[at].position();
                    sets.push(if last.is_some() {
                        dag.range(first, of[at + 1].position())
                    } else {
                        dag.singleton(first)
                    });
                    at += 1 + usize::from(last.is_some());
                }
                Term::Set(dag.union(&sets))
            }
            _ => return self.step(id),
        };
        let defined = of.iter().fold(Prop::TRUE, |all, operand| dag.merge(all, operand.defined));
        Ok(Meaning { term, defined, named: false })
    }

    fn expressions(&mut self, ids: &[ExprId]) -> Result<Vec<Meaning>> {
        ids.iter().map(|&id| self.expression(id)).collect()
    }

    /// Skips negations, and says whether their number is odd.
    fn under_negations(&self, mut id: ExprId) -> (ExprId, bool) {
        let mut odd = false;
        while let Expr::Not(operand) = self.syntax.expressions[id] {
            (id, odd) = (operand, !odd);
        }
        (id, odd)
    }

    fn conjunction(&mut self, ids: &[ExprId]) -> Result<Value> {
        let (mut pending, mut operands): (Vec<ExprId>, _) = (ids.iter().rev().copied().collect(), Vec::new());
        while let Some(id) = pending.pop() {
            let (inner, odd) = self.under_negations(id);
            match self.syntax.expressions[inner] {
                Expr::And(left, right) if !odd => pending.extend([right, left]),
                _ => operands.push(self.formula(id)?),
            }
        }
        Ok(Value::all(self.dag, &operands))
    }

    /// Quantifiers that follow one another form one block.
    fn exists(&mut self, mut id: ExprId) -> Result<Value> {
        let mut bound = Vec::new();
        while let (inner, false) = self.under_negations(id)
            && let Expr::Exists(variables, body) = &self.syntax.expressions[inner]
        {
            for &variable in variables {
                let var = self.dag.fresh(self.syntax.variables[variable].sort);
                self.bind(variable, var, true)?;
                bound.push(var);
            }
            id = *body;
        }
        Ok(self.formula(id)?.exists(self.dag, &bound))
    }

    /// A new variable for the variable `id`, which equals `meaning`.
    fn auxiliary(&mut self, meaning: Meaning, id: VariableId, auxiliaries: &mut Auxiliaries) -> Var {
        let var = self.dag.fresh(self.syntax.variables[id].sort);
        let own = self.variable(id, var);
        let holds = match meaning.term {
            Term::Formula(formula) => self.dag.iff(own.value().holds, formula),
            Term::Position(term) => self.dag.equal(own.position(), term),
            Term::Set(term) => self.dag.same_set(own.set(), term),
        };
        auxiliaries.vars.push(var);
        auxiliaries.equations.push(Value { holds, defined: self.dag.merge(meaning.defined, own.defined) });
        var
    }

    fn variable_for(&mut self, meaning: Meaning, id: VariableId, auxiliaries: &mut Auxiliaries) -> Var {
        if let Some(var) = self.as_variable(meaning) {
            return var;
        }
        let var = self.auxiliary(meaning, id, auxiliaries);
        // The set of all positions is a variable to the user, so no other value may count towards a status.
        if let Some(equation) = auxiliaries.equations.last_mut().filter(|_| meaning.named) {
            *equation = equation.restrict(self.dag);
        }
        var
    }

    fn close(&mut self, mut auxiliaries: Auxiliaries, value: Value) -> Value {
        if auxiliaries.vars.is_empty() {
            return value;
        }
        auxiliaries.equations.push(value);
        Value::all(self.dag, &auxiliaries.equations).exists(self.dag, &auxiliaries.vars)
    }

    fn definitions(&mut self, definitions: &[(VariableId, ExprId)], body: ExprId) -> Result<Value> {
        let mut auxiliaries = Auxiliaries::default();
        for &(id, value) in definitions {
            let meaning = self.expression(value)?;
            let var = self.auxiliary(meaning, id, &mut auxiliaries);
            self.bind(id, var, true)?;
        }
        let body = self.formula(body)?;
        Ok(self.close(auxiliaries, body))
    }

    fn call(&mut self, index: usize, arguments: &[ExprId]) -> Result<Value> {
        let predicate = &self.syntax.predicates[index];
        let arguments = self.expressions(arguments)?;
        let pairs = || predicate.parameters.iter().copied().zip(arguments.iter().copied());
        if predicate.is_macro {
            for (id, argument) in pairs() {
                self.meanings[id] = argument;
            }
            return self.formula(predicate.body);
        }
        let mut auxiliaries = Auxiliaries::default();
        let replacements: Vec<Replacement> = pairs()
            .map(|(id, argument)| match argument.term {
                Term::Formula(formula) if !argument.named && !predicate.sees_words => Replacement::Formula(formula),
                _ => Replacement::Variable(self.variable_for(argument, id, &mut auxiliaries)),
            })
            .collect();
        let mut value = if predicate.sees_words {
            for ((id, argument), replacement) in pairs().zip(replacements) {
                if let Replacement::Variable(var) = replacement {
                    self.bind(id, var, argument.named)?;
                }
            }
            self.formula(predicate.body)?
        } else {
            self.instance(index, &arguments, &replacements)?
        };
        for argument in &arguments {
            value = value.provided(self.dag, argument.defined);
        }
        Ok(self.close(auxiliaries, value))
    }

    /// The body of a predicate, which is lowered once, with `replacements` for its parameters.
    fn instance(&mut self, index: usize, arguments: &[Meaning], replacements: &[Replacement]) -> Result<Value> {
        let predicate = &self.syntax.predicates[index];
        let has_defaults = self.syntax.defaults.iter().any(Option::is_some);
        let takes_default =
            |argument: &Meaning| argument.named || !has_defaults || matches!(argument.term, Term::Formula(_));
        let key = (index, arguments.iter().map(takes_default).collect::<Vec<_>>());
        if !self.bodies.contains_key(&key) {
            let mut formals = Vec::new();
            for (&id, &named) in predicate.parameters.iter().zip(&key.1) {
                formals.push(self.dag.fresh(self.syntax.variables[id].sort));
                self.bind(id, formals[formals.len() - 1], named)?;
            }
            let body = self.formula(predicate.body)?;
            self.bodies.insert(key.clone(), (formals, body));
        }
        let (formals, body) = &self.bodies[&key];
        let is_formula = |&(_, replacement): &(&Var, &Replacement)| matches!(replacement, Replacement::Formula(_));
        let equated: Vec<Var> =
            formals.iter().zip(replacements).filter(is_formula).map(|(&formal, _)| formal).collect();
        let map = |var| formals.binary_search(&var).map_or(Replacement::Variable(var), |at| replacements[at]);
        Ok(body.substitute(self.dag, &equated, map))
    }
}
