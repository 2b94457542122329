//! `shaut regex redundant`.

use std::path::PathBuf;

use serde_json::json;
use shared_automata::regex::{Pattern, Redundancy, redundancies};
use shared_automata::saved::Forest;
use shared_automata::{ErrorKind, Limit, Manager, Result};

use super::{Report, Settings, warn};
use crate::output;
use crate::save::Save;
use crate::session::read_source;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file with one pattern on each line, or - for standard input
    file: PathBuf,
    /// Report and skip the patterns that are refused or too large, and do not stop at the first
    #[arg(long)]
    keep_going: bool,
    /// Write the patterns that are not redundant, skipped ones included
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    save: Save,
    #[command(flatten)]
    pub(super) settings: Settings,
}

impl Arguments {
    pub(super) fn report(&self, manager: &Manager) -> Result<Report> {
        let source = read_source(&self.file)?;
        let (mut numbers, mut regexes, mut refused, mut stopped) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (line, pattern) in Pattern::parse_lines(&source, self.settings.options()) {
            match pattern.inspect(warn).and_then(|pattern| pattern.compile(manager)) {
                Ok(regex) => {
                    numbers.push(line);
                    regexes.push(regex);
                }
                Err(error) => match error.kind() {
                    ErrorKind::Invalid | ErrorKind::Unsupported if self.keep_going => refused.push((line, error)),
                    ErrorKind::Limit(Limit::Capacity) if self.keep_going => stopped.push((line, error)),
                    ErrorKind::Limit(_) => {
                        output::note(&format!("{}:{line}: this pattern was not finished", source.name()));
                        return Err(error);
                    }
                    _ => return Err(error),
                },
            }
        }
        let verdicts = numbers.iter().zip(redundancies(&regexes)?);
        let found: Vec<(usize, &str, Option<usize>)> = verdicts
            .filter_map(|(&line, verdict)| match verdict? {
                Redundancy::DuplicateOf(other) => Some((line, "duplicate of", Some(numbers[other]))),
                Redundancy::SubsumedBy(other) => Some((line, "subsumed by", Some(numbers[other]))),
                _ => Some((line, "matches nothing", None)),
            })
            .collect();

        let mut lines = vec![format!("redundant: {}", found.len())];
        lines.extend(found.iter().map(|(line, reason, other)| match other {
            Some(other) => format!("line {line}: {reason} line {other}"),
            None => format!("line {line}: {reason}"),
        }));
        for (word, skipped) in [("refused", &refused), ("stopped", &stopped)] {
            lines.extend(skipped.iter().map(|(line, error)| format!("line {line}: {word}: {}", error.message())));
        }
        lines.push(format!(
            "{} compiled, {} refused, {} stopped by a limit",
            regexes.len(),
            refused.len(),
            stopped.len()
        ));
        let [refused, stopped] = [refused, stopped].map(|skipped| {
            skipped.iter().map(|(line, error)| json!({ "line": line, "reason": error.message() })).collect::<Vec<_>>()
        });
        let redundant: Vec<_> = found
            .iter()
            .map(|(line, reason, other)| json!({ "line": line, "reason": reason, "other": other }))
            .collect();
        let json = json!({ "answer": lines[0], "compiled": regexes.len(), "redundant": redundant, "refused": refused, "stopped": stopped });
        if let Some(path) = &self.output {
            let is_kept = |number: usize| found.binary_search_by_key(&number, |finding| finding.0).is_err();
            let kept = (1..).zip(source.text().lines()).filter(|&(number, line)| !line.is_empty() && is_kept(number));
            output::write_file(path, kept.flat_map(|(_, line)| [line, "\n"]).collect::<String>().as_bytes())?;
        }
        self.save.forest(|| {
            let (mut forest, texts) = (Forest::new(manager), Vec::from_iter(source.text().lines()));
            numbers.iter().zip(&regexes).try_for_each(|(line, regex)| forest.insert(texts[line - 1], regex))?;
            Ok(forest)
        })?;
        Ok(Report { lines, json, result: None })
    }
}
