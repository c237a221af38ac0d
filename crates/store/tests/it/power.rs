//! A power cut loses nothing that was acknowledged.
//!
//! `strace` records a real writer's calls, from the making of the ledger on. They are replayed on a
//! model of a disk that keeps for certain only what was flushed: a file's bytes by a flush of that
//! file, and a name by a flush of its folder. The power is cut before each flush and after each
//! acknowledgement, and what is left is opened.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use pqtadl_store::{Error, Source, Store};
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

use crate::crashes::{SAYS, Writer, files_of};
use crate::day::*;

/// A write is kept or lost in pieces of this size.
const BLOCK: usize = 4096;

enum Call {
    MakeFolder(PathBuf),
    Open(PathBuf),
    Write(PathBuf, usize, Vec<u8>),
    Truncate(PathBuf, usize),
    Flush(PathBuf),
    Link(PathBuf, PathBuf),
    Remove(PathBuf),
    Acknowledge,
}

/// The calls on one line of the trace, in which every path and buffer is a run of `\xNN`.
fn calls_in(line: &str, root: &Path) -> Vec<Call> {
    let Some((call, _)) = line.rsplit_once(" = ").filter(|(_, result)| !result.starts_with('-'))
    else {
        return Vec::new();
    };
    let (name, arguments) = call.trim_end().trim_end_matches(')').split_once('(').unwrap();
    let texts = arguments.split(", ").filter(|it| !it.starts_with("AT_FDCWD"));
    let mut texts = texts.filter_map(|it| it.split(['"', '<', '>']).nth(1)).map(|hex| {
        let digit = |byte: u8| if byte < b'a' { byte - b'0' } else { byte - b'a' + 10 };
        hex.as_bytes().chunks(4).map(|it| 16 * digit(it[2]) + digit(it[3])).collect::<Vec<_>>()
    });
    let path = |bytes| PathBuf::from(String::from_utf8(bytes).unwrap());
    let (first, second) =
        (path(texts.next().unwrap_or_default()), texts.next().unwrap_or_default());
    let last = || arguments.rsplit(", ").next().unwrap().parse().unwrap();
    let name = name.rsplit(' ').next().unwrap();
    match name {
        "write" if second.trim_ascii().starts_with(SAYS.as_bytes()) => vec![Call::Acknowledge],
        _ if !first.starts_with(root) => vec![],
        "mkdir" | "mkdirat" => vec![Call::MakeFolder(first)],
        "open" | "openat" if arguments.contains("O_CREAT") => vec![Call::Open(first)],
        "open" | "openat" => vec![],
        "pwrite64" => vec![Call::Write(first, last(), second)],
        "ftruncate" => vec![Call::Truncate(first, last())],
        "fsync" | "fdatasync" => vec![Call::Flush(first)],
        "unlink" | "unlinkat" => vec![Call::Remove(first)],
        "link" | "linkat" => vec![Call::Link(first, path(second))],
        "rename" | "renameat" | "renameat2" => {
            vec![Call::Link(first.clone(), path(second)), Call::Remove(first)]
        }
        _ => panic!("the model of the disk does not know {name}"),
    }
}

/// What a name stands for.
#[derive(Clone, Copy)]
enum Node {
    Folder,
    File(usize),
}

/// A change to a file's bytes: a piece at an offset, or with no piece a new length.
type Change<'a> = (usize, Option<&'a [u8]>);

fn change(bytes: &mut Vec<u8>, (at, piece): Change<'_>) {
    let Some(piece) = piece else { return bytes.resize(at, 0) };
    bytes.resize(bytes.len().max(at + piece.len()), 0);
    bytes[at..at + piece.len()].copy_from_slice(piece);
}

