//! The order in which a conjunction is multiplied out, and its tracks projected.

use super::Domain;
use crate::base::balanced::fold_balanced;
use crate::base::{HashMap, HashSet};
use crate::ops::factors::Factor;
use crate::{Automaton, Letter, Manager, Result, Track};

/// Beyond this many factors, neighbours are multiplied in pairs. It trades a good order against the quadratic cost of
/// one growing product. `benches/petri.rs` shows the effect.
const MOST_ORDERED: usize = 64;

fn measured(languages: Vec<Automaton>) -> Result<Vec<Factor>> {
    languages.into_iter().map(Factor::of).collect()
}

/// The intersection of `languages`, with `hidden` projected away as early as possible.
pub(crate) fn conjoin(
    manager: &Manager,
    domain: Domain,
    languages: Vec<Automaton>,
    hidden: &[Track],
) -> Result<Automaton> {
    if let ([left, right], []) = (&languages[..], hidden) {
        return left.and(right);
    }
    let mut factors = measured(languages)?;
    let hidden: HashSet<Track> = hidden.iter().copied().collect();
    while let Some(track) = cheapest(&factors, &hidden) {
        let bucket = factors.extract_if(.., |factor| factor.tests(track)).collect();
        let product = multiply(manager, bucket)?;
        let elsewhere: HashSet<Track> = factors.iter().flat_map(|factor| &factor.tracks).copied().collect();
        let mut finished = product.support()?;
        finished.retain(|track| hidden.contains(track) && !elsewhere.contains(track));
        let projection = if finished.is_empty() { product } else { domain.exists(&product, &finished)? };
        if projection.is_empty() {
            return Ok(projection);
        }
        factors.push(Factor::of(projection)?);
    }
    multiply(manager, factors)
}

/// The least word in all of `languages`. The last product is only searched, not built.
pub(crate) fn common_word(manager: &Manager, languages: Vec<Automaton>) -> Result<Option<Vec<Letter>>> {
    let mut factors = ordered(measured(languages)?)?;
    let last = factors.pop().unwrap_or_else(|| manager.universal());
    product(manager, factors)?.common_word(&last)
}

/// The hidden track whose factors promise the smallest product.
fn cheapest(factors: &[Factor], hidden: &HashSet<Track>) -> Option<Track> {
    let mut costs: HashMap<Track, usize> = HashMap::default();
    for factor in factors {
        for track in factor.tracks.iter().filter(|&track| hidden.contains(track)) {
            *costs.entry(*track).or_default() += factor.nodes.max(1).ilog2() as usize + factor.tracks.len();
        }
    }
    costs.into_iter().min_by_key(|&(track, cost)| (cost, std::cmp::Reverse(track))).map(|(track, _)| track)
}

fn multiply(manager: &Manager, factors: Vec<Factor>) -> Result<Automaton> {
    product(manager, ordered(factors)?)
}

fn product(manager: &Manager, languages: Vec<Automaton>) -> Result<Automaton> {
    languages.iter().try_fold(manager.universal(), |product, language| product.and(language))
}

/// Next comes the factor that brings in the fewest new tracks, and of those the smallest.
fn ordered(mut factors: Vec<Factor>) -> Result<Vec<Automaton>> {
    if factors.len() > MOST_ORDERED {
        factors.sort_by(|a, b| a.tracks.cmp(&b.tracks));
        let mut languages: Vec<Automaton> = factors.into_iter().map(|factor| factor.automaton).collect();
        let halves = [languages.split_off(languages.len() / 2), languages];
        return halves.into_iter().filter_map(|half| fold_balanced(half, Automaton::and).transpose()).collect();
    }
    let (mut order, mut read) = (Vec::new(), HashSet::default());
    let novelty = |factor: &Factor, read: &HashSet<Track>| {
        let new = factor.tracks.iter().filter(|&track| !read.contains(track)).count();
        (new == factor.tracks.len(), new, factor.nodes)
    };
    while let Some(next) = (0..factors.len()).min_by_key(|&at| novelty(&factors[at], &read)) {
        let factor = factors.swap_remove(next);
        read.extend(factor.tracks);
        order.push(factor.automaton);
    }
    Ok(order)
}
