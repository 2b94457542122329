//! Writing a formula in Spot's syntax.

use std::fmt;

use super::formula::{Binary, Formula, Term, Unary};
use super::lexer::spelling;

enum Piece {
    Text(&'static str),
    /// A term, and whether a binary one needs brackets.
    Term(usize, bool),
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pieces = vec![Piece::Term(self.terms().len() - 1, false)];
        while let Some(piece) = pieces.pop() {
            let (term, is_operand) = match piece {
                Piece::Term(at, is_operand) => (self.terms()[at], is_operand),
                Piece::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
            };
            match term {
                Term::Constant(value) => write!(f, "{value}")?,
                Term::Proposition(at) => f.write_str(&spelling(&self.propositions()[at]))?,
                Term::Unary(operator, a) => {
                    write_unary(f, operator)?;
                    pieces.push(Piece::Term(a, true));
                }
                Term::Binary(operator, a, b) => {
                    if is_operand {
                        f.write_str("(")?;
                        pieces.push(Piece::Text(")"));
                    }
                    let is_chain = matches!(operator, Binary::And | Binary::Or)
                        && matches!(self.terms()[a], Term::Binary(inner, ..) if inner == operator);
                    pieces.extend([Piece::Term(b, true), Piece::Text(infix(operator)), Piece::Term(a, !is_chain)]);
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Formula({self})")
    }
}

fn write_unary(f: &mut fmt::Formatter<'_>, operator: Unary) -> fmt::Result {
    f.write_str(match operator {
        Unary::Not => "!",
        Unary::Ahead { from: 1, to: 1, strong: true, .. } => "X[!] ",
        Unary::Ahead { from: 1, to: 1, strong: false, .. } => "X ",
        Unary::Ahead { all, from, to, strong } => {
            let mark = if strong { "!" } else { "" };
            return match from == to {
                true => write!(f, "X[{from}{mark}] "),
                false => write!(f, "{}[{from}:{to}{mark}] ", if all { 'G' } else { 'F' }),
            };
        }
        Unary::Eventually => "F ",
        Unary::Always => "G ",
        Unary::Yesterday { strong: true } => "Y ",
        Unary::Yesterday { strong: false } => "WY ",
        Unary::Once => "O ",
        Unary::Historically => "H ",
    })
}

fn infix(operator: Binary) -> &'static str {
    match operator {
        Binary::And => " & ",
        Binary::Or => " | ",
        Binary::Xor => " xor ",
        Binary::Implies => " -> ",
        Binary::Iff => " <-> ",
        Binary::Until => " U ",
        Binary::WeakUntil => " W ",
        Binary::Release => " R ",
        Binary::StrongRelease => " M ",
        Binary::Since => " S ",
        Binary::Trigger => " T ",
    }
}
