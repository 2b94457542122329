//! Terms, commands and refusals.

use std::time::{Duration, Instant};

use fastrand::Rng;
use shared_automata::smtlib::Reader;
use shared_automata::{Budget, Manager};

use crate::{run, run_in};

#[test]
fn operators_mean_what_the_standard_says() {
    for valid in [
        "(and (= (div (- 7) 2) (- 4)) (= (mod (- 7) 2) 1) (= (div (- 7) (- 2)) 4) (= (mod 7 (- 2)) 1))",
        "(= x (+ (* (- 3) (div x (- 3))) (mod x (- 3))))",
        "(= (< 0 x y) (and (< 0 x) (< x y)))",
        "(= (distinct x y 0) (not (or (= x y) (= x 0) (= y 0))))",
        "(not (distinct p q true))",
        "(= (=> p q false) (not (and p q)))",
        "(= (xor p q true) (= p q))",
        "(= (- x y 1) (+ x (- y) -1))",
        "(= (let ((x y) (y x)) (- x y)) (- y x))",
        "(let ((z x)) (exists ((x Int)) (< z x)))",
        "(forall ((p Bool) (x Int)) (exists ((q Bool)) (= q (xor p (< x 0)))))",
        "(= (abs x) (ite (< x 0) (- x) |x|))",
        "(= ((_ divisible 6) x) (= 0 (mod x 2) (mod x (+ 3 y (- y)))))",
        "(= (* 2 x 3) (* (ite true 6 y) (! x :weight 3)) (div (* 24 x) 2 2))",
        "(=> (= x y) (and (= (div x 0) (div y 0)) (= (mod (+ x 1) 0) (rem (+ 1 y) 0))))",
        "(=> (= x (div x 0)) (= x (div (div x 0) 0)))",
        "(= (* x (+ 1 (ite p 2 (ite q 0 (- 1))))) (ite p (* 3 x) (ite q x 0)))",
        "(= (* (mod y 2) x) (ite ((_ divisible 2) y) 0 x))",
        "(= (div x (ite p 2 0)) (ite p (div x 2) (div x 0)))",
        "(forall ((k Int)) (= k (ite (= 0 1) (div k 0) (ite (< 0 1) k (* k k)))))",
        "(and (= (let ((a 1) (a 2)) a) 2) (exists ((a Int) (a Bool)) a))",
        "(and (= (rem (- 7) 3) 2) (= (rem 7 (- 3)) (- 1)) (= (rem (- 7) (- 3)) (- 2)))",
        "(and (iff (implies p q) (or (not p) q)) (= (if p 1 0) (ite p 1 0)))",
        "(and (= ((_ at-most 1) p q) (not (and p q))) (= ((_ at-least 1) p q) (or p q)))",
        "(and (= ((_ pbeq -1 -1 2) p q) (and p (not q))) (= ((_ pbge 2 1 2) p q) q ((_ pble -2 -1 -2) p q)))",
        "(= (ite (exists ((k Int)) (= x (* 2 k))) 0 1) (mod x 2))",
    ] {
        assert_eq!(run(&format!("(assert (not {valid})) (check-sat)")), "unsat", "{valid}");
        assert_eq!(run(&format!("(assert {valid}) (check-sat)")), "sat", "{valid}");
    }
}

