//! Single projections: those of the corpus in `SHAUT_CORPUS`, and the Frobenius coin problem.
//!
//! For `compare.py`, `--once FILE TRACK` and `--once frobenius A B` run one case, and print
//! its answer and the seconds that it took.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};
use shared_automata::mona::ExternalDfa;
use shared_automata::presburger::Space;
use shared_automata::{Manager, Source, Track};

/// A case's answer, and the time that it took.
type Timed = (String, Duration);

fn read(path: &Path) -> ExternalDfa {
    ExternalDfa::parse(&Source::read(path).unwrap()).unwrap()
}

/// The states of the projection, in a new manager. Loading and counting are not timed.
fn project(dfa: &ExternalDfa, track: &str) -> Timed {
    let (language, track) = (dfa.accepted(&Manager::new()).unwrap(), Track::new(track.parse().unwrap()));
    let started = Instant::now();
    let projection = language.exists_padded(&[track]).unwrap();
    let time = started.elapsed();
    (projection.size().unwrap().states.to_string(), time)
}

/// The states of the amounts that coins `a` and `b` can pay, and the greatest amount that they cannot.
fn frobenius(a: u64, b: u64) -> Timed {
    let started = Instant::now();
    let space = Space::naturals(&Manager::new(), ["n", "i", "j", "m"]).unwrap();
    let payable = space.parse(&format!("n = {a}*i + {b}*j")).unwrap().exists(["i", "j"]).unwrap();
    let gaps = payable.complement();
    let beaten = gaps.rename([("n", "m")]).unwrap().and(&space.parse("n < m").unwrap()).unwrap().exists(["m"]).unwrap();
    let greatest = gaps.minus(&beaten).unwrap().model().unwrap().unwrap().swap_remove(0);
    let time = started.elapsed();
    assert_eq!(greatest, (a * b - a - b).into());
    (format!("{} {greatest}", payable.automaton().size().unwrap().states), time)
}

fn measure(criterion: &mut Criterion, name: &str, case: impl Fn() -> Duration) {
    let mut group = criterion.benchmark_group("projection");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(200));
    group.measurement_time(Duration::from_secs(1));
    group.bench_function(name, |bencher| bencher.iter_custom(|runs| (0..runs).map(|_| case()).sum()));
}

fn corpus(criterion: &mut Criterion) {
    let Some(folder) = std::env::var_os("SHAUT_CORPUS").map(|corpus| PathBuf::from(corpus).join("projection")) else {
        return eprintln!("skipped: set SHAUT_CORPUS to measure the files of its folder `projection`");
    };
    let table = std::fs::read_to_string(folder.join("expected.tsv")).expect("the corpus has projection/expected.tsv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let column = |name| rows[0].iter().position(|&heading| heading == name).expect(name);
    for row in &rows[1..] {
        let [file, track, expected] = ["file", "project_variable", "minimal_states"].map(|name| row[column(name)]);
        let dfa = read(&folder.join(file));
        measure(criterion, file, || {
            let (states, time) = project(&dfa, track);
            assert_eq!(states, expected, "{file}");
            time
        });
    }
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let (answer, time) = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--once", "frobenius", a, b] => frobenius(a.parse().unwrap(), b.parse().unwrap()),
        ["--once", file, track] => project(&read(Path::new(file)), track),
        _ => {
            let mut criterion = Criterion::default().configure_from_args();
            corpus(&mut criterion);
            for (a, b) in [(29, 31), (97, 101), (317, 331)] {
                measure(&mut criterion, &format!("frobenius-{a}-{b}"), || frobenius(a, b).1);
            }
            return criterion.final_summary();
        }
    };
    println!("{answer}\n{}", time.as_secs_f64());
}
