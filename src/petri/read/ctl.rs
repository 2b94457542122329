//! CTL formulas as text. What lies between the temporal operators and the connectives is a Presburger formula.

use crate::base::HashSet;
use crate::base::cursor::{Comments, Cursor};
use crate::base::text::is_name_character;
use crate::petri::ctl::{Ctl, Operator};
use crate::petri::net::Net;
use crate::petri::target::Target;
use crate::{Error, Result, Source};

/// Bounds the operators that wait for an operand, since joining formulas copies the right one.
const MAX_PENDING: usize = 10_000;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Infix {
    Until,
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

#[derive(Clone, Copy)]
enum Token {
    Infix(Infix),
    Temporal(fn(Ctl) -> Ctl),
    Not,
    /// With the quantifier of `E[` or `A[`: whether it is for all paths.
    Open(Option<bool>),
    Close,
    Quantifier,
    Deadlock,
    Enabled,
    Other,
}

/// Longer signs come before their prefixes.
const SIGNS: [(&[&str], Token); 9] = [
    (&["<=>", "<->", "↔", "⇔"], Token::Infix(Infix::Iff)),
    (&["==>", "=>", "->", "→", "⇒"], Token::Infix(Infix::Implies)),
    (&["||", "|", "\\/", "∨"], Token::Infix(Infix::Or)),
    (&["&&", "&", "/\\", "∧"], Token::Infix(Infix::And)),
    (&["!=", "~="], Token::Other),
    (&["!", "~", "¬"], Token::Not),
    (&["(", "["], Token::Open(None)),
    (&[")", "]"], Token::Close),
    (&["∃", "∀"], Token::Quantifier),
];

fn is_in_word(c: char) -> bool {
    is_name_character(c) || c == '\''
}

fn token(text: &mut Cursor<'_>, net: &Net) -> Token {
    if let Some(&(_, token)) = SIGNS.iter().find(|(signs, _)| signs.iter().any(|sign| text.eat(sign))) {
        return token;
    } else if text.rest().starts_with('"') && text.quoted('"').is_some() {
        return Token::Other;
    }
    match text.word(is_in_word) {
        "EX" => Token::Temporal(Ctl::exists_next),
        "AX" => Token::Temporal(Ctl::all_next),
        "EF" => Token::Temporal(Ctl::exists_finally),
        "AF" => Token::Temporal(Ctl::all_finally),
        "EG" => Token::Temporal(Ctl::exists_globally),
        "AG" => Token::Temporal(Ctl::all_globally),
        path @ ("E" | "A") if text.eat("[") || text.eat("(") => Token::Open(Some(path == "A")),
        "U" => Token::Infix(Infix::Until),
        "iff" => Token::Infix(Infix::Iff),
        "implies" => Token::Infix(Infix::Implies),
        "or" => Token::Infix(Infix::Or),
        "xor" => Token::Infix(Infix::Xor),
        "and" => Token::Infix(Infix::And),
        "not" => Token::Not,
        "exists" | "forall" => Token::Quantifier,
        "deadlock" if net.place("deadlock").is_none() => Token::Deadlock,
        "enabled" if text.rest().starts_with('(') => Token::Enabled,
        "" => {
            text.advance(text.ahead().chars().next().map_or(0, char::len_utf8));
            Token::Other
        }
        _ => Token::Other,
    }
}

impl Ctl {
    /// Reads a formula about `net`, such as `AG (busy >= 1 => EF busy = 0)`. Errors give the position.
    ///
    /// `EX`, `AX`, `EF`, `AF`, `EG` and `AG` bind as tightly as `!`. Until is `E[f U g]` or `A[f U g]`. An atom is
    /// `deadlock`, `enabled(t)` or a Presburger [`Formula`](crate::presburger::Formula), whose connectives serve between
    /// temporal formulas too. A place that is named as an operator goes in double quotes.
    pub fn parse(net: &Net, source: &Source) -> Result<Self> {
        let text = Cursor::new(source, &Comments::HASH);
        let temporal_groups = temporal_groups(text, net);
        let mut parser = Parser { net, text, temporal_groups, operands: Vec::new(), pending: Vec::new() };
        parser.operand()?;
        while parser.operator()? {
            parser.operand()?;
        }
        parser.operands.pop().ok_or_else(|| parser.text.expected("a formula"))
    }
}

/// The offsets of the brackets that hold more than a Presburger formula.
fn temporal_groups(mut text: Cursor<'_>, net: &Net) -> HashSet<usize> {
    let (mut groups, mut open) = (HashSet::default(), Vec::new());
    while !text.at_end() {
        let (offset, token) = (text.here(), token(&mut text, net));
        if matches!(token, Token::Temporal(_) | Token::Open(Some(_)) | Token::Deadlock | Token::Enabled) {
            open.iter().rev().take_while(|&&outer| groups.insert(outer)).for_each(drop);
        }
        match token {
            Token::Open(_) => open.push(offset),
            Token::Close => _ = open.pop(),
            _ => {}
        }
    }
    groups
}

struct Parser<'a> {
    net: &'a Net,
    text: Cursor<'a>,
    temporal_groups: HashSet<usize>,
    operands: Vec<Ctl>,
    /// Operators and brackets, with their offsets.
    pending: Vec<(Token, usize)>,
}