#[derive(Default)]
struct Disk<'a> {
    /// The names as the writer sees them, as they are flushed, and the changes between the two.
    names: BTreeMap<&'a Path, Option<Node>>,
    flushed_names: BTreeMap<&'a Path, Option<Node>>,
    renamings: Vec<(&'a Path, Option<Node>)>,
    /// Each file's flushed bytes, and the changes since.
    files: Vec<(Vec<u8>, Vec<Change<'a>>)>,
}

impl<'a> Disk<'a> {
    fn name(&mut self, path: &'a Path, node: Option<Node>) {
        self.names.insert(path, node);
        self.renamings.push((path, node));
    }

    fn file(&mut self, path: &Path) -> Option<&mut (Vec<u8>, Vec<Change<'a>>)> {
        let Node::File(number) = (*self.names.get(path)?)? else { return None };
        Some(&mut self.files[number])
    }

    fn take(&mut self, call: &'a Call) {
        match call {
            Call::MakeFolder(path) => self.name(path, Some(Node::Folder)),
            Call::Open(path) if self.file(path).is_none() => {
                self.name(path, Some(Node::File(self.files.len())));
                self.files.push(Default::default());
            }
            Call::Write(path, at, bytes) => {
                let pieces = (*at..).step_by(BLOCK).zip(bytes.chunks(BLOCK).map(Some));
                self.file(path).unwrap().1.extend(pieces);
            }
            Call::Truncate(path, length) => self.file(path).unwrap().1.push((*length, None)),
            Call::Flush(path) => {
                if let Some((bytes, changes)) = self.file(path) {
                    changes.drain(..).for_each(|it| change(bytes, it));
                }
                let within = self.renamings.extract_if(.., |(it, _)| it.parent() == Some(path));
                self.flushed_names.extend(within);
            }
            Call::Link(from, to) => self.name(to, self.names[from.as_path()]),
            Call::Remove(path) => self.name(path, None),
            Call::Open(_) | Call::Acknowledge => {}
        }
    }

    /// Writes into `to` what a cut leaves of `folder`: all that was flushed, and what else it `keeps`.
    fn cut(&self, folder: &Path, to: &Path, keeps: &mut dyn FnMut() -> bool) {
        let mut names = self.flushed_names.clone();
        names.extend(self.renamings.iter().copied().filter(|_| keeps()));
        if !names.contains_key(folder) {
            return;
        }
        for (path, node) in names {
            if let Some(Node::File(number)) = node {
                let (mut bytes, changes) = self.files[number].clone();
                changes.into_iter().filter(|_| keeps()).for_each(|it| change(&mut bytes, it));
                fs::write(to.join(path.file_name().unwrap()), bytes).unwrap();
            }
        }
    }
}

/// The height of the ledger in `folder`, once its entries and its records are seen to be whole.
fn height_left(folder: &Path, honest: &Store) -> Result<u64, Error> {
    let store = match Store::open(folder) {
        Err(Error::NotFound(_)) => return Ok(0),
        opened => opened?,
    };
    let height = store.height()?;
    let sql = rusqlite::Connection::open(database(folder)).unwrap();
    assert_eq!(sql.query_one("PRAGMA integrity_check", [], |row| row.get(0)), Ok("ok".to_owned()));
    sql.execute("ATTACH ? AS honest", [database(honest.folder()).to_str().unwrap()]).unwrap();
    for (table, key) in
        [("entries", "height, part, bytes"), ("state", "key, height, checksum, value")]
    {
        let counts = format!(
            "SELECT (SELECT count(*) FROM {table} JOIN honest.{table} USING ({key})),
             (SELECT count(*) FROM {table}), (SELECT count(*) FROM honest.{table} WHERE height <= ?)"
        );
        let counts = sql.query_one(&counts, [height], |row| <(u64, u64, u64)>::try_from(row));
        let (equal, left, expected) = counts.unwrap();
        assert_eq!((equal, left), (expected, expected), "{table}");
    }
    Ok(height)
}

#[test]
#[ignore = "it needs strace; CI runs it"]
fn a_power_cut_loses_nothing_acknowledged() {
    let probe = Command::new("strace").args(["-o", "/dev/null", "true"]).status();
    assert!(probe.is_ok_and(|status| status.success()), "strace does not run here");
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    let (folder, trace) = (root.join("ledger"), root.join("trace"));
    let mut traced = Command::new("strace");
    traced.args(["-f", "-qq", "-y", "-xx", "-s", "70000", "-o"]).arg(&trace);
    traced.args(["-e", "trace=/^(mkdir|open|p?write|ftruncate|f(data)?sync|(un)?link|rename)"]);
    traced.args(["-e", "status=successful"]).arg(env::current_exe().unwrap());
    let entries = files_of((1..=FUNDED).map(|height| DAY.entry(height)));
    assert_eq!(Writer::start(traced, &folder, &entries).verdicts(), ["2", "3", "4", "5"]);
    let trace = fs::read_to_string(trace).unwrap();
    let calls: Vec<_> = trace.lines().flat_map(|line| calls_in(line, &root)).collect();

    let (honest, rng) = (Store::open(&folder).unwrap(), &mut ChaCha20Rng::seed_from_u64(7));
    // `odds` in 4 that each unflushed piece or name is kept.
    let mut after_a_cut = |disk: &Disk<'_>, odds: u32| {
        let left = tempfile::tempdir().unwrap();
        disk.cut(&folder, left.path(), &mut || rng.next_u32() % 4 < odds);
        height_left(left.path(), &honest).unwrap()
    };
    let (mut disk, mut acknowledged) = (Disk::default(), 0);
    for (place, call) in calls.iter().enumerate() {
        acknowledged += u64::from(matches!(call, Call::Acknowledge));
        if matches!(call, Call::Flush(_) | Call::Acknowledge) {
            for odds in [0, 2, 3, 4] {
                let height = after_a_cut(&disk, odds);
                assert!(
                    (acknowledged..=acknowledged + 1).contains(&height),
                    "call {place}, {odds}"
                );
            }
        }
        disk.take(call);
    }
    assert_eq!(acknowledged, FUNDED);

    // The model can tell: without the very last flush, an acknowledged entry is undone.
    let last = calls.iter().rposition(|call| matches!(call, Call::Flush(_))).unwrap();
    let mut careless = Disk::default();
    calls[..last].iter().for_each(|call| careless.take(call));
    assert_eq!(after_a_cut(&careless, 0), FUNDED - 1);
}
