//! Questions about a list of patterns, which give what they have decided when a limit stops them.

mod overlaps;
mod rules;
mod subsumption;
mod turns;

pub use overlaps::Overlaps;
pub use rules::Rule;
pub use turns::PatternList;
