//! Changes to an input: by token, by bracketed group, by line and by byte.

use std::ops::Range;

use fastrand::Rng;

use crate::grammar::number;

const AWKWARD: [&[u8]; 14] = [
    b"\r",
    b"\t",
    b"\n",
    b"\\",
    b"\"",
    b"\x1b",
    b"\xff",
    "é".as_bytes(),
    "\u{301}".as_bytes(),
    "\u{a0}".as_bytes(),
    "\u{2028}".as_bytes(),
    "\u{feff}".as_bytes(),
    "٣".as_bytes(),
    "𝒳".as_bytes(),
];

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || !byte.is_ascii()
}

/// The stretch around `at` whose bytes all `belong`, or else that one byte.
fn stretch(text: &[u8], at: usize, belongs: impl Fn(&u8) -> bool) -> Range<usize> {
    if !text.get(at).is_some_and(&belongs) {
        return at..text.len().min(at + 1);
    }
    let start = at - text[..at].iter().rev().take_while(|byte| belongs(byte)).count();
    start..at + text[at..].iter().take_while(|byte| belongs(byte)).count()
}

/// The next group in brackets, or XML element, from `at` on.
fn group(text: &[u8], at: usize) -> Option<Range<usize>> {
    let is_xml = text.starts_with(b"<");
    let change = |at: usize| match &text[at..] {
        [b'<', b'/' | b'!' | b'?', ..] if is_xml => -i32::from(text[at + 1] == b'/'),
        [b'/', b'>', ..] if is_xml => -1,
        [b'<', ..] if is_xml => 1,
        [b'(' | b'[' | b'{', ..] => 1,
        [b')' | b']' | b'}', ..] => -1,
        _ => 0,
    };
    let (start, mut depth) = ((at..text.len()).find(|&at| change(at) == 1)?, 0);
    let last = (start..text.len()).find(|&at| {
        depth += change(at);
        depth == 0
    })?;
    let tail = if is_xml { text[last..].iter().position(|&byte| byte == b'>')? } else { 0 };
    Some(start..last + tail + 1)
}

/// A random token, group or line.
fn piece(kind: u8, text: &[u8], rng: &mut Rng) -> Range<usize> {
    let at = rng.usize(..=text.len());
    match kind {
        0 => stretch(text, at, is_word),
        1 => group(text, at).unwrap_or(at..at),
        _ => {
            let line = stretch(text, at, |&byte| byte != b'\n');
            line.start..text.len().min(line.end + 1)
        }
    }
}

/// Makes one change to `text`, which may take a piece of `donor`.
pub fn mutate(text: &mut Vec<u8>, donor: &[u8], rng: &mut Rng) {
    let kind = rng.u8(..3);
    let (ours, theirs) = (piece(kind, text, rng), &donor[piece(kind, donor, rng)]);
    let at = rng.usize(..=text.len());
    let byte = at..text.len().min(at + 1);
    let (range, new) = match rng.u8(..16) {
        0..4 => (ours, theirs.to_vec()),
        4..6 => (ours.start..ours.start, theirs.to_vec()),
        6..8 => (ours, Vec::new()),
        8 => (ours.clone(), text[ours].repeat(rng.usize(2..20))),
        9..11 => match (at..text.len()).find(|&at| text[at].is_ascii_digit()) {
            Some(digit) => (stretch(text, digit, u8::is_ascii_digit), number(rng).into_bytes()),
            None => (byte, vec![rng.u8(..8)]),
        },
        11 => (at..at, AWKWARD[rng.usize(..AWKWARD.len())].to_vec()),
        12 => (byte, vec![rng.u8(..)]),
        13 => (byte.clone(), text[byte].iter().map(|byte| byte ^ 1 << rng.u8(..4)).collect()),
        14 => (byte, Vec::new()),
        _ => (at..text.len(), donor[rng.usize(..=donor.len())..].to_vec()),
    };
    text.splice(range, new);
}
