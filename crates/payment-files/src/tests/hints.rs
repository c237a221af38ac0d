//! What says "not this money" in a roundabout way: strange headings, notes, titles and subtotals.

use super::holds::second_is_held;
use super::meanings::{BOTH, FIRST, with};
use super::*;

#[test]
fn a_status_is_known_under_any_heading() {
    for heading in ["Booking status", "Current status", "Payment state", "Bearbeitungsstand"] {
        refused(with(heading, "With the bank", "Z9"), &desk(), 2, &["not known", "--pay-status"]);
    }
    for heading in ["Outcome", "Etap"] {
        second_is_held(&with(heading, "Approved", "Z9"), "not known");
    }
    for (heading, first, second, reason) in [
        ("To pay", "yes", "no", "not approved"),
        ("Zu zahlen", "ja", "nein", "not approved"),
        ("Outgoing", "Y", "N", "not approved"),
        ("Release", "x", "", "not approved"),
        ("Sent", "N", "Y", "not to be paid"),
        ("Reject reason", "", "AC04", "not to be paid"),
        ("Ausgleichsdatum", "", "04.05.2026", "not to be paid"),
    ] {
        second_is_held(&with(heading, first, second), reason);
    }
}

#[test]
fn a_note_can_stop_a_line() {
    for note in ["Cancelled - twice", "paid on 4 May", "STORNIERT am 4.5.", "Query, do not pay yet"]
    {
        second_is_held(&with("Comment", "thanks", note), "not to be paid");
        assert_eq!(money(with("Comment", "", note), &desk().with_ignored("Comment")), BOTH);
    }
    second_is_held(&with("Libellé", "Loyer", "Litige: ne pas payer"), "not to be paid");
    for text in ["Paid leave", "Refund of a cancelled order", "Hold-all 12", "Nicht zahlende Gäste"]
    {
        assert_eq!(money(with("Comment;Ref", ";", &format!("{text};{text}")), &desk()), BOTH);
    }
    second_is_held(&with("Description", "Lease", "*** VOID ***"), "not to be paid");
    assert_eq!(money(with("Ref", "", "Storno 4711"), &desk()), BOTH);
}

#[test]
fn incoming_money_is_known_among_other_words() {
    for (heading, first, second) in [
        ("Type", "Outgoing wire", "Incoming wire"),
        ("Umsatzart", "SEPA-Überweisung", "SEPA-Gutschrift"),
        ("Type de pièce", "Facture", "Avoir"),
        ("Tipo", "Bonifico in uscita", "Bonifico in entrata"),
        ("Payment method", "Credit transfer", "SEPA direct debit"),
        ("Category", "Expense", "Income"),
        ("Pay/Receive", "Pay", "Receive"),
        ("AP/AR", "AP", "AR"),
    ] {
        second_is_held(&with(heading, first, second), "incoming");
    }
    refused(with("+/-", "-", "+"), &desk(), 2, &["not marked as outgoing"]);
}

#[test]
fn with_no_payer_a_trade_is_not_paid_by_the_side_that_receives() {
    let file =
        |heading, asset, side| format!("Payee;Asset;Amount;{heading}\nBirch;{asset};7;{side}\n");
    for (heading, asset, side) in [
        ("Side", "BOND", "Buy"),
        ("Geschäft", "BOND", "Kauf"),
        ("Tipo", "EUR", "Vendita"),
        ("Side", "USD", "S"),
        ("Side", "USD", "Buy"),
        ("Kauf/Verkauf", "EUR", "Kauf"),
        ("B/S", "BOND", "B"),
    ] {
        refused(file(heading, asset, side), &desk(), 2, &[side, "layout"]);
        let paid = money(file(heading, asset, side), &desk().with_ignored(heading));
        assert_eq!(paid, format!("Alder>Birch 7 {asset}"));
    }
    for (asset, side) in [("BOND", "Sell"), ("EUR", "Purchase")] {
        assert_eq!(money(file("Type", asset, side), &desk()), format!("Alder>Birch 7 {asset}"));
    }
    assert_eq!(money(with("Side", "Buy", "Sell"), &desk()), BOTH);
}

