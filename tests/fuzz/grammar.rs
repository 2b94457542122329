//! Random sentences of the grammars in `grammars/`.
//!
//! Each line is `NAME = ALTERNATIVE`, in which `«NAME»` stands for a rule, `«#»` for a number and `\n` for a
//! line break. A name's first alternative must not lead back to it.

use std::collections::HashMap;

use fastrand::Rng;

/// The edges of the integer types and of the readers' limits.
const LARGE_NUMBERS: [&str; 14] = [
    "63",
    "64",
    "255",
    "65536",
    "1073741823",
    "1073741824",
    "2147483647",
    "2147483648",
    "4294967295",
    "281474976710656",
    "9223372036854775807",
    "9223372036854775808",
    "18446744073709551615",
    "340282366920938463463374607431768211456",
];

pub fn number(rng: &mut Rng) -> String {
    match rng.u8(..40) {
        0 => LARGE_NUMBERS[rng.usize(..LARGE_NUMBERS.len())].to_owned(),
        1..4 => rng.u8(..40).to_string(),
        4..8 => "0".to_owned(),
        _ => rng.u8(1..5).to_string(),
    }
}

pub struct Grammar(HashMap<&'static str, Vec<String>>);

impl Grammar {
    pub fn new(text: &'static str) -> Self {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        for (name, alternative) in text.lines().map(|line| line.split_once(" = ").unwrap()) {
            rules.entry(name).or_default().push(alternative.replace("\\n", "\n"));
        }
        Self(rules)
    }

    pub fn sentence(&self, rng: &mut Rng) -> String {
        let (mut text, depth) = (String::new(), rng.u32(2..7));
        self.expand("start", depth, rng, &mut text);
        text
    }

    fn expand(&self, name: &str, depth: u32, rng: &mut Rng, text: &mut String) {
        if name == "#" {
            return text.push_str(&number(rng));
        }
        let alternatives = &self.0[name];
        let choice = &alternatives[rng.usize(..alternatives.len())];
        let choice = if depth == 0 && choice.contains('«') { &alternatives[0] } else { choice };
        for (at, part) in choice.split(['«', '»']).enumerate() {
            if at % 2 == 0 { text.push_str(part) } else { self.expand(part, depth.saturating_sub(1), rng, text) }
        }
    }
}
