//! Cases for LTLf's three readers. What parses is decided in two ways, and strategies are played.

use shared_automata::ltlf::{Dialect, Formula, Space, Specification, Trace};
use shared_automata::{ErrorKind, Result};

use crate::engine::with_manager;
use crate::source;

pub fn formula(input: &[u8]) -> Result<()> {
    let dialect = if input.len().is_multiple_of(3) { Dialect::Ltlf2dfa } else { Dialect::Spot };
    let formula = Formula::parse(&source(input)?, dialect)?;
    let again: Formula = formula.to_string().parse().expect("a printed formula parses");
    with_manager(|manager| {
        let space = Space::of(manager, &[&formula]);
        let property = space.property(&formula)?;
        assert!(space.property(&again)? == property, "printing changes a formula");
        let traces = [property.shortest_trace()?, formula.shortest_trace(manager)?];
        let [built, searched] = traces.each_ref().map(|trace| trace.as_ref().map(|trace| trace.steps().len()));
        assert_eq!(built, searched, "the automaton and the search disagree");
        let is_short = |trace: &Trace| trace.steps().len() < 1000;
        assert!(traces.into_iter().flatten().filter(is_short).all(|trace| formula.holds(&trace)), "a model fails");
        let counter_model = property.not()?.shortest_trace()?.filter(is_short);
        assert!(counter_model.is_none_or(|trace| !formula.holds(&trace)), "a counter-model holds");
        Ok(())
    })
}

pub fn part(input: &[u8]) -> Result<()> {
    let formula = include_str!("../samples/arbiter.ltlf").parse()?;
    play(&Specification::from_part(formula, &source(input)?)?)
}

pub fn tlsf(input: &[u8]) -> Result<()> {
    play(&Specification::from_tlsf(&source(input)?)?)
}

fn play(specification: &Specification) -> Result<()> {
    with_manager(|manager| match specification.strategy(manager)? {
        Some(strategy) => strategy.check(specification).inspect_err(|error| {
            assert!(matches!(error.kind(), ErrorKind::Limit(_)), "{error}");
        }),
        None => Ok(()),
    })
}
