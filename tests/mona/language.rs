//! The rules of MONA's language, one case each.

use shared_automata::mona::{Dialect, Program};
use shared_automata::{Budget, ErrorKind, Manager, Source};

use crate::{decide, parse, summary};

/// Each expected answer is that of `mona -o0`.
const CASES: &[(&str, &str)] = &[
    ("true;", "valid - 0"),
    ("var0 b; var1 x; var2 X; b & x in X;", "satisfiable 1 1"),
    ("var1 1x, y'; /* names */ 1x < y'; # comment", "satisfiable 1 2"),
    ("var0 a; a | restrict(false);", "unsatisfiable - -"),
    ("true | restrict(false);", "unsatisfiable - -"),
    ("var1 x; ex1 y where y > 3: y = x;", "satisfiable 1 5"),
    ("ex1 x where false: true;", "valid - 0"),
    ("ex1 x where false: x = x;", "unsatisfiable - -"),
    ("var1 x where x > 2; x > 1;", "valid - 4"),
    ("var1 x; assert x > 4; x > 5;", "satisfiable 6 7"),
    ("var2 X; ex1 p: all1 q: q in X => q < p;", "valid - 0"),
    ("var1 x; ex1 x: x = 7;", "valid - 1"),
    ("var0 a, b, c; (a => b => c) <=> (a & b => c);", "valid - 0"),
    ("var0 a, b, c; (~a & b | c) <=> (((~a) & b) | c);", "valid - 0"),
    ("var2 A, B, C; A union B inter C \\ A + 1 = A union (B inter (C \\ (A + 1)));", "valid - 0"),
    ("max {3} + 1 = 4;", "valid - 0"),
    ("const c = -3; const d = c * c / 2; var1 x; x = d + 2 * 3 + c;", "satisfiable 1 8"),
    ("var1 y; y = 2 => y - 5 + 4 = 4;", "valid - 1"),
    ("{0,2} - 1 = {0,1} & {0,2} + (-1) = {0,1};", "valid - 0"),
    ("min empty = 0 & max {} = 0;", "valid - 0"),
    ("pconst(6) = {1,2} & {3,...,1} = empty;", "valid - 0"),
    ("var1 x; x = 2 + 3 % 4;", "satisfiable 1 2"),
    ("var1 x; x = 0 - 1 % 4;", "satisfiable 1 4"),
    ("5 + 1 % 3 = 0 & 2 + 1 % 0 = 0;", "valid - 0"),
    ("var1 a; let1 a = 1, b = a + 1 in b = 2;", "satisfiable 1 2"),
    ("let2 S = {1}, T = {2} in S + 1 = T;", "valid - 0"),
    ("pred p = true; p & p();", "valid - 0"),
    ("pred p(var1 x, y, var0 b) = b <=> x < y; var1 z; p(z, 3, z ~= 3);", "satisfiable 5 1"),
    ("var1 y; pred p(var1 x where x > 3) = x < 5; p(y);", "satisfiable 6 5"),
    ("var1 y; pred p(var1 x where x > 3) = x < 5; p(y + 1);", "satisfiable 1 4"),
    ("var1 y; macro p(var1 x where x > 3) = x < 5; p(y);", "satisfiable 6 1"),
    ("var1 y; defaultwhere1(p) = p > 1; y > 1 & ex1 z where true: z = 0;", "valid - 3"),
    ("defaultwhere1(p) = p > 1; pred low(var1 x) = x = 0; low(0);", "valid - 0"),
    ("defaultwhere2(P) = 1 in P; all2 X: 1 in X;", "valid - 0"),
    ("var2 A; allpos A; 2 in A;", "satisfiable 0 3"),
    ("var1 last, x; lastpos last; x + 2 = last;", "satisfiable 1 3"),
    ("var1 x; execute x > 1;", "valid - 1"),
    ("m2l-str; empty($);", "satisfiable 1 0"),
    ("m2l-str; all1 p: p < p;", "unsatisfiable 1 -"),
    ("m2l-str; all1 p: p + 1 > p;", "valid - 1"),
    ("m2l-str; pred p(var2 X where empty(X)) = true | X = X; p($);", "valid - 0"),
    ("var2 X; prefix(X = {1,3});", "satisfiable 1 0"),
    ("var2 X; ex1 x: prefix(x in X);", "valid - 0"),
];

#[test]
fn verdicts_and_lengths() {
    for &(text, expected) in CASES {
        assert_eq!(summary(&decide(text)), expected, "{text}");
        let compiled = parse(text).unwrap().formula().compile(&Manager::new()).unwrap();
        assert_eq!(summary(&compiled.verdict().unwrap()), expected, "{text}");
    }
}

#[test]
fn let0_has_a_body() {
    assert_eq!(summary(&decide("let0 t = true in false;")), "unsatisfiable 0 -");
    assert_eq!(summary(&decide("var2 S; let0 t = (3 in S) in t;")), "satisfiable 0 4");
    assert_eq!(summary(&decide("var0 a, b; let0 a = b, b = a & ~b in a & b;")), "unsatisfiable 0 -");
}