#[test]
fn commands_answer_as_the_standard_says() {
    for (script, output) in [
        (
            "(assert (= x (- 3))) (assert p) (check-sat) (get-value (x (+ x 1) p))",
            "sat ((x (- 3)) ((+ x 1) (- 2)) (p true))",
        ),
        (
            "(reset) (declare-const |a b| Int) (assert (= |a b| 2)) (check-sat) (get-model)",
            "sat ( (define-fun |a b| () Int 2) )",
        ),
        ("(push 2) (assert false) (check-sat) (pop 1) (check-sat) (assert false) (pop) (check-sat)", "unsat sat sat"),
        ("(push) (declare-const z Int) (pop) (declare-const z Bool) (assert z) (check-sat)", "sat"),
        ("(set-option :global-declarations true) (push) (declare-const z Bool) (pop) (assert z) (check-sat)", "sat"),
        (
            "(assert (=> p (< x x))) (check-sat-assuming (q p)) (get-unsat-assumptions) (check-sat-assuming ((not p)))",
            "unsat (p) sat",
        ),
        (
            "(assert (! (< x 0) :named a)) (assert (! p :named b)) (assert (! (> x 0) :named c)) (check-sat) (get-unsat-core)",
            "unsat (a c)",
        ),
        (
            "(assert (not (! (< x 0) :named a))) (check-sat) (get-assignment) (get-assertions)",
            "sat ((a false)) ( (not (! (< x 0) :named a)) )",
        ),
        (
            "(define-fun f ((a Int) (b Int)) Int (* a b y)) (assert (let ((y 0)) (= (f 2 3) 12))) (check-sat) (get-value (y))",
            "sat ((y 2))",
        ),
        (
            "(define-sort N () Int) (define-const c N 4) (assert (= x c)) (check-sat) (eval (exists ((k N)) (= x (* 2 k))))",
            "sat true",
        ),
        (
            "(set-option :print-success true) (set-info :source |a ) b|) ; )\n (echo \"a \"\" )\") (reset) (exit)",
            "success success \"a \"\" )\" success",
        ),
        (
            "(set-option :unheard-of 1) (get-option :print-success) (get-info :name)",
            "unsupported false (:name \"shaut\")",
        ),
        ("(assert (distinct (div x 0) (div y 0) (mod x 0) 0 x)) (check-sat)", "sat"),
        ("(assert (= (div x 0) 5)) (assert (= x 3)) (check-sat) (eval (div 3 0)) (count-models (x))", "sat 5 1"),
        (
            "(assert (= (div 1 0) 5)) (push) (assert (= (div 2 0) 6)) (pop) (assert (= (div 1 0) 6)) (check-sat)",
            "unsat",
        ),
        (
            "(check-equivalent (= (div x 0) 1) (= (div x (- y y)) 1)) (check-equivalent (= (div x 0) 0) true)",
            "equivalent different",
        ),
        (
            "(define-const c Int (* x y)) (assert (= (+ x 1) y 4)) (check-sat) (get-value (c (mod (* y y) x)))",
            "sat ((c 12) ((mod (* y y) x) 1))",
        ),
        ("(assert (= x 3)) (check-sat) (eval (exists ((k Int)) (= (* k x) 12)))", "sat true"),
        (
            "(define-sort Snd (A B) B) (define-sort Id (Int) (Snd Bool Int)) (declare-const z (Id (Id Bool))) (assert z) (check-sat)",
            "sat",
        ),
        ("(define-fun rem ((a Int) (a Int)) Int a) (assert (= (rem 7 3) 3)) (check-sat)", "sat"),
        (
            "(assert (let ((t (> x 0))) (! (=> p t) :named a))) (assert (! (< x 0) :named b)) (check-sat-assuming (q p)) (get-unsat-core)",
            "unsat (a b p)",
        ),
        ("(assert false) (reset-assertions) (check-sat)", "sat"),
    ] {
        assert_eq!(run(script), output, "{script}");
    }
}

#[test]
fn models_are_counted_listed_and_optimised() {
    for (script, output) in [
        ("(assert (< 0 x y 5)) (assert (or p q)) (count-models) (count-models (x p))", "18 6"),
        ("(assert (< 0 x)) (count-models)", "infinite"),
        ("(assert (= (* 2 x) y)) (assert (< 0 y 5)) (list-models 9 (y x))", "( ((y 2) (x 1)) ((y 4) (x 2)) )"),
        (
            "(assert (<= 0 x y 9)) (maximize (- y x)) (minimize y) (check-sat) (get-objectives) (get-value (x))",
            "sat (objectives ((- y x) 9) (y 9) ) ((x 0))",
        ),
        ("(assert ((_ divisible 7) x)) (minimize x) (check-sat) (get-objectives)", "sat (objectives (x (- oo)) )"),
        (
            "(assert (< (* 3 x) 36893488147419103232)) (maximize x) (check-sat) (get-value (x))",
            "sat ((x 12297829382473034410))",
        ),
        (
            "(check-equivalent (exists ((k Int)) (< x (* 2 k) y)) (< (div x 2) (div (- y 1) 2))) (check-equivalent p q)",
            "equivalent different",
        ),
    ] {
        assert_eq!(run(script), output, "{script}");
    }
}

