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

/// The same, with a third test for the row scheme.
macro_rules! in_every_scheme {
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

            #[test]
            fn row() {
                super::$test("row");
            }
        }
    )+};
}

mod audits;
mod bad_input;
mod bank_files;
mod batches;
mod codes;
mod demo;
mod desk;
mod gateways;
mod interface;
mod keys;
mod layouts;
mod once;
mod own_files;
mod pruning;
mod readings;
mod records;
mod rows;
mod stand_in;
mod statements;
mod swaps;
#[cfg(unix)]
mod walkthrough;
