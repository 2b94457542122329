//! The manager: the owner of all nodes, and the door to the kernel.

use std::cell::{RefCell, RefMut};
use std::fmt;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::meter::Meter;
use super::roots::Roots;
use super::{Automaton, Guard, Kernel, Node};
use crate::{Budget, Error, Result};

/// Owns a forest of shared automata, its computed cache and its budget.
///
/// A clone is another reference to the same manager, and `==` says whether two are the same.
/// Managers and handles are not `Send`. Separate managers share nothing, so each thread can have its own.
/// Garbage is collected between operations, as it piles up.
///
/// # Panics
/// Inside [`build`](Self::build) and [`inspect`](Self::inspect), use the [`Kernel`] that they lend.
/// There, operations on the same manager's handles fail, and its settings and statistics panic.
#[derive(Clone)]
pub struct Manager(Rc<Shared>);

struct Shared {
    id: u64,
    kernel: RefCell<Kernel>,
    roots: RefCell<Roots>,
}

impl Manager {
    /// An empty manager without limits. Its tables start small.
    pub fn new() -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Self(Rc::new(Shared { id, kernel: RefCell::new(Kernel::new(id)), roots: RefCell::new(Roots::new()) }))
    }

    /// An empty manager under `budget`.
    pub fn with_budget(budget: Budget) -> Self {
        let manager = Self::new();
        manager.set_budget(budget);
        manager
    }

    /// Replaces the budget for all later operations.
    pub fn set_budget(&self, budget: Budget) {
        let mut kernel = self.0.kernel.borrow_mut();
        kernel.meter = Meter::new(budget, kernel.meter.steps);
    }

    /// The current budget.
    pub fn budget(&self) -> Budget {
        self.0.kernel.borrow().meter.budget.clone()
    }

    /// Runs `work` on this manager's handles, and gives `None` if it takes more than about `steps`.
    ///
    /// What it finished stays cached, so trying again with more steps repeats little.
    pub fn within_steps<T>(&self, steps: u64, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let outer = self.kernel()?.meter.tighten(steps);
        let result = work();
        self.kernel()?.meter.restore(outer, result)
    }

    /// Bounds the entries that the computed cache keeps between operations. Each takes about 28 bytes.
    ///
    /// The default is 2^17. With 0, no operation gains from an earlier one. A running operation
    /// always keeps its own entries, under the memory budget.
    pub fn set_cache_capacity(&self, entries: usize) {
        let cache = &mut self.0.kernel.borrow_mut().cache;
        cache.capacity = entries;
        cache.evict();
    }

    /// Empties the computed cache. Results do not depend on it.
    pub fn clear_cache(&self) {
        self.0.kernel.borrow_mut().cache.keep_newest(0);
    }

    /// The language with no words.
    pub fn empty(&self) -> Automaton {
        Automaton::hold(self, Node::ZERO)
    }

    /// The language of all words.
    pub fn universal(&self) -> Automaton {
        Automaton::hold(self, Node::ONE)
    }

    /// The set of no letters.
    pub fn no_letter(&self) -> Guard {
        Guard::hold(self, Node::ZERO)
    }

    /// The set of all letters.
    pub fn any_letter(&self) -> Guard {
        Guard::hold(self, Node::ONE)
    }

    /// Lends out the kernel, and returns handles for the states that `work` makes.
    ///
    /// `work` returns a [`Node`], or an array or vector of them. Fails if one is a test.
    pub fn build<O: Outcome>(&self, work: impl FnOnce(&mut Kernel) -> Result<O>) -> Result<O::Handles<Automaton>> {
        self.inspect(|kernel| {
            let outcome = work(kernel)?;
            if outcome.nodes().iter().any(|&node| kernel.track(node).is_some()) {
                return Err(Error::invalid("an automaton must start at a state, not at a test"));
            }
            Ok(outcome.hold(|node| Automaton::hold(self, node)))
        })
    }

    /// As [`build`](Self::build), for diagrams whose leaves must be [`Node::ZERO`] and [`Node::ONE`].
    ///
    /// Only the leaves of the all-low and the all-high path are checked.
    pub fn build_guard<O: Outcome>(&self, work: impl FnOnce(&mut Kernel) -> Result<O>) -> Result<O::Handles<Guard>> {
        self.inspect(|kernel| {
            let outcome = work(kernel)?;
            let ends_in_constant = |mut node: Node, high: bool| {
                while let Some(track) = kernel.track(node) {
                    let branches = kernel.branches(node, track);
                    node = if high { branches.1 } else { branches.0 };
                }
                node.is_constant()
            };
            if !outcome.nodes().iter().all(|&node| ends_in_constant(node, false) && ends_in_constant(node, true)) {
                return Err(Error::invalid("a guard's leaves must be Zero and One"));
            }
            Ok(outcome.hold(|node| Guard::hold(self, node)))
        })
    }

    /// Lends out the kernel for a query. No [`Node`] is valid after it returns.
    pub fn inspect<T>(&self, work: impl FnOnce(&mut Kernel) -> Result<T>) -> Result<T> {
        let mut kernel = self.kernel()?;
        kernel.cache.recycle_operations();
        kernel.collect_if_due(&mut self.roots());
        kernel.meter.count(1);
        kernel.check_budget(0)?;
        let result = work(&mut kernel);
        kernel.release_stacks();
        result
    }

    /// Frees now all nodes that no handle needs, in time linear in the tables.
    pub fn collect_garbage(&self) {
        if let Ok(mut kernel) = self.kernel() {
            kernel.collect(&mut self.roots(), 0);
        }
    }

    /// Checks the tables' structure, and that no two stored nodes are equivalent.
    ///
    /// Takes O(n log² n) time in all stored nodes. A fault gives [`ErrorKind::Internal`](crate::ErrorKind::Internal).
    pub fn check_invariants(&self) -> Result<()> {
        self.kernel()?.check_invariants()
    }

    /// Sizes and counters, in constant time.
    pub fn stats(&self) -> Stats {
        let kernel = self.0.kernel.borrow();
        Stats {
            nodes: kernel.store.nodes.len(),
            shared_automata: kernel.store.shared_automata.len(),
            exit_automata: kernel.store.exit_automata.len(),
            components_finished: kernel.finisher.components,
            components_folded: kernel.finisher.folds,
            cache_entries: kernel.cache.entries.len(),
            cache_hits: kernel.cache.hits,
            cache_misses: kernel.cache.misses,
            collections: kernel.collections,
            steps: kernel.meter.steps,
            bytes: kernel.bytes(),
            peak_bytes: kernel.peak_bytes.max(kernel.bytes()),
        }
    }

    fn kernel(&self) -> Result<RefMut<'_, Kernel>> {
        let busy = |_| Error::invalid("the manager is busy: inside `build` and `inspect`, use the kernel");
        let mut kernel = self.0.kernel.try_borrow_mut().map_err(busy)?;
        if !kernel.pending.is_empty() {
            // An adaptor panicked, and the panic was caught.
            kernel.abandon(0, 0);
        }
        Ok(kernel)
    }

    pub(super) fn id(&self) -> u64 {
        self.0.id
    }

    pub(super) fn roots(&self) -> RefMut<'_, Roots> {
        self.0.roots.borrow_mut()
    }
}

