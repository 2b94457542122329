//! Answers about nets, as text and as JSON.

use serde_json::{Map, Value, json};
use shared_automata::petri::{Answer, Net, Query, Question, Soundness, Trace, Verdict};
use shared_automata::{BigUint, Error};

use crate::output;

pub struct Wording<'a> {
    pub net: &'a Net,
    pub json: bool,
    /// Goes with the answer.
    pub formula: Option<String>,
}

impl Wording<'_> {
    fn text(&self, mut lines: Vec<String>, mut value: Value) -> String {
        if let Some(formula) = &self.formula {
            lines.push(format!("formula: {formula}"));
            value["formula"] = formula.as_str().into();
        }
        output::answer_text(self.json, &lines, &value)
    }

    /// Counts are strings in JSON, because they can be of any size.
    pub fn count(&self, count: Option<BigUint>) -> String {
        let count = count.map_or_else(|| "infinite".to_owned(), |count| count.to_string());
        self.text(vec![format!("markings: {count}")], json!({ "markings": count }))
    }

    pub fn bounds(&self, bounds: &[Option<BigUint>]) -> String {
        let answer = if bounds.contains(&None) { "unbounded" } else { "bounded" };
        let words =
            bounds.iter().map(|bound| bound.as_ref().map_or_else(|| "unbounded".to_owned(), BigUint::to_string));
        let named: Vec<(String, String)> = self.net.place_names().iter().cloned().zip(words).collect();
        let lines = named.iter().map(|(name, bound)| format!("{name}: {bound}"));
        let lines: Vec<String> = std::iter::once(answer.to_owned()).chain(lines).collect();
        let bounds: Map<String, Value> = named.into_iter().map(|(name, bound)| (name, bound.into())).collect();
        self.text(lines, json!({ "answer": answer, "bounds": bounds }))
    }

    /// The answer to one property of a query file, if it has one.
    pub fn property(&self, property: &Query, answer: Option<&Answer>, certified: bool) -> String {
        match answer {
            Some(Answer::Verdict(verdict)) => self.verdict(verdict, Some(property), certified),
            Some(Answer::Truth(truth)) => self.truth(*truth, Some(property)),
            Some(Answer::Bound(bound)) => {
                let answer = if bound.is_some() { "bounded" } else { "unbounded" };
                let bound = bound.as_ref().map_or_else(|| "infinite".to_owned(), BigUint::to_string);
                let lines = vec![answer.to_owned(), format!("property {}: {bound}", property.id())];
                self.text(lines, json!({ "answer": answer, "property": property.id(), "bound": bound }))
            }
            Some(Answer::Unknown(cause)) => self.unknown(property, Some(cause)),
            _ => self.unknown(property, None),
        }
    }

    fn unknown(&self, property: &Query, cause: Option<&Error>) -> String {
        let mut lines = vec!["unknown".to_owned(), format!("property {}: unknown", property.id())];
        let mut value = json!({ "answer": "unknown", "property": property.id() });
        value[if matches!(property.question(), Ok(Question::Bound(_))) { "bound" } else { "holds" }] = Value::Null;
        if let Some(cause) = cause {
            lines.push(format!("reason: {cause}"));
            value["reason"] = cause.to_string().into();
        }
        self.text(lines, value)
    }

    pub fn truth(&self, truth: bool, property: Option<&Query>) -> String {
        let (mut lines, mut value) = (vec![truth.to_string()], json!({ "answer": truth.to_string() }));
        if let Some(property) = property {
            lines.push(format!("property {}: {truth}", property.id()));
            value["property"] = property.id().into();
        }
        value["holds"] = truth.into();
        self.text(lines, value)
    }

    pub fn soundness(&self, soundness: &Soundness) -> String {
        let mut value = json!({ "answer": "unsound" });
        let (condition, fault, trace) = match soundness {
            Soundness::ImproperCompletion(trace) => {
                ("proper completion", "the final marking is reached with tokens left over".to_owned(), Some(trace))
            }
            Soundness::NoOptionToComplete(trace) => {
                ("option to complete", "after this run, the final marking cannot be reached".to_owned(), Some(trace))
            }
            Soundness::DeadTransition(transition) => {
                let name = &self.net.transition_names()[*transition];
                value["transition"] = name.as_str().into();
                ("no dead transitions", format!("`{name}` can never fire"), None)
            }
            _ => return self.text(vec!["sound".to_owned()], json!({ "answer": "sound" })),
        };
        let mut lines = vec!["unsound".to_owned(), format!("violates {condition}: {fault}")];
        value["violates"] = condition.into();
        if let Some(trace) = trace {
            lines.extend(trace.display(self.net).to_string().lines().map(str::to_owned));
            value["trace"] = self.trace(trace);
        }
        self.text(lines, value)
    }

    pub fn verdict(&self, verdict: &Verdict, property: Option<&Query>, certified: bool) -> String {
        match (verdict, property) {
            (Verdict::Safe(_), _) => self.decided(None, property, certified),
            (Verdict::Unsafe(trace), _) => self.decided(Some(trace), property, certified),
            (_, Some(property)) => self.unknown(property, None),
            (_, None) => self.text(vec!["unknown".to_owned()], json!({ "answer": "unknown" })),
        }
    }

    /// `unsafe` with a trace, and `safe` without.
    fn decided(&self, trace: Option<&Trace>, property: Option<&Query>, certified: bool) -> String {
        let answer = if trace.is_some() { "unsafe" } else { "safe" };
        let (mut lines, mut value) = (vec![answer.to_owned()], json!({ "answer": answer }));
        if let Some(property) = property {
            let holds = matches!(property.question(), Ok(Question::Unreachable(_))) == trace.is_none();
            lines.push(format!("property {}: {holds}", property.id()));
            (value["property"], value["holds"]) = (property.id().into(), holds.into());
        }
        if let Some(trace) = trace {
            lines.extend(trace.display(self.net).to_string().lines().map(str::to_owned));
            value["trace"] = self.trace(trace);
        } else if certified {
            lines.push("certified".to_owned());
            value["certified"] = true.into();
        }
        self.text(lines, value)
    }

    fn trace(&self, trace: &Trace) -> Value {
        let marking = |tokens: &[u64]| -> Map<String, Value> {
            let marked = self.net.place_names().iter().zip(tokens).filter(|&(_, &tokens)| tokens > 0);
            marked.map(|(name, &tokens)| (name.clone(), tokens.into())).collect()
        };
        let firings = trace.firings().iter().map(|firing| {
            let names: Vec<&String> = firing.transitions().iter().map(|&at| &self.net.transition_names()[at]).collect();
            json!({ "transitions": names, "times": firing.times() })
        });
        let firings: Vec<Value> = firings.collect();
        json!({ "initial": marking(trace.initial_marking()), "firings": firings, "reached": marking(trace.final_marking()) })
    }
}
