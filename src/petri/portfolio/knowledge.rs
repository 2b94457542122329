//! What a checker keeps from one question to the next.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::Result;
use crate::base::meter::Meter;
use crate::petri::plain::PlainNet;
use crate::petri::saturation::Snapshot;
use crate::petri::search::{Model, Searches};
use crate::petri::structure::Lemma;
use crate::petri::subject::{Subject, UNITS_PER_STEP};
use crate::petri::target::{Part, Target};

/// After so many alternatives of a target that the state equation cannot refute, it is not asked about the others.
const MOST_FAILURES: usize = 4;

pub(in crate::petri) struct Knowledge {
    /// The semiflows, and what the state equation has added.
    lemmas: Vec<Lemma>,
    /// For each choice of hidden places.
    searches: Vec<(Vec<bool>, Searches)>,
    plain: OnceCell<Option<Arc<PlainNet>>>,
    pub(super) reachable: Option<Snapshot>,
}

impl Knowledge {
    pub fn new(subject: &Subject) -> Self {
        Self {
            lemmas: subject.structure.semiflows.clone(),
            searches: Vec::new(),
            plain: OnceCell::new(),
            reachable: None,
        }
    }

    pub(super) fn plain(&self, subject: &Subject) -> Option<Arc<PlainNet>> {
        self.plain.get_or_init(|| PlainNet::new(&subject.net, &subject.structure).map(Arc::new)).clone()
    }

    pub fn searches(&mut self, subject: &Subject, hidden: Vec<bool>) -> Result<&mut Searches> {
        let at = self.searches.iter().position(|(other, _)| *other == hidden).unwrap_or(self.searches.len());
        if at == self.searches.len() {
            let searches = Searches::new(Model::new(subject, &hidden)?)?;
            self.searches.push((hidden, searches));
        }
        Ok(&mut self.searches[at].1)
    }

    /// The target without the alternatives that a lemma excludes, and those lemmas.
    pub(super) fn without_refuted_cubes(&mut self, subject: &Subject, target: &Target) -> Result<(Target, Vec<Lemma>)> {
        let [Part::AnyCube(cubes)] = &target.parts[..] else { return Ok((target.clone(), Vec::new())) };
        let (mut open, mut used) = (Vec::new(), Vec::<Lemma>::new());
        let mut meter = Meter::fine(subject.manager.budget(), UNITS_PER_STEP);
        for cube in cubes.iter().filter(|cube| !subject.structure.rules_out(cube)) {
            meter.spend(1 + used.len())?;
            if used.iter().any(|lemma| lemma.excludes(cube)) {
                continue;
            } else if let Some(known) = self.lemmas.iter().find(|lemma| lemma.excludes(cube)) {
                used.push(known.clone());
            } else if open.len() < MOST_FAILURES
                && let Some(new) = subject.structure.refute(&subject.net, cube, &mut meter)?
            {
                self.lemmas.push(new.clone());
                used.push(new);
            } else {
                open.push(cube.clone());
            }
        }
        Ok((Target::leaf(Part::AnyCube(open)), used))
    }
}
