use shared_automata::regex::{Options, Pattern};
use shared_automata::{ErrorKind, Result, Source};

fn parse(pattern: &str) -> Result<Pattern> {
    Pattern::parse(pattern, Options::default())
}

#[test]
fn other_dialects_are_refused_by_name_and_position() {
    for (pattern, column, name) in [
        ("é(?=b)", 2, "look-ahead"),
        ("a(?!b)", 2, "look-ahead"),
        ("(?<!a)b", 1, "look-behind"),
        (r"(a)\1", 4, "back-reference"),
        (r"(?<n>a)\k<n>", 8, "back-reference"),
        ("(?P<n>a)(?P=n)", 9, "back-reference"),
        ("[A-Z-[DFI]]", 5, "class subtraction"),
        ("x[^a-z0-9-[aeiou]]", 10, "class subtraction"),
        (r"[\w-[0-9]]", 2, "class subtraction"),
        ("[a-z0-[b]]", 6, "class subtraction"),
        ("[0-[1]]", 3, "class subtraction"),
        ("[a-[b]]", 2, "class subtraction"),
        ("a++", 3, "possessive"),
        ("a*+", 3, "possessive"),
        ("(ab)?+", 6, "possessive"),
        ("a{2,3}+", 7, "possessive"),
        ("(?>a)", 1, "atomic group"),
        ("(a)(?(1)b|c)", 4, "conditional"),
        ("a(?#c)", 2, "comment group"),
        (r"\((?:a|(?R))\)", 8, "recursion"),
        ("(a(?1)?)", 3, "recursion"),
        (r"a\040", 2, "octal"),
        (r"[\<]", 2, "assertion in a class"),
        (r"a\Z", 2, "anchor"),
        (r"\Qa\E", 1, "quoting"),
        (&format!("{}a{}", "(".repeat(300_000), ")".repeat(300_000)), 251, "limit of 250"),
    ] {
        let error = parse(pattern).unwrap_err();
        let found = (error.kind(), error.location().unwrap().column());
        assert!(found == (ErrorKind::Unsupported, column) && error.message().contains(name), "{error}");
    }
}

#[test]
fn similar_patterns_are_accepted() {
    for pattern in [
        "[A-Z--[DFI]]",
        "[a-z&&[^b]]",
        "(?:a+)+",
        "a+?",
        r"a+\+",
        "[+-]",
        "[A-[]",
        "[a-z-[:digit:]]",
        "(?R)^a",
        "(?mR)a$",
    ] {
        assert!(parse(pattern).unwrap().warnings().is_empty(), "{pattern}");
    }
}

#[test]
fn divided_meanings_get_a_warning() {
    for (pattern, column) in [(r"a\>", 2), ("[a[bc]]", 3), ("a{1, 2}", 2), ("/^a$/", 1), ("[!&&*]", 3)] {
        assert_eq!(parse(pattern).unwrap().warnings()[0].location().unwrap().column(), column);
    }
}

#[test]
fn syntax_errors_point_into_the_file() {
    let source = Source::new("list", "a\n\nb(c\n\\p{Nope}\n");
    let lines = Pattern::parse_lines(&source, Options::default());
    let found: Vec<_> = lines.map(|(line, pattern)| (line, pattern.err().map(|error| error.to_string()))).collect();
    let error = |text: &str| Some(text.to_owned());
    assert_eq!(
        found,
        [(1, None), (3, error("list:3:2: unclosed group")), (4, error("list:4:1: Unicode property not found"))]
    );
}
