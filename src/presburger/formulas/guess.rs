//! New literals for a cell that has both members and other points.
//!
//! A definable set is periodic between finitely many hyperplanes. So the points at which a step in some direction enters
//! it repeat with a period, or lie on those hyperplanes. A wrong guess costs only time.

use fastrand::Rng;

use super::digits::Digits;
use super::lattice::{Form, Lattice, Vector, dot, plus_scaled};
use super::pool::Pool;
use crate::Result;
use crate::base::meter::Meter;
use crate::base::{HashMap, HashSet};
use crate::presburger::normal::Int;
use crate::presburger::{Relation, Set};

/// The longest period that is found by trying points, and the most residue classes. Longer ones show only in hulls.
const LONGEST_PERIOD: i64 = 256;
const MOST_CLASSES: usize = 1024;

/// Random points beyond those that span a hull. Each halves the chance that a piece is missed.
const SPARE_POINTS: usize = 8;

/// Random tries for a period and for a hyperplane.
const TRIES: usize = 3;

/// A form, and a point at which it has a value that matters.
pub(super) type Guess = (Form, Vector);

pub(super) struct Guesser {
    set: Set,
    members: Digits,
    /// Forms whose automata have more states cannot be part of a set this small, and are accidents of few points.
    most_states: f64,
    shifts: HashMap<Vector, Relation>,
    pub random: Rng,
    pub meter: Meter,
}

impl Guesser {
    pub fn new(set: &Set) -> Result<Self> {
        let (members, most_states) = (Digits::new(set)?, 64.0 + 4.0 * set.automaton().node_count()? as f64);
        let meter = set.space().manager().meter();
        Ok(Self {
            set: set.clone(),
            members,
            most_states,
            shifts: HashMap::default(),
            random: Rng::with_seed(0),
            meter,
        })
    }

    pub fn is_affordable(&self, form: &Form) -> bool {
        form.states() <= self.most_states
    }

    fn width(&self) -> usize {
        self.set.space().names().len()
    }

    fn sample(&mut self, digits: &Digits, prefix: &[bool], count: usize) -> Result<Vec<Vector>> {
        self.meter.spend(count * digits.letters * self.width() / 4)?;
        Ok((0..count).map(|_| digits.random_member(prefix, &mut self.random)).collect())
    }

    /// The constraints of `lattice` that are news within `ambient`, and that `points` of it are too many to meet by chance.
    fn credible(&mut self, lattice: &Lattice, ambient: &Lattice, points: &[Vector]) -> Result<Vec<Guess>> {
        let distinct = HashSet::from_iter(points).len();
        let mut forms = lattice.constraints(&mut self.meter)?;
        forms.retain(|form| {
            let is_supported = match form.is_plain() {
                true => distinct > lattice.rank() + 1 || form.coefficients.iter().all(|it| it.abs() <= Int::ONE),
                false => HashSet::from_iter(points.iter().map(|point| dot(&form.coefficients, point))).len() > 3,
            };
            is_supported && !ambient.is_constant(form) && self.is_affordable(form)
        });
        Ok(forms.into_iter().map(|form| (form, lattice.origin.clone())).collect())
    }

    /// Equations and congruences that hold on all of `part`, and not on all of `ambient`.
    pub fn hull(&mut self, part: &Digits, ambient: &Lattice) -> Result<Vec<Guess>> {
        let hull = Lattice::around(part.spanning_members(), ambient, &mut self.meter)?;
        let mut points = self.sample(part, &[], hull.rank() + SPARE_POINTS)?;
        points.extend(part.spanning_members().take(4 * points.len()));
        self.credible(&hull, ambient, &points)
    }

    /// Adds literals that split `cell`, in which the two `points` lie on different sides of the set.
    pub fn split(&mut self, pool: &mut Pool, cell: &Set, points: [&Vector; 2]) -> Result<()> {
        let (inside, outside) = (cell.and(&self.set)?, cell.minus(&self.set)?);
        let everything = Lattice::full(self.width());
        let ambient = Lattice::around(Digits::new(cell)?.spanning_members(), &everything, &mut self.meter)?;
        let mut add = |guesses: Vec<Guess>| {
            let before = pool.literals.len();
            for (form, point) in &guesses {
                form.factors().iter().chain([form]).for_each(|form| pool.add_comparisons(form, &form.at(point)));
            }
            pool.literals.len() > before
        };
        let coordinates = |point: &Vector| {
            let forms = (0..point.len()).map(|at| Form::variable(at, point.len()));
            Vec::from_iter(forms.filter(|form| !ambient.is_constant(form)).map(|form| (form, point.clone())))
        };
        let hulls = [self.hull(&Digits::new(&inside)?, &ambient)?, self.hull(&Digits::new(&outside)?, &ambient)?];
        if add(hulls.concat()) {
            return Ok(());
        }
        let mut directions = ambient.directions(&mut self.meter)?;
        self.random.shuffle(&mut directions);
        for step in directions.iter().chain([&plus_scaled(points[0], &-Int::ONE, points[1])]) {
            let Some(border) = self.border(&inside, &outside, step)? else { continue };
            let border = Digits::new(&border)?;
            let mut periods = Vec::new();
            for start in self.sample(&border, &[], TRIES)? {
                if periods.is_empty() {
                    periods = self.periods(start, step, &directions, &ambient)?;
                }
            }
            if add(periods) || add(self.hull(&border, &ambient)?) || add(self.hyperplanes(&border, &ambient)?) {
                return Ok(());
            }
            if add(coordinates(&border.random_member(&[], &mut self.random))) {
                return Ok(());
            }
        }
        points[0]
            .iter()
            .enumerate()
            .for_each(|(at, value)| pool.add_comparisons(&Form::variable(at, self.width()), value));
        Ok(())
    }

