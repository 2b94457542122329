//! The loop that makes inputs, runs a case on each, and keeps those that fail.

use std::collections::{BTreeMap, HashSet};
use std::io::{Seek, Write};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs, panic};

use fastrand::Rng;
use shared_automata::{Budget, ErrorKind, Manager, Result};

use crate::mutate::mutate;

const QUICK_RUNS: u64 = 300;
const LONGEST_INPUT: usize = 4096;
const LARGEST_POOL: usize = 2000;
/// Far beyond the budget of one run.
const SLOW: Duration = Duration::from_secs(5);

/// Passes unless it panics or gives an internal error.
pub type Case = fn(&[u8]) -> Result<()>;

pub fn budget() -> Budget {
    Budget::unlimited().with_steps(30_000).with_memory(32 << 20).with_timeout(Duration::from_millis(200))
}

/// Runs `work` under the small budget, and then checks the manager, however it ended.
pub fn with_manager(work: impl FnOnce(&Manager) -> Result<()>) -> Result<()> {
    let manager = Manager::with_budget(budget());
    let result = work(&manager);
    manager.set_budget(Budget::unlimited());
    manager.check_invariants().and(result)
}

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// A message without the names and numbers in it.
fn shape(message: &str) -> String {
    message.split('`').step_by(2).flat_map(str::chars).filter(char::is_ascii_alphabetic).take(40).collect()
}

/// The error for bad input or for a limit, if there is one. A fault is the `Err`.
fn outcome(case: Case, input: &[u8]) -> Result<Option<String>, String> {
    match panic::catch_unwind(|| case(input)) {
        Ok(Ok(())) => Ok(None),
        Ok(Err(error)) if error.kind() == ErrorKind::Internal => Err(error.to_string()),
        Ok(Err(error)) => Ok(Some(error.message().to_owned())),
        Err(cause) => {
            let text = cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
            Err(text.unwrap_or("a panic").to_owned())
        }
    }
}

/// Runs `case` on `fresh` inputs and on mutants. Those that pass, or give a new message, are mutated further.
pub fn fuzz(name: &str, case: Case, mut pool: Vec<Vec<u8>>, mut fresh: impl FnMut(&mut Rng) -> Vec<u8>) {
    if let Ok(path) = env::var("SHAUT_FUZZ_INPUT") {
        return println!("{:?}", outcome(case, &fs::read(path).unwrap()).unwrap());
    }
    let (seconds, started) = (setting("SHAUT_FUZZ_SECONDS"), Instant::now());
    let mut rng = Rng::with_seed(setting("SHAUT_FUZZ_SEED").unwrap_or(1));
    let path = |suffix: &str| Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{name}-{suffix}"));
    // An abort or a hang leaves its input in this file.
    let mut current = seconds.map(|_| fs::File::create(path("current")).unwrap());
    let (seeds, mut runs, mut passed) = (pool.len(), 0, 0);
    let (mut messages, mut faults) = (HashSet::new(), BTreeMap::new());
    while seconds.map_or(runs < QUICK_RUNS, |seconds| started.elapsed().as_secs() < seconds) {
        let mut pick = |rng: &mut Rng| match rng.bool() && !pool.is_empty() {
            true => pool[rng.usize(..pool.len())].clone(),
            false => fresh(rng),
        };
        let (mut input, donor) = (pick(&mut rng), pick(&mut rng));
        (0..[0, 1, 1, 1, 2, 4][rng.usize(..6)]).for_each(|_| mutate(&mut input, &donor, &mut rng));
        input.truncate(LONGEST_INPUT);
        if let Some(file) = &mut current {
            file.rewind()
                .and_then(|()| file.write_all(&input))
                .and_then(|()| file.set_len(input.len() as u64))
                .unwrap();
        }
        let before = Instant::now();
        let result = outcome(case, &input);
        runs += 1;
        if seconds.is_some() && before.elapsed() > SLOW {
            fs::write(path(&format!("slow-{runs}")), &input).unwrap();
        }
        passed += u64::from(result == Ok(None));
        match result {
            Err(fault) => {
                let number = faults.len();
                let (file, length, _) =
                    faults.entry(shape(&fault)).or_insert((path(&number.to_string()), usize::MAX, fault));
                if input.len() < *length {
                    *length = input.len();
                    fs::write(file, &input).unwrap();
                }
            }
            Ok(Some(message)) if !messages.insert(shape(&message)) => {}
            Ok(_) if pool.len() < LARGEST_POOL => pool.push(input),
            Ok(_) => pool[rng.usize(seeds..LARGEST_POOL)] = input,
        }
    }
    println!("{name}: {runs} runs, {passed} to the end, {} kinds of error, {} faults", messages.len(), faults.len());
    let faults = Vec::from_iter(faults.values().map(|(file, _, fault)| format!("{}: {fault}", file.display())));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(passed > runs / 20, "too few inputs get past the reader");
}
