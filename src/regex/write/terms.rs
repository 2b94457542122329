//! Hash-consed regular expressions, with their lengths as text.

use std::rc::Rc;

use super::classes::{self, Flags};
use crate::base::HashMap;
use crate::nfa::algebra::IntervalSet;

/// A term of one [`Terms`]. Terms with the same structure are equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

/// The empty sequence.
pub(super) const EPSILON: Term = Term(0);

/// An upper count without bound. Saturating arithmetic keeps it.
pub(super) const MANY: u64 = u64::MAX;

/// How often a term is repeated, with both ends included.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Counts {
    pub min: u64,
    pub max: u64,
}

impl Counts {
    pub const ONCE: Self = Self { min: 1, max: 1 };
    pub const OPTIONAL: Self = Self { min: 0, max: 1 };
    pub const ANY: Self = Self { min: 0, max: MANY };

    pub fn plus(self, other: Self) -> Self {
        Self { min: self.min.saturating_add(other.min), max: self.max.saturating_add(other.max) }
    }

    /// Counts that give `self` when `part` is added, if there are any.
    pub fn minus(self, part: Self) -> Option<Self> {
        let min = self.min.checked_sub(part.min)?;
        let max = match (self.max, part.max) {
            (MANY, MANY) => min,
            (MANY, _) => MANY,
            (whole, part) => whole.checked_sub(part)?,
        };
        (min <= max).then_some(Self { min, max })
    }

    fn suffix(self) -> String {
        match (self.min, self.max) {
            (0, 1) => "?".to_owned(),
            (0, MANY) => "*".to_owned(),
            (1, MANY) => "+".to_owned(),
            (min, MANY) => format!("{{{min},}}"),
            (min, max) if min == max => format!("{{{min}}}"),
            (min, max) => format!("{{{min},{max}}}"),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Class(IntervalSet),
    /// No item is a sequence, and there is not just one.
    Sequence(Rc<[Term]>),
    /// Two or more options, sorted.
    Choice(Rc<[Term]>),
    Repeat(Term, Counts),
}

struct Entry {
    shape: Shape,
    /// Characters of the text, without flags or outer brackets.
    length: usize,
    /// At least the nesting that the parser counts in the text.
    depth: usize,
    /// Unbounded repetitions of more than a class.
    loops: usize,
    is_nullable: bool,
    /// The first character of the leftmost class, which orders options as a reader expects.
    initial: u32,
}

/// A repetition as text: plain copies of its body, and then one with a suffix.
struct Unrolled {
    copies: usize,
    rest: Option<Counts>,
    length: usize,
}

pub(super) struct Terms {
    entries: Vec<Entry>,
    numbers: HashMap<Shape, Term>,
    /// Steps of work so far, which the caller charges to the budget.
    pub work: u64,
    pub bytes: usize,
}

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self { entries: Vec::new(), numbers: HashMap::default(), work: 0, bytes: 0 };
        terms.intern(Shape::Sequence([].into()));
        terms
    }

    fn entry(&self, term: Term) -> &Entry {
        &self.entries[term.0 as usize]
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.entry(term).shape
    }

    pub fn length(&self, term: Term) -> usize {
        self.entry(term).length
    }

    /// The length, with a penalty that prefers `[1-9][0-9]*` to `([1-9]0*)+`.
    pub fn cost(&self, term: Term) -> usize {
        2 * self.length(term) + 3 * self.entry(term).loops
    }

    pub fn depth(&self, term: Term) -> usize {
        self.entry(term).depth
    }

    pub fn is_nullable(&self, term: Term) -> bool {
        self.entry(term).is_nullable
    }

    pub fn sort(&self, options: &mut [Term]) {
        options.sort_unstable_by_key(|&option| (self.entry(option).initial, self.length(option), option));
    }

