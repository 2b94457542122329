//! `--save` and `shaut saved`.

use crate::VERSION_1;
use crate::support::Folder;

#[test]
fn every_command_saves_its_result() {
    let folder = Folder::new();
    let plain = |arguments| folder.run(arguments).out;
    for (arguments, expected) in [
        (&["presburger", "x = 3 & y < x"][..], "models: integers\n  names: x, y\n"),
        (&["petri", "mutex.spec"], "invariant: naturals\n  names: idle, waiting, busy, lock\n"),
        (&["petri", "buffer.pnml", "--count"], "reachable: naturals"),
        (&["smt", "coins.smt2"], "example: price = 7"),
        (&["mona", "-q", "even.mona"], "rejected: WS1S variables"),
        (&["nfa", "minimize", "ends.timbuk"], "example: a b"),
        (&["nfa", "convert", "bits.mata"], "language: named bits"),
        (&["nfa", "includes", "ends.mata", "ends.timbuk"], "example: b"),
        (&["regex", "count", "ab+"], "example: \"ab\""),
        (&["regex", "equiv", "a+", "a*"], "witnesses: Unicode text"),
        (&["regex", "redundant", "routes.regex"], "/help: Unicode text"),
    ] {
        assert_eq!(folder.answer(&[arguments, &["--save", "out.shaut"]].concat()), plain(arguments));
        let info = folder.answer(&["saved", "info", "out.shaut"]);
        assert!(info.contains(expected), "{info}");
        assert!(folder.answer(&["saved", "draw", "out.shaut"]).starts_with("digraph"));
        assert_eq!(folder.answer(&["saved", "equiv", "out.shaut", "out.shaut"]), "equivalent\n");
    }
}

#[test]
fn comparisons_give_witnesses() {
    let folder = Folder::new();
    folder.answer(&["presburger", "x <= y", "--naturals", "--save", "a"]);
    folder.answer(&["presburger", "y > x", "--naturals", "--save", "b"]);
    let witness = "witness: x = 0, y = 0\naccepted by: A\n";
    assert_eq!(folder.answer(&["saved", "includes", "a", "b", "--save", "c"]), format!("not included\n{witness}"));
    assert_eq!(folder.answer(&["saved", "includes", "b", "a"]), "included\n");
    assert!(folder.answer(&["saved", "equiv", "b", "a"]).ends_with("accepted by: B\n"));
    assert_eq!(folder.answer(&["saved", "overlap", "b", "c", "--json"]), "{\"answer\":\"disjoint\"}\n");
    folder.answer(&["presburger", "x = y", "--naturals", "--save", "d"]);
    assert_eq!(folder.answer(&["saved", "equiv", "c", "d"]), "equivalent\n");

    let both = folder.run_with(&["saved", "overlap", "-", "a", "--name-a", "sum"], VERSION_1);
    assert!(both.out.starts_with("overlap\n") && both.out.ends_with("accepted by: both\n"), "{both:?}");
    assert!(folder.run_with(&["saved", "overlap", "-", "a"], VERSION_1).err.contains("choose with --name"));
    assert!(folder.run_with(&["saved", "equiv", "-", "-"], VERSION_1).err.contains("only one file"));
}

#[test]
fn a_picture_of_two_files_has_shared_states_once() {
    let folder = Folder::new();
    folder.answer(&["regex", "count", "a(xy)*", "--save", "a"]);
    folder.answer(&["regex", "count", "b(xy)*", "--save", "b"]);
    let picture = folder.answer(&["saved", "draw", "a", "b"]);
    assert_eq!((picture.matches("label=\"x\"").count(), picture.matches("shape=none").count()), (1, 2));
}

#[test]
fn a_run_that_fails_leaves_the_earlier_file() {
    let folder = Folder::new();
    folder.write("kept", VERSION_1);
    assert_eq!(folder.run(&["presburger", "x = 1", "--timeout", "0", "--save", "kept"]).code, Some(3));
    assert_eq!(folder.run(&["presburger", "x = ", "--save", "kept"]).code, Some(2));
    if cfg!(unix) {
        let full = folder.run_after("trap '' XFSZ; ulimit -f 1", &["regex", "count", "\\w", "--save", "kept"]);
        assert!(full.code == Some(2) && full.err.contains("cannot write kept"), "{full:?}");
    }
    assert_eq!(folder.read("kept"), VERSION_1);

    folder.write("cut", &VERSION_1[..100]);
    let cut = folder.run(&["saved", "info", "cut"]);
    assert!(cut.code == Some(2) && cut.err.starts_with("error: cut: the file is cut short"), "{cut:?}");
}
