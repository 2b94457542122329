//! Removes forks and assertions from a program.
//!
//! An assertion looks at the kinds of the characters on both sides. A state remembers the kind just read, and the
//! assertions on the way to a read narrow the kinds that it may take.

use regex_syntax::hir::{Class, HirKind, Look, LookSet};

use super::program::{Instruction, Program};
use super::text::{all_characters, characters, class_characters};
use crate::base::HashMap;
use crate::nfa::algebra::{EMPTY, GuardTable, Intervals};
use crate::nfa::rows::{NONE, Rows, distances};
use crate::nfa::{Nfa, State};
use crate::{Error, Limit, Result};

const MOST_TRANSITIONS: usize = 1 << 24;

/// What lies on one side of a position. A character is of the first kind that has it and that the pattern needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Edge,
    LineFeed,
    Return,
    AsciiWord,
    Word,
    Other,
}

const KINDS: [Kind; 6] = [Kind::Edge, Kind::LineFeed, Kind::Return, Kind::AsciiWord, Kind::Word, Kind::Other];

/// A set of kinds, one bit each.
type Kinds = u8;

const ALL_KINDS: Kinds = (1 << KINDS.len()) - 1;

fn members(kinds: Kinds) -> impl Iterator<Item = Kind> {
    KINDS.into_iter().filter(move |&kind| kinds >> kind as u8 & 1 == 1)
}

fn holds(look: Look, before: Kind, after: Kind) -> bool {
    use Kind::{AsciiWord, Edge, LineFeed, Return, Word};
    let ascii = LookSet::singleton(look).contains_word_ascii();
    let [left, right] = [before, after].map(|kind| kind == AsciiWord || kind == Word && !ascii);
    let inside_line_break = before == Return && after == LineFeed;
    match look {
        Look::Start => before == Edge,
        Look::End => after == Edge,
        Look::StartLF => matches!(before, Edge | LineFeed),
        Look::EndLF => matches!(after, Edge | LineFeed),
        Look::StartCRLF => matches!(before, Edge | LineFeed | Return) && !inside_line_break,
        Look::EndCRLF => matches!(after, Edge | LineFeed | Return) && !inside_line_break,
        Look::WordAscii | Look::WordUnicode => left != right,
        Look::WordAsciiNegate | Look::WordUnicodeNegate => left == right,
        Look::WordStartAscii | Look::WordStartUnicode => !left && right,
        Look::WordEndAscii | Look::WordEndUnicode => left && !right,
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !left,
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !right,
    }
}

/// The guard of each kind.
fn kind_guards(guards: &mut GuardTable<Intervals>, looks: LookSet) -> Result<[u32; KINDS.len()]> {
    let mut sets = KINDS.map(|_| characters([]));
    if looks.contains_anchor_line() {
        sets[Kind::LineFeed as usize] = characters([('\n', '\n')]);
        sets[Kind::Return as usize] = characters([('\r', '\r')]);
    }
    if looks.contains_word_ascii() {
        sets[Kind::AsciiWord as usize] = characters([('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')]);
    }
    if looks.contains_word_unicode() {
        let Ok(HirKind::Class(Class::Unicode(word))) = regex_syntax::parse(r"\w").map(|hir| hir.into_kind()) else {
            return Err(Error::internal("the table of word characters is missing"));
        };
        sets[Kind::Word as usize] = class_characters(&word);
    }
    sets[Kind::Other as usize] = all_characters();
    let (mut numbers, mut taken) = (sets.map(|set| guards.intern(&set)), EMPTY);
    for number in &mut numbers {
        *number = guards.minus(*number, taken)?;
        taken = guards.or(taken, *number)?;
    }
    Ok(numbers)
}

/// For each instruction, whether an assertion can ask about the previous character before the next read.
fn looks_back(instructions: &[Instruction]) -> Vec<bool> {
    let (mut edges, mut assertions) = (Vec::new(), Vec::new());
    for (at, instruction) in (0u32..).zip(instructions) {
        match instruction {
            Instruction::Fork(choices) => edges.extend(choices.iter().map(|&choice| (choice, at))),
            Instruction::Assert(Look::End | Look::EndLF, next) => edges.push((*next, at)),
            Instruction::Assert(..) => assertions.push(at),
            Instruction::Accept | Instruction::Read(..) => {}
        }
    }
    let earlier = Rows::group(instructions.len(), edges.into_iter());
    distances(instructions.len(), assertions, |at| earlier[at].iter().copied())
        .into_iter()
        .map(|far| far != NONE)
        .collect()
}

/// The NFA of `program`, without epsilon moves. `looks` has all its assertions.
pub(super) fn resolve(program: Program, looks: LookSet) -> Result<Nfa<Intervals>> {
    let Program { instructions, start, mut guards, mut meter, .. } = program;
    let (guard_of_kind, looks_back) = (kind_guards(&mut guards, looks)?, looks_back(&instructions));
    let (mut nfa, mut states) = (Nfa::with_states(guards, 0), vec![(start, Kind::Edge)]);
    let mut numbers: HashMap<(u32, Kind), u32> = HashMap::default();
    // The kinds of next character with which the present state has reached each instruction.
    let (mut reached, mut visited, mut stack) = (vec![0 as Kinds; instructions.len()], Vec::new(), Vec::new());
    while let Some(&(position, before)) = states.get(nfa.state_count()) {
        stack.push((position, ALL_KINDS));
        while let Some((at, kinds)) = stack.pop() {
            meter.spend_holding(1, || size_of_val(&nfa.moves[..]) + numbers.allocation_size())?;
            let new = kinds & !reached[at as usize];
            if new == 0 {
                continue;
            }
            if reached[at as usize] == 0 {
                visited.push(at);
            }
            reached[at as usize] |= new;
            match &instructions[at as usize] {
                Instruction::Fork(choices) => stack.extend(choices.iter().map(|&choice| (choice, new))),
                Instruction::Assert(look, next) => {
                    let allowed = members(new).filter(|&after| holds(*look, before, after));
                    stack.push((*next, allowed.fold(0, |kinds, kind| kinds | 1 << kind as u8)));
                }
                Instruction::Accept | Instruction::Read(..) => {}
            }
        }
        let source = nfa.add_state(members(reached[0]).any(|after| after == Kind::Edge))?;
        for at in visited.drain(..) {
            let kinds = std::mem::take(&mut reached[at as usize]);
            let Instruction::Read(class, next) = instructions[at as usize] else { continue };
            let mut add = |guard: u32, kind: Kind| {
                if guard != EMPTY {
                    let target = *numbers.entry((next, kind)).or_insert_with(|| {
                        states.push((next, kind));
                        states.len() as u32 - 1
                    });
                    nfa.moves.push((source.0, guard, target));
                }
            };
            if kinds == ALL_KINDS && !looks_back[next as usize] {
                add(class, Kind::Other);
                continue;
            }
            for kind in members(kinds) {
                let guard = nfa.guards.and(class, guard_of_kind[kind as usize])?;
                add(guard, if looks_back[next as usize] { kind } else { Kind::Other });
            }
        }
        if nfa.transition_count() > MOST_TRANSITIONS {
            let message = format!("size limit reached: the pattern's NFA has over {MOST_TRANSITIONS} transitions");
            return Err(Error::reached(Limit::Capacity, message));
        }
    }
    nfa.add_initial(State::new(0))?;
    Ok(nfa)
}
