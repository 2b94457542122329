//! The literals found so far, and their truth on the sample points.

use num_bigint::BigUint;

use super::lattice::{Form, Vector};
use super::literal::{Test, comparison, connect, length, sum};
use crate::Result;
use crate::base::HashMap;
use crate::presburger::normal::Int;
use crate::presburger::{Domain, Formula, Set, Space, Term};

/// A set of sample points, one bit each.
pub(super) type Samples = BigUint;

/// A conjunction of literals, by their numbers. A literal's negation has the number that differs in the last bit.
pub(super) type Cube = Vec<usize>;

/// Common literals are factored out to this depth, which bounds the recursion.
const DEEPEST_FACTORING: u32 = 16;

/// Beyond this modulus, listing remainders is seldom shorter than bounding them.
const MOST_RESIDUES: i64 = 32;

pub(super) struct Literal {
    form: usize,
    test: Test,
    value: Int,
    pub holds: Samples,
    /// The length of its text with a connective.
    pub cost: u64,
    set: Option<Set>,
}

impl Literal {
    fn is_true_of(&self, value: &Int) -> bool {
        match self.test {
            Test::Equal => *value == self.value,
            Test::AtLeast => *value >= self.value,
            Test::AtMost => *value <= self.value,
            Test::Differs => *value != self.value,
        }
    }
}

pub(super) struct Pool {
    pub space: Space,
    /// Each form, with its value at each point.
    forms: Vec<(Form, Vec<Int>)>,
    form_numbers: HashMap<Form, usize>,
    pub literals: Vec<Literal>,
    known_literals: HashMap<(usize, Test, Int), usize>,
    pub points: Vec<Vector>,
    point_numbers: HashMap<Vector, usize>,
    /// The points outside the set, and those inside.
    pub sides: [Samples; 2],
}

impl Pool {
    pub fn new(space: &Space) -> Self {
        let (forms, form_numbers, literals, known_literals, points, point_numbers, sides) = Default::default();
        Self { space: space.clone(), forms, form_numbers, literals, known_literals, points, point_numbers, sides }
    }

    pub fn bytes(&self) -> usize {
        self.points.len() * (16 * (self.forms.len() + 2 * self.space.names().len()) + self.literals.len() / 8)
    }

    pub fn add_point(&mut self, point: Vector, is_inside: bool) -> usize {
        *self.point_numbers.entry(point).or_insert_with_key(|point| {
            let number = self.points.len();
            self.forms.iter_mut().for_each(|(form, values)| values.push(form.at(point)));
            for literal in &mut self.literals {
                literal.holds.set_bit(number as u64, literal.is_true_of(&self.forms[literal.form].1[number]));
            }
            self.sides[usize::from(is_inside)].set_bit(number as u64, true);
            self.points.push(point.clone());
            number
        })
    }

    /// Adds the comparisons of `form` with `value`.
    pub fn add_comparisons(&mut self, form: &Form, value: &Int) {
        let number = *self.form_numbers.entry(form.clone()).or_insert_with(|| {
            self.forms.push((form.clone(), self.points.iter().map(|point| form.at(point)).collect()));
            self.forms.len() - 1
        });
        self.add_pair(number, [(Test::Equal, value.clone()), (Test::Differs, value.clone())]);
        for bound in [value - 1, value.clone()] {
            // At the ends of its range, a bound on a remainder says no more than an equation.
            if form.is_plain() || bound.is_positive() && &bound + 2 < form.modulus {
                self.add_pair(number, [(Test::AtMost, bound.clone()), (Test::AtLeast, bound + 1)]);
            }
        }
    }

    /// Adds the equation at each bound, and at each value of a remainder that has few.
    pub fn add_equations(&mut self) {
        let mut values = Vec::from_iter(self.literals.iter().map(|literal| (literal.form, literal.value.clone())));
        for (number, (form, _)) in self.forms.iter().enumerate() {
            let residues = form.modulus.small().filter(|&modulus| modulus <= MOST_RESIDUES).unwrap_or(0);
            values.extend((0..residues).map(|residue| (number, Int::from(residue))));
        }
        for (form, value) in values {
            self.add_pair(form, [(Test::Equal, value.clone()), (Test::Differs, value)]);
        }
    }

