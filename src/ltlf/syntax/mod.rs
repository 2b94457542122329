//! Formulas as text and as trees, and their meaning on a single trace.

mod display;
mod evaluate;
mod formula;
mod lexer;
mod parser;
mod trace;

pub use formula::Formula;
pub(super) use formula::{Binary, Builder, Term, Unary};
pub use lexer::Dialect;
pub(super) use lexer::{COMMENTS, Notation, is_tlsf_name_character, tlsf_index};
pub(super) use parser::parse;
pub use trace::Trace;
