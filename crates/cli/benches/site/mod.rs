//! A scratch folder with a ledger and its keys, in which commands are run and measured.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use tempfile::TempDir;
use wait4::Wait4;

pub(crate) struct Site(TempDir);

/// What a command printed, and what it cost from its start to its exit.
pub(crate) struct Run {
    pub(crate) json: Value,
    pub(crate) seconds: f64,
    /// The most that was resident at once.
    pub(crate) peak_bytes: f64,
}

impl Run {
    pub(crate) fn number(&self, key: &str) -> f64 {
        self.json[key].as_f64().unwrap()
    }
}

impl Site {
    /// Not in the system's temporary folder, which may be in memory and so have no disk to wait for.
    pub(crate) fn empty() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A ledger with the accounts B0, B1, .. and the assets A0, A1, .., of which B0 holds plenty.
    pub(crate) fn new(scheme: &str, accounts: usize, assets: usize) -> Self {
        let site = Self::empty();
        site.run("keygen operator");
        site.run(&format!("init --scheme {scheme} --key operator.key"));
        for account in 0..accounts {
            site.run(&format!("keygen B{account}"));
            site.run(&format!("account add B{account} --pub B{account}.pub --key operator.key"));
        }
        for asset in 0..assets {
            site.run(&format!("asset add A{asset} --decimals 0 --issuer B0 --key operator.key"));
        }
        for asset in 0..assets {
            site.run(&format!("issue 1000000 A{asset} --to B0 --among B1 --key B0.key"));
        }
        site
    }

    /// Has B0 pay B1 until the ledger is at `height`.
    pub(crate) fn pay_until(&self, height: usize) {
        let rows = height - self.run("status").number("height") as usize;
        self.write("rows.csv", &format!("from,to,asset,amount\n{}", "B0,B1,A0,1\n".repeat(rows)));
        self.run(&format!("pay --batch rows.csv --batch-id {height} --key B0.key"));
    }

    /// A copy that is on the disk already, so that no command pays for flushing it.
    pub(crate) fn copy(&self) -> Self {
        let copy = Self::empty();
        copy_folder(self.0.path(), copy.0.path());
        copy
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, name: &str, content: &str) {
        fs::write(self.path().join(name), content).unwrap();
    }

    /// Runs a command, and then puts `folder` back as it was.
    pub(crate) fn run_with_copy_of(&self, folder: &str, line: &str) -> Run {
        let (folder, kept) = (self.path().join(folder), Self::empty());
        copy_folder(&folder, kept.0.path());
        let run = self.run(line);
        copy_folder(kept.0.path(), &folder);
        run
    }

    /// Runs `pqtadl` with the words of `line`. It must succeed.
    pub(crate) fn run(&self, line: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pqtadl"));
        command.args(line.split(' ')).args(["--json", "--ledger", "ledger"]);
        command.current_dir(self.path()).env_remove("PQTADL_JOURNAL");
        // A terminal would get a progress bar, which is no part of the work.
        command.stdout(Stdio::piped()).stderr(Stdio::null());

        let start = Instant::now();
        let mut child = command.spawn().unwrap();
        let printed = std::io::read_to_string(child.stdout.take().unwrap()).unwrap();
        let ended = child.wait4().unwrap();
        let seconds = match std::env::args().any(|argument| argument == "--cpu") {
            true => (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            false => start.elapsed().as_secs_f64(),
        };

        assert!(ended.status.success(), "`pqtadl {line}` failed: {printed}");
        let json = serde_json::from_str(&printed).unwrap();
        Run { json, seconds, peak_bytes: ended.rusage.maxrss as f64 }
    }
}

fn copy_folder(from: &Path, to: &Path) {
    for item in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let copy = to.join(item.file_name());
        if item.file_type().unwrap().is_dir() {
            fs::create_dir(&copy).unwrap();
            copy_folder(&item.path(), &copy);
        } else {
            fs::copy(item.path(), &copy).unwrap();
            File::open(&copy).unwrap().sync_all().unwrap();
        }
    }
}
