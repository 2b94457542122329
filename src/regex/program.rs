//! Thompson's construction, with assertions as steps.

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};

use super::text::{all_characters, characters, class_characters};
use crate::base::meter::Meter;
use crate::base::{HashMap, HashSet};
use crate::nfa::algebra::{GuardTable, Intervals};
use crate::{Budget, Error, Limit, Result};

/// How many parts a pattern may have once its counted repetitions are written out.
const MOST_PARTS: usize = 1 << 22;

pub(super) enum Instruction {
    Accept,
    /// A guard, and where to go on.
    Read(u32, u32),
    Assert(Look, u32),
    Fork(Vec<u32>),
}

pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) start: u32,
    pub(super) guards: GuardTable<Intervals>,
    pub(super) meter: Meter,
    /// A class is converted once, however often it is repeated.
    guard_of_class: HashMap<*const Class, u32>,
    parts: usize,
}

impl Program {
    /// With `search`, any text may come before and after the match.
    pub(super) fn new(hir: &Hir, search: bool, budget: Budget) -> Result<Self> {
        let mut program = Self {
            instructions: vec![Instruction::Accept],
            start: 0,
            guards: GuardTable::new(Intervals { all: all_characters(), budget: budget.clone() }),
            meter: Meter::new(budget),
            guard_of_class: HashMap::default(),
            parts: 0,
        };
        let end = if search { program.skip_any_text(0)? } else { 0 };
        let start = program.compile(hir, end)?;
        program.start = if search { program.skip_any_text(start)? } else { start };
        Ok(program)
    }

    fn count_part(&mut self) -> Result<()> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            let message = format!("size limit reached: with its repetitions the pattern has over {MOST_PARTS} parts");
            return Err(Error::reached(Limit::Capacity, message));
        }
        self.meter.spend_holding(1, || 2 * size_of_val(&self.instructions[..]))
    }

    fn push(&mut self, instruction: Instruction) -> u32 {
        self.instructions.push(instruction);
        self.instructions.len() as u32 - 1
    }

    fn skip_any_text(&mut self, next: u32) -> Result<u32> {
        let any = self.guards.intern(&all_characters());
        self.repeat(next, |program, again| Ok(program.push(Instruction::Read(any, again)))).map(|(fork, _)| fork)
    }

    /// A loop around `body`. Returns the fork at which it can be left for `next`, and the start of the body.
    fn repeat(&mut self, next: u32, body: impl FnOnce(&mut Self, u32) -> Result<u32>) -> Result<(u32, u32)> {
        let fork = self.push(Instruction::Fork(Vec::new()));
        let start = body(self, fork)?;
        self.instructions[fork as usize] = Instruction::Fork(vec![start, next]);
        Ok((fork, start))
    }

    /// The start of the steps that match `hir` and go on at `next`. The parser bounds the depth of this recursion.
    fn compile(&mut self, hir: &Hir, next: u32) -> Result<u32> {
        self.count_part()?;
        Ok(match hir.kind() {
            HirKind::Empty => next,
            HirKind::Literal(literal) => {
                let text = std::str::from_utf8(&literal.0).map_err(|_| Error::internal("a literal is not UTF-8"))?;
                text.chars().rev().try_fold(next, |next, c| {
                    let guard = self.guards.intern(&characters([(c, c)]));
                    self.count_part().map(|()| self.push(Instruction::Read(guard, next)))
                })?
            }
            HirKind::Class(class) => {
                let guard = *self.guard_of_class.entry(std::ptr::from_ref(class)).or_insert_with(|| {
                    self.guards.intern(&match class {
                        Class::Unicode(class) => class_characters(class),
                        Class::Bytes(ascii) => {
                            characters(ascii.iter().map(|range| (range.start().into(), range.end().into())))
                        }
                    })
                });
                self.push(Instruction::Read(guard, next))
            }
            HirKind::Look(look) => self.push(Instruction::Assert(*look, next)),
            HirKind::Capture(group) => self.compile(&group.sub, next)?,
            HirKind::Concat(parts) => parts.iter().rev().try_fold(next, |next, part| self.compile(part, next))?,
            HirKind::Alternation(choices) => {
                let starts = choices.iter().map(|choice| self.compile(choice, next)).collect::<Result<_>>()?;
                self.push(Instruction::Fork(starts))
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, next)?,
        })
    }

    fn repetition(&mut self, Repetition { min, max, sub, .. }: &Repetition, next: u32) -> Result<u32> {
        // Copies of a body that can match nothing would all reach one another, which is quadratic.
        // Such a body repeats at most `max` times, and each time it reads something.
        let optional = sub.properties().minimum_len() == Some(0) && sub.properties().look_set().is_empty();
        let mut required = if optional { 0 } else { *min };
        let mut start = next;
        match max {
            None => {
                let (fork, body) = self.repeat(next, |program, again| program.compile(sub, again))?;
                start = if required == 0 { fork } else { body };
                required = required.saturating_sub(1);
            }
            Some(max) => {
                for _ in required..*max {
                    let body = self.compile(sub, start)?;
                    let mut choices = if optional { self.first_reads(body, start)? } else { vec![body] };
                    choices.push(next);
                    start = self.push(Instruction::Fork(choices));
                }
            }
        }
        (0..required).try_fold(start, |start, _| self.compile(sub, start))
    }

    /// The reads that forks reach from `start` before `end`.
    fn first_reads(&mut self, start: u32, end: u32) -> Result<Vec<u32>> {
        let (mut reads, mut stack, mut seen) = (Vec::new(), vec![start], HashSet::from_iter([end]));
        while let Some(at) = stack.pop() {
            self.count_part()?;
            match &self.instructions[at as usize] {
                _ if !seen.insert(at) => {}
                Instruction::Fork(choices) => stack.extend(choices),
                _ => reads.push(at),
            }
        }
        Ok(reads)
    }
}
