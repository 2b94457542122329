//! Random formulas over three variables, with a brute-force meaning that uses nothing of the library.

use std::rc::Rc;

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};
use shared_automata::Manager;
use shared_automata::presburger::{Domain, Formula, Set, Space, Term};

pub const NAMES: [&str; 3] = ["x", "y", "z"];
pub type Point = [i64; 3];
/// Bounded quantifiers range over at most `-REACH..=REACH`.
pub const REACH: i64 = 4;

pub fn config(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 0, ..Config::default() }
}

pub fn space(naturals: bool) -> Space {
    Space::new(&Manager::new(), if naturals { Domain::Naturals } else { Domain::Integers }, NAMES).unwrap()
}

fn values(domain: Domain) -> std::ops::RangeInclusive<i64> {
    (if domain == Domain::Naturals { 0 } else { -REACH })..=REACH
}

pub fn points(domain: Domain) -> Vec<Point> {
    values(domain).flat_map(|x| values(domain).flat_map(move |y| values(domain).map(move |z| [x, y, z]))).collect()
}

pub fn within_reach(index: usize) -> Formula {
    Term::variable(NAMES[index]).at_least(-REACH) & Term::variable(NAMES[index]).at_most(REACH)
}

pub type Meaning<T> = Rc<dyn Fn(Point) -> T>;

pub fn term(rng: &mut Rng, depth: u32) -> (Term, Meaning<i64>) {
    let kind = if depth == 0 { 0 } else { rng.u32(0..14) };
    if kind < 8 {
        let factors = [0; 3].map(|_| [0, 0, 0, 0, 1, 1, -1, -1, 2, -2, 3, -5][rng.usize(0..12)]);
        let constant = rng.i64(-7..8);
        let term = (0..3).map(|at| Term::variable(NAMES[at]) * factors[at]).sum::<Term>() + constant;
        return (term, Rc::new(move |point| (0..3).map(|at| factors[at] * point[at]).sum::<i64>() + constant));
    }
    let ((a, f), (b, g)) = (term(rng, depth - 1), term(rng, 0));
    let (by, factor) = ([1, 2, 3, 4, 6, -2, -3][rng.usize(0..7)], [1, 1, -1, 2][rng.usize(0..4)]);
    match kind {
        8 => (a.quotient(by) * factor + b, Rc::new(move |p| f(p).div_euclid(by) * factor + g(p))),
        9 => (a.remainder(by) * factor + b, Rc::new(move |p| f(p).rem_euclid(by) * factor + g(p))),
        10 => (a.quotient(by), Rc::new(move |p| f(p).div_euclid(by))),
        11 => (a.remainder(by), Rc::new(move |p| f(p).rem_euclid(by))),
        12 => (a.abs(), Rc::new(move |p| f(p).abs())),
        _ => (Term::ite(a.at_most(0), b, 2), Rc::new(move |p| if f(p) <= 0 { g(p) } else { 2 })),
    }
}

pub enum Shape {
    Atom(Formula, Meaning<bool>),
    Not(Box<Shape>),
    And(Vec<Shape>),
    Iff(Box<[Shape; 2]>),
    /// A variable, and whether it is confined to the reach.
    Exists(usize, bool, Box<Shape>),
}

impl Shape {
    pub fn random(rng: &mut Rng, depth: u32, bounded: bool) -> Self {
        let part = |rng: &mut Rng| Self::random(rng, depth - 1, bounded);
        match if depth == 0 { 0 } else { rng.u32(0..12) } {
            0 => Self::atom(rng),
            1..=2 => Self::Not(Box::new(Self::random(rng, depth, bounded))),
            3..=6 => Self::And(vec![part(rng), part(rng), Self::atom(rng)].into_iter().take(rng.usize(2..4)).collect()),
            7 => Self::Iff(Box::new([part(rng), Self::atom(rng)])),
            _ => Self::Exists(rng.usize(0..3), bounded || rng.u32(0..6) == 0, Box::new(part(rng))),
        }
    }

    fn atom(rng: &mut Rng) -> Self {
        let depth = [0, 1, 1, 2][rng.usize(0..4)];
        let ((a, f), c, modulus) = (term(rng, depth), rng.i64(-2..3), rng.i64(2..7));
        match rng.u32(0..8) {
            0..=1 => Self::Atom(a.at_most(c), Rc::new(move |p| f(p) <= c)),
            2..=3 => Self::Atom(a.greater_than(c), Rc::new(move |p| f(p) > c)),
            4 => Self::Atom(a.equals(c), Rc::new(move |p| f(p) == c)),
            5 => Self::Atom(a.differs_from(c), Rc::new(move |p| f(p) != c)),
            6 => Self::Atom(!a.congruent(c, modulus), Rc::new(move |p| (f(p) - c) % modulus != 0)),
            _ => Self::Atom(a.congruent(c, modulus), Rc::new(move |p| (f(p) - c) % modulus == 0)),
        }
    }

    pub fn formula(&self) -> Formula {
        match self {
            Self::Atom(formula, _) => formula.clone(),
            Self::Not(inner) => !inner.formula(),
            Self::And(parts) => Formula::all(parts.iter().map(Self::formula)),
            Self::Iff(sides) => sides[0].formula().iff(sides[1].formula()),
            Self::Exists(at, true, body) => Formula::exists([NAMES[*at]], within_reach(*at) & body.formula()),
            Self::Exists(at, false, body) => Formula::forall([NAMES[*at]], !body.formula()) ^ true,
        }
    }

    /// The truth at a point, if all quantifiers are bounded.
    pub fn holds(&self, domain: Domain, mut point: Point) -> bool {
        match self {
            Self::Atom(_, meaning) => meaning(point),
            Self::Not(inner) => !inner.holds(domain, point),
            Self::And(parts) => parts.iter().all(|part| part.holds(domain, point)),
            Self::Iff(sides) => sides[0].holds(domain, point) == sides[1].holds(domain, point),
            Self::Exists(at, _, body) => values(domain).any(|value| {
                point[*at] = value;
                body.holds(domain, point)
            }),
        }
    }

    /// The plain construction: one operation on sets for each connective, which leaves nothing to simplify.
    pub fn plain(&self, space: &Space) -> shared_automata::Result<Set> {
        match self {
            Self::Atom(formula, _) => space.set(formula),
            Self::Not(inner) => Ok(inner.plain(space)?.complement()),
            Self::And(parts) => parts.iter().try_fold(space.universal(), |set, part| set.and(&part.plain(space)?)),
            Self::Iff(sides) => sides[0].plain(space)?.xor(&!&sides[1].plain(space)?),
            Self::Exists(at, true, body) => {
                body.plain(space)?.and(&space.set(&within_reach(*at))?)?.exists([NAMES[*at]])
            }
            Self::Exists(at, false, body) => body.plain(space)?.exists([NAMES[*at]]),
        }
    }
}
