use pqtadl_ledger::Date;

use super::stored::Width;
use super::*;

const WIDTHS: [Width; 2] = [Width::Narrow, Width::Wide];

/// A line written as `heading=cell` pairs. `id`, `invoice` and `date` are those labels, `batch` is
/// the batch id, `other` is ignored, and any other heading is the reference's. `uetr` says that the
/// line has one, and `single` that it is a single payment.
fn line(cells: &str) -> Wording {
    let (mut source, mut line) =
        (Source { origin: Origin::File, ..Source::default() }, Wording::default());
    for (heading, cell) in cells.split(';').filter_map(|it| it.split_once('=')) {
        let (text, named) =
            (Some(cell.to_owned()).filter(|it| !it.is_empty()), Some(heading.to_owned()));
        match heading {
            "other" => source.origin = Origin::FileWithIgnoredColumns,
            "single" => source.origin = Origin::Single,
            "batch" => source.batch_id = cell.into(),
            "uetr" => line.has_uetr = true,
            "invoice" => line.invoice = text,
            "id" => (source.headings[0], line.id) = (named, text),
            "date" => {
                let mut dates = cell.split('|').map(|it| it.parse::<Date>().unwrap());
                let first = dates.next().unwrap();
                (source.headings[2], line.dates) =
                    (named, Some([first, dates.next().unwrap_or(first)]));
            }
            _ => (source.headings[1], line.reference) = (named, text),
        }
    }
    Wording { source: source.into(), released_dates: line.dates, ..line }
}

fn stored(cells: &str, width: Width) -> Labels {
    Labels::from_bytes(&line(cells).labels_of(width).to_bytes())
}

fn alike(paid: &str, width: Width, new: &str) -> bool {
    let (mut index, new) = (Index::default(), line(new));
    index.add(stored(paid, width), ());
    let is_quoting = |()| new.quotings().iter().any(|it| it.texts() == line(paid).texts());
    index.like(&new, is_quoting).is_some()
}

#[test]
fn what_saving_changes_tells_no_lines_apart() {
    for (paid, saved) in [
        ("ref=000451", "ref=451"),
        ("ref=451", "ref='000451"),
        ("ref=+4930123", "ref=4930123"),
        ("ref=7.10", "ref=7,1"),
        ("ref=202511030000451", "ref=2.02511e+14"),
        ("ref=12e3", "ref=12000"),
        ("ref=123456789012345678", "ref=123456789012345000"),
        ("ref=3-11", "ref=03-nov"),
        ("ref=2025-11", "ref=45962"),
        ("ref=2025-11-03", "ref=11/3/2025"),
        ("ref=büro  miete", "ref=b?ro miete"),
        ("ref=家賃", "ref=??"),
        ("ref=a1", "memo=a1"),
        ("id='e1", "id=e1"),
        ("ref=\"a 1\"", "ref=a 1"),
        ("id=1234567890123456789012345678901", "id=1234567890123450000000000000000"),
        ("single=;id=007", "id=7"),
        ("ref=a1", "other=a1"),
        ("other=a1", "ref=a1"),
        ("id=a1", "ref=a1"),
        ("ref=a1;invoice=7", "memo=7"),
        ("ref=a1", "id=a1"),
        ("ref=a1;other=rent", "other=a1;memo=rent"),
        ("ref=a1;invoice=7", "other=a1;memo=7"),
        ("ref=a1", "ref=a1;id=e1;date=2025-11-03"),
        ("id=007;date=2025-11-03", "id=7;date=2025-11-04"),
        ("date=2025-11-03", "date=2025-03-11|2025-11-03"),
    ] {
        assert!(WIDTHS.iter().all(|width| alike(paid, *width, saved)), "{paid} and {saved}");
    }
}

#[test]
fn a_new_label_is_a_new_payment() {
    for (paid, new) in [
        ("ref=000451", "ref=000452"),
        ("ref=10", "ref=100"),
        ("single=;id=e1", "ref=e2"),
        ("batch=nov", ""),
        ("ref=123456789012345678", "ref=123456789012345679"),
        ("ref=inv-12", "ref=inv-1041"),
        ("ref=2025-10", "ref=2025-11"),
        ("ref=october 2025", "ref=november 2025"),
        ("ref=april 2025", "ref=may 2025"),
        ("ref=октябрь", "ref=ноябрь"),
        ("ref=", "ref=a1"),
        ("ref=a1", "ref="),
        ("", "ref=a1"),
        ("ref=a1", ""),
        ("id=e1;date=2025-11-03", ""),
        ("memo=a1;id=e1;date=2025-11-03", "ref=a2"),
        ("ref=a1", "memo=a2"),
        ("ref=a1;other=x", "ref=a2;other=x"),
        ("ref=rent;id=e1", "ref=rent;id=e2"),
        ("ref=rent;invoice=1", "ref=rent;invoice=2"),
        ("ref=rent;date=2025-03-11", "ref=rent;date=2025-11-03"),
    ] {
        assert!(!WIDTHS.iter().any(|width| alike(paid, *width, new)), "{paid} and {new}");
    }
}

