//! Constructors that keep terms short, by identities of Kleene algebra.
//!
//! They recurse as deep as their operands, whose nesting the callers bound.

use std::collections::VecDeque;

use super::terms::{Counts, EPSILON, MANY, Shape, Term, Terms};

/// The most items in a run that is recognised as a repetition. Each new item is compared this far back.
const LONGEST_PERIOD: usize = 16;

/// The steps after which one union stops looking for common factors, which can take exponential time.
const FACTORING_STEPS: u64 = 1 << 16;

/// When factoring stops. Unrolling two loops can bring back the union that it began with.
#[derive(Clone, Copy)]
struct Allowance {
    /// A value of [`Terms::work`].
    until: u64,
    levels: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Front,
    Back,
}

impl End {
    fn of(self, items: &VecDeque<Term>) -> Option<Term> {
        if self == Self::Front { items.front() } else { items.back() }.copied()
    }

    fn pop(self, items: &mut VecDeque<Term>) {
        _ = if self == Self::Front { items.pop_front() } else { items.pop_back() };
    }

    fn push(self, items: &mut VecDeque<Term>, more: Vec<Term>) {
        match self {
            Self::Front => more.into_iter().rev().for_each(|item| items.push_front(item)),
            Self::Back => items.extend(more),
        }
    }
}

impl Terms {
    /// A term as a body and its counts.
    fn counted(&self, term: Term) -> (Term, Counts) {
        if let &Shape::Repeat(body, counts) = self.shape(term) { (body, counts) } else { (term, Counts::ONCE) }
    }

    fn items(&self, term: Term) -> Vec<Term> {
        if let Shape::Sequence(items) = self.shape(term) { items.to_vec() } else { vec![term] }
    }

    pub fn repeat(&mut self, body: Term, counts: Counts) -> Term {
        if body == EPSILON || counts.max == 0 {
            return EPSILON;
        }
        if counts == Counts::ONCE || counts == Counts::OPTIONAL && self.is_nullable(body) {
            return body;
        }
        let counts = if self.is_nullable(body) { Counts { min: 0, ..counts } } else { counts };
        match self.shape(body).clone() {
            // The products must leave no gap, and the first gap is the widest.
            Shape::Repeat(inner, Counts { min, max })
                if counts.min == counts.max
                    || min.saturating_mul(counts.min + 1) <= max.saturating_mul(counts.min).saturating_add(1) =>
            {
                self.repeat(inner, Counts { min: min.saturating_mul(counts.min), max: max.saturating_mul(counts.max) })
            }
            // Under a star, `a+|b` and `a*b?` are both `a|b`.
            Shape::Choice(parts) | Shape::Sequence(parts)
                if counts.max == MANY
                    && counts.min <= 1
                    && (self.is_nullable(body) || matches!(self.shape(body), Shape::Choice(_))) =>
            {
                let once = |part| Some(self.counted(part)).filter(|it| it.1.min <= 1).map_or(part, |it| it.0);
                let parts: Vec<Term> = parts.iter().copied().map(once).collect();
                let body = parts[1..].iter().fold(parts[0], |union, &part| self.either(union, part));
                match self.counted(body) {
                    (inner, own) if own.min <= 1 => {
                        self.intern(Shape::Repeat(inner, Counts { min: counts.min.min(own.min), max: MANY }))
                    }
                    _ => self.intern(Shape::Repeat(body, counts)),
                }
            }
            _ => self.intern(Shape::Repeat(body, counts)),
        }
    }

    pub fn sequence(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        let mut parts = parts.into_iter();
        let mut items = parts.next().map_or(Vec::new(), |first| self.items(first));
        for part in parts {
            for item in self.items(part) {
                items.push(item);
                while let Some((start, folded)) = self.fold_end(&items) {
                    items.truncate(start);
                    items.extend(self.items(folded));
                }
            }
        }
        if let [only] = items[..] { only } else { self.intern(Shape::Sequence(items.into())) }
    }