#[test]
fn the_restriction_of_a_parameter_stays_on_the_parameter() {
    assert_eq!(summary(&decide("var2 A; pred p(var2 B where empty(B)) = 0 in A; p(A);")), "satisfiable 0 1");
}

#[test]
fn old_m2l_has_a_last_position() {
    let source = Source::new("old.mona", "m2l-str; var1 x; x < $;");
    let program = Program::parse(&source, Dialect::Old, &Budget::unlimited()).unwrap();
    assert_eq!(summary(&program.formula().decide(&Manager::new()).unwrap()), "satisfiable 1 2");
    assert!(parse(source.text()).is_err());
}

#[test]
fn verify_shares_the_assertions_only() {
    let program = parse("var1 x; assert x > 1; verify \"above\" x > 0; verify x = 2; x < 0;").unwrap();
    let answer = |(title, formula): (&str, &shared_automata::mso::Formula)| {
        format!("{title}: {}", summary(&formula.decide(&Manager::new()).unwrap()))
    };
    assert_eq!(program.verified().map(answer).collect::<Vec<_>>(), ["above: valid - 3", "<untitled>: satisfiable 4 3"]);
}

#[test]
fn errors_have_a_place_and_a_cause() {
    for (text, expected) in [
        ("", "1:1: syntax error: expected a declaration"),
        ("var1 x;\nx = ;", "2:5: syntax error: expected a formula or a term, found `;`"),
        ("var1 count; coutn = 1;", "1:13: unknown name `coutn`; did you mean `count`?"),
        ("(ex1 x: x = 1) & x = 2;", "1:18: unknown name `x`"),
        ("var1 x; var2 x;", "1:14: `x` is already declared"),
        ("ex1 y, y: true;", "1:8: `y` is already declared"),
        ("var0 a; a = a;", "1:9: type mismatch"),
        ("var1 x; var2 X; x sub X;", "1:17: type mismatch: expected a set, found a position"),
        ("var1 x; x < 1 < 2;", "1:9: type mismatch: expected a position, found a formula"),
        ("var1 x; x = 1 + x;", "1:17: type mismatch: expected a constant"),
        ("var1 x; x = 5 % 4;", "1:13: type mismatch: expected a position, found `%`"),
        ("var1 x; x = 2 - 5;", "1:13: the constant -3 is negative"),
        ("const c = 1 / 0;", "1:13: division by zero"),
        ("const c = 65536 * 65536;", "1:17: constants must lie between"),
        ("const c = 99999999999999999999;", "1:11: constants must lie between"),
        ("pred p(var1 x) = true; p(1, 2);", "1:24: `p` has 1 parameters, but is given 2"),
        ("pred p = p;", "1:10: unknown name `p`"),
        ("m2l-str; var2 A; allpos A;", "1:18: only one `allpos` or `lastpos`"),
        ("var1 x; allpos x;", "1:16: `x` is not a var2 variable"),
        ("pred p = true; defaultwhere1(x) = true;", "1:16: `defaultwhere1` must come before all predicates"),
        ("true; ws1s;", "1:7: syntax error: the header must come first"),
        ("true; /* open", "1:7: syntax error: this comment is not closed"),
        ("include \"missing.mona\";", "1:9: cannot read missing.mona"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(&format!("test.mona:{expected}")), "{text}: {error}");
    }
}

#[test]
fn trees_are_refused_by_name() {
    for (text, name) in [
        ("ws2s; true;", "ws2s"),
        ("m2l-tree; true;", "m2l-tree"),
        ("var1 x; x = root;", "root"),
        ("var1 x; x.0 = x;", "."),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().starts_with(&format!("`{name}`")), "{error}");
    }
}

#[test]
fn includes_are_relative_and_acyclic() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    let load = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        Program::parse(&Source::read(folder.path().join(name))?, Dialect::Current, &Budget::unlimited())
    };
    load("lib/inner.mona", "pred three(var1 x) = x = 3;").unwrap();
    load("lib/outer.mona", "include \"inner.mona\";").unwrap();
    let program = load("main.mona", "include \"lib/outer.mona\"; var1 y; three(y);").unwrap();
    assert_eq!(summary(&program.formula().decide(&Manager::new()).unwrap()), "satisfiable 1 4");
    let error = load("lib/inner.mona", "include \"../main.mona\";").unwrap_err();
    assert!(error.message().ends_with("includes itself"), "{error}");
}

#[test]
fn constants_are_evaluated_only_where_they_are_used() {
    for body in ["0 - 1 in X", "2000000000 * 2 - 1 in X", "X + 9999999999 = X", "import(\"missing.dfa\", A -> X)"] {
        for kind in ["pred", "macro"] {
            let declarations = format!("var2 X; {kind} p() = {body}; pred q() = p();");
            assert_eq!(summary(&decide(&format!("{declarations} 0 in X;"))), summary(&decide("var2 X; 0 in X;")));
            assert!(parse(&format!("{declarations} false & q();")).unwrap_err().location().is_some());
        }
    }
    assert!(parse("var2 X; defaultwhere1(p) = p > 0 - 1; 0 in X;").is_ok());
    assert!(parse("var1 x; defaultwhere1(p) = p > 0 - 1; x = x;").is_err());
    assert!(parse("pred p() = 1 / 0 = 0; true;").is_err());
}
