//! The benchmark gate: counts each crate's instructions under valgrind, against its baseline.
//!
//! `gate [CRATE]...` fails if a workload takes 3% more than its baseline. `gate --renew [CRATE]...`
//! writes the baselines anew. Inputs are seeded and the back end is AVX2, so counts repeat.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use pqtadl_benches::workloads::CRATES;
use pqtadl_benches::{Workload, seeded, select_backend};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Counts = BTreeMap<String, u64>;

const TOLERANCE_PERCENT: u64 = 3;

fn main() -> Result<ExitCode> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let (flags, names): (Vec<_>, Vec<_>) =
        arguments.iter().map(String::as_str).partition(|a| a.starts_with("--"));
    if let Some(name) = names.iter().find(|name| !CRATES.iter().any(|(known, _)| known == *name)) {
        return Err(format!("there is no crate {name}").into());
    }
    let mut passed = true;
    for (name, workloads) in
        CRATES.iter().filter(|(name, _)| names.is_empty() || names.contains(name))
    {
        let baseline = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("baselines/{name}.tsv"));
        match flags[..] {
            [] => passed &= compare(name, &read(&baseline)?, &count(name)?),
            ["--renew"] => write(&baseline, &count(name)?)?,
            ["--under-valgrind"] => run(workloads()),
            _ => return Err("usage: gate [--renew] [CRATE]...".into()),
        }
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Runs each workload twice. The first run expands the public matrices, and is not counted.
fn run(workloads: Vec<Workload>) {
    select_backend();
    for mut workload in workloads {
        workload.run(&mut seeded());
        counted(&mut workload);
        println!("{}", workload.name.split(" [").next().unwrap_or_default());
    }
}

/// Callgrind counts only within this function, and writes a file each time that it returns.
#[inline(never)]
fn counted(workload: &mut Workload) {
    workload.run(&mut seeded());
    std::hint::black_box(());
}

fn count(name: &str) -> Result<Counts> {
    let program = env::current_exe()?;
    let out: PathBuf = program.with_file_name(format!("gate-{name}.callgrind"));
    let output = Command::new("valgrind")
        .args([
            "--tool=callgrind",
            "--quiet",
            "--toggle-collect=gate::counted",
            "--dump-after=gate::counted",
        ])
        .arg(format!("--callgrind-out-file={}", out.display()))
        .arg(&program)
        .args(["--under-valgrind", name])
        .envs([("PQTADL_BACKEND", "avx2"), ("RAYON_NUM_THREADS", "1")])
        .output()
        .map_err(|error| format!("valgrind did not start: {error}"))?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let total = |(index, workload): (usize, &str)| {
        let dump = format!("{}.{}", out.display(), index + 1);
        let text = fs::read_to_string(&dump)?;
        fs::remove_file(dump)?;
        let total = text.lines().find_map(|line| line.strip_prefix("totals: "));
        let total = total.and_then(|total| total.trim().parse().ok()).filter(|&total| total > 0);
        Ok((workload.to_owned(), total.ok_or(format!("nothing was counted for {workload}"))?))
    };
    String::from_utf8(output.stdout)?.lines().enumerate().map(total).collect()
}

/// Prints each workload's change. One that is missing on either side fails too.
fn compare(name: &str, baseline: &Counts, counts: &Counts) -> bool {
    let mut passed = baseline.keys().eq(counts.keys());
    if !passed {
        println!("FAIL {name}: the baseline lists other workloads; renew it");
    }
    for (workload, &count) in counts {
        let Some(&base) = baseline.get(workload) else { continue };
        let within = count * 100 < base * (100 + TOLERANCE_PERCENT);
        let (verdict, change) =
            (if within { "ok  " } else { "FAIL" }, count as f64 / base as f64 - 1.0);
        println!(
            "{verdict} {name:15}{workload:34}{count:>12} instructions {:+7.2}%",
            100.0 * change
        );
        passed &= within;
    }
    passed
}

fn read(path: &Path) -> Result<Counts> {
    let entry = |line: &str| {
        let (workload, count) = line.split_once('\t').ok_or("a baseline's line has no tab")?;
        Ok((workload.to_owned(), count.parse()?))
    };
    fs::read_to_string(path)?.lines().map(entry).collect()
}

fn write(path: &Path, counts: &Counts) -> Result<()> {
    let lines: String =
        counts.iter().map(|(workload, count)| format!("{workload}\t{count}\n")).collect();
    println!("wrote {}", path.display());
    Ok(fs::write(path, lines)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_percent_more_fails_and_so_does_a_missing_workload() {
        let counts = |count| Counts::from([("product".to_owned(), count)]);
        assert!(compare("ring", &counts(1000), &counts(1029)));
        assert!(!compare("ring", &counts(1000), &counts(1030)));
        assert!(!compare("ring", &counts(1000), &Counts::new()));
    }
}
