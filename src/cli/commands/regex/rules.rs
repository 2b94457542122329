//! `shaut regex rules`.

use serde_json::{Value, json};
use shared_automata::regex::{PatternList, Rule};
use shared_automata::{Manager, Result};

use super::list::{Input, skipped_json, skipped_lines};
use super::settings::Report;

#[derive(clap::Args)]
pub struct Arguments {
    /// Also list the pairs of rules that share a string
    #[arg(long)]
    overlaps: bool,
    /// Also print a string that reaches each live rule
    #[arg(long)]
    witnesses: bool,
    #[command(flatten)]
    pub input: Input,
}

fn describe_cover(cover: &[usize]) -> String {
    let lines = Vec::from_iter(cover.iter().map(usize::to_string)).join(", ");
    match cover.len() {
        0 => "matches nothing".to_owned(),
        1 => format!("covered by line {lines}"),
        _ => format!("covered by lines {lines}"),
    }
}

impl Arguments {
    pub fn report(&self, manager: &Manager) -> Result<Report> {
        let list = self.input.read()?;
        let mut patterns = PatternList::new(manager, list.patterns.iter().cloned());
        let (mut dead, mut live, mut undecided) = (Vec::new(), Vec::new(), Vec::new());
        for (&line, rule) in list.lines.iter().zip(list.with_progress(|progress| patterns.rules(progress))) {
            match rule {
                Ok(Rule::Dead(cover)) => dead.push((line, Vec::from_iter(cover.into_iter().map(|at| list.lines[at])))),
                Ok(Rule::Live(witness)) => live.push((line, witness)),
                Ok(_) => {}
                Err(error) => undecided.push((line, error)),
            }
        }
        let mut lines = vec![format!("dead: {}", dead.len())];
        lines.extend(dead.iter().map(|(line, cover)| format!("line {line}: {}", describe_cover(cover))));
        lines.extend(skipped_lines("undecided", &undecided));
        lines.extend(skipped_lines("undecided: refused", &list.refused));
        let mut json = json!({
            "answer": lines[0],
            "dead": Value::from_iter(dead.iter().map(|(line, cover)| json!({ "line": line, "covered_by": cover }))),
            "live": Value::from_iter(live.iter().map(|(line, witness)| json!({ "line": line, "witness": witness }))),
            "undecided": skipped_json(&undecided),
            "refused": skipped_json(&list.refused),
        });
        if self.witnesses {
            lines.extend(live.iter().map(|(line, witness)| format!("live: line {line}: {witness:?}")));
        }
        let mut summary = format!("{} live, {} dead", live.len(), dead.len());
        if !undecided.is_empty() || !list.refused.is_empty() {
            summary += &format!(", {} undecided, {} refused and left out", undecided.len(), list.refused.len());
        }
        if self.overlaps {
            let (mut pairs, mut unfinished) = (Vec::new(), Vec::new());
            for (&line, overlaps) in list.lines.iter().zip(list.with_progress(|progress| patterns.overlaps(progress))) {
                pairs.extend(overlaps.found().iter().map(|(earlier, text)| (list.lines[*earlier], line, text.clone())));
                unfinished.extend(overlaps.unfinished().map(|error| (line, error.clone())));
            }
            pairs.sort_unstable();
            lines.extend(
                pairs.iter().map(|(first, second, text)| format!("overlap: lines {first} and {second}: {text:?}")),
            );
            lines.extend(skipped_lines("undecided", &unfinished).into_iter().map(|line| format!("overlap: {line}")));
            json["overlaps"] = pairs
                .iter()
                .map(|(first, second, text)| json!({ "lines": [first, second], "witness": text }))
                .collect();
            json["overlaps_undecided"] = skipped_json(&unfinished);
            undecided.extend(unfinished);
        }
        lines.push(summary);
        Ok(Report { fault: self.input.fault(&undecided), ..Report::new(lines, json, None) })
    }
}
