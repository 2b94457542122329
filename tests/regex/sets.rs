use shared_automata::regex::{Options, Pattern, Redundancy, Regex, redundancies};
use shared_automata::{BigUint, Budget, Limit, Manager, Result, Track};

const SCALAR_VALUES: u32 = 0x110000 - 0x800;

fn compiler() -> impl Fn(&str) -> Regex {
    let manager = Manager::with_budget(Budget::unlimited().with_memory(200 << 20));
    move |pattern| Regex::new(&manager, pattern).unwrap()
}

#[test]
fn operations_give_the_handles_of_their_patterns() -> Result<()> {
    let regex = compiler();
    assert_eq!(regex("(a|b)*"), regex("(a*b*)*"));
    assert_eq!(regex("[a-m]+").and(&regex("[h-z]{2}"))?, regex("[h-m][h-m]"));
    assert_eq!(regex("a").or(&regex("aa+"))?, regex("a+"));
    assert_eq!(regex("a*").minus(&regex("(aa)*"))?, regex("a(aa)*"));
    assert_eq!(regex("a|b").xor(&regex("b|c"))?, regex("[ac]"));
    assert_eq!(regex("ab").star()?.concat(&regex("é"))?.reverse()?, regex("é(ba)*"));
    assert_eq!(regex("(?i)k"), regex("[kK\u{212a}]"));
    let manager = regex("").automaton().manager().clone();
    assert_eq!(Regex::literal(&manager, "a.é*")?.or(&Regex::empty(&manager))?, regex(r"a\.é\*"));
    let search = Pattern::parse("^a|b", Options::default().with_search(true).with_ignore_case(true))?;
    assert_eq!(search.compile(&manager)?, regex("(?s)[aA].*|.*[bB].*"));
    Ok(())
}

#[test]
fn a_letter_is_a_scalar_value() -> Result<()> {
    let regex = compiler();
    assert_eq!(regex("[^a]").count()?, Some((SCALAR_VALUES - 1).into()));
    assert_eq!(regex("[^a]").of_length(1)?, regex("[^a]"));
    assert_eq!(regex("a").complement()?, regex("(?s)|[^a]|..+"));
    assert!(regex("(?s).*").complement()?.is_empty());
    let around_surrogates = regex(r"[\x{d7ff}-\x{e000}]").words().collect::<Result<Vec<_>>>()?;
    assert_eq!(around_surrogates, ["\u{d7ff}", "\u{e000}"]);
    assert_eq!(Regex::from_automaton(&regex("a").automaton().complement())?, regex("a").complement()?);
    assert!(Regex::from_automaton(&regex("").automaton().manager().bit(Track::new(21))?.letters()?).is_err());
    assert_eq!(Regex::decode(&Regex::encode("a😀"))?, "a😀");
    Ok(())
}

#[test]
fn witnesses_are_shortest_and_readable() -> Result<()> {
    let regex = compiler();
    assert_eq!(regex("a{2,}").distinguishing_word(&regex("a{1,3}"))?.as_deref(), Some("a"));
    assert_eq!(regex("..+").word_outside(&regex("[0-9]+"))?.as_deref(), Some("0A"));
    assert_eq!(regex(".*/.").common_word(&regex(".{3,}"))?.as_deref(), Some(" / "));
    assert_eq!(regex(r"\n|abc").shortest_word()?.as_deref(), Some("\n"));
    assert_eq!(regex("a+").common_word(&regex("b+"))?, None);
    Ok(())
}

#[test]
fn words_are_listed_counted_and_sampled() -> Result<()> {
    let regex = compiler();
    assert_eq!(regex("b*|aé").words().take(4).collect::<Result<Vec<_>>>()?, ["", "b", "aé", "bb"]);
    assert_eq!((regex("a*").count()?, regex("[ab]*").count_of_length(5)?), (None, 32u32.into()));
    let rare = regex("a[0-8]|bb").samples(2, 7)?.take(2000).filter(|word| word == "bb").count();
    assert!((150..250).contains(&rare), "{rare}");
    assert_eq!(regex("aa").samples(3, 7)?.next(), None);
    Ok(())
}

#[test]
fn sizes_that_people_hit_fit_in_200_mb() -> Result<()> {
    let regex = compiler();
    let states = |pattern: &str| regex(pattern).automaton().size().map(|size| size.live_states);
    assert_eq!(regex(r"\w{31}").count()?, regex(r"\w").count()?.map(|letters| letters.pow(31)));
    assert_eq!(states("(?s:.){0,10000}")?, 10_001);
    assert_eq!(states("(a?){10000}")?, 10_001);
    assert_eq!(regex("[01]{2000}").count()?, Some(BigUint::from(2u32).pow(2000)));
    let hosts: Vec<String> =
        (0..100u32).map(|host| format!(r".*\.{:x}\.example\.com/.*", host.wrapping_mul(0x9e37_79b9))).collect();
    let one_by_one = hosts.iter().try_fold(regex("[a&&b]"), |union, host| union.or(&regex(host)))?;
    assert_eq!(regex(&hosts.join("|")), one_by_one);
    Ok(())
}

#[test]
fn blow_ups_reach_a_limit_and_leave_the_manager_usable() -> Result<()> {
    let manager = Manager::new();
    for pattern in ["(0|1)*1(0|1){40}", "((a{1000}){1000}){1000}"] {
        assert_eq!(Regex::new(&manager, pattern).unwrap_err().limit(), Some(Limit::Capacity));
    }
    let within = |limit| Pattern::parse("[01]*1[01]{9}", Options::default().with_state_limit(limit))?.compile(&manager);
    assert!(within(1023).is_err() && within(1024).is_ok());
    let nfa = |pattern| Pattern::parse(pattern, Options::default())?.to_nfa(&manager);
    assert!(nfa("(0|1)*1(0|1){40}")?.is_subset(&nfa("[01]*1[01]{20}[0-9]{20}")?)?);
    Ok(())
}

#[test]
fn redundancies_match_all_pairs() -> Result<()> {
    let (regex, mut random) = (compiler(), fastrand::Rng::with_seed(3));
    let parts = ["a", "b", "a?", "[ab]", "a*", "b+", "(a|b)", "[a&&b]", ""];
    for _ in 0..40 {
        let list: Vec<Regex> =
            (0..12).map(|_| regex(&[(); 2].map(|()| parts[random.usize(..parts.len())]).concat())).collect();
        let verdicts = redundancies(&list)?;
        for (at, ours) in list.iter().enumerate() {
            let is_above = |other: &Regex| other != ours && ours.or(other).unwrap() == *other;
            let first = list.iter().position(|other| other == ours).unwrap();
            assert!(match verdicts[at] {
                Some(Redundancy::Empty) => ours.is_empty(),
                Some(Redundancy::DuplicateOf(other)) => other == first && first < at,
                Some(Redundancy::SubsumedBy(other)) => is_above(&list[other]) && verdicts[other].is_none(),
                _ => first == at && !ours.is_empty() && !list.iter().any(is_above),
            });
        }
    }
    Ok(())
}
