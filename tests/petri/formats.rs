//! The readers: what each format means, and what is refused.

use std::time::{Duration, Instant};

use shared_automata::petri::{Checker, Net, Property, Target, Verdict};
use shared_automata::{Budget, ErrorKind, Manager, Source};

use crate::{checker, is_unsafe, parse, reaches};

pub const SPEC: &str = "# a lock with a broadcast
vars idle busy lock done
rules
  idle >= 1, lock >= 1 -> idle' = idle - 1, lock' = lock - 1, busy' = busy + 1;
  busy >= 1 -> busy' = busy - 1, lock' = lock + 1, done' = done + 1;
  busy = 0, done in [2, 5] -> idle' = idle + done + 0, done' = 0;
  true -> ;
init idle >= 1, busy = 0, lock = 1, done = 0
target busy >= 2  busy >= 1, lock >= 1
invariants busy = 1, lock = 1   idle = 1, busy = 1
";

pub const PNML: &str = r#"<?xml version="1.0"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n" type="ptnet"><page id="g">
  <place id="n1"><name><text>in box</text></name><initialMarking><graphics/><text> 5 </text></initialMarking></place>
  <place id="n2"><name><value>out</value></name><capacity><value>2</value></capacity></place>
  <page id="h"><referencePlace id="r" ref="n2"/><place id="flag"/>
    <transition id="t"><toolspecific><place id="not one"/></toolspecific></transition><transition id="u"/></page>
  <arc id="a" source="n1" target="t"><inscription><value>Default,2</value></inscription></arc>
  <arc id="b" source="t" target="r"><name><text>7</text></name></arc>
  <arc id="c" source="flag" target="u" type="inhibitor"/><arc id="d" source="u" target="flag"/>
  <arc id="e" source="n2" target="u"><arctype><text>reset</text></arctype></arc>
</page><finalmarkings><marking><place idref="n1"/></marking></finalmarkings></net></pnml>"#;

pub const TINA: &str = "tr {t \\} 1} : label [0,w[ a*2 b?1 c?-1K -> c\npl a (2K)\npl b (1) -> eat\nnet late-name\n";

pub const QUERY: &str = "<property-set>
<property><id>full</id><formula><exists-path><finally><conjunction>
  <integer-eq><tokens-count><place>n2</place></tokens-count><integer-constant>2</integer-constant></integer-eq>
  <negation><is-fireable><transition>t</transition></is-fireable></negation>
</conjunction></finally></exists-path></formula></property>
<property><id>sum</id><formula><all-paths><globally>
  <integer-le><tokens-count><place>n1</place><place>out</place></tokens-count><integer-constant>5</integer-constant></integer-le>
</globally></all-paths></formula></property>
<property><id>live</id><formula><negation><exists-path><finally><deadlock/></finally></exists-path></negation></formula></property>
</property-set>";

fn refusal(text: &str) -> (ErrorKind, String) {
    let error = Net::parse(&Source::new("f", text)).unwrap_err();
    (error.kind(), error.to_string())
}

#[test]
fn spec_rules_are_read_literally() {
    let net = parse(SPEC);
    assert!(!is_unsafe(&checker(&net).check(net.target().unwrap()).unwrap()));
    assert_eq!(net.warnings(), ["net:10:33: invariant 2 is dropped, because rule 2 does not keep it"]);

    let swap =
        parse("vars a b c rules a >= 1 -> a' = b + 0, b' = a + a - 3, c' = 7; init a = 2, b = 0, c = 0 target c >= 1");
    assert!(reaches(&swap, "a = 0 & b = 1 & c = 7"));
    assert_eq!(checker(&swap).count().unwrap(), Some(2u8.into()));
    assert!(reaches(&parse("vars a b rules init a = 0 target b >= 1"), "b = 99"), "b starts unconstrained");
    assert!(!reaches(&parse("vars a rules true -> a' = a - 2; init a = 1 target a = 0"), "a != 1"));
}

#[test]
fn a_false_invariant_prunes_nothing() {
    let net = parse("vars a b rules a >= 1 -> b' = b + 1; init a = 1, b = 0 target b >= 3 invariants a = 1, b = 1");
    assert!(is_unsafe(&checker(&net).check(net.target().unwrap()).unwrap()));
}

