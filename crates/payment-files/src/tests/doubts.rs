//! Ignored columns that change what is owed, and those that do not.

use super::holds::second_is_held;
use super::meanings::{BOTH, FIRST, with};
use super::*;

const OFFER: &str = "pqtadl layout";

/// The refusal offers a layout, and no flag that would pay the file as it stands.
#[track_caller]
pub(super) fn doubted(file: &str, options: &Options, line: u64, words: &[&str]) {
    refused(file, options, line, &[words, &[OFFER]].concat());
    let message = PaymentFile::parse(file.as_bytes(), options).unwrap_err().to_string();
    assert!(!message.contains("--ignore-column"), "{message}");
}

#[test]
fn a_second_column_of_sums_that_differs_is_refused() {
    for heading in [
        "Residual",
        "Remaining",
        "Still due",
        "Unpaid",
        "Open",
        "Restschuld",
        "Solde restant",
        "Remaining balance",
        "Invoice outstanding",
        "Pozostało",
        "Net salary",
    ] {
        doubted(&with(heading, "64.20", "3.10"), &desk(), 3, &[heading, "3.10", "7.75"]);
        assert_eq!(money(with(heading, "64.2", "7.75"), &desk()), BOTH, "{heading}");
        assert_eq!(money(with(heading, "64.20", "3.10"), &desk().with_ignored(heading)), BOTH);
    }
    doubted(&with("Pozostało", "20.00", "3.10"), &desk(), 2, &["Pozostało"]);
    doubted(&with("Pozostało", "64.20", "0"), &desk(), 3, &["Pozostało"]);
    doubted(&with("Invoice;Balance", "A-1;20.00", "A-2;0.00"), &desk(), 2, &["Balance"]);
    doubted("To,Ccy,Amount,Zbývá\nBirch,EUR,900,900\nCedar,EUR,700,250", &desk(), 3, &["Zbývá"]);
}

#[test]
fn the_remedy_pays_what_is_owed_and_no_other_choice_pays() {
    let file = with("Residual", "30.00", "7.75");
    refused(&file, &desk(), 2, &["--column amount=\"Residual\""]);
    let owed = "Alder>Birch 30.00 USD; Alder>Cedar 7.75 USD";
    assert_eq!(money(&file, &with_columns(&["amount=Residual"])), owed);
    doubted(&file, &with_columns(&["amount=Amount"]), 2, &["Residual"]);

    let part_paid = "Vendor,Ccy,Total,Amount due\nBirch,USD,90.00,64.20";
    doubted(part_paid, &with_columns(&["amount=Total"]), 2, &["Amount due"]);
    assert_eq!(money(part_paid, &with_columns(&["amount=Amount due"])), FIRST);
    let taxed = "Vendor,Ccy,Amount,VAT,Total\nBirch,USD,53.50,10.70,64.20";
    doubted(taxed, &with_columns(&["amount=Amount"]), 2, &["Total"]);
    assert_eq!(money(taxed, &with_columns(&["amount=Total"])), FIRST);
    doubted("Vendor,Ccy,Net,VAT,Gross\nBirch,USD,53.50,10.70,64.20", &desk(), 2, &["Gross"]);
}

#[test]
fn a_part_that_is_paid_or_kept_back_is_refused() {
    for heading in ["Prepaid", "Retention", "Credit notes applied", "Vorschuss", "Amount paid"] {
        let file = |cell| format!("Vendor,Ccy,Total,{heading}\nBirch,USD,64.20,{cell}");
        doubted(&file("20.00"), &desk(), 2, &[heading]);
        assert_eq!(money(file("0.00"), &desk()), FIRST, "{heading}");
    }
}

