//! MONA's external format for automata.

use std::fmt;
use std::sync::Arc;

use crate::base::cursor::{Comments, Cursor};
use crate::mso::formula::table::{Branch, State, Table};
use crate::mso::{Compiled, Sort};
use crate::{Automaton, Error, Manager, Result, Source, Track};

/// A listing has a column for every track up to the last, so a short file must not name a far one.
const UNLISTED_TRACKS: u32 = 1 << 16;

/// A three-valued automaton as MONA's `-xw`, `export` and `import` know it: a `.dfa` file.
///
/// `Display` writes the file.
///
/// ```
/// use shared_automata::{Manager, Source, mona::ExternalDfa};
///
/// let text = "MONA DFA\nnumber of variables: 0\nvariables:\norders:\nstates: 1\ninitial: 0\n\
///             bdd nodes: 1\nfinal: 1\nbehaviour: 0\nbdd:\n -1 0 0\nend\n";
/// let file = ExternalDfa::parse(&Source::new("all.dfa", text))?;
/// assert!(file.accepted(&Manager::new())?.is_universal());
/// assert_eq!(file.to_string(), text);
/// # Ok::<(), shared_automata::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExternalDfa {
    pub(crate) variables: Vec<(String, Sort)>,
    pub(crate) table: Arc<Table>,
}

impl ExternalDfa {
    /// Reads a file, in linear time. Its diagrams may test tracks below 2^16 for which it lists no variable.
    ///
    /// Fails, with a position, if a line is missing, an index is out of range, or a diagram is not ordered.
    pub fn parse(source: &Source) -> Result<Self> {
        let mut reader = Reader { source, cursor: Cursor::new(source, &Comments::NONE), word_at: 0 };
        reader.expect("MONA DFA number of variables:")?;
        let count = reader.count()?;
        reader.expect("variables:")?;
        let names = reader.repeat(count, |reader| reader.word().map(str::to_owned))?;
        reader.expect("orders:")?;
        let sorts = reader.repeat(count, |reader| {
            Ok([Sort::Boolean, Sort::Position, Sort::Set][reader.index(3, "an order")? as usize])
        })?;
        reader.expect("states:")?;
        let states = reader.count()?;
        reader.expect("initial:")?;
        let initial = reader.index(states, "a state")?;
        reader.expect("bdd nodes:")?;
        let nodes = reader.count()?;
        reader.expect("final:")?;
        let statuses = reader.repeat(states, |reader| match reader.word()? {
            "1" => Ok(Some(true)),
            "-1" => Ok(Some(false)),
            "0" => Ok(None),
            _ => Err(reader.unexpected("1, -1 or 0")),
        })?;
        reader.expect("behaviour:")?;
        let roots = reader.repeat(states, |reader| reader.index(nodes, "a node"))?;
        reader.expect("bdd:")?;
        let branches = reader.branches(nodes, states, count.clamp(UNLISTED_TRACKS, Track::LIMIT))?;
        reader.expect("end")?;
        if reader.word().is_ok() {
            return Err(reader.unexpected("the end of the file"));
        }
        let states = statuses.into_iter().zip(roots).map(|(status, root)| State { status, root }).collect();
        Ok(Self {
            variables: names.into_iter().zip(sorts).collect(),
            table: Arc::new(Table { initial, states, branches }),
        })
    }

    /// The minimal automaton of a formula, with a don't-care initial state that nothing leads back to.
    ///
    /// States are numbered breadth first, 0 before 1. Costs the product of the accepted and the rejected words.
    pub fn three_valued(compiled: &Compiled) -> Result<Self> {
        Ok(Self::over(compiled, Table::of(&compiled.accepted()?, &compiled.defined()?, None)?))
    }

    /// As [`three_valued`](Self::three_valued), with rejection in place of don't-care: MONA's `-u`.
    pub fn two_valued(compiled: &Compiled) -> Result<Self> {
        let accepted = compiled.accepted()?;
        Ok(Self::over(compiled, Table::of(&accepted, &accepted.manager().universal(), Some(false))?))
    }

    fn over(compiled: &Compiled, table: Table) -> Self {
        Self {
            variables: compiled.variables().map(|(name, sort)| (name.to_owned(), sort)).collect(),
            table: Arc::new(table),
        }
    }

