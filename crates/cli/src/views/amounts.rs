//! Changes of balances, in words.

use pqtadl_client::report::Amounts;

use crate::output::text;

/// A phrase for the falls and one for the rises, where there are any.
pub(super) fn worded(changes: &Amounts, rise: &str, fall: &str) -> Vec<String> {
    let phrase = |verb, falls| {
        let changes = changes.iter().filter(|(_, change)| (change.units < 0) == falls);
        let listed = text::list(changes.map(|(asset, it)| format!("{} {asset}", it.size())));
        (!listed.is_empty()).then(|| format!("{verb} {listed}"))
    };
    [phrase(fall, true), phrase(rise, false)].into_iter().flatten().collect()
}

/// What these changes mean for their account, as in `gives 3 BOND and gets 98.50 USD`.
pub(crate) fn exchange(changes: &Amounts) -> String {
    match worded(changes, "gets", "gives") {
        phrases if phrases.is_empty() => "gives and gets nothing".into(),
        phrases => phrases.join(", and "),
    }
}
