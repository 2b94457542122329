//! The trait behind every operation.

use super::{Kernel, Node, Step};
use crate::Result;

/// An automaton that is described one node at a time, and need not be minimal.
///
/// [`Kernel::apply`] explores it from a start key, and returns the canonical node. Each key is
/// expanded once, and its result stays in the computed cache for later operations.
///
/// ```
/// use shared_automata::{Adaptor, Kernel, Manager, Node, Result, Step, Track};
///
/// /// Exchanges 0 and 1 on one track.
/// #[derive(Clone, PartialEq, Eq, Hash)]
/// struct Flip(Track);
///
/// impl Adaptor for Flip {
///     type Key = Node;
///
///     fn step(&mut self, kernel: &mut Kernel, node: Node) -> Result<Step<Node>> {
///         Ok(match kernel.view(node) {
///             Step::Test { track, low, high } if track == self.0 => Step::Test { track, low: high, high: low },
///             other => other,
///         })
///     }
/// }
///
/// let manager = Manager::new();
/// let one = manager.bit(Track::new(0))?;
/// let ones = one.letters()?.star()?;
/// let flipped = manager.build(|kernel| kernel.apply(Flip(Track::new(0)), kernel.node(&ones)?))?;
/// assert_eq!(flipped, one.complement().letters()?.star()?);
/// # Ok::<(), shared_automata::Error>(())
/// ```
pub trait Adaptor {
    /// What names a node of this automaton. Finitely many must be reachable, or the budget ends the search.
    type Key: Key;

    /// The node that `key` names. It may run other operations on `kernel`.
    fn step(&mut self, kernel: &mut Kernel, key: Self::Key) -> Result<Step<Self::Key>>;

    /// The result for `key`, if it is plain without a search, as `a ∩ ∅` is.
    ///
    /// This is asked before the cache. The default knows nothing.
    #[inline]
    fn known(&mut self, kernel: &mut Kernel, key: Self::Key) -> Result<Option<Node>> {
        let _ = (kernel, key);
        Ok(None)
    }

    /// Whether the result for `key` should go through the computed cache. The default is true.
    ///
    /// A key for which it is false may be expanded several times. That pays for a test with one [`known`](Self::known)
    /// branch, where the next cached key is a few cheap steps away. Results do not depend on it.
    #[inline]
    fn is_worth_caching(&self, kernel: &Kernel, key: Self::Key) -> bool {
        let _ = (kernel, key);
        true
    }

    /// The bytes of the adaptor's own tables, which count against the memory budget.
    fn bytes(&self) -> usize {
        0
    }
}

/// A key of the computed cache: up to three words, nodes first, so that the collector can follow them.
///
/// An adaptor that needs more keeps a table of its own, uses positions in it as keys, and is
/// started with [`Kernel::run`]. This trait is sealed.
pub trait Key: Copy + sealed::Packed {}

pub(super) mod sealed {
    pub trait Packed {
        const NODE_WORDS: u32;
        fn pack(self) -> [u32; 3];
        fn unpack(words: [u32; 3]) -> Self;
    }
}

macro_rules! keys {
    ($($type:ty, $nodes:literal: $key:pat => $packed:expr, $words:pat => $unpacked:expr;)*) => {$(
        impl Key for $type {}

        impl sealed::Packed for $type {
            const NODE_WORDS: u32 = $nodes;

            #[inline]
            fn pack(self) -> [u32; 3] {
                let $key = self;
                $packed
            }

            #[inline]
            fn unpack($words: [u32; 3]) -> Self {
                $unpacked
            }
        }
    )*};
}

fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

keys! {
    Node, 1: a => [a.0, 0, 0], [a, _, _] => Node(a);
    [Node; 2], 2: [a, b] => [a.0, b.0, 0], [a, b, _] => [Node(a), Node(b)];
    [Node; 3], 3: [a, b, c] => [a.0, b.0, c.0], [a, b, c] => [Node(a), Node(b), Node(c)];
    ([Node; 2], u32), 2: ([a, b], c) => [a.0, b.0, c], [a, b, c] => ([Node(a), Node(b)], c);
    (Node, u32), 1: (a, b) => [a.0, b, 0], [a, b, _] => (Node(a), b);
    (Node, u32, u32), 1: (a, b, c) => [a.0, b, c], [a, b, c] => (Node(a), b, c);
    (Node, u64), 1: (a, b) => [a.0, b as u32, (b >> 32) as u32], [a, b, c] => (Node(a), join(b, c));
    u32, 0: a => [a, 0, 0], [a, _, _] => a;
    u64, 0: a => [a as u32, (a >> 32) as u32, 0], [a, b, _] => join(a, b);
    (u32, u32), 0: (a, b) => [a, b, 0], [a, b, _] => (a, b);
    (u32, u32, u32), 0: (a, b, c) => [a, b, c], [a, b, c] => (a, b, c);
    (u32, u64), 0: (a, b) => [a, b as u32, (b >> 32) as u32], [a, b, c] => (a, join(b, c));
    (u32, i64), 0: (a, b) => [a, b as u32, (b >> 32) as u32], [a, b, c] => (a, join(b, c) as i64);
}
