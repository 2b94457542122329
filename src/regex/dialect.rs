//! The engines whose patterns can be read.

use std::fmt;
use std::str::FromStr;

use crate::base::names::unknown_name;
use crate::{Error, Result};

/// Whose syntax and meaning a pattern has. `Display` and `FromStr` use the [`name`](Self::name).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The `regex` crate.
    #[default]
    Rust,
    /// Python's `re` on `str`, as in versions 3.11 to 3.13.
    Python,
    /// JavaScript's `RegExp`, or a literal `/pattern/flags`. Without the flag `u` it reads UTF-16 code units.
    Js,
    /// JavaScript with the flag `u`, which most JSON Schema validators set.
    JsUnicode,
    /// Go's `regexp`, whose syntax is RE2's.
    Go,
    /// PCRE2 10.42 in UTF mode, or `/pattern/flags` with PHP's flags.
    Pcre,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[Self::Rust, Self::Python, Self::Js, Self::JsUnicode, Self::Go, Self::Pcre];

    /// The name in lower case, such as `js-unicode`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rust => "rust",
            Self::Python => "python",
            Self::Js => "js",
            Self::JsUnicode => "js-unicode",
            Self::Go => "go",
            Self::Pcre => "pcre",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let unknown = || Error::invalid(unknown_name("dialect", name, Self::ALL.iter().map(|dialect| dialect.name())));
        Self::ALL.iter().copied().find(|dialect| dialect.name() == name).ok_or_else(unknown)
    }
}
