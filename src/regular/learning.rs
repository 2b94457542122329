//! Learning an invariant, after Chen, Hong, Lin and Rümmer.
//!
//! Rivest and Schapire's learner aims at the reachable set, whose words of each length the instances know. It stops at the
//! first hypothesis that is an invariant. So it ends if the reachable set is regular, and often if it is not.

use std::collections::HashMap;

use super::instances::Instances;
use crate::{Automaton, Result};

type Word = Vec<u32>;

pub(super) struct Learner {
    /// The suffixes that tell states apart. The first is empty.
    suffixes: Vec<Word>,
    /// For each prefix that has been asked about, which of the first suffixes complete it to a reachable word.
    rows: HashMap<Word, Vec<bool>>,
}

/// A DFA, with a shortest word for each state.
struct Hypothesis {
    prefixes: Vec<Word>,
    successors: Vec<Vec<u32>>,
    language: Automaton,
}

impl Learner {
    pub fn new() -> Self {
        Self { suffixes: vec![Word::new()], rows: HashMap::new() }
    }

    fn row(&mut self, instances: &mut Instances, prefix: &Word) -> Result<Vec<bool>> {
        let row = self.rows.entry(prefix.clone()).or_default();
        while let Some(suffix) = self.suffixes.get(row.len()) {
            row.push(instances.is_reachable(&[&prefix[..], suffix].concat())?);
        }
        Ok(row.clone())
    }

    fn hypothesis(&mut self, instances: &mut Instances) -> Result<Hypothesis> {
        let alphabet = instances.protocol.alphabet().clone();
        let (mut prefixes, mut successors, mut accepting) = (vec![Word::new()], Vec::new(), Vec::new());
        let mut states = HashMap::from([(self.row(instances, &Word::new())?, 0)]);
        while let Some(prefix) = prefixes.get(successors.len()).cloned() {
            accepting.extend(self.row(instances, &prefix)?[0].then_some(successors.len() as u32));
            let mut targets = Vec::new();
            for longer in (0..alphabet.size()).map(|symbol| [&prefix[..], &[symbol]].concat()) {
                targets.push(*states.entry(self.row(instances, &longer)?).or_insert_with(|| {
                    prefixes.push(longer);
                    prefixes.len() as u32 - 1
                }));
            }
            successors.push(targets);
        }
        Ok(Hypothesis { language: alphabet.dfa(&successors, &accepting, 0)?, prefixes, successors })
    }

    /// Tests one hypothesis, and returns it if it is an invariant.
    pub fn advance(&mut self, instances: &mut Instances) -> Result<Option<Automaton>> {
        let Hypothesis { prefixes, successors, language } = self.hypothesis(instances)?;
        let Some(wrong) = misjudged(instances, &language)? else { return Ok(Some(language)) };
        // Putting a state's own word in place of a prefix of the wrong word changes the answer at some point.
        let truth = instances.is_reachable(&wrong)?;
        let (mut same, mut changed) = (0, wrong.len());
        while same + 1 < changed {
            let middle = usize::midpoint(same, changed);
            let state = wrong[..middle].iter().fold(0, |state, &symbol| successors[state][symbol as usize] as usize);
            match instances.is_reachable(&[&prefixes[state][..], &wrong[middle..]].concat())? == truth {
                true => same = middle,
                false => changed = middle,
            }
        }
        self.suffixes.push(wrong[changed..].to_vec());
        Ok(None)
    }
}

/// A word on which `language` differs from the reachable set, unless it is an invariant.
fn misjudged(instances: &mut Instances, language: &Automaton) -> Result<Option<Word>> {
    let protocol = instances.protocol.clone();
    let at_the_ends = protocol.initial().minus(language)?.or(&protocol.bad().and(language)?)?;
    if let Some(word) = protocol.least(&at_the_ends)? {
        return Ok(Some(word));
    }
    let Some(after) = protocol.least(&protocol.step().image(language)?.minus(language)?)? else { return Ok(None) };
    if instances.is_reachable(&after)? {
        return Ok(Some(after));
    }
    protocol.least(&protocol.step().pre_image(&protocol.alphabet().word(&after)?)?.and(language)?)
}
