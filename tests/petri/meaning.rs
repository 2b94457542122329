//! What a file says is understood, or refused by name, and what is left out never makes an answer wrong.

use std::collections::HashSet;

use shared_automata::petri::{Net, Query, Target, Verdict};
use shared_automata::{ErrorKind, Limit, Source};

use crate::{METHODS, checker, is_unsafe, parse, reaches};

/// A net in which `t` moves tokens from `p` to `q`, with more text in the place, the transition, the arc and the page.
fn pnml([place, transition, arc, page]: [&str; 4]) -> String {
    format!(
        r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n"><page id="g">
        <place id="p">{place}</place><place id="q"/><transition id="t">{transition}</transition>
        <arc id="a" source="p" target="t">{arc}</arc><arc id="b" source="t" target="q"/>{page}</page></net></pnml>"#
    )
}

const THREE: &str = "<initialMarking><text>+3</text></initialMarking>";

#[test]
fn a_value_in_an_unknown_spelling_is_refused() {
    for (parts, name) in [
        (["<initialMarking><token><value>3</value></token></initialMarking>", "", "", ""], "<token>"),
        (["<marking><value>3</value></marking>", "", "", ""], "<marking>"),
        (["<initialMarking tokens='3'/>", "", "", ""], "`tokens`"),
        (["<initialMarking><text>1</text><value>2</value></initialMarking>", "", "", ""], "both"),
        (["<initialMarking><text>0_2</text></initialMarking>", "", "", ""], "`0_2`"),
        ([&THREE.repeat(2), "", "", ""], "second <initialMarking>"),
        (["", "<interval><text>[1,2]</text></interval>", "", ""], "<interval>"),
        (["", "", "<inscription><structure>2</structure></inscription>", ""], "<structure>"),
        (["", "", "<type><inhibitor/></type>", ""], "<inhibitor>"),
        (["", "", "", "<place id='r' tokens='1'/>"], "`tokens`"),
        (["", "", "", "<resetArc source='p' target='t'/>"], "<resetArc>"),
    ] {
        let error = Net::parse(&Source::new("f", pnml(parts))).unwrap_err();
        assert!(error.message().contains(name) && error.location().is_some(), "{error} does not name {name}");
    }
}

#[test]
fn xml_is_read_as_its_standards_have_it() {
    let extras = "<!-- <!ENTITY --><x:place xmlns:x='urn:other' id='z'/><name><text><![CDATA[<!ENTITY]]></text></name>";
    let net = parse(&format!("<!DOCTYPE pnml [<!-- <!ENTITY -->]>{}", pnml([THREE, "", "", extras])));
    assert_eq!(net.place_names(), ["p", "q"]);
    assert_eq!(checker(&net).count().unwrap(), Some(4u8.into()));
}

#[test]
fn a_guard_that_is_left_out_leaves_deadlock_and_disabling_open() {
    let back = "<transition id='u'/><arc source='q' target='u'/><arc source='u' target='p'/>";
    let net = parse(&pnml([THREE, "<guard><text>x > 1</text></guard>", "", back]));
    for target in [Target::deadlock(), !Target::enabled("t") & !Target::enabled("u")] {
        assert_eq!(checker(&net).check(&target).unwrap_err().limit(), Some(Limit::Capacity));
    }
    assert!(!reaches(&net, "q = 4"));
    assert!(matches!(checker(&net).check(&Target::enabled("u")).unwrap(), Verdict::Unconfirmed(_)));
    assert!(!is_unsafe(&checker(&parse("pl a (1)\ntr t [1,2] a -> a")).check(&Target::deadlock()).unwrap()));
}

#[test]
fn pnml_priorities_disable_lower_transitions() {
    let rival = "<transition id='u'><priority><value>2</value></priority></transition><arc source='p' target='u'/>";
    let net = parse(&pnml([THREE, "", "", rival]));
    assert!(!reaches(&net, "q > 0") && !is_unsafe(&checker(&net).check(&Target::enabled("t")).unwrap()));
    let net = parse(&pnml([THREE, "", "", &rival.replace("<priority>", "<timed>true</timed><priority>")]));
    assert!(reaches(&net, "q = 3") && !reaches(&net, "p + q < 3"));
}

#[test]
fn priorities_agree_with_enumeration() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let start: [u8; 4] = std::array::from_fn(|_| random.u8(..3));
        let arcs: [[usize; 4]; 5] = std::array::from_fn(|_| std::array::from_fn(|_| random.usize(..4)));
        let mut text = String::from("pr t0 < t1\npr t2 > t1\npr t3 < t4\n");
        (0..4).for_each(|at| text += &format!("pl p{at} ({})\n", start[at]));
        arcs.iter().enumerate().for_each(|(at, [a, b, c, d])| text += &format!("tr t{at} p{a} p{b} -> p{c} p{d}\n"));
        let fire = |transition: usize, mut marking: [u8; 4]| {
            for &place in &arcs[transition][..2] {
                marking[place] = marking[place].checked_sub(1)?;
            }
            arcs[transition][2..].iter().for_each(|&place| marking[place] += 1);
            Some(marking)
        };
        let above: [&[usize]; 5] = [&[1, 2], &[2], &[], &[4], &[]];
        let is_free = |at: usize, marking| above[at].iter().all(|&higher| fire(higher, marking).is_none());
        let (mut seen, mut todo, mut fires) = (HashSet::from([start]), vec![start], false);
        while let Some(marking) = todo.pop() {
            fires |= is_free(0, marking) && fire(0, marking).is_some();
            let next = (0..5).filter(|&at| is_free(at, marking)).filter_map(|at| fire(at, marking));
            todo.extend(next.filter(|&next| seen.insert(next)));
        }
        let net = parse(&text);
        assert_eq!(checker(&net).count().unwrap(), Some(seen.len().into()), "{text}");
        for method in METHODS {
            let mut checker = checker(&net);
            checker.set_method(method);
            assert_eq!(is_unsafe(&checker.check(&Target::enabled("t0")).unwrap()), fires, "{text}");
        }
    }
    let cycle = Net::parse(&Source::new("f", "tr a tr b pr a < b pr b < a")).unwrap_err();
    assert!(cycle.message().contains("above itself"));
}

#[test]
fn an_unsupported_property_fails_alone() {
    let net = parse(&pnml([THREE, "", "", ""]));
    let read = |bodies: &[&str]| {
        let property = |body| {
            format!("<property><formula><exists-path><finally>{body}</finally></exists-path></formula></property>")
        };
        Query::parse_all(
            &net,
            &Source::new("q", format!("<set>{}</set>", String::from_iter(bodies.iter().map(property)))),
        )
    };
    let queries = read(&["<unheard-of/>", "<deadlock/>", "<is-fireable><place>t</place></is-fireable>"]).unwrap();
    let kinds = queries.iter().map(|query| query.question().err().map(|error| error.kind()));
    assert_eq!(kinds.collect::<Vec<_>>(), [Some(ErrorKind::Unsupported), None, Some(ErrorKind::Unsupported)]);
    for (digits, is_integer) in
        [("+2", true), ("-2", true), ("0_2", false), ("1__", false), ("+-1", false), ("", false)]
    {
        let body = format!("<integer-le><integer-constant>{digits}</integer-constant><place>q</place></integer-le>");
        assert_eq!(read(&[&body]).is_ok(), is_integer, "{digits}");
    }
}
