//! What all commands have in common.

use crate::desk::{Desk, Run};

/// The commands that a help text lists.
fn commands(help: &str) -> Vec<&str> {
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    names.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect()
}

#[test]
fn every_command_has_an_example_that_parses() {
    let desk = Desk::empty();
    let (mut waiting, mut seen) = (vec![String::new()], 0);
    while let Some(command) = waiting.pop() {
        let help = desk.ok(&format!("{command}--help"));
        waiting.extend(commands(&help).iter().map(|name| format!("{command}{name} ")));
        let start = format!("  pqtadl {command}");
        let mut examples = help.lines().skip_while(|line| *line != "Examples:");
        let example = examples.find(|line| line.starts_with(start.trim_end())).expect(&command);
        // The backend is looked at only once the command line has been accepted.
        let arguments = example.trim_start().trim_start_matches("pqtadl").split(" > ").next();
        let run = desk.command(arguments.unwrap()).env("PQTADL_BACKEND", "abacus").output();
        assert!(Run::from(run.unwrap()).stderr.contains("PQTADL_BACKEND"), "{example}");
        seen += 1;
    }
    assert_eq!(seen, 37);
}

#[test]
fn wrong_usage_is_status_2_and_errors_are_json_too() {
    let desk = Desk::empty();
    for (line, status) in [
        ("status", 1),
        ("balance", 2),
        ("pay 1 USD --key k", 2),
        ("pay 1 USD --to B --batch-id x --key k", 2),
        ("stauts", 2),
        ("verify --threads 0", 2),
    ] {
        let run = desk.run(&format!("{line} --json"));
        assert_eq!(run.status, Some(status), "{run:#?}");
        assert!(run.json()["error"].is_string() && run.stderr.starts_with("error: "), "{run:#?}");
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let desk = Desk::with_banks("compact");
    for line in ["log", "log --json", "history --csv", "export -", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = desk.command(line).env("PQTADL_KEY", "alder.key").stdout(writer).output();
        let run = Run::from(run.unwrap());
        assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{line}");
    }
}

#[test]
fn escapes_in_input_never_reach_the_terminal() {
    let desk = Desk::empty();
    desk.write("day.csv", "from,to,asset,amount,ref\nA,B,X,1,\x1b[2J\n");
    for line in ["demo day.csv --dry-run", "demo \x1b[2J.csv", "status --ledger \x1b[2J"] {
        let Run { stdout, stderr, .. } = desk.run(line);
        let shown = stdout + &stderr;
        assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{shown}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Desk::empty().ok(&format!("completions {shell}")).contains("batch-id"));
    }
}

#[test]
fn bench_names_its_back_end_and_sizes_a_cell() {
    let desk = Desk::empty();
    let run = desk.command("bench --samples 1 --json").env("PQTADL_BACKEND", "portable").output();
    let report = Run::from(run.unwrap()).json();
    assert_eq!(report["backend"], "portable");
    for (scheme, most) in [("per_asset", 420_000), ("compact", 464_000)] {
        assert!((400_000..=most).contains(&report[scheme]["bytes"].as_u64().unwrap()), "{report}");
    }
    for scheme in ["per_asset", "compact", "row", "compact_payment"] {
        assert!(report[scheme]["prove_ms"].is_f64() && report[scheme]["verify_ms"].is_f64());
    }
    assert!((150_000..=255_000).contains(&report["row"]["bytes"].as_u64().unwrap()), "{report}");
    assert!(report["compact_payment"]["bytes"].as_u64().unwrap() > 16 * 400_000, "{report}");
}
