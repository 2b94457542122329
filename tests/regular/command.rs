use crate::support::Folder;

#[test]
fn a_safe_protocol_has_an_invariant_that_is_drawn_and_saved() {
    let folder = Folder::new();
    let answer = folder.answer(&["regular", "token.regular", "--dot", "proof.dot", "--save", "proof.shaut"]);
    assert!(answer.starts_with("safe\ninvariant states: "), "{answer}");
    assert!(String::from_utf8(folder.read("proof.dot")).unwrap().contains("token"));
    assert!(folder.answer(&["saved", "info", "proof.shaut"]).contains("invariant"));
}

#[test]
fn an_unsafe_protocol_has_a_trace() {
    let folder = Folder::new();
    let text = String::from_utf8(folder.read("token.regular")).unwrap();
    folder.write(
        "lossy",
        text.replace("idle/token", "idle/idle")
            .replace("s -> s idle; accepting: s", "s -> t idle; t -> u idle; accepting: u"),
    );
    assert_eq!(folder.answer(&["regular", "lossy"]), "unsafe\nprocesses: 2\nsteps: 1\n  token idle\n  idle idle\n");
    let json: serde_json::Value = serde_json::from_str(&folder.answer(&["regular", "lossy", "--json"])).unwrap();
    assert_eq!(json["trace"][0][0], "token");
}
