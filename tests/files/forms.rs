//! Each sample in the forms that editors, shells and other systems give it.

use std::io::Write;

use crate::READERS;
use crate::support::Folder;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The forms that mean the same in every format.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("two files with marks, joined", format!("\u{feff}{}", text.replacen('\n', "\n\u{feff}", 1)).into()),
        ("UTF-16 from PowerShell", utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("CRLF and Ctrl-Z", format!("{windows}\x1a").into()),
        ("gzip", gzip(text.as_bytes())),
        ("two gzip members", [gzip(&text.as_bytes()[..5]), gzip(&text.as_bytes()[5..])].concat()),
        ("UTF-16 in gzip", gzip(&utf16(text, u16::to_le_bytes))),
        ("CR", text.replace('\n', "\r").into()),
        ("mixed line ends", text.replacen('\n', "\r\n", 2).into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines at the end", format!("{text}\n\n").into()),
    ]
}

/// The forms that differ in white space and comments, which a list of patterns does not have.
fn typed_forms(sample: &str, text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let is_xml = text.starts_with('<');
    let comment = match sample.rsplit('.').next() {
        _ if is_xml => Some(("<!--", "-->")),
        Some("att" | "ba") => None,
        Some("smt2") => Some((";", "")),
        Some("dot" | "regular") => Some(("//", "")),
        _ => Some(("#", "")),
    };
    let mut forms = vec![
        ("spaces at the ends of lines", text.replace('\n', "  \n").into()),
        ("blank lines at the start", format!("\n \n{text}").into()),
        ("indented lines", text.replace('\n', "\n \t").into()),
    ];
    if let Some((open, close)) = comment {
        forms
            .push(("a Latin-1 comment", [text.as_bytes(), open.as_bytes(), b" M\xfcller ", close.as_bytes()].concat()));
    }
    if !is_xml {
        forms.push(("tabs", text.replace(' ', "\t").into()));
        forms.push(("no-break spaces", text.replace(' ', "\u{a0}").into()));
    }
    forms
}

#[test]
fn every_form_gives_the_same_answer_from_a_file_and_from_standard_input() {
    let folder = Folder::new();
    for (sample, arguments, _) in READERS {
        let text = String::from_utf8(folder.read(sample)).unwrap();
        let expected = folder.answer(&[arguments, &[sample]].concat());
        let typed = if sample.ends_with("regex") { Vec::new() } else { typed_forms(sample, &text) };
        for (form, bytes) in saved_forms(&text).into_iter().chain(typed) {
            folder.write("a copy (1).TXT", &bytes);
            for path in ["a copy (1).TXT", "-"] {
                let run = folder.run_with(&[arguments, &[path]].concat(), &bytes);
                assert_eq!((&run.out, run.code), (&expected, Some(0)), "{sample} with {form} from {path}: {}", run.err);
            }
        }
    }
}

#[test]
fn included_and_imported_files_take_the_same_way_in() {
    let folder = Folder::new();
    folder.write("main.mona", "include \"my part.mona\"; import(\"my copy.dfa\", A -> X, B -> Y) <=> X sub Y;");
    let automaton = String::from_utf8(folder.read("subset.dfa")).unwrap();
    for ((form, part), (_, copy)) in saved_forms("var2 X;\nvar2 Y;\n").into_iter().zip(saved_forms(&automaton)) {
        folder.write("my part.mona", part);
        folder.write("my copy.dfa", copy);
        assert!(folder.answer(&["mona", "-q", "main.mona"]).starts_with("Formula is valid"), "{form}");
    }
}

#[test]
fn names_can_be_in_any_script() {
    let folder = Folder::new();
    for (sample, arguments, name) in READERS {
        let text = String::from_utf8(folder.read(sample)).unwrap();
        let expected = folder.answer(&[arguments, &[sample]].concat());
        for new in ["größe", "e\u{301}te\u{301}", "число", "待機", "संख्या", "น้ำ", "می\u{200c}رود"]
        {
            folder.write("renamed", text.replace(name, new));
            let answer = folder.answer(&[arguments, &["renamed"]].concat());
            assert_eq!(answer.replace('|', ""), expected.replace(name, new), "{sample}");
        }
    }
}