impl Parser<'_> {
    /// Reads prefixes and opening brackets up to and including one atom.
    fn operand(&mut self) -> Result<()> {
        loop {
            let (offset, mut after) = (self.text.here(), self.text);
            let token = token(&mut after, self.net);
            let atom = match token {
                _ if self.pending.len() > MAX_PENDING => {
                    return Err(after
                        .source()
                        .unsupported(offset, format!("this nests deeper than the limit of {MAX_PENDING}")));
                }
                Token::Open(None) if !self.temporal_groups.contains(&offset) => self.presburger()?,
                Token::Temporal(_) | Token::Not | Token::Open(_) => {
                    self.text = after;
                    self.pending.push((token, offset));
                    continue;
                }
                Token::Deadlock => {
                    self.text = after;
                    Target::deadlock()
                }
                Token::Enabled => {
                    self.text = after;
                    self.enabled()?
                }
                _ => self.presburger()?,
            };
            self.operands.push(atom.into());
            return Ok(());
        }
    }

    fn enabled(&mut self) -> Result<Target> {
        self.text.expect("(")?;
        let offset = self.text.here();
        let quoted = if self.text.rest().starts_with('"') { self.text.quoted('"') } else { None };
        let name = quoted.map_or_else(|| self.text.take_while(|c| c != ')').trim_end().to_owned(), Into::into);
        let known = self.net.transitions_of(Some(std::slice::from_ref(&name)));
        known.map_err(|error| self.text.source().error(offset, error.message()))?;
        self.text.expect(")").map(|()| Target::enabled(&name))
    }

    /// Reads up to the next connective outside brackets. A quantifier extends over those too.
    fn presburger(&mut self) -> Result<Target> {
        let (source, start) = (self.text.source(), self.text.here());
        let (mut depth, mut is_quantified) = (0, false);
        while !self.text.at_end() {
            let mut after = self.text;
            match token(&mut after, self.net) {
                Token::Temporal(_) | Token::Open(Some(_)) | Token::Deadlock | Token::Enabled => {
                    return Err(self
                        .text
                        .error("this cannot stand inside an arithmetic formula or under its quantifier"));
                }
                Token::Close if depth == 0 => break,
                Token::Infix(infix) if depth == 0 && (infix == Infix::Until || !is_quantified) => break,
                Token::Open(None) => depth += 1,
                Token::Close => depth -= 1,
                Token::Quantifier => is_quantified |= depth == 0,
                _ => {}
            }
            self.text = after;
        }
        let piece = &source.text()[start..self.text.offset()];
        if piece.is_empty() {
            return Err(self.text.expected("a formula"));
        }
        Target::parse(self.net, &Source::new(source.name(), piece)).map_err(|error| {
            let (line, column) = error.location().map_or((1, 1), |at| (at.line(), at.column()));
            let before: usize = piece.split_inclusive('\n').take(line - 1).map(str::len).sum();
            let within: usize = piece[before..].chars().take(column - 1).map(char::len_utf8).sum();
            Error::new(error.kind(), error.message()).at(source.location(start + before + within))
        })
    }

    /// Reads closing brackets up to and including one infix operator. False at the end of the text.
    fn operator(&mut self) -> Result<bool> {
        loop {
            let (source, offset, mut before) = (self.text.source(), self.text.here(), self.text);
            if self.text.at_end() {
                self.reduce(|_| true);
                let unclosed = self.pending.iter().rfind(|it| matches!(it.0, Token::Open(_)));
                return unclosed.map_or(Ok(false), |it| Err(source.error(it.1, "this bracket is never closed")));
            }
            match token(&mut self.text, self.net) {
                Token::Infix(infix) => {
                    self.reduce(|earlier| earlier > infix || earlier == infix && infix != Infix::Implies);
                    if infix == Infix::Until && !matches!(self.pending.last(), Some((Token::Open(Some(_)), _))) {
                        return Err(source.error(offset, "`U` stands once inside `E[...]` or `A[...]`"));
                    }
                    self.pending.push((Token::Infix(infix), offset));
                    return Ok(true);
                }
                Token::Close => {
                    self.reduce(|_| true);
                    let until = self.pending.pop_if(|it| matches!(it.0, Token::Infix(Infix::Until)));
                    match (self.pending.pop(), until) {
                        (Some((Token::Open(None), _)), None) => {}
                        (Some((Token::Open(Some(for_all)), _)), Some(_)) => {
                            self.join(if for_all { Ctl::all_until } else { Ctl::exists_until });
                        }
                        (Some(_), _) => return Err(before.expected("`U`")),
                        (None, _) => return Err(source.error(offset, "this bracket closes nothing")),
                    }
                }
                _ => return Err(before.expected("a connective")),
            }
        }
    }

    /// Applies the pending prefixes, and the connectives that `applies` accepts, back to a bracket or a `U`.
    fn reduce(&mut self, applies: impl Fn(Infix) -> bool) {
        while let Some(&(token, _)) = self.pending.last() {
            match token {
                Token::Temporal(apply) => self.change(apply),
                Token::Not => self.change(|operand| !operand),
                Token::Infix(infix) if infix != Infix::Until && applies(infix) => self.join(|a, b| match infix {
                    Infix::And => a & b,
                    Infix::Or => a | b,
                    Infix::Implies => !a | b,
                    Infix::Xor => !a.join(b, Operator::Iff),
                    _ => a.join(b, Operator::Iff),
                }),
                _ => return,
            }
            self.pending.pop();
        }
    }

    fn change(&mut self, apply: impl FnOnce(Ctl) -> Ctl) {
        let changed = self.operands.pop().map(apply);
        self.operands.extend(changed);
    }

    fn join(&mut self, apply: impl FnOnce(Ctl, Ctl) -> Ctl) {
        if let Some(right) = self.operands.pop() {
            self.change(|left| apply(left, right));
        }
    }
}
