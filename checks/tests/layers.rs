//! The shape of the workspace: who may depend on whom, and what a release build holds.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// The folders in `crates/`, from the bottom up.
const LAYERS: &[&str] = &[
    "hardness",
    "ring",
    "sampling",
    "commit",
    "zkp-core",
    "zkp-etl",
    "zkp-row",
    "ledger",
    "ledger-compact",
    "ledger-row",
    "schemes",
    "store",
    "files",
    "payment-files",
    "client",
    "cli",
    "python",
    "node",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn cargo(arguments: &str) -> String {
    let output = Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir(root())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn layer(package: &str) -> Option<usize> {
    LAYERS.iter().position(|folder| package.strip_prefix("pqtadl-") == Some(folder))
}

/// Each dependency of this package, for tests too, that is ours and not below it.
fn upward(package: &Value) -> Vec<&str> {
    let name = package["name"].as_str().unwrap();
    let own = layer(name).unwrap_or_else(|| panic!("{name} has no place in LAYERS"));
    let names =
        package["dependencies"].as_array().unwrap().iter().map(|d| d["name"].as_str().unwrap());
    names
        .filter(|name| name.starts_with("pqtadl") && layer(name).is_none_or(|theirs| theirs > own))
        .collect()
}

#[test]
fn no_crate_depends_upward() {
    let metadata: Value =
        serde_json::from_str(&cargo("metadata --no-deps --format-version 1")).unwrap();
    let in_crates = |package: &&Value| {
        Path::new(package["manifest_path"].as_str().unwrap()).starts_with(root().join("crates"))
    };
    let crates: Vec<_> =
        metadata["packages"].as_array().unwrap().iter().filter(in_crates).collect();
    assert_eq!(crates.len(), LAYERS.len());
    for package in crates {
        assert_eq!(upward(package), [""; 0], "{}", package["name"]);
    }
}

#[test]
fn an_upward_dependency_would_be_found() {
    let names = ["pqtadl-ring", "subtle", "pqtadl-ledger", "pqtadl-benches"];
    let dependencies = names.map(|name| serde_json::json!({ "name": name }));
    let package = serde_json::json!({ "name": "pqtadl-commit", "dependencies": dependencies });
    assert_eq!(upward(&package), names[2..]);
}

#[test]
fn no_release_build_has_a_dishonest_prover_or_the_checking_hook() {
    let features = |edges| {
        cargo(&format!("tree --workspace --locked --edges {edges} --prefix none --format {{f}}"))
    };
    assert!(features("normal,build,dev").contains("dishonest"), "the tests use it");
    let release = features("normal,build");
    assert!(!release.contains("dishonest") && !release.contains("ct-check"));
}

#[test]
fn the_pqtadl_binary_builds_neither_the_node_nor_the_peers() {
    let packages = cargo("tree --locked --edges normal,build --prefix none");
    assert!(packages.contains("pqtadl-cli "));
    assert!(
        ["pqtadl-node", "commonware", "bulletproofs"].iter().all(|name| !packages.contains(name))
    );
}

#[test]
fn the_node_builds_no_wallet_and_no_reader_of_payment_files() {
    let packages = cargo("tree --locked --package pqtadl-node --edges normal,build --prefix none");
    assert!(packages.contains("pqtadl-store ") && packages.contains("pqtadl-files "));
    assert!(["pqtadl-client", "pqtadl-payment-files"].iter().all(|name| !packages.contains(name)));
}

#[test]
fn the_reader_of_payment_files_depends_on_no_other_crate_of_ours() {
    let packages = cargo("tree --locked --package pqtadl-payment-files --prefix none");
    assert_eq!(packages.lines().filter(|line| line.starts_with("pqtadl")).count(), 1);
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    paths.flat_map(within).filter(|path| path.extension().is_some_and(|e| e == "rs")).collect()
}

#[test]
fn only_the_vector_back_ends_allow_unsafe_code() {
    let allows = |path: &PathBuf| {
        let source = fs::read_to_string(path).unwrap();
        source.lines().any(|line| line.contains("unsafe_code") && !line.contains("forbid"))
    };
    let allowed: Vec<_> = sources(&root().join("crates")).into_iter().filter(allows).collect();
    assert!(!allowed.is_empty());
    for path in allowed {
        assert!(path.starts_with(root().join("crates/ring/src/backend")), "{}", path.display());
    }
}
