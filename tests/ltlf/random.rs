//! Random formulas, with their meaning written as the first-order definitions.

use std::fmt;

use fastrand::Rng;
use shared_automata::ltlf::Trace;

pub const NAMES: [&str; 4] = ["a", "b", "c", "d"];

const UNARY: [&str; 12] = ["!", "X", "X[!]", "F", "G", "F[1:2]", "G[0:2!]", "X[2!]", "Y", "WY", "O", "H"];
const BINARY: [&str; 13] = ["&", "&", "&", "|", "->", "<->", "xor", "U", "R", "W", "M", "S", "T"];

pub enum Tree {
    Constant(bool),
    Name(usize),
    Unary(&'static str, Box<Tree>),
    Binary(&'static str, Box<Tree>, Box<Tree>),
}

impl Tree {
    pub fn random(rng: &mut Rng, size: usize, names: usize, with_past: bool) -> Self {
        let part = |rng: &mut Rng, size| Box::new(Self::random(rng, size, names, with_past));
        let (unary, binary) = if with_past { (&UNARY[..], &BINARY[..]) } else { (&UNARY[..8], &BINARY[..11]) };
        if size == 0 {
            if rng.u8(..12) == 0 { Self::Constant(rng.bool()) } else { Self::Name(rng.usize(..names)) }
        } else if rng.bool() {
            Self::Unary(unary[rng.usize(..unary.len())], part(rng, size - 1))
        } else {
            let left = rng.usize(..size);
            Self::Binary(binary[rng.usize(..binary.len())], part(rng, left), part(rng, size - 1 - left))
        }
    }

    /// A letter has bit `k` for name `k`.
    pub fn holds(&self, word: &[u8], now: usize) -> bool {
        let (mut future, mut past) = (now..word.len(), 0..=now);
        match self {
            Self::Constant(value) => *value,
            Self::Name(name) => word[now] >> name & 1 == 1,
            Self::Unary(operator, a) => {
                let a = |at: usize| a.holds(word, at);
                let (weak, strong) = (|at| at >= word.len() || a(at), |at| at < word.len() && a(at));
                match *operator {
                    "!" => !a(now),
                    "X" => weak(now + 1),
                    "X[!]" => strong(now + 1),
                    "F" => future.any(a),
                    "G" => future.all(a),
                    "F[1:2]" => weak(now + 1) || weak(now + 2),
                    "G[0:2!]" => (now..=now + 2).all(strong),
                    "X[2!]" => strong(now + 2),
                    "Y" => now > 0 && a(now - 1),
                    "WY" => now == 0 || a(now - 1),
                    "O" => past.any(a),
                    _ => past.all(a),
                }
            }
            Self::Binary(operator, a, b) => {
                let (a, b) = (|at: usize| a.holds(word, at), |at: usize| b.holds(word, at));
                match *operator {
                    "&" => a(now) && b(now),
                    "|" => a(now) || b(now),
                    "->" => !a(now) || b(now),
                    "<->" => a(now) == b(now),
                    "xor" => a(now) != b(now),
                    "U" => future.any(|at| b(at) && (now..at).all(a)),
                    "R" => future.all(|at| b(at) || (now..at).any(a)),
                    "W" => future.all(|at| a(at) || (now..=at).any(b)),
                    "M" => future.any(|at| a(at) && (now..=at).all(b)),
                    "S" => past.any(|at| b(at) && (at + 1..=now).all(a)),
                    _ => past.all(|at| b(at) || (at + 1..=now).any(a)),
                }
            }
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Name(name) => f.write_str(NAMES[*name]),
            Self::Unary(operator, a) => write!(f, "{operator} {a}"),
            Self::Binary(operator, a, b) => write!(f, "({a} {operator} {b})"),
        }
    }
}

pub fn trace(word: &[u8]) -> Trace {
    let step = |&letter: &u8| (0..NAMES.len()).filter(move |name| letter >> name & 1 == 1).map(|name| NAMES[name]);
    Trace::new(word.iter().map(step)).unwrap()
}

/// All non-empty words up to a length, shortest first.
pub fn words(names: usize, longest: usize) -> Vec<Vec<u8>> {
    let word =
        |length: usize, code: usize| (0..length).map(|at| (code >> (at * names) & ((1 << names) - 1)) as u8).collect();
    (1..=longest).flat_map(|length| (0..1 << (names * length)).map(move |code| word(length, code))).collect()
}