#[test]
fn the_memory_limit_holds_for_the_unpacked_bytes() {
    let folder = Folder::new();
    folder.write("spaces.gz", gzip(&vec![b' '; 1 << 20]).repeat(500));
    for (_, arguments, _) in READERS {
        let run = folder.run(&[arguments, &["spaces.gz", "--memory", "30"]].concat());
        assert!(run.code == Some(3) && run.err.contains("memory limit of 30 MB"), "{arguments:?}: {run:?}");
    }
}

#[test]
fn saved_automata_and_the_library_take_gzip() {
    let folder = Folder::new();
    folder.answer(&["presburger", "x = 1", "--save", "one"]);
    folder.write("one.gz", gzip(&folder.read("one")));
    assert!(folder.answer(&["saved", "info", "one.gz"]).starts_with("automata: 1"));
    assert!(shared_automata::saved::Forest::load(&shared_automata::Manager::new(), folder.path("one.gz")).is_ok());
    folder.write("text.gz", gzip(b"a\r\n"));
    assert_eq!(shared_automata::Source::read(folder.path("text.gz")).unwrap().text(), "a\n");
}

#[test]
fn what_is_not_plain_text_is_named() {
    let folder = Folder::new();
    for (sample, arguments, _) in READERS {
        let text = folder.read(sample);
        let mut forms = vec![
            (Vec::new(), "is empty"),
            ([b"\x1f\x8b\x08\0", &text[..]].concat(), "gzip"),
            (gzip(&text)[..20].to_vec(), "gzip data is cut short"),
            (gzip(&gzip(&text)), "gzip twice"),
            ([b"{\\rtf1 ", &text[..]].concat(), "rich text"),
            ([0xff, 0xfe, 0, 0].into_iter().chain(text.iter().flat_map(|&byte| [byte, 0, 0, 0])).collect(), "UTF-32"),
            ([&text[..], b"\0\0"].concat(), "NUL"),
            (b"\xff\xfev\0a".to_vec(), "UTF-16 text is cut short"),
            ([b"\x1b[32m", &text[..]].concat(), "colour code"),
        ];
        if sample.ends_with("regex") {
            forms.pop();
            forms.extend([(b"a\n  \n".to_vec(), "white space"), (b"[\xe0-\xff]".to_vec(), "read as Latin-1")]);
        } else {
            forms.push((["\u{200b}".as_bytes(), &text].concat(), "invisible character U+200B"));
        }
        for (bytes, cause) in forms {
            folder.write("odd", bytes);
            let run = folder.run(&[arguments, &["odd"]].concat());
            assert!(run.err.contains(cause) || run.out.contains(cause), "{sample}, {cause}: {run:?}");
        }
    }
}

#[test]
fn errors_show_the_line_and_the_nearest_name() {
    let folder = Folder::new();
    let run = folder.run_with(&["petri", "-"], "vars größe\r\nrules\r\n\tgröße >= 1 -> grösse' = 0;".as_bytes());
    let lines = Vec::from_iter(run.err.lines());
    assert_eq!(
        (run.code, lines[0], lines[1]),
        (Some(2), "error: unknown variable `grösse`; did you mean `größe`?", " --> <stdin>:3:16")
    );
    assert_eq!(lines[3].chars().position(|c| c == 's').unwrap() - 3, lines[4].find('^').unwrap());

    for (sample, old, new) in [
        ("buffer.pnml", "source=\"p1\"", "source=\"P1\""),
        ("buffer.xml", "<place>full", "<place>ful"),
        ("coins.smt2", "(pays a b)", "(pay a b)"),
        ("even.mona", "least <", "lest <"),
        ("ends.timbuk", "b(q1)", "b(Q1)"),
        ("ends.mata", "%Final", "%Finals"),
    ] {
        let (_, arguments, _) = READERS.into_iter().find(|reader| reader.0 == sample).unwrap();
        folder.write("misspelt", String::from_utf8(folder.read(sample)).unwrap().replace(old, new));
        let run = folder.run(&[arguments, &["misspelt"]].concat());
        let all = run.out + &run.err;
        assert!(all.contains("did you mean") && all.contains(new) && all.contains(" ^"), "{all}");
    }
}
