//! Cases for NFA files, protocols and regular expressions.

use shared_automata::nfa::{Algebra, Algorithm, Files, Format, Named};
use shared_automata::regex::{Options, Pattern};
use shared_automata::regular::{Protocol, Verdict};
use shared_automata::{Result, Source};

use crate::engine::with_manager;
use crate::source;

pub fn nfa(input: &[u8]) -> Result<()> {
    let original = source(input)?;
    with_manager(|manager| {
        let text = match Files::read(manager, [&original])? {
            Files::Explicit(files) if input.len().is_multiple_of(2) => files[0].write(Format::Timbuk)?,
            Files::Explicit(files) => files[0].write(Format::Mata)?,
            Files::Bits(files) => files[0].write(Format::Mata)?,
        };
        let both = Files::read(manager, [&original, &Source::new("written", text)]);
        match both.inspect_err(|error| assert!(error.limit().is_some(), "a written automaton is refused: {error}"))? {
            Files::Explicit(files) => compare(&files),
            Files::Bits(files) => compare(&files),
        }
    })
}

fn compare<A: Algebra>(files: &[Named<A>]) -> Result<()> {
    let (original, written) = (files[0].nfa(), files[1].nfa());
    assert!(original.distinguishing_word(written)?.is_none(), "writing changes a language");
    assert!(original.distinguishing_word(&original.minimize()?)?.is_none(), "minimising changes a language");
    let first = original.bisimulation(Algorithm::ALL[0])?;
    for &algorithm in &Algorithm::ALL[1..] {
        assert_eq!(original.bisimulation(algorithm)?.blocks(), first.blocks(), "the bisimulations disagree");
    }
    assert!(original.distinguishing_word(&original.quotient(&first)?)?.is_none(), "a quotient changes a language");
    Ok(())
}

pub fn protocol(input: &[u8]) -> Result<()> {
    let source = source(input)?;
    with_manager(|manager| {
        let protocol = Protocol::read(manager, &source)?;
        if let Verdict::Safe(_) = protocol.check()? {
            let mut reached = protocol.initial().clone();
            for _ in 0..3 {
                assert!(!reached.overlaps(protocol.bad())?, "a safe protocol reaches a bad configuration");
                reached = protocol.step().image(&reached)?;
            }
        }
        Ok(())
    })
}

pub fn regex(input: &[u8]) -> Result<()> {
    let source = source(input)?;
    let options = Options::default().with_search(true).with_state_limit(300);
    with_manager(|manager| {
        for (line, pattern) in Pattern::parse_lines(&source, options) {
            let (text, ours) = (source.text().split('\n').nth(line - 1).unwrap(), pattern?.compile(manager)?);
            let Ok(theirs) = regex::RegexBuilder::new(text).size_limit(1 << 16).build() else { continue };
            let edges = ours.shortest_word()?.into_iter().chain(ours.complement()?.shortest_word()?);
            for word in edges.chain(["ab", "é\r\na", "b a"].map(str::to_owned)) {
                assert_eq!(ours.accepts(&word)?, theirs.is_match(&word), "the regex crate disagrees on {word:?}");
            }
        }
        Ok(())
    })
}