    /// The points of `outside` that are one `step` after a point of `inside`, or else one before.
    fn border(&mut self, inside: &Set, outside: &Set, step: &Vector) -> Result<Option<Set>> {
        if !self.shifts.contains_key(step) {
            let moved = self.set.space().variables().zip(step).filter(|(_, by)| !by.is_zero());
            let shift = self.set.space().assignment(&true.into(), moved.map(|(it, by)| (it, it + by.to_big())))?;
            self.shifts.insert(step.clone(), shift);
        }
        let mut sides = [Relation::image, Relation::pre_image];
        self.random.shuffle(&mut sides);
        for side in sides {
            let border = side(&self.shifts[step], inside)?.and(outside)?;
            if !border.is_empty() {
                return Ok(Some(border));
            }
        }
        Ok(None)
    }

    /// The congruences of the set's periods near `start`, if it repeats there along `step`.
    fn periods(
        &mut self,
        start: Vector,
        step: &Vector,
        directions: &[Vector],
        ambient: &Lattice,
    ) -> Result<Vec<Guess>> {
        let (members, cost) = (&self.members, self.members.letters * start.len() / 8);
        let along = |times: i64| plus_scaled(&start, &times.into(), step);
        let repeats = |&period: &i64| {
            (-period - 1..period + 2).all(|at| members.contains(&along(at)) == members.contains(&along(at + period)))
        };
        self.meter.spend(cost * 4 * LONGEST_PERIOD as usize)?;
        // One change of side lies within a step of the start, so a period must put another there.
        let is_like_start =
            |&period: &i64| (-1..2).all(|at| members.contains(&along(at)) == members.contains(&along(at + period)));
        let Some(period) = (2..=LONGEST_PERIOD).filter(is_like_start).find(repeats) else { return Ok(Vec::new()) };

        // One point of each residue class of the periods found so far, with its side.
        let mut classes: Vec<(Vector, bool)> =
            (0..period).map(along).map(|it| (it.clone(), members.contains(&it))).collect();
        let mut lattice = Lattice::new(start.clone());
        lattice.add_direction(plus_scaled(&along(period), &-Int::ONE, &start), &mut self.meter)?;
        for direction in directions.iter().filter(|&direction| direction != step) {
            let is_period = |shift: &Vector| {
                let keeps_sides = |times: i64| {
                    classes
                        .iter()
                        .all(|(point, side)| members.contains(&plus_scaled(point, &times.into(), shift)) == *side)
                };
                [1, -1, 2, 3].into_iter().all(keeps_sides)
            };
            let mut found = None;
            for order in 1..=(MOST_CLASSES / classes.len()) as i64 {
                self.meter.spend(4 * cost * classes.len())?;
                let ahead = plus_scaled(&start, &order.into(), direction);
                found = classes
                    .iter()
                    .map(|(point, _)| plus_scaled(&ahead, &-Int::ONE, point))
                    .find(is_period)
                    .zip(Some(order));
                if found.is_some() {
                    break;
                }
            }
            let Some((shift, order)) = found else { continue };
            lattice.add_direction(shift, &mut self.meter)?;
            let layers =
                (1..order).flat_map(|times| classes.iter().map(move |it| plus_scaled(&it.0, &times.into(), direction)));
            let layers = Vec::from_iter(layers.map(|point| (point.clone(), members.contains(&point))));
            classes.extend(layers);
        }
        let mut forms = lattice.constraints(&mut self.meter)?;
        forms.retain(|form| !form.is_plain() && !ambient.is_constant(form) && self.is_affordable(form));
        Ok(forms.into_iter().map(|form| (form, start.clone())).collect())
    }

    /// Equations of some pieces of `border`, if it is a union of pieces of lower dimension.
    ///
    /// The members that share enough low digits with a random one lie in its piece alone.
    fn hyperplanes(&mut self, border: &Digits, ambient: &Lattice) -> Result<Vec<Guess>> {
        let mut pieces: Vec<(Lattice, Vec<Vector>)> = Vec::new();
        for _ in 0..TRIES {
            let word = border.extend(Vec::new(), border.letters, &mut self.random);
            let (mut too_short, mut long_enough, mut piece) = (0, word.len() + 1, None);
            while too_short + 1 < long_enough {
                // The first try is the whole word, since nothing helps if that does not.
                let length = if piece.is_none() { word.len() } else { usize::midpoint(too_short, long_enough) };
                let points = self.sample(border, &word[..length], ambient.rank() + SPARE_POINTS)?;
                let hull = Lattice::around(points.iter().cloned(), ambient, &mut self.meter)?;
                match hull.rank() < ambient.rank() {
                    true => (long_enough, piece) = (length, Some((hull, points))),
                    false => too_short = length,
                }
            }
            pieces.extend(piece);
        }
        let (largest, mut equations) = (pieces.iter().map(|piece| piece.0.rank()).max(), Vec::new());
        for (hull, points) in pieces.iter().filter(|piece| Some(piece.0.rank()) == largest) {
            equations.extend(self.credible(hull, ambient, points)?.into_iter().filter(|(form, _)| form.is_plain()));
        }
        Ok(equations)
    }
}
