//! Help, the version, completions and colour.

use crate::support::{Folder, Run, SHAUT};

#[test]
fn every_command_has_an_example_and_is_in_the_reference() {
    let (folder, reference) = (Folder::new(), include_str!("../../docs/cli.md"));
    let (mut open, mut seen) = (vec![Vec::<String>::new()], 0);
    while let Some(words) = open.pop() {
        let help = folder.answer(&Vec::from_iter(words.iter().map(String::as_str).chain(["--help"])));
        let call = format!("shaut {}", words.join(" "));
        assert!(help.split_once("\nExample").is_some_and(|(_, examples)| examples.contains(&call)), "{help}");
        assert!(reference.contains(&call), "{call}");
        let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = commands.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help");
        open.extend(names.map(|name| [&words[..], &[name.to_owned()]].concat()));
        seen += 1;
    }
    assert!(seen > 25);
}

#[test]
fn the_version_and_completions() {
    let folder = Folder::new();
    assert_eq!(folder.answer(&["--version"]), concat!("shaut ", env!("CARGO_PKG_VERSION"), "\n"));
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.answer(&["completions", shell]);
        assert!(script.contains("presburger") && script.contains("timeout"), "{shell}");
    }
}

#[test]
fn no_color_wins_over_forced_colour() {
    let folder = Folder::new();
    for arguments in [&["--help"][..], &["--no-such-flag"], &["presburger", "x ="]] {
        let is_coloured = |no_color: &str| {
            let mut command = folder.command(SHAUT, arguments);
            let run = Run::from(command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap());
            (run.out + &run.err).contains('\u{1b}')
        };
        assert!(is_coloured("") && !is_coloured("1"), "{arguments:?}");
    }
}