impl Default for Manager {
    fn default() -> Self {
        Self::new()
    }
}

impl PartialEq for Manager {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Manager {}

impl fmt::Debug for Manager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Manager({})", self.0.id)
    }
}

/// What [`Manager::build`] can turn into handles: a [`Node`], or an array or vector of them. This trait is sealed.
pub trait Outcome: Nodes {
    /// The same collection, with a handle `H` in place of each node.
    type Handles<H>;

    #[doc(hidden)]
    fn hold<H>(self, hold: impl FnMut(Node) -> H) -> Self::Handles<H>;
}

pub trait Nodes {
    fn nodes(&self) -> &[Node];
}

impl Nodes for Node {
    fn nodes(&self) -> &[Node] {
        std::slice::from_ref(self)
    }
}

impl Outcome for Node {
    type Handles<H> = H;

    fn hold<H>(self, mut hold: impl FnMut(Node) -> H) -> H {
        hold(self)
    }
}

impl<const N: usize> Nodes for [Node; N] {
    fn nodes(&self) -> &[Node] {
        self
    }
}

impl<const N: usize> Outcome for [Node; N] {
    type Handles<H> = [H; N];

    fn hold<H>(self, hold: impl FnMut(Node) -> H) -> [H; N] {
        self.map(hold)
    }
}

impl Nodes for Vec<Node> {
    fn nodes(&self) -> &[Node] {
        self
    }
}

impl Outcome for Vec<Node> {
    type Handles<H> = Vec<H>;

    fn hold<H>(self, hold: impl FnMut(Node) -> H) -> Vec<H> {
        self.into_iter().map(hold).collect()
    }
}

/// A manager's sizes and counters. `Display` gives a summary in one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Stored nodes, with the garbage that is not collected yet.
    pub nodes: usize,
    /// Entries of the shared-automaton unique table: the stored cyclic components.
    pub shared_automata: usize,
    /// Entries of the exit-automaton unique table: the distinct shapes of those components.
    pub exit_automata: usize,
    /// Cyclic components that the canonicaliser has finished.
    pub components_finished: u64,
    /// Those of them that ended at the homomorphism check.
    pub components_folded: u64,
    /// Entries in the computed cache.
    pub cache_entries: usize,
    /// Look-ups that the computed cache answered.
    pub cache_hits: u64,
    /// Look-ups that it did not answer.
    pub cache_misses: u64,
    /// Garbage collections.
    pub collections: u64,
    /// Steps of work, as [`Budget::with_steps`] counts them.
    pub steps: u64,
    /// Bytes in the tables now.
    pub bytes: usize,
    /// The most bytes seen in the tables and in scratch space.
    pub peak_bytes: usize,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lookups = self.cache_hits + self.cache_misses;
        write!(f, "{} nodes, {} components of {} shapes, ", self.nodes, self.shared_automata, self.exit_automata)?;
        write!(f, "{} of {} components folded, ", self.components_folded, self.components_finished)?;
        write!(f, "{} cache hits in {lookups} look-ups, {} collections, ", self.cache_hits, self.collections)?;
        write!(f, "{} steps, peak {:.1} MB", self.steps, self.peak_bytes as f64 / f64::from(1 << 20))
    }
}
