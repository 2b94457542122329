//! Files, copies and their bytes.

use std::fs;

use shared_automata::presburger::Space;
use shared_automata::saved::{Forest, write_atomically};
use shared_automata::{Alphabet, Budget, ErrorKind, Letter, Limit, Manager};

use crate::{VERSION_1, entries, forest_of};

#[test]
fn the_file_of_version_1_loads_to_the_same_handles_and_is_written_again() {
    let manager = Manager::new();
    let built = forest_of(&manager, entries(&manager).unwrap());
    assert_eq!(built.to_bytes().unwrap(), VERSION_1);
    assert_eq!(Forest::from_bytes(&manager, VERSION_1).unwrap(), built);

    let fresh = Manager::new();
    let loaded = Forest::from_bytes(&fresh, VERSION_1).unwrap();
    fresh.check_invariants().unwrap();
    assert_eq!(loaded, forest_of(&fresh, entries(&fresh).unwrap()));
    assert_eq!(built.copy_to(&fresh).unwrap(), loaded);
}

#[test]
fn bytes_do_not_depend_on_the_history_of_the_manager() {
    for seed in 0..20 {
        let (manager, mut rng) = (Manager::new(), fastrand::Rng::with_seed(seed));
        manager.set_cache_capacity(rng.usize(..100));
        let space = Space::naturals(&manager, ["x", "y"]).unwrap();
        let _kept = space.parse(&format!("x + 2y <= {} | x = 3y", rng.u8(..30))).unwrap();
        let mut parts = entries(&manager).unwrap();
        rng.shuffle(&mut parts);
        parts.truncate(3);
        manager.collect_garbage();
        parts.extend(entries(&manager).unwrap());
        rng.shuffle(&mut parts);
        assert_eq!(forest_of(&manager, parts).to_bytes().unwrap(), VERSION_1);
    }
}

#[test]
fn every_suffix_of_a_long_chain_shares_its_nodes_in_the_file_and_while_loading() {
    const STATES: u32 = 100_000;
    let (manager, rows) = (Manager::new(), Vec::from_iter((1..=STATES).map(|next| [next.min(STATES - 1)])));
    let mut suffix = Alphabet::new(&manager, 1).unwrap().dfa(&rows, &[STATES - 2], 0).unwrap();
    let mut forest = Forest::new(&manager);
    for number in 0..1000 {
        forest.insert(number.to_string(), &suffix).unwrap();
        suffix = suffix.after(&[Letter::from_bits(0)]).unwrap();
    }
    let bytes = forest.to_bytes().unwrap();
    assert_eq!(forest.node_count().unwrap(), STATES as usize);
    assert!(bytes.len() < 3 * STATES as usize);

    let forgetful = Manager::with_budget(Budget::unlimited().with_steps(5 * u64::from(STATES)));
    forgetful.set_cache_capacity(0);
    assert_eq!(Forest::from_bytes(&forgetful, &bytes).unwrap().to_bytes().unwrap(), bytes);
}

#[test]
fn a_load_that_runs_out_of_budget_leaves_the_manager_sound() {
    let manager = Manager::new();
    for steps in [0, 10, 100, 200] {
        manager.set_budget(Budget::unlimited().with_steps(steps));
        assert_eq!(Forest::from_bytes(&manager, VERSION_1).unwrap_err().limit(), Some(Limit::Steps));
        manager.set_budget(Budget::unlimited());
        manager.check_invariants().unwrap();
    }
    assert_eq!(Forest::from_bytes(&manager, VERSION_1).unwrap().to_bytes().unwrap(), VERSION_1);
}

#[test]
fn names_are_looked_up_and_managers_do_not_mix() {
    let mut forest = Forest::from_bytes(&Manager::new(), VERSION_1).unwrap();
    assert_eq!(forest.get("symbol").unwrap_err().message(), "unknown automaton `symbol`; did you mean `symbols`?");
    assert_eq!(forest.insert("a", &Manager::new().empty()).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert!(forest.remove("none").unwrap().automaton().is_empty() && forest.get("none").is_err());
    let empty = Forest::new(forest.manager());
    assert_eq!(Forest::from_bytes(forest.manager(), &empty.to_bytes().unwrap()).unwrap(), empty);
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let (path, manager) = (folder.path().join("a b.shaut"), Manager::new());
    let forest = Forest::from_bytes(&manager, VERSION_1).unwrap();
    write_atomically(&path, b"old").unwrap();
    assert!(Forest::load(&manager, &path).unwrap_err().message().contains("a b.shaut: this is not a file of saved"));
    forest.save(&path).unwrap();
    assert_eq!(Forest::load(&manager, &path).unwrap(), forest);

    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    for refused in [&path, &folder.path().join("missing/a"), folder.path()] {
        assert_eq!(write_atomically(refused, b"new").unwrap_err().kind(), ErrorKind::Io);
    }
    assert_eq!(fs::read(&path).unwrap(), VERSION_1);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target] = ["link", "target"].map(|name| folder.path().join(name));
    symlink("target", &link).unwrap();
    write_atomically(&link, b"first").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o600)).unwrap();
    write_atomically(&link, b"second").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read(&target).unwrap(), b"second");
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
