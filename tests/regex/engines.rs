//! Each dialect against its real engine, on random patterns and, with `SHAUT_CORPUS`, on the corpus.
//!
//! These tests need `python3`, `node`, `go` and PCRE2's library, so they run only with `--ignored`.

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use serde_json::json;
use shared_automata::regex::{Dialect, Options, Pattern, PatternList, Rule};
use shared_automata::{ErrorKind, Manager, Result, Source};

/// Characters that some engine's classes, anchors or case folding treat specially.
const CHARACTERS: &str =
    "aabbckKsSiI019_- \n\n\r\t\x0b\x08\x01\x1c\u{85}\u{a0}\u{2028}\u{feff}éÉß\u{212a}ſİıσς٣²{}[],\\😀😁";

/// Pieces of patterns, between spaces.
const READS: &str = r"a a b b c k s i é σ 😀 - \n \r . . \d \D \w \W \s \S [ab] [^a] [a-c] [^\W\d] [\s\S] [^\n] [K-b] \x41 \. \- [😀] [^😀]";
const ODD_READS: &str = r"{ } ] {,2} {a} {01} [] [^] []a] [^]a] [\w-.] [a-\d] [\d-] [--a] [a-c-k] [[] [[:alpha:]] [[:^upper:]] [[:foo:]] [\b] [\B] \0 \01 \101 \400 \8 \12 [\1] [\8] \x4 \x{e9} \u00e9 \u{e9} \uD83D\uDE00 \uD83D \U0001F600 \cA \c [\c1] \e \a \v \V \h \H \R \N \o{141} \pL \p{Lu} \P{Ll} \p{Ogham} \p{^L} \Qa.\E \Q\E [\Qa-\E] \E \_ \é \y \k \/ (?#c) # \x20";
const ANCHORS: &str = r"^ ^ $ $ \b \B \A \Z \z";
const COUNTS: &str = "* + ? *? +? ?? {2} {1,2} {2,} {0} {,1} {1,2}? *+ ++ ?+ {1,2}+";
const OPENERS: &str = "( ( (?: (?: (?: (?= (?! (?<= (?<! (?> (?i: (?s: (?m: (?-i:";

