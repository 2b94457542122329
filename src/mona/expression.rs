//! Formulas and terms, by precedence climbing. Sorts are checked and constants folded on the way.

use std::path::Path;
use std::sync::Arc;

use super::external::ExternalDfa;
use super::lexer::{Kind, Token};
use super::parser::{Meaning, Parser, sort_of};
use super::syntax::{Expr, ExprId, Relation};
use crate::base::limits::MAX_NESTING;
use crate::base::names::unknown_name;
use crate::base::stack::deeper;
use crate::mso::Sort;
use crate::{Error, ErrorKind, Result};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Iff,
    Implies,
    Or,
    And,
    Membership,
    Comparison,
    Union,
    Intersection,
    Difference,
    Sum,
    Product,
    Primary,
}

/// The level of a binary operator, and the level at which its right operand is read.
fn levels(operator: &str) -> Option<(Level, Level)> {
    Some(match operator {
        "<=>" => (Level::Iff, Level::Iff),
        "=>" => (Level::Implies, Level::Implies),
        "|" => (Level::Or, Level::And),
        "&" => (Level::And, Level::Membership),
        "in" | "notin" | "sub" => (Level::Membership, Level::Comparison),
        "=" | "~=" | "<" | "<=" | ">" | ">=" => (Level::Comparison, Level::Union),
        "union" => (Level::Union, Level::Intersection),
        "inter" => (Level::Intersection, Level::Difference),
        "\\" => (Level::Difference, Level::Sum),
        "+" | "-" => (Level::Sum, Level::Product),
        "*" | "/" | "%" => (Level::Product, Level::Primary),
        _ => return None,
    })
}

#[derive(Clone, Copy)]
enum Form {
    Sorted(Sort, ExprId),
    Integer(i32),
    /// An integer that has overflowed, with its [`Expr::Fault`].
    Overflow(ExprId),
    /// `E % t`, which only the right of `+` or `-` may be.
    Modulo(i32, ExprId),
}

#[derive(Clone, Copy)]
struct Operand {
    form: Form,
    at: usize,
}

fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Boolean => "a formula",
        Sort::Position => "a position",
        Sort::Set => "a set",
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn formula(&mut self) -> Result<ExprId> {
        self.sorted(Sort::Boolean, Level::Iff)
    }

    pub(super) fn integer(&mut self) -> Result<i32> {
        let operand = self.expression(Level::Iff)?;
        self.as_integer(operand)
    }

    fn sorted(&mut self, sort: Sort, level: Level) -> Result<ExprId> {
        let operand = self.expression(level)?;
        self.as_sort(sort, operand)
    }

    fn mismatch(&self, wanted: &str, operand: Operand) -> Error {
        let found = match operand.form {
            Form::Sorted(sort, _) => describe(sort),
            Form::Integer(_) | Form::Overflow(_) => "a number",
            Form::Modulo(..) => "`%`, which needs the form `t + n % m` or `t - n % m`",
        };
        self.source.error(operand.at, format!("type mismatch: expected {wanted}, found {found}"))
    }

    fn as_integer(&self, operand: Operand) -> Result<i32> {
        match operand.form {
            Form::Integer(value) => Ok(value),
            Form::Overflow(id) if let Expr::Fault(error) = &self.context.syntax.expressions[id] => Err(error.clone()),
            _ => Err(self.mismatch("a constant", operand)),
        }
    }

    fn as_natural(&self, operand: Operand) -> Result<u32> {
        let value = self.as_integer(operand)?;
        u32::try_from(value).map_err(|_| self.source.error(operand.at, format!("the constant {value} is negative")))
    }

    fn as_sort(&mut self, sort: Sort, operand: Operand) -> Result<ExprId> {
        match operand.form {
            Form::Sorted(found, id) if found == sort => Ok(id),
            Form::Overflow(id) if sort == Sort::Position => Ok(id),
            Form::Integer(_) if sort == Sort::Position => {
                Ok(self.add(self.as_natural(operand).map_or_else(Expr::Fault, Expr::Constant)))
            }
            _ => Err(self.mismatch(describe(sort), operand)),
        }
    }

    fn form(&mut self, sort: Sort, expression: Expr) -> Form {
        Form::Sorted(sort, self.add(expression))
    }

    fn not_if(&mut self, negate: bool, formula: ExprId) -> ExprId {
        if negate { self.add(Expr::Not(formula)) } else { formula }
    }

    fn checked(&mut self, at: usize, value: Option<i32>) -> Form {
        let message = || format!("constants must lie between -{0} and {0}", i32::MAX);
        match value.filter(|&value| value != i32::MIN) {
            Some(value) => Form::Integer(value),
            None => Form::Overflow(self.add(Expr::Fault(self.source.error(at, message())))),
        }
    }

    fn expression(&mut self, level: Level) -> Result<Operand> {
        if self.depth >= MAX_NESTING {
            return Err(self.source.error(self.token.at, format!("nested more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let result = deeper(|| self.climb(level));
        self.depth -= 1;
        result
    }

    fn climb(&mut self, least: Level) -> Result<Operand> {
        let at = self.token.at;
        let mut left = Operand { form: self.primary()?, at };
        while let Some((level, right_level)) = levels(self.token.fixed()) {
            if level < least || (self.stop_at_in && self.token.text == "in") {
                break;
            }
            let operator = self.advance()?;
            let right = self.expression(right_level)?;
            left.form = match level {
                Level::Iff | Level::Implies | Level::Or | Level::And => self.connective(level, left, right)?,
                Level::Membership | Level::Comparison => self.relation(operator.text, left, right)?,
                Level::Union | Level::Intersection | Level::Difference => self.set_operation(level, left, right)?,
                _ => self.arithmetic(operator, left, right)?,
            };
        }
        Ok(left)
    }

    fn connective(&mut self, level: Level, left: Operand, right: Operand) -> Result<Form> {
        let (left, right) = (self.as_sort(Sort::Boolean, left)?, self.as_sort(Sort::Boolean, right)?);
        if level == Level::Iff {
            return Ok(self.form(Sort::Boolean, Expr::Iff(left, right)));
        }
        let (left, right) = (self.not_if(level == Level::Or, left), self.not_if(level != Level::And, right));
        let both = self.add(Expr::And(left, right));
        Ok(Form::Sorted(Sort::Boolean, self.not_if(level != Level::And, both)))
    }

    fn relation(&mut self, operator: &str, left: Operand, right: Operand) -> Result<Form> {
        let (relation, left_sort, right_sort) = match (operator, left.form) {
            ("in" | "notin", _) => (Relation::In, Sort::Position, Sort::Set),
            ("sub", _) => (Relation::Subset, Sort::Set, Sort::Set),
            ("=" | "~=", Form::Sorted(Sort::Boolean, _)) => {
                return Err(self.mismatch("a position or a set (formulas are compared with `<=>`)", left));
            }
            ("=" | "~=", Form::Sorted(Sort::Set, _)) => (Relation::SameSet, Sort::Set, Sort::Set),
            ("=" | "~=", _) => (Relation::Equal, Sort::Position, Sort::Position),
            _ => (Relation::Less, Sort::Position, Sort::Position),
        };
        let (left, right) = (self.as_sort(left_sort, left)?, self.as_sort(right_sort, right)?);
        let (left, right) = if matches!(operator, ">" | "<=") { (right, left) } else { (left, right) };
        let related = self.add(Expr::Relation(relation, left, right));
        Ok(Form::Sorted(Sort::Boolean, self.not_if(matches!(operator, "notin" | "~=" | "<=" | ">="), related)))
    }

    fn set_operation(&mut self, level: Level, left: Operand, right: Operand) -> Result<Form> {
        let (left, right) = (self.as_sort(Sort::Set, left)?, self.as_sort(Sort::Set, right)?);
        let expression = match level {
            Level::Union => Expr::Union(left, right),
            Level::Intersection => Expr::Intersection(left, right),
            _ => Expr::Difference(left, right),
        };
        Ok(self.form(Sort::Set, expression))
    }

    fn arithmetic(&mut self, operator: Token, left: Operand, right: Operand) -> Result<Form> {
        let sign = if operator.text == "-" { -1 } else { 1 };
        match (operator.text, left.form, right.form) {
            ("+" | "-", Form::Sorted(sort @ (Sort::Position | Sort::Set), _), Form::Overflow(id)) => {
                Ok(Form::Sorted(sort, id))
            }
            ("+" | "-" | "*" | "/", Form::Overflow(id), Form::Integer(_) | Form::Overflow(_))
            | ("+" | "-" | "*" | "/", Form::Integer(_), Form::Overflow(id)) => Ok(Form::Overflow(id)),
            ("%", ..) => Ok(Form::Modulo(self.as_integer(left)?, self.as_sort(Sort::Position, right)?)),
            ("+" | "-", _, Form::Modulo(by, modulus)) => {
                let term = self.as_sort(Sort::Position, left)?;
                Ok(self.form(Sort::Position, Expr::AddModulo(term, sign * by, modulus)))
            }
            ("+" | "-", Form::Sorted(sort @ (Sort::Position | Sort::Set), term), _) => {
                Ok(self.form(sort, Expr::Add(term, sign * self.as_integer(right)?)))
            }
            _ => match (operator.text, self.as_integer(left)?, self.as_integer(right)?) {
                ("/", _, 0) => Err(self.source.error(operator.at, "division by zero")),
                ("/", a, b) => Ok(self.checked(operator.at, a.checked_div(b))),
                ("*", a, b) => Ok(self.checked(operator.at, a.checked_mul(b))),
                (_, a, b) => Ok(self.checked(operator.at, a.checked_add(sign * b))),
            },
        }
    }

    /// What `read` finds between round brackets.
    fn bracketed<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let outer = std::mem::replace(&mut self.stop_at_in, false);
        let inside = read(self)?;
        self.stop_at_in = outer;
        self.expect(")")?;
        Ok(inside)
    }

    fn primary(&mut self) -> Result<Form> {
        match self.token.kind {
            Kind::Name => self.named(),
            Kind::Number => {
                let number = self.advance()?;
                Ok(self.checked(number.at, number.text.parse().ok()))
            }
            _ if self.token.fixed() == "(" => Ok(self.bracketed(|parser| parser.expression(Level::Iff))?.form),
            _ => self.construct(),
        }
    }

    /// A formula or term that starts with a keyword or a symbol.
    fn construct(&mut self) -> Result<Form> {
        let read: fn(&mut Self, &'a str) -> Result<Form> = match self.token.fixed() {
            "true" | "false" | "~" | "-" | "min" | "max" | "empty" => Self::unary,
            "ex0" | "ex1" | "ex2" | "all0" | "all1" | "all2" => Self::quantifier,
            "let0" | "let1" | "let2" => Self::definitions,
            "{" => Self::elements,
            "restrict" | "prefix" | "export" | "import" | "pconst" => {
                |parser, keyword| parser.bracketed(|parser| parser.built_in(keyword))
            }
            _ => return Err(self.unexpected("a formula or a term")),
        };
        let keyword = self.advance()?.text;
        read(self, keyword)
    }

    fn unary(&mut self, keyword: &'a str) -> Result<Form> {
        let (sort, expression) = match keyword {
            "true" => (Sort::Boolean, Expr::True),
            "false" => (Sort::Boolean, Expr::Not(self.add(Expr::True))),
            "~" => (Sort::Boolean, Expr::Not(self.sorted(Sort::Boolean, Level::Membership)?)),
            "-" => {
                let operand = self.expression(Level::Primary)?;
                return Ok(Form::Integer(-self.as_integer(operand)?));
            }
            "min" | "max" => {
                let set = self.sorted(Sort::Set, Level::Union)?;
                (Sort::Position, Expr::Extreme { set, greatest: keyword == "max" })
            }
            _ if self.token.fixed() == "(" => {
                (Sort::Boolean, Expr::Empty(self.bracketed(|parser| parser.sorted(Sort::Set, Level::Iff))?))
            }
            _ => (Sort::Set, Expr::Elements(Vec::new())),
        };
        Ok(self.form(sort, expression))
    }

    fn built_in(&mut self, keyword: &str) -> Result<Form> {
        let expression = match keyword {
            "restrict" => Expr::Restrict(self.formula()?),
            "prefix" => Expr::Prefix(self.formula()?),
            "import" => self.import()?,
            "export" => {
                let path = self.text()?.to_owned();
                self.expect(",")?;
                Expr::Export(path, self.formula()?)
            }
            _ => {
                let operand = self.expression(Level::Iff)?;
                let number = self.as_natural(operand)?;
                let ones = (0..u32::BITS).filter(|bit| number >> bit & 1 == 1);
                let elements = ones.map(|bit| (self.add(Expr::Constant(bit)), None)).collect();
                return Ok(self.form(Sort::Set, Expr::Elements(elements)));
            }
        };
        self.context.syntax.word_operators += usize::from(keyword != "restrict");
        Ok(self.form(Sort::Boolean, expression))
    }

    fn import(&mut self) -> Result<Expr> {
        let at = self.token.at;
        let path = self.text()?;
        if !self.context.imports.contains_key(path) {
            let file = match self.read(at, Path::new(path)) {
                Err(missing) if missing.kind() == ErrorKind::Io => {
                    while self.eat(",")? {
                        self.name()?;
                        self.expect("->")?;
                        self.name()?;
                    }
                    return Ok(Expr::Fault(missing));
                }
                source => ExternalDfa::parse(&source?)?,
            };
            self.context.imports.insert(path.to_owned(), Arc::new(file));
        }
        let file = self.context.imports[path].clone();
        if file.table.track_count() > file.variables.len() {
            return Err(self.source.error(at, format!("{path} tests tracks for which it lists no variables")));
        }
        let mut actuals = vec![None; file.variables.len()];
        while self.eat(",")? {
            let name = self.name()?;
            let names = || file.variables.iter().map(|(name, _)| name.as_str());
            let Some(index) = names().position(|other| other == name.text) else {
                return Err(self
                    .source
                    .error(name.at, format!("{path}: {}", unknown_name("variable", name.text, names()))));
            };
            self.expect("->")?;
            if actuals[index].replace(self.variable(file.variables[index].1)?).is_some() {
                return Err(self.source.error(name.at, format!("`{}` is mapped twice", name.text)));
            }
        }
        let unmapped = |name| self.source.error(at, format!("the variable `{name}` of {path} is not mapped"));
        let actuals =
            actuals.into_iter().zip(&file.variables).map(|(actual, (name, _))| actual.ok_or_else(|| unmapped(name)));
        Ok(Expr::Import(file.table.clone(), actuals.collect::<Result<_>>()?))
    }

    fn elements(&mut self, _: &'a str) -> Result<Form> {
        let mut elements: Vec<(ExprId, Option<ExprId>)> = Vec::new();
        self.list_until("}", |parser| {
            match elements.last_mut() {
                Some((_, last @ None)) if parser.eat("...")? => {
                    parser.expect(",")?;
                    *last = Some(parser.sorted(Sort::Position, Level::Iff)?);
                }
                _ => elements.push((parser.sorted(Sort::Position, Level::Iff)?, None)),
            }
            Ok(())
        })?;
        Ok(self.form(Sort::Set, Expr::Elements(elements)))
    }

    fn quantifier(&mut self, keyword: &'a str) -> Result<Form> {
        let mut bound = Vec::new();
        self.list(|parser| {
            let name = parser.name()?;
            bound.push(parser.declare_restricted(name, sort_of(keyword), &bound)?);
            Ok(())
        })?;
        self.expect(":")?;
        let body = self.formula()?;
        self.leave_scope(&bound);
        let universal = keyword.starts_with("all");
        let body = self.not_if(universal, body);
        let exists = self.add(Expr::Exists(bound, body));
        Ok(Form::Sorted(Sort::Boolean, self.not_if(universal, exists)))
    }

    fn definitions(&mut self, keyword: &'a str) -> Result<Form> {
        let sort = sort_of(keyword);
        let (mut names, mut values) = (Vec::new(), Vec::new());
        let outer = std::mem::replace(&mut self.stop_at_in, true);
        self.list(|parser| {
            names.push(parser.name()?);
            parser.expect("=")?;
            values.push(parser.sorted(sort, Level::Iff)?);
            Ok(())
        })?;
        self.stop_at_in = outer;
        self.expect("in")?;
        let mut bound = Vec::new();
        for name in names {
            bound.push(self.declare(name, sort, &bound)?);
        }
        let body = self.formula()?;
        self.leave_scope(&bound);
        Ok(self.form(Sort::Boolean, Expr::Let(bound.into_iter().zip(values).collect(), body)))
    }

    fn named(&mut self) -> Result<Form> {
        let name = self.advance()?;
        let index = match self.meaning(name)? {
            Meaning::Constant(value) => return Ok(Form::Integer(value)),
            Meaning::Variable(id) => return Ok(self.form(self.context.syntax.variables[id].sort, Expr::Variable(id))),
            Meaning::Predicate(index) => index,
        };
        let mut operands = Vec::new();
        if self.eat("(")? {
            self.list_until(")", |parser| parser.expression(Level::Iff).map(|operand| operands.push(operand)))?;
        }
        let syntax = &mut self.context.syntax;
        let predicate = &syntax.predicates[index];
        syntax.word_operators += usize::from(predicate.sees_words);
        let sorts: Vec<Sort> = predicate.parameters.iter().map(|&id| syntax.variables[id].sort).collect();
        if sorts.len() != operands.len() {
            let message = format!("`{}` has {} parameters, but is given {}", name.text, sorts.len(), operands.len());
            return Err(self.source.error(name.at, message));
        }
        let arguments = sorts.into_iter().zip(operands).map(|(sort, operand)| self.as_sort(sort, operand));
        let arguments = arguments.collect::<Result<_>>()?;
        Ok(self.form(Sort::Boolean, Expr::Call(index, arguments)))
    }
}