#[test]
fn a_day_to_come_is_heeded_though_it_is_not_the_payments_own() {
    for heading in ["Booking date", "Buchungstag", "Valid from", "Payee payment date"] {
        second_is_held(&with(heading, "2026-05-04", "2099-01-15"), "not due");
    }
    // Such a day changes from one export to the next, and must not make the line a new payment.
    for heading in ["Booking date", "Report date", "Print date", "Druckdatum"] {
        assert_eq!(read(with(heading, "2026-05-04", ""), &desk()).payments[0].date, None);
    }
    refused(with("Pay date", "", "15/01/27 (of 2025)"), &desk(), 3, &["not a date"]);
    for time in [
        "YEAR-05-04 09.30.00",
        "YEAR0504T093000Z",
        "04.05.YEAR 9h30",
        "5/24/YEAR 9 AM",
        "Mon May 04 09:00:00 CET YEAR",
    ] {
        assert_eq!(money(with("Date", "", &time.replace("YEAR", "2026")), &desk()), BOTH);
        second_is_held(&with("Date", "", &time.replace("YEAR", "2099")), "not due until 2099-05");
    }
}

#[test]
fn ordinary_columns_are_no_hints() {
    for (headings, first, second) in [
        ("Invoice date", "03/11/2026", "11/03/2026"),
        ("Account type;Marital status", "Deposit;single", "Checking;married"),
        ("Total", "64.2", "7.75"),
        ("Country;Condition", "AF;new", "IN;used"),
        ("Instrument;Notional", "Swap;1000000", "Swap;50000"),
        ("Test;Process", "blood;A", "urine;B"),
        ("Bill to;Invoice from", "Alder;Birch", "Alder;Cedar"),
    ] {
        assert_eq!(money(with(headings, first, second), &desk()), BOTH, "{headings}");
    }
    refused("To,Ccy,Amount,Total\nBirch,USD,1,1.000", &desk(), 1, &["--column amount="]);
    for heading in ["Pmt Amt", "Amount to send", "Amount in USD ($)"] {
        assert_eq!(money(format!("Raison sociale,Ccy,{heading}\nBirch,USD,64.20"), &desk()), FIRST);
    }
}

#[test]
fn a_trade_is_known_by_its_cells() {
    for headings in [
        "Symbol,Quantity,Cash",
        "Anleihe,Stück,Gegenwert",
        "Bono,Cantidad,Efectivo",
        "Item,Units,Cost",
    ] {
        let file = format!("From,To,{headings},Currency\nAlder,Birch,BOND,25,2475.00,USD");
        refused(&file, &desk(), 1, &["trade"]);
        refused(&file, &Options::default(), 1, &["trade"]);
    }
    refused("To,Description,Units,Currency\nBirch,BOND,25,USD", &desk(), 1, &["trade"]);
    for (headings, cells) in [
        ("Par,Price,Amount", "4,98,392"),
        ("Nombre,Px,Amount", "4,98,392"),
        ("Size,Price,Amount", "1000,98.5,991.20"),
    ] {
        let file = format!("To,Security,{headings}\nBirch,BOND,{cells}");
        refused(file, &desk(), 1, &["--column amount="]);
    }
    let numbered = "To,Security,Ticket,Price,Amount\nBirch,BOND,7001,98,4";
    assert_eq!(money(numbered, &desk()), "Alder>Birch 4 BOND");
    assert_eq!(money("Para;Divisa;Cantidad;Centro\nBirch;USD;64,20;4010", &desk()), FIRST);
    assert_eq!(
        money("Para;Divisa;Cantidad;Gastos\nBirch;USD;64;1,50", &desk()),
        "Alder>Birch 64 USD"
    );
    for (other, day) in [("Paid out", "46120"), ("Cash", "46120.5"), ("Cash", "20260408")] {
        let file = format!("To,Ccy,Value,{other}\nBirch,USD,{day},64.20");
        refused(file, &desk(), 1, &["--column amount="]);
    }
}

