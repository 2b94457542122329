//! The search for a set's formula: the equations of its affine hull, and a cover of either side within that hull.

use super::cover::Cover;
use super::digits::Digits;
use super::guess::Guesser;
use super::lattice::{Form, Lattice};
use super::literal::{connect, length};
use super::pool::{Cube, Pool};
use crate::base::race::Race;
use crate::presburger::normal::Int;
use crate::presburger::{Domain, Formula, Set, Space, Term, Variable};
use crate::{Error, Result, Track};

/// The steps of each side's first turn, and the least that one pass for a shorter formula may take.
/// Most sets of `tests/presburger/formulas.rs` need less.
const FIRST_TURN: u64 = 1 << 18;

/// The greed of the first cover, and of each pass over both sides once all literals are known. The shortest result is kept.
const GREEDS: [i32; 3] = [3, 1, 0];

/// A set with at most this many members is offered their coordinates as literals.
const MOST_LISTED: u32 = 16;

/// A comparison that is likely to matter: a sum, a modulus or 0, and a value.
pub(super) struct Hint {
    pub terms: Vec<(Variable, Int)>,
    pub modulus: Int,
    pub value: Int,
}

/// The pool's first literals. Returns the equations that hold on all of the set.
fn seed(pool: &mut Pool, guesser: &mut Guesser, set: &Set, support: &[Variable], hints: &[Hint]) -> Result<Cube> {
    let (width, mut equations) = (support.len(), Vec::new());
    for (form, point) in guesser.hull(&Digits::new(set)?, &Lattice::full(width))? {
        form.factors().iter().for_each(|factor| pool.add_comparisons(factor, &factor.at(&point)));
        let equation = pool.equation(&form, form.at(&point));
        equations.extend(form.is_plain().then_some(equation));
    }
    for Hint { terms, modulus, value } in hints {
        let mut form = Form { coefficients: vec![Int::ZERO; width], modulus: modulus.clone() };
        let mut place = |(variable, factor): &(Variable, Int)| {
            support.binary_search(variable).map(|at| form.coefficients[at] = factor.clone()).is_ok()
        };
        if terms.iter().all(&mut place) && guesser.is_affordable(&form) {
            pool.add_comparisons(&form, value);
        }
    }
    if set.space().domain() == Domain::Naturals {
        (0..width).for_each(|at| pool.add_comparisons(&Form::variable(at, width), &Int::ZERO));
    }
    Ok(equations)
}

/// Adds literals that can shorten a cover. Any earlier, they would hide the set's shape in small cells.
fn enrich(pool: &mut Pool, set: &Set) -> Result<()> {
    if set.count()?.is_some_and(|count| count <= MOST_LISTED.into()) {
        for member in set.models()? {
            let member = member?;
            for (at, value) in member.iter().enumerate() {
                pool.add_comparisons(&Form::variable(at, member.len()), &Int::from(value));
            }
        }
    }
    pool.add_equations();
    Ok(())
}

/// A quantifier-free formula whose handle is `whole`'s.
pub(super) fn formula_of(whole: &Set, hints: &[Hint]) -> Result<Formula> {
    if whole.is_empty() || whole.is_universal() {
        return Ok(whole.is_universal().into());
    }
    // The search sees only the variables that the set depends on.
    let (manager, tracks) = (whole.space().manager(), whole.automaton().support()?);
    // Forms and lattices are dense, so their room is asked for first.
    manager.meter().spend_holding(tracks.len().pow(2), || 64 * tracks.len().pow(2))?;
    let support = Vec::from_iter(tracks.iter().map(|track| Variable::new(track.index() as usize)));
    let names = Vec::from_iter(support.iter().map(|variable| whole.space().names()[variable.index()].as_str()));
    let variables = Vec::from_iter(names.iter().copied().map(Term::variable));
    let space = Space::new(manager, whole.space().domain(), names)?;
    let set = space.wrap(whole.automaton().rename(&Vec::from_iter(tracks.into_iter().zip((0..).map(Track::new))))?);

    let (mut pool, mut guesser) = (Pool::new(&space), Guesser::new(&set)?);
    let mut equations = seed(&mut pool, &mut guesser, &set, &support, hints)?;
    let mut frame = space.set(&pool.connected(true, equations.clone(), &variables))?;
    if !set.is_subset(&frame)? {
        (equations, frame) = (Cube::new(), space.universal());
    }
    let written = |pool: &Pool, cubes: Vec<Cube>, side: bool, equations: &[usize]| {
        connect(
            true,
            [pool.connected(true, equations.to_vec(), &variables), pool.factored(cubes, !side, &variables, 0)],
        )
    };

    // One side's cover can be exponentially longer than the other's.
    let mut covers = [Cover::new(&set, &frame, false, GREEDS[0])?, Cover::new(&set, &frame, true, GREEDS[0])?];
    let (mut race, start) = (Race::new(FIRST_TURN, [(true, 1), (false, 1)]), manager.stats().steps);
    let mut best = loop {
        let (side, steps) = race.next_turn().ok_or_else(|| Error::internal("the race has no entrant"))?;
        let cover = &mut covers[usize::from(side)];
        if let Some(Some(cubes)) = manager.within_steps(steps, || cover.complete(&mut pool, &mut guesser, u64::MAX))? {
            break (cubes, side);
        }
    };
    let allowance = (manager.stats().steps - start).max(FIRST_TURN);
    let mut formula = written(&pool, best.0.clone(), best.1, &equations);
    let is_exact = |formula: &Formula| space.set(formula).map(|compiled| compiled == set);
    if !is_exact(&formula)? {
        return Err(Error::internal(format!("the formula `{formula:#}` does not give back its set")));
    }

    let mut shorten = || -> Result<()> {
        let first = !best.1;
        enrich(&mut pool, &set)?;
        for (side, greed) in GREEDS.into_iter().flat_map(|greed| [(first, greed), (!first, greed)]) {
            if best.0.iter().flatten().count() <= 1 {
                break;
            }
            let (mut cover, longest) = (Cover::new(&set, &frame, side, greed)?, 3 * length(&formula));
            let found = manager.within_steps(allowance, || cover.complete(&mut pool, &mut guesser, longest))?;
            let Some(cubes) = found.flatten() else { continue };
            let other = written(&pool, cubes.clone(), side, &equations);
            if length(&other) < length(&formula) && is_exact(&other)? {
                (formula, best) = (other, (cubes, side));
            }
        }
        // The cubes of a few points may imply an equation of their hull.
        let mut kept = equations.clone();
        for &equation in equations.iter().filter(|_| best.0.len() > 1) {
            let fewer = Vec::from_iter(kept.iter().copied().filter(|&it| it != equation));
            let other = written(&pool, best.0.clone(), best.1, &fewer);
            if manager.within_steps(allowance / equations.len() as u64, || is_exact(&other))? == Some(true) {
                (formula, kept) = (other, fewer);
            }
        }
        Ok(())
    };
    match shorten() {
        Err(error) if error.limit().is_none() => Err(error),
        _ => Ok(formula),
    }
}
