//! Patterns for NFAs whose letters are not characters. Each minterm stands in as one character.

use super::search::Search;
use super::{Dialect, EFFORT, Regex};
use crate::base::HashMap;
use crate::nfa::algebra::IntervalSet;
use crate::nfa::{Algebra, Bdds, BitSets, Named, Nfa};
use crate::regex::text::{self, characters};
use crate::{Error, Limit, Manager, Result};

/// The code of the first stand-in. From here on, thousands of characters are printed as themselves.
const FIRST_CODE: u32 = 0x2_0000;
const MOST_MINTERMS: usize = 1 << 15;

fn strings<A: Algebra>(
    nfa: &Nfa<A>,
    manager: &Manager,
    mut class: impl FnMut(&A::Guard) -> IntervalSet,
) -> Result<Regex> {
    nfa.map_guards(Bdds::new(manager), |guard| text::guard(manager, &class(guard)))?.to_automaton().map(Regex)
}

impl<A: Algebra> Nfa<A> {
    /// The language as a pattern whose classes are guards, each written by `spell` as one operand.
    ///
    /// This determinises on `manager`, and then works, checks and fails as [`Regex::to_pattern`] does. It also fails if
    /// the guards have more than 2^15 minterms.
    pub fn to_pattern(&self, manager: &Manager, mut spell: impl FnMut(&A::Guard) -> Result<String>) -> Result<String> {
        let (nfa, algebra) = (self.trim(), self.algebra());
        let guards = nfa.guards.as_slice();
        let Some(minterms) = algebra.minterms(guards, MOST_MINTERMS)?.filter(|all| all.len() <= MOST_MINTERMS) else {
            let message = format!("size limit reached: the guards have more than {MOST_MINTERMS} minterms");
            return Err(Error::reached(Limit::Capacity, message));
        };
        let mut codes: HashMap<&A::Guard, Vec<u32>> = guards.iter().map(|guard| (guard, Vec::new())).collect();
        for (code, (_, owners)) in (FIRST_CODE..).zip(&minterms) {
            owners.iter().for_each(|&owner| codes.entry(&guards[owner]).or_default().push(code));
        }
        let class = |guard: &A::Guard| IntervalSet::new(codes[&guard].iter().map(|&code| code..code + 1));
        let mut search = Search::new(manager, EFFORT);
        let (term, _) = strings(&nfa, manager, class)?.written(&mut search, None, Dialect::Rust)?;
        let mut classes = HashMap::default();
        for (class, codes) in search.terms.classes(term) {
            let mut parts = codes.intervals().flatten().map(|code| &minterms[(code - FIRST_CODE) as usize].0);
            classes.insert(class, spell(&parts.try_fold(algebra.none(), |union, part| algebra.or(&union, part))?)?);
        }
        Ok(search.terms.text(term, &classes))
    }
}

impl Named<BitSets> {
    /// The language as a pattern; see [`Nfa::to_pattern`].
    ///
    /// If each symbol's name is one character, this is [`Regex::to_pattern`] for the words as strings. If not, each
    /// letter is a group of names, as in `(send)(ack|nack)*`.
    pub fn to_pattern(&self, manager: &Manager) -> Result<String> {
        let names = self.letter_names();
        if let Some(letters) = names.iter().map(|name| name.parse().ok()).collect::<Option<Vec<char>>>() {
            let regex = strings(self.nfa(), manager, |guard| {
                let mut members = Vec::from_iter(guard.symbols().map(|symbol| letters[symbol as usize]));
                members.sort_unstable();
                characters(members.into_iter().map(|c| (c, c)))
            });
            return regex?.to_pattern();
        }
        self.nfa().to_pattern(manager, |guard| {
            let names = Vec::from_iter(guard.symbols().map(|symbol| regex_syntax::escape(&names[symbol as usize])));
            Ok(if names.is_empty() { r"[^\s\S]".to_owned() } else { format!("({})", names.join("|")) })
        })
    }
}

impl Named<Bdds> {
    /// The language as a pattern in which each letter is a formula, as in `[x & !y][y]*`; see [`Nfa::to_pattern`].
    pub fn to_pattern(&self) -> Result<String> {
        let name = |track: crate::Track| {
            self.letter_names().get(track.index() as usize).cloned().unwrap_or_else(|| track.to_string())
        };
        self.nfa().to_pattern(self.nfa().algebra().manager(), |guard| Ok(format!("[{}]", guard.to_formula(name)?)))
    }
}