#[test]
fn pnml_of_several_editors() {
    let net = parse(PNML);
    assert_eq!(net.place_names(), ["in box", "out", "flag"]);
    assert_eq!(checker(&net).bounds().unwrap(), [5u8, 2, 1].map(|bound| Some(bound.into())));
    assert!(reaches(&net, r#""in box" = 1 & n2 = 0"#));
    assert_eq!(checker(&net).count().unwrap(), Some(9u8.into()));
}

#[test]
fn a_subprocess_takes_the_place_of_its_transition() {
    let net = parse(
        r#"<pnml><net><place id="a"><initialMarking><text>1</text></initialMarking></place><place id="b"/>
        <transition id="sub"/><arc id="1" source="a" target="sub"/><arc id="2" source="sub" target="b"/>
        <page id="sub"><net><place id="a"/><place id="m"/><place id="b"/><transition id="s"/>
        <arc id="1" source="a" target="s"/><arc id="2" source="s" target="m"/></net></page></net></pnml>"#,
    );
    assert!(reaches(&net, "m = 1") && !reaches(&net, "b = 1"));
}

#[test]
fn tina_arcs() {
    let net = parse(TINA);
    assert_eq!(net.transition_names(), ["t } 1", "eat"]);
    assert_eq!(checker(&net).count().unwrap(), Some(2002u32.into()));
    assert!(net.warnings().is_empty());
}

#[test]
fn with_time_only_safe_is_answered() {
    for restriction in ["tr t [1,2]", "tr t [1,2]\npr t > u"] {
        let net = parse(&format!("pl a (1)\ntr t a -> b\ntr u a -> c\n{restriction}"));
        assert_eq!(net.warnings().len(), 1);
        let mut checker = checker(&net);
        let in_c = |tokens| Target::tokens(net.place("c").unwrap(), tokens..);
        assert!(matches!(checker.check(&in_c(1)).unwrap(), Verdict::Unconfirmed(_)));
        assert!(!is_unsafe(&checker.check(&in_c(2)).unwrap()));
        assert_eq!(checker.count().unwrap_err().kind(), ErrorKind::Unsupported);
    }
}

#[test]
fn contest_queries() {
    let net = parse(PNML);
    let mut checker = checker(&net);
    let properties = Property::parse_all(&net, &Source::new("q", QUERY)).unwrap();
    let answers =
        properties.iter().map(|it| (it.id(), it.is_invariant(), is_unsafe(&checker.check(it.target()).unwrap())));
    assert_eq!(answers.collect::<Vec<_>>(), [("full", false, true), ("sum", true, false), ("live", true, true)]);
    let until = QUERY.replace("globally", "until");
    assert_eq!(Property::parse_all(&net, &Source::new("q", until)).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn faults_are_named_with_their_position() {
    use ErrorKind::{Invalid, Unsupported};
    for (text, kind, message) in [
        (
            SPEC.replace("lock' = lock - 1", "lokc' = lock - 1"),
            Invalid,
            "f:4:45: unknown variable `lokc`; did you mean `lock`?",
        ),
        (SPEC.replace("done' = 0;", "done' = 0"), Invalid, "f:7:3: expected `,` or `;`, found `true`"),
        (SPEC.replace("lock = 1, done", "lock = 99999999999999999999, done"), Unsupported, "limit of 2^48"),
        (PNML.replace("ptnet", "symmetricnet"), Unsupported, "coloured nets"),
        (PNML.replace("Default,2", "[2,5]"), Unsupported, "timed arcs"),
        (PNML.replace("inhibitor", "transport"), Unsupported, "`transport`"),
        (
            PNML.replace("source=\"flag\"", "source=\"flog\""),
            Invalid,
            "f:9:3: unknown node `flog`; did you mean `flag`?",
        ),
        (PNML.replace("> 5 <", ">1.5<"), Invalid, "expected a natural number, found `1.5`"),
        (PNML[..300].to_owned(), Invalid, "bad XML"),
        ("<a>".repeat(300_000), Unsupported, "limit of 500"),
        ("<!DOCTYPE a [<!ENTITY x 'y'>]><a/>".to_owned(), Unsupported, "entity"),
        ("tr t a!1 -> b".to_owned(), Unsupported, "f:1:7: stopwatch"),
        ("tr {t a -> b".to_owned(), Invalid, "not closed"),
        (String::new(), Invalid, "expected a net"),
    ] {
        let found = refusal(&text);
        assert!(found.0 == kind && found.1.contains(message), "{found:?} is not {message}");
    }
}

/// `SHAUT_FUZZ_SECONDS` makes it run longer.
#[test]
fn mutated_files_give_an_answer_or_an_error() {
    let seconds = std::env::var("SHAUT_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (end, mut random, mut runs) =
        (Instant::now() + Duration::from_secs(seconds), fastrand::Rng::with_seed(seconds), 0);
    let queried = parse(PNML);
    while runs < 4000 || Instant::now() < end {
        let mut bytes = [SPEC, PNML, TINA, QUERY][runs % 4].as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let [at, from] = [random.usize(..bytes.len()), random.usize(..bytes.len())];
            let piece = bytes[from..bytes.len().min(from + random.usize(..12))].to_vec();
            match random.u8(..4) {
                0 => bytes[at] = random.u8(..),
                1 => drop(bytes.splice(at..at, random.u64(..1 << 48).to_string().into_bytes())),
                _ => drop(bytes.splice(at..bytes.len().min(at + random.usize(..6)), piece)),
            }
        }
        runs += 1;
        let Ok(source) = Source::from_bytes("f", bytes) else { continue };
        let outcome = Net::parse(&source).and_then(|net| {
            let manager = Manager::with_budget(Budget::unlimited().with_steps(20_000));
            match Checker::new(&manager, &net)?.check(&net.target().cloned().unwrap_or_else(Target::deadlock))? {
                Verdict::Safe(proof) => proof.certify(),
                _ => Ok(()),
            }
        });
        for error in [outcome.err(), Property::parse_all(&queried, &source).err()].into_iter().flatten() {
            assert!(error.limit().is_some() || error.location().is_some(), "{error} for {}", source.text());
        }
    }
    println!("{runs} runs");
}
