//! Lines that are not to be paid: statuses, dates, directions and totals.

use super::meanings::{BOTH, FIRST, with};
use super::*;

/// The second payment refuses the file, and `--only-due` leaves it out, both for this reason.
#[track_caller]
pub(super) fn second_is_held(file: &str, reason: &str) {
    refused(file, &desk(), 3, &[reason, "--only-due"]);
    let options = desk().with_only_due(true);
    assert_eq!(money(file, &options), FIRST, "{file}");
    let read = read(file, &options);
    let [LeftOut { line: 3, reason: given, .. }] = &read.left_out[..] else { panic!("{file}") };
    assert!(given.to_string().contains(reason), "{given}");
}

#[test]
fn only_a_status_that_means_to_be_paid_is_paid() {
    for (heading, first, second, reason) in [
        ("Status", "APPROVED", "CANCELLED", "cancelled"),
        ("Status", "open", "PAID", "settled"),
        ("Payment status", "Released", "On hold", "not to be paid"),
        ("Zahlungsstatus", "freigegeben", "storniert", "cancelled"),
        ("Statut", "à payer", "Payé", "settled"),
        ("Estado", "aprobado", "anulado", "cancelled"),
        ("Stato", "da pagare", "eseguito", "settled"),
        ("Toestand", "goedgekeurd", "geweigerd", "cancelled"),
        ("State", "ready", "pending", "not known"),
        ("Status", "ready", "", "not known"),
        ("Status", "ready", "X7", "not known"),
        ("Stan", "approved", "rejected", "cancelled"),
        ("Note", "thanks", "Do not pay!", "cancelled"),
        ("Cancelled?", "N", "Y", "cancelled"),
        ("Treasury hold", "no", "yes", "not to be paid"),
        ("Paid on", "", "2026-02-02", "not to be paid"),
        ("Approved", "yes", "no", "not approved"),
        ("Approved by", "J. Roe", "", "not approved"),
    ] {
        second_is_held(&with(heading, first, second), reason);
    }
    let strange = with("Status", "ready", "X7");
    assert_eq!(money(&strange, &desk().with_payable_status("x7")), BOTH);
    assert_eq!(money(&strange, &with_columns(&["status="])), BOTH);
    let all_paid = read(with("Status", "paid", "paid"), &desk().with_only_due(true));
    assert_eq!((all_paid.payments.len(), all_paid.left_out.len()), (0, 2));
}

#[test]
fn a_line_waits_for_its_day() {
    for date in [
        "2099-01-15",
        "15.01.2099",
        "15/01/2099",
        "1/15/2099",
        "01/02/2099",
        "20990115",
        "15-Jan-99",
        "Jan 15, 2099",
        "15. März 2099",
        "15 janvier 2099",
        "15 de enero de 2099",
        "2099/01/15 09:30",
        "15.01.99",
        "72700",
        "2026-06-02",
        "990115",
        "4072118400",
    ] {
        second_is_held(&with("Execution date", "2026-06-01", date), "not due until");
    }
    for heading in [
        "Date",
        "Value date",
        "Due",
        "Fällig am",
        "Valuta",
        "Échéance",
        "Fecha de pago",
        "Scadenza",
        "Uitvoerdatum",
        "Start date",
        "Płatność",
    ] {
        second_is_held(&with(heading, "2026-05-04", "2099-01-15"), "not due until 2099-01-15");
    }
    let open = with("Date", "", "03/11/2026");
    refused(&open, &desk(), 3, &["2026-03-11", "2026-11-03", "--date-order"]);
    assert_eq!(money(&open, &desk().with_date_order(Some(DateOrder::MonthFirst))), BOTH);
    assert_eq!(money(with("Date", "01/25/2026", "03/11/2026"), &desk()), BOTH);
    second_is_held(&with("Date", "25/01/2026", "03/11/2026"), "2026-11-03");
    for text in ["next week", "2099-13-45", "30.02.2026"] {
        refused(with("Pay date", "", text), &desk(), 3, &["not a date", "not a date", "layout"]);
    }
    let file = read(with("Date", "46120", "04/03/2026"), &desk());
    assert_eq!([0, 1].map(|at| file.payments[at].date), [Date::new(2026, 4, 8), None]);
}

#[test]
fn money_that_comes_in_is_not_paid() {
    for (heading, first, second) in [
        ("CdtDbtInd", "DBIT", "CRDT"),
        ("Dr/Cr", "DR", "CR"),
        ("Soll/Haben", "S", "H"),
        ("Af Bij", "Af", "Bij"),
        ("Sens", "Débit", "Crédit"),
        ("Direction", "outgoing", "incoming"),
        ("Transaction type", "SEPA", "Receipt"),
        ("Kierunek", "D", "C"),
    ] {
        second_is_held(&with(heading, first, second), "incoming");
    }
    second_is_held(&with("Direction", "out", "sideways"), "not marked as outgoing");
    second_is_held("Payee,Ccy,Debit,Credit\nBirch,USD,64.20,\nCedar,USD,,7.75", "incoming");
    second_is_held("Payee,Ccy,Amount\nBirch,USD,64.20 DR\nCedar,USD,7.75 CR", "incoming");
    let signed = "Payee,Ccy,Amount\nBirch,USD,-64.20\nCedar,USD,7.75";
    refused(signed, &desk(), 2, &["negative", "negative", "layout"]);
    assert_eq!(money(signed, &desk().with_debits_negative(true).with_only_due(true)), FIRST);
}

#[test]
fn an_empty_payer_issues_with_a_warning_or_is_filled_down() {
    let file = "from,to,asset,amount\n,Alder,USD,500\nAlder,Birch,USD,64\n,Cedar,USD,7\n";
    assert_eq!(money(file, &desk()), ">Alder 500 USD; Alder>Birch 64 USD; >Cedar 7 USD");
    let warnings: Vec<_> =
        read(file, &Options::default()).warnings.iter().map(Warning::to_string).collect();
    assert!(
        matches!(&warnings[..], [it] if it.starts_with("line 4") && it.contains("--fill-down"))
    );
    let options = Options::default().with_fill_down(true);
    assert_eq!(money(file, &options), ">Alder 500 USD; Alder>Birch 64 USD; Alder>Cedar 7 USD");
    assert_eq!(read(file, &options).warnings, []);
}

#[test]
fn a_total_is_no_payment() {
    let lines = "from,to,asset,amount\nAlder,Birch,USD,64.20\n";
    for total in [
        ",Total,USD,64.20",
        "Alder,Total,USD,64.20",
        ",Gesamtsumme:,USD,64.20",
        ",TOTAL USD (1),USD,1",
        "Totaal,,,64.20",
        ",,,64.20",
    ] {
        second_is_held(&format!("{lines}{total}"), "a total");
    }
    second_is_held(&format!("{lines}End of report"), "remark");
    for (remark, words) in [(",,,(thousands)", "multiples"), ("All sums in millions", "every line")]
    {
        refused(format!("{lines}{remark}"), &desk().with_only_due(true), 3, &[words]);
    }
    second_is_held("Payee,Ccy,Amount\nBirch,USD,64.20\nTotal,,64.20", "a total");
    let issued = money(format!("{lines},Total,USD,64.20"), &desk().with_no_totals(true));
    assert_eq!(issued, format!("{FIRST}; >Total 64.20 USD"));
    let firm = "from,to,asset,amount\n,Alder,USD,9\n,Total,USD,5\nTotal,Alder,USD,2\n";
    assert_eq!(money(firm, &Options::default()), ">Alder 9 USD; >Total 5 USD; Total>Alder 2 USD");
}
