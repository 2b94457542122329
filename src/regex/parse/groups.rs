//! What starts with a round bracket: groups, look-arounds and inline flags.

use super::parser::{Engine, Flags, Parser};
use crate::Result;
use crate::base::text::is_name_character;
use crate::nfa::algebra::IntervalSet;
use crate::regex::syntax::{DEEPEST_NESTING, Side, Syntax};

const LOOKS: [(&str, Side, bool); 4] =
    [("?=", Side::Ahead, false), ("?!", Side::Ahead, true), ("?<=", Side::Behind, false), ("?<!", Side::Behind, true)];

/// What follows the bracket, and its name.
const REFUSED: [(&str, &str); 8] = [
    ("?P=", "a back-reference `(?P=name)`"),
    ("?(", "a conditional `(?(...)...)`"),
    ("?P>", "recursion `(?P>name)`"),
    ("?&", "recursion `(?&name)`"),
    ("?R", "recursion `(?R)`"),
    ("?C", "a callout `(?C...)`"),
    ("?{", "embedded code `(?{...})`"),
    ("*", "a verb `(*...)`"),
];

impl Parser<'_> {
    /// The group whose bracket at `at` has been read, and whether a quantifier may follow it.
    pub(super) fn group(&mut self, at: usize) -> Result<(Syntax, bool)> {
        let (engine, outer) = (self.engine, self.flags);
        if let Some(&(_, side, negated)) = LOOKS.iter().find(|(opener, ..)| self.eat(opener)) {
            if engine == Engine::Go {
                return Err(self.invalid(at, "Go has no look-around"));
            }
            let body = self.group_body(at, outer)?;
            if engine == Engine::Python && side == Side::Behind && body.lengths().0 != body.lengths().1 {
                return Err(self.invalid(at, "Python takes only a look-behind of fixed width"));
            }
            return Ok((body.look(side, negated), engine != Engine::Js || self.is_legacy_js() && side == Side::Ahead));
        }
        if matches!(engine, Engine::Python | Engine::Pcre) && self.eat("?>") {
            let body = self.group_body(at, outer)?;
            return Ok((self.atomic(at, body)?, true));
        }
        if engine == Engine::Pcre && (self.eat("*F)") || self.eat("*FAIL)")) {
            return Ok((Syntax::Class(IntervalSet::default()), false));
        }
        if !self.opener(at)? {
            if engine == Engine::Python || engine == Engine::Js {
                return Err(self.invalid(at, "flags inside a pattern need a group of their own, as in `(?i:...)`"));
            }
            return Ok((Syntax::EMPTY, false));
        }
        Ok((self.group_body(at, outer)?, true))
    }

    /// Reads what lies between a group's bracket and its body. False if there were only flags, and no body follows.
    fn opener(&mut self, at: usize) -> Result<bool> {
        let engine = self.engine;
        if let Some((_, what)) =
            REFUSED.iter().find(|(opener, _)| self.sees(opener) && (*opener != "*" || engine == Engine::Pcre))
        {
            return Err(self.unsupported(at, what));
        }
        if self.eat("?:") || engine == Engine::Pcre && self.eat("?|") {
            return Ok(true);
        }
        if engine != Engine::Js && self.eat("?P<") || engine != Engine::Python && self.eat("?<") {
            self.group_name(">")?;
        } else if engine == Engine::Pcre && self.eat("?'") {
            self.group_name("'")?;
        } else if self.eat("?") {
            if self.cursor.ahead().trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit()) {
                return Err(self.unsupported(at, "recursion `(?1)`"));
            }
            return self.inline_flags(at);
        }
        self.captures += u32::from(engine != Engine::Js);
        Ok(true)
    }

    fn group_name(&mut self, close: &str) -> Result<()> {
        let (at, engine) = (self.cursor.offset(), self.engine);
        let name = self.cursor.take_while(|c| is_name_character(c) || c == '$' && engine == Engine::Js);
        let starts_well = name.starts_with(|c: char| !c.is_ascii_digit() || engine == Engine::Go);
        if starts_well && self.eat(close) { Ok(()) } else { Err(self.invalid(at, "invalid name of a group")) }
    }

    /// Reads the `i-s` of `(?i-s)` or `(?i-s:`, and what ends it. True if a body follows.
    pub(super) fn inline_flags(&mut self, at: usize) -> Result<bool> {
        let known = match self.engine {
            Engine::Python => "aimsux",
            Engine::Js => "ims",
            Engine::Go => "imsU",
            Engine::Pcre => "imnsxJU",
        };
        if self.engine == Engine::Pcre && self.eat("^") {
            let Flags { ungreedy, unicode, dollar_is_end, anchored, .. } = self.flags;
            self.flags = Flags { ungreedy, unicode, dollar_is_end, anchored, ..Flags::default() };
        }
        let mut on = true;
        loop {
            let place = self.cursor.offset();
            match self.next_character().ok_or_else(|| self.invalid(at, "unclosed group"))? {
                end @ (':' | ')') => return Ok(end == ':'),
                '-' if on => on = false,
                c if !known.contains(c) || !on && matches!(c, 'a' | 'u') => {
                    return Err(self.invalid(place, format!("unknown flag or kind of group `{c}`")));
                }
                'i' => self.flags.ignore_case = on,
                'm' => self.flags.multi_line = on,
                's' => self.flags.dot_is_all = on,
                'U' => self.flags.ungreedy = on,
                'x' => {
                    (self.flags.verbose, self.flags.verbose_classes) =
                        (on, self.eat("x") && on && self.engine == Engine::Pcre)
                }
                c @ ('a' | 'u') => self.flags.unicode = c == 'u',
                _ => {}
            }
        }
    }

    /// Reads through the closing bracket, after which the `outer` flags hold again.
    fn group_body(&mut self, at: usize, outer: Flags) -> Result<Syntax> {
        if self.depth == DEEPEST_NESTING {
            return Err(self.unsupported(at, &format!("nesting deeper than the limit of {DEEPEST_NESTING}")));
        }
        self.depth += 1;
        let body = self.alternatives()?;
        (self.depth, self.flags) = (self.depth - 1, outer);
        if self.eat(")") { Ok(body) } else { Err(self.invalid(at, "unclosed group")) }
    }

    pub(super) fn atomic(&self, at: usize, body: Syntax) -> Result<Syntax> {
        if body.has_empty_loop() {
            return Err(self.unsupported(at, "an atomic group or possessive repetition that repeats an empty match"));
        }
        Ok(Syntax::Atomic(Box::new(body)))
    }
}
