//! `--memory`, `--timeout`, `ulimit -v` and Ctrl-C end the command with `unknown`, whatever it is doing.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command};

use crate::support::{Folder, Run, SHAUT};

/// Commands that would need gigabytes: in reading, parsing, rewriting and construction.
fn blow_ups(folder: &Folder) -> [&'static [&'static str]; 5] {
    folder.write("long.txt", "x + ".repeat(3_000_000) + "x = 1");
    folder.write("deep.txt", format!("x{} = 1", " div 2".repeat(50_000)));
    folder.write("far.mona", "var1 x; x = 2000000000;");
    let chain = String::from_iter((1..40).map(|at| format!("q{at} a q{0}\nq{at} b q{0}\n", at + 1)));
    folder.write("wide.mata", format!("@NFA-explicit\n%Initial q0\n%Final q40\nq0 a q0\nq0 b q0\nq0 a q1\n{chain}"));
    [
        &["petri", "/dev/zero"],
        &["presburger", "--file", "long.txt"],
        &["presburger", "--file", "deep.txt"],
        &["mona", "-q", "far.mona"],
        &["nfa", "minimize", "wide.mata"],
    ]
}

fn assert_unknown(run: &Run, reason: &str) {
    assert!(run.code == Some(3) && run.out == "unknown\n" && run.err.contains(reason), "{run:?}");
}

/// Waits for `child`, and gives the most bytes that it was seen to have had in memory.
fn watched(mut child: Child) -> (Run, usize) {
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
        peak = kilobytes.map_or(peak, |kilobytes| kilobytes.parse::<usize>().unwrap() << 10);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    (child.wait_with_output().unwrap().into(), peak)
}

#[test]
fn the_memory_flag_bounds_the_whole_process() {
    let folder = Folder::new();
    for arguments in blow_ups(&folder) {
        let (run, peak) = watched(folder.command(SHAUT, arguments).args(["--memory", "80"]).spawn().unwrap());
        assert_unknown(&run, "memory limit of 80 MB");
        assert!(peak <= 100 << 20, "{arguments:?} took {} MB", peak >> 20);
    }
}

#[test]
fn without_the_flag_ulimit_gives_unknown_and_no_abort() {
    let folder = Folder::new();
    for arguments in blow_ups(&folder) {
        assert_unknown(&folder.run_after("ulimit -v 100000", arguments), "memory");
    }
    assert_eq!(folder.run_after("ulimit -v 100000", &["petri", "mutex.spec"]).out, "safe\n");
}

#[test]
fn the_timeout_holds_while_working_reading_and_printing() {
    let folder = Folder::new();
    assert_unknown(&folder.run(&[blow_ups(&folder)[4], &["--timeout", "0.05"]].concat()), "time limit");

    // Nobody writes to the first, and nobody reads from the second.
    let commands = [&["petri", "-"][..], &["presburger", "x > 0", "--list", "1000000000000"]];
    for mut child in commands.map(|words| folder.command(SHAUT, words).args(["--timeout", "0.5"]).spawn().unwrap()) {
        let (_input, mut errors) = (child.stdin.take(), String::new());
        child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((child.wait().unwrap().code(), &*errors), (Some(3), "shaut: time limit of 0.5 s reached\n"));
    }
}

#[test]
fn ctrl_c_ends_a_command_that_waits_for_input() {
    let mut child = Folder::new().command(SHAUT, &["smt"]).current_dir(".").spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    input.write_all(b"(check-sat)").and_then(|()| output.read_line(&mut String::new())).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, &*run.err), (Some(3), "shaut: cancelled\n"));
}
