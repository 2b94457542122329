//! The commands that change a script's state, and the dispatch of all.

use std::rc::Rc;

use super::context::{Assertion, Context, Function, Meaning, Objective, Value};
use super::elaborate::{Elaborator, binder_names};
use super::options::Options;
use super::queries::Verdict;
use super::tree::{Item, Tree};
use super::{Command, Reader, Response, response};
use crate::base::names::unknown_name;
use crate::presburger::{Domain, Formula, Method, Solver, Term};
use crate::{Error, ErrorKind, Manager, Result, Source};

/// The commands that change what is declared or asserted, as they are written.
const CHANGES: [&str; 11] = [
    "assert term",
    "declare-const name sort",
    "declare-fun name () sort",
    "define-const name sort term",
    "define-fun name ((name sort) ...) sort term",
    "define-sort name () sort",
    "maximize term",
    "minimize term",
    "pop [count]",
    "push [count]",
    "reset-assertions",
];

const OTHERS: [&str; 21] = [
    "check-equivalent term term",
    "check-sat",
    "check-sat-assuming (term ...)",
    "count-models [(name ...)]",
    "echo string",
    "eval term",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info keyword",
    "get-model",
    "get-objectives",
    "get-option keyword",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value (term ...)",
    "list-models count [(name ...)]",
    "reset",
    "set-info keyword [value]",
    "set-logic name",
    "set-option keyword value",
];

const UNSUPPORTED: [&str; 7] = [
    "declare-datatype",
    "declare-datatypes",
    "declare-sort",
    "define-fun-rec",
    "define-funs-rec",
    "get-proof",
    "assert-soft",
];

fn name_in(usage: &str) -> &str {
    usage.split(' ').next().unwrap_or(usage)
}

/// The state of one script: its options, declarations and assertions, and the last answer.
///
/// A command that is refused changes nothing, with one exception: while a refused assertion would be in
/// scope, `check-sat` answers `unsat` or `unknown`, and never `sat`.
#[derive(Debug)]
pub struct Session {
    pub(super) manager: Manager,
    pub(super) solver: Solver,
    pub(super) context: Context,
    pub(super) verdict: Verdict,
    options: Options,
    bound_variables: usize,
    finished: bool,
}

impl Session {
    /// A session in its first state, under the budget of `manager`.
    pub fn new(manager: &Manager) -> Self {
        let (context, verdict, options) = Default::default();
        let solver = Solver::new(manager, Domain::Integers);
        Self { manager: manager.clone(), solver, context, verdict, options, bound_variables: 0, finished: false }
    }

