//! What accounting and payroll systems put beside a payment, in their own words and forms.

use super::doubts::doubted;
use super::holds::second_is_held;
use super::meanings::{BOTH, with};
use super::*;

#[test]
fn what_is_owed_is_seen_among_other_words() {
    for heading in ["Outstanding incl. tax", "Payable after tax", "Net of fees", "Em aberto"] {
        doubted(&with(heading, "20.00", "3.10"), &desk(), 2, &[heading]);
    }
    for heading in ["Outstanding (local)", "Closing balance", "Restkosten"] {
        doubted(&with(heading, "64.20", "3.10"), &desk(), 3, &[heading]);
        assert_eq!(money(with(heading, "710.00", "85.00"), &desk()), BOTH, "{heading}");
    }
    doubted(&with("Residual", "64.20", ""), &desk(), 3, &["Residual"]);
    doubted(&with("Residual", "64.20 Cr", "3.10 Cr"), &desk(), 3, &["Residual"]);
    doubted(&with("Invoice;WHT", "A-1;6.42", "A-2;0"), &desk(), 2, &["WHT"]);
    doubted("To,Ccy,Salary amount,Take home\nBirch,USD,90.00,64.20", &desk(), 2, &["Take home"]);
}

#[test]
fn sums_are_compared_without_the_zeros_that_a_sheet_drops() {
    let file = |first, second| {
        format!("To,Invoice,Ccy,Amount,Z\nBirch,A-1,USD,900,{first}\nCedar,A-2,USD,700.5,{second}")
    };
    for (first, second) in [("350", "0"), ("350", "250"), ("950.25", "12")] {
        doubted(&file(first, second), &desk(), 2, &[first]);
    }
    for (first, second) in [("30", "14"), ("4010", "120"), ("100", "100"), ("0", "0")] {
        assert_eq!(read(file(first, second), &desk()).payments.len(), 2, "{first}");
    }
}

#[test]
fn numbers_and_ways_of_an_ordinary_export_refuse_nothing() {
    for (headings, first, second) in [
        ("Steuersatz;Nebenkosten;Arbeitszeit", "19.00;4.20;8.00", "7.00;0.75;1.50"),
        ("Rent;Utilities", "60.00;4.20", "7.00;0.75"),
        ("Approved by;Due in", "31;12", "31;3"),
        ("Balance due after payment", "0.00", "2.00"),
        ("Tax withheld", "6.42", "0.77"),
        ("Forma de pago", "Transferencia", "Transferencia SEPA"),
        ("Modalità di pagamento", "Bonifico", "Bonifico estero"),
        ("Zahlungsart", "SEPA", "Auslandsüberweisung"),
        ("Payment method", "Book", "TARGET2"),
        ("Payment type", "Wire", "Tax"),
        ("Expense type", "Visa", "Hotel"),
        ("Type", "01", "01"),
        ("Check", "yes", "yes"),
        ("Desk", "FX - EUR", "Rates"),
        ("Buyer", "Ron", "Ron"),
    ] {
        assert_eq!(money(with(headings, first, second), &desk()), BOTH, "{headings}");
    }
}

#[test]
fn an_invoice_is_one_debt_whatever_numbers_its_lines() {
    let file = |amount, (headings, first, second)| {
        format!("Vendor,Ccy,{amount},{headings}\nBirch,USD,90.00,{first}\nBirch,USD,90.00,{second}")
    };
    for columns in [
        ("Invoice,Invoice line", "R-4,1", "R-4,2"),
        ("Invoice,PO number", "R-4,P-1", "R-4,P-2"),
        ("Invoice,Product,Date", "R-4,Nails,2026-04-01", "R-4,Glue,2026-04-02"),
        ("Y,Z", "BILL/26/4,Nails", "BILL/26/4,Glue"),
        ("Reference,Description", "INV-4,Nails", "INV-4,Glue"),
        ("Report ID,Expense type", "R4,Taxi", "R4,Hotel"),
    ] {
        doubted(&file("Amount", columns), &desk(), 3, &["one debt"]);
    }
    let applied = ("Invoice,Applied", "R-4,70.00", "R-5,20.00");
    doubted(&file("Payment total", applied), &desk(), 3, &["one debt"]);
    for columns in [
        ("Invoice,PO number", ",P-1", ",P-2"),
        ("Y,Z", "INV-4,Nails", "INV-5,Glue"),
        ("Reference,Item,Date", "L-4,Rent,2026-04-01", "L-4,Rent,2026-05-01"),
        ("Invoice,Hours", "R-4,45", "R-5,45"),
    ] {
        assert_eq!(read(file("Payment amount", columns), &desk()).payments.len(), 2, "{columns:?}");
    }
}

#[test]
fn another_way_of_paying_is_seen_in_marks_and_codes() {
    for (heading, first, second) in [
        ("Cash?", "no", "yes"),
        ("Bank name", "Elm Savings", "CASH"),
        ("Delivery method", "ACH", "Check"),
        ("Forma de pagamento", "PIX", "Dinheiro"),
        ("Zahlweg", "SEPA", "Firmenlastschrift"),
        ("Sequence type", "", "RCUR"),
    ] {
        second_is_held(&with(heading, first, second), "another way");
    }
    doubted(&with("Zahlart", "U", "B"), &desk(), 2, &["transfer"]);
    for heading in ["Type", "Code"] {
        doubted(&with(heading, "99", "17"), &desk(), 3, &["17", "transfer"]);
    }
    for kinds in [["ACCPAY", "ACCREC"], ["in_invoice", "in_refund"], ["Bill", "Vendor credit"]] {
        second_is_held(&with("Type", kinds[0], kinds[1]), "incoming");
    }
}

#[test]
fn another_currency_is_seen_however_it_is_written() {
    for (heading, first, second) in [
        ("Z", "usd", "php"),
        ("Z", "$", "zł"),
        ("Z", "USD - Dollar", "Peso (PHP)"),
        ("Currency pair", "USD/USD", "USD/PHP"),
        ("Payee local currency", "USD", "INR"),
        ("FX currency", "USD", "INR"),
    ] {
        doubted(&with(heading, first, second), &desk(), 3, &[heading, second]);
    }
}

#[test]
fn a_placeholder_for_a_uetr_is_no_id() {
    for cell in ["pending", "0", "00000000-0000-4000-8000-000000000000"] {
        let file = read(with("EndToEndId;UETR", &format!("E-1;{cell}"), "E-2;"), &desk());
        assert_eq!(file.payments[0].id.as_deref(), Some("E-1"), "{cell}");
    }
}

#[test]
fn a_draft_takes_its_decimal_mark_from_the_money() {
    let file = "To,Ccy,Total,Quantity,Line amount\nBirch,USD,90.00,1,45.00";
    let text = draft(file.as_bytes(), &desk()).unwrap().text;
    assert!(text.contains("\ndecimal-mark = \"point\""), "{text}");
}
