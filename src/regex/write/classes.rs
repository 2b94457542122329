//! Sets of characters as short classes.

use std::ops::Range;

use crate::nfa::algebra::IntervalSet;
use crate::regex::classes::{and, minus, table};
use crate::regex::syntax::Syntax;
use crate::regex::text::{all_characters, characters};
use crate::regex::{Dialect, Options, Pattern};

/// The flags under which a class is read.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub ignore_case: bool,
    pub dot_is_all: bool,
    /// Whether Python's `re` reads the class, and not the `regex` crate.
    pub for_python: bool,
}

impl Flags {
    /// What sets them at the start of a pattern.
    pub fn prefix(self) -> &'static str {
        [["", "(?s)"], ["(?i)", "(?is)"]][usize::from(self.ignore_case)][usize::from(self.dot_is_all)]
    }
}

/// Classes with a name, each beside the name of its complement.
const NAMES: [[&str; 2]; 15] = [
    [r"\w", r"\W"],
    [r"\d", r"\D"],
    [r"\s", r"\S"],
    [r"\W", r"\w"],
    [r"\D", r"\d"],
    [r"\S", r"\s"],
    [r"\pL", r"\PL"],
    [r"\p{Lu}", r"\P{Lu}"],
    [r"\p{Ll}", r"\P{Ll}"],
    [r"\pN", r"\PN"],
    [r"\pM", r"\PM"],
    [r"\pP", r"\PP"],
    [r"\pS", r"\PS"],
    [r"\pZ", r"\PZ"],
    [r"\pC", r"\PC"],
];

/// No named class has so few ranges, so looking for one in a smaller set is wasted.
const FEWEST_NAMED_RANGES: usize = 6;

thread_local! {
    static NAMED: [IntervalSet; NAMES.len()] = NAMES.map(|[name, _]| table(name).unwrap_or_default());
    static NAMED_IN_PYTHON: [IntervalSet; NAMES.len()] = NAMES.map(|[name, _]| python_class(name));
}

/// Empty for a name that Python lacks.
fn python_class(name: &str) -> IntervalSet {
    let pattern = Pattern::parse(name, Options::default().with_dialect(Dialect::Python));
    match pattern.as_ref().map(|pattern| &pattern.syntax) {
        Ok(Syntax::Class(set)) => and(set, &all_characters()),
        _ => IntervalSet::default(),
    }
}

/// The text of a class. Under `ignore_case` it is right only for a set that is closed under case folding.
pub(super) fn spell(set: &IntervalSet, flags: Flags) -> String {
    let others = minus(&all_characters(), set);
    match (only_member(&unfolded(set, flags)), only_member(&others)) {
        _ if set.intervals().next().is_none() => r"[^\s\S]".to_owned(),
        _ if others.intervals().next().is_none() => if flags.dot_is_all { "." } else { r"[\s\S]" }.to_owned(),
        (Some(code), _) => character(code, flags, r"\.+*?()|[{^$"),
        (_, Some(0x0a)) if !flags.dot_is_all => ".".to_owned(),
        _ => {
            let (inside, outside) =
                (members(set, flags, !flags.for_python), members(&others, flags, !flags.for_python));
            if NAMES.iter().any(|[name, _]| *name == inside) {
                return inside;
            }
            let forms = [format!("[{inside}]"), format!("[^{outside}]")];
            let named = NAMES.iter().find(|[name, _]| *name == outside).map(|[_, opposite]| (*opposite).to_owned());
            forms.into_iter().chain(named).min_by_key(|text| text.chars().count()).unwrap_or_default()
        }
    }
}

fn only_member(set: &IntervalSet) -> Option<u32> {
    let mut spans = set.intervals();
    spans.next().filter(|span| span.len() == 1 && spans.next().is_none()).map(|span| span.start)
}

/// The set without the characters that the flags add to the small ASCII letters.
fn unfolded(set: &IntervalSet, flags: Flags) -> IntervalSet {
    match flags.ignore_case {
        true => minus(set, &characters([('A', 'Z'), ('ſ', 'ſ'), ('\u{212a}', '\u{212a}')])),
        false => set.clone(),
    }
}

/// What stands between brackets: named classes as long as they save ranges, and then the ranges left.
///
/// With `may_nest`, a named class may come with exceptions, as in `[^\Wa]`.
fn members(set: &IntervalSet, flags: Flags, may_nest: bool) -> String {
    let ranges = |set: &IntervalSet| set.intervals().count();
    let (mut text, mut rest) = (String::new(), set.clone());
    while ranges(&rest) >= FEWEST_NAMED_RANGES {
        let best = if flags.for_python { &NAMED_IN_PYTHON } else { &NAMED }.with(|named| {
            let choices = named.iter().zip(NAMES).filter_map(|(class, names)| {
                let exceptions = minus(class, set);
                let left = (may_nest || ranges(&exceptions) == 0).then(|| minus(&rest, class))?;
                // Nested brackets are as long as two ranges.
                let cost = ranges(&left) + ranges(&exceptions) + if ranges(&exceptions) > 0 { 2 } else { 0 };
                Some((cost, names, exceptions, left))
            });
            choices.min_by_key(|choice| choice.0).filter(|choice| choice.0 + 1 < ranges(&rest))
        });
        let Some((_, [name, opposite], exceptions, left)) = best else { break };
        match ranges(&exceptions) {
            0 => text.push_str(name),
            _ => text.extend(["[^", opposite, &members(&exceptions, flags, false), "]"]),
        }
        rest = left;
    }
    let mut spans: Vec<Range<u32>> = Vec::new();
    for span in unfolded(&rest, flags).intervals() {
        // A range of a class passes over the surrogates.
        let start = spans.pop_if(|last| last.end == 0xd800 && span.start == 0xe000).map_or(span.start, |it| it.start);
        spans.push(start..span.end);
    }
    // A hyphen needs no escape at the end.
    let mut has_hyphen = false;
    for span in spans {
        for code in if span.len() > 2 { vec![span.start, span.end - 1] } else { span.clone().collect() } {
            if code == u32::from('-') && span.len() <= 2 {
                has_hyphen = true;
                continue;
            }
            text.extend((span.len() > 2 && code != span.start).then_some('-'));
            text += &character(code, flags, if text.is_empty() { r"\[]-^" } else { r"\[]-" });
        }
    }
    text.extend(has_hyphen.then_some('-'));
    text
}

fn character(code: u32, flags: Flags, special: &str) -> String {
    match char::from_u32(code) {
        Some(c) if special.contains(c) => format!("\\{c}"),
        Some(c @ ('\t' | '\n' | '\r')) => c.escape_default().to_string(),
        Some(c) if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ if code < 0x100 => format!("\\x{code:02X}"),
        _ if code < 0x10000 => format!("\\u{code:04X}"),
        _ if flags.for_python => format!("\\U{code:08X}"),
        _ => format!("\\x{{{code:X}}}"),
    }
}
