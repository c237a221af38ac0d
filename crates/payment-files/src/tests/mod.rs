mod doubts;
mod exports;
mod forms;
mod hints;
mod holds;
mod instructions;
mod layouts;
mod meanings;
mod messages;
mod workbooks;

use super::*;

fn name(text: &str) -> Name {
    Name::new(text).unwrap()
}

/// What `pay --batch` knows, with Alder's key, on the first of June 2026.
fn desk() -> Options {
    Options::default()
        .with_known(["Alder", "Birch", "Cedar"].map(name), ["USD", "EUR", "BOND"].map(name))
        .with_payer(Some(name("Alder")))
        .with_today(Date::new(2026, 6, 1))
}

/// The same, with `--column` for each `FIELD=HEADING`.
fn with_columns(columns: &[&str]) -> Options {
    let pairs = columns.iter().map(|it| it.split_once('=').unwrap());
    pairs.fold(desk(), |options, (field, heading)| {
        options.with_column(field.parse().unwrap(), heading)
    })
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, options: &Options) -> PaymentFile {
    let shown = || String::from_utf8_lossy(bytes.as_ref()).chars().take(300).collect::<String>();
    PaymentFile::parse(bytes.as_ref(), options)
        .unwrap_or_else(|error| panic!("{error}\n{}", shown()))
}

/// In how many groups a file's payments settle.
fn groups(file: &PaymentFile) -> usize {
    let tie = |it: &Payment| it.reference.as_deref().filter(|_| file.tied).map(fold).ok_or(it.line);
    file.payments.iter().map(tie).collect::<std::collections::HashSet<_>>().len()
}

/// The money that a file moves, like `Alder>Birch 1.50 USD; >Cedar 3 BOND`.
#[track_caller]
fn money(bytes: impl AsRef<[u8]>, options: &Options) -> String {
    let describe = |payment: &Payment| {
        let from = payment.from.as_deref().map_or("", Name::as_str);
        format!("{from}>{} {} {}", payment.to, payment.amount, payment.asset)
    };
    read(bytes, options).payments.iter().map(describe).collect::<Vec<_>>().join("; ")
}

/// The refusal is at this line, or at none for 0, and has all these words.
#[track_caller]
fn refused(bytes: impl AsRef<[u8]>, options: &Options, line: u64, words: &[&str]) {
    let shown: String = String::from_utf8_lossy(bytes.as_ref()).chars().take(300).collect();
    let Err(error) = PaymentFile::parse(bytes.as_ref(), options) else {
        panic!("accepted:\n{shown}")
    };
    let has_words = words.iter().all(|word| error.to_string().contains(word));
    assert!(error.line().unwrap_or(0) == line && has_words, "{error}\n{shown}");
}
