//! What columns, units, references and ids mean.

use super::*;

pub(super) const BOTH: &str = "Alder>Birch 64.20 USD; Alder>Cedar 7.75 USD";
pub(super) const FIRST: &str = "Alder>Birch 64.20 USD";

/// Two payments, with further columns.
pub(super) fn with(headings: &str, first: &str, second: &str) -> String {
    format!(
        "Payer;Payee;Currency;Amount;{headings}\nAlder;Birch;USD;64.20;{first}\nAlder;Cedar;USD;7.75;{second}\n"
    )
}

#[test]
fn the_usual_headings_of_six_languages_are_known() {
    for header in [
        "Ordering party;Beneficiary name;Payment currency;Payment amount;Remittance information",
        "DEBTOR_NAME;CREDITOR_NAME;CCY;INSTRUCTED_AMOUNT;INVOICE_NO",
        "fromAccount;toAccount;currencyCode;amountToPay;paymentReference",
        "FROMACCOUNT;TOACCOUNT;CURRENCYCODE;NETAMOUNT;REFNO",
        "Debit account;Supplier;Curr.;Amount due;Invoice number",
        "Auftraggeber;Empfänger;Währung;Betrag;Verwendungszweck",
        "Name des Auftraggebers;Zahlungsempfaenger;Whg.;Überweisungsbetrag;Rechnungsnummer",
        "Auftraggeberkonto;Begünstigter;Waehrung;Zahlungsbetrag;Referenz",
        "Donneur d'ordre;Nom du bénéficiaire;Devise;Montant TTC;Libellé",
        "Payeur;Beneficiaire;Monnaie;Montant à payer;Référence",
        "Ordenante;Nombre del beneficiario;Moneda;Importe;Concepto",
        "Pagador;Destinatario;Divisa;Cantidad;Referencia",
        "Ordinante;Beneficiario;Valuta;Importo;Causale",
        "Opdrachtgever;Naam begunstigde;Munt;Bedrag;Omschrijving",
        "Zahler;Name 1 Empfänger;Belegwährung;Betrag in Belegwährung;Verwendungszweck 1",
        "Payer;*ContactName;Document currency;Amount in doc. curr.;Document number",
        "Van;Naar;Valuta;Transactiebedrag;Betalingskenmerk",
    ] {
        let file = format!("{header}\nCedar;Birch;EUR;2.480,10;Lease\n");
        assert_eq!(money(&file, &desk()), "Cedar>Birch 2480.10 EUR", "{header}");
        assert_eq!(
            read(&file, &desk()).payments[0].reference.as_deref(),
            Some("Lease"),
            "{header}"
        );
    }
}

#[test]
fn ordinary_columns_refuse_nothing() {
    for (headings, first, second) in [
        ("Fee;Tax amount;Balance;Amount in words", "1.00;2.00;900;sixty", "1.00;0;800;seven"),
        ("Note;Cost centre;Department;State", "as agreed;4010-10-01;Credit;OK", ";4020;IT;IN"),
        ("Type;Method;Priority;Country", "SEPA;wire;high;DE", "Salary;wire;low;FR"),
        ("Beneficiary bank;Beneficiary IBAN;BIC", "Cedar;DE02;BIRCDEFF", "Birch;DE03;CEDRDEFF"),
        ("Quantity;Unit price;Value", "2;32.10;1", "1;7.75;2"),
        ("Net amount;Currency name", "64.20;US dollar", "7.75;US dollar"),
        ("Status;Approved by;Hold;Discount", ";;;0.00", ";;no;"),
        ("Status;Approved by;Paid", "Approved;J. Roe;FALSE", "Ready to pay;A. Doe;0"),
        (
            "Execution date;Due date;Maturity",
            "2026-05-04;2099-01-01;2040-01-01",
            "today;2099-01-01;",
        ),
        ("Invoice date;Value date;Created", "03/04/2026;5 May 2026;x", "Q1;2026-06-01T23:00:00Z;y"),
        ("Amount (EUR);Block number;Unit", "59.10;7;USD", "7.13;8;pcs"),
        ("Instrument;No;ID", "SEPA;1;1", "wire;2;2"),
        ("D/C;Valuta", "D;04.05.2026", "Debit;05.05.2026"),
    ] {
        assert_eq!(money(with(headings, first, second), &desk()), BOTH, "{headings}");
    }
}

