//! The criterion benchmark of `pqtadl-payment-files`.

mod harness;

fn main() {
    harness::run("payment-files", pqtadl_benches::workloads::payment_files);
}
