//! Writers in processes of their own: killed, out of space, without permission, and racing.
//!
//! A writer is this test program run again. It submits entries from files, and prints a line for
//! each verdict, which is its acknowledgement. If there is no ledger, it makes one of the first.

use std::io::{BufRead, BufReader, Lines};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{self, Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use pqtadl_ledger::Entry;
use pqtadl_store::{Error, Source, Store};
use rand_chacha::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};
use tempfile::TempDir;

use crate::day::*;

const LEDGER: &str = "PQTADL_TEST_LEDGER";
const ENTRIES: &str = "PQTADL_TEST_ENTRIES";
pub(crate) const SAYS: &str = "writer: ";

/// In a process started by [`Writer::start`], does the writing and exits.
fn become_a_writer_if_asked() {
    let (Some(ledger), Some(entries)) = (env::var_os(LEDGER), env::var_os(ENTRIES)) else { return };
    let read = |(path, _)| Entry::from_bytes(fs::read::<PathBuf>(path).unwrap()).unwrap();
    let mut entries = contents(Path::new(&entries)).into_iter().map(read);
    let store = match Store::open(Path::new(&ledger)) {
        Err(Error::NotFound(folder)) => Store::create(&folder, &entries.next().unwrap()).unwrap(),
        opened => opened.unwrap(),
    };
    println!("\n{SAYS}{}", store.height().unwrap());
    for entry in entries {
        match store.submit(&entry) {
            Ok(receipt) => println!("{SAYS}{}", receipt.height),
            Err(error) => println!("{SAYS}{error}"),
        }
    }
    process::exit(0);
}

