//! Class operations whose ranges end at the surrogates and at the last character.

use fastrand::Rng;
use shared_automata::Manager;
use shared_automata::regex::Regex;

/// Every end of a range is among these, so each stands for the characters up to the next.
const POINTS: [char; 9] =
    ['\0', 'a', '\u{d7fe}', '\u{d7ff}', '\u{e000}', '\u{e001}', '\u{fffd}', '\u{10fffe}', '\u{10ffff}'];

/// A class, and which of the points it has.
fn class(random: &mut Rng, depth: u32) -> (String, u16) {
    let (text, members) = match random.u32(..if depth == 0 { 1 } else { 6 }) {
        0 | 1 => {
            let first = random.usize(..POINTS.len());
            let last = random.usize(first..POINTS.len());
            let [low, high] = [first, last].map(|at| u32::from(POINTS[at]));
            (format!(r"\x{{{low:x}}}-\x{{{high:x}}}"), (2 << last) - (1 << first))
        }
        _ => {
            let ((left, ours), (right, theirs)) = (class(random, depth - 1), class(random, depth - 1));
            let operations = [
                ("", ours | theirs),
                ("", ours | theirs),
                ("&&", ours & theirs),
                ("--", ours & !theirs),
                ("~~", ours ^ theirs),
            ];
            let (sign, members) = operations[random.usize(..operations.len())];
            (format!("{left}{sign}{right}"), members)
        }
    };
    if random.bool() { (format!("[^{text}]"), !members) } else { (format!("[{text}]"), members) }
}

#[test]
fn class_operations_are_those_of_sets() {
    let (manager, mut random) = (Manager::new(), Rng::with_seed(11));
    for _ in 0..3000 {
        let (pattern, members) = class(&mut random, 3);
        let regex = Regex::new(&manager, &pattern).unwrap();
        for (at, point) in POINTS.iter().enumerate() {
            assert_eq!(regex.accepts(&point.to_string()).unwrap(), members >> at & 1 == 1, "{pattern} on {point:?}");
        }
    }
}

#[test]
fn a_class_and_its_negation_split_the_characters() {
    let regex = |pattern: &str, manager: &Manager| Regex::new(manager, pattern).unwrap();
    let manager = Manager::new();
    for flags in ["", "(?i)"] {
        for members in [r"\x20-\x{D7FF}\x{E000}-\x{FFFD}", r"\p{Cn}\p{Co}", r"\p{C}", r"\P{C}", r"\x{D7FF}\x{E000}"] {
            let [inside, outside] = ["", "^"].map(|sign| regex(&format!("{flags}[{sign}{members}]"), &manager));
            assert_eq!(inside.xor(&outside).unwrap(), regex("(?s).", &manager), "{members}");
        }
    }
    assert_eq!(regex(r"\P{C}", &manager), regex(r"[^\p{C}]", &manager));
}