#[test]
fn a_trade_is_paid_only_once_its_columns_are_chosen() {
    for (header, quantity, sum, thing, currency) in [
        (
            "From,To,Instrument,Quantity,Settlement amount,Currency",
            "Quantity",
            "Settlement amount",
            "Instrument",
            "Currency",
        ),
        ("Von,An,Wertpapier,Stück,Betrag,Währung", "Stück", "Betrag", "Wertpapier", "Währung"),
        ("Payer,Payee,Asset,Nominal,Consideration,Ccy", "Nominal", "Consideration", "Asset", "Ccy"),
    ] {
        let file = format!("{header}\nAlder,Birch,BOND,25,2475.00,USD\n");
        refused(&file, &desk(), 1, &["trade", "--column"]);
        refused(&file, &Options::default(), 1, &["trade", "--column"]);
        let chosen =
            |amount, asset| with_columns(&[&format!("amount={amount}"), &format!("asset={asset}")]);
        assert_eq!(money(&file, &chosen(quantity, thing)), "Alder>Birch 25 BOND");
        assert_eq!(money(&file, &chosen(sum, currency)), "Alder>Birch 2475.00 USD");
        assert_eq!(
            money(&file, &with_columns(&[&format!("amount={quantity}")])),
            "Alder>Birch 25 BOND"
        );
    }
    let priced = "From,To,Security,Quantity,Price,Amount\nAlder,Birch,BOND,4,98,392\n";
    refused(priced, &desk(), 1, &["\"Quantity\" and \"Amount\"", "--column amount="]);
    assert_eq!(money(priced, &with_columns(&["amount=quantity"])), "Alder>Birch 4 BOND");
    refused("To,Currency,Quantity,Price\nBirch,USD,4,98\n", &desk(), 1, &["trade"]);
    refused("To,Security,Settlement amount\nBirch,BOND,392\n", &desk(), 1, &["trade"]);
    refused("To,Security,Currency,Amount\nBirch,BOND,USD,392\n", &desk(), 1, &["--column asset="]);
    assert_eq!(money("To,Security,Qty,Price\nBirch,BOND,4,98\n", &desk()), "Alder>Birch 4 BOND");
}

#[test]
fn two_columns_that_could_be_the_amount_are_refused() {
    for [one, other] in [
        ["Value", "Payment amount"],
        ["Wert", "Betrag"],
        ["Value", "Kwota"],
        ["Amount", "Net amount"],
    ] {
        let file = format!("Payee,Currency,{one},{other}\nBirch,USD,46120,64.20\n");
        refused(&file, &desk(), 1, &[one, other, "--column amount="]);
        assert_eq!(money(&file, &with_columns(&[&format!("amount={other}")])), FIRST);
    }
    assert_eq!(money("Payee,Ccy,Value,Amt\nBirch,USD,2026-04-08,64.20", &desk()), FIRST);
    let twice = "Payee,Ccy,Amount,Amount\nBirch,USD,1,64.20";
    refused(twice, &desk(), 1, &["--column amount=\"#4\""]);
    assert_eq!(money(twice, &with_columns(&["amount=#4"])), FIRST);
    refused(twice, &with_columns(&["amount=Sum"]), 1, &["0 columns headed \"Sum\""]);
    refused(with("Settlement currency", "USD", "EUR"), &desk(), 1, &["two currencies"]);
}

#[test]
fn what_is_not_understood_is_not_guessed() {
    for heading in ["Amount (000s)", "Betrag in Tsd.", "Amount in cents", "Montant (k€)"] {
        refused(format!("Payee,Ccy,{heading}\nBirch,EUR,5"), &desk(), 1, &["multiples"]);
    }
    refused("Payee,Ccy,Amount (lakhs)\nBirch,EUR,5", &desk(), 1, &["--column amount="]);
    refused(with("Discount", "", "0.50"), &desk(), 3, &["Discount", "layout"]);
    assert_eq!(money(with("Discount", "", "0.50"), &desk().with_ignored("discount")), BOTH);
    for title in ["Amounts in thousands", "Execution date:;2099-01-15", "Status: cancelled"] {
        refused(format!("{title}\n{}", with("", "", "")), &desk(), 1, &["every line", "layout"]);
    }
    refused(with("Unit", "", "cents"), &desk(), 3, &["Unit", "layout"]);
    refused(with("Waluta", "USD", "PLN"), &desk(), 3, &["Waluta", "PLN"]);
    let polish = "Płatnik;Odbiorca;Waluta;Kwota\nCedar;Birch;USD;64.20";
    refused(polish, &desk(), 0, &["--column"]);
    let mut columns = vec!["to=Odbiorca", "asset=Waluta", "amount=Kwota"];
    refused(polish, &with_columns(&columns), 2, &["--column from=\"Płatnik\""]);
    columns.push("from=Płatnik");
    assert_eq!(money(polish, &with_columns(&columns)), "Cedar>Birch 64.20 USD");
    refused(
        "Birch,USD,1\nCedar,USD,2",
        &with_columns(&["asset=#2", "amount=#3"]),
        0,
        &["no header"],
    );
}

