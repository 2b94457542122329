use std::collections::BTreeSet;

use shared_automata::{Alphabet, ErrorKind, Manager, Track, Transducer};

use crate::{Machine, accepts, all_words};

#[test]
fn operations_agree_with_enumeration() {
    for seed in 0..60 {
        let (mut rng, size) = (fastrand::Rng::with_seed(seed), 1 + seed as u32 % 3);
        let alphabet = Alphabet::new(&Manager::new(), size).unwrap();
        let [first, second, set] = [false, false, true].map(|copies| Machine::random(&mut rng, size, 8, copies));
        let (a, b) = (first.transducer(&alphabet), second.transducer(&alphabet));
        let language = set.transducer(&alphabet).domain().unwrap();
        let (image, pre_image, both) =
            (a.image(&language).unwrap(), a.pre_image(&language).unwrap(), a.then(&b).unwrap());
        let words = all_words(&alphabet, 3);
        for u in &words {
            assert_eq!(accepts(&alphabet, &image, u), words.iter().any(|v| set.relates(v, v) && first.relates(v, u)));
            assert_eq!(
                accepts(&alphabet, &pre_image, u),
                words.iter().any(|v| set.relates(v, v) && first.relates(u, v))
            );
            for w in words.iter().filter(|w| w.len() == u.len()) {
                assert_eq!(
                    both.relates(u, w).unwrap(),
                    words.iter().any(|v| first.relates(u, v) && second.relates(v, w))
                );
            }
        }
        assert_eq!(both.inverse().unwrap(), b.inverse().unwrap().then(&a.inverse().unwrap()).unwrap());
        assert_eq!(Transducer::identity(&alphabet).unwrap().then(&a).unwrap(), a);
        assert_eq!(Transducer::copying(&alphabet, &language).unwrap(), set.transducer(&alphabet));
        assert_eq!(a.minus(&b).unwrap().or(&a.and(&b).unwrap()).unwrap(), a);

        let short = a.pairs().map(Result::unwrap).take_while(|(input, _)| input.len() <= 3);
        let all = words.iter().flat_map(|u| words.iter().map(move |v| (u.clone(), v.clone())));
        let related = BTreeSet::from_iter(all.filter(|(u, v)| u.len() == v.len() && first.relates(u, v)));
        assert_eq!(BTreeSet::from_iter(short), related);
        let shuffled = Alphabet::named(alphabet.universe().manager(), ["x", "2", "0", "y", "1"]).unwrap();
        let moved = a.to_alphabet(&shuffled).unwrap();
        let rename = |word: &Vec<u32>| Vec::from_iter(word.iter().map(|&old| [2, 4, 1][old as usize]));
        let short = moved.pairs().map(Result::unwrap).take_while(|(input, _)| input.len() <= 3);
        assert_eq!(BTreeSet::from_iter(short), related.iter().map(|(u, v)| (rename(u), rename(v))).collect());
        assert_eq!(moved.count().unwrap(), a.count().unwrap());

        let tracks = Vec::from_iter((0..6).map(Track::new).filter(|_| rng.bool()));
        let (left, right) = (a.automaton(), b.automaton().complement());
        assert_eq!(left.and_exists(&right, &tracks).unwrap(), left.and(&right).unwrap().exists(&tracks).unwrap());
        alphabet.universe().manager().check_invariants().unwrap();
    }
}

#[test]
fn foreign_operands_are_refused() {
    let manager = Manager::new();
    let [two, three] = [2, 3].map(|size| Transducer::identity(&Alphabet::new(&manager, size).unwrap()).unwrap());
    assert_eq!(two.then(&three).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert_eq!(two.image(&Manager::new().universal()).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert!(two.image(three.alphabet().universe()).unwrap_err().message().contains("t1"));
}
