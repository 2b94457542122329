//! The questions that can be put to a net, and the properties of a query file.

use super::ctl::Ctl;
use super::net::Place;
use super::target::Target;
use crate::{Error, Location, Result};

/// Something to find out about a net.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    /// `EF target`, which holds if the verdict on the target is `Unsafe`.
    Reachable(Target),
    /// `AG !target`, which holds if the verdict on the target is `Safe`.
    Unreachable(Target),
    /// The most tokens that these places can hold together.
    Bound(Vec<Place>),
    /// Whether the formula holds at every initial marking.
    Ctl(Ctl),
}

/// One property of a query file, of any kind.
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) id: String,
    pub(super) question: Result<Question>,
    pub(super) location: Location,
}

impl Query {
    /// The property's id, or else its number.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What the property asks, or what is not supported in it, with its position.
    pub fn question(&self) -> Result<&Question> {
        self.question.as_ref().map_err(Error::clone)
    }

    pub(super) fn into_property(self) -> Result<Property> {
        match self.question? {
            Question::Reachable(target) => Ok(Property { id: self.id, target, is_invariant: false }),
            Question::Unreachable(target) => Ok(Property { id: self.id, target, is_invariant: true }),
            _ => Err(Error::unsupported("this property is not an EF or an AG formula").at(self.location)),
        }
    }
}

/// One property of a query file: `EF body` or `AG body`.
#[derive(Clone, Debug)]
pub struct Property {
    id: String,
    target: Target,
    is_invariant: bool,
}

impl Property {
    /// The property's id, or else its number.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The body of an EF formula, or the negated body of an AG formula.
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Whether this is an AG formula, which holds if its target is not reachable. An EF formula holds if it is.
    pub fn is_invariant(&self) -> bool {
        self.is_invariant
    }
}
