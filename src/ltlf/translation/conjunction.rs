//! The order in which the operands of a conjunction are multiplied.
//!
//! One product grows through all operands in the order of the text, so that each is restricted by all before it.
//! Those that restrict single letters go first: a one-hot constraint can spare exponentially many states. Each
//! operand costs a pass over the product, so neighbours that do not multiply each other's sizes are joined beforehand.

use super::measured::Measured;
use crate::{Kernel, Result};

/// Neighbours form a cluster if their product takes at most this many steps, and two for each of their nodes. More
/// makes fewer passes over the product, but lets clusters grow unrestricted. The Nim games and the counters of
/// `benches/compare.py` would show a better value.
const CLUSTER_STEPS: u64 = 256;

/// The conjunction of `restrictions`, which constrain single letters as `a -> b` and `G(a -> b)` do, and `others`.
pub(super) fn conjoin(kernel: &mut Kernel, restrictions: Vec<Measured>, others: Vec<Measured>) -> Result<Measured> {
    let mut product = Measured::ONE;
    for operands in [restrictions, others] {
        product = cluster(kernel, operands)?.try_fold(product, |product, factor| product.and(kernel, factor))?;
    }
    Ok(product)
}

/// Multiplies neighbours, round after round, as long as their products are hardly larger than they are together.
fn cluster(kernel: &mut Kernel, operands: Vec<Measured>) -> Result<impl Iterator<Item = Measured> + use<>> {
    // With each cluster, whether its product with the next one was too large.
    let mut clusters = Vec::from_iter(operands.into_iter().map(|operand| (operand, false)));
    let mut before = usize::MAX;
    while clusters.len() > 2 && clusters.len() < before {
        before = clusters.len();
        let mut rest = std::mem::take(&mut clusters).into_iter().peekable();
        while let Some((mut left, stands_apart)) = rest.next() {
            let product = match rest.peek_mut() {
                Some((right, _)) if !stands_apart => {
                    let steps = CLUSTER_STEPS + 2 * (left.size(kernel)? + right.size(kernel)?);
                    kernel.within_steps(steps, |kernel| left.and(kernel, *right))?
                }
                _ => None,
            };
            clusters.push(product.and_then(|product| Some((product, rest.next()?.1))).unwrap_or((left, true)));
        }
    }
    Ok(clusters.into_iter().map(|(cluster, _)| cluster))
}
