//! The tokens of Spot's syntax, of LTLf2DFA's and of TLSF's expressions.

use std::borrow::Cow;

use super::formula::{Binary, Unary};
use crate::Result;
use crate::base::cursor::{Comments, Cursor};
use crate::base::limits::MAX_NESTING;
use crate::base::text::is_name_character;

/// Whose conventions the text of a formula follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Spot's and SYNTCOMP's: `X[!]` is the strong next, and `X` the weak one.
    #[default]
    Spot,
    /// LTLf2DFA's: `X` is the strong next, and `WX` the weak one. A formula with past operators and no future ones
    /// is read at the last step of the trace.
    Ltlf2dfa,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Plain(Dialect),
    Tlsf,
}

const SPOT: Notation = Notation::Plain(Dialect::Spot);
pub(super) const LTLF2DFA: Notation = Notation::Plain(Dialect::Ltlf2dfa);

pub(crate) const COMMENTS: Comments = Comments { line: &["#", "//"], block: Some(("/*", "*/")) };

/// What can stand where an operand is due.
pub(super) enum Prefix<'a> {
    Open,
    Operator(Unary),
    /// `F[n:]` and `G[n:]`: two operators, the outer one first.
    Operators(Unary, Unary),
    Constant(bool),
    /// An operator applied to `false`, as `last` and `start` are.
    OfFalse(Unary),
    Name(Cow<'a, str>),
}

fn is_plain_name_character(c: char) -> bool {
    // Unicode counts this operator among the letters.
    is_name_character(c) && c != 'Ⓧ' || c == '.'
}

pub(crate) fn is_tlsf_name_character(c: char) -> bool {
    is_name_character(c) || c == '@' || c == '\''
}

fn name_characters(notation: Notation) -> fn(char) -> bool {
    if notation == Notation::Tlsf { is_tlsf_name_character } else { is_plain_name_character }
}

const PREFIX_SYMBOLS: [(&str, Unary); 11] = [
    ("!", Unary::Not),
    ("~", Unary::Not),
    ("¬", Unary::Not),
    ("<>", Unary::Eventually),
    ("◇", Unary::Eventually),
    ("[]", Unary::Always),
    ("□", Unary::Always),
    ("()", Unary::next(1, false)),
    ("○", Unary::next(1, false)),
    ("◯", Unary::next(1, false)),
    ("Ⓧ", Unary::next(1, true)),
];

/// A symbol comes before those that it starts with.
const INFIX_SYMBOLS: [(&str, Binary); 20] = [
    ("&&", Binary::And),
    ("&", Binary::And),
    ("/\\", Binary::And),
    ("*", Binary::And),
    ("∧", Binary::And),
    ("||", Binary::Or),
    ("|", Binary::Or),
    ("\\/", Binary::Or),
    ("+", Binary::Or),
    ("∨", Binary::Or),
    ("->", Binary::Implies),
    ("-->", Binary::Implies),
    ("=>", Binary::Implies),
    ("→", Binary::Implies),
    ("<->", Binary::Iff),
    ("<-->", Binary::Iff),
    ("<=>", Binary::Iff),
    ("↔", Binary::Iff),
    ("^", Binary::Xor),
    ("⊕", Binary::Xor),
];

fn infix_word(word: &str, notation: Notation) -> Option<Binary> {
    Some(match word {
        "U" => Binary::Until,
        "W" => Binary::WeakUntil,
        "R" => Binary::Release,
        _ if notation == Notation::Tlsf => return None,
        "V" => Binary::Release,
        "M" => Binary::StrongRelease,
        "xor" => Binary::Xor,
        "S" => Binary::Since,
        "T" => Binary::Trigger,
        "P" if notation == LTLF2DFA => Binary::Trigger,
        _ => return None,
    })
}

fn keyword(word: &str, notation: Notation) -> Option<Prefix<'static>> {
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
    Some(match word {
        _ if is("true") || word == "1" => Prefix::Constant(true),
        _ if is("false") || word == "0" => Prefix::Constant(false),
        "X" => Prefix::Operator(Unary::next(1, notation == LTLF2DFA)),
        "F" => Prefix::Operator(Unary::Eventually),
        "G" => Prefix::Operator(Unary::Always),
        _ if notation == Notation::Tlsf => return None,
        "WX" => Prefix::Operator(Unary::next(1, false)),
        "Y" => Prefix::Operator(Unary::Yesterday { strong: true }),
        "WY" | "Z" => Prefix::Operator(Unary::Yesterday { strong: false }),
        "O" => Prefix::Operator(Unary::Once),
        "H" => Prefix::Operator(Unary::Historically),
        _ if notation == LTLF2DFA && is("last") => Prefix::OfFalse(Unary::next(1, false)),
        _ if notation == LTLF2DFA && is("start") => Prefix::OfFalse(Unary::Yesterday { strong: false }),
        _ => return None,
    })
}

/// The operator that `word` starts with, where operators need no space after them: `GFa` is `G F a`.
fn glued_operator(word: &str, notation: Notation) -> Option<&'static str> {
    let operators: &[&str] = match notation {
        Notation::Tlsf => &[],
        SPOT => &["F", "G", "X"],
        LTLF2DFA => &["F", "G", "X", "WX", "Y", "WY", "O", "H"],
    };
    // As in Spot, `X0` is a name.
    let starts = |operator: &&str| word.strip_prefix(operator).is_some_and(|it| !it.starts_with(char::is_numeric));
    operators.iter().copied().find(starts)
}