#[test]
fn a_unit_counts_wherever_it_stands() {
    for sign in ["A$", "S$", "₱", "₿"] {
        refused(format!("To,Ccy,Amount ({sign})\nBirch,USD,5"), &desk(), 2, &[sign, "USD"]);
    }
    refused("To,Ccy,Amount (¢)\nBirch,USD,5", &desk(), 1, &["multiples"]);
    let dollars = desk().with_asset(Some(name("USD"))).with_only_due(true);
    let titled = |title| format!("{title}\nTo,Amount\nBirch,64.20");
    refused(titled("Beträge in Euro"), &dollars, 1, &["every line"]);
    assert_eq!(money(titled("All amounts in $"), &dollars), FIRST);
    let below = |unit| format!("To,Ccy,Amount\n,,({unit})\nBirch,USD,64.20");
    refused(below("EUR"), &dollars, 3, &["EUR", "USD"]);
    assert_eq!(money(below("USD"), &dollars), FIRST);
    refused("To,Amount\n,USD\nBirch,1\n,EUR\nCedar,2", &dollars, 4, &["--column asset="]);
}

#[test]
fn a_second_payee_is_not_passed_over() {
    for heading in ["Alternative payee", "Remit to", "Abweichender Zahlungsempfänger"] {
        refused(with(heading, "Cedar", ""), &desk(), 2, &[heading, "layout"]);
    }
}

#[test]
fn a_title_speaks_for_the_lines_below_it() {
    let (table, options) = ("To,Ccy,Amount\nBirch,USD,64.20", desk().with_only_due(true));
    for title in ["Cancelled payments", "Already paid:", "Stornierte Zahlungen", "Payer: Cedar"] {
        refused(format!("{title}\n{table}"), &options, 1, &["every line"]);
        refused(format!("{table}\n{title}\nCedar,USD,7.75"), &options, 3, &["every line"]);
    }
    for title in ["Pending payments", "Cancelled: 0", "Payments to be paid"] {
        assert_eq!(money(format!("{title}\n{table}"), &options), FIRST);
    }
}

#[test]
fn a_total_among_other_words_is_known_by_its_sum() {
    let options = Options::default();
    let lines = "from,to,asset,amount\nA,B,USD,5\nA,C,USD,2\nA,B,EUR,1\n";
    for total in [",Total for May,USD,7", "A,Summe Zahlungen,USD,8", ",Page total,EUR,1"] {
        refused(format!("{lines}{total}"), &options, 5, &["a total", "--no-totals"]);
    }
    assert_eq!(read(format!("{lines}A,Total Energies,USD,3"), &options).payments.len(), 4);
    let pages = format!("{lines},Total page 1,USD,8\nA,B,USD,4\n,Total page 2,USD,4");
    assert_eq!(read(pages, &options.with_only_due(true)).left_out.len(), 2);
}

#[test]
fn a_document_number_or_a_month_tells_lines_apart() {
    for heading in ["Document no.", "N° pièce", "PO number", "Month", "Zeitraum"] {
        let file = read(with(&format!("Ref;{heading}"), "Lease;7", ";"), &desk());
        assert_eq!(file.payments[0].invoice.as_deref(), Some("7"), "{heading}");
    }
}

#[test]
fn a_table_of_parties_may_be_an_export() {
    let table = "Suppliers\nAs of;May\nAccount;IBAN;BIC;Note\n\
                 Birch;DE02;BANKDEFF;Alder\nCedar;DE03;BANKDEFF;Alder";
    let parties = Parties::parse(table.as_bytes()).unwrap();
    let found = ["DE03", "BANKDEFF", "Alder"].map(|it| parties.account(it).map(Name::as_str));
    assert_eq!(found, [Some("Cedar"), None, None]);
    for broken in [table.replace("DE03", "DE02"), table.replace("DE02;BANKDEFF", "DE02;Cedar")] {
        assert!(Parties::parse(broken.as_bytes()).unwrap_err().to_string().contains("line 5"));
    }
}
