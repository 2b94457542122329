//! Recursive operations whose results live in the kernel's computed cache.
//!
//! An adaptor describes a node before its successors are known, while saturation goes on with their results. So the
//! whole computation is the step of a one-node adaptor.

use std::marker::PhantomData;

use crate::base::stack::deeper;
use crate::{Adaptor, Kernel, Key, Node, Operation, Result, Step, Track};

struct Once<K, F> {
    compute: F,
    result: Option<Node>,
    key: PhantomData<K>,
}

impl<K: Key, F: FnMut(&mut Kernel) -> Result<Node>> Adaptor for Once<K, F> {
    type Key = K;

    /// A test with equal branches is no node, so the result is that of the branches.
    #[inline]
    fn step(&mut self, kernel: &mut Kernel, key: K) -> Result<Step<K>> {
        self.result = Some(deeper(|| (self.compute)(kernel))?);
        Ok(Step::Test { track: Track::new(0), low: key, high: key })
    }

    #[inline]
    fn known(&mut self, _: &mut Kernel, _: K) -> Result<Option<Node>> {
        Ok(self.result)
    }
}

/// The cached result of `operation` on `key`, or else that of `compute`. A failure is not cached.
#[inline]
pub(super) fn memoised<K: Key>(
    kernel: &mut Kernel,
    operation: Operation,
    key: K,
    compute: impl FnMut(&mut Kernel) -> Result<Node>,
) -> Result<Node> {
    kernel.run(operation, &mut Once { compute, result: None, key: PhantomData }, key)
}