    fn add_pair(&mut self, form: usize, pair: [(Test, Int); 2]) {
        if self.known_literals.contains_key(&(form, pair[0].0, pair[0].1.clone())) {
            return;
        }
        for (test, value) in pair {
            self.known_literals.insert((form, test, value.clone()), self.literals.len());
            let mut literal = Literal { form, test, value, holds: Samples::ZERO, cost: 0, set: None };
            for (number, value) in (0..).zip(&self.forms[form].1) {
                literal.holds.set_bit(number, literal.is_true_of(value));
            }
            literal.cost = 3 + length(&self.formula(&literal, &self.variables()));
            self.literals.push(literal);
        }
    }

    /// The literal that fixes `form` to `value`, which is added if it is new.
    pub fn equation(&mut self, form: &Form, value: Int) -> usize {
        self.add_comparisons(form, &value);
        self.known_literals[&(self.form_numbers[form], Test::Equal, value)]
    }

    pub fn variables(&self) -> Vec<Term> {
        self.space.variables().map(Term::from).collect()
    }

    /// The intersection of `within` and the literals of `cube`.
    pub fn set(&mut self, within: &Set, cube: &[usize]) -> Result<Set> {
        let mut ordered = cube.to_vec();
        ordered
            .sort_by_key(|&literal| (self.literals[literal].test != Test::Equal, self.literals[literal].cost, literal));
        ordered.into_iter().try_fold(within.clone(), |product, literal| {
            let atom = match &self.literals[literal & !1].set {
                Some(known) => known.clone(),
                None => self.space.set(&self.formula(&self.literals[literal & !1], &self.variables()))?,
            };
            self.literals[literal & !1].set = Some(atom.clone());
            if literal & 1 == 0 { product.and(&atom) } else { product.minus(&atom) }
        })
    }

    /// The samples in `cube`, among those of `within`.
    pub fn samples(&self, within: &Samples, cube: impl IntoIterator<Item = usize>) -> Samples {
        cube.into_iter().fold(within.clone(), |samples, literal| samples & &self.literals[literal].holds)
    }

    /// A cube for the points that no literal tells from the sample `point`.
    pub fn cell(&self, point: usize) -> Cube {
        // For each form, its equation and its tightest bounds. The other inequations follow from those, or are kept.
        let mut tightest: Vec<[Option<usize>; 3]> = vec![[None; 3]; self.forms.len()];
        let true_here = || self.literals.iter().enumerate().filter(|(_, literal)| literal.holds.bit(point as u64));
        for (number, literal) in true_here().filter(|(_, literal)| literal.test != Test::Differs) {
            let best = &mut tightest[literal.form][literal.test as usize];
            if best.is_none_or(|old| self.literals[old].is_true_of(&literal.value)) {
                *best = Some(number);
            }
        }
        tightest.iter_mut().filter(|found| found[0].is_some()).for_each(|found| found[1..].fill(None));
        let admits = |literal: &Literal| {
            tightest[literal.form].iter().flatten().all(|&bound| self.literals[bound].is_true_of(&literal.value))
        };
        let holes = true_here().filter(|(_, literal)| literal.test == Test::Differs && admits(literal));
        holes.map(|(number, _)| number).chain(tightest.iter().flatten().flatten().copied()).collect()
    }

    fn terms(&self, form: usize, variables: &[Term]) -> Vec<(Term, Int)> {
        let Form { coefficients, modulus } = &self.forms[form].0;
        let terms = variables.iter().zip(coefficients).filter(|(_, factor)| !factor.is_zero());
        let terms = Vec::from_iter(terms.map(|(variable, factor)| (variable.clone(), factor.clone())));
        if modulus.is_zero() { terms } else { vec![(sum(&terms, &Int::ZERO).remainder(modulus.to_big()), Int::ONE)] }
    }

