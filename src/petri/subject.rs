//! A net with its structure and its manager: what every engine and every proof starts from.

use std::sync::Arc;

use super::net::Net;
use super::structure::Structure;
use super::target::Target;
use crate::{Manager, Result};

/// Units of work in a step, for the loops outside the kernel. A unit is about one access to an array.
pub(super) const UNITS_PER_STEP: u64 = 16;

#[derive(Clone)]
pub(super) struct Subject {
    pub manager: Manager,
    pub net: Arc<Net>,
    pub structure: Arc<Structure>,
}

impl Subject {
    pub fn new(manager: &Manager, net: &Net) -> Result<Self> {
        let structure = Arc::new(Structure::new(net, &manager.budget())?);
        Ok(Self { manager: manager.clone(), net: Arc::new(net.clone()), structure })
    }

    pub fn nothing_hidden(&self) -> Vec<bool> {
        vec![false; self.net.initial.len()]
    }

    /// The places without a cap that nothing depends on. They often grow for ever, and cannot change the verdict.
    pub fn hidden_places(&self, target: &Target) -> Result<Vec<bool>> {
        let mut hidden: Vec<bool> = self.structure.caps.iter().map(Option::is_none).collect();
        target.places(&self.net)?.into_iter().for_each(|place| hidden[place] = false);
        for rule in self.structure.rules.iter().flatten() {
            rule.tested_places().for_each(|place| hidden[place] = false);
            for (&place, update) in &rule.updates {
                hidden[place] &= update.constant >= 0;
                update.sources.iter().filter(|&&source| source != place).for_each(|&source| hidden[source] = false);
            }
        }
        self.structure.semiflows.iter().flat_map(|flow| &flow.weights).for_each(|&(place, _)| hidden[place] = false);
        Ok(hidden)
    }
}
