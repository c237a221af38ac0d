//! What it costs to check a payment file, from the start of `pay --batch --dry-run` to its exit.
//!
//! `cargo bench -p pqtadl-cli --bench files [-- SCHEME]`. The status is 1 if a limit is passed.

#[path = "../../payment-files/tests/support/workbooks.rs"]
mod workbooks;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

use pqtadl_client::payment_file::{MAX_BYTES, MAX_ROWS};
use wait4::Wait4;

const FORMATS: [&str; 4] = ["csv", "xml", "xlsx", "ods"];
const SIZES: [usize; 2] = [10_000, 100_000];
const ROUNDS: usize = 3;

/// A file of payments that all differ, each with a reference, an id and a date.
fn file(format: &str, rows: usize) -> Vec<u8> {
    let lines = |header: &str, line: &dyn Fn(usize) -> String| -> String {
        [header.into()].into_iter().chain((0..rows).map(line)).collect()
    };
    let header = "Payee|Currency|Amount|Reference|EndToEndId|Value date|Status\n";
    let sheet = || {
        lines(header, &|i| {
            format!("B|USD|n:{i}.25:0.00:{i}.25|R{i}|E{i}|d:45964:2025-11-03|open\n")
        })
    };
    match format {
        "csv" => lines(header, &|i| format!("B|USD|{i}.25|R{i}|E{i}|2025-11-03|open\n")).into(),
        "xlsx" => workbooks::packed(&workbooks::xlsx(&[("S", &sheet())]), true),
        "ods" => workbooks::packed(&workbooks::ods(&[("S", &sheet())]), true),
        _ => {
            let start = format!(
                "<Document><CstmrCdtTrfInitn><GrpHdr><NbOfTxs>{rows}</NbOfTxs></GrpHdr><PmtInf>\
                 <ReqdExctnDt>2025-11-03</ReqdExctnDt><Dbtr><Nm>A</Nm></Dbtr>\n"
            );
            let payment = |i| {
                format!(
                    "<CdtTrfTxInf><PmtId><EndToEndId>E{i}</EndToEndId></PmtId><Amt>\
                     <InstdAmt Ccy=\"USD\">{i}.25</InstdAmt></Amt><Cdtr><Nm>B</Nm></Cdtr>\
                     <RmtInf><Ustrd>R{i}</Ustrd></RmtInf></CdtTrfTxInf>\n"
                )
            };
            (lines(&start, &payment) + "</PmtInf></CstmrCdtTrfInitn></Document>").into()
        }
    }
}

fn write_files() {
    for (format, rows) in FORMATS.iter().flat_map(|format| SIZES.map(|rows| (format, rows))) {
        fs::write(format!("{rows}.{format}"), file(format, rows)).unwrap();
    }
    let (header, row) = ("to,amount (USD)\n", "B,1\n");
    for (name, rows) in
        [("most", MAX_ROWS), ("largest", (MAX_BYTES as usize - header.len()) / row.len())]
    {
        fs::write(name, header.to_owned() + &row.repeat(rows)).unwrap();
    }
}

/// The seconds and the peak megabytes of a command, which must end with this status.
fn run(folder: &Path, line: &str, status: i32) -> [f64; 2] {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pqtadl"));
    command.args(line.split(' ')).current_dir(folder).env_clear();
    let start = Instant::now();
    let ended =
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap().wait4().unwrap();
    assert_eq!(ended.status.code(), Some(status), "pqtadl {line}");
    [start.elapsed().as_secs_f64(), ended.rusage.maxrss as f64 / 1e6]
}

fn main() -> ExitCode {
    let argument = env::args().skip(1).find(|it| !it.starts_with('-'));
    // A child's peak memory counts its parent's, so another process makes the files.
    if argument.as_deref() == Some("write-files") {
        write_files();
        return ExitCode::SUCCESS;
    }
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (folder, scheme) = (scratch.path(), argument.unwrap_or("row".into()));
    let mut writer = Command::new(env::current_exe().unwrap());
    assert!(writer.arg("write-files").current_dir(folder).status().unwrap().success());
    fs::write(folder.join("day"), "from,to,asset,amount\n,A,USD,9000000000.00\n,B,USD,0").unwrap();
    run(folder, &format!("demo day --dir . --scheme {scheme}"), 0);
    let check = |name: &str, status| {
        run(folder, &format!("pay --batch {name} --dry-run --json --key keys/a.key"), status)
    };

    let mut kept = true;
    println!(
        "| file | seconds | MB | seconds ÷ those of a tenth | MB ÷ those of a tenth |\n|---|---|---|---|---|"
    );
    for format in FORMATS {
        let rounds = [(); ROUNDS].map(|()| SIZES.map(|rows| check(&format!("{rows}.{format}"), 0)));
        let least =
            |size: usize, at: usize| rounds.iter().map(|it| it[size][at]).fold(f64::MAX, f64::min);
        let ([seconds, peak], [slower, larger]) =
            ([0, 1].map(|at| least(1, at)), [0, 1].map(|at| least(1, at) / least(0, at)));
        println!(
            "| 100,000 rows of .{format} | {seconds:.2} | {peak:.0} | {slower:.1} | {larger:.1} |"
        );
        kept &= seconds < 10.0 && peak < 500.0 && slower <= 12.0 && larger <= 12.0;
    }
    for (name, status, label) in
        [("most", 0, "1,048,576 rows of 4 bytes"), ("largest", 1, "64 MiB of those, refused")]
    {
        let [seconds, peak] = check(name, status);
        println!("| {label} | {seconds:.2} | {peak:.0} | | |");
        kept &= peak < 1000.0;
    }
    if kept { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
