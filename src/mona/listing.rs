//! The forms in which MONA shows an automaton to people: `-w` and `-gw`.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::external::ExternalDfa;
use crate::mso::formula::table::Branch;

/// Each lists every path of every transition diagram, and there can be exponentially many.
impl ExternalDfa {
    /// The line `Automaton has 5 states and 8 BDD-nodes`, without a line break.
    pub fn summary(&self) -> String {
        let plural = |count: usize| if count == 1 { "" } else { "s" };
        let (states, nodes) = (self.state_count(), self.node_count());
        format!("Automaton has {states} state{} and {nodes} BDD-node{}", plural(states), plural(nodes))
    }

    /// The text of MONA's `-w`.
    pub fn listing(&self) -> impl Display {
        fmt::from_fn(|f| {
            f.write_str("DFA for formula with free variables: ")?;
            self.variables().try_for_each(|(name, _)| write!(f, "{name} "))?;
            writeln!(f, "\nInitial state: {}", self.table.initial)?;
            for (label, status) in [("Accepting", Some(true)), ("Rejecting", Some(false)), ("Don't-care", None)] {
                if status.is_some() || self.states_with(status).next().is_some() {
                    write!(f, "{label} states: ")?;
                    self.states_with(status).try_for_each(|state| write!(f, "{state} "))?;
                    writeln!(f)?;
                }
            }
            writeln!(f, "\n{}\nTransitions:", self.summary())?;
            self.each_state(|state, paths| {
                paths.each(|guard, target| writeln!(f, "State {state}: {guard} -> state {target}"))
            })
        })
    }

    /// The text of MONA's `-gw`, in Graphviz's language.
    pub fn graphviz(&self) -> impl Display {
        fmt::from_fn(|f| {
            f.write_str("digraph MONA_DFA {\n rankdir = LR;\n center = true;\n size = \"7.5,10.5\";\n")?;
            f.write_str(" edge [fontname = Courier];\n node [height = .5, width = .5];\n")?;
            for (shape, status) in [("doublecircle", Some(true)), ("circle", Some(false)), ("box", None)] {
                write!(f, " node [shape = {shape}];")?;
                self.states_with(status).try_for_each(|state| write!(f, " {state};"))?;
                writeln!(f)?;
            }
            writeln!(f, " init [shape = plaintext, label = \"\"];\n init -> {};", self.table.initial)?;
            self.each_state(|state, paths| {
                let mut edges: BTreeMap<u32, Vec<String>> = BTreeMap::new();
                paths.each(|guard, target| {
                    edges.entry(target).or_default().push(guard.to_owned());
                    Ok(())
                })?;
                edges.iter().try_for_each(|(target, guards)| write_edge(f, state, *target, guards))
            })?;
            writeln!(f, "}}")
        })
    }

    fn states_with(&self, status: Option<bool>) -> impl Iterator<Item = usize> {
        self.table.states.iter().enumerate().filter(move |(_, state)| state.status == status).map(|(number, _)| number)
    }

    fn each_state(&self, mut visit: impl FnMut(usize, Paths) -> fmt::Result) -> fmt::Result {
        let width = self.variables.len().max(self.table.track_count());
        let paths = |root| Paths { branches: &self.table.branches, root, width };
        self.table.states.iter().enumerate().try_for_each(|(number, state)| visit(number, paths(state.root)))
    }
}

/// The guards stand side by side as columns, with a row for each variable.
fn write_edge(f: &mut Formatter<'_>, from: usize, to: u32, guards: &[String]) -> fmt::Result {
    let width = guards[0].len();
    let row = |track: usize| {
        let bits: Vec<&str> = guards.iter().map(|guard| &guard[track..=track]).collect();
        bits.join(if track + 1 == width { "," } else { " " })
    };
    writeln!(f, " {from} -> {to} [label=\"{}\"];", (0..width).map(row).collect::<Vec<_>>().join("\\n"))
}

struct Paths<'a> {
    branches: &'a [Branch],
    root: u32,
    width: usize,
}

impl Paths<'_> {
    /// Visits each path, 0 before 1, with its guard such as `0X1` and its target.
    fn each(&self, mut visit: impl FnMut(&str, u32) -> fmt::Result) -> fmt::Result {
        let mut guard = String::with_capacity(self.width);
        let pad = |guard: &mut String, length: usize| guard.extend(std::iter::repeat_n('X', length - guard.len()));
        let mut pending = vec![(self.root, 0, "")];
        while let Some((branch, kept, bit)) = pending.pop() {
            guard.truncate(kept);
            guard.push_str(bit);
            match self.branches[branch as usize] {
                Branch::Leaf { state } => {
                    pad(&mut guard, self.width);
                    visit(&guard, state)?;
                }
                Branch::Test { track, low, high } => {
                    pad(&mut guard, track as usize);
                    pending.extend([(high, guard.len(), "1"), (low, guard.len(), "0")]);
                }
            }
        }
        Ok(())
    }
}
