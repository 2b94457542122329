//! The case for the kernel: the input is a program of operations, collections and budgets that run out.

use shared_automata::{Automaton, Budget, Dfa, Letter, Manager, Result, Step, Track};

use crate::engine::budget;

const TRACKS: u32 = 5;
const REGISTERS: usize = 8;
/// Larger results are checked, but not used again.
const LARGEST_OPERAND: usize = 150;

pub fn program(rng: &mut fastrand::Rng) -> Vec<u8> {
    (0..4 * rng.usize(4..40)).map(|_| rng.u8(..)).collect()
}

/// A small automaton with skipped tests, redundant tests and unreachable nodes.
pub fn random_automaton(manager: &Manager, seed: u64) -> Result<Automaton> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (states, mut tests) = (rng.u32(1..6), Vec::new());
    for track in (0..TRACKS).rev().map(Track::new) {
        let below = states + tests.len() as u32;
        for _ in 0..rng.u8(..3) {
            tests.push(Step::Test { track, low: rng.u32(..below), high: rng.u32(..below) });
        }
    }
    let all = states + tests.len() as u32;
    let states = (0..states).map(|_| Step::State { accepting: rng.bool(), next: rng.u32(..all).max(rng.u32(..all)) });
    manager.import(&Dfa::new(states.chain(tests).collect(), 0)?)
}

/// The result of an operation, and the same language by another route.
fn two_ways(code: u8, [a, b, c]: [&Automaton; 3], choice: u8, seed: u64) -> Result<[Automaton; 2]> {
    let manager = a.manager();
    let tracks = Vec::from_iter((0..TRACKS).filter(|track| choice >> track & 1 == 1).map(Track::new));
    let [x, y, spare] = [u32::from(choice) % TRACKS, u32::from(choice / 8) % TRACKS, TRACKS].map(Track::new);
    Ok(match code % 14 {
        0 => [a.and(b)?, a.ite(b, &manager.empty())?],
        1 => [a.or(b)?, a.xor(&b.minus(a)?)?],
        2 => [a.xor(b)?, a.ite(&!b, b)?],
        3 => [a.ite(b, c)?, a.and(b)?.or(&c.minus(a)?)?],
        4 => [a.exists(&tracks)?, tracks.iter().try_fold(a.clone(), |rest, &track| rest.exists(&[track]))?],
        5 => [a.or(b)?.exists_padded(&tracks)?, a.exists_padded(&tracks)?.or(&b.exists_padded(&tracks)?)?],
        6 if x != y => {
            let stepwise = a.rename(&[(x, spare)])?.rename(&[(y, x)])?.rename(&[(spare, y)])?;
            [a.rename(&[(x, y), (y, x)])?, stepwise]
        }
        7 => [a.concat(b)?, b.reverse()?.concat(&a.reverse()?)?.reverse()?],
        8 => [a.star()?, a.concat(&a.star()?)?.or(&manager.empty_word()?)?],
        9 => [a.right_quotient(b)?, a.reverse()?.left_quotient(&b.reverse()?)?.reverse()?],
        10 => {
            let word = [Letter::from_bits(choice.into())];
            [a.and(b)?.after(&word)?, a.after(&word)?.and(&b.after(&word)?)?]
        }
        _ => [random_automaton(manager, seed)?, random_automaton(&Manager::new(), seed)?.copy_to(manager)?],
    })
}

pub fn operations(input: &[u8]) -> Result<()> {
    let manager = Manager::new();
    let seed = |bytes: &[u8]| bytes.iter().fold(0u64, |seed, &byte| seed.wrapping_mul(257) ^ u64::from(byte));
    let initial = (0..REGISTERS as u64).map(|at| random_automaton(&manager, seed(input) ^ at));
    let mut registers: Vec<Automaton> = initial.collect::<Result<_>>()?;
    for instruction @ &[code, operands, choice, stress] in input.as_chunks().0.iter().take(60) {
        match stress % 16 {
            0 => manager.collect_garbage(),
            1 => manager.set_cache_capacity(choice.into()),
            2 => manager.check_invariants()?,
            _ => {}
        }
        manager.set_budget(if stress % 16 == 3 {
            budget().with_steps(choice.into())
        } else {
            budget().with_steps(5000)
        });
        let operands = [operands, operands >> 3, choice >> 5].map(|at| &registers[usize::from(at) % REGISTERS]);
        let results = two_ways(code, operands, choice, seed(instruction));
        manager.set_budget(Budget::unlimited());
        match results {
            Err(error) if error.limit().is_some() => {}
            Err(error) => panic!("an operation failed: {error}"),
            Ok([result, other]) => {
                assert!(result == other, "two routes to one language give two handles");
                if result.node_count()? <= LARGEST_OPERAND {
                    registers[usize::from(stress >> 4) % REGISTERS] = result;
                }
            }
        }
    }
    manager.check_invariants()
}
