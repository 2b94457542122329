//! Random M2L formulas against an evaluator that tries every assignment.

use fastrand::Rng;

use super::{Assignment, Formula, Logic, Model, Position, Set, Sort};
use crate::kernel::Tuning;
use crate::{Letter, Manager, Track};

/// A variable is its index in the scope. Sets are bit masks, and Booleans 0 or 1.
#[derive(Debug)]
enum Tree {
    Variable(usize),
    Number(u32),
    Plus(Sort, Box<Tree>, u32),
    Minus(Sort, Box<Tree>, u32),
    Unary(&'static str, Box<Tree>),
    Binary(&'static str, Box<Tree>, Box<Tree>),
    Exists(Sort, Box<Tree>),
}

fn generate(rng: &mut Rng, scope: &mut Vec<Sort>, sort: Sort, depth: u32) -> Tree {
    use Sort::{Boolean, Position, Set};
    let choice = if depth == 0 { 0 } else { rng.usize(..12) };
    let mut operand = |rng: &mut Rng, sort: Sort| {
        Box::new(generate(rng, scope, sort, depth.saturating_sub(1).min(if sort == Boolean { 9 } else { 1 })))
    };
    let mut binary = |rng: &mut Rng, names: &[&'static str], left, right| {
        Tree::Binary(names[rng.usize(..names.len())], operand(rng, left), operand(rng, right))
    };
    match (sort, choice) {
        (Boolean, 0) => match rng.usize(..8) {
            0..3 => binary(rng, &["in"], Position, Set),
            3..6 => binary(rng, &["=", "<"], Position, Position),
            6 => binary(rng, &["same", "sub"], Set, Set),
            _ => variable(rng, scope, sort),
        },
        (Boolean, 1) => binary(rng, &["in"], Position, Set),
        (Boolean, 2) => binary(rng, &["=", "<"], Position, Position),
        (Boolean, 3..8) => binary(rng, &["&", "&", "|", "=>", "<=>"], Boolean, Boolean),
        (Boolean, 8) => Tree::Unary(if rng.usize(..3) == 0 { "restrict" } else { "~" }, operand(rng, Boolean)),
        (Boolean, _) => {
            let bound = [Boolean, Position, Position, Position, Set][rng.usize(..5)];
            scope.push(bound);
            let body = Box::new(generate(rng, scope, Boolean, depth - 1));
            scope.pop();
            if rng.bool() { Tree::Exists(bound, body) } else { Tree::Unary("~", Box::new(Tree::Exists(bound, body))) }
        }
        (_, 1 | 2) => Tree::Plus(sort, operand(rng, sort), rng.u32(1..3)),
        (_, 3) => Tree::Minus(sort, operand(rng, sort), rng.u32(1..3)),
        (Position, 4) => Tree::Unary(if rng.bool() { "min" } else { "max" }, operand(rng, Set)),
        (Position, 5) => binary(rng, &["+%", "-%"], Position, Position),
        (Position, 6) => Tree::Number(rng.u32(..3)),
        (Set, 4 | 5) => binary(rng, &["union", "inter", "\\"], Set, Set),
        (Set, 6) => binary(rng, &["..."], Position, Position),
        _ => variable(rng, scope, sort),
    }
}

fn variable(rng: &mut Rng, scope: &[Sort], sort: Sort) -> Tree {
    let candidates: Vec<usize> = (0..scope.len()).filter(|&index| scope[index] == sort).collect();
    Tree::Variable(candidates[rng.usize(..candidates.len()).max(rng.usize(..candidates.len()))])
}

fn values(sort: Sort, length: u32) -> std::ops::Range<u32> {
    match sort {
        Sort::Boolean => 0..2,
        Sort::Position => 0..length,
        Sort::Set => 0..1 << length,
    }
}

/// `None` is don't-care. `length` is above 0, so every quantifier has a value to try.
fn evaluate(tree: &Tree, scope: &mut Vec<u32>, length: u32) -> Option<u32> {
    let mut value = |tree| evaluate(tree, scope, length);
    Some(match tree {
        Tree::Variable(index) => scope[*index],
        Tree::Number(number) => *number,
        Tree::Plus(Sort::Set, set, by) => value(set)? << by,
        Tree::Plus(_, position, by) => value(position)? + by,
        Tree::Minus(Sort::Set, set, by) => value(set).map(|set| set >> by | u32::from(set % (1 << by) != 0))?,
        Tree::Minus(_, position, by) => value(position)?.saturating_sub(*by),
        Tree::Unary(name, operand) => match (*name, value(operand)?) {
            ("~", a) => 1 - a,
            ("restrict", a) => (a == 1).then_some(1)?,
            (_, 0) => 0,
            ("min", set) => set.trailing_zeros(),
            (_, set) => set.ilog2(),
        },
        Tree::Binary(name, left, right) => match (*name, value(left)?, value(right)?) {
            ("in", a, set) => set >> a & 1,
            ("=" | "same" | "<=>", a, b) => u32::from(a == b),
            ("<", a, b) => u32::from(a < b),
            ("sub" | "=>", a, b) => u32::from(a & !b == 0),
            ("&" | "inter", a, b) => a & b,
            ("|" | "union", a, b) => a | b,
            ("\\", a, b) => a & !b,
            ("...", a, b) => (a..=b).map(|position| 1 << position).sum(),
            (_, a, size) if a > size || size == 0 => 0,
            ("+%", a, size) => (a + 1) % size,
            (_, a, size) => (a + size - 1) % size,
        },
        Tree::Exists(sort, body) => {
            let with = |value| {
                scope.push(value);
                let result = evaluate(body, scope, length);
                scope.pop();
                result
            };
            values(*sort, length).map(with).max().flatten()?
        }
    })
}

#[derive(Clone)]
enum Term {
    Formula(Formula),
    Position(Position),
    Set(Set),
}

fn build(logic: &Logic, tree: &Tree, scope: &[Term]) -> Term {
    use Term::{Formula as F, Position as P, Set as S};
    let term = |tree| build(logic, tree, scope);
    match tree {
        Tree::Variable(index) => scope[*index].clone(),
        Tree::Number(number) => P(logic.number(*number)),
        Tree::Plus(_, operand, by) | Tree::Minus(_, operand, by) => {
            match (term(operand), matches!(tree, Tree::Plus(..))) {
                (P(a), up) => P(if up { a.plus(*by) } else { a.minus(*by) }),
                (S(a), up) => S(if up { a.plus(*by) } else { a.minus(*by) }),
                _ => unreachable!(),
            }
        }
        Tree::Unary(name, operand) => match (*name, term(operand)) {
            ("~", F(a)) => F(!a),
            ("restrict", F(a)) => F(a.restrict()),
            ("min", S(a)) => P(a.min()),
            ("max", S(a)) => P(a.max()),
            _ => unreachable!(),
        },
        Tree::Binary(name, left, right) => match (*name, term(left), term(right)) {
            ("in", P(a), S(b)) => F(a.is_in(&b)),
            ("=", P(a), P(b)) => F(a.equals(&b)),
            ("<", P(a), P(b)) => F(a.less_than(&b)),
            ("same", S(a), S(b)) => F(a.equals(&b)),
            ("sub", S(a), S(b)) => F(a.is_subset(&b)),
            ("&", F(a), F(b)) => F(a & b),
            ("|", F(a), F(b)) => F(a | b),
            ("=>", F(a), F(b)) => F(a.implies(&b)),
            ("<=>", F(a), F(b)) => F(a.iff(&b)),
            ("union", S(a), S(b)) => S(a.union(&b)),
            ("inter", S(a), S(b)) => S(a.intersection(&b)),
            ("\\", S(a), S(b)) => S(a.difference(&b)),
            ("...", P(a), P(b)) => S(a.through(&b)),
            ("+%", P(a), P(b)) => P(a.plus_modulo(1, &b)),
            ("-%", P(a), P(b)) => P(a.minus_modulo(1, &b)),
            _ => unreachable!(),
        },
        Tree::Exists(sort, body) => {
            let with = |bound| formula(logic, body, &[scope, &[bound]].concat());
            F(match sort {
                Sort::Boolean => logic.exists_boolean(|bound| with(F(bound.clone()))),
                Sort::Position => logic.exists_position(|bound| with(P(bound.clone()))),
                Sort::Set => logic.exists_set(|bound| with(S(bound.clone()))),
            })
        }
    }
}

fn formula(logic: &Logic, tree: &Tree, scope: &[Term]) -> Formula {
    let Term::Formula(formula) = build(logic, tree, scope) else { unreachable!() };
    formula
}

const FREE: [Sort; 5] = [Sort::Set, Sort::Boolean, Sort::Position, Sort::Set, Sort::Position];
const LONGEST: u32 = 3;

fn assignments(length: u32) -> Vec<Vec<u32>> {
    let extend = |all: Vec<Vec<u32>>, &sort: &Sort| {
        all.iter().flat_map(|start| values(sort, length).map(move |value| [start, &[value][..]].concat())).collect()
    };
    FREE.iter().fold(vec![Vec::new()], extend)
}

fn word(assignment: &[u32], length: u32) -> Vec<Letter> {
    let bit = |index: usize, letter: u32| match (FREE[index], letter.checked_sub(1)) {
        (Sort::Boolean, None) => assignment[index] == 1,
        (Sort::Position, Some(position)) => assignment[index] == position,
        (Sort::Set, Some(position)) => assignment[index] >> position & 1 == 1,
        _ => false,
    };
    let letter =
        |letter| (0..FREE.len()).filter(|&index| bit(index, letter)).map(|index| Track::new(index as u32)).collect();
    (0..=length).map(letter).collect()
}

fn assignment(model: &Model) -> Vec<u32> {
    let number = |value| match value {
        Assignment::Boolean(value) => u32::from(value),
        Assignment::Position(value) => value as u32,
        Assignment::Set(members) => members.iter().map(|member| 1 << member).sum(),
    };
    model.bindings().iter().map(|binding| number(binding.value())).collect()
}

/// Returns whether the formula has both an example and a counter-example.
fn check(seed: u64, impatience: u64) -> bool {
    let tree = generate(&mut Rng::with_seed(seed), &mut FREE.to_vec(), Sort::Boolean, 3 + (seed % 3) as u32);
    let logic = Logic::m2l_str();
    let declare = |sort| match sort {
        Sort::Boolean => Term::Formula(logic.boolean("b")),
        Sort::Position => Term::Position(logic.position("x")),
        Sort::Set => Term::Set(logic.set("X")),
    };
    let formula = formula(&logic, &tree, &FREE.map(declare));
    let manager = || Manager::with_tuning(Tuning { impatience, ..Tuning::default() });
    let compiled = formula.compile(&manager()).unwrap();
    let languages = [compiled.rejected().unwrap(), compiled.accepted().unwrap()];
    let mut least = [None; 2];
    for length in 1..=LONGEST {
        for mut values in assignments(length) {
            let expected = evaluate(&tree, &mut values, length);
            for (language, status) in languages.iter().zip(0..) {
                let found = language.accepts(&word(&values, length)).unwrap();
                assert_eq!(found, expected == Some(status), "seed {seed}, length {length}, {values:?}: {tree:?}");
            }
            if let Some(status) = expected {
                least[status as usize].get_or_insert(length as usize);
            }
        }
    }
    for verdict in [formula.decide(&manager()).unwrap(), compiled.verdict().unwrap()] {
        for (model, status) in [verdict.counter_example(), verdict.example()].into_iter().zip(0..) {
            let length = model.map(Model::length);
            assert_eq!(length.filter(|&length| length <= LONGEST as usize), least[status], "seed {seed}: {tree:?}");
            assert_eq!(length, languages[status].shortest_word().unwrap().map(|word| word.len() - 1), "seed {seed}");
            if let Some(model) = model {
                let value = evaluate(&tree, &mut assignment(model), model.length() as u32);
                assert_eq!(value, Some(status as u32), "seed {seed}: {model}");
            }
        }
    }
    least.iter().all(Option::is_some)
}

#[test]
fn random_formulas_agree_with_brute_force() {
    assert!((0..300).filter(|&seed| check(seed, 1)).count() > 100);
}

#[test]
fn so_they_do_when_operations_are_postponed() {
    for seed in 1000..1900 {
        check(seed, 1 << [8, 10, 12, 14][seed as usize % 4]);
    }
}
