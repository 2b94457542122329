//! Tables 1 and 2 and Examples 3 to 5 of Couvreur's paper.

use shared_automata::{Alphabet, Automaton, Manager};

/// Table 1's exit automata, bound as in Table 2: state 0 is Zero, 1..5 are S1, 5..10 are S2 and 10..15 are S3.
fn forest() -> (Vec<[u32; 2]>, Vec<u32>) {
    let o1 = [[-1, 1], [3, 3], [1, -1], [2, 0]];
    let o2 = [[-1, 3], [2, 0], [4, -1], [-2, 1], [1, -2]];
    let (mut rows, mut accepting) = (vec![[0, 0]], Vec::new());
    for (shape, bind) in [(&o1[..], &[0][..]), (&o2, &[1 + 1, 1 + 3]), (&o2, &[0, 1 + 3])] {
        let first = rows.len() as u32;
        let edge = |to: i32| if to < 0 { bind[(-to - 1) as usize] } else { first + to as u32 };
        rows.extend(shape.iter().map(|row| row.map(edge)));
        accepting.extend(first + 1..rows.len() as u32);
    }
    (rows, accepting)
}

fn marked(alphabet: &Alphabet, shared: usize, state: u32) -> Automaton {
    let (rows, accepting) = forest();
    alphabet.dfa(&rows, &accepting, [0, 1, 5, 10][shared] + state).unwrap()
}

#[test]
fn tables_1_and_2() {
    let manager = Manager::new();
    let alphabet = Alphabet::new(&manager, 2).unwrap();
    let sizes = [0, 1, 2].map(|shared| marked(&alphabet, shared, 0).size().unwrap());
    assert_eq!(sizes.map(|size| (size.states, size.depth)), [(1, 0), (5, 1), (10, 2)]);
    // Zero and One are one stored component here, so each table has three rows and not four.
    assert_eq!((sizes[2].shared_automata, sizes[2].exit_automata), (3, 3));
    manager.check_invariants().unwrap();
}

#[test]
fn example_3_folds_s3_into_s1() {
    let alphabet = Alphabet::new(&Manager::new(), 2).unwrap();
    for (state, image) in [0, 3, 2, 1, 1].into_iter().enumerate() {
        assert_eq!(marked(&alphabet, 3, state as u32), marked(&alphabet, 1, image));
    }
}

#[test]
fn example_5_intersection_and_union() {
    let manager = Manager::new();
    let alphabet = Alphabet::new(&manager, 2).unwrap();
    let pairs = [(3, 1), (2, 2), (1, 4), (0, 0), (1, 3)];
    let pairs = pairs.map(|(p, q)| (marked(&alphabet, 1, p), marked(&alphabet, 2, q)));
    let before = manager.stats();
    assert_eq!(pairs[0].0.and(&pairs[0].1).unwrap(), pairs[0].0);
    assert_eq!(manager.stats().components_folded, before.components_folded + 1);
    assert_eq!(pairs[0].0.or(&pairs[0].1).unwrap(), pairs[0].1);

    let first_two = manager.stats();
    for (s1, s2) in &pairs {
        assert_eq!((&s1.and(s2).unwrap(), &s1.or(s2).unwrap()), (s1, s2));
    }
    assert_eq!(manager.stats().cache_misses, first_two.cache_misses, "all sub-results were cached");
    assert_eq!(manager.stats().nodes, before.nodes);
}