fn pick(random: &mut Rng, pieces: &'static str) -> &'static str {
    random.choice(Vec::from_iter(pieces.split(' '))).unwrap()
}

fn random_pattern(random: &mut Rng, depth: u32) -> String {
    let part = |random: &mut Rng| {
        let atom = match random.u32(..if depth == 0 { 9 } else { 13 }) {
            0..6 => pick(random, READS).to_owned(),
            6 => pick(random, ODD_READS).to_owned(),
            7 => return pick(random, ANCHORS).to_owned(),
            8 => return ["|", "|", "|", " ", "|"][random.usize(..5)].to_owned(),
            _ => format!("{}{})", pick(random, OPENERS), random_pattern(random, depth - 1)),
        };
        atom + if random.u32(..4) == 0 { pick(random, COUNTS) } else { "" }
    };
    (0..random.u32(1..4)).map(|_| part(random)).collect()
}

/// Seeded patterns, about half of which are anchored and half of which have flags.
fn random_patterns(dialect: Dialect) -> Vec<String> {
    let count = std::env::var("SHAUT_PATTERNS").map_or(1500, |count| count.parse().unwrap());
    let mut random = Rng::with_seed(16);
    let pattern = |_| {
        let body = random_pattern(&mut random, 2);
        let body = if random.bool() { format!("^(?:{body})$") } else { body };
        match dialect {
            _ if random.bool() => body,
            Dialect::Js => format!("/{body}/{}", pick(&mut random, "i m s u iu y")),
            Dialect::Pcre => format!("/{body}/{}", pick(&mut random, "i m s u iu x D U A")),
            Dialect::Python => format!("(?{}){body}", pick(&mut random, "i m s a ai x")),
            _ => format!("(?{}){body}", pick(&mut random, "i m s U")),
        }
    };
    (0..count).map(pattern).collect()
}

/// Strings of the pattern, strings one edit away from those, and short random ones, each with our answer.
fn strings(pattern: &Pattern, text: &str, random: &mut Rng) -> Result<Vec<(String, bool)>> {
    let manager = Manager::new();
    let mut strings = pattern.words(&manager, None)?.take(2).collect::<Result<Vec<_>>>()?;
    if let Rule::Live(example) = PatternList::new(&manager, [pattern.clone()]).rules(|_| {}).remove(0)? {
        strings.push(example);
    }
    let regex = manager.within_steps(1 << 18, || pattern.compile(&manager)).ok().flatten();
    if let (Some(regex), Some(length @ ..40)) = (&regex, strings.last().map(|example| example.chars().count())) {
        strings.extend(regex.samples(length, 1)?.take(2).chain(regex.samples(length + 3, 1)?.take(2)));
    }
    let characters = Vec::from_iter(CHARACTERS.chars().chain(text.chars().take(60)));
    for string in strings.clone().iter().flat_map(|string| [string; 4]) {
        let mut edited = Vec::from_iter(string.chars());
        let start = if random.u32(..4) == 0 { edited.len() } else { random.usize(..=edited.len()) };
        edited.splice(start..edited.len().min(start + random.usize(..2)), random.choice(&characters).copied());
        strings.push(edited.into_iter().collect());
    }
    strings.extend((0..16).map(|round| (0..round % 5).filter_map(|_| random.choice(&characters)).collect::<String>()));
    let answer = |string: String| {
        let matches = pattern.matches(&string, &manager)?;
        assert!(regex.as_ref().is_none_or(|regex| regex.accepts(&string).unwrap() == matches), "{text} on {string:?}");
        Ok((string, matches))
    };
    strings.into_iter().map(answer).collect()
}

/// Whether a pattern that the engine refuses has a construct that the manual says is taken all the same.
fn is_extension(dialect: Dialect, pattern: &str) -> bool {
    let constructs: &[&str] = match dialect {
        Dialect::Js => &["(?i", "(?s", "(?m", "(?-", "{Ogham}"],
        Dialect::Pcre => &["(?<", r"\p{", r"\N{"],
        Dialect::Go => &["(?<", r"\p{"],
        _ => &["(?P<"],
    };
    constructs.iter().any(|construct| pattern.contains(construct))
}

/// Compares the answers with those of `engine`, which reads a JSON case on each line. It prints `refused`, or a
/// `0`, `1` or `?` for each string. Returns how many patterns are refused here.
fn compare(dialect: Dialect, engine: &[&str], name: &str, patterns: &[String]) -> usize {
    let delimited = regex::Regex::new(r"(?s)^/((?:[^/\\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+)/([gimsuxyADU]*)$").unwrap();
    // The engines have older versions of Unicode.
    let is_old = regex::Regex::new(r"^\p{Age=13.0}*$").unwrap();
    let (mut random, mut input, mut cases) = (Rng::with_seed(3), tempfile::tempfile().unwrap(), Vec::new());
    for text in patterns {
        let parsed = Pattern::parse(text, Options::default().with_dialect(dialect).with_search(true));
        let mut ours = parsed.and_then(|pattern| strings(&pattern, text, &mut random));
        ours.iter_mut().for_each(|strings| strings.retain(|(string, _)| is_old.is_match(string)));
        let parts = delimited
            .captures(text)
            .filter(|parts| dialect == Dialect::Pcre || dialect == Dialect::Js && !parts[2].contains('x'));
        let [body, flags] = parts.map_or([text.as_str(), ""], |parts| parts.extract().1);
        let strings = Vec::from_iter(ours.iter().flatten().map(|(string, _)| string));
        writeln!(input, "{}", json!({ "pattern": body, "flags": flags, "strings": strings })).unwrap();
        cases.push(ours);
    }
    input.rewind().unwrap();
    let output =
        Command::new(engine[0]).args(&engine[1..]).current_dir("tests/regex/engines").stdin(input).output().unwrap();
    let answers = Vec::from_iter(str::from_utf8(&output.stdout).unwrap().lines());
    assert_eq!(answers.len(), cases.len(), "{}", String::from_utf8_lossy(&output.stderr));
    let (mut tally, mut faults, mut refused) = (BTreeMap::<&str, usize>::new(), Vec::new(), 0);
    for ((text, ours), theirs) in patterns.iter().zip(cases).zip(answers) {
        refused += usize::from(ours.is_err());
        let outcome = match ours {
            Err(_) if theirs == "refused" => "refused by both",
            Err(error) if error.kind() == ErrorKind::Unsupported => "unsupported",
            Err(error) if error.limit().is_some() => "stopped by a limit",
            Ok(_) if theirs == "refused" && is_extension(dialect, text) => "taken here only",
            Ok(strings) if theirs != "refused" => {
                let differs = |((_, ours), theirs): &(&(String, bool), char)| *theirs == if *ours { '0' } else { '1' };
                let different = strings.iter().zip(theirs.chars()).find(differs);
                faults.extend(different.map(|((string, ours), _)| format!("{text} on {string:?}: {ours} here")));
                *tally.entry("strings").or_default() += strings.len();
                "compared"
            }
            ours => {
                faults
                    .push(format!("{text}: refused by one side only: {:?}", ours.err().map(|error| error.to_string())));
                "refused by one side"
            }
        };
        *tally.entry(outcome).or_default() += 1;
    }
    println!("{dialect} on {name}: {tally:?}");
    assert!(faults.is_empty(), "{} faults in {name}:\n{}", faults.len(), faults[..faults.len().min(40)].join("\n"));
    assert!(tally["compared"] > patterns.len() / 4);
    refused
}

fn check(dialect: Dialect, engine: &[&str], lists: &[&str]) {
    compare(dialect, engine, "random patterns", &random_patterns(dialect));
    let Some(corpus) = std::env::var_os("SHAUT_CORPUS") else { return };
    for &list in lists {
        let source = Source::read(Path::new(&corpus).join("regex").join(list)).unwrap();
        let patterns = Vec::from_iter(source.text().lines().filter(|line| !line.is_empty()).map(str::to_owned));
        let refused = compare(dialect, engine, list, &patterns);
        assert!(refused <= patterns.len() / 100 || list == "regexlib.txt", "{refused} patterns are refused");
    }
}

#[test]
#[ignore = "needs python3"]
fn python() {
    check(Dialect::Python, &["python3", "engine.py", "python"], &["regexlib.txt"]);
}

#[test]
#[ignore = "needs node"]
fn javascript() {
    check(Dialect::Js, &["node", "engine.js"], &["json-schema.txt", "user-agents.txt", "regexlib.txt"]);
}

#[test]
#[ignore = "needs go"]
fn go() {
    check(Dialect::Go, &["go", "run", "engine.go"], &["gitleaks.txt", "regexlib.txt"]);
}

#[test]
#[ignore = "needs python3 and libpcre2-8"]
fn pcre() {
    check(Dialect::Pcre, &["python3", "engine.py", "pcre"], &["regexlib.txt"]);
}
