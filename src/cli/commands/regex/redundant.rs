//! `shaut regex redundant`.

use std::path::PathBuf;

use serde_json::{Value, json};
use shared_automata::regex::{PatternList, Redundancy};
use shared_automata::saved::Forest;
use shared_automata::{Manager, Result};

use super::list::{Input, List, skipped_json, skipped_lines};
use super::settings::Report;
use crate::output;
use crate::save::Save;

#[derive(clap::Args)]
pub struct Arguments {
    /// Write the patterns that are not redundant, skipped ones included
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    save: Save,
    #[command(flatten)]
    pub input: Input,
}

impl Arguments {
    pub fn report(&self, manager: &Manager) -> Result<Report> {
        let list = self.input.read()?;
        let verdicts =
            list.with_progress(|progress| PatternList::new(manager, list.patterns.clone()).redundancies(progress));
        let (mut found, mut stopped) = (Vec::new(), Vec::new());
        for (&line, verdict) in list.lines.iter().zip(verdicts) {
            match verdict {
                Ok(None) => {}
                Ok(Some(Redundancy::DuplicateOf(other))) => found.push((line, "duplicate of", Some(list.lines[other]))),
                Ok(Some(Redundancy::SubsumedBy(other))) => found.push((line, "subsumed by", Some(list.lines[other]))),
                Ok(Some(_)) => found.push((line, "matches nothing", None)),
                Err(error) => stopped.push((line, error)),
            }
        }
        let mut lines = vec![format!("redundant: {}", found.len())];
        lines.extend(found.iter().map(|(line, reason, other)| match other {
            Some(other) => format!("line {line}: {reason} line {other}"),
            None => format!("line {line}: {reason}"),
        }));
        lines.extend([skipped_lines("refused", &list.refused), skipped_lines("stopped", &stopped)].concat());
        let compiled = list.lines.len() - stopped.len();
        lines.push(format!(
            "{compiled} compiled, {} refused, {} stopped by a limit",
            list.refused.len(),
            stopped.len()
        ));
        let json = json!({
            "answer": lines[0],
            "compiled": compiled,
            "redundant": Value::from_iter(found.iter().map(|(line, reason, other)| json!({ "line": line, "reason": reason, "other": other }))),
            "refused": skipped_json(&list.refused),
            "stopped": skipped_json(&stopped),
        });
        let mut fault = self.input.fault(&stopped);
        if fault.is_none() {
            let is_kept = |number: usize| found.binary_search_by_key(&number, |finding| finding.0).is_err();
            fault = self.write(manager, &list, is_kept).err();
        }
        Ok(Report { fault, ..Report::new(lines, json, None) })
    }

    fn write(&self, manager: &Manager, list: &List, is_kept: impl Fn(usize) -> bool) -> Result<()> {
        let texts = Vec::from_iter(list.source.text().lines());
        if let Some(path) = &self.output {
            let kept = (1..).zip(&texts).filter(|&(number, line)| !line.is_empty() && is_kept(number));
            output::write_file(path, kept.flat_map(|(_, &line)| [line, "\n"]).collect::<String>().as_bytes())?;
        }
        self.save.forest(|| {
            let mut forest = Forest::new(manager);
            for (line, pattern) in list.lines.iter().zip(&list.patterns) {
                match pattern.compile(manager) {
                    Err(error) if self.input.tolerates(&error) => {
                        output::warn(&format!("line {line} is not saved: {error}"))
                    }
                    regex => forest.insert(texts[line - 1], &regex?)?,
                }
            }
            Ok(forest)
        })
    }
}
