//! The criterion benchmark of `pqtadl-store`.

mod harness;

fn main() {
    harness::run("store", pqtadl_benches::workloads::store);
}