#[test]
fn texts_whose_narrow_labels_collide_are_told_apart() {
    let (one, other) = ("e2e-000652", "e2e-000760");
    assert_eq!(
        stored(&format!("id={one}"), Width::Narrow).values,
        stored(&format!("id={other}"), Width::Narrow).values
    );
    for before in ["id=", "single=;id=", "ref=", "ref=rent;invoice=", "date=2025-11-03;ref="] {
        let new = format!("{}{other}", before.trim_start_matches("single=;"));
        assert!(
            !WIDTHS.iter().any(|width| alike(&format!("{before}{one}"), *width, &new)),
            "{new}"
        );
    }
    for (paid, new) in [
        ("id=12345e67", "id=10203040"),
        ("id=1e999", "id=2e999"),
        ("id=1000000000000000000000000000000", "id=12"),
    ] {
        assert!(
            !alike(paid, Width::Wide, new) && !alike(new, Width::Wide, paid),
            "{paid} and {new}"
        );
    }
}

/// With 24 bits, each of these series would have some 50 matches.
#[test]
fn no_two_of_a_long_series_are_alike() {
    let series: [fn(u64) -> String; 4] = [
        |number| format!("id=e2e-{number:06}"),
        |number| format!("ref=büro {number}"),
        |number| format!("id={:.12}", blake3::hash(&number.to_le_bytes()).to_hex().as_str()),
        |number| format!("ref=210000000003139{:011}7", number * 2_000_003),
    ];
    for cells in series {
        let mut index = Index::default();
        for number in 0..40_000 {
            let new = line(&cells(number));
            assert_eq!(index.like(&new, |_| true), None, "{}", cells(number));
            index.add(new.labels(), number);
        }
        assert_eq!(index.like(&line(&cells(7)), |_| true), Some(7));
    }
}

#[test]
fn a_uetr_tells_payments_apart_and_its_absence_does_not() {
    let paid = "uetr=;id=inv-1;date=2025-11-03";
    for (new, is_alike) in [
        (paid, false),
        ("id=inv-1", true),
        ("id=inv-1;batch=dec", true),
        ("single=;id=inv-1", true),
        ("id=inv-2;date=2025-11-03", false),
    ] {
        assert_eq!(alike(paid, Width::Wide, new), is_alike, "{new}");
    }
}

#[test]
fn only_the_same_cells_are_a_repeat() {
    let paid = "id=7;ref=rent;invoice=1;date=2025-11-03";
    for (paid, new, is_repeat) in [
        (paid, paid, true),
        (paid, "id=7;memo=rent;invoice=1;date=2025-11-03;batch=dec;other=x", true),
        (paid, "id=7;ref=fees;invoice=1;date=2025-11-03", false),
        (paid, "id=7;ref=rent;invoice=2;date=2025-11-03", false),
        (paid, "id=7;ref=rent;invoice=1;date=2025-03-11", false),
        (paid, "id=7;ref=rent;invoice=1;date=2026-11-03", false),
        (paid, "id=7;ref=rent;invoice=1", false),
        (paid, "id=7;ref=;invoice=1;date=2025-11-03", false),
        ("id=7", "id=7;ref=", true),
        ("id=7", "id=7;ref=rent", false),
        (paid, "single=;id=7", true),
        (paid, "single=;id=7;ref=rent", true),
        (paid, "single=;id=7;ref=fees", false),
        ("single=;id=7", paid, true),
        ("single=;id=7;ref=fees", paid, false),
        ("single=;id=7", "single=;id=7;ref=rent", false),
    ] {
        let verdicts = WIDTHS.map(|width| line(new).repeats(&stored(paid, width)));
        assert_eq!(verdicts, [is_repeat; 2], "{paid} and {new}");
    }
    assert!(!line("id=7;ref=2026.1").repeats(&stored("id=7;ref=2026.10", Width::Wide)));
}
