//! Owning handles.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::roots::Ticket;
use super::{Kernel, Manager, Node};
use crate::Result;

/// Keeps one node and its manager alive.
pub struct Root {
    manager: Manager,
    ticket: Ticket,
}

impl Root {
    pub(super) fn manager(&self) -> &Manager {
        &self.manager
    }

    pub(super) fn node(&self) -> Node {
        self.manager.roots().node(self.ticket)
    }

    fn complement(&self) -> Self {
        let mut other = self.clone();
        other.ticket ^= 1;
        other
    }
}

impl Clone for Root {
    fn clone(&self) -> Self {
        Self { ticket: self.manager.roots().share(self.ticket), manager: self.manager.clone() }
    }
}

impl Drop for Root {
    fn drop(&mut self) {
        self.manager.roots().release(self.ticket);
    }
}

impl PartialEq for Root {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.ticket == other.ticket && self.manager == other.manager
    }
}

impl Eq for Root {}

impl Hash for Root {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ticket.hash(hasher);
    }
}

impl fmt::Debug for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", if self.ticket & 1 == 1 { "!" } else { "" }, self.ticket >> 1)
    }
}

/// An [`Automaton`] or a [`Guard`]: what [`Kernel::node`] takes. This trait is sealed.
pub trait Handle: Rooted {}

pub trait Rooted {
    fn root(&self) -> &Root;
}

/// A regular language, as an owning handle to its canonical automaton.
///
/// `==` and `Hash` take constant time. For handles of one [`Manager`], `==` means "same language".
/// Handles of different managers are never equal, and an operation on both fails with
/// [`ErrorKind::ForeignHandle`](crate::ErrorKind::ForeignHandle). A handle is cheap to clone,
/// keeps its manager alive, and is `Send` and `Sync`.
///
/// Every method that returns a `Result` can fail on the manager's [`Budget`](crate::Budget).
/// Costs are given in nodes (states and tests), without the logarithmic factor of minimisation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Automaton(Root);

/// A set of letters, as an owning handle to a BDD. It compares, clones and fails as [`Automaton`] does.
///
/// Its node is a diagram whose leaves are [`Node::ZERO`] and [`Node::ONE`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Guard(Root);

macro_rules! handles {
    ($($handle:ident holds $members:literal),*) => {$(
        impl Handle for $handle {}

        impl Rooted for $handle {
            fn root(&self) -> &Root {
                &self.0
            }
        }

        impl $handle {
            /// The manager that this handle belongs to.
            pub fn manager(&self) -> &Manager {
                &self.0.manager
            }

            #[doc = concat!("All other ", $members, ", in constant time.")]
            #[must_use]
            pub fn complement(&self) -> Self {
                Self(self.0.complement())
            }

            #[doc = concat!("Whether this holds no ", $members, ", in constant time.")]
            pub fn is_empty(&self) -> bool {
                self.0.ticket == 0
            }

            #[doc = concat!("Whether this holds all ", $members, ", in constant time.")]
            pub fn is_universal(&self) -> bool {
                self.0.ticket == 1
            }

            /// A handle for a node of the right kind, while `manager` lends out its kernel.
            pub(crate) fn hold(manager: &Manager, node: Node) -> Self {
                Self(Root { ticket: manager.roots().hold(node), manager: manager.clone() })
            }

            /// Runs a query on this handle's node.
            pub(crate) fn query<T>(&self, query: impl FnOnce(&mut Kernel, Node) -> Result<T>) -> Result<T> {
                self.manager().inspect(|kernel| query(kernel, self.0.node()))
            }

            /// Runs an operation that keeps the kind of the node.
            pub(crate) fn derive(&self, operation: impl FnOnce(&mut Kernel, Node) -> Result<Node>) -> Result<Self> {
                // Another thread may collect as soon as the kernel is returned, so the node is held before that.
                self.query(|kernel, node| Ok(Self::hold(self.manager(), operation(kernel, node)?)))
            }
        }

        impl std::ops::Not for &$handle {
            type Output = $handle;

            fn not(self) -> $handle {
                self.complement()
            }
        }
    )*};
}

handles!(Automaton holds "words", Guard holds "letters");
