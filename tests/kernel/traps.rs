//! Ways to break canonicity without breaking any language.

use shared_automata::{Adaptor, Automaton, Dfa, ErrorKind, Kernel, Manager, Result, Step, Track};

fn state(accepting: bool, next: u32) -> Step<u32> {
    Step::State { accepting, next }
}

fn test(track: u32, low: u32, high: u32) -> Step<u32> {
    Step::Test { track: Track::new(track), low, high }
}

fn import(manager: &Manager, nodes: &[Step<u32>], start: u32) -> Automaton {
    let handle = manager.import(&Dfa::new(nodes.to_vec(), start).unwrap()).unwrap();
    manager.check_invariants().unwrap();
    handle
}

/// The number of ones on track 0 is a multiple of three.
fn thirds() -> Vec<Step<u32>> {
    vec![state(true, 1), test(0, 0, 2), state(false, 3), test(0, 2, 4), state(false, 5), test(0, 4, 0)]
}

#[test]
fn a_node_on_no_cycle_is_found_inside_a_component() {
    let manager = Manager::new();
    let unrolled = [thirds(), vec![state(true, 7), test(0, 0, 2)]].concat();
    assert_eq!(import(&manager, &unrolled, 6), import(&manager, &thirds(), 0));
}

#[test]
fn a_component_folds_into_the_one_that_it_exits_to() {
    let manager = Manager::new();
    let copied_loop = [thirds(), vec![state(true, 7), test(0, 6, 2)]].concat();
    assert_eq!(import(&manager, &copied_loop, 6), import(&manager, &thirds(), 0));
    assert_eq!(manager.stats().components_folded, 1);
    for accepting in [false, true] {
        let handle = import(&manager, &[state(accepting, 1), test(0, 0, 2), state(accepting, 2)], 0);
        assert_eq!(handle, if accepting { manager.universal() } else { manager.empty() });
    }
}

#[test]
fn the_topmost_exit_is_found_after_a_collection() {
    let manager = Manager::new();
    let garbage = import(&manager, &[state(true, 1), state(false, 2), state(false, 0)], 0);
    // A loop above `thirds`, and then a copy of it that exits to both.
    let upper = [thirds(), vec![state(false, 7), test(0, 6, 8), test(1, 6, 0)]].concat();
    let lower = import(&manager, &thirds(), 0);
    drop(garbage);
    manager.collect_garbage();
    let handle = import(&manager, &upper, 6);
    let copy = [upper, vec![state(false, 10), test(0, 9, 11), test(1, 6, 0)]].concat();
    assert_eq!(import(&manager, &copy, 9), handle);
    assert_ne!(handle, lower);
}

#[test]
fn tests_of_different_tracks_can_be_equivalent() {
    let manager = Manager::new();
    assert!(import(&manager, &[state(true, 1), test(0, 2, 0), state(true, 3), test(1, 0, 2)], 0).is_universal());
    let (x, y) = ([state(true, 1), test(0, 2, 4)], [state(true, 3), test(1, 0, 2)]);
    assert!(import(&manager, &[&x[..], &y, &[state(true, 4)]].concat(), 2).is_universal());
}

#[test]
fn the_order_of_discovery_does_not_matter() {
    let manager = Manager::new();
    let handles = [0, 2, 4].map(|start| import(&manager, &thirds(), start));
    assert_eq!(manager.stats().shared_automata, 2, "Zero and one more");
    assert_eq!(handles[0].transitions().unwrap()[1].1, handles[1]);
}

#[test]
fn a_cache_of_no_entries_still_closes_cycles() {
    let manager = Manager::new();
    manager.set_cache_capacity(0);
    let even = import(&manager, &[state(true, 1), state(false, 0)], 0);
    assert_eq!(import(&manager, &thirds(), 0).and(&even).unwrap().size().unwrap().states, 6);
}

#[test]
fn tests_out_of_order_are_refused() {
    let manager = Manager::new();
    let acyclic = vec![state(true, 1), test(1, 2, 3), test(0, 3, 4), state(false, 3), state(true, 4)];
    let cyclic = vec![state(true, 1), test(1, 2, 0), test(1, 0, 3), state(false, 3)];
    let no_state = vec![state(true, 1), test(0, 2, 2), test(1, 1, 1)];
    let beyond_the_limit = vec![state(true, 1), test(u32::MAX, 0, 0)];
    for nodes in [acyclic, cyclic, no_state, beyond_the_limit] {
        assert_eq!(manager.import(&Dfa::new(nodes, 0).unwrap()).unwrap_err().kind(), ErrorKind::Invalid);
        manager.check_invariants().unwrap();
    }
    assert!(Dfa::new(vec![state(true, 1)], 0).is_err());
}

#[test]
fn cycles_close_although_an_adaptor_wants_nothing_cached() {
    struct Forgetful(Vec<Step<u32>>);
    impl Adaptor for Forgetful {
        type Key = u32;

        fn step(&mut self, _: &mut Kernel, at: u32) -> Result<Step<u32>> {
            Ok(self.0[at as usize])
        }

        fn is_worth_caching(&self, _: &Kernel, _: u32) -> bool {
            false
        }
    }
    let manager = Manager::new();
    let built = manager.build(|kernel| {
        let operation = kernel.operation();
        kernel.run(operation, &mut Forgetful(thirds()), 0)
    });
    assert_eq!(built.unwrap(), import(&manager, &thirds(), 0));
}