#[test]
fn sums_that_explain_the_amount_refuse_nothing() {
    for (headings, first, second) in [
        ("Invoice;Taxable;VAT", "A-1;53.50;10.70", "A-2;6.46;1.29"),
        ("Goods;VAT", "53.50;10.70", "6.46;1.29"),
        ("Gross;Tax;Pension;Hours", "90.00;20.00;5.80;37.50", "10.00;2.00;0.25;7.75"),
        ("Basic;Overtime;Advance;Gross", "64.20;10.00;10.00;74.20", "7.75;0.00;0.00;7.75"),
        ("Wages;Sick;Night;KV", "50.00;4.20;9.00;1.00", "7.75;0.00;0.00;0.00"),
        ("Brutto;KV;RV", "80.00;10.00;5.80", "9.00;1.00;0.25"),
        ("Due date;Approved;Due month", "46047;1;202601", "46056;1;202602"),
        ("Sales", "642.00", "77.50"),
        ("Invoice;Balance", "A-1;935.80", "A-2;928.05"),
        ("Bank fee;Exchange rate;Weight", "0.50;1.08;12.40", "0.50;1.08;7.75"),
        ("Budget remaining;Days outstanding;Leave left", "900.00;12;3.50", "100.00;30;0.00"),
        ("Centrum;Account code;Nr", "4010;6100.10;1", "4020;6100.20;2"),
        ("Amount (EUR);Local amount", "59.10;710.00", "7.13;85.00"),
    ] {
        assert_eq!(money(with(headings, first, second), &desk()), BOTH, "{headings}");
    }
    for amount in ["Payment amount", "Net pay", "Amount due"] {
        let file =
            format!("Payee,Ccy,{amount},Residual,Brutto,Inne\nBirch,USD,64.20,5.00,90.00,3.00");
        assert_eq!(money(file, &desk()), FIRST, "{amount}");
    }
    let settled = with("Status;Residual", "open;64.20", "paid;0.00");
    assert_eq!(money(settled, &desk().with_only_due(true)), FIRST);
}

#[test]
fn one_invoice_on_several_lines_is_refused() {
    let file = |headings, first, second| {
        format!(
            "Vendor,Ccy,Amount,{headings}\nBirch,USD,90.00,{first}\nCedar,USD,5.00\nBirch,USD,90.00,{second}"
        )
    };
    for (headings, first, second) in [
        ("Invoice,Product", "R-4,Nails", "R-4,Glue"),
        ("Rechnungsnummer,Beschreibung", "R-4,Nägel", "r-4,Leim"),
        ("Ref,Bill no,Item cost", "May,R-4,45.00", "May,R-4,45.0"),
        ("Reference,Cost", "R-4,70.00", "R-4,20.00"),
        ("Reference,Item", "R-4,Nails", "R-4,Glue"),
        ("Voucher,Line no", "V-4,1", "V-4,2"),
        ("Invoice,Item date", "R-4,2026-04-01", "R-4,2026-04-02"),
        ("Faktura,Cost", "R-4,70.00", "R-4,20.00"),
    ] {
        doubted(&file(headings, first, second), &desk(), 4, &["line 2", "one debt"]);
    }
    for (headings, first, second) in [
        ("Invoice,Product", "R-4,Nails", "R-4,Nails"),
        ("Invoice,Product", "R-4,Nails", "R-5,Glue"),
        ("Invoice,Product", "n/a,Nails", "n/a,Glue"),
        ("Invoice,Due date", "R-4,2026-04-01", "R-4,2026-05-01"),
        ("Invoice,Instalment", "R-4,1", "R-4,2"),
        ("Invoice,End-to-end ID", "R-4,E1", "R-4,E2"),
        ("Invoice,Product,Qty,Unit price", "R-4,Nails,9,10.00", "R-4,Glue,1,90.00"),
        ("Reference,Flat", "Rent,A", "Rent,B"),
        ("Reference,Line", "Rent,1", "Rent,3"),
        ("Month,Flat", "May,A", "May,B"),
    ] {
        assert_eq!(read(file(headings, first, second), &desk()).payments.len(), 3, "{headings}");
    }
}

#[test]
fn an_export_of_bills_is_paid_by_its_items_and_never_by_its_totals() {
    let file = "Supplier,Bill number,Ccy,Total,Amount due,Description,Line amount\n\
                Birch,R-4,USD,90.00,90.00,Nails,45.00\nBirch,R-4,USD,90.00,90.00,Glue,45.00";
    for total in ["amount=Total", "amount=Amount due"] {
        doubted(file, &with_columns(&[total]), 3, &["R-4"]);
    }
    let by_item = with_columns(&["amount=Line amount"]);
    assert_eq!(money(file, &by_item), "Alder>Birch 45.00 USD; Alder>Birch 45.00 USD");
    doubted(&file.replace("90.00,90.00", "90.00,60.00"), &by_item, 2, &["Amount due"]);
}

