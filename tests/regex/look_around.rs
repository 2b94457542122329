//! Look-arounds and atomic groups against a textbook backtracking matcher.

use fastrand::Rng;
use shared_automata::regex::{Dialect, Options, Pattern};
use shared_automata::{ErrorKind, Manager};

enum Tree {
    Letters(&'static str),
    Then(Box<Tree>, Box<Tree>),
    Either(Box<Tree>, Box<Tree>),
    /// At most so often, and greedily or not.
    Repeat(Box<Tree>, u32, bool),
    /// Behind or ahead, and negated or not.
    Look(Box<Tree>, bool, bool),
    Atomic(Box<Tree>),
}

const MANY: u32 = 9;

impl Tree {
    fn random(random: &mut Rng, depth: u32) -> Self {
        let (kind, first, second) = (random.u32(..if depth == 0 { 1 } else { 11 }), random.bool(), random.bool());
        let letters = ["a", "b", "ab"][random.usize(..3)];
        let mut inner = || Box::new(Self::random(random, depth - 1));
        match kind {
            0 => Self::Letters(letters),
            1..4 => Self::Then(inner(), inner()),
            4 => Self::Either(inner(), inner()),
            5 | 6 => Self::Repeat(inner(), if first { MANY } else { kind - 4 }, second),
            7..10 => Self::Look(inner(), first, second),
            _ => Self::Atomic(inner()),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Letters(letters) => format!("[{letters}]"),
            Self::Then(left, right) => left.text() + &right.text(),
            Self::Either(left, right) => format!("(?:{}|{})", left.text(), right.text()),
            Self::Repeat(body, most, greedy) => {
                let count = if *most == MANY { "*".to_owned() } else { format!("{{0,{most}}}") };
                format!("(?:{}){count}{}", body.text(), if *greedy { "" } else { "?" })
            }
            Self::Look(body, behind, negated) => {
                format!("(?{}{}{})", if *behind { "<" } else { "" }, if *negated { "!" } else { "=" }, body.text())
            }
            Self::Atomic(body) => format!("(?>{})", body.text()),
        }
    }

    /// The ends of the matches that start at `at`, in the order in which backtracking finds them.
    fn ends(&self, text: &[u8], at: usize) -> Vec<usize> {
        match self {
            Self::Letters(letters) => {
                Vec::from_iter(text.get(at).filter(|c| letters.as_bytes().contains(c)).map(|_| at + 1))
            }
            Self::Then(left, right) => left.ends(text, at).into_iter().flat_map(|end| right.ends(text, end)).collect(),
            Self::Either(left, right) => [left.ends(text, at), right.ends(text, at)].concat(),
            Self::Repeat(body, most, greedy) => body.repeated_ends(text, at, *most, *greedy),
            Self::Look(body, behind, negated) => {
                let found = match behind {
                    true => (0..=at).any(|start| body.ends(text, start).contains(&at)),
                    false => !body.ends(text, at).is_empty(),
                };
                Vec::from_iter((found != *negated).then_some(at))
            }
            Self::Atomic(body) => Vec::from_iter(body.ends(text, at).first().copied()),
        }
    }

    fn repeated_ends(&self, text: &[u8], at: usize, most: u32, greedy: bool) -> Vec<usize> {
        let mut ends = Vec::from_iter((!greedy).then_some(at));
        for end in if most == 0 { Vec::new() } else { self.ends(text, at) } {
            for end in if end == at { vec![at] } else { self.repeated_ends(text, end, most - 1, greedy) } {
                ends.extend((!ends.contains(&end)).then_some(end));
            }
        }
        ends.push(at);
        ends
    }
}

#[test]
fn nested_look_arounds_and_atomic_groups_match_as_backtracking_does() {
    let (manager, mut random, mut compared) = (Manager::new(), Rng::with_seed(3), 0);
    let spell = |number: u32| (0..number.ilog2()).map(|bit| if number >> bit & 1 == 1 { 'a' } else { 'b' }).collect();
    let strings: Vec<String> = (1..64).map(spell).collect();
    for round in 0..1500 {
        let (tree, search) = (Tree::random(&mut random, 3 + round % 3), round % 2 == 0);
        let pattern =
            match Pattern::parse(&tree.text(), Options::default().with_dialect(Dialect::Pcre).with_search(search)) {
                Err(error) if error.kind() == ErrorKind::Unsupported && error.message().contains("empty match") => {
                    continue;
                }
                pattern => pattern.unwrap(),
            };
        let regex = pattern.compile(&manager).unwrap();
        for (number, string) in strings.iter().enumerate() {
            let expected = match search {
                true => (0..=string.len()).any(|start| !tree.ends(string.as_bytes(), start).is_empty()),
                false => tree.ends(string.as_bytes(), 0).contains(&string.len()),
            };
            assert_eq!(regex.accepts(string).unwrap(), expected, "{} on {string:?}", tree.text());
            assert!(
                number % 7 != 0 || pattern.matches(string, &manager).unwrap() == expected,
                "{} on {string:?}",
                tree.text()
            );
        }
        compared += 1;
    }
    assert!(compared > 1000);
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let check = || {
        for opener in ["(?=a", "(?<=a|", "(?:a|b"] {
            let parse = |depth: usize| {
                Pattern::parse(
                    &format!("{}{}", opener.repeat(depth), ")?".repeat(depth)),
                    Options::default().with_dialect(Dialect::Pcre),
                )
            };
            assert!(parse(250).unwrap().matches("", &Manager::new()).unwrap());
            assert!(parse(300_000).unwrap_err().message().contains("limit of 250"));
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}
