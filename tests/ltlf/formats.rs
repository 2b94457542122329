//! Each output format, read back.

use fastrand::Rng;
use shared_automata::ltlf::{Property, Space, Trace};
use shared_automata::mona::ExternalDfa;
use shared_automata::saved::Forest;
use shared_automata::{Letter, Manager, Source};

use crate::random::{NAMES, Tree, trace, words};

fn properties() -> impl Iterator<Item = Property> {
    let (space, mut rng) = (Space::new(&Manager::new(), &NAMES[..3]).unwrap(), Rng::with_seed(5));
    (0..40).map(move |size| space.parse(&Tree::random(&mut rng, size % 8, 3, true).to_string()).unwrap())
}

/// Runs the text of an automaton. A label becomes a formula when its numbers become names.
fn hoa_accepts(hoa: &str, word: &[u8]) -> bool {
    let states = Vec::from_iter(hoa.split("State: ").skip(1));
    let follow = |state: usize, letter: &u8| {
        let mut edges = states[state].lines().filter_map(|line| line.strip_prefix('[')?.split_once("] "));
        let holds = |label: &str, step: &Trace| {
            let text = label.replace('0', "a").replace('1', "b").replace('2', "c").replace('t', "true");
            text.parse::<shared_automata::ltlf::Formula>().unwrap().holds(step)
        };
        edges.find(|(label, _)| holds(label, &trace(&[*letter]))).map(|(_, target)| target.parse().unwrap())
    };
    word.iter().try_fold(0, follow).is_some_and(|state| states[state].starts_with(&format!("{state} {{0}}")))
}

#[test]
fn hoa_has_the_same_traces() {
    for property in properties() {
        let hoa = property.to_hoa().unwrap();
        assert!(hoa.contains(&format!("States: {}\n", property.state_count().unwrap().max(1))));
        for word in words(3, 3) {
            assert_eq!(hoa_accepts(&hoa, &word), property.accepts(&trace(&word)).unwrap(), "{hoa}");
        }
    }
}

#[test]
fn a_mona_file_has_the_same_traces_after_its_first_letter() {
    for property in properties() {
        let file = ExternalDfa::parse(&Source::new("f", property.to_mona().unwrap().to_string())).unwrap();
        let accepted = file.accepted(property.space().manager()).unwrap();
        assert_eq!(&accepted.after(&[Letter::from_bits(5)]).unwrap(), property.automaton());
    }
    let spaced = Space::new(&Manager::new(), ["a b"]).unwrap().parse("\"a b\"").unwrap();
    assert!(spaced.to_mona().unwrap_err().message().contains("`a b`"));
}

#[test]
fn a_saved_property_loads_as_the_same_handle() {
    for property in properties() {
        let manager = property.space().manager();
        let mut forest = Forest::new(manager);
        forest.insert("p", &property).unwrap();
        let loaded = Forest::from_bytes(manager, &forest.to_bytes().unwrap()).unwrap();
        assert_eq!(loaded.get("p").unwrap().to_property().unwrap(), property);
    }
}
