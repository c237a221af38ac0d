//! A scratch folder in which to type commands.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_pqtadl");

pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A ledger on which Alder has issued itself 100.00 USD, and Birch 10 BOND. The key
    /// `regulator` audits Alder.
    pub(crate) fn with_banks(scheme: &str) -> Self {
        let desk = Self::empty();
        desk.all(&format!(
            "keygen operator
             keygen alder
             keygen birch
             keygen regulator
             init --scheme {scheme} --key operator.key
             account add Alder --pub alder.pub --auditor regulator.pub --key operator.key
             account add Birch --pub birch.pub --key operator.key
             asset add USD --decimals 2 --issuer Alder --key operator.key
             asset add BOND --decimals 0 --issuer Birch --key operator.key
             issue 100 USD --to Alder --key alder.key
             issue 10 BOND --to Birch --key birch.key"
        ));
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Copies a file with one bit changed, `percent` of the way through.
    pub(crate) fn damage(&self, name: &str, percent: usize, copy: &str) {
        let mut bytes = self.read(name);
        let at = (bytes.len() - 1) * percent / 100;
        bytes[at] ^= 1;
        self.write(copy, bytes);
    }

    /// A program that starts in this folder, with none of the developer's own settings.
    pub(crate) fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_clear().env("HOME", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `pqtadl` with the words of `line`, of which those in single quotes count as one.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        for (index, part) in line.split('\'').enumerate() {
            match index % 2 {
                0 => command.args(part.split_whitespace()),
                _ => command.arg(part),
            };
        }
        command
    }

    pub(crate) fn start(&self, line: &str) -> Child {
        self.command(line).spawn().unwrap()
    }

    pub(crate) fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    pub(crate) fn run_with_input(&self, line: &str, input: &[u8]) -> Run {
        let mut child = self.command(line).stdin(Stdio::piped()).spawn().unwrap();
        // A command that refuses its input may stop reading it.
        let _ = child.stdin.take().unwrap().write_all(input);
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    #[track_caller]
    pub(crate) fn all(&self, lines: &str) {
        for line in lines.lines() {
            self.ok(line);
        }
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    #[track_caller]
    pub(crate) fn height(&self) -> u64 {
        self.json("status")["height"].as_u64().unwrap()
    }

    /// The balances that the key `holder` reads.
    #[track_caller]
    pub(crate) fn balances(&self, holder: &str) -> Value {
        self.json(&format!("balance --key {holder}.key"))["balances"].take()
    }

    /// Checks that a command is refused in one sentence that holds `cause`, and changes nothing.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, cause: &str) {
        let before = self.json("status");
        self.run(line).refused(cause);
        assert_eq!(self.json("status"), before, "{line}");
    }
}

/// What a command did.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub(crate) fn refused(self, cause: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(1), ""), "{self:#?}");
        let sentence = self.stderr.strip_prefix("error: ").unwrap_or_default().trim_end();
        assert!(!sentence.contains('\n') && !sentence.contains(". "), "{self:#?}");
        assert!(sentence.contains(cause), "no {cause:?} in {self:#?}");
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
