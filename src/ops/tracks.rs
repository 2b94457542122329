//! A set of tracks that can name an operation.

use std::sync::Arc;

use super::letter::sorted_tracks;
use crate::Track;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Tracks(Arc<[Track]>);

impl Tracks {
    pub fn new(tracks: &[Track]) -> Self {
        Self(sorted_tracks(tracks.iter().copied()).into())
    }

    #[inline]
    pub fn contains(&self, track: Track) -> bool {
        self.0.binary_search(&track).is_ok()
    }
}
