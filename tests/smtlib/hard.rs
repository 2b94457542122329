//! Kinds of problem on which SMT solvers are reported to be slow or wrong.

use crate::run;

#[test]
fn a_universal_over_mod_with_a_large_offset() {
    let claim =
        |modulus| format!("(forall ((k Int)) (=> (= (mod (+ k 4097) {modulus}) 0) (distinct (* 2 k) (+ x 5000))))");
    assert_eq!(run(&format!("(assert {}) (assert (= (mod x 14) 2)) (check-sat)", claim(7))), "sat");
    assert_eq!(run(&format!("(assert {}) (assert (= (mod (+ x 13194) 14) 0)) (check-sat)", claim(7))), "unsat");
    assert_eq!(run(&format!("(assert (not {})) (assert (<= 0 x 20000)) (count-models (x))", claim(1009))), "10");
}

#[test]
fn negative_operands_of_div_and_mod() {
    let script =
        "(assert (< x 0)) (assert (= (div x (- 5)) 3)) (assert (= (mod x (- 5)) 4)) (check-sat) (get-value (x))";
    assert_eq!(run(script), "sat ((x (- 11)))");
}

#[test]
fn a_word_sized_modulus_inside_a_small_one() {
    let residue = "(mod (mod x 4294967296) 7)";
    assert_eq!(
        run(&format!("(assert (<= 0 x 4294967295)) (assert (distinct {residue} (mod x 7))) (check-sat)")),
        "unsat"
    );
    assert_eq!(
        run(&format!("(assert (<= (- 4294967296) x (- 1))) (assert (= {residue} 3)) (count-models (x))")),
        "613566757"
    );
    assert_eq!(
        run(&format!("(assert (forall ((x Int)) (distinct {residue} y))) (assert (<= 0 y 6)) (check-sat)")),
        "unsat"
    );
}

#[test]
fn bounds_beyond_64_bits() {
    let script = "(assert (< (- N 1) x (+ N 1))) (assert (= y (* x N))) (check-sat) (get-value (y))";
    assert_eq!(
        run(&script.replace('N', "18446744073709551616")),
        format!("sat ((y {}))", shared_automata::BigInt::from(2).pow(128))
    );
}

#[test]
fn the_frobenius_number_of_two_large_coins() {
    let gap =
        |n| format!("(forall ((a Int) (b Int)) (=> (and (<= 0 a) (<= 0 b)) (distinct (+ (* 997 a) (* 1009 b)) {n})))");
    let script = format!(
        "(assert {}) (assert (forall ((n Int)) (=> {} (<= n x)))) (check-sat) (get-value (x))",
        gap("x"),
        gap("n")
    );
    assert_eq!(run(&script), format!("sat ((x {}))", 997 * 1009 - 997 - 1009));
}

#[test]
fn a_thin_polyhedron_without_integer_points() {
    let script = "(assert (<= 1 (- (* 1000003 x) (* 999983 y)) 9)) (assert (<= 0 (+ x y) 1000)) (check-sat)";
    let has_point = (-1000..2000i64).any(|x| (-x..=1000 - x).any(|y| (1..=9).contains(&(1_000_003 * x - 999_983 * y))));
    assert_eq!(run(script), if has_point { "sat" } else { "unsat" });
}

#[test]
fn a_thin_wedge_whose_sides_have_one_bound_each() {
    let rows = |x: i64, y: i64| {
        [31_100_000 * x - 20_300_001 * y, 31_100_031 * x - 20_300_000 * y, 39_000_007 * x - 20_300_000 * y]
    };
    let script =
        "(assert (<= 0 (- (* 31100000 x) (* 20300001 y)) 99999)) (assert (<= 1 (- (* 31100031 x) (* 20300000 y))))
        (assert (<= (- (* 39000007 x) (* 20300000 y)) 100000)) (check-sat)";
    // The first two rows keep x above -4000, and the first and the last keep it below 1.
    let near = (-4000..1).flat_map(|x| (-2..3).map(move |offset| rows(x, x * 311 / 203 + offset)));
    let has_point = near.into_iter().any(|[a, b, c]| (0..=99_999).contains(&a) && b >= 1 && c <= 100_000);
    assert_eq!(run(script), if has_point { "sat" } else { "unsat" });
}

#[test]
fn equivalence_with_coefficients_too_large_for_sets() {
    let days = |slack: u32| {
        run(&format!("(check-equivalent (= y (div x 86400000)) (<= (* 86400000 y) x (+ (* 86400000 y) {slack})))"))
    };
    assert_eq!([days(86_399_999), days(86_399_998)], ["equivalent", "different"]);
}