#[test]
fn a_line_that_is_no_transfer_is_not_paid() {
    for (heading, first, second) in [
        ("Pay mode", "Bank", "Cash"),
        ("Payment method", "Wire", "Bank cheque"),
        ("Method", "ACH", "Direct debit"),
        ("Zahlart", "Überweisung", "bar"),
        ("Moyen de paiement", "Virement", "Chèque"),
        ("Type", "Salary", "Cheque"),
        ("Payment type", "", "Cash"),
        ("Comment", "taxi paid by card", "paid in cash"),
        ("Note", "thanks", "by cheque"),
        ("Mandate reference", "", "M-12"),
        ("Sposób", "SEPA", "Credit card"),
    ] {
        second_is_held(&with(heading, first, second), "another way");
    }
    doubted(&with("How", "Cash", "Cash"), &desk(), 2, &["Cash"]);
    doubted(&with("Wage mode", "Cash", "Cash"), &desk(), 2, &["Cash"]);
    doubted(&with("Payment mode", "Bank", "Gotówka"), &desk(), 3, &["Gotówka", "transfer"]);
    for codes in [["19", "18"], ["01", "01"], ["27", "27"], ["0N", "99"]] {
        doubted(&with("Tran code", codes[0], codes[1]), &desk(), 2, &[codes[0], "transfer"]);
    }
    for (heading, first, second) in [
        ("Tran code", "99", "22"),
        ("Transaction code", "TX-1001", "TX-1002"),
        ("Payment mode", "NEFT", "RTGS"),
        ("Payment method", "T", "T"),
        ("Shipping method", "Air", "Sea"),
        ("Type", "Cash", "Cash"),
        ("Channel", "Web", "App"),
        ("Bank name", "First Bank", "Cash Bank"),
        ("Category", "Card", "Travel"),
    ] {
        assert_eq!(money(with(heading, first, second), &desk()), BOTH, "{heading}");
    }
}

#[test]
fn another_currency_for_a_line_is_refused_whichever_is_chosen() {
    let file = |target| {
        format!(
            "payeeId,name,sourceCurrency,targetCurrency,amountCurrency,amount\n,Birch,USD,{target},target,64.20"
        )
    };
    for target in ["MXN", "lkr"] {
        refused(file(target), &desk(), 1, &["two currencies", OFFER]);
        for chosen in ["asset=sourceCurrency", "asset=targetCurrency"] {
            doubted(&file(target), &with_columns(&[chosen, "to=name"]), 2, &["currency"]);
        }
    }
    // The empty column is no candidate for the payee.
    assert_eq!(money(file("USD"), &desk()), FIRST);
    assert_eq!(money(file("USD"), &with_columns(&["asset=sourceCurrency"])), FIRST);

    doubted(
        &with("Receiving currency", "USD", "GHS"),
        &with_columns(&["asset=Currency"]),
        3,
        &["GHS"],
    );
    doubted(&with("Waluta", "USD", "PLN"), &with_columns(&["asset=Currency"]), 3, &["PLN"]);
    let dollars = desk().with_asset(Some(name("USD")));
    doubted("To,Amount,Local currency\nBirch,900.00,PHP", &dollars, 2, &["PHP"]);
    doubted(&with("Recipient gets", "3700 PHP", ""), &desk(), 2, &["3700 PHP"]);
    doubted("To,Ccy,Amount\nBirch,USD,900 PHP", &with_columns(&["asset=Ccy"]), 2, &["PHP"]);
    let pairs =
        "To,Source amount,Source currency,Target amount,Target currency\nBirch,64.20,USD,59.00,EUR";
    assert_eq!(money(pairs, &with_columns(&["amount=#2", "asset=#3"])), FIRST);
    doubted(pairs, &with_columns(&["amount=#4", "asset=#3"]), 2, &["EUR"]);
    for heading in ["Fee currency", "Base currency", "Hauswährung"] {
        assert_eq!(money(with(heading, "EUR", "EUR"), &desk()), BOTH, "{heading}");
    }
}

#[test]
fn a_payees_column_is_not_offered_for_the_payer() {
    let file = "BNF_NM,BENE_ACC_NO,CCY,AMOUNT\nBirch,70021,USD,64.20";
    doubted(file, &desk(), 2, &["BNF_NM", "70021"]);
    let message = PaymentFile::parse(file.as_bytes(), &desk()).unwrap_err().to_string();
    assert!(!message.contains("from="), "{message}");
    doubted("BNF_NM,BENE_ACC_NO,AMOUNT\nBirch,70021,64.20", &desk(), 2, &["the payee \"70021\""]);
    assert_eq!(draft(file.as_bytes(), &desk()).unwrap().undecided, ["BNF_NM", "BENE_ACC_NO"]);
}

#[test]
fn a_credit_note_among_payments_is_not_offered_as_the_payment() {
    let refusal = |first| {
        let file = format!("To,Ccy,Amount\nBirch,USD,{first}\nCedar,USD,-7.75");
        PaymentFile::parse(file.as_bytes(), &desk()).unwrap_err().to_string()
    };
    assert!(refusal("-64.20").contains("--debits-negative"));
    assert!(!refusal("64.20").contains("--debits-negative"));
}

