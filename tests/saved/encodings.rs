//! Typed access, examples, and matching encodings by name.

use shared_automata::presburger::Space;
use shared_automata::regex::Regex;
use shared_automata::saved::{Encoding, Entry, Forest};
use shared_automata::{Alphabet, Manager, Result, Track};

use crate::{VERSION_1, mso, names};

#[test]
fn entries_come_back_as_what_they_were() -> Result<()> {
    let manager = Manager::new();
    let forest = Forest::from_bytes(&manager, VERSION_1)?;
    let negative = Space::integers(&manager, ["n"])?.parse("exists k: k > 0 & n = 1 - 3k")?;
    assert_eq!(forest.get("négatif")?.to_set()?, negative);
    assert_eq!(forest.get("text\n\"\0")?.to_regex()?, Regex::new(&manager, "[a-zé]+|[a-zé]+\\.[^a]")?);
    let symbols = forest.get("symbols")?;
    assert!(symbols.automaton().accepts(&symbols.alphabet()?.encode(&[2, 0, 2, 0])?)?);
    assert_eq!(symbols.encoding().names(), ["赤", "", "go"]);
    assert_eq!(symbols.to_set().unwrap_err().message(), "the automaton is over named symbols, not over numbers");
    assert!(symbols.to_regex().is_err() && forest.get("sum")?.alphabet().is_err());
    Ok(())
}

#[test]
fn examples_use_the_names() -> Result<()> {
    let manager = Manager::new();
    let mut forest = Forest::from_bytes(&manager, VERSION_1)?;
    forest.insert("point", &Space::integers(&manager, ["x'", "a b"])?.singleton(&[-3, 4])?)?;
    let letter = manager.bit(Track::new(1))?.letters()?;
    forest.insert("letters", Entry::new(Encoding::Bits(names(&["a", "b"])), &letter.concat(&letter)?)?)?;
    for (name, example) in [
        ("point", Some("x' = -3, \"a b\" = 4")),
        ("letters", Some("{b} {b}")),
        ("mso", Some("b = true, x = 2, X = {2}")),
        ("text\n\"\0", Some("\"a\"")),
        ("symbols", Some("(the empty word)")),
        ("none", None),
    ] {
        assert_eq!(forest.get(name)?.example()?.as_deref(), example);
    }
    Ok(())
}

fn same(a: &Entry, b: &Entry) -> Result<bool> {
    Entry::align([a, b]).map(|aligned| aligned[0] == aligned[1])
}

#[test]
fn variables_are_matched_by_name() -> Result<()> {
    let manager = Manager::new();
    let less = |names: &[&str]| Ok(Entry::from(&Space::integers(&manager, names)?.parse("x < y")?));
    assert!(same(&less(&["x", "y"])?, &less(&["y", "z", "x"])?)?);
    let greater = Space::integers(&manager, ["y", "x"])?.parse("y < x")?;
    assert!(!same(&less(&["x", "y"])?, &(&greater).into())?);
    let naturals = Space::naturals(&manager, ["x", "y"])?.universal();
    assert!(same(&less(&["x", "y"])?, &(&naturals).into()).unwrap_err().message().contains("over naturals"));

    let member = mso(&manager, "var1 x; var2 X; x in X;")?;
    assert!(same(&member, &mso(&manager, "var2 Y, X; var1 x; {x} sub X;")?)?);
    assert!(same(&member, &mso(&manager, "var1 x, y; var2 X; x in X;")?).is_err());
    assert!(same(&member, &mso(&manager, "var2 x, X; x sub X;")?).is_err());
    Ok(())
}

#[test]
fn symbols_are_matched_by_name() -> Result<()> {
    let (manager, mut rng) = (Manager::new(), fastrand::Rng::with_seed(1));
    for _ in 0..100 {
        let word = Vec::from_iter((0..rng.usize(1..5)).map(|_| rng.char('a'..='c').to_string()));
        let mut spelt = |word: &[String]| {
            let mut symbols = [word, &names(&["v", "w", "x", "y", "z"])[..rng.usize(..6)]].concat();
            symbols.sort();
            symbols.dedup();
            rng.shuffle(&mut symbols);
            let codes =
                Vec::from_iter(word.iter().map(|name| symbols.iter().position(|it| it == name).unwrap() as u32));
            let language = Alphabet::new(&manager, symbols.len() as u32)?.word(&codes)?.star()?;
            Entry::new(Encoding::Symbols(symbols), &language)
        };
        assert!(same(&spelt(&word)?, &spelt(&word)?)?);
        assert!(!same(&spelt(&word)?, &spelt(&[&word[..], &word[..1]].concat())?)?);
    }
    Ok(())
}
