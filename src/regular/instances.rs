//! The instances of a protocol, one for each number of processes. Each is finite, so plain iteration ends.

use std::collections::BTreeMap;

use super::protocol::Protocol;
use crate::{Automaton, Result};

/// A breadth-first search, which an error interrupts but does not undo.
struct Instance {
    /// The configurations that each number of steps reaches first. The last is empty once the search has ended.
    layers: Vec<Automaton>,
    reached: Automaton,
}

pub(super) struct Instances {
    pub protocol: Protocol,
    by_length: BTreeMap<usize, Instance>,
    /// A way to a bad configuration, once some instance has shown one. From then on, answers mean nothing.
    pub trace: Option<Vec<Vec<u32>>>,
}

impl Instances {
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, by_length: BTreeMap::new(), trace: None }
    }

    /// The reachable configurations of one length.
    pub fn reachable(&mut self, length: usize) -> Result<&Automaton> {
        let protocol = &self.protocol;
        let instance = match self.by_length.entry(length) {
            std::collections::btree_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::btree_map::Entry::Vacant(new) => {
                let reached = protocol.initial().of_length(length)?;
                new.insert(Instance { layers: vec![reached.clone()], reached })
            }
        };
        while let Some(newest) = instance.layers.last().filter(|it| !it.is_empty() && self.trace.is_none()) {
            if newest.overlaps(protocol.bad())? {
                self.trace = Some(retrace(protocol, &instance.layers)?);
                break;
            }
            let next = protocol.step().image(newest)?.minus(&instance.reached)?;
            instance.reached = instance.reached.or(&next)?;
            instance.layers.push(next);
        }
        Ok(&instance.reached)
    }

    pub fn is_reachable(&mut self, configuration: &[u32]) -> Result<bool> {
        let word = self.protocol.alphabet().encode(configuration)?;
        self.reachable(word.len())?.accepts(&word)
    }
}

/// A way through the layers to a bad configuration in the last.
fn retrace(protocol: &Protocol, layers: &[Automaton]) -> Result<Vec<Vec<u32>>> {
    let (mut trace, mut goal) = (Vec::new(), protocol.bad().clone());
    for layer in layers.iter().rev() {
        let configuration = protocol.least(&layer.and(&goal)?)?.unwrap_or_default();
        goal = protocol.step().pre_image(&protocol.alphabet().word(&configuration)?)?;
        trace.push(configuration);
    }
    trace.reverse();
    Ok(trace)
}