    /// See [`Solver::with_method`].
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { solver: self.solver.with_method(method), ..self }
    }

    /// See [`Solver::with_thorough_check`].
    #[must_use]
    pub fn with_thorough_check(self, thorough: bool) -> Self {
        Self { solver: self.solver.with_thorough_check(thorough), ..self }
    }

    /// Whether `exit` was executed.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// Executes the commands of a whole script, up to `exit`, and gives the responses that are not silent.
    ///
    /// Malformed text gets a [`Response::Error`], as a refused command does. The state stays for further scripts.
    pub fn run(&mut self, script: &Source) -> Vec<Response> {
        let (mut reader, mut responses) = (Reader::new(script.name()), Vec::new());
        reader.push(script.text());
        while let Some(command) = reader.next_command().filter(|_| !self.finished) {
            responses.push(command.map_or_else(Response::Error, |command| self.execute(&command)));
        }
        responses.extend(reader.finish().err().filter(|_| !self.finished).map(Response::Error));
        responses.retain(|response| !matches!(response, Response::Silent));
        responses
    }

    /// Executes one command.
    pub fn execute(&mut self, command: &Command) -> Response {
        let (tree, budget) = (Rc::new(Tree::new(command)), self.manager.budget());
        let timeout = self.options.timeout();
        if let Some(timeout) = timeout {
            self.manager.set_budget(budget.clone().with_timeout(timeout));
        }
        let response = self.dispatch(&tree);
        if timeout.is_some() {
            self.manager.set_budget(budget);
        }
        match response {
            Ok(Response::Silent) if self.options.is_on(":print-success") => Response::Text("success".into()),
            Ok(response) => response,
            Err(error) if error.location().is_none() => Response::Error(tree.locate(Tree::ROOT, error)),
            Err(error) => Response::Error(error),
        }
    }

    fn dispatch(&mut self, tree: &Rc<Tree>) -> Result<Response> {
        let (&head, arguments) =
            tree.list(Tree::ROOT)?.split_first().ok_or_else(|| Error::invalid("expected a command"))?;
        let name = tree.text(head);
        let usage = CHANGES.iter().chain(&OTHERS).find(|usage| name_in(usage) == name);
        let outcome = match usage {
            Some(usage) if CHANGES.contains(usage) => {
                self.change(tree, name, arguments).map(|done| done.then_some(Response::Silent))
            }
            Some(_) => self.query(tree, name, arguments),
            None if UNSUPPORTED.contains(&name) => {
                Err(tree.unsupported(head, format!("command `{name}` is not supported")))
            }
            None => Err(tree
                .error(head, unknown_name("command", name, CHANGES.iter().chain(&OTHERS).map(|usage| name_in(usage))))),
        };
        let misuse = || Error::invalid(format!("expected `({})`", usage.unwrap_or(&name)));
        outcome.and_then(|response| response.ok_or_else(misuse)).inspect_err(|error| {
            // An unknown command may be a misspelt assertion.
            let unknown = usage.is_none() && !UNSUPPORTED.contains(&name) && !name.starts_with("get-");
            if unknown || matches!(name, "assert" | "minimize" | "maximize") {
                self.verdict = Verdict::None;
                self.context
                    .refusal
                    .get_or_insert_with(|| Error::unsupported(format!("an earlier command was refused: {error}")));
            }
        })
    }

    /// False if the arguments have the wrong shape.
    fn change(&mut self, tree: &Rc<Tree>, name: &str, arguments: &[Item]) -> Result<bool> {
        let keep_names = self.options.is_on(":global-declarations");
        let count = || arguments.first().map_or(Ok(1), |&count| tree.count(count));
        match (name, arguments) {
            ("assert", &[term]) => {
                let formula = self.formula(tree, term)?;
                let label = match *tree.as_list(term).unwrap_or_default() {
                    [mark, _, ref attributes @ ..] if tree.text(mark) == "!" => {
                        attributes.windows(2).find(|pair| tree.text(pair[0]) == ":named")
                    }
                    _ => None,
                };
                let label = label.map(|pair| tree.text(pair[1]).to_owned());
                self.context.assertions.push(Assertion { formula, text: tree.text(term).to_owned(), label });
            }
            ("declare-fun", &[name, parameters, _]) if !tree.list(parameters)?.is_empty() => {
                return Err(
                    tree.unsupported(name, format!("uninterpreted function `{}` is not supported", tree.symbol(name)?))
                );
            }
            ("declare-const", &[name, sort]) | ("declare-fun", &[name, _, sort]) => {
                let value = Value::variable(tree.symbol(name)?, self.context.sort(tree, sort)?);
                self.define(tree, name, Meaning::Constant(value))?;
            }
            ("define-fun", &[name, parameters, sort, body]) if !tree.list(parameters)?.is_empty() => {
                let function = self.function(tree, parameters, sort, body)?;
                self.define(tree, name, Meaning::Function(Rc::new(function)))?;
            }
            ("define-const", &[name, sort, body]) | ("define-fun", &[name, _, sort, body]) => {
                let sort = self.context.sort(tree, sort)?;
                let value = self.value(tree, body)?.of_sort(sort).map_err(|error| tree.locate(body, error))?;
                self.define(tree, name, Meaning::Defined(value))?;
            }
            ("define-sort", &[_, parameters, _]) if !tree.list(parameters)?.is_empty() => {
                return Err(tree.unsupported(parameters, "sorts with parameters are not supported"));
            }
            ("define-sort", &[name, _, sort]) => {
                self.context.define_sort(tree.symbol(name)?, self.context.sort(tree, sort)?)?
            }
            ("minimize" | "maximize", &[item]) => {
                let objective = Objective {
                    term: self.term(tree, item)?,
                    text: tree.text(item).to_owned(),
                    maximize: name == "maximize",
                };
                self.context.objectives.push(objective);
            }
            ("push", [] | [_]) => self.context.push(count()?),
            ("pop", [] | [_]) => self.context.pop(count()?, keep_names)?,
            ("reset-assertions", []) => self.context.reset(keep_names),
            _ => return Ok(false),
        }
        // A client may define terms in order to ask for their values.
        if !name.starts_with("de") {
            self.verdict = Verdict::None;
        }
        Ok(true)
    }

    /// `None` if the arguments have the wrong shape.
    fn query(&mut self, tree: &Rc<Tree>, name: &str, arguments: &[Item]) -> Result<Option<Response>> {
        let is_keyword = |item: Item| tree.text(item).starts_with(':');
        let silent = Ok(Some(Response::Silent));
        let text = match (name, arguments) {
            ("check-sat", []) => return self.check_sat(Vec::new()).map(Some),
            ("check-sat-assuming", &[terms]) => {
                let assumptions =
                    tree.list(terms)?.iter().map(|&term| Ok((tree.text(term).to_owned(), self.formula(tree, term)?)));
                let assumptions = assumptions.collect::<Result<_>>()?;
                return self.check_sat(assumptions).map(Some);
            }
            ("check-equivalent", &[left, right]) => {
                let sides = [self.formula(tree, left)?, self.formula(tree, right)?];
                self.check_equivalent(&sides)?
            }
            ("count-models", [] | [_]) => self.count_models(tree, arguments.first().copied())?,
            ("list-models", [count] | [count, _]) => {
                self.list_models(tree, tree.count(*count)?, arguments.get(1).copied())?
            }
            ("get-model", []) => self.model()?,
            ("get-value", &[terms]) => {
                let pairs = tree
                    .list(terms)?
                    .iter()
                    .map(|&term| Ok(format!("({} {})", tree.text(term), self.evaluate(tree, term)?)));
                response::list(pairs.collect::<Result<Vec<_>>>()?)
            }
            ("eval", &[term]) => self.evaluate(tree, term)?,
            ("get-assignment", []) => self.assignment()?,
            ("get-objectives", []) => self.objectives()?,
            ("get-unsat-core", []) => self.core(true)?,
            ("get-unsat-assumptions", []) => self.core(false)?,
            ("get-assertions", []) => response::block("", self.context.assertions.iter().map(|it| it.text.clone())),
            ("echo", &[text]) if tree.text(text).starts_with('"') => tree.text(text).to_owned(),
            ("get-info", &[keyword]) if is_keyword(keyword) => self.info(tree.text(keyword))?,
            ("get-option", &[keyword]) if is_keyword(keyword) => {
                self.options.get(tree.text(keyword)).unwrap_or("unsupported").to_owned()
            }
            ("set-option", &[keyword, value]) if is_keyword(keyword) => match self.options.set(tree, keyword, value)? {
                true => return silent,
                false => "unsupported".to_owned(),
            },
            ("set-info", &[keyword] | &[keyword, _]) if is_keyword(keyword) => return silent,
            // Scripts often name a wider logic than they use. What lies outside LIA is refused where it occurs.
            ("set-logic", &[logic]) => match tree.symbol(logic)? {
                name if ["LRA", "NRA", "RDL"].iter().any(|reals| name.ends_with(reals)) => {
                    return Err(
                        tree.unsupported(logic, format!("logic `{name}` is not supported: its numerals are reals"))
                    );
                }
                _ => return silent,
            },
            ("reset", []) => {
                // This turns confirmations off, but a client that had them on waits for this one.
                let confirms = self.options.is_on(":print-success");
                (self.context, self.options, self.verdict) = Default::default();
                if confirms { "success".to_owned() } else { return silent }
            }
            ("exit", []) => {
                self.finished = true;
                return silent;
            }
            _ => return Ok(None),
        };
        Ok(Some(Response::Text(text)))
    }

    fn info(&self, keyword: &str) -> Result<String> {
        let value = match keyword {
            ":name" => response::string("shaut"),
            ":version" => response::string(env!("CARGO_PKG_VERSION")),
            ":authors" => response::string("the shared-automata project"),
            ":error-behavior" => "continued-execution".to_owned(),
            ":assertion-stack-levels" => self.context.depth().to_string(),
            ":reason-unknown" => self.reason_unknown()?,
            ":all-statistics" => {
                let stats = self.manager.stats();
                return Ok(format!("(:nodes {} :steps {} :peak-bytes {})", stats.nodes, stats.steps, stats.peak_bytes));
            }
            _ => return Ok("unsupported".to_owned()),
        };
        Ok(format!("({keyword} {value})"))
    }

    fn define(&mut self, tree: &Tree, name: Item, meaning: Meaning) -> Result<()> {
        self.context.define(tree.symbol(name)?, meaning).map_err(|error| tree.locate(name, error))
    }

    fn function(&mut self, tree: &Rc<Tree>, list: Item, sort: Item, body: Item) -> Result<Function> {
        let sorts = tree.list(list)?.iter().map(|&pair| self.context.sort(tree, tree.pair(pair)?.1));
        let parameters: Vec<_> =
            binder_names(tree, list)?.into_iter().zip(sorts.collect::<Result<Vec<_>>>()?).collect();
        let sort = self.context.sort(tree, sort)?;
        let mut elaborator = Elaborator::new(&self.context, self.manager.budget(), &mut self.bound_variables, tree);
        parameters.iter().for_each(|(name, sort)| _ = elaborator.bind_variable(name, *sort));
        match elaborator.read(body) {
            // A product of parameters is linear wherever one is given a constant.
            Err(error) if error.kind() == ErrorKind::Unsupported && error.message().starts_with("non-linear") => {}
            value => _ = value?.of_sort(sort).map_err(|error| tree.locate(body, error))?,
        }
        Ok(Function { parameters, tree: Rc::clone(tree), body, sort })
    }

    pub(super) fn value(&mut self, tree: &Rc<Tree>, item: Item) -> Result<Value> {
        let mut elaborator = Elaborator::new(&self.context, self.manager.budget(), &mut self.bound_variables, tree);
        let value = elaborator.read(item)?;
        for (name, labelled) in elaborator.labels {
            self.context.define(&name, Meaning::Label(labelled))?;
        }
        Ok(value)
    }

    fn formula(&mut self, tree: &Rc<Tree>, item: Item) -> Result<Formula> {
        self.value(tree, item)?.into_formula().map_err(|error| tree.locate(item, error))
    }

    fn term(&mut self, tree: &Rc<Tree>, item: Item) -> Result<Term> {
        self.value(tree, item)?.into_term().map_err(|error| tree.locate(item, error))
    }
}
