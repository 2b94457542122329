//! What a formula gives: verdicts with their examples, and automata.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::question::Examples;
use super::search::Word;
use crate::mso::formula::dag::{Sort, Var};
use crate::mso::formula::frame::Frame;
use crate::{Automaton, Result, Track};

/// The free variables of a logic, as they were when a question was asked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    pub frame: Frame,
    pub names: Vec<String>,
    /// Tells logics apart. It is compared by address.
    pub identity: Arc<()>,
}

impl Signature {
    /// The variables that answers show: all but the one that is tied to the length.
    fn columns(&self) -> impl Iterator<Item = (&str, Var, Track)> {
        let all = self.names.iter().zip(self.frame.tracks()).map(|(name, (var, track))| (name.as_str(), var, track));
        all.filter(|&(_, var, _)| !self.frame.is_tied(var))
    }

    fn model(&self, word: &Word) -> Model {
        let mut rows = vec![vec![None; word.len()]; self.names.len()];
        for (at, letter) in word.iter().enumerate() {
            for &(track, bit) in letter {
                let index = track.index() as usize;
                rows[index][at] = Some(bit != (self.frame.vars[index].sort() == Sort::Position));
            }
        }
        let binding = |(name, var, track): (&str, Var, Track)| Binding {
            name: name.to_owned(),
            var,
            bits: std::mem::take(&mut rows[track.index() as usize]),
        };
        Model {
            length: word.len() - 1,
            bindings: self.columns().map(binding).collect(),
            identity: self.identity.clone(),
        }
    }

    pub(in crate::mso) fn verdict(&self, examples: &Examples) -> Verdict {
        let [counter_example, example] = examples.each_ref().map(|word| word.as_ref().map(|word| self.model(word)));
        Verdict { example, counter_example }
    }
}

/// The answer to [`Formula::decide`](crate::mso::Formula::decide).
///
/// `Display` gives `valid`, `satisfiable` or `unsatisfiable`.
#[derive(Clone, Debug)]
pub struct Verdict {
    example: Option<Model>,
    counter_example: Option<Model>,
}

impl Verdict {
    /// Whether the formula is true somewhere and false nowhere.
    pub fn is_valid(&self) -> bool {
        self.example.is_some() && self.counter_example.is_none()
    }

    /// Whether the formula is true somewhere. One that is don't-care everywhere is not.
    pub fn is_satisfiable(&self) -> bool {
        self.example.is_some()
    }

    /// An assignment of least length that makes the formula true.
    pub fn example(&self) -> Option<&Model> {
        self.example.as_ref()
    }

    /// An assignment of least length that makes the formula false.
    pub fn counter_example(&self) -> Option<&Model> {
        self.counter_example.as_ref()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.is_valid(), self.is_satisfiable()) {
            (true, _) => "valid",
            (_, true) => "satisfiable",
            _ => "unsatisfiable",
        })
    }
}

/// Values for the free variables. `Display` gives a line such as `X = {1,2}` for each.
#[derive(Clone, Debug)]
pub struct Model {
    length: usize,
    bindings: Vec<Binding>,
    identity: Arc<()>,
}

impl Model {
    /// The number of positions. Every position and every member of a set is below it.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The free variables, in the order of their declarations.
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// The value of the first variable with this name.
    pub fn get(&self, name: &str) -> Option<Assignment> {
        self.bindings.iter().find(|binding| binding.name == name).map(Binding::value)
    }

    pub(in crate::mso) fn find(&self, variable: Option<(Arc<()>, Var)>) -> Option<&Binding> {
        let (_, var) = variable.filter(|(identity, _)| Arc::ptr_eq(identity, &self.identity))?;
        self.bindings.iter().find(|binding| binding.var == var)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bindings.iter().try_for_each(|binding| writeln!(f, "{} = {}", binding.name, binding.value()))
    }
}

/// One variable of a [`Model`].
#[derive(Clone, Debug)]
pub struct Binding {
    name: String,
    var: Var,
    bits: Vec<Option<bool>>,
}

impl Binding {
    /// The name of the variable.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value.
    pub fn value(&self) -> Assignment {
        match self.var.sort() {
            Sort::Boolean => Assignment::Boolean(self.boolean()),
            Sort::Position => Assignment::Position(self.members().next().unwrap_or(0)),
            Sort::Set => Assignment::Set(self.members().collect()),
        }
    }

    /// Its track: the bit of the Boolean letter, then one for each position. Where there is `None`, any bit will do.
    pub fn bits(&self) -> &[Option<bool>] {
        &self.bits
    }

    pub(in crate::mso) fn boolean(&self) -> bool {
        self.bits[0] == Some(true)
    }

    pub(in crate::mso) fn members(&self) -> impl Iterator<Item = usize> {
        self.bits[1..].iter().enumerate().filter(|(_, bit)| **bit == Some(true)).map(|(position, _)| position)
    }
}

/// The value of a variable. `Display` writes it as MONA does. There will be no other variants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Assignment {
    /// A truth value.
    Boolean(bool),
    /// A position.
    Position(usize),
    /// A set of positions.
    Set(BTreeSet<usize>),
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Position(value) => write!(f, "{value}"),
            Self::Set(members) => {
                write!(f, "{{{}}}", members.iter().map(usize::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// The automata of a formula, from [`Formula::compile`](crate::mso::Formula::compile).
///
/// Words are spelt as in MONA. The i-th of the [`variables`](Self::variables) is on track i. The first
/// letter carries the Booleans, and each later letter is one position. A set has a 1 at each member.
/// A position is the first 1 on its track, and a word without one is don't-care. So is the empty word.
#[derive(Clone, Debug)]
pub struct Compiled {
    signature: Signature,
    holds: Automaton,
    defined: Automaton,
}

impl Compiled {
    pub(in crate::mso) fn new(signature: Signature, [holds, defined]: [Automaton; 2]) -> Self {
        Self { signature, holds, defined }
    }

    /// The names and sorts of the free variables.
    pub fn variables(&self) -> impl Iterator<Item = (&str, Sort)> {
        self.signature.columns().map(|(name, var, _)| (name, var.sort()))
    }

    /// The words on which the formula is true. Each free position variable can double the size.
    pub fn accepted(&self) -> Result<Automaton> {
        self.spelt(&self.holds.and(&self.defined)?)
    }

    /// The words on which the formula is false. Each free position variable can double the size.
    pub fn rejected(&self) -> Result<Automaton> {
        self.spelt(&self.defined.minus(&self.holds)?)
    }

    /// The verdict, by a search in the automata.
    pub fn verdict(&self) -> Result<Verdict> {
        let manager = self.holds.manager();
        let spelling = self.signature.frame.spelling(manager)?;
        let least = |holds: Automaton| spelling.least_word(manager, &[holds, self.defined.clone()], usize::MAX);
        Ok(self.signature.verdict(&[least(self.holds.complement())?, least(self.holds.clone())?]))
    }

    /// The words on which the formula is not don't-care.
    pub(crate) fn defined(&self) -> Result<Automaton> {
        self.spelt(&self.defined)
    }

    fn spelt(&self, language: &Automaton) -> Result<Automaton> {
        let frame = &self.signature.frame;
        frame.spelling(language.manager())?.publish(frame, language)
    }
}
