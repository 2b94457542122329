//! The options of `set-option` and `get-option`.

use std::time::Duration;

use super::tree::{Item, Tree};
use crate::Result;

/// The options and their first values. Models and cores are always there to be asked for, and nothing is random.
const OPTIONS: [(&str, &str); 14] = [
    (":print-success", "false"),
    (":global-declarations", "false"),
    (":produce-models", "true"),
    (":produce-assertions", "true"),
    (":produce-assignments", "true"),
    (":produce-unsat-assumptions", "true"),
    (":produce-unsat-cores", "true"),
    (":interactive-mode", "true"),
    (":incremental", "true"),
    (":random-seed", "0"),
    (":verbosity", "0"),
    (":timeout", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":diagnostic-output-channel", "\"stderr\""),
];

#[derive(Debug)]
pub(super) struct Options([String; OPTIONS.len()]);

impl Default for Options {
    fn default() -> Self {
        Self(OPTIONS.map(|(_, value)| value.to_owned()))
    }
}

impl Options {
    pub(super) fn get(&self, keyword: &str) -> Option<&str> {
        OPTIONS.iter().position(|option| option.0 == keyword).map(|at| self.0[at].as_str())
    }

    pub(super) fn is_on(&self, keyword: &str) -> bool {
        self.get(keyword) == Some("true")
    }

    /// The time that one query may take.
    pub(super) fn timeout(&self) -> Option<Duration> {
        self.get(":timeout")?.parse().ok().filter(|&milliseconds| milliseconds > 0).map(Duration::from_millis)
    }

    /// Whether the option, with this value, is supported.
    pub(super) fn set(&mut self, tree: &Tree, keyword: Item, value: Item) -> Result<bool> {
        let (keyword, text) = (tree.text(keyword), tree.text(value));
        let Some(at) = OPTIONS.iter().position(|option| option.0 == keyword) else {
            return Ok(keyword == ":produce-proofs" && text == "false");
        };
        match OPTIONS[at].1 {
            "true" | "false" if !matches!(text, "true" | "false") => {
                return Err(tree.error(value, "expected `true` or `false`"));
            }
            "0" => _ = tree.count(value)?,
            // No diagnostics are written, so they may go to either stream. Files are never opened.
            channel if channel.starts_with('"') && text != channel && text != "\"stdout\"" => return Ok(false),
            _ => {}
        }
        text.clone_into(&mut self.0[at]);
        Ok(true)
    }
}
