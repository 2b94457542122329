//! The words that spell an assignment: they show every position, and end where the tied variable says.

use super::search::{Word, least_word};
use crate::mso::compiling::conjunction::{care_for, conjoin, hints, multiply, resume};
use crate::mso::compiling::effort::Effort;
use crate::mso::compiling::words::{moved, respell};
use crate::mso::formula::atom::Atom;
use crate::mso::formula::dag::Sort;
use crate::mso::formula::frame::{Frame, Tie};
use crate::{Automaton, Manager, Result, Track};

/// These conditions are kept apart, since their product has a state for each set of positions.
#[derive(Clone)]
pub(in crate::mso) struct Spelling {
    /// The track of each variable.
    tracks: Vec<Track>,
    /// For each position variable, its track and the words that show it.
    shown: Vec<(Track, Automaton)>,
    tie: Option<Automaton>,
}

/// How far earlier rounds have multiplied a conjunction, with the tracks that the variables had then.
#[derive(Default)]
pub(in crate::mso) struct Products(Option<(Vec<Automaton>, Vec<Track>)>);

impl Spelling {
    pub(in crate::mso) fn new(frame: &Frame, tracks: Vec<Track>, manager: &Manager) -> Result<Self> {
        let (mut shown, mut tie) = (Vec::new(), None);
        for (&var, &track) in frame.vars.iter().zip(&tracks) {
            let automaton = |atom: Atom| atom.automaton(manager, [track; 2], var.sort());
            match frame.tie.filter(|&(tied, _)| tied == var) {
                Some((_, Tie::AllPositions)) => tie = Some(automaton(Atom::Everywhere)?),
                Some((_, Tie::LastPosition)) => tie = Some(automaton(Atom::Last)?),
                None if var.sort() == Sort::Position && !frame.is_literal => {
                    shown.push((track, automaton(Atom::Mention)?))
                }
                None => {}
            }
        }
        Ok(Self { tracks, shown, tie })
    }

    /// The words of `language` that spell an assignment, in MONA's spelling and without the tied track.
    pub(in crate::mso) fn publish(&self, frame: &Frame, language: &Automaton) -> Result<Automaton> {
        let (manager, mut language) = (language.manager(), language.clone());
        let tied = frame.tracks().find(|&(var, _)| frame.is_tied(var));
        // The end of the word is the one position that has a 1 on every letter, which `respell` fills in.
        let is_end = matches!(frame.tie, Some((var, Tie::AllPositions)) if var.sort() == Sort::Position);
        if let (Some((_, track)), Some(tie), false) = (tied, &self.tie, is_end) {
            language = language.and(tie)?.exists(&[track])?;
        }
        if !language.is_empty() {
            let shown = self.shown.iter().map(|(_, shown)| shown.clone()).collect();
            language = language.and(&Effort::unlimited(manager, |effort| conjoin(shown, effort))?)?;
        }
        let positions = frame.tracks().filter(|(var, _)| var.sort() == Sort::Position).map(|(_, track)| track);
        let language = respell(&language, &positions.collect::<Vec<_>>(), tied.map(|(_, track)| track))?;
        manager.build(|kernel| kernel.state(false, kernel.diagram(kernel.node(&language)?)))
    }

    /// A least word of all `parts` that spells an assignment, if it has fewer than `below` letters.
    /// In the word, the i-th variable is on track i.
    pub(in crate::mso) fn least_word(
        &self,
        manager: &Manager,
        parts: &[Automaton],
        below: usize,
    ) -> Result<Option<Word>> {
        let parts: Vec<Automaton> = parts.iter().chain(&self.tie).cloned().collect();
        let shown: Vec<Automaton> = self.shown.iter().map(|(_, shown)| shown.clone()).collect();
        let Some(mut word) = least_word(manager, &parts, &shown, below)? else { return Ok(None) };
        let mut declared = self.tracks.clone();
        for (rank, track) in (0..).zip(&self.tracks) {
            declared[track.index() as usize] = Track::new(rank);
        }
        for (track, _) in word.iter_mut().flatten() {
            *track = declared[track.index() as usize];
        }
        Ok(Some(word))
    }

    /// [`least_word`](Self::least_word), or `None` if that takes more than `effort`.
    ///
    /// A search is quick if there is a word, and products are quick if there is none, so they take turns.
    pub(in crate::mso) fn try_least_word(
        &self,
        parts: &[Automaton],
        products: &mut Products,
        below: usize,
        effort: Effort,
    ) -> Result<Option<Option<Word>>> {
        let search = |spelling: &Self, factors: &[Automaton]| {
            let effort = if factors.len() > 1 { effort.brief() } else { effort };
            effort.attempt(|| spelling.least_word(effort.manager, factors, below))
        };
        let light = multiply(parts.to_vec(), effort.light())?;
        let sharpened = if effort.is_serious() { &self.within(parts, effort)? } else { self };
        if let Some(found) = search(sharpened, &light)? {
            return Ok(Some(found));
        }
        let factors = match products.0.take() {
            Some((factors, tracks)) => {
                let factors = factors.iter().map(|factor| moved(factor, &tracks, &self.tracks));
                resume(factors.collect::<Result<_>>()?, effort)?
            }
            None => multiply(parts.to_vec(), effort)?,
        };
        let (factors, _) = products.0.insert((factors, self.tracks.clone()));
        if factors.len() > 1 { Ok(None) } else { search(sharpened, factors) }
    }

    /// Whether the `parts` that are not `common` plainly have no word of fewer than `below` letters.
    /// Unlike a full search, this does not grow with the number of variables.
    pub(in crate::mso) fn rules_out(
        &self,
        parts: &[Automaton],
        common: &[Automaton],
        below: usize,
        effort: Effort,
    ) -> Result<bool> {
        let own: Vec<Automaton> =
            parts.iter().filter(|part| !common.contains(part)).chain(&self.tie).cloned().collect();
        Ok(effort.light().attempt(|| least_word(effort.manager, &own, &[], below))? == Some(None))
    }

    /// The same for the words of `parts`, with what those say about each position. That sharpens a search's estimates.
    fn within(&self, parts: &[Automaton], effort: Effort) -> Result<Self> {
        let mut spelling = self.clone();
        let hints = if self.shown.is_empty() { Vec::new() } else { hints(parts.iter())? };
        for (track, shown) in &mut spelling.shown {
            if let Some(values) = care_for(&hints, &[*track], effort.light())? {
                *shown = shown.and(&values)?;
            }
        }
        Ok(spelling)
    }
}
