//! The reader of Timbuk, for word automata: symbols of arity 1 are letters, and arity 0 marks initial states.

use super::draft::Draft;
use crate::base::cursor::{Comments, Cursor};
use crate::base::names::Names;
use crate::{Budget, Error, Result, Source};

const COMMENTS: Comments = Comments { line: &["#"], block: Some(("(*", "*)")) };

/// The words that end a list of names.
pub(super) const KEYWORDS: [&str; 5] = ["Ops", "Automaton", "States", "Final", "Transitions"];

/// The length of the name that starts `text`.
pub(super) fn name_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        c.is_whitespace() || matches!(c, '(' | ')' | ',' | ':') || c == '-' && text[at..].starts_with("->")
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

struct Reader<'a> {
    draft: Draft<'a>,
    /// The next token and its offset. It is empty at the end of the file.
    token: &'a str,
    at: usize,
    /// Just after `token`.
    cursor: Cursor<'a>,
    operators: Names,
    arities: Vec<u32>,
}

pub(super) fn read<'a>(source: &'a Source, budget: &Budget) -> Result<Draft<'a>> {
    let cursor = Cursor::new(source, &COMMENTS);
    let mut reader = Reader {
        draft: Draft::new(source),
        token: "",
        at: 0,
        cursor,
        operators: Names::default(),
        arities: Vec::new(),
    };
    reader.advance()?;
    reader.header()?;
    for count in 0usize.. {
        if reader.token.is_empty() {
            break;
        }
        if count % 4096 == 0 {
            budget.check(0)?;
        }
        reader.rule()?;
    }
    Ok(reader.draft)
}

impl<'a> Reader<'a> {
    fn advance(&mut self) -> Result<()> {
        let rest = self.cursor.rest();
        if rest.starts_with("(*") {
            return Err(self.cursor.error("this comment is never closed"));
        }
        let length = if rest.starts_with("->") { 2 } else { name_length(rest).max(1).min(rest.len()) };
        (self.at, self.token) = (self.cursor.offset(), self.cursor.advance(length));
        Ok(())
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = if self.token.is_empty() { "the end of the file".to_owned() } else { format!("`{}`", self.token) };
        self.draft.source.error(self.at, format!("expected {expected}, found {found}"))
    }

    fn accept(&mut self, token: &str) -> Result<bool> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token)? { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    fn at_name(&self) -> bool {
        !matches!(self.token, "" | "(" | ")" | "," | ":" | "->") && !KEYWORDS.contains(&self.token)
    }

    fn name(&mut self, expected: &str) -> Result<(&'a str, usize)> {
        let name = (self.token, self.at);
        if self.at_name() { self.advance().map(|()| name) } else { Err(self.unexpected(expected)) }
    }

    fn arity(&mut self) -> Result<u32> {
        let arity = self.token.parse().map_err(|_| self.unexpected("an arity"))?;
        self.advance().map(|()| arity)
    }

    /// A state in a list, where it may carry the arity 0.
    fn listed_state(&mut self) -> Result<(&'a str, usize)> {
        let state = self.name("a state")?;
        if self.accept(":")? {
            self.expect("0")?;
        }
        self.accept(",").map(|_| state)
    }

    fn header(&mut self) -> Result<()> {
        if !self.accept("Ops")? && self.token != "Automaton" {
            return Err(self.unexpected("`Ops` (Timbuk), `@NFA-explicit` or `@NFA-bits`"));
        }
        while self.at_name() {
            let (symbol, at) = self.name("a symbol")?;
            if !self.accept(":")? {
                return Err(self.draft.source.error(at, format!("expected `Automaton`, or `{symbol}` with its arity")));
            }
            let (arity, number) = (self.arity()?, self.operators.intern(symbol));
            if number == self.arities.len() {
                self.arities.push(arity);
            } else if self.arities[number] != arity {
                return Err(self.draft.source.error(at, format!("`{symbol}` is declared with two arities")));
            }
            if arity == 1 {
                self.draft.letters.declare(symbol);
            }
        }
        self.expect("Automaton")?;
        if self.at_name() {
            self.advance()?;
        }
        self.expect("States")?;
        while self.at_name() {
            let (state, _) = self.listed_state()?;
            self.draft.states.declare(state);
        }
        self.expect("Final")?;
        self.expect("States")?;
        while self.at_name() {
            let (state, at) = self.listed_state()?;
            let state = self.draft.state(state, at)?;
            self.draft.accepting.push(state);
        }
        self.expect("Transitions")
    }

    fn state(&mut self) -> Result<u32> {
        let (name, at) = self.name("a state")?;
        self.draft.state(name, at)
    }

    /// `x -> q`, `x() -> q`, `a(p) -> q`, or the epsilon rule `p -> q`.
    fn rule(&mut self) -> Result<()> {
        let file = self.draft.source;
        if self.token == "Automaton" {
            return Err(file.unsupported(self.at, "a second automaton is not supported: put one in a file"));
        }
        let (symbol, at) = self.name("a rule")?;
        let (bracketed, mut argument) = (self.accept("(")?, None);
        if bracketed && !self.accept(")")? {
            argument = Some(self.state()?);
            if self.token == "," {
                return Err(
                    file.unsupported(at, format!("tree automata are not supported: `{symbol}` has several arguments"))
                );
            }
            self.expect(")")?;
        }
        self.expect("->")?;
        let target = self.state()?;
        let declared = self.operators.get(symbol).map(|number| self.arities[number]);
        if let (false, None, Some(source)) = (bracketed, declared, self.draft.states.names.get(symbol)) {
            self.draft.epsilons.push((source as u32, target));
            return Ok(());
        }
        match (declared, argument) {
            (None, _) if !self.arities.is_empty() => {
                return Err(file.error(at, self.operators.unknown("symbol", symbol)));
            }
            (None | Some(0), None) => self.draft.initial.push(target),
            (None | Some(1), Some(source)) => {
                let letter = self.draft.letters.number("symbol", symbol, file, at)?;
                self.draft.moves.push((source, letter, target));
            }
            (Some(arity), _) => return Err(file.error(at, format!("`{symbol}` is declared with arity {arity}"))),
        }
        Ok(())
    }
}
