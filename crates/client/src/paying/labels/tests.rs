use super::*;

/// A line written as `heading=cell` pairs. `id`, `invoice` and `date` are those labels, `other`
/// is ignored, and any other heading is the reference's.
fn line(cells: &str) -> Labels {
    let (mut labels, mut ignores) = ([Label::default(); LABELS], false);
    for (heading, cell) in cells.split(';').filter_map(|it| it.split_once('=')) {
        let text = Label::text(Some(heading), Some(cell).filter(|it| !it.is_empty()));
        match heading {
            "other" => ignores = true,
            "id" => labels[ID] = text,
            "invoice" => labels[INVOICE] = text,
            "date" => {
                let mut dates = cell.split('|').map(|it| it.parse::<Date>().unwrap());
                let first = dates.next().unwrap();
                let readings = [first, dates.next().unwrap_or(first)];
                labels[3] = Label::date(Some(heading), Some(readings));
            }
            _ => labels[REFERENCE] = text,
        }
    }
    Labels::from_bytes(&Labels::of_line("", ignores, labels).to_bytes())
}

fn alike(paid: Labels, new: &str) -> bool {
    let mut index = Index::default();
    index.add(paid, 7);
    index.like(&line(new)) == Some(7)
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
        assert!(alike(line(paid), saved), "{paid} and {saved}");
    }
    assert!(alike(Labels::by_hand("007"), "id=7"));
}

#[test]
fn a_new_label_is_a_new_payment() {
    for (paid, new) in [
        ("ref=000451", "ref=000452"),
        ("ref=10", "ref=100"),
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
        assert!(!alike(line(paid), new), "{paid} and {new}");
    }
    assert!(!alike(Labels::by_hand("e1"), "ref=e2") && !alike(Labels::default(), ""));
    assert!(!alike(Labels::of_line("nov", false, Default::default()), ""));
}
