//! The `no_std` crates serve the command, Python and anyone else's program alike, so none of their
//! messages names a command or a flag. Whoever presents an error adds that.

use std::{fs, path::Path};

/// Whether a line of code, comments aside, quotes something to type, or names a flag or a command.
fn names_a_command(line: &str) -> bool {
    let code = line.split("//").next().unwrap_or_default();
    let starts_a_word = |rest: &str| rest.starts_with(|it: char| it.is_ascii_lowercase());
    // A text that starts with the program's name is a hash domain.
    let follows = |mark: &str| code.split(mark).skip(1).any(starts_a_word);
    code.contains('`') || follows("--") || follows(" pqtadl ")
}

/// Each such line of the sources under `folder`, tests aside.
fn offences(folder: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        } else if path.is_dir() {
            found.extend(offences(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().filter(|line| names_a_command(line));
            found.extend(lines.map(|line| format!("{}: {}", path.display(), line.trim())));
        }
    }
    found
}

#[test]
fn no_message_of_a_no_std_crate_names_a_command_or_a_flag() {
    let crates = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..")).unwrap();
    let sources = crates.map(|entry| entry.unwrap().path().join("src"));
    let no_std = Vec::from_iter(sources.filter(|source| {
        fs::read_to_string(source.join("lib.rs")).is_ok_and(|lib| lib.contains("#![no_std]"))
    }));
    assert!(no_std.iter().any(|source| source.ends_with("ledger/src")));
    let found = Vec::from_iter(no_std.iter().flat_map(|source| offences(source)));
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn the_scan_finds_commands_and_flags_and_passes_comments_and_domains() {
    for message in ["use what `key rotate` wrote", "go on with --force", "run pqtadl checkpoint"] {
        assert!(names_a_command(&format!("#[error(\"{message}\")]")), "{message}");
    }
    for harmless in ["/// See `pqtadl log --json`.", "hash(\"pqtadl ledger 1 id\")", "a - -b"] {
        assert!(!names_a_command(harmless), "{harmless}");
    }
}
