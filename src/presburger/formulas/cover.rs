//! Covering a set, or its complement, with cubes.
//!
//! A cube is chosen on the sample points, and then checked on the automata. If it is wrong, that gives another point.
//! If no literal tells that point from the cube's seed, new literals are guessed.

use std::cmp::Reverse;

use num_traits::Zero;

use super::digits::Digits;
use super::guess::Guesser;
use super::pool::{Cube, Pool, Samples};
use crate::presburger::Set;
use crate::{Error, Limit, Result};

/// No one reads a formula that needs more, and a set that has no formula must come to an end.
const MOST_LITERALS: usize = 1 << 13;
const MOST_CUBES: usize = 1 << 11;

/// Random points that are drawn for each cube, to favour one that covers much.
const POINTS_PER_CUBE: usize = 6;

pub(super) struct Cover {
    /// Whether the set is covered, or its complement.
    side: bool,
    /// How much a cube that covers more is preferred to a shorter one, as an exponent.
    greed: i32,
    /// The points that matter. The formula says by other means that it lies within them.
    frame: Set,
    target: Set,
    uncovered: Set,
    /// Each cube with its points in the frame.
    cubes: Vec<(Cube, Set)>,
}

/// A cube around the sample `seed` that has no sample of `forbidden`, and many of `wanted`. If there is none, the error is a
/// forbidden sample that no literal tells from the seed.
fn choose(pool: &Pool, seed: usize, wanted: &Samples, forbidden: &Samples, greed: i32) -> Result<Cube, usize> {
    let candidates = Vec::from_iter((0..pool.literals.len()).filter(|&it| pool.literals[it].holds.bit(seed as u64)));
    let count = |samples: &Samples, literal: usize| -> u64 {
        let words = samples.iter_u64_digits().zip(pool.literals[literal].holds.iter_u64_digits());
        words.map(|(ours, theirs)| u64::from((ours & theirs).count_ones())).sum()
    };
    let (mut cube, mut good, mut bad) = (Cube::new(), wanted.clone(), forbidden.clone());
    while let Some(first) = bad.trailing_zeros() {
        let all = bad.count_ones();
        let gain = |literal: usize| {
            (all - count(&bad, literal)) as f64 * (count(&good, literal) as f64).powi(greed)
                / pool.literals[literal].cost as f64
        };
        let best = candidates.iter().map(|&literal| (gain(literal), literal)).max_by(|a, b| a.0.total_cmp(&b.0));
        let (_, literal) = best.filter(|best| best.0 > 0.0).ok_or(first as usize)?;
        (good, bad) = (pool.samples(&good, [literal]), pool.samples(&bad, [literal]));
        cube.push(literal);
    }
    // Each literal is dropped if the others suffice, and else exchanged for the best that does its job.
    for _ in 0..2 {
        cube.sort_by_key(|&literal| pool.literals[literal].cost);
        for at in (0..cube.len()).rev() {
            cube.remove(at);
            let [good, bad] = [wanted, forbidden].map(|samples| pool.samples(samples, cube.iter().copied()));
            let merit =
                |&it: &usize| (count(&good, it), Reverse(pool.literals[it].cost), pool.literals[it].holds.count_ones());
            let fitting = candidates.iter().copied().filter(|&literal| !bad.is_zero() && count(&bad, literal) == 0);
            cube.extend(fitting.max_by_key(merit));
        }
    }
    Ok(cube)
}

impl Cover {
    pub fn new(set: &Set, frame: &Set, side: bool, greed: i32) -> Result<Self> {
        let target = if side { frame.and(set) } else { frame.minus(set) }?;
        Ok(Self { side, greed, frame: frame.clone(), uncovered: target.clone(), target, cubes: Vec::new() })
    }

    /// The cubes of a cover from which none can be dropped, or `None` once their text is longer than `longest`.
    ///
    /// After an error, a later call goes on from the last cube.
    pub fn complete(&mut self, pool: &mut Pool, guesser: &mut Guesser, longest: u64) -> Result<Option<Vec<Cube>>> {
        let cost = |pool: &Pool, cube: &Cube| cube.iter().map(|&literal| pool.literals[literal].cost).sum::<u64>();
        while !self.uncovered.is_empty() {
            if self.cubes.iter().map(|(cube, _)| cost(pool, cube)).sum::<u64>() > longest {
                return Ok(None);
            }
            let (cube, points) = self.next_cube(pool, guesser)?;
            self.uncovered = self.uncovered.minus(&points)?;
            self.cubes.push((cube, points));
        }
        self.cubes.sort_by_key(|(cube, _)| cost(pool, cube));
        let mut cheaper = vec![pool.space.empty()];
        for (_, points) in &self.cubes {
            cheaper.push(points.or(&cheaper[cheaper.len() - 1])?);
        }
        let (mut kept, mut covered) = (Vec::new(), pool.space.empty());
        for ((cube, points), cheaper) in self.cubes.iter().zip(&cheaper).rev() {
            if !points.minus(&covered)?.is_subset(cheaper)? {
                covered = covered.or(points)?;
                kept.push(cube.clone());
            }
        }
        Ok(Some(kept))
    }

    fn next_cube(&self, pool: &mut Pool, guesser: &mut Guesser) -> Result<(Cube, Set)> {
        // Points far out come first: their cells are large, and show the set's true boundaries.
        let draw = |pool: &mut Pool, guesser: &mut Guesser, set: &Set, count: usize, side: bool| -> Result<usize> {
            let (digits, random) = (Digits::new(set)?, &mut guesser.random);
            let numbers = Vec::from_iter((0..count).map(|_| pool.add_point(digits.random_member(&[], random), side)));
            pool.add_point(digits.small_member(random), side);
            Ok(numbers[0])
        };
        let seed = draw(pool, guesser, &self.uncovered, POINTS_PER_CUBE, self.side)?;
        loop {
            if pool.literals.len() > MOST_LITERALS || self.cubes.len() > MOST_CUBES {
                let message = "size limit reached: found no formula of a readable size for the set";
                return Err(Error::reached(Limit::Capacity, message));
            }
            guesser.meter.spend_holding(pool.literals.len() * (1 + pool.points.len() / 128), || pool.bytes())?;
            let mut wanted = pool.sides[usize::from(self.side)].clone();
            self.cubes.iter().for_each(|(cube, _)| wanted ^= pool.samples(&wanted, cube.iter().copied()));
            match choose(pool, seed, &wanted, &pool.sides[usize::from(!self.side)], self.greed) {
                Ok(cube) => {
                    let points = pool.set(&self.frame, &cube)?;
                    let wrong = points.minus(&self.target)?;
                    if wrong.is_empty() {
                        return Ok((cube, points));
                    }
                    draw(pool, guesser, &wrong, 2, !self.side)?;
                }
                Err(twin) => {
                    let cell = pool.set(&self.frame, &pool.cell(seed))?;
                    let points = [seed, twin].map(|number| pool.points[number].clone());
                    guesser.split(pool, &cell, points.each_ref())?;
                }
            }
        }
    }
}
