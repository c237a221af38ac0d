//! The criterion benchmark of `pqtadl-client`.

mod harness;

fn main() {
    harness::run("client", pqtadl_benches::workloads::client);
}