#[test]
fn a_unit_must_be_the_asset() {
    for heading in ["Amount (€)", "Amount EUR", "Betrag in Euro", "AmountEUR", "Amount [GBP]"] {
        let file = format!("Payee,Currency,{heading}\nBirch,USD,64.20");
        refused(&file, &desk(), 2, &["heading", "USD", "--column asset="]);
        assert_eq!(money(&file, &with_columns(&["asset=Currency"])), FIRST);
    }
    let euros = "Payee,Currency,Amount (€)\nBirch,USD,64.20";
    assert_eq!(money(euros, &with_columns(&["asset="])), "Alder>Birch 64.20 EUR");
    refused("Payee,Ccy,Amount\nBirch,USD,€64.20", &desk(), 2, &["€", "USD"]);
    refused(with("", "", ""), &desk().with_asset(Some(name("EUR"))), 2, &["--asset"]);
    refused("Payee,Amount\nBirch,64.20", &desk(), 2, &["--asset NAME"]);
    refused("Payer,Payee,Amount\nAlder,Birch,$64.20", &Options::default(), 2, &["--asset NAME"]);
    assert_eq!(money("Payee,Amount\nBirch,64.20", &desk().with_asset(Some(name("USD")))), FIRST);
    for file in
        ["Amount (USD)\nBirch,64.20", "Amount\nBirch,$64.20", "Ccy,Amount ($)\nBirch,USD,64.20 USD"]
    {
        assert_eq!(money(format!("Payee,{file}"), &desk()), FIRST);
    }
}

#[test]
fn only_a_real_reference_ties_lines() {
    let groups = |file: String| groups(&read(file, &desk()));
    assert_eq!(groups(with("Reference", "Lease", "lease")), 1);
    for nothing in ["NOTPROVIDED", "not provided", "NONREF", "n/a", "-"] {
        assert_eq!(groups(with("Reference", nothing, nothing)), 2);
    }
    assert_eq!(groups(with("Verwendungszweck", "Miete", "Miete")), 2);
    let file = read(with("Reference", "NOTPROVIDED", "A"), &desk());
    let payment = &file.payments[0];
    assert_eq!(
        (&payment.reference, payment.plain_reference.as_deref()),
        (&None, Some("NOTPROVIDED"))
    );
    assert_eq!(read(with("Référence", "A", "B"), &desk()).payments[0].plain_reference, None);
}

#[test]
fn ids_are_read_and_never_shared() {
    let first = |file: String| read(file, &desk()).payments[0].clone();
    let payment = first(with("Date;Invoice;EndToEndId", "2026-05-04;I-7;E-1", ";;NOTPROVIDED"));
    assert_eq!((payment.reference.as_deref(), payment.id.as_deref()), (Some("I-7"), Some("E-1")));
    assert_eq!(first(with("Ref;Invoice no.", "Lease;I-7", ";")).invoice.as_deref(), Some("I-7"));
    assert_eq!(first(with("Payment ID", "5001", "5002")).id.as_deref(), Some("5001"));
    assert_eq!(first(with("Payment ID", "1", "2")).id, None);
    assert_eq!(first(with("ID", "EMP7", "EMP8")).id, None);
    refused(with("End-to-end ID", "E-1", "e-1"), &desk(), 3, &["line 2", "--column id="]);
    assert_eq!(money(with("EndToEndId", "NOTPROVIDED", "NOTPROVIDED"), &desk()), BOTH);
    refused(with("Ref", "A", "2.02604E+14"), &desk(), 3, &["rounded", "--column ref=\"Ref\""]);
}

#[test]
fn parties_are_found_through_a_table() {
    let table =
        Parties::parse(b"Account;IBAN;Alias\nBirch;DE02 1203 0000;Birch Ltd\nCedar;FR76 3000;")
            .unwrap();
    let options = desk().with_parties(table);
    let header = "Beneficiary,Beneficiary IBAN,Ccy,Amount";
    let file = format!("{header}\nBIRCH LTD,,USD,64.20\nC. SA,fr763000,USD,7.75");
    assert_eq!(money(&file, &options), BOTH);
    refused(format!("{header}\nBirch,FR763000,USD,1"), &options, 2, &["\"Birch\" or \"Cedar\""]);
    assert!(Parties::parse(b"X1,Birch\nx1,Cedar").unwrap_err().to_string().contains("line 2"));
}

#[test]
fn the_columns_and_totals_are_told() {
    let file = read(
        "Recipient,Amount,Currency,Note\nBirch,64.2,USD,a\nBirch,3,EUR,\nCedar,0.85,usd,",
        &desk(),
    );
    let taken: Vec<_> = file.columns.taken().collect();
    assert_eq!(
        taken,
        [(Field::To, "Recipient"), (Field::Asset, "Currency"), (Field::Amount, "Amount")]
    );
    assert_eq!(file.columns.ignored(), ["Note"]);
    let totals =
        file.totals().into_iter().map(|it| format!("{} {} {}", it.payments, it.amount, it.asset));
    assert_eq!(totals.collect::<Vec<_>>(), ["2 65.05 USD", "1 3 EUR"]);
}
