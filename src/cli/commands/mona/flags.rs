//! MONA's flags, which cannot be joined and may have two letters, and the options that all commands share.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;
use shared_automata::mona::Dialect;

use crate::save::Save;
use crate::session::Common;

pub const USAGE: &str = "\
Decide a WS1S or M2L-str program, with MONA's flags, output and exit codes

Usage: shaut mona [options] <filename>
       mona [options] <filename>        (through a link named `mona`)

MONA's options:
 -q   Quiet: no banner, progress or sizes. With it, only the automata that the verdict needs are built
 -w   Print the automaton
 -n   Do not analyse
 -u   Print the automaton with two values: don't-care becomes reject
 -xw  Print the automaton in the external format (implies -n -q)
 -gw  Print the automaton for Graphviz (implies -n -q)
 -m   Read m2l-str as MONA 1.3 did: `$` is the last position
 -f   Print examples in the layout of the tree modes
 -t   Print times
 -s   Print statistics
 -oN, -e, -c, -p, -r   Accepted, without effect: no answer depends on them
 -i, -d                Accepted, with a warning: there are no debugging dumps
 -h, -gs, -gc          Accepted, with a warning: they are for trees

Other options:
 --timeout <SECONDS>  Answer `unknown` after this much wall time
 --memory <MB>        Answer `unknown` beyond this much memory [default: what the machine allows]
 --stats              Print sizes, cache hits and time to standard error
 --json               Print the verdict and the examples as JSON
 --dot <FILE>         Write the automaton for Graphviz
 --output <FILE>      Write the automaton in the external format
 --save <FILE>        Save the accepted and the rejected words, for `shaut saved`
 --help               Print this text

The file `-` is standard input.
Exit codes: 0 answered, 255 bad usage or input, 3 a limit was reached.

Example:
  echo 'var1 x; var2 X; x in X => x + 1 in X;' | shaut mona -q -
";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Listing,
    External,
    Graphviz,
}

#[derive(Parser, Default)]
#[command(name = "shaut mona", no_binary_name = true, disable_help_flag = true)]
pub struct Shared {
    #[command(flatten)]
    pub common: Common,
    #[arg(long)]
    pub dot: Option<PathBuf>,
    #[arg(long)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub save: Save,
    pub file: PathBuf,
}

#[derive(Default)]
pub struct Flags {
    pub shared: Shared,
    pub quiet: bool,
    pub skip_analysis: bool,
    pub layout: Option<Layout>,
    pub two_valued: bool,
    pub dialect: Dialect,
    pub tree_layout: bool,
    pub times: bool,
    pub statistics: bool,
    pub for_trees: bool,
    pub dumps: bool,
}

impl Flags {
    /// The error is what to say before the usage.
    pub fn parse(words: Vec<OsString>) -> Result<Self, String> {
        let (mut flags, mut others) = (Self::default(), Vec::new());
        for word in words {
            match word.to_str().unwrap_or_default() {
                "-q" => flags.quiet = true,
                "-n" => flags.skip_analysis = true,
                "-w" => flags.layout = flags.layout.or(Some(Layout::Listing)),
                "-xw" | "-xwu" => flags.layout = Some(Layout::External),
                "-gw" => flags.layout = Some(Layout::Graphviz),
                "-u" => flags.two_valued = true,
                "-m" => flags.dialect = Dialect::Old,
                "-f" => flags.tree_layout = true,
                "-t" => flags.times = true,
                "-s" => flags.statistics = true,
                "-i" => (flags.dumps, flags.statistics) = (true, true),
                "-d" => flags.dumps = true,
                "-h" => flags.for_trees = true,
                "-gs" | "-gc" => (flags.for_trees, flags.quiet) = (true, true),
                "-gd" => return Err("-gd, the dump of MONA's code DAG, is not supported".to_owned()),
                "-e" | "-c" | "-p" | "-r" => {}
                level if level.strip_prefix("-o").is_some_and(|number| number.parse::<u32>().is_ok()) => {}
                other if other.len() > 1 && other.starts_with('-') && !other.starts_with("--") => {
                    return Err(format!("unknown option `{other}`; options cannot be joined"));
                }
                _ => others.push(word),
            }
        }
        flags.shared = Shared::try_parse_from(others).map_err(|error| {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            cause.split_whitespace().collect::<Vec<_>>().join(" ")
        })?;
        if flags.shared.common.json && flags.layout.is_some() {
            return Err("--json prints no automaton; write it with --output or --dot".to_owned());
        }
        if matches!(flags.layout, Some(Layout::External | Layout::Graphviz)) {
            (flags.quiet, flags.skip_analysis) = (true, true);
        }
        Ok(flags)
    }
}
