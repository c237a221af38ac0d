//! The benchmark gate: counts each crate's instructions under valgrind, against its baseline.
//!
//! `gate [CRATE]...` fails if a workload takes 3% more than its baseline. `gate --renew [CRATE]...`
//! writes the baselines anew. Inputs are seeded, there is one thread, and the back end is fixed.
//! Valgrind hides AVX-512 from BLAKE3 and the C library too. So counts repeat under any load, on
//! CPUs with IFMA and without.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, thread};

use pqtadl_benches::workloads::{CRATES, Suite};
use pqtadl_benches::{Workload, seeded, use_one_thread};
use pqtadl_ring::Backend;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
type Counts = BTreeMap<String, u64>;

const TOLERANCE_PERCENT: u64 = 3;

/// The quickest back end that valgrind can run.
const COUNTED_BACKEND: Backend = if cfg!(target_arch = "x86_64") {
    Backend::Avx2
} else if cfg!(target_arch = "aarch64") {
    Backend::Neon
} else {
    Backend::Portable
};

/// Valgrind counts `rep stosb` and `rep movsb` once for each byte. Whether the allocator had to
/// clear or move one large buffer would then swing a count by more than the tolerance.
const VECTOR_LOOPS: &str =
    "glibc.cpu.x86_rep_stosb_threshold=0x40000000:glibc.cpu.x86_rep_movsb_threshold=0x40000000";

fn main() -> Result<ExitCode> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let (flags, names): (Vec<_>, Vec<_>) =
        arguments.iter().map(String::as_str).partition(|a| a.starts_with("--"));
    if let Some(name) = names.iter().find(|name| !CRATES.iter().any(|(known, _)| known == *name)) {
        return Err(format!("there is no crate {name}").into());
    }
    let chosen = CRATES.iter().filter(|(name, _)| names.is_empty() || names.contains(name));
    if flags == ["--under-valgrind"] {
        // Callgrind counts only the thread that enters `counted`.
        use_one_thread();
        return chosen.map(|(_, suite)| *suite).try_for_each(run).map(|()| ExitCode::SUCCESS);
    }
    if !flags.is_empty() && flags != ["--renew"] {
        return Err("usage: gate [--renew] [CRATE]...".into());
    }
    // Counts do not depend on the machine's load, so all crates run at once.
    let runs: Vec<_> =
        chosen.map(|&(name, _)| (name, thread::spawn(move || count(name)))).collect();
    let mut passed = true;
    for (name, run) in runs {
        let counts = run.join().expect("counting does not panic")?;
        let baseline = baselines().join(format!("{name}.tsv"));
        match flags.is_empty() {
            true => passed &= compare(name, &read(&baseline)?, &counts),
            false => write(&baseline, &counts)?,
        }
    }
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Each instruction set has its own counts. Only those of x86-64 have been recorded.
fn baselines() -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("baselines");
    if cfg!(target_arch = "x86_64") { folder } else { folder.join(env::consts::ARCH) }
}

/// Runs each workload twice. The first run expands the public matrices, and is not counted. What is
/// not counted takes the portable back end, which valgrind runs much faster.
fn run(suite: Suite) -> Result<()> {
    Backend::Portable.select()?;
    let mut workloads = suite();
    workloads.iter_mut().for_each(|workload| workload.run(&mut seeded()));
    COUNTED_BACKEND.select()?;
    for mut workload in workloads {
        counted(&mut workload);
        println!("{}", workload.name.split(" [").next().unwrap_or_default());
    }
    Ok(())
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
        .env("GLIBC_TUNABLES", VECTOR_LOOPS)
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
    let missing = |error| format!("cannot read {} ({error}); renew it", path.display());
    fs::read_to_string(path).map_err(missing)?.lines().map(entry).collect()
}

fn write(path: &Path, counts: &Counts) -> Result<()> {
    let lines: String =
        counts.iter().map(|(workload, count)| format!("{workload}\t{count}\n")).collect();
    println!("wrote {}", path.display());
    fs::create_dir_all(baselines())?;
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
