//! Nets whose rules only test intervals and add constants, in the flat form that the fast engines use.

mod circuit;
mod conditions;
mod draft;
mod equations;
mod net;
mod reduce;
mod weights;

pub(super) use circuit::{Circuit, Gate, Lit};
pub(super) use conditions::Conditions;
pub(super) use equations::Residual;
pub(super) use net::{Link, MAX_NUMBER, PlainNet, UNBOUNDED};
pub(super) use reduce::Reduction;
