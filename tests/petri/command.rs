//! `shaut petri`.

use std::process::Command;

use crate::formats::{PNML, QUERY, SPEC, TINA};

/// The exit code, standard output and standard error, and the folder that holds the files.
fn petri(net: &str, arguments: &[&str]) -> (i32, String, String, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a net"), net).unwrap();
    std::fs::write(folder.path().join("query.xml"), QUERY).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_shaut"));
    let output = command.current_dir(&folder).args(["petri", "a net"]).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr), folder)
}

#[test]
fn the_answer_comes_first_and_warnings_go_to_standard_error() {
    let (code, out, errors, folder) = petri(SPEC, &["--certify", "--stats", "--dot", "set.dot"]);
    assert_eq!((code, out.as_str()), (0, "safe\ncertified\n"));
    assert!(errors.contains("invariant 2 is dropped") && errors.contains("cache hits"));
    assert!(std::fs::read_to_string(folder.path().join("set.dot")).unwrap().contains("busy"));
}

#[test]
fn traces_use_the_files_names() {
    let (_, out, ..) = petri(TINA, &["--target", "c = 3 & b = 1"]);
    assert_eq!(out, "unsafe\ninitial: a = 2000, b = 1\n  t } 1 × 3\nreached: a = 1994, b = 1, c = 3\n");
    let json: serde_json::Value =
        serde_json::from_str(&petri(TINA, &["--target", "c = 3 & b = 1", "--json"]).1).unwrap();
    assert_eq!(json["trace"]["firings"], serde_json::json!([{ "transitions": ["t } 1"], "times": 3 }]));
}

#[test]
fn counts_bounds_and_properties() {
    assert_eq!(petri(PNML, &["--count"]).1, "markings: 9\n");
    assert_eq!(petri(SPEC, &["--count"]).1, "markings: infinite\n");
    assert_eq!(petri(PNML, &["--bounds"]).1, "bounded\nin box: 5\nout: 2\nflag: 1\n");
    let out = petri(PNML, &["--query", "query.xml"]).1;
    let answers: Vec<&str> =
        out.lines().filter(|line| line.ends_with("safe") || line.starts_with("property")).collect();
    assert_eq!(
        answers,
        ["unsafe", "property full: true", "safe", "property sum: true", "unsafe", "property live: false"]
    );
}

#[test]
fn limits_and_bad_input_have_their_exit_codes() {
    let (code, out, errors, _) = petri(TINA, &["--count", "--timeout", "0"]);
    assert_eq!((code, out.as_str()), (3, "unknown\n"));
    assert!(errors.contains("time limit"));
    let (code, out, errors, _) = petri(PNML, &["--target", "flga > 0"]);
    assert_eq!((code, out.as_str()), (2, ""));
    assert!(errors.contains("did you mean `flag`?") && errors.contains('^'), "{errors}");
    assert_eq!(petri(PNML, &[]).0, 2);
}
