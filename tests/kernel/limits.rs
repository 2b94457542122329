//! Size, budgets, collection, threads and misuse.

use std::time::Duration;

use shared_automata::{Alphabet, Automaton, Budget, CancelToken, Error, ErrorKind, Limit, Manager, Result, Track};

const MILLION: u32 = 1_000_000;

fn unary(manager: &Manager, states: u32, after_last: u32) -> Automaton {
    let rows: Vec<[u32; 1]> = (1..states).chain([after_last]).map(|next| [next]).collect();
    Alphabet::new(manager, 1).unwrap().dfa(&rows, &[states - 1], 0).unwrap()
}

#[test]
fn a_chain_and_a_cycle_of_a_million_states() {
    for (after_last, depth) in [(MILLION - 1, MILLION as usize - 1), (0, 0)] {
        let manager = Manager::new();
        let handle = unary(&manager, MILLION, after_last);
        let size = handle.size().unwrap();
        assert_eq!((size.states, size.depth), (MILLION as usize, depth));
        assert_eq!(handle.shortest_word().unwrap().unwrap().len(), MILLION as usize - 1);
        assert!(handle.exists_padded(&[]).unwrap().is_universal());
        manager.collect_garbage();
        assert_eq!(manager.stats().nodes, MILLION as usize + usize::from(after_last == 0));
    }
}

/// The `n`th letter from the end is 1, which takes 2^n states.
fn nth_from_the_end(manager: &Manager, n: usize) -> Result<Automaton> {
    let mut guards = vec![manager.any_letter(); n];
    guards[n - 1] = manager.bit(Track::new(0))?;
    manager.sequence(&guards)?.concat(&manager.universal())?.reverse()
}

#[test]
fn every_limit_is_typed_and_leaves_the_manager_sound() {
    let token = CancelToken::new();
    token.cancel();
    for (budget, limit) in [
        (Budget::unlimited().with_timeout(Duration::from_millis(20)), Limit::Time),
        (Budget::unlimited().with_check(|| Err(Error::new(ErrorKind::Limit(Limit::Cancelled), ""))), Limit::Cancelled),
        (Budget::unlimited().with_memory(4 << 20), Limit::Memory),
        (Budget::unlimited().with_steps(50_000), Limit::Steps),
        (Budget::unlimited().with_cancel(&token), Limit::Cancelled),
    ] {
        let manager = Manager::new();
        let small = nth_from_the_end(&manager, 5).unwrap();
        manager.set_budget(budget);
        assert_eq!(nth_from_the_end(&manager, 40).unwrap_err().kind(), ErrorKind::Limit(limit));
        if limit != Limit::Memory {
            manager.set_budget(Budget::unlimited());
        }
        assert_eq!(nth_from_the_end(&manager, 5).unwrap(), small);
        manager.check_invariants().unwrap();
    }
}

#[test]
fn garbage_does_not_pile_up() {
    let manager = Manager::with_budget(Budget::unlimited().with_memory(2 << 20));
    let kept = unary(&manager, 7, 0);
    for states in 1..600 {
        assert_eq!(unary(&manager, states, 0) == kept, states == 7);
    }
    assert!(manager.stats().collections > 0);
}

#[test]
fn handles_outlive_their_manager_and_do_not_mix() {
    let (a, b) = (unary(&Manager::new(), 3, 0), unary(&Manager::new(), 3, 0));
    assert_ne!(a, b);
    assert_eq!(a.and(&b).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert_eq!(a.is_subset(&b).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert_eq!(a.copy_to(b.manager()).unwrap(), b);
}

#[test]
fn each_thread_can_have_a_manager() {
    let build = || nth_from_the_end(&Manager::new(), 8).unwrap().to_dfa().unwrap();
    let threads = [std::thread::spawn(build), std::thread::spawn(build)];
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [build(), build()]);
}

#[test]
fn handle_operations_inside_build_fail_cleanly() {
    let manager = Manager::new();
    let all = manager.universal();
    assert!(manager.inspect(|_| all.and(&all)).unwrap_err().message().contains("busy"));
    assert_eq!(all.and(&all).unwrap(), all);
}