    /// A repetition that stands for two or more items at the end, and where those start.
    fn fold_end(&mut self, items: &[Term]) -> Option<(usize, Term)> {
        self.work += 1;
        let &[.., before, last] = items else { return None };
        let (before, last) = (self.counted(before), self.counted(last));
        if before.0 == last.0 {
            return Some((items.len() - 2, self.repeat(last.0, before.1.plus(last.1))));
        }
        for after in 0..items.len().min(LONGEST_PERIOD + 1) {
            // `x(yx)*y` is `(xy)+`, where x or y may be empty.
            let at = items.len() - 1 - after;
            if let &Shape::Repeat(body, counts) = self.shape(items[at])
                && let Shape::Sequence(body) = self.shape(body)
                && let Some((y, x)) = body.split_at_checked(after)
                && items[at + 1..] == *y
                && items[..at].ends_with(x)
            {
                let (start, rotated) = (at - x.len(), [x, y].concat());
                let rotated = self.sequence(rotated);
                return Some((start, self.repeat(rotated, counts.plus(Counts::ONCE))));
            }
        }
        let is_square = |&period: &usize| items[..items.len() - period].ends_with(&items[items.len() - period..]);
        let period = (2..=LONGEST_PERIOD.min(items.len() / 2)).find(is_square)?;
        let body = self.intern(Shape::Sequence(items[items.len() - period..].into()));
        Some((items.len() - 2 * period, self.repeat(body, Counts { min: 2, max: 2 })))
    }

    pub fn either(&mut self, left: Term, right: Term) -> Term {
        let levels = self.depth(left).max(self.depth(right));
        self.unite(left, right, Allowance { until: self.work + FACTORING_STEPS, levels })
    }

    fn unite(&mut self, left: Term, right: Term, allowance: Allowance) -> Term {
        let ((mut options, left_optional), (more, right_optional)) = (self.options(left), self.options(right));
        let mut is_optional = left_optional || right_optional;
        if (is_optional || options.len() + more.len() > 2)
            && let Some(merged) = self.merge(left, right, allowance)
        {
            return merged;
        }
        for mut option in more {
            while let Some((at, merged)) = self.best_merge(&options, option, allowance) {
                options.swap_remove(at);
                option = merged;
            }
            options.push(option);
        }
        is_optional &= !options.iter().any(|&option| self.is_nullable(option));
        let is_plus = |&option: &Term| matches!(self.counted(option).1, Counts { min: 1, max: 3.. });
        if let Some(at) = options.iter().position(is_plus).filter(|_| is_optional) {
            (options[at], is_optional) = (self.repeat(options[at], Counts::OPTIONAL), false);
        }
        self.sort(&mut options);
        let choice = match options[..] {
            [] => EPSILON,
            [only] => only,
            _ => self.intern(Shape::Choice(options.into())),
        };
        if is_optional { self.repeat(choice, Counts::OPTIONAL) } else { choice }
    }

    /// The alternatives of a term, and whether the empty word is one more.
    fn options(&mut self, term: Term) -> (Vec<Term>, bool) {
        match self.shape(term).clone() {
            _ if term == EPSILON => (Vec::new(), true),
            Shape::Repeat(body, Counts::OPTIONAL) => (self.options(body).0, true),
            Shape::Repeat(body, Counts { min: 0, max }) => (vec![self.repeat(body, Counts { min: 1, max })], true),
            Shape::Choice(parts) => parts.iter().fold((Vec::new(), false), |(mut all, is_optional), &part| {
                let (more, also) = self.options(part);
                all.extend(more);
                (all, is_optional || also)
            }),
            _ => (vec![term], false),
        }
    }

    /// The option whose union with `new` saves most, and that union.
    fn best_merge(&mut self, options: &[Term], new: Term, allowance: Allowance) -> Option<(usize, Term)> {
        let merges = options.iter().enumerate().filter_map(|(at, &old)| {
            let merged = self.merge(old, new, allowance)?;
            Some((self.length(merged) as i64 - self.length(old) as i64, at, merged))
        });
        merges.min().map(|(_, at, merged)| (at, merged))
    }

