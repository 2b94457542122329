//! Queries and exports against brute force.

use std::collections::HashMap;

use proptest::prelude::*;
use shared_automata::{Alphabet, BigUint, ErrorKind, Letter, Manager, Track, to_dot};

use crate::oracle::textbook::Table;
use crate::oracle::{TRACKS, config, import, tables};

const ALL_TRACKS: [Track; TRACKS] = [Track::new(0), Track::new(1), Track::new(2)];

/// All words of up to three letters, least first.
fn short_words() -> Vec<Vec<usize>> {
    let mut words = vec![vec![]];
    for shorter in 0..1 + 8 + 64 {
        for letter in [0, 4, 2, 6, 1, 5, 3, 7] {
            words.push([&words[shorter][..], &[letter]].concat());
        }
    }
    words
}

fn accepts(table: &Table, word: &[usize]) -> bool {
    table.accepting[word.iter().fold(0, |state, &letter| table.next[state][letter])]
}

fn spelled(word: &[usize]) -> Vec<Letter> {
    word.iter().map(|&bits| Letter::from_bits(bits as u64)).collect()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn fingerprints_follow_labels_and_not_tracks(table in tables(), other in tables()) {
        let (handle, label) = (import(&Manager::new(), &table, 0).unwrap(), |track: Track| u64::from(track.index()));
        let moves = [(0, 7), (1, 2), (2, 4)].map(|(old, new)| (Track::new(old), Track::new(new)));
        let moved = handle.copy_to(&Manager::new()).unwrap().rename(&moves).unwrap();
        let old_label = |track: Track| label(moves.iter().find(|pair| pair.1 == track).unwrap().0);
        prop_assert_eq!(moved.fingerprint(old_label).unwrap(), handle.fingerprint(label).unwrap());
        let other = import(handle.manager(), &other, 0).unwrap();
        prop_assert_eq!(other.fingerprint(label).unwrap() == handle.fingerprint(label).unwrap(), other == handle);
    }

    #[test]
    fn words_are_listed_counted_and_sampled(table in tables()) {
        let handle = import(&Manager::new(), &table, 0).unwrap();
        let mut members = Vec::new();
        for word in short_words() {
            prop_assert_eq!(handle.accepts(&spelled(&word)).unwrap(), accepts(&table, &word));
            members.extend(accepts(&table, &word).then(|| spelled(&word)));
        }
        let listed: Vec<_> = handle.words(&ALL_TRACKS).map(Result::unwrap).take_while(|word| word.len() <= 3).collect();
        prop_assert_eq!(&listed, &members);
        for length in 0..=3 {
            let count = BigUint::from(members.iter().filter(|word| word.len() == length).count());
            prop_assert_eq!(&handle.count_of_length(length, &ALL_TRACKS).unwrap(), &count);
            let layer = handle.of_length(length).unwrap();
            prop_assert_eq!(BigUint::from(layer.words(&ALL_TRACKS).count()), count.clone());
            let samples: Vec<_> = handle.samples(length, &ALL_TRACKS, 7).unwrap().take(5).collect();
            prop_assert_eq!(samples.is_empty(), count == BigUint::ZERO);
            prop_assert!(samples.iter().all(|word| word.len() == length && members.contains(word)));
            prop_assert_eq!(layer.count(&ALL_TRACKS).unwrap(), Some(count));
        }
        // By pumping, a language is infinite exactly if it has a word of n to 2n letters.
        let infinite = (5..10).any(|length| !handle.of_length(length).unwrap().is_empty());
        prop_assert_eq!(handle.count(&ALL_TRACKS).unwrap().is_none(), infinite);
    }

    #[test]
    fn witnesses_are_least(a in tables(), b in tables()) {
        let manager = Manager::new();
        let (x, y) = (import(&manager, &a, 0).unwrap(), import(&manager, &b, 0).unwrap());
        let difference = a.product(&b, |a, b| a && !b);
        let witness = x.word_outside(&y).unwrap();
        prop_assert_eq!(witness.is_some(), difference.accepting.contains(&true));
        prop_assert_eq!(witness.is_none(), x.is_subset(&y).unwrap());
        prop_assert_eq!(&witness, &x.minus(&y).unwrap().shortest_word().unwrap());
        let least = short_words().into_iter().find(|word| accepts(&difference, word)).map(|word| spelled(&word));
        prop_assert_eq!(witness.filter(|word| word.len() <= 3), least);
    }

    #[test]
    fn the_graph_runs_like_the_table(table in tables()) {
        use shared_automata::petgraph::visit::EdgeRef;
        let handle = import(&Manager::new(), &table, 0).unwrap();
        let graph = handle.to_petgraph().unwrap();
        prop_assert_eq!(graph.node_count(), handle.size().unwrap().live_states.max(1));
        for word in short_words().iter().step_by(7) {
            let end = spelled(word).iter().try_fold(0.into(), |state, letter| {
                graph.edges(state).find(|edge| edge.weight().contains(letter).unwrap()).map(|edge| edge.target())
            });
            prop_assert_eq!(end.is_some_and(|state| graph[state].accepts(&[]).unwrap()), accepts(&table, word));
        }
    }
}