#[test]
fn a_list_of_past_payments_is_refused_as_one() {
    let file = "Nr,Status,Way,Origin name,Sum after fees,Origin currency,Goal name,Desk\n\
                T-1,COMPLETED,OUT,Alder,64.20,USD,Birch,A";
    refused(file, &desk(), 2, &["settled", "COMPLETED"]);
    refused(file.replace("COMPLETED", "open"), &desk(), 1, &["`to`", OFFER]);
}

#[test]
fn a_table_with_no_header_is_read_by_positions() {
    let options = with_columns(&["to=#1", "amount=#2", "asset=#3"]);
    for file in [
        "Birch,64.20,USD,Thanks\nCedar,7.75,USD,Payment amount",
        "\nBirch;64,20;USD\r\n\r\nCedar;7,75;USD\r\n",
        "sep=|\nBirch|64.20|USD\nCedar|7.75|USD",
    ] {
        assert_eq!(money(file, &options), BOTH);
    }
    assert_eq!(money("Kto,Ile,Czego\nBirch,64.20,USD", &options), FIRST);
    for faulty in ["n/a", "#DIV/0!", "６４．２０"] {
        refused(format!("Elm,{faulty},USD\nCedar,7.75,EUR"), &options, 1, &["not an amount"]);
    }
    refused("Birch 1.00\nCedar,7.75,USD", &options, 0, &["no header"]);
    refused("Birch,\"1.00,USD\nCedar,7.75,USD", &options, 0, &["no header"]);
    refused("Birch,1.00,USD\nCedar,7.75,USD,void", &options, 2, &["cells"]);
    refused("Birch,1.00,USD,cancelled", &options, 1, &["cancelled"]);
    let dollars = with_columns(&["to=#1", "amount=#2"]).with_asset(Some(name("USD")));
    refused("Birch,1,234.50", &dollars, 1, &["quotes"]);
    refused("Birch,64.20,EUR", &dollars, 1, &["EUR"]);
}

#[test]
fn a_uetr_comes_before_another_id() {
    let uetr = "7F0A1C52-93B4-4D1E-8C2A-5B6E0F9D3A17";
    let file = read(with("EndToEndId;UETR", &format!("E-1;{uetr}"), "E-1;"), &desk());
    let ids = file.payments.iter().map(|it| (it.id.clone().unwrap(), it.displaced_id.as_deref()));
    assert_eq!(ids.collect::<Vec<_>>(), [(uetr.to_lowercase(), Some("E-1")), ("E-1".into(), None)]);
}

#[test]
fn the_columns_that_are_not_known_to_be_harmless_are_named() {
    let file = with(
        "Note;VAT;Cost centre;Type;Zrodlo;Leer;IBAN",
        "a;1.00;40;Z1;x;;DE02",
        "b;0.10;41;Z1;y;;DE03",
    );
    assert_eq!(read(&file, &desk()).columns.unexplained(), ["Type", "Zrodlo"]);
    assert_eq!(read(&file, &desk().with_ignored("type")).columns.unexplained(), ["Zrodlo"]);
}

#[test]
fn the_totals_must_be_just_those_that_are_expected() {
    let file = "To,Ccy,Amount,Status\nBirch,USD,450,open\nCedar,usd,25,open\nBirch,EUR,3,open\nCedar,EUR,9,void";
    let expecting = |totals: &[&str]| {
        totals
            .iter()
            .fold(desk().with_only_due(true), |all, it| all.with_expected(it.parse().unwrap()))
    };
    for totals in [&["475.00 USD", "3 EUR"][..], &["3.0 eur", "475 USD", "0 BOND"]] {
        assert_eq!(read(file, &expecting(totals)).payments.len(), 3);
    }
    for totals in [
        &["4.75 USD", "3 EUR"][..],
        &["475 USD"],
        &["475 USD", "12 EUR"],
        &["475 USD", "3 EUR", "1 BOND"],
    ] {
        refused(file, &expecting(totals), 0, &["475 USD and 3 EUR", totals[0]]);
    }
    refused(file, &expecting(&["475 USD", "475 usd", "3 EUR"]), 0, &["two totals"]);
    assert!(
        ["1,234.50 USD", "USD 7", "7 Green bond"].iter().all(|it| it.parse::<Expected>().is_ok())
    );
    assert!(
        ["1,000 USD", "7", "USD", "-7 USD", "1 000"]
            .iter()
            .all(|it| it.parse::<Expected>().is_err())
    );
}
