//! The order of places, by the FORCE heuristic: places that occur together move towards each other.

use crate::{Budget, Result};

const MAX_WORK: usize = 4_000_000;

/// An order of `places` in which the `groups` span little. Groups hold only these places.
pub(in crate::petri) fn arrange(
    places: Vec<usize>,
    mut groups: Vec<Vec<usize>>,
    budget: &Budget,
) -> Result<Vec<usize>> {
    groups.retain(|group| group.len() > 1);
    groups.sort_unstable();
    groups.dedup();
    let mut memberships = vec![Vec::new(); places.iter().max().map_or(0, |last| last + 1)];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|&place| memberships[place].push(number));
    }
    let size = places.len() + groups.iter().map(Vec::len).sum::<usize>();
    let rounds = (MAX_WORK / (3 * size + 1)).clamp(2, 60);
    let net = Hypergraph { groups, memberships };

    let near = net.breadth_first(&places);
    let far = net.breadth_first(&near.iter().rev().copied().collect::<Vec<_>>());
    let mut best = (net.span(&places), places.clone());
    for mut order in [places, near, far] {
        let (mut least, mut stale) = (usize::MAX, 0);
        for _ in 0..rounds {
            budget.check(0)?;
            let span = net.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
            (least, stale) = if span < least { (span, 0) } else { (least, stale + 1) };
            if stale == 4 {
                break;
            }
            net.pull_together(&mut order);
        }
    }
    // A rule costs the levels from its first place down, so those should be few.
    let (mut order, positions) = (best.1.clone(), net.positions(&best.1));
    let ends = net.groups.iter().map(|group| Hypergraph::ends(group, &positions));
    if ends.map(|(first, last)| first + last + 1).sum::<usize>() < net.groups.len() * order.len() {
        order.reverse();
    }
    Ok(order)
}

struct Hypergraph {
    groups: Vec<Vec<usize>>,
    memberships: Vec<Vec<usize>>,
}

impl Hypergraph {
    fn positions(&self, order: &[usize]) -> Vec<usize> {
        let mut positions = vec![0; self.memberships.len()];
        order.iter().enumerate().for_each(|(position, &place)| positions[place] = position);
        positions
    }

    fn span(&self, order: &[usize]) -> usize {
        let positions = self.positions(order);
        self.groups.iter().map(|group| Self::ends(group, &positions)).map(|(first, last)| last - first).sum()
    }

    fn ends(group: &[usize], positions: &[usize]) -> (usize, usize) {
        group
            .iter()
            .fold((usize::MAX, 0), |(first, last), &place| (first.min(positions[place]), last.max(positions[place])))
    }

    /// Moves each place to the mean centre of its groups.
    fn pull_together(&self, order: &mut [usize]) {
        let positions = self.positions(order);
        let centre =
            |group: &Vec<usize>| group.iter().map(|&place| positions[place] as f64).sum::<f64>() / group.len() as f64;
        let centres: Vec<f64> = self.groups.iter().map(centre).collect();
        let pull = |(groups, &position): (&Vec<usize>, &usize)| match groups.len() {
            0 => position as f64,
            count => groups.iter().map(|&group| centres[group]).sum::<f64>() / count as f64,
        };
        let wanted: Vec<f64> = self.memberships.iter().zip(&positions).map(pull).collect();
        order.sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
    }

    fn breadth_first(&self, starts: &[usize]) -> Vec<usize> {
        let (mut placed, mut expanded) = (vec![false; self.memberships.len()], vec![false; self.groups.len()]);
        let (mut order, mut done) = (Vec::new(), 0);
        for &start in starts {
            order.extend((!std::mem::replace(&mut placed[start], true)).then_some(start));
            while let Some(&place) = order.get(done) {
                done += 1;
                for &group in
                    self.memberships[place].iter().filter(|&&group| !std::mem::replace(&mut expanded[group], true))
                {
                    order.extend(
                        self.groups[group].iter().filter(|&&other| !std::mem::replace(&mut placed[other], true)),
                    );
                }
            }
        }
        order
    }
}
