//! Relations as formulas.

use std::fmt;

use super::literal::connect;
use crate::Result;
use crate::presburger::sets::pairs::{Pairs, Places};
use crate::presburger::{Formula, Relation, Set, Space, Symbol, Term};

impl Relation {
    /// A formula without quantifiers from which [`Space::relation`] gives this relation again. See [`Set::to_formula`].
    ///
    /// Also fails if a changed variable's name with a prime is the name of another.
    pub fn to_formula(&self) -> Result<Formula> {
        let formula = self.named_pairs()?.to_formula()?;
        let (mentioned, names) = (formula.free_symbols(), self.space().names());
        let primed = self.changed().iter().map(|it| Symbol::from(format!("{}'", names[it.index()])));
        let free = primed.filter(|symbol| !mentioned.contains(symbol)).map(Term::variable);
        Ok(connect(true, [formula].into_iter().chain(free.map(|term| term.equals(&term)))))
    }

    /// The pairs, with `x'` before `x` so that it comes first in an atom, and without the variables that nothing reads.
    fn named_pairs(&self) -> Result<Set> {
        let (space, pairs) = (self.space(), Pairs::new(self)?);
        let names = space.variables().zip(space.names()).flat_map(|(variable, name)| {
            let is_changed = self.changed().binary_search(&variable).is_ok();
            // No variable has this name, which stands in a place that the set ignores.
            [if is_changed { format!("{name}'") } else { format!("\0{name}") }, name.clone()]
        });
        let places = self.changed().iter().map(|&variable| Places::of(variable));
        let swapped = pairs.set.rename(places.flat_map(|it| [(it.before, it.after), (it.after, it.before)]))?;
        Ok(Space::new(space.manager(), space.domain(), names)?.wrap(swapped.automaton().clone()))
    }
}

/// A formula, as in `Relation(x' = x + 1)`, if a bounded search finds one.
impl fmt::Debug for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let formula = self.automaton().describe_copy(|copy| {
            let space = Space::new(copy.manager(), self.space().domain(), self.space().names())?;
            Ok(format!("{:#}", Self::new(&space, copy, self.changed().to_vec())?.to_formula()?))
        });
        write!(f, "Relation({})", formula.unwrap_or_else(|| format!("{:?}", self.automaton())))
    }
}
