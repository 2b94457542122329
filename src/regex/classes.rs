//! Sets of character codes: their Boolean operations, Unicode's tables, and case folding.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::text::{characters, class_characters};
use crate::nfa::algebra::IntervalSet;

/// The union of inclusive ranges, in any order.
pub(super) fn codes(ranges: impl IntoIterator<Item = (u32, u32)>) -> IntervalSet {
    let mut ranges = Vec::from_iter(ranges);
    ranges.sort_unstable();
    let mut covered = 0;
    IntervalSet::new(ranges.into_iter().map(|(first, last)| {
        let start = first.max(covered);
        covered = covered.max(last + 1);
        start..covered
    }))
}

/// The union of the ranges in `text`, which has the first and the last character of each.
pub(super) fn pairs(text: &str) -> IntervalSet {
    let ends = Vec::from_iter(text.chars().map(u32::from));
    codes(ends.chunks_exact(2).map(|pair| (pair[0], pair[1])))
}

pub(super) fn ranges(set: &IntervalSet) -> impl Iterator<Item = (u32, u32)> {
    set.intervals().map(|span| (span.start, span.end - 1))
}

pub(super) fn or(left: &IntervalSet, right: &IntervalSet) -> IntervalSet {
    left.combine(right, |left, right| left || right)
}

pub(super) fn and(left: &IntervalSet, right: &IntervalSet) -> IntervalSet {
    left.combine(right, |left, right| left && right)
}

pub(super) fn minus(left: &IntervalSet, right: &IntervalSet) -> IntervalSet {
    left.combine(right, |left, right| left && !right)
}

/// UTF-16's code units, surrogates included.
pub(super) fn code_units() -> IntervalSet {
    codes([(0, 0xffff)])
}

/// The characters of a class in the syntax of the `regex` crate, such as `\p{Greek}`.
pub(super) fn table(class: &str) -> Option<IntervalSet> {
    match regex_syntax::parse(class).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class_characters(&class)),
        HirKind::Literal(literal) => Some(characters(str::from_utf8(&literal.0).ok()?.chars().map(|c| (c, c)))),
        _ => None,
    }
}

/// A POSIX class such as `alpha`, within ASCII.
pub(super) fn posix(name: &str) -> Option<IntervalSet> {
    regex_syntax::ast::ClassAsciiKind::from_name(name).and_then(|_| table(&format!("[[:{name}:]]")))
}

pub(super) static ASCII_WORD: LazyLock<IntervalSet> = LazyLock::new(|| pairs("09AZ__az"));
/// `\w` of the `regex` crate, which has marks and connectors too.
pub(super) static UNICODE_WORD: LazyLock<IntervalSet> = LazyLock::new(|| table(r"\w").unwrap_or_default());
/// `\w` of Python, and of PCRE with Unicode properties.
pub(super) static ALPHANUMERIC: LazyLock<IntervalSet> = LazyLock::new(|| table(r"[\pL\pN_]").unwrap_or_default());
pub(super) static DECIMAL_DIGITS: LazyLock<IntervalSet> = LazyLock::new(|| table(r"\d").unwrap_or_default());
pub(super) static SEPARATORS: LazyLock<IntervalSet> = LazyLock::new(|| table(r"\pZ").unwrap_or_default());

/// Which characters an engine takes for equal when it ignores case.
#[derive(Clone, Copy)]
pub(super) enum Folding {
    Ascii,
    /// Unicode's simple case folding.
    Simple,
    /// The same, and the Turkish dotted and dotless i are `i` too.
    Python,
    /// JavaScript without `u`: code units with the same upper case, which never leads into ASCII.
    UpperCase,
}

/// Each character with each one that is equal to it, ascending.
type Partners = Vec<(u32, u32)>;

fn partners(groups: impl IntoIterator<Item = Vec<u32>>) -> Partners {
    let mut partners = Vec::new();
    for group in groups {
        partners.extend(group.iter().flat_map(|&one| group.iter().map(move |&other| (one, other))));
    }
    partners.sort_unstable();
    partners.dedup();
    partners
}

fn cased_characters() -> Vec<char> {
    let cased = table(r"\p{Changes_When_Casemapped}").unwrap_or_default();
    cased.intervals().flatten().filter_map(char::from_u32).collect()
}

fn simple_groups() -> impl Iterator<Item = Vec<u32>> {
    cased_characters().into_iter().map(|c| {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(c, c)]);
        class.case_fold_simple();
        class.iter().flat_map(|range| u32::from(range.start())..=u32::from(range.end())).collect()
    })
}

fn upper_case_groups() -> impl Iterator<Item = Vec<u32>> {
    let mut groups = BTreeMap::<char, Vec<u32>>::new();
    for c in cased_characters().into_iter().filter(|c| c.len_utf16() == 1) {
        let upper =
            c.to_uppercase().next().filter(|upper| c.to_uppercase().len() == 1 && upper.is_ascii() == c.is_ascii());
        groups.entry(upper.unwrap_or(c)).or_default().push(c.into());
    }
    groups.into_values()
}

impl Folding {
    /// `set` with every character that is equal to one of its members.
    pub(super) fn close(self, set: &IntervalSet) -> IntervalSet {
        static ASCII: LazyLock<Partners> =
            LazyLock::new(|| partners((0x41..=0x5a).map(|upper| vec![upper, upper + 0x20])));
        static SIMPLE: LazyLock<Partners> = LazyLock::new(|| partners(simple_groups()));
        static PYTHON: LazyLock<Partners> =
            LazyLock::new(|| partners(simple_groups().chain([['i', 'I', 'İ', 'ı'].map(u32::from).to_vec()])));
        static UPPER_CASE: LazyLock<Partners> = LazyLock::new(|| partners(upper_case_groups()));
        let partners: &Partners = match self {
            Self::Ascii => &ASCII,
            Self::Simple => &SIMPLE,
            Self::Python => &PYTHON,
            Self::UpperCase => &UPPER_CASE,
        };
        let from = |code: u32| partners.partition_point(|&(one, _)| one < code);
        let added = set.intervals().flat_map(|span| {
            partners[from(span.start)..from(span.end)].iter().filter(move |(_, other)| !span.contains(other))
        });
        codes(ranges(set).chain(added.map(|&(_, other)| (other, other))))
    }
}
