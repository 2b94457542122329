//! MONA's language for WS1S and M2L on strings, and its formats for automata.
//!
//! ```
//! use shared_automata::mona::{Dialect, Program};
//! use shared_automata::{Budget, Manager, Source};
//!
//! let source = Source::new("next.mona", "var1 x; var2 X; x in X => x + 1 in X;");
//! let program = Program::parse(&source, Dialect::Current, &Budget::unlimited())?;
//! let verdict = program.formula().decide(&Manager::new())?;
//! assert_eq!(verdict.counter_example().unwrap().to_string(), "x = 0\nX = {0}\n");
//! # Ok::<(), shared_automata::Error>(())
//! ```

mod expression;
mod external;
mod lexer;
mod listing;
mod lower;
mod parser;
mod syntax;

pub use external::ExternalDfa;

use crate::mso::answering::answer::Signature;
use crate::mso::formula::dag::Dag;
use crate::mso::formula::frame::Frame;
use crate::mso::{Formula, Logic};
use crate::{Budget, Manager, Result, Source};

/// What `m2l-str` means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// As in MONA 1.4: `$` is the set of all positions.
    #[default]
    Current,
    /// As in MONA 1.3, and with the flag `-m`: `$` is the last position.
    Old,
}

/// A program in MONA's language, as formulas of [`crate::mso`].
#[derive(Clone, Debug)]
pub struct Program {
    formula: Formula,
    verified: Vec<(String, Formula)>,
    exports: Vec<Export>,
}

impl Program {
    /// Reads a program. It builds no automaton and writes no file.
    ///
    /// `include` reads files relative to the name of `source`, and `import` relative to the working directory.
    /// Fails, with a position, on bad syntax, names and types, and on the tree modes. `budget` bounds
    /// the work, which macros can make exponential in the text.
    pub fn parse(source: &Source, dialect: Dialect, budget: &Budget) -> Result<Self> {
        let syntax = parser::parse(source, dialect, budget)?;
        let mut dag = Dag::new(budget.clone());
        let lowered = lower::lower(&syntax, &mut dag)?;
        dag.set_budget(Budget::unlimited());
        let names = syntax.globals.iter().map(|&id| syntax.variables[id].name.clone()).collect();
        let logic = Logic::over(dag, Signature { frame: lowered.frame, names, ..Signature::default() });
        let export = |export: lower::Export| {
            let (names, vars) = export.variables.into_iter().unzip();
            let signature =
                Signature { frame: Frame { vars, tie: None, is_literal: true }, names, ..Signature::default() };
            Export { path: export.path, formula: logic.formula(export.value), signature }
        };
        let titles = syntax.verified.into_iter().map(|(title, _)| title);
        Ok(Self {
            formula: logic.formula(lowered.formulas[0]),
            verified: titles.zip(lowered.formulas[1..].iter().map(|&value| logic.formula(value))).collect(),
            exports: lowered.exports.into_iter().map(export).collect(),
        })
    }

    /// The conjunction of the program's formulas, under its assertions and restrictions.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The title and the formula of each `verify`, under the same assertions and restrictions.
    pub fn verified(&self) -> impl ExactSizeIterator<Item = (&str, &Formula)> {
        self.verified.iter().map(|(title, formula)| (title.as_str(), formula))
    }

    /// The files that the program asks to be written. Writing them is up to the caller.
    pub fn exports(&self) -> &[Export] {
        &self.exports
    }
}

/// One `export` of a [`Program`].
#[derive(Clone, Debug)]
pub struct Export {
    path: String,
    formula: Formula,
    signature: Signature,
}

impl Export {
    /// The path that the program gives.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The automaton of the exported formula, over the variables that it uses. Can fail on the budget.
    pub fn compile(&self, manager: &Manager) -> Result<ExternalDfa> {
        ExternalDfa::three_valued(&self.formula.compile_over(&self.signature, manager)?)
    }
}
