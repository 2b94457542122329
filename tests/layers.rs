//! Holds the imports to the layers of DESIGN.md.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Lowest first. A module may use itself and the rows above its own.
const LAYERS: [&[&str]; 8] = [
    &["base"],
    &["kernel"],
    &["ops"],
    &["nfa"],
    &["presburger", "mso", "regex"],
    &["petri", "smtlib", "mona"],
    &["saved"],
    &["cli"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|modules| modules.contains(&module))
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file below a module's folder, with that module and the file's code without comments and unit tests.
fn files() -> Vec<(String, PathBuf, String)> {
    let (mut files, mut folders) = (Vec::new(), vec![source()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if folder != source() && path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs")
            {
                let module = path.strip_prefix(source()).unwrap().iter().next().unwrap().to_str().unwrap().to_owned();
                let text = fs::read_to_string(&path).unwrap().replace('\r', "");
                let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
                files.push((module, path, code));
            }
        }
    }
    files
}

/// The first segment of each path in `a::B` or `{a::{B, C}, D}`.
fn heads(tree: &str) -> Vec<String> {
    let nested = Regex::new(r"::(\{[^{}]*\}|\w+)").unwrap();
    let mut tree = tree.to_owned();
    while nested.is_match(&tree) {
        tree = nested.replace_all(&tree, "").into_owned();
    }
    tree.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).map(str::to_owned).collect()
}

/// The module behind each name that the crate's root exports.
fn exports() -> BTreeMap<String, String> {
    let root = fs::read_to_string(source().join("lib.rs")).unwrap();
    let export = Regex::new(r"pub use (\w+)::(?:\w+::)*([^;]+);").unwrap();
    let names = |found: regex::Captures| {
        heads(&found[2]).into_iter().map(|name| (name, found[1].to_owned())).collect::<Vec<_>>()
    };
    export.captures_iter(&root).flat_map(names).collect()
}

#[test]
fn imports_point_down() {
    let (exports, mut edges) = (exports(), 0);
    let path = Regex::new(r"\bcrate::(\{[^;]*\}|\w+)").unwrap();
    for (module, file, code) in files() {
        let own = layer(&module).unwrap_or_else(|| panic!("{module} is in no layer"));
        for name in path.captures_iter(&code).flat_map(|found| heads(&found[1])) {
            let used = exports.get(&name).unwrap_or(&name);
            if let Some(other) = layer(used).filter(|_| *used != module) {
                assert!(other < own, "{} uses {name}, which is not below {module}", file.display());
                edges += 1;
            }
        }
    }
    assert!(edges > 100, "only {edges} imports were recognised");
}

#[test]
fn only_the_command_prints_or_exits() {
    let forbidden = Regex::new(r"\b(e?print(ln)?!|dbg!|process::(exit|abort)|io::std(out|err)|env::var)").unwrap();
    for (_, file, code) in files().into_iter().filter(|(module, ..)| module != "cli") {
        assert!(!forbidden.is_match(&code), "{} has {:?}", file.display(), forbidden.find(&code));
    }
}