    fn formula(&self, literal: &Literal, variables: &[Term]) -> Formula {
        let (form, terms) = (&self.forms[literal.form].0, self.terms(literal.form, variables));
        let is_natural = self.space.domain() == Domain::Naturals && !form.coefficients.iter().any(Int::is_negative);
        match (literal.test, literal.value.small()) {
            (Test::AtMost, Some(0)) if is_natural => comparison(&terms, Test::Equal, &Int::ZERO),
            (Test::Differs, Some(0)) if is_natural && form.is_plain() => comparison(&terms, Test::AtLeast, &Int::ONE),
            (Test::Differs, Some(parity)) if form.modulus == 2.into() => {
                comparison(&terms, Test::Equal, &(1 - parity).into())
            }
            _ => comparison(&terms, literal.test, &literal.value),
        }
    }

    /// Literals on earlier variables come first, and those on one form by their values.
    fn rank(&self, number: usize) -> impl Ord + use<> {
        let Literal { form, test, value, .. } = &self.literals[number];
        let Form { coefficients, modulus } = &self.forms[*form].0;
        let variables = Vec::from_iter((0..coefficients.len()).filter(|&at| !coefficients[at].is_zero()));
        (variables.len(), variables, modulus.clone(), *form, value.clone(), *test)
    }

    /// The conjunction or else the disjunction of `literals`, in which two bounds on one form become a chain.
    pub fn connected(&self, is_conjunction: bool, mut literals: Cube, variables: &[Term]) -> Formula {
        literals.sort_by_cached_key(|&literal| self.rank(literal));
        let (mut parts, mut rest) = (Vec::new(), literals.iter().map(|&literal| &self.literals[literal]).peekable());
        while let Some(low) = rest.next() {
            let closes = |high: &&Literal| (low.form, low.test, high.test) == (high.form, Test::AtLeast, Test::AtMost);
            parts.push(match rest.next_if(|high| is_conjunction && closes(high)) {
                None => self.formula(low, variables),
                Some(high) if high.value == low.value => {
                    comparison(&self.terms(low.form, variables), Test::Equal, &low.value)
                }
                Some(high) => {
                    let middle = sum(&self.terms(low.form, variables), &Int::ZERO);
                    connect(true, [middle.at_least(low.value.to_big()), middle.at_most(high.value.to_big())])
                }
            });
        }
        connect(is_conjunction, parts)
    }

    /// The union of `cubes`, or with `negate` its complement, with common literals factored out.
    pub fn factored(&self, mut cubes: Vec<Cube>, negate: bool, variables: &[Term], depth: u32) -> Formula {
        let signed = |cube: Cube| Vec::from_iter(cube.into_iter().map(|literal| literal ^ usize::from(negate)));
        let mut groups = Vec::new();
        let fewest_to_factor = if depth < DEEPEST_FACTORING { 2 } else { usize::MAX };
        while cubes.len() >= fewest_to_factor {
            let mut counts = std::collections::BTreeMap::<usize, u64>::new();
            cubes.iter().flatten().for_each(|&literal| *counts.entry(literal).or_default() += 1);
            let saving = |&(literal, count): &(usize, u64)| (count - 1) * self.literals[literal].cost;
            let Some((shared, _)) = counts.into_iter().max_by_key(saving).filter(|best| best.1 > 1) else { break };
            let mut group = Vec::from_iter(cubes.extract_if(.., |cube| cube.contains(&shared)));
            let common =
                Vec::from_iter(group[0].iter().copied().filter(|it| group.iter().all(|cube| cube.contains(it))));
            group.iter_mut().for_each(|cube| cube.retain(|literal| !common.contains(literal)));
            let inner = self.factored(group, negate, variables, depth + 1);
            groups.push(connect(!negate, [self.connected(!negate, signed(common), variables), inner]));
        }
        // In a conjunction, lone literals stand together so that their bounds chain.
        let lone = Vec::from_iter(cubes.extract_if(.., |cube| negate && cube.len() == 1).flatten());
        cubes.sort_by_cached_key(|cube| cube.iter().map(|&literal| self.rank(literal)).min());
        let others = cubes.into_iter().map(|cube| self.connected(!negate, signed(cube), variables));
        connect(negate, [self.connected(negate, signed(lone), variables)].into_iter().chain(others).chain(groups))
    }
}
