//! What every layer shares: errors, budgets, source text and name tables.

pub(crate) mod balanced;
pub(crate) mod budget;
pub(crate) mod cursor;
pub(crate) mod error;
pub(crate) mod file;
pub(crate) mod gzip;
pub(crate) mod limits;
pub(crate) mod names;
pub(crate) mod source;
pub(crate) mod text;

pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, FixedState>;
pub(crate) type HashSet<K> = hashbrown::HashSet<K, FixedState>;

/// `ahash` with fixed keys, so that every run does the same work in the same order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FixedState;

impl std::hash::BuildHasher for FixedState {
    type Hasher = ahash::AHasher;

    #[inline]
    fn build_hasher(&self) -> Self::Hasher {
        ahash::RandomState::with_seeds(1, 2, 3, 4).build_hasher()
    }
}
