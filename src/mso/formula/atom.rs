//! Atomic formulas, and how a word spells their variables.
//!
//! The first letter of a word carries the Booleans, and each later letter is a position. A set's track
//! has a 1 at each member. Inside the compiler, a position is the *first 0* on its track, or the end of
//! the word if there is none. So every word spells an assignment, appending zeros changes nothing, and
//! no automaton has to remember which variables it has seen. Results are turned into MONA's spelling,
//! the first 1, at the very end.

/// A relation over positions `x` and `y`, or sets `X` and `Y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Boolean,
    /// `x + k in Y`.
    In(u32),
    /// `n in X`.
    Has(u32),
    /// `x + k <= y`, for `k` above 0.
    Gap(u32),
    /// `x + k = y`.
    Offset(u32),
    /// `x = n`.
    Is(u32),
    /// `x <= n`.
    AtMost(u32),
    Subset,
    SameSet,
    /// The word shows the variable's value. Only a position can fail to.
    Mention,
    /// The track is 1 at every position of the word.
    Everywhere,
    /// `x` is the last position of the word.
    Last,
}
