use shared_automata::regex::Regex;
use shared_automata::{Alphabet, Budget, Limit, Manager};

use crate::{Word, accepts, all_words};

#[test]
fn closures_describe_a_levenshtein_automaton() {
    let (alphabet, target) = (Alphabet::new(&Manager::new(), 3).unwrap(), [0, 1, 2, 1]);
    let next_row = |row: &Vec<usize>, symbol: u32| {
        let mut next = vec![row[0] + 1];
        for (at, &wanted) in target.iter().enumerate() {
            next.push((row[at] + usize::from(wanted != symbol)).min(row[at + 1] + 1).min(next[at] + 1));
        }
        next
    };
    let step = |row: &Vec<usize>, symbol| Some(next_row(row, symbol)).filter(|next| next.iter().any(|&it| it <= 1));
    let near = alphabet.automaton(Vec::from_iter(0..=4), step, |row| row[4] <= 1).unwrap();
    let is_near = |word: &Word| {
        let common = word.iter().zip(&target).take_while(|(a, b)| a == b).count();
        [(1, 1), (0, 1), (1, 0), (0, 0)].iter().any(|&(ours, theirs)| {
            word.get(common + ours..).is_some_and(|rest| Some(rest) == target.get(common + theirs..))
        })
    };
    assert_eq!(near, alphabet.words(all_words(&alphabet, 6).into_iter().filter(is_near)).unwrap());
    assert_eq!(alphabet.to_nfa(&near).unwrap().to_automaton(&alphabet).unwrap(), near);
    assert_eq!(near.to_nfa().unwrap().to_automaton().unwrap(), near);

    alphabet.universe().manager().set_budget(Budget::unlimited().with_steps(10_000));
    assert_eq!(alphabet.automaton(0u64, |count, _| Some(count + 1), |_| true).unwrap_err().limit(), Some(Limit::Steps));
}

#[test]
fn a_list_of_words_is_their_union() {
    let (manager, mut rng) = (Manager::new(), fastrand::Rng::with_seed(15));
    for size in [1, 2, 5] {
        let alphabet = Alphabet::new(&manager, size).unwrap();
        for count in [0, 1, 2, 40] {
            let words: Vec<Word> = (0..count).map(|_| (0..rng.usize(..5)).map(|_| rng.u32(..size)).collect()).collect();
            let (language, parts) =
                (alphabet.words(&words).unwrap(), words.iter().map(|it| alphabet.word(it).unwrap()));
            assert_eq!(language, manager.union_all(&Vec::from_iter(parts)).unwrap());
            assert!(all_words(&alphabet, 4).iter().all(|it| accepts(&alphabet, &language, it) == words.contains(it)));
        }
        assert!(alphabet.words([[size]]).is_err());
    }
    assert_eq!(Regex::literals(&manager, ["a.", "é", ""]).unwrap(), Regex::new(&manager, r"a\.|é|").unwrap());
}

#[test]
fn long_concatenations_and_lists_take_linear_work() {
    let (manager, mut rng) = (Manager::new(), fastrand::Rng::with_seed(15));
    let alphabet = Alphabet::new(&manager, 4).unwrap();
    let word: Word = (0..4000).map(|_| rng.u32(..4)).collect();
    let letters = Vec::from_iter(word.iter().map(|&symbol| alphabet.word(&[symbol]).unwrap()));
    let joined = manager.within_steps(100 * 4000, || manager.concat_all(&letters)).unwrap();
    assert_eq!(joined, Some(alphabet.word(&word).unwrap()));
    assert!(manager.within_steps(10 * 4000 * 20, || alphabet.words(word.windows(20))).unwrap().is_some());
}

#[test]
fn symbols_have_names() {
    let alphabet = Alphabet::named(&Manager::new(), ["open", "read", "close"]).unwrap();
    let word = alphabet.parse(" open  close ").unwrap();
    assert_eq!((alphabet.spell(&word), word), ("open close".to_owned(), vec![0, 2]));
    assert!(alphabet.parse("clos").unwrap_err().message().contains("did you mean `close`"));
    assert!(alphabet.to_dot("all", alphabet.universe()).unwrap().contains("open, read, close"));
    assert!(Alphabet::named(&Manager::new(), ["a", "a"]).is_err());
}
