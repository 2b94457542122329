//! Parsed patterns, and their way to a handle.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::dialects::{self, Remark};
use super::program::Program;
use super::{Regex, context, gap, text};
use crate::nfa::algebra::Intervals;
use crate::nfa::shared::interval_diagram;
use crate::nfa::{Bdds, Nfa};
use crate::{Error, Limit, Manager, Result, Source};

/// The `regex` crate's default. It bounds the recursion over a parsed pattern.
const DEEPEST_NESTING: u32 = 250;

/// How a pattern is read and compiled. The default matches whole strings, and minds case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub(super) search: bool,
    ignore_case: bool,
    state_limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { search: false, ignore_case: false, state_limit: Self::DEFAULT_STATE_LIMIT }
    }
}

impl Options {
    /// The default for [`with_state_limit`](Self::with_state_limit).
    pub const DEFAULT_STATE_LIMIT: usize = 1 << 18;

    /// Takes the strings that contain a match, as `regex::Regex::is_match` does, and not those that match whole.
    #[must_use]
    pub fn with_search(self, search: bool) -> Self {
        Self { search, ..self }
    }

    /// Starts the pattern under the flag `(?i)`.
    #[must_use]
    pub fn with_ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Gives up with [`Limit::Capacity`] if determinising needs more states than this.
    ///
    /// The work is bounded in proportion, since states with large subsets or classes cost more than others.
    /// This makes a short pattern with an exponential DFA fail quickly, even under a budget without limits.
    #[must_use]
    pub fn with_state_limit(self, state_limit: usize) -> Self {
        Self { state_limit, ..self }
    }
}

/// A parsed pattern. It belongs to no manager.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub(super) hir: Hir,
    pub(super) options: Options,
    warnings: Vec<Error>,
}

impl Pattern {
    /// Parses the syntax of the `regex` crate.
    ///
    /// Errors have a position. They are [`Unsupported`](crate::ErrorKind::Unsupported) for a construct of
    /// another dialect, such as look-around or `a++`, and for nesting deeper than 250.
    pub fn parse(pattern: &str, options: Options) -> Result<Self> {
        // Decoding would drop or join these characters, and shift the positions.
        let shown = || Source::new("pattern", pattern.replace('\r', " ").replace('\u{feff}', "\u{fffd}"));
        Self::parse_at(pattern, options, |offset| shown().location(offset))
    }

    /// Parses each line that is not empty, and gives it with its number, counted from 1.
    ///
    /// Spaces belong to the pattern, and those at its end give a warning. Positions are those in `source`.
    pub fn parse_lines(source: &Source, options: Options) -> impl Iterator<Item = (usize, Result<Self>)> {
        let lines = (1..).zip(source.text().split('\n')).filter(|(_, line)| !line.is_empty());
        lines.map(move |(number, line)| {
            let start = line.as_ptr().addr() - source.text().as_ptr().addr();
            let mut parsed = Self::parse_at(line, options, |offset| source.location(start + offset));
            if let (Ok(pattern), true) = (&mut parsed, line.ends_with(char::is_whitespace)) {
                let message = "the white space at the end of this line is part of the pattern";
                pattern.warnings.push(source.unsupported(start + line.trim_end().len(), message));
            }
            (number, parsed)
        })
    }

    fn parse_at(pattern: &str, options: Options, locate: impl Fn(usize) -> crate::Location) -> Result<Self> {
        const MOST_WARNINGS: usize = 16;
        let unsupported = |(at, message): Remark| Error::unsupported(message).at(locate(at));
        let mut ast = ParserBuilder::new().nest_limit(DEEPEST_NESTING).build().parse(pattern).map_err(|error| {
            let invalid = || Error::invalid(error.kind().to_string()).at(locate(error.span().start.offset));
            dialects::explain(pattern, &error).map_or_else(invalid, unsupported)
        })?;
        let warnings = dialects::inspect(pattern, &ast).map_err(unsupported)?;
        gap::bridge_classes(&mut ast);
        let hir = TranslatorBuilder::new().case_insensitive(options.ignore_case).build().translate(pattern, &ast);
        let hir =
            hir.map_err(|error| Error::invalid(error.kind().to_string()).at(locate(error.span().start.offset)))?;
        Ok(Self { hir, options, warnings: warnings.into_iter().take(MOST_WARNINGS).map(unsupported).collect() })
    }

    /// The first few places that have the `regex` crate's meaning here and another in common dialects, such as `\<`.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    pub(super) fn nfa(&self, manager: &Manager) -> Result<Nfa<Intervals>> {
        let program = Program::new(&self.hir, self.options.search, manager.budget())?;
        context::resolve(program, self.hir.properties().look_set())
    }

    /// The canonical handle. Fails on the manager's budget, on the state limit, or if the repetitions are too large.
    pub fn compile(&self, manager: &Manager) -> Result<Regex> {
        let dfa = self.nfa(manager)?.minimize_within(self.options.state_limit)?;
        // A state that reads `\w` has well over a thousand tests.
        let most_steps = (self.options.state_limit.max(Options::DEFAULT_STATE_LIMIT) as u64).saturating_mul(32);
        let automaton = manager.within_steps(most_steps, || {
            dfa.import(manager, |kernel, leaves| {
                let intervals =
                    leaves.iter().flat_map(|&(guard, leaf)| guard.intervals().map(move |span| (span, leaf)));
                interval_diagram(kernel, &text::TRACKS, intervals.collect())
            })
        })?;
        automaton.map(Regex).ok_or_else(|| {
            let message =
                format!("state limit reached: storing {} states needs more than {most_steps} steps", dfa.state_count());
            Error::reached(Limit::Capacity, message)
        })
    }

    /// A trimmed NFA without epsilon moves, on [`Regex::TRACKS`]. It has about one state for each character or
    /// class, so its searches work where the DFA is out of reach.
    pub fn to_nfa(&self, manager: &Manager) -> Result<Nfa<Bdds>> {
        self.nfa(manager)?.trim().map_guards(Bdds::new(manager), |set| text::guard(manager, set))
    }
}