pub(crate) struct Writer {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Writer {
    /// Starts a writer with `command`, and waits until it has read the ledger.
    pub(crate) fn start(mut command: Command, ledger: impl AsRef<Path>, entries: &TempDir) -> Self {
        command.args([
            "--exact",
            "crashes::killed_writers_lose_nothing_acknowledged",
            "--nocapture",
        ]);
        command.env(LEDGER, ledger.as_ref()).env(ENTRIES, entries.path()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(
            lines.any(|line| line.unwrap().starts_with(SAYS)),
            "the writer could not read the ledger"
        );
        Self { child, lines }
    }

    pub(crate) fn verdicts(mut self) -> Vec<String> {
        self.child.wait().unwrap();
        self.lines.filter_map(|line| Some(line.unwrap().strip_prefix(SAYS)?.to_owned())).collect()
    }
}

/// This program, by a path that another user can follow too.
fn this_program() -> Command {
    Command::new("/proc/self/exe")
}

pub(crate) fn files_of<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (number, entry) in entries.into_iter().enumerate() {
        let path = folder.path().join(number.to_string());
        fs::write(&path, entry.as_bytes()).unwrap();
        set_mode(&path, 0o644);
    }
    set_mode(folder.path(), 0o755);
    folder
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}

/// Verifies a ledger, and checks that it takes the next entry. Gives its height before.
fn recovers(ledger: &TempDir) -> u64 {
    let store = Store::open(ledger.path()).unwrap();
    let height = store.verify(quietly).unwrap().height;
    assert_eq!(store.snapshot().unwrap().summary(height).unwrap().id, DAY.entry(height).id());
    let next = END.min(height + 1);
    assert_eq!(store.submit(DAY.entry(next)).unwrap().height, next);
    height
}

#[test]
fn killed_writers_lose_nothing_acknowledged() {
    become_a_writer_if_asked();
    let (start, _) = DAY.stored(2);
    let entries = files_of((3..=END).map(|height| DAY.entry(height)));
    let (unharmed, began) = (copy_of(start.path()), Instant::now());
    assert_eq!(
        Writer::start(this_program(), &unharmed, &entries).verdicts(),
        ["3", "4", "5", "6", "7"]
    );
    let mut life = began.elapsed();

    let (rng, mut in_mid_write) = (&mut ChaCha20Rng::seed_from_u64(5), 0);
    let mut part_of = |whole: Duration| whole.mul_f64(f64::from(rng.next_u32()) / 2f64.powi(32));
    let mut run = 0;
    while run < 200 {
        let ledger = copy_of(start.path());
        let journal = ledger.path().join("ledger.sqlite-journal");
        let mut writer = Writer::start(this_program(), &ledger, &entries);
        thread::sleep(part_of(life));
        // Every other kill waits for a write to be under way, since most of a run is verifying.
        if run % 2 == 0 {
            while !journal.exists() && writer.child.try_wait().unwrap().is_none() {
                thread::sleep(Duration::from_micros(100));
            }
            thread::sleep(part_of(Duration::from_millis(2)));
        }
        writer.child.kill().unwrap();
        // A writer that had finished does not count. The aim follows the machine's speed, and
        // settles where a few do finish, so that the kills cover a whole run.
        let status = writer.child.wait().unwrap();
        life = life.mul_f64(if status.success() { 0.9 } else { 1.01 });
        if status.success() {
            continue;
        }
        assert_eq!(status.signal(), Some(9));
        run += 1;
        let acknowledged = 2 + writer.verdicts().len() as u64;
        in_mid_write += u32::from(journal.exists());
        let height = recovers(&ledger);
        assert!(
            (acknowledged..=acknowledged + 1).contains(&height),
            "run {run}: {acknowledged}, {height}"
        );
    }
    println!("{in_mid_write} of 200 writers died in mid-write");
    assert!(in_mid_write > 0);
}

/// The disk is a small tmpfs that only the writer's own mount namespace sees.
#[test]
#[ignore = "it needs a system that lets a user mount a tmpfs; CI runs it"]
fn a_writer_on_a_full_disk_adds_nothing() {
    let (start, _) = DAY.stored(FUNDED);
    let (entries, disk) = (files_of([DAY.entry(FUNDED + 1)]), tempfile::tempdir().unwrap());
    let size = fs::metadata(database(start.path())).unwrap().len();
    let on_disk = |free: u64, then: &str| {
        let mount = format!("mount -t tmpfs -o size={} tmpfs \"$DISK\"", size + free);
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", &format!("{mount} && {then}")]);
        command.arg(env::current_exe().unwrap()).env("DISK", disk.path());
        command
    };
    let probe = on_disk(0, "true").status();
    assert!(probe.is_ok_and(|status| status.success()), "no tmpfs can be mounted here");
    let write = format!(
        r#"cp "${LEDGER}"/* "$DISK" && {LEDGER}="$DISK" "$0" "$@" && cp "$DISK"/* "${LEDGER}""#
    );
    for free in [0, 40 << 10, 300 << 10, 900 << 10, 4 << 20] {
        let (ledger, fits) = (copy_of(start.path()), free == 4 << 20);
        let verdicts = Writer::start(on_disk(free, &write), &ledger, &entries).verdicts();
        assert!(
            if fits { verdicts == ["6"] } else { verdicts[0].contains("is full") },
            "{verdicts:?}"
        );
        assert_eq!(recovers(&ledger), FUNDED + u64::from(fits));
    }
}

/// A cap on the size of the writer's files fails its writes too, and any system allows one.
#[test]
fn a_writer_that_runs_out_of_space_adds_nothing() {
    let (start, _) = DAY.stored(FUNDED);
    let entries = files_of([DAY.entry(FUNDED + 1)]);
    let size = fs::metadata(database(start.path())).unwrap().len();
    // The journal's header does not fit; its pages do not; the entry's first page; its later ones.
    for cap in [0, 40 << 10, size, size + (100 << 10), size + (700 << 10)] {
        let mut capped = Command::new("sh");
        capped.arg("-c").arg(format!("trap '' XFSZ; ulimit -f {}; exec \"$0\" \"$@\"", cap / 512));
        capped.arg(env::current_exe().unwrap());
        let ledger = copy_of(start.path());
        let verdicts = Writer::start(capped, &ledger, &entries).verdicts();
        assert!(verdicts[0].contains("free"), "{verdicts:?}");
        assert_eq!(recovers(&ledger), FUNDED);
    }
}

#[test]
fn a_read_only_folder_is_read_and_not_written() {
    let entries = files_of([DAY.entry(2), DAY.entry(3)]);
    for (folder_mode, file_mode) in [(0o555, 0o444), (0o555, 0o666), (0o777, 0o444)] {
        let (ledger, _) = DAY.stored(2);
        let before = contents(ledger.path());
        set_mode(&database(ledger.path()), file_mode);
        set_mode(ledger.path(), folder_mode);
        let mut unprivileged = this_program();
        // Permissions do not bind root, so root's writer runs as `nobody`.
        if fs::metadata(ledger.path()).unwrap().uid() == 0 {
            unprivileged.uid(65534).gid(65534);
        }
        let verdicts = Writer::start(unprivileged, &ledger, &entries).verdicts();
        set_mode(ledger.path(), 0o755);
        assert!(verdicts[0] == "2" && verdicts[1].contains("is read-only"), "{verdicts:?}");
        assert_eq!(contents(ledger.path()), before);
    }
}

/// Starts two writers while the ledger is locked, so that both have verified against the same state
/// by the time that either may write.
fn race(ledger: &TempDir, entries: [&TempDir; 2]) -> [Vec<String>; 2] {
    let lock = rusqlite::Connection::open(database(ledger.path())).unwrap();
    lock.execute_batch("BEGIN IMMEDIATE").unwrap();
    let writers = entries.map(|entries| Writer::start(this_program(), ledger, entries));
    thread::sleep(Duration::from_millis(200));
    drop(lock);
    writers.map(Writer::verdicts)
}

#[test]
fn two_writers_of_the_same_entries_get_the_same_receipts() {
    let ((ledger, store), entries) = (DAY.stored(1), files_of(&DAY.ledger.entries()[1..]));
    assert_eq!(race(&ledger, [&entries; 2]), [["2", "3", "4", "5", "6", "7"]; 2]);
    assert_eq!(store.verify(quietly).unwrap().height, END);
}

#[test]
fn two_writers_both_land_on_different_columns_and_one_lands_on_the_same() {
    let (start, _) = DAY.stored(END);
    let [alders, birchs, both] = [(ALDER, ALDER), (BIRCH, BIRCH), (ALDER, BIRCH)]
        .map(|(from, to)| files_of([&DAY.next_payment(from, to)]));
    for (rival, second, height) in [(&birchs, "9", END + 2), (&both, "this is stale", END + 1)] {
        let ledger = copy_of(start.path());
        let mut verdicts = race(&ledger, [&alders, rival]).concat();
        verdicts.sort();
        assert!(verdicts[0] == "8" && verdicts[1].starts_with(second), "{verdicts:?}");
        assert_eq!(Store::open(ledger.path()).unwrap().verify(quietly).unwrap().height, height);
    }
}
