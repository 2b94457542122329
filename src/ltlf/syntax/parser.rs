//! An operator-precedence parser, with no recursion.

use std::str::FromStr;

use super::formula::{Binary, Builder, Formula, Term, Unary};
use super::lexer::{self, COMMENTS, Dialect, LTLF2DFA, Notation, Prefix};
use crate::base::cursor::Cursor;
use crate::base::names::Names;
use crate::{Error, Result, Source};

impl Formula {
    /// Reads one formula, which may span lines, in linear time. Fails with a position.
    pub fn parse(source: &Source, dialect: Dialect) -> Result<Self> {
        let (mut cursor, mut builder) = (Cursor::new(source, &COMMENTS), Builder::default());
        let root = parse(&mut cursor, Notation::Plain(dialect), None, &mut builder)?;
        if cursor.rest().starts_with(')') {
            return Err(cursor.error("this `)` closes nothing"));
        } else if !cursor.at_end() {
            return Err(cursor.expected("an operator"));
        }
        let has = |tense: Tense| builder.terms.iter().any(|&term| Tense::of(term) == tense);
        if dialect == Dialect::Ltlf2dfa && has(Tense::Past) && !has(Tense::Future) {
            // On finite traces, `F G a` says that `a` holds at the last step.
            let always = builder.unary(Unary::Always, root);
            builder.unary(Unary::Eventually, always);
        }
        Ok(builder.finish())
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&Source::new("<formula>", text), Dialect::Spot)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tense {
    Past,
    Present,
    Future,
}

impl Tense {
    fn of(term: Term) -> Self {
        use Binary::{Release, Since, StrongRelease, Trigger, Until, WeakUntil};
        match term {
            Term::Unary(Unary::Yesterday { .. } | Unary::Once | Unary::Historically, _)
            | Term::Binary(Since | Trigger, ..) => Self::Past,
            Term::Unary(Unary::Ahead { .. } | Unary::Eventually | Unary::Always, _)
            | Term::Binary(Until | WeakUntil | Release | StrongRelease, ..) => Self::Future,
            _ => Self::Present,
        }
    }
}

/// How tightly an operator binds, and whether a chain of its level groups to the right.
fn precedence(operator: Binary, notation: Notation) -> (u8, bool) {
    use Binary::{And, Iff, Implies, Or, Release, Trigger, Until, WeakUntil, Xor};
    match (operator, notation) {
        (Release, Notation::Tlsf) => (0, false),
        (Until, Notation::Tlsf) => (1, true),
        (WeakUntil, Notation::Tlsf) => (2, true),
        (Implies, LTLF2DFA) => (4, false),
        (Implies | Iff, _) => (3, true),
        (Or, _) => (5, false),
        (Xor, _) => (6, false),
        (And, _) => (7, false),
        (Release | Trigger, LTLF2DFA) => (9, true),
        _ => (8, true),
    }
}

/// What waits for the operand that is being read.
enum Waiting {
    /// With its offset.
    Bracket(usize),
    Unary(Unary),
    /// With its left operand.
    Binary(Binary, usize),
}

/// Reads the longest formula at the cursor into `builder`, and gives its root. All names must be among `declared`.
pub(crate) fn parse(
    cursor: &mut Cursor,
    notation: Notation,
    declared: Option<&Names>,
    builder: &mut Builder,
) -> Result<usize> {
    let mut stack = Vec::new();
    loop {
        let mut operand = read_operand(cursor, notation, declared, builder, &mut stack)?;
        loop {
            let (at, next) = (cursor.here(), lexer::infix(cursor, notation));
            let binds_first = |waiting: &mut Waiting| match (&*waiting, next) {
                (Waiting::Bracket(_), _) => false,
                (&Waiting::Binary(left, _), Some(right)) => {
                    let ((left, _), (right, groups_right)) = (precedence(left, notation), precedence(right, notation));
                    left > right || left == right && !groups_right
                }
                _ => true,
            };
            while let Some(waiting) = stack.pop_if(binds_first) {
                operand = match waiting {
                    Waiting::Unary(operator) => builder.unary(operator, operand),
                    Waiting::Binary(operator, left) => builder.binary(operator, left, operand),
                    Waiting::Bracket(_) => operand,
                };
            }
            match (next, stack.last()) {
                (Some(Binary::Iff), Some(Waiting::Binary(Binary::Iff, _))) if notation == LTLF2DFA => {
                    let message = "LTLf2DFA reads a chain of `<->` as all operands being equal; write it with brackets";
                    return Err(cursor.source().unsupported(at, message));
                }
                (Some(operator), _) => {
                    stack.push(Waiting::Binary(operator, operand));
                    break;
                }
                (None, Some(&Waiting::Bracket(opened))) if cursor.at_end() => {
                    return Err(cursor.source().error(opened, "this `(` is never closed"));
                }
                (None, Some(_)) if cursor.eat(")") => _ = stack.pop(),
                (None, Some(_)) => return Err(cursor.expected("an operator or `)`")),
                (None, None) => return Ok(operand),
            }
        }
    }
}

/// Reads brackets and unary operators onto `stack`, up to a name or a constant.
fn read_operand(
    cursor: &mut Cursor,
    notation: Notation,
    declared: Option<&Names>,
    builder: &mut Builder,
    stack: &mut Vec<Waiting>,
) -> Result<usize> {
    loop {
        let at = cursor.here();
        match lexer::prefix(cursor, notation)? {
            Prefix::Open => stack.push(Waiting::Bracket(at)),
            Prefix::Operator(operator) => stack.push(Waiting::Unary(operator)),
            Prefix::Operators(outer, inner) => stack.extend([outer, inner].map(Waiting::Unary)),
            Prefix::Constant(value) => return Ok(builder.push(Term::Constant(value))),
            Prefix::OfFalse(operator) => {
                stack.push(Waiting::Unary(operator));
                return Ok(builder.push(Term::Constant(false)));
            }
            Prefix::Name(name) => {
                if let Some(declared) = declared.filter(|declared| declared.get(&name).is_none()) {
                    return Err(cursor.source().error(at, declared.unknown("signal", &name)));
                }
                // Spot writes a literal as `a=0` or `a=1` too.
                if cursor.eat("=0") {
                    stack.push(Waiting::Unary(Unary::Not));
                } else {
                    cursor.eat("=1");
                }
                let number = builder.names.intern(&name);
                return Ok(builder.push(Term::Proposition(number)));
            }
        }
    }
}