#[test]
fn samples_are_uniform() {
    let abc = Alphabet::new(&Manager::new(), 3).unwrap();
    // One word starts with a, and nine with b.
    let rest = abc.word(&[1]).unwrap().concat(abc.universe()).unwrap();
    let language = abc.word(&[0, 0, 0]).unwrap().or(&rest).unwrap();
    let mut drawn = HashMap::new();
    for word in language.samples(3, abc.tracks(), 1).unwrap().take(10_000) {
        *drawn.entry(abc.decode(&word)).or_insert(0) += 1;
    }
    assert_eq!(drawn.len(), 10);
    assert!(drawn.values().all(|times| (880..1120).contains(times)), "{drawn:?}");
}

#[test]
fn complement_and_counts_stay_within_an_alphabet() {
    for size in 1..=9u32 {
        let alphabet = Alphabet::new(&Manager::new(), size).unwrap();
        let zeros = alphabet.word(&[0]).unwrap().star().unwrap();
        let others = alphabet.complement(&zeros).unwrap();
        assert_eq!(alphabet.count_of_length(&others, 50).unwrap(), BigUint::from(size).pow(50) - 1u8);
        assert_eq!(alphabet.complement(&others).unwrap(), zeros);
        assert_eq!(alphabet.dfa(&[vec![0; size as usize]], &[0], 0).unwrap(), *alphabet.universe());
        assert_eq!(alphabet.encode(&[size]).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

#[test]
fn ignored_tracks_cost_nothing() {
    let manager = Manager::new();
    let far = manager.bit(Track::new(999)).unwrap().letters().unwrap().star().unwrap();
    assert_eq!(far.node_count().unwrap(), 3);
    assert_eq!(far.support().unwrap(), [Track::new(999)]);
    let tracks: Vec<Track> = (0..1000).map(Track::new).collect();
    assert_eq!(far.count_of_length(2, &tracks).unwrap(), BigUint::from(1u8) << 1998);
    assert!(far.count_of_length(2, &tracks[..999]).unwrap_err().message().contains("track 999"));
}

#[test]
fn drawings_share_states_and_keep_names_as_text() {
    let abc = Alphabet::new(&Manager::new(), 5).unwrap();
    let guard = abc.range(0..=2).unwrap().or(&abc.range(4..=4).unwrap()).unwrap();
    let tail = guard.letters().unwrap().star().unwrap();
    let longer = abc.word(&[3]).unwrap().concat(&tail).unwrap();
    let label = |guard: &_| abc.describe(guard, |symbol| char::from(b'a' + symbol as u8).to_string());
    let dot = to_dot(&[("say \"hi\"", &tail), ("longer", &longer)], label).unwrap();
    for part in [r#"label="say \"hi\"""#, r#"0 -> 0 [label="a-c, e"]"#, r#"1 -> 0 [label="d"]"#, "subgraph cluster_"] {
        assert_eq!(dot.matches(part).count(), 1, "{part} in {dot}");
    }
    assert_eq!(abc.range(1..=3).unwrap().describe(|track| track.to_string()).unwrap(), "!t0 & t1 | !t0 & t2");
}
