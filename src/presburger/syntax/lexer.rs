//! The tokens of the formula language.

use num_bigint::BigInt;

use super::{Symbol, Variable};
use crate::base::limits::numeral;
use crate::base::text::is_name_character;
use crate::{Result, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Exists,
    Forall,
    Iff,
    Implies,
    Or,
    Xor,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Number(BigInt),
    Symbol(Symbol),
    Truth(bool),
    Operator(Operator),
    Open,
    Close,
    Comma,
    Colon,
    End,
}

/// Longer signs come before their prefixes.
const SIGNS: &[(&[&str], Operator)] = &[
    (&["<=>", "<->", "↔", "⇔"], Operator::Iff),
    (&["==>", "=>", "->", "→", "⇒"], Operator::Implies),
    (&["||", "|", "\\/", "∨"], Operator::Or),
    (&["&&", "&", "/\\", "∧"], Operator::And),
    (&["!=", "~=", "<>", "≠"], Operator::Unequal),
    (&["<=", "≤"], Operator::AtMost),
    (&[">=", "≥"], Operator::AtLeast),
    (&["==", "=", "≡"], Operator::Equal),
    (&["!", "~", "¬"], Operator::Not),
    (&["<"], Operator::Less),
    (&[">"], Operator::Greater),
    (&["+"], Operator::Plus),
    (&["-", "−"], Operator::Minus),
    (&["*", "·", "×"], Operator::Times),
    (&["%"], Operator::Mod),
    (&["∃"], Operator::Exists),
    (&["∀"], Operator::Forall),
];

fn keyword(word: &str) -> Option<Token> {
    Some(Token::Operator(match word {
        "true" | "false" => return Some(Token::Truth(word == "true")),
        "exists" => Operator::Exists,
        "forall" => Operator::Forall,
        "iff" => Operator::Iff,
        "implies" => Operator::Implies,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "and" => Operator::And,
        "not" => Operator::Not,
        "div" => Operator::Div,
        "mod" => Operator::Mod,
        _ => return None,
    }))
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    is_name_character(c) || c == '\''
}

/// Whether `name` can be written without quotes.
pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(continues_name) && keyword(name).is_none()
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

/// All tokens with their offsets. The last is [`Token::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<(Token, usize)>> {
    let text = source.text();
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        if first.is_whitespace() {
            at += first.len_utf8();
        } else if first == '#' {
            at += prefix(&text[at..], |c| c != '\n').len();
        } else {
            let (token, length) = token(source, at, first)?;
            let after = &text[at + length..];
            let coefficient = matches!(token, Token::Number(_))
                && after.starts_with(starts_name)
                && keyword(prefix(after, continues_name)).is_none();
            tokens.push((token, at));
            at += length;
            tokens.extend(coefficient.then_some((Token::Operator(Operator::Times), at)));
        }
    }
    tokens.push((Token::End, text.trim_end().len()));
    Ok(tokens)
}

fn token(source: &Source, at: usize, first: char) -> Result<(Token, usize)> {
    let rest = &source.text()[at..];
    Ok(match first {
        '(' => (Token::Open, 1),
        ')' => (Token::Close, 1),
        ',' => (Token::Comma, 1),
        ':' | '.' => (Token::Colon, 1),
        '"' => quoted(source, at)?,
        '0'..='9' => number(source, at)?,
        '$' => {
            let digits = prefix(&rest[1..], |c| c.is_ascii_digit());
            let index = digits.parse().map_err(|_| source.error(at, "expected a variable's number after `$`"))?;
            (Token::Symbol(Variable::new(index).into()), 1 + digits.len())
        }
        _ if starts_name(first) => {
            let word = prefix(rest, continues_name);
            (keyword(word).unwrap_or_else(|| Token::Symbol(word.into())), word.len())
        }
        _ => {
            let mut signs = SIGNS.iter().flat_map(|(signs, operator)| signs.iter().map(move |sign| (sign, *operator)));
            match signs.find(|(sign, _)| rest.starts_with(**sign)) {
                Some((sign, operator)) => (Token::Operator(operator), sign.len()),
                None if first == '/' => return Err(source.unsupported(at, "`/` is not supported; write `div`")),
                None if first == '^' => return Err(source.unsupported(at, "powers are not supported")),
                None => return Err(source.error(at, format!("unexpected character {first:?}"))),
            }
        }
    })
}

fn number(source: &Source, at: usize) -> Result<(Token, usize)> {
    let rest = &source.text()[at..];
    let digits = prefix(rest, |c| c.is_ascii_digit());
    // These would otherwise read as a coefficient and a name.
    let foreign = match rest.as_bytes()[digits.len()..] {
        [b'.' | b'e' | b'E' | b'_', b'0'..=b'9', ..] => true,
        [b'x' | b'b', next, ..] => digits == "0" && next.is_ascii_hexdigit(),
        _ => false,
    };
    if foreign {
        return Err(source.unsupported(at, "only integers in plain decimal digits are supported"));
    }
    let value = numeral(digits).map_err(|error| error.at(source.location(at)))?;
    Ok((Token::Number(value), digits.len()))
}

fn quoted(source: &Source, at: usize) -> Result<(Token, usize)> {
    let mut name = String::new();
    let mut chars = source.text()[at..].char_indices().skip(1);
    while let Some((offset, c)) = chars.next() {
        match c {
            '"' => return Ok((Token::Symbol(name.into()), offset + 1)),
            '\\' => match chars.next() {
                Some((_, escaped @ ('"' | '\\'))) => name.push(escaped),
                _ => return Err(source.error(at + offset, "in a name, `\\` must be followed by `\"` or `\\`")),
            },
            _ => name.push(c),
        }
    }
    Err(source.error(at, "this quoted name is never closed"))
}
