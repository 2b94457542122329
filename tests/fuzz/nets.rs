//! Cases for nets and their queries. What parses is searched in both directions.

use shared_automata::petri::{Checker, Ctl, Method, Net, Property, Query, Target, Verdict};
use shared_automata::{Result, Source};

use crate::engine::with_manager;
use crate::source;

pub fn net(input: &[u8]) -> Result<()> {
    let source = source(input)?;
    if source.text().contains("<property") {
        let net = Net::parse(&Source::new("buffer.pnml", include_str!("../samples/buffer.pnml")))?;
        let queries = Query::parse_all(&net, &source)?;
        let questions = Vec::from_iter(queries.iter().filter_map(|query| query.question().ok().cloned()));
        with_manager(|manager| Checker::new(manager, &net)?.answer_all(&questions, |_, _| Ok(())))?;
        return Property::parse_all(&net, &source)?.iter().try_for_each(|property| decide(&net, property.target()));
    }
    let net = Net::parse(&source)?;
    decide(&net, &net.target().cloned().unwrap_or_else(Target::deadlock))
}

pub fn ctl(input: &[u8]) -> Result<()> {
    let net = Net::parse(&Source::new("net", "pl a (2)\ntr t a -> b\ntr u b -> a\ntr v a b -> c"))?;
    let formula = Ctl::parse(&net, &source(input)?)?;
    let mut answers = Vec::new();
    [Method::Auto, Method::Forward].into_iter().try_for_each(|method| {
        with_manager(|manager| {
            let mut checker = Checker::new(manager, &net)?;
            checker.set_method(method);
            answers.push(checker.holds(&formula)?);
            assert_eq!(answers.first(), answers.last(), "the methods disagree");
            Ok(())
        })
    })
}

fn decide(net: &Net, target: &Target) -> Result<()> {
    let mut answers = Vec::new();
    for method in [Method::Auto, Method::Backward, Method::Forward, Method::Saturation] {
        with_manager(|manager| {
            let mut checker = Checker::new(manager, net)?;
            checker.set_method(method);
            let verdict = checker.check(target)?;
            answers.push(matches!(verdict, Verdict::Safe(_)));
            assert_eq!(answers.first(), answers.last(), "the methods disagree");
            match verdict {
                Verdict::Safe(proof) if method == Method::Auto => proof.certify()?,
                Verdict::Unsafe(trace) => drop((trace.display(net).to_string(), trace.to_dot(net))),
                _ => {}
            }
            if method == Method::Forward { checker.bounds().and(checker.count()).map(drop) } else { Ok(()) }
        })?;
    }
    Ok(())
}
