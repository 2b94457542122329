//! Files that must be refused. The bodies are written by hand from `docs/format.md`.

use shared_automata::presburger::Space;
use shared_automata::saved::Forest;
use shared_automata::{Error, ErrorKind, Manager};

use crate::VERSION_1;

fn sealed(version: u32, body: &[u8]) -> Vec<u8> {
    let mut file =
        [b"\x89SHAUT\r\n", &version.to_le_bytes()[..], &(body.len() as u64 + 24).to_le_bytes(), body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

fn refusal(file: &[u8]) -> Error {
    let manager = Manager::new();
    let error = Forest::from_bytes(&manager, file).unwrap_err();
    manager.check_invariants().unwrap();
    error
}

#[test]
fn the_example_of_the_specification() {
    let manager = Manager::new();
    let mut forest = Forest::new(&manager);
    forest.insert("odd", &Space::naturals(&manager, ["n"]).unwrap().parse("n mod 2 = 1").unwrap()).unwrap();
    assert_eq!(forest.to_bytes().unwrap(), sealed(1, b"\x01\x03odd\x00\x05\x01\x01n\x02\x00\x02\x01\x00\x01"));
}

#[test]
fn every_cut_and_every_flipped_bit() {
    for at in 0..VERSION_1.len() {
        assert!(refusal(&VERSION_1[..at]).message().contains("cut short"));
        for bit in 0..8 {
            let mut file = VERSION_1.to_vec();
            file[at] ^= 1 << bit;
            let error = refusal(&file);
            assert!(at < 20 || error.message().contains("checksum"), "{error}");
        }
    }
    assert!(refusal(&[VERSION_1, b"\n"].concat()).message().contains("should have"));
}

#[test]
fn other_versions_and_other_files() {
    let newer = refusal(&sealed(2, b"anything"));
    assert_eq!(newer.kind(), ErrorKind::Unsupported);
    assert_eq!(newer.message(), "the file has the newer format version 2; this release reads 1");
    assert!(refusal(&sealed(0, &[0])).message().contains("no format version 0"));
    assert!(refusal(b"digraph {}").message().contains("not a file of saved automata"));
    assert!(refusal(String::from_utf8_lossy(VERSION_1).as_bytes()).message().contains("as text"));
    assert!(refusal(&[&VERSION_1[..6], &VERSION_1[7..]].concat()).message().contains("as text"));
}

#[test]
fn bodies_with_a_good_checksum() {
    // One automaton with the empty name, over unnamed tracks.
    let nodes = |nodes: &[u8]| [&[1, 0, 0, 0], nodes].concat();
    Forest::from_bytes(&Manager::new(), &sealed(1, &nodes(&[2, 0, 2, 1, 0, 1]))).unwrap();
    for (body, cause) in [
        (nodes(&[2, 0, 0]), "two of its nodes are equivalent"),
        (nodes(&[2, 0, 4]), "two of its nodes are equivalent"),
        (nodes(&[2, 0, 3, 0, 8]), "a reference leads to no node"),
        // Parity as a cycle of four states, and then a test with equal branches.
        (nodes(&[2, 0, 3, 0, 3, 0, 3, 0, 11]), "two of its nodes are equivalent"),
        (nodes(&[2, 0, 3, 1, 0, 0]), "two of its nodes are equivalent"),
        (nodes(&[2, 0, 2, 1, 1, 0]), "a low edge is complemented"),
        (nodes(&[2, 1, 0, 1]), "starts at a test"),
        (nodes(&[2, 0, 2, 2, 0, 2, 1, 0, 1]), "out of order"),
        (nodes(&[2, 0, 2, 1, 0, 4]), "out of order"),
        (nodes(&[2, 0, 2, 0x81, 0x80, 0x80, 0x80, 4, 0, 1]), "above the limit"),
        (nodes(&[0x80, 0]), "more bytes than it needs"),
        (nodes(&[0xff, 0xff, 0xff, 0xff, 0x10]), "more than 32 bits"),
        (nodes(&[2]), "ends too early"),
        (nodes(&[0, 0]), "bytes follow"),
        (vec![0xff, 0xff, 0xff, 0xff, 0x0f], "ends too early"),
        (vec![1, 1, 0xff, 0, 0, 0], "not UTF-8"),
        (vec![2, 1, b'b', 0, 0, 1, b'a', 0, 0, 0], "not in order"),
        (vec![2, 0, 0, 0, 0, 0, 0, 0], "not in order"),
        (vec![2, 0, 0, 0, 1, b'a', 1, 0, 0, 0], "an encoding is given twice"),
        (vec![1, 0, 1, 0], "an encoding that is not given"),
        (vec![1, 0, 0, 8, 0], "the kind of an encoding"),
        (vec![1, 0, 0, 7, 1, 0, 3, 0], "the order of a variable"),
        (vec![1, 0, 0, 1, 2, 0, 0, 0], "declared twice"),
        (vec![1, 0, 0, 1, 0, 2, 0, 2, 1, 0, 1], "which its encoding lacks"),
        (vec![1, 0, 0, 2, 3, 1], "outside its alphabet"),
        (vec![1, 0, 0, 4, 1], "outside its alphabet"),
        (vec![1, 0, 0, 5, 0, 2, 0, 1], "padding"),
    ] {
        let error = refusal(&sealed(1, &body));
        assert!(error.kind() == ErrorKind::Invalid && error.message().contains(cause), "{body:?}: {error}");
    }
}