    /// The term with exactly this shape.
    pub fn intern(&mut self, shape: Shape) -> Term {
        let size = match &shape {
            Shape::Class(set) => set.intervals().count(),
            Shape::Sequence(parts) | Shape::Choice(parts) => parts.len(),
            Shape::Repeat(..) => 0,
        };
        self.work += 1 + size as u64 / 8;
        if let Some(&known) = self.numbers.get(&shape) {
            return known;
        }
        let deepest = |parts: &[Term]| parts.iter().map(|&part| self.depth(part)).max().unwrap_or(0);
        let initial = |parts: &[Term]| parts.first().map_or(0, |&part| self.entry(part).initial);
        let (length, depth, is_nullable, initial) = match &shape {
            Shape::Class(set) => {
                let first = set.intervals().next().map_or(0, |span| span.start);
                (classes::spell(set, Flags::default()).chars().count(), 5, false, first)
            }
            Shape::Sequence(items) => {
                let length = items.iter().map(|&item| self.length_as_item(item)).sum();
                (length, 1 + deepest(items), items.iter().all(|&item| self.is_nullable(item)), initial(items))
            }
            Shape::Choice(options) => {
                let length = options.iter().map(|&option| self.length(option) + 1).sum::<usize>() - 1;
                (length, 2 + deepest(options), options.iter().any(|&it| self.is_nullable(it)), initial(options))
            }
            &Shape::Repeat(body, counts) => {
                let Unrolled { copies, length, .. } = self.unrolled(body, counts);
                (
                    length,
                    2 + copies.min(1) + self.depth(body),
                    counts.min == 0 || self.is_nullable(body),
                    initial(&[body]),
                )
            }
        };
        let loops = match &shape {
            Shape::Class(_) => 0,
            Shape::Sequence(parts) | Shape::Choice(parts) => parts.iter().map(|&part| self.entry(part).loops).sum(),
            &Shape::Repeat(body, counts) => {
                self.entry(body).loops + usize::from(counts.max == MANY && !matches!(self.shape(body), Shape::Class(_)))
            }
        };
        let term = Term(self.entries.len() as u32);
        self.work += size as u64;
        self.bytes += 2 * size_of::<Entry>() + 8 * size;
        self.numbers.insert(shape.clone(), term);
        self.entries.push(Entry { shape, length, depth, loops, is_nullable, initial });
        term
    }

    fn length_as_item(&self, term: Term) -> usize {
        self.length(term) + if matches!(self.shape(term), Shape::Choice(_)) { 2 } else { 0 }
    }

    /// The shorter of the counted form and of forms such as `aa`, `aa?` and `aa+`.
    fn unrolled(&self, body: Term, counts: Counts) -> Unrolled {
        let atom = self.length(body) + if matches!(self.shape(body), Shape::Class(_)) { 0 } else { 2 };
        let form = |copies: u64, rest: Option<Counts>| {
            let plain = (copies as usize).saturating_mul(self.length_as_item(body));
            let length = plain.saturating_add(rest.map_or(0, |rest| atom + rest.suffix().len()));
            Unrolled { copies: copies as usize, rest, length }
        };
        let counted = form(0, Some(counts));
        let other = match counts.max - counts.min {
            0 => form(counts.min, None),
            1 => form(counts.min, Some(Counts::OPTIONAL)),
            _ if counts.max == MANY && counts.min > 1 => form(counts.min - 1, Some(Counts { min: 1, max: MANY })),
            _ => return counted,
        };
        if other.length < counted.length { other } else { counted }
    }

    /// The distinct classes in `term`.
    pub fn classes(&self, term: Term) -> Vec<(Term, &IntervalSet)> {
        let (mut classes, mut stack, mut seen) = (Vec::new(), vec![term], crate::base::HashSet::default());
        while let Some(term) = stack.pop() {
            match self.shape(term) {
                _ if !seen.insert(term) => {}
                Shape::Class(set) => classes.push((term, set)),
                Shape::Sequence(parts) | Shape::Choice(parts) => stack.extend(parts.iter()),
                Shape::Repeat(body, _) => stack.push(*body),
            }
        }
        classes
    }

    /// The text of `term`, given that of its classes. Recurses as deep as the term, which callers bound.
    pub fn text(&self, term: Term, classes: &HashMap<Term, String>) -> String {
        let mut text = String::new();
        self.write(term, term == EPSILON, classes, &mut text);
        text
    }

    fn write(&self, term: Term, in_brackets: bool, classes: &HashMap<Term, String>, text: &mut String) {
        let write_item = |item: Term, text: &mut String| {
            self.write(item, matches!(self.shape(item), Shape::Choice(_)), classes, text);
        };
        text.extend(in_brackets.then_some('('));
        match self.shape(term) {
            Shape::Class(_) => text.push_str(&classes[&term]),
            Shape::Sequence(items) => items.iter().for_each(|&item| write_item(item, text)),
            Shape::Choice(options) => {
                for (at, &option) in options.iter().enumerate() {
                    text.extend((at > 0).then_some('|'));
                    self.write(option, false, classes, text);
                }
            }
            &Shape::Repeat(body, counts) => {
                let Unrolled { copies, rest, .. } = self.unrolled(body, counts);
                (0..copies).for_each(|_| write_item(body, text));
                if let Some(rest) = rest {
                    self.write(body, !matches!(self.shape(body), Shape::Class(_)), classes, text);
                    text.push_str(&rest.suffix());
                }
            }
        }
        text.extend(in_brackets.then_some(')'));
    }
}