#[test]
fn refusals_name_the_cause_and_never_lead_to_sat() {
    for (command, cause) in [
        ("(assert (= (* x y) 2))", "f:2:12: non-linear multiplication"),
        ("(assert (= (mod x y) 2))", "non-linear division"),
        ("(assert (forall ((k Int)) (= (div k (- y y)) 2)))", "division by zero"),
        ("(define-fun-rec f ((k Int)) Int (+ (f k) 1))", "`define-fun-rec` is not supported"),
        ("(define-const c Int (* x y)) (assert (= c 2))", "non-linear multiplication"),
        ("(assert (! p :named))", "`:named` needs a name"),
        ("(define-sort S (T) T) (assert (exists ((k (S Int Int))) p))", "has 1 parameters, but is given 2"),
        ("(define-sort S (T U) T) (assert (exists ((k (S Int Real))) p))", "sort `Real` is not supported"),
        ("(assert (< x 0.5))", "decimals are not supported"),
        ("(assert (= x (to_int y)))", "`to_int` is not supported"),
        ("(declare-const r Real) (assert (< r r))", "sort `Real` is not supported"),
        ("(declare-fun f (Int) Int) (assert (= (f x) 1))", "uninterpreted function `f`"),
        ("(assert (and p x))", "f:2:16: expected a term of sort Bool"),
        ("(assert (not p q))", "`not` takes 1 argument, but has 2"),
        ("(declare-const total Int) (assert (= totl 1))", "did you mean `total`?"),
        ("(asert false)", "did you mean `assert`?"),
        ("(assert)", "expected `(assert term)`"),
    ] {
        let output = run(&format!("{command} (check-sat) (assert false) (check-sat)"));
        assert!(output.contains(cause) && output.ends_with("\") unknown unsat"), "{command}: {output}");
    }
    assert!(run("(push) (assert (= (* x x) 2)) (pop) (check-sat)").ends_with(") sat"));
    for (script, cause) in [
        ("(pop 1)", "cannot pop 1 levels"),
        ("(check-sat) (assert p) (get-model)", "there is no model"),
        ("(declare-const x Bool)", "`x` is already defined"),
        ("(assert (and p q)", "a `)` is missing"),
        ("sat", "expected `(`"),
    ] {
        assert!(run(script).contains(cause), "{script}");
    }
}

#[test]
fn a_refused_command_that_asserts_nothing_keeps_the_verdict() {
    for command in ["(simplify (+ x x))", "(check-sat-using smt)", "(declare-sort U 0)", "(chek-sat)", "(eval (/ x 2))"]
    {
        let output = run(&format!("(assert (= x 1)) (check-sat) {command} (eval x) (check-sat)"));
        assert!(output.starts_with("sat (error") && output.ends_with(") 1 sat"), "{command}: {output}");
    }
}

#[test]
fn a_limit_gives_unknown() {
    let manager = Manager::with_budget(Budget::unlimited().with_timeout(Duration::ZERO));
    assert_eq!(run_in(&manager, "(check-sat) (get-info :reason-unknown)"), "unknown\n(:reason-unknown timeout)\n");
}

#[test]
fn a_command_is_given_out_at_its_last_bracket() {
    let (mut reader, mut commands) = (Reader::new("f"), Vec::new());
    for c in "; (\n(echo \")\")(a |)| ; )\n)".chars() {
        reader.push(&c.to_string());
        commands.extend(reader.next_command().map(|command| command.unwrap().text().to_owned()));
    }
    assert_eq!(commands, ["(echo \")\")", "(a |)| ; )\n)"]);
}

#[test]
fn deep_terms_need_no_stack() {
    for (open, close, depth) in
        [("(- ", ")", 300_000), ("(let ((x (+ x x (- x)))) ", ")", 20_000), ("(ite p y ", ")", 3000)]
    {
        assert_eq!(run(&format!("(assert (= 5 {}x{})) (check-sat)", open.repeat(depth), close.repeat(depth))), "sat");
    }
}

#[test]
fn mutated_scripts_never_panic() {
    let seconds = std::env::var("SHAUT_FUZZ_SECONDS").ok().and_then(|seconds| seconds.parse().ok()).unwrap_or(0);
    let (end, mut rng) = (Instant::now() + Duration::from_secs(seconds), Rng::with_seed(1));
    let original = "( set-option :print-success true ) ( declare-const x Int ) ( push 1 ) ( define-fun f ( ( a Int ) ) Bool \
        ( ( _ divisible 3 ) a ) ) ( assert ( ! ( forall ( ( |b| Bool ) ) ( let ( ( y ( ite b x 0 ) ) ) ( f ( mod ( - y ) 4 ) ) ) ) \
        :named n ) ) ( check-sat ) ( get-value ( x n ) ) ( list-models 2 ( x ) ) ( echo \"é\" ) ( pop 1 ) ; \n ( as x Int )";
    let original = Vec::from_iter(original.split(' '));
    let mut answered = 0;
    for _ in (0..).take_while(|&round| round < 1500 || Instant::now() < end) {
        let mut tokens = original.clone();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(0..tokens.len()), original[rng.usize(0..original.len())]);
            let other = if rng.u32(0..20) == 0 { other.get(..1).unwrap_or(other) } else { other };
            tokens.splice(at..at + rng.usize(0..2), rng.bool().then_some(other));
        }
        let output = run_in(&Manager::with_budget(Budget::unlimited().with_steps(50_000)), &tokens.join(" "));
        assert!(!output.contains("does not satisfy") && !output.contains("lost a term"), "{}", tokens.join(" "));
        answered += usize::from(output.contains("\nsat\n"));
    }
    assert!(answered > 100);
}
