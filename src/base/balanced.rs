//! Folding a list as a balanced tree.

use super::error::Result;

/// Combines neighbours, and then neighbouring results, so that no operand is read more than log n times.
pub(crate) fn fold_balanced<T: Clone>(
    mut parts: Vec<T>,
    mut combine: impl FnMut(&T, &T) -> Result<T>,
) -> Result<Option<T>> {
    while parts.len() > 1 {
        for at in (0..parts.len()).step_by(2) {
            parts[at / 2] = match parts.get(at + 1) {
                Some(right) => combine(&parts[at], right)?,
                None => parts[at].clone(),
            };
        }
        parts.truncate(parts.len().div_ceil(2));
    }
    Ok(parts.pop())
}
