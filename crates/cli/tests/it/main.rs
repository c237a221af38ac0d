//! Runs the real `pqtadl` binary, with real proofs, in scratch folders.

/// Makes a module of two tests, one for each scheme, from each function of a scheme's name.
macro_rules! in_both_schemes {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[test]
            fn compact() {
                super::$test("compact");
            }

            #[test]
            fn per_asset() {
                super::$test("per-asset");
            }
        }
    )+};
}

mod audits;
mod bad_input;
mod batches;
mod demo;
mod desk;
mod interface;
mod keys;
mod records;
mod swaps;
#[cfg(unix)]
mod walkthrough;
