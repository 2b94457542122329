use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_syntax::hir::{Hir, Look};
use shared_automata::regex::{Options, Pattern, Regex};
use shared_automata::{Budget, ErrorKind, Manager};

/// One or more of each kind of character that an assertion or case folding tells apart.
const CHARACTERS: [char; 10] = ['a', 'b', 'K', '\u{212a}', 'é', '0', ' ', '\n', '\r', '😀'];

fn patterns() -> impl Strategy<Value = String> {
    let reads = [
        "a",
        "b",
        "k",
        "é",
        " ",
        r"\n",
        r"\r",
        ".",
        "(?s:.)",
        "[^a]",
        "[a-k&&[^b]]",
        r"\w",
        r"\W",
        r"\d",
        r"(?-u:\w)",
        "",
        "[a&&b]",
    ];
    let looks = [
        "^",
        "$",
        "(?m:^)",
        "(?m:$)",
        "(?mR:^)",
        "(?mR:$)",
        r"\b",
        r"\B",
        r"(?-u:\b)",
        r"\b{start}",
        r"\b{end}",
        r"\b{start-half}",
        r"\b{end-half}",
        r"(?-u:\b{start})",
        r"(?-u:\b{end})",
    ];
    let counts = ["*", "+", "?", "*?", "{2}", "{0,2}", "{2,}", "{1,3}", "{0}"];
    let leaf = prop_oneof![3 => select(reads.to_vec()), 1 => select(looks.to_vec())].prop_map(str::to_owned);
    leaf.prop_recursive(4, 14, 3, move |inner| {
        prop_oneof![
            3 => proptest::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
            2 => (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
            3 => (inner.clone(), select(counts.to_vec())).prop_map(|(a, count)| format!("(?:{a}){count}")),
            1 => inner.prop_map(|a| format!("(?i:{a})")),
        ]
    })
}

/// Words of the set, and each of them with one character dropped, added or changed.
fn words_and_near_misses(regex: &Regex, random: &mut fastrand::Rng) -> Vec<String> {
    let mut words: Vec<String> = regex.shortest_word().unwrap().into_iter().collect();
    let first = words.first().map_or(0, |word| word.chars().count());
    words.extend([0, 1, 2, 5].into_iter().flat_map(|more| regex.samples(first + more, 1).unwrap().take(3)));
    for word in words.clone().iter().flat_map(|word| [word; 4]) {
        let mut characters: Vec<char> = word.chars().collect();
        let start = random.usize(..=characters.len());
        let added = random.choice(CHARACTERS).filter(|_| random.bool());
        characters.splice(start..characters.len().min(start + random.usize(..2)), added);
        words.push(characters.into_iter().collect());
    }
    words
}

/// The `regex` crate's own matcher. Anchors are added after parsing, where no flag or comment can reach them.
fn matcher(pattern: &str, search: bool) -> impl FnMut(&str) -> bool + use<> {
    let hir = regex_syntax::parse(pattern).unwrap();
    let hir = if search { hir } else { Hir::concat(vec![Hir::look(Look::Start), hir, Hir::look(Look::End)]) };
    let nfa = regex_automata::nfa::thompson::Compiler::new().build_from_hir(&hir).unwrap();
    let machine = PikeVM::new_from_nfa(nfa).unwrap();
    let mut cache = machine.create_cache();
    move |text| machine.is_match(&mut cache, text)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn handles_agree_with_the_regex_crate(pattern in patterns(), search: bool) {
        let (manager, mut random) = (Manager::new(), fastrand::Rng::with_seed(1));
        let parsed = Pattern::parse(&pattern, Options::default().with_search(search))?;
        let regex = parsed.compile(&manager)?;
        let theirs = regex::Regex::new(&if search { pattern.clone() } else { format!(r"\A(?:{pattern})\z") })?;
        let mut words = words_and_near_misses(&regex, &mut random);
        words.extend((0..150).map(|round| (0..round % 6).filter_map(|_| random.choice(CHARACTERS)).collect::<String>()));
        for word in words {
            prop_assert_eq!(regex.accepts(&word)?, theirs.is_match(&word), "{:?}", word);
        }
        prop_assert_eq!(&parsed.to_nfa(&manager)?.to_automaton()?, regex.automaton());
    }
}

#[test]
fn every_assertion_in_every_context() {
    let (manager, sides) = (Manager::new(), ["", "a", "é", " ", "\n", "\r", "😀"]);
    for look in ["^", "$", r"\A", r"\z", r"\b", r"\B", r"\<", r"\>", r"\b{start-half}", r"\b{end-half}"] {
        for flags in ["u", "m", "mR", "-u"] {
            for (left, right) in [("", ""), ("(?s:.)", ""), ("", "(?s:.)"), ("(?s:.)", "(?s:.)")] {
                let pattern = format!("{left}(?{flags}:{look}){right}");
                let (ours, mut theirs) = (Regex::new(&manager, &pattern).unwrap(), matcher(&pattern, false));
                for word in sides.iter().flat_map(|before| sides.map(|after| format!("{before}{after}"))) {
                    assert_eq!(ours.accepts(&word).unwrap(), theirs(&word), "{pattern} on {word:?}");
                }
            }
        }
    }
}

/// A damaged pattern gives an error with a position, or a handle that agrees with the `regex` crate.
#[test]
fn mutated_patterns_never_panic() {
    let seconds = std::env::var("SHAUT_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let seeds = [
        r"^(?<n>[a-c&&[^b]]{1,3}|é+?)\.[0-9-]*$",
        r"(?i)(?:k|\x41)*(?-u:\b)[[:upper:]_]{2,}",
        "(?x) a b # c\n | [ -~]",
    ];
    let pieces =
        ["(", ")", "(?", "[", "]", "-[", "\\", "{", "}", "+", "*", "?", "|", "é", "\r", "\u{feff}", "^", "9", "<", "="];
    let (mut random, end, mut compiled) =
        (fastrand::Rng::with_seed(2), Instant::now() + Duration::from_secs(seconds), 0);
    for _ in (0..).take_while(|&round| round < 1500 || Instant::now() < end) {
        let mut text: Vec<char> = seeds[random.usize(..seeds.len())].chars().collect();
        for _ in 0..random.u32(1..4) {
            let start = random.usize(..=text.len());
            let piece = if random.bool() { pieces[random.usize(..pieces.len())] } else { "" };
            text.splice(start..text.len().min(start + random.usize(..3)), piece.chars());
        }
        let pattern = String::from_iter(text);
        let manager = Manager::with_budget(Budget::unlimited().with_steps(100_000));
        match Regex::new(&manager, &pattern) {
            Err(error) if error.limit().is_some() => {}
            Err(error) => {
                assert!(error.location().is_some(), "{pattern:?}: {error}");
                assert!(
                    error.kind() == ErrorKind::Unsupported || regex_syntax::parse(&pattern).is_err(),
                    "{pattern:?}: {error}"
                );
            }
            Ok(regex) => {
                compiled += 1;
                manager.set_budget(Budget::unlimited());
                let mut theirs = matcher(&pattern, false);
                for word in words_and_near_misses(&regex, &mut random) {
                    assert_eq!(regex.accepts(&word).unwrap(), theirs(&word), "{pattern:?} on {word:?}");
                }
            }
        }
    }
    assert!(compiled > 200);
}
