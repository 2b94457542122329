//! Orders of places in which those that occur together stand close together.

use std::collections::BinaryHeap;

use crate::{Budget, Result};

/// Bounds the rounds of FORCE on large nets, at some tens of milliseconds.
const MAX_WORK: usize = 4_000_000;

/// An order of `places` in which the `groups` span little. Groups hold only these places.
pub(in crate::petri) fn arrange(places: Vec<usize>, groups: Vec<Vec<usize>>, budget: &Budget) -> Result<Vec<usize>> {
    let graph = Hypergraph::new(places.iter().max().map_or(0, |last| last + 1), groups);
    Ok(graph.oriented(graph.force(graph.starts(places), budget)?))
}

pub(in crate::petri) struct Hypergraph {
    groups: Vec<Vec<usize>>,
    memberships: Vec<Vec<usize>>,
}

impl Hypergraph {
    pub fn new(places: usize, mut groups: Vec<Vec<usize>>) -> Self {
        for group in &mut groups {
            group.sort_unstable();
            group.dedup();
        }
        groups.retain(|group| group.len() > 1);
        groups.sort_unstable();
        groups.dedup();
        let mut memberships = vec![Vec::new(); places];
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|&place| memberships[place].push(number));
        }
        Self { groups, memberships }
    }

    /// The given order, and breadth-first orders from both of its ends.
    pub fn starts(&self, given: Vec<usize>) -> Vec<Vec<usize>> {
        let near = self.breadth_first(&given);
        let far = self.breadth_first(&near.iter().rev().copied().collect::<Vec<_>>());
        vec![given, near, far]
    }

    /// The FORCE heuristic of Aloul, Markov and Sakallah: the order of least span that it finds from any of `starts`.
    pub fn force(&self, starts: Vec<Vec<usize>>, budget: &Budget) -> Result<Vec<usize>> {
        let size = starts[0].len() + self.groups.iter().map(Vec::len).sum::<usize>();
        let rounds = (MAX_WORK / (3 * size + 1)).clamp(2, 60);
        let mut best = (usize::MAX, Vec::new());
        for mut order in starts {
            let (mut least, mut stale) = (usize::MAX, 0);
            for _ in 0..rounds {
                budget.check(0)?;
                let span = self.span(&order);
                if span < best.0 {
                    best = (span, order.clone());
                }
                (least, stale) = if span < least { (span, 0) } else { (least, stale + 1) };
                if stale == 4 {
                    break;
                }
                self.pull_together(&mut order);
            }
        }
        Ok(best.1)
    }

    /// `order` or its reverse. A rule costs the levels from its first place down, so those should be few.
    pub fn oriented(&self, mut order: Vec<usize>) -> Vec<usize> {
        let positions = self.positions(&order);
        let ends = self.groups.iter().map(|group| Self::ends(group, &positions));
        if ends.map(|(first, last)| first + last + 1).sum::<usize>() < self.groups.len() * order.len() {
            order.reverse();
        }
        order
    }

    /// Sloan's profile reduction on the bipartite graph of places and groups. It goes from one end of the graph to the
    /// other, and takes next what is far from the goal and adds least to the front, the latter `front_weight` times.
    pub fn sloan(&self, front_weight: i64) -> Vec<usize> {
        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        enum Status {
            Outside,
            InFront,
            Placed,
        }
        let places = self.memberships.len();
        let of_places = self.memberships.iter().map(|groups| groups.iter().map(|group| places + group).collect());
        let neighbours: Vec<Vec<usize>> = of_places.chain(self.groups.iter().cloned()).collect();
        let (mut status, mut priority) = (vec![Status::Outside; neighbours.len()], vec![0; neighbours.len()]);
        let (mut order, mut distances) = (Vec::new(), vec![0; neighbours.len()]);
        for seed in 0..places {
            if status[seed] == Status::Placed {
                continue;
            }
            // Each sweep starts at the far end of the last one, so the last two join ends of the component.
            let mut component = vec![seed];
            for _ in 0..3 {
                let rank = |&vertex: &usize| (-distances[vertex], neighbours[vertex].len());
                let end = component.iter().copied().min_by_key(rank).unwrap_or(seed);
                component.iter().for_each(|&vertex| distances[vertex] = 0);
                component = number_by_distance(&neighbours, end, &mut distances);
            }
            component
                .iter()
                .for_each(|&it| priority[it] = distances[it] - front_weight * (neighbours[it].len() as i64 + 1));
            let mut queue = BinaryHeap::from_iter(component.last().map(|&start| (priority[start], start)));
            while let Some((_, vertex)) = queue.pop() {
                let before = std::mem::replace(&mut status[vertex], Status::Placed);
                if before == Status::Placed {
                    continue;
                }
                order.extend((vertex < places).then_some(vertex));
                // What joins the front no longer counts against itself or its neighbours.
                let joining =
                    Vec::from_iter(neighbours[vertex].iter().copied().filter(|&it| status[it] < Status::InFront));
                joining.iter().for_each(|&it| status[it] = Status::InFront);
                for joined in joining.into_iter().chain((before < Status::InFront).then_some(vertex)) {
                    for &it in neighbours[joined].iter().chain([&joined]) {
                        if status[it] != Status::Placed {
                            priority[it] += front_weight;
                            queue.push((priority[it], it));
                        }
                    }
                }
            }
        }
        order
    }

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

/// The component of `start` in breadth-first order. Its `distances` must be 0, and are counted from 1.
fn number_by_distance(neighbours: &[Vec<usize>], start: usize, distances: &mut [i64]) -> Vec<usize> {
    let (mut component, mut done) = (vec![start], 0);
    distances[start] = 1;
    while let Some(&vertex) = component.get(done) {
        done += 1;
        for &next in &neighbours[vertex] {
            if distances[next] == 0 {
                distances[next] = distances[vertex] + 1;
                component.push(next);
            }
        }
    }
    component
}