/// `name` as Spot's syntax writes it, in quotes where it needs them.
pub(super) fn spelling(name: &str) -> Cow<'_, str> {
    let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(is_plain_name_character)
        && keyword(name, SPOT).is_none()
        && glued_operator(name, SPOT).is_none()
        && infix_word(name, SPOT).is_none();
    if is_plain { name.into() } else { format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into() }
}

pub(super) fn prefix<'a>(cursor: &mut Cursor<'a>, notation: Notation) -> Result<Prefix<'a>> {
    // A look at three characters tells an operator, so a run such as `XXX...` is read in linear time.
    let rest = cursor.rest();
    let belongs = name_characters(notation);
    let head = rest[..rest.ceil_char_boundary(3)].split(|c| !belongs(c)).next().unwrap_or("");
    let is_false = head.eq_ignore_ascii_case("fal") && cursor.peek_word(belongs).eq_ignore_ascii_case("false");
    let glued = glued_operator(head, notation).filter(|_| !is_false);
    let word = glued.unwrap_or_else(|| cursor.peek_word(belongs));
    if let Some(token) = keyword(word, notation) {
        cursor.advance(word.len());
        let has_bounds =
            matches!(word, "X" | "F" | "G") && cursor.rest().starts_with('[') && !cursor.ahead().starts_with("[]");
        return if has_bounds { bounded(cursor, word) } else { Ok(token) };
    }
    if word.is_empty() {
        if let Some(&(_, operator)) = PREFIX_SYMBOLS.iter().find(|(symbol, _)| cursor.eat(symbol)) {
            return Ok(Prefix::Operator(operator));
        } else if cursor.eat("(") {
            return Ok(Prefix::Open);
        } else if rest.starts_with('"') {
            return cursor.quoted('"').map(Prefix::Name).ok_or_else(|| cursor.error("this quote is never closed"));
        } else if rest.starts_with('{') && notation == SPOT {
            return Err(cursor.source().unsupported(cursor.here(), "PSL's regular expressions are not supported"));
        }
    }
    // `S` and `T` are names in Spot, and an operand's place tells them from the past operators.
    let is_operator = infix_word(word, notation).is_some() && !matches!(word, "S" | "T");
    if is_operator || word.is_empty() || word.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Err(cursor.expected("a formula"));
    }
    cursor.advance(word.len());
    let index = if notation == Notation::Tlsf { tlsf_index(cursor)? } else { None };
    Ok(Prefix::Name(index.map_or(word.into(), |index| format!("{word}[{index}]").into())))
}

/// The number in brackets after the name of a bus, if there is one.
pub(crate) fn tlsf_index(cursor: &mut Cursor) -> Result<Option<u32>> {
    if !cursor.eat("[") {
        return Ok(None);
    }
    let index = number(cursor)?;
    cursor.expect("]").map(|()| Some(index))
}

fn number(cursor: &mut Cursor) -> Result<u32> {
    let at = cursor.here();
    match cursor.word(|c| c.is_ascii_digit()) {
        "" => Err(cursor.expected("a number")),
        digits => {
            digits.parse().ok().filter(|&number| number as usize <= MAX_NESTING).ok_or_else(|| {
                cursor.source().unsupported(at, format!("this number is over the limit of {MAX_NESTING}"))
            })
        }
    }
}

/// Reads `[!]`, `[n]` or `[n!]` after `X`, and `[n:m]` or `[n:]`, with or without `!`, after `F` and `G`.
fn bounded(cursor: &mut Cursor, operator: &str) -> Result<Prefix<'static>> {
    let at = cursor.here();
    cursor.expect("[")?;
    // TLSF puts the mark first.
    let marked = cursor.eat("!");
    let from = if operator == "X" && marked && cursor.rest().starts_with(']') { 1 } else { number(cursor)? };
    let to = match operator {
        "X" => Some(from),
        _ if !(cursor.eat(":") || cursor.eat("..") || cursor.eat(",")) => return Err(cursor.expected("`:`")),
        _ if cursor.rest().starts_with(|c: char| c.is_ascii_digit()) => Some(number(cursor)?),
        _ => None,
    };
    let (strong, all) = (marked || cursor.eat("!"), operator == "G");
    cursor.expect("]")?;
    match to {
        Some(to) if to < from => Err(cursor.source().error(at, "this range ends before it starts")),
        Some(to) => Ok(Prefix::Operator(Unary::Ahead { all, from, to, strong })),
        None => Ok(Prefix::Operators(Unary::next(from, strong), if all { Unary::Always } else { Unary::Eventually })),
    }
}

/// Reads the binary operator that comes next, if one does.
pub(super) fn infix(cursor: &mut Cursor, notation: Notation) -> Option<Binary> {
    let word = cursor.peek_word(name_characters(notation));
    match word {
        "" if cursor.ahead().starts_with("/*") => None,
        "" => INFIX_SYMBOLS.iter().find(|(symbol, _)| cursor.eat(symbol)).map(|&(_, operator)| operator),
        _ => infix_word(word, notation).inspect(|_| _ = cursor.advance(word.len())),
    }
}
