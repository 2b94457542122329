//! The external format, `import` and `export`.

use shared_automata::mona::ExternalDfa;
use shared_automata::{Manager, Source};

use crate::parse;

/// What MONA exports for `x in X`.
pub const MEMBER: &str =
    "MONA DFA\nnumber of variables: 2\nvariables: x X\norders: 1 2\nstates: 4\ninitial: 0\nbdd nodes: 5
final: 0 0 -1 1\nbehaviour: 0 1 4 3\nbdd:\n -1 1 0\n 0 0 2\n 1 4 3\n -1 3 0\n -1 2 0\nend\n";

fn read(text: &str) -> shared_automata::Result<ExternalDfa> {
    ExternalDfa::parse(&Source::new("test.dfa", text))
}

#[test]
fn a_file_has_the_languages_of_its_formula() {
    let manager = Manager::new();
    let compiled = parse("var1 x; var2 X; x in X;").unwrap().formula().compile(&manager).unwrap();
    let written = ExternalDfa::three_valued(&compiled).unwrap().to_string();
    for file in [read(MEMBER).unwrap(), read(&written).unwrap()] {
        assert_eq!((file.state_count(), file.node_count()), (4, 5));
        assert_eq!(file.accepted(&manager).unwrap(), compiled.accepted().unwrap());
        assert_eq!(file.rejected(&manager).unwrap(), compiled.rejected().unwrap());
    }
    let two_valued = ExternalDfa::two_valued(&compiled).unwrap();
    assert_eq!(two_valued.rejected(&manager).unwrap(), compiled.accepted().unwrap().complement());
    assert_eq!(read(MEMBER).unwrap().to_string(), MEMBER);
}

#[test]
fn the_variable_list_may_be_empty() {
    let (manager, bare) = (Manager::new(), MEMBER.replace("2\nvariables: x X\norders: 1 2", "0\nvariables:\norders:"));
    assert_eq!(read(&bare).unwrap().accepted(&manager).unwrap(), read(MEMBER).unwrap().accepted(&manager).unwrap());
}

#[test]
fn damaged_files_are_refused() {
    for (from, to, expected) in [
        ("MONA DFA", "MONA GTA", "1:6: tree automata"),
        ("initial: 0", "initial: 4", "6:10: expected a state below 4"),
        ("states: 4", "states: 4000000000", "9:1: expected 1, -1 or 0"),
        (" 0 0 2", " 0 0 1", "12:2: a branch of this node tests the same"),
        (" -1 3 0", " -1 9 0", "14:5: expected a state below 4"),
        ("end\n", "", "16:1: the automaton is cut short"),
        ("end\n", "end more", "16:5: expected the end of the file"),
    ] {
        let error = read(&MEMBER.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("test.dfa:{expected}")), "{error}");
    }
}

#[test]
fn imports_map_every_variable() {
    let (folder, manager) = (tempfile::tempdir().unwrap(), Manager::new());
    let path = folder.path().join("member.dfa");
    std::fs::write(&path, MEMBER).unwrap();
    let program = |formula: &str| {
        parse(&format!("var2 B; var1 y; {};", formula.replace("FILE", &format!("\"{}\"", path.display()))))
    };
    let accepted = |formula| program(formula).unwrap().formula().compile(&manager).unwrap().accepted().unwrap();
    assert_eq!(accepted("import(FILE, x -> y, X -> B)"), accepted("y in B"));
    assert_eq!(accepted("all1 z: import(FILE, X -> B, x -> z) => z < y"), accepted("all1 z: z in B => z < y"));
    for (formula, expected) in [
        ("import(FILE, x -> y)", "is not mapped"),
        ("import(FILE, x -> B, X -> B)", "is not a var1 variable"),
        ("import(FILE, x -> y, x -> y)", "is mapped twice"),
        ("import(FILE, z -> y)", "unknown variable `z`"),
    ] {
        assert!(program(formula).unwrap_err().message().contains(expected), "{formula}");
    }
}

#[test]
fn exports_have_the_variables_that_they_use() {
    let text = "var2 Unused; var1 x; var2 X; pred p(var2 S) = export(\"out.dfa\", x in S); true | p(X);";
    let (program, manager) = (parse(text).unwrap(), Manager::new());
    let [export] = program.exports() else { panic!("one export") };
    let (file, expected) = (export.compile(&manager).unwrap(), read(MEMBER).unwrap());
    assert_eq!(export.path(), "out.dfa");
    assert!(file.variables().eq(expected.variables()));
    assert_eq!(file.accepted(&manager).unwrap(), expected.accepted(&manager).unwrap());
    assert_eq!(file.rejected(&manager).unwrap(), expected.rejected(&manager).unwrap());
}