    /// The names and sorts of the variables. The i-th is on track i.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&str, Sort)> {
        self.variables.iter().map(|(name, sort)| (name.as_str(), *sort))
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.table.states.len()
    }

    /// The number of nodes in the transition diagrams, leaves included.
    pub fn node_count(&self) -> usize {
        self.table.branches.len()
    }

    /// The words that lead to an accepting state. Costs one minimisation, and can fail on the budget.
    pub fn accepted(&self, manager: &Manager) -> Result<Automaton> {
        self.table.language(manager, |status| status == Some(true))
    }

    /// The words that lead to a rejecting state, as opposed to a don't-care state.
    pub fn rejected(&self, manager: &Manager) -> Result<Automaton> {
        self.table.language(manager, |status| status == Some(false))
    }
}

impl fmt::Display for ExternalDfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn line<T: fmt::Display>(
            f: &mut fmt::Formatter<'_>,
            label: &str,
            items: impl IntoIterator<Item = T>,
        ) -> fmt::Result {
            f.write_str(label)?;
            items.into_iter().try_for_each(|item| write!(f, " {item}"))?;
            writeln!(f)
        }
        let Table { initial, states, branches } = &*self.table;
        line(f, "MONA DFA\nnumber of variables:", [self.variables.len()])?;
        line(f, "variables:", self.variables().map(|(name, _)| name))?;
        line(f, "orders:", self.variables().map(|(_, sort)| sort as u8))?;
        writeln!(f, "states: {}\ninitial: {initial}\nbdd nodes: {}", states.len(), branches.len())?;
        line(f, "final:", states.iter().map(|state| state.status.map_or(0, |accepts| if accepts { 1 } else { -1 })))?;
        line(f, "behaviour:", states.iter().map(|state| state.root))?;
        writeln!(f, "bdd:")?;
        for branch in branches {
            match branch {
                Branch::Leaf { state } => writeln!(f, " -1 {state} 0")?,
                Branch::Test { track, low, high } => writeln!(f, " {track} {low} {high}")?,
            }
        }
        writeln!(f, "end")
    }
}

/// Reads words between white space.
struct Reader<'a> {
    source: &'a Source,
    cursor: Cursor<'a>,
    word_at: usize,
}

impl<'a> Reader<'a> {
    fn word(&mut self) -> Result<&'a str> {
        self.word_at = self.cursor.here();
        match self.cursor.take_while(|c| !c.is_whitespace()) {
            "" => Err(self.cursor.error("the automaton is cut short")),
            word => Ok(word),
        }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let found: String = self.source.text()[self.word_at..self.cursor.offset()].chars().take(40).collect();
        self.source.error(self.word_at, format!("expected {wanted}, found `{found}`"))
    }

    fn expect(&mut self, words: &str) -> Result<()> {
        words.split(' ').try_for_each(|word| match self.word()? {
            found if found == word => Ok(()),
            "GTA" => Err(self.source.unsupported(self.word_at, "tree automata are not supported")),
            _ => Err(self.unexpected(&format!("`{word}`"))),
        })
    }

    fn count(&mut self) -> Result<u32> {
        self.word()?.parse().map_err(|_| self.unexpected("a count"))
    }

    fn index(&mut self, count: u32, what: &str) -> Result<u32> {
        self.word()?
            .parse()
            .ok()
            .filter(|&index| index < count)
            .ok_or_else(|| self.unexpected(&format!("{what} below {count}")))
    }

    fn repeat<T>(&mut self, count: u32, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }

    fn branches(&mut self, nodes: u32, states: u32, tracks: u32) -> Result<Vec<Branch>> {
        let mut offsets = Vec::new();
        let branches = self.repeat(nodes, |reader| {
            let label = reader.word()?;
            offsets.push(reader.word_at);
            if label == "-1" {
                let state = reader.index(states, "a state")?;
                return reader.count().map(|_| Branch::Leaf { state });
            }
            let track = label.parse().ok().filter(|&track| track < tracks);
            let track = track.ok_or_else(|| reader.unexpected(&format!("a track below {tracks}, or -1")))?;
            Ok(Branch::Test { track, low: reader.index(nodes, "a node")?, high: reader.index(nodes, "a node")? })
        })?;
        let track_of = |node: u32| match branches[node as usize] {
            Branch::Test { track, .. } => track,
            Branch::Leaf { .. } => u32::MAX,
        };
        for (branch, offset) in branches.iter().zip(offsets) {
            if matches!(*branch, Branch::Test { track, low, high } if track_of(low).min(track_of(high)) <= track) {
                return Err(self.source.error(offset, "a branch of this node tests the same or an earlier track"));
            }
        }
        Ok(branches)
    }
}
