//! Draws two automata that share components. Pipe the output to `dot -Tsvg`.

use shared_automata::{Alphabet, Manager, Result, to_dot};

fn main() -> Result<()> {
    let alphabet = Alphabet::new(&Manager::new(), 3)?;
    let word = |text: &str| alphabet.word(&text.bytes().map(|byte| u32::from(byte - b'a')).collect::<Vec<_>>());

    // Both end in `(bc)*a+`, spelt differently, and that part is stored once.
    let first = word("aa")?.star()?.concat(&word("c")?)?.concat(&word("bc")?.star()?)?;
    let first = first.concat(&word("a")?)?.concat(&word("a")?.star()?)?;
    let second = word("b")?.concat(&word("cb")?.star()?)?.concat(&word("c")?)?;
    let second = second.concat(&word("a")?.star()?)?.concat(&word("a")?)?;
    assert_eq!(first.left_quotient(&word("c")?)?, second.left_quotient(&word("bc")?)?);

    let name = |symbol: u32| char::from(b'a' + symbol as u8).to_string();
    print!(
        "{}",
        to_dot(&[("(aa)*c(bc)*aa*", &first), ("b(cb)*ca*a", &second)], |guard| alphabet.describe(guard, name))?
    );
    Ok(())
}
