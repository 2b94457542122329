//! Large patterns and, with `SHAUT_CORPUS`, RegExLib beside `regex-automata`. Parsing is never timed.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, Look};
use shared_automata::regex::{Options, Pattern, Regex};
use shared_automata::{Manager, Source};

/// `regex-automata` takes seconds to minimise a DFA above this size, so those are left out.
const PEER_DFA_BYTES: usize = 1 << 18;

fn sizes(criterion: &mut Criterion) {
    let hosts: Vec<String> = (0..100).map(|host| format!(r".*\.example{host}\.com/.*")).collect();
    let mut group = criterion.benchmark_group("sizes");
    for (name, pattern, member, stranger) in [
        ("word-31", r"\w{31}", "é".repeat(31), "é".repeat(30)),
        ("any-10000", "(?s:.){0,10000}", "\n".repeat(10_000), "\n".repeat(10_001)),
        ("hosts-100", &hosts.join("|"), "a.example99.com/b".into(), "a.example100.com/b".into()),
        ("bits-2000", "[01]{2000}", "01".repeat(1000), "0".repeat(1999)),
    ] {
        let pattern = Pattern::parse(pattern, Options::default()).unwrap();
        let regex = pattern.compile(&Manager::new()).unwrap();
        assert!(regex.accepts(&member).unwrap() && !regex.accepts(&stranger).unwrap());
        group.bench_function(name, |bencher| bencher.iter(|| pattern.compile(&Manager::new()).unwrap()));
    }
}

/// The result of `work`, and its best time in up to three runs.
fn timed<T>(mut work: impl FnMut() -> Option<T>) -> Option<(T, f64)> {
    let mut best = f64::MAX;
    for run in 1.. {
        let start = Instant::now();
        let result = work()?;
        best = best.min(start.elapsed().as_secs_f64());
        if run == 3 || best > 0.003 {
            return Some((result, best));
        }
    }
    None
}

/// The minimal DFA for whole matches, without captures, accelerators or an unanchored start.
fn peer(hir: &Hir) -> Option<dense::DFA<Vec<u32>>> {
    let config = thompson::Config::new().which_captures(thompson::WhichCaptures::None).nfa_size_limit(Some(1 << 20));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).ok()?;
    let config = dense::Config::new().minimize(true).accelerate(false).start_kind(StartKind::Anchored);
    let config = config.match_kind(MatchKind::All).dfa_size_limit(Some(PEER_DFA_BYTES));
    dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()
}

fn assert_agreement(ours: &Regex, theirs: &dense::DFA<Vec<u32>>) {
    let shortest = ours.shortest_word().unwrap().unwrap_or_default();
    let length = shortest.chars().count();
    for word in ours.samples(length + 2, 0).unwrap().take(3).chain([shortest]) {
        for text in [word.chars().skip(1).collect(), format!("{word}0"), word] {
            let found = theirs.try_search_fwd(&Input::new(&text).anchored(Anchored::Yes)).unwrap();
            assert_eq!(ours.accepts(&text).unwrap(), found.is_some(), "{text:?}");
        }
    }
}

/// Each pattern gets a new manager, so that none profits from another.
fn side_by_side(source: &Source) {
    let (mut refused, mut stopped, mut times, mut ours_only) = (0, 0, Vec::new(), Vec::new());
    let lines: Vec<&str> = source.text().lines().collect();
    for (line, pattern) in Pattern::parse_lines(source, Options::default()) {
        let Ok(pattern) = pattern else {
            refused += 1;
            continue;
        };
        let Some((regex, ours)) = timed(|| pattern.compile(&Manager::new()).ok()) else {
            stopped += 1;
            continue;
        };
        let hir = Hir::concat(vec![regex_syntax::parse(lines[line - 1]).unwrap(), Hir::look(Look::End)]);
        match timed(|| peer(&hir)) {
            Some((dfa, theirs)) => {
                assert_agreement(&regex, &dfa);
                times.push((ours, theirs));
            }
            None => ours_only.push(ours),
        }
    }
    println!("regexlib: {} compiled, {refused} refused, {stopped} stopped by a limit", times.len() + ours_only.len());
    let (ours, theirs) = times.iter().fold((0.0, 0.0), |sums, time| (sums.0 + time.0, sums.1 + time.1));
    println!("{} built by both: {ours:.3} s here, {theirs:.3} s in regex-automata", times.len());
    println!("{} built only here: {:.3} s", ours_only.len(), ours_only.iter().sum::<f64>());
    let mut ratios: Vec<f64> = times.iter().map(|(ours, theirs)| theirs / ours).collect();
    ratios.sort_by(f64::total_cmp);
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let (median, below_two) = (ratios[ratios.len() / 2], ratios.partition_point(|&ratio| ratio < 2.0));
    println!(
        "regex-automata / ours: geometric mean {mean:.1}, median {median:.1}, least {:.2}, {below_two} below 2",
        ratios[0]
    );
}

fn corpus(_: &mut Criterion) {
    match std::env::var_os("SHAUT_CORPUS").map(PathBuf::from) {
        Some(root) => side_by_side(&Source::read(root.join("regex/regexlib.txt")).unwrap()),
        None => println!("SHAUT_CORPUS is not set: skipping the corpus"),
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(300));
    targets = sizes, corpus
}
criterion_main!(benches);
