//! A list of any length, printed as it is read.

use serde::Serialize;
use serde_json::Value;

use super::{Output, Table, json, lag, stream, text};
use crate::failure::{Failure, Result};

/// Rows held back, so that their columns line up.
const PAGE: usize = 200;

/// A table or, for scripts, an object whose last key is an array.
pub(crate) struct Listing {
    output: Output,
    table: Table,
    /// The JSON up to the array's first item, until it is printed.
    opening: Option<String>,
    rows: usize,
}

impl Listing {
    /// Prints the rows that `fill` pushes. `head` is a JSON object that ends in an empty array.
    ///
    /// If `fill` fails half way, the JSON is still one object, and has the `error` and its `code` after the array.
    pub(crate) fn print(
        output: Output,
        head: Value,
        table: Table,
        fill: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let opening = text::json(&lag::told(head)).strip_suffix("]}").map(String::from);
        let mut listing = Self { output, table, opening, rows: 0 };
        match fill(&mut listing) {
            Ok(()) => listing.close(""),
            Err(Failure::Problem(problem)) if listing.rows > 0 => {
                let object = text::json(&json(&problem));
                listing.close(&format!(",{}", &object[1..object.len() - 1]))?;
                Err(Failure::Reported(problem.message))
            }
            Err(failure) => Err(failure),
        }
    }

    pub(crate) fn push(&mut self, report: impl Serialize, row: impl Into<Vec<String>>) -> Result {
        self.rows += 1;
        if self.output.json {
            return stream(
                &(self.opening.take().unwrap_or(",".into()) + &text::json(&json(report))),
            );
        }
        self.table.push(row);
        if self.rows.is_multiple_of(PAGE) { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result {
        stream(&self.table.lines().iter().map(|line| text::inert(line) + "\n").collect::<String>())
    }

    fn close(mut self, last_keys: &str) -> Result {
        if self.output.json {
            stream(&format!("{}]{last_keys}}}\n", self.opening.unwrap_or_default()))
        } else {
            self.flush()
        }
    }
}