    /// The union as one class, one repetition, or a sequence with the common ends factored out.
    fn merge(&mut self, left: Term, right: Term, allowance: Allowance) -> Option<Term> {
        self.work += 1;
        if let (Shape::Class(ours), Shape::Class(theirs)) = (self.shape(left), self.shape(right)) {
            return Some(self.intern(Shape::Class(ours.combine(theirs, |ours, theirs| ours || theirs))));
        }
        let ((body, ours), (other_body, theirs)) = (self.counted(left), self.counted(right));
        if body == other_body && ours.min.max(theirs.min) <= ours.max.min(theirs.max).saturating_add(1) {
            return Some(self.repeat(body, Counts { min: ours.min.min(theirs.min), max: ours.max.max(theirs.max) }));
        }
        let shares = |end| self.outermost(left, end) == self.outermost(right, end);
        if self.work > allowance.until || allowance.levels == 0 || !shares(End::Front) && !shares(End::Back) {
            return None;
        }
        let mut rests = [left, right].map(|term| VecDeque::from(self.items(term)));
        let (prefix, mut suffix) = (self.factor(&mut rests, End::Front), self.factor(&mut rests, End::Back));
        if prefix.is_empty() && suffix.is_empty() {
            return None;
        }
        suffix.reverse();
        let [ours, theirs] = rests.map(|rest| self.sequence(rest));
        let middle = self.unite(ours, theirs, Allowance { levels: allowance.levels - 1, ..allowance });
        let merged = self.sequence(prefix.into_iter().chain([middle]).chain(suffix));
        // Two options take a bar, and mostly brackets as well.
        (self.length(merged) <= self.length(left) + self.length(right) + 2).then_some(merged)
    }

    /// The class or choice at one end of a term.
    fn outermost(&self, mut term: Term, end: End) -> Term {
        loop {
            term = match (self.shape(term), end) {
                (Shape::Repeat(body, _), _) => *body,
                (Shape::Sequence(items), End::Front) if term != EPSILON => items[0],
                (Shape::Sequence(items), End::Back) if term != EPSILON => items[items.len() - 1],
                _ => return term,
            };
        }
    }

    /// Takes the common factors off one end of two sequences, outermost first.
    fn factor(&mut self, rests: &mut [VecDeque<Term>; 2], end: End) -> Vec<Term> {
        let mut common = Vec::new();
        while let (Some(ours), Some(theirs)) = (end.of(&rests[0]), end.of(&rests[1])) {
            self.work += 1;
            if self.outermost(ours, end) != self.outermost(theirs, end) {
                break;
            }
            let (heads, counted) = ([ours, theirs], [ours, theirs].map(|head| self.counted(head)));
            if counted[0].0 == counted[1].0 {
                // One head is a factor of the other, as `a*` is of `a+`.
                let divides = |side: usize| Some((side, counted[1 - side].1.minus(counted[side].1)?));
                let Some((side, left_over)) = divides(0).or_else(|| divides(1)) else { break };
                let left_over = self.repeat(counted[0].0, left_over);
                common.push(heads[side]);
                rests.iter_mut().for_each(|rest| end.pop(rest));
                end.push(&mut rests[1 - side], self.items(left_over));
                continue;
            }
            // One copy of a repeated sequence is written out.
            let side = usize::from(self.depth(theirs) > self.depth(ours));
            let (body, counts) = counted[side];
            let (Shape::Sequence(_), Some(fewer)) = (self.shape(body), counts.minus(Counts::ONCE)) else { break };
            let others = self.repeat(body, fewer);
            end.pop(&mut rests[side]);
            end.push(&mut rests[side], self.items(others));
            end.push(&mut rests[side], self.items(body));
        }
        common
    }
}
