//! Equal languages are equal handles, so `==` and hashing take constant time.

use std::collections::HashMap;

use shared_automata::presburger::{Set, Space};
use shared_automata::{Manager, Result};

fn main() -> Result<()> {
    let space = Space::naturals(&Manager::new(), ["x"])?;
    let formulas = [
        "x = 0 (mod 6)",
        "exists a, b: x = 3a + 5b",
        "exists a, b: x = 2a & x = 3b",
        "x >= 8 | x = 0 | x = 3 | x = 5 | x = 6",
        "forall k, r: x = 6k + r & r < 6 => r = 0",
    ];

    // A handle is a key like any other. No two automata are ever compared state by state.
    #[expect(clippy::mutable_key_type, reason = "the manager changes, but a handle's hash and equality never do")]
    let mut first_with_meaning: HashMap<Set, &str> = HashMap::new();
    for formula in formulas {
        let first = *first_with_meaning.entry(space.parse(formula)?).or_insert(formula);
        if first != formula {
            println!("`{formula}` means `{first}`");
        }
    }
    assert_eq!(first_with_meaning.len(), 2);
    Ok(())
}
