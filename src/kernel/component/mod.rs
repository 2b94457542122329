//! Finishes one cyclic component in the paper's three steps: bind, homomorphism check, minimise.

mod draft;
mod fingerprint;
mod homomorphism;
pub(super) mod hopcroft;
mod minimise;

use super::canonicalise::Pending;
use super::store::Store;
use crate::Result;
use crate::base::meter::Meter;
use draft::Draft;
use homomorphism::Homomorphism;
use minimise::Minimiser;

/// About the scratch space and the stored form of one node of a component.
pub(super) const BYTES_PER_NODE: usize = 84;

/// Scratch space that is kept between components, so that a small one allocates nothing.
#[derive(Default)]
pub(super) struct Finisher {
    draft: Draft,
    homomorphism: Homomorphism,
    minimiser: Minimiser,
    fingerprint_mask: u64,
    pub components: u64,
    pub folds: u64,
}

impl Finisher {
    pub fn new(fingerprint_mask: u64) -> Self {
        Self { fingerprint_mask, ..Self::default() }
    }

    /// The canonical edge of each node of `pending`, which starts at position `root` of its stack.
    pub fn finish(&mut self, store: &mut Store, meter: &mut Meter, pending: &[Pending], root: u32) -> Result<&[u32]> {
        self.components += 1;
        self.draft.lay_out(store, pending, root)?;
        store.check_no_stranger()?;
        if let Some(image) = self.homomorphism.find(store, meter, &self.draft)? {
            self.folds += 1;
            return Ok(self.draft.edges(|local| image[local]));
        }
        self.draft.bind();
        let Draft { nodes, states, exits, .. } = &self.draft;
        let minimal = self.minimiser.minimise(meter, nodes, *states, exits.len(), self.fingerprint_mask)?;
        store.make_room(minimal.nodes.len())?;
        let first_node = store.component(minimal.nodes, minimal.states, exits);
        Ok(self.draft.edges(|local| (first_node + minimal.image[local]) << 1))
    }

    pub fn release_if_large(&mut self) {
        if self.draft.nodes.len() > 1 << 17 {
            self.release();
        }
    }

    /// Frees the scratch space, and all that mentions stored nodes.
    pub fn release(&mut self) {
        *self = Self { components: self.components, folds: self.folds, ..Self::new(self.fingerprint_mask) };
    }
}

/// Makes `vector` hold `len` copies of `value`.
fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}
