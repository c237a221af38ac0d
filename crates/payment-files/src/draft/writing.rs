//! A draft's TOML, with the comments that a person needs to confirm it.

use super::roles::Proposal;
use super::{Draft, Sketch};
use crate::advice;
use crate::layout::{ColumnRole, FORMAT, UNDECIDED, VERSION};
use crate::name::is_printable;
use crate::options::Options;

/// The width to which comments are wrapped.
const WIDTH: usize = 100;

const INTRODUCTION: &str = "How one kind of payment file is read. This is a draft: read it once, \
    correct it, and keep it. A value of \"?\" must be decided before it can be used. Then check a \
    file with `pqtadl pay --batch FILE --layout LAYOUT --dry-run`.";
const HEADER: &str = "With true, a file must have just the headings below, in this order. With \
    false, it starts with its first payment and has just this many columns.";
const LINE: &str = "What a line is. \"payment\": it is paid. \"invoice-total\": it is one item of an \
    invoice and repeats the invoice's total, which is paid once. \"invoice-share\": it is one item \
    of an invoice with an amount of its own, and each is paid.";
const UNIT: &str = "CHECK: what a 1 in the column of amounts is, which no cell can show. \"major\": a \
    whole unit, such as a dollar. \"minor\": the currency's smallest, such as a cent. Or a power of \
    ten, like \"1000\" or \"0.001\".";
const MARK: &str = "\"point\" for 1,234.50, \"comma\" for 1.234,50, or \"none\" if no amount is \
    written with either.";
const ORDER: &str = "\"dmy\" if 03/11/2026 is in November, \"mdy\" if it is in March, or \"ymd\" if \
    the year comes first.";
const ASSET: &str =
    "The asset of every line. Delete this if a column below is the `asset`, and may name others.";
const TITLES: &str =
    "A title like \"Amounts in thousands\" refuses the file, unless it is listed here.";

/// `refusal` is why the file is refused without a layout, and `doubt` what the draft does that the
/// word lists do not.
pub(super) fn write(
    sketch: &Sketch,
    given: &Options,
    refusal: Option<&str>,
    doubt: Option<&str>,
) -> Draft {
    let mut page =
        Page(Draft { text: String::new(), undecided: Vec::new(), unexplained: Vec::new() });
    page.comment(INTRODUCTION);
    page.put("format", &quoted(FORMAT));
    page.put("version", &VERSION.to_string());
    if let Some(refusal) = refusal {
        let cause = refusal.split_once(advice::OFFER).map_or(refusal, |it| it.0);
        page.paragraph(&format!(
            "Without a layout the file is refused: {}.",
            cause.trim_end_matches([';', ' '])
        ));
    }
    if let Some(doubt) = doubt {
        page.paragraph(
            "DECIDE: correct what is below, or be sure that it is right. Then delete this key.",
        );
        page.put("undecided", &quoted(&format!("under this draft {doubt}")));
        page.0.undecided.push("undecided".into());
    }
    page.paragraph(HEADER);
    page.put("header", &sketch.has_header.to_string());
    if let Some(separator) = sketch.separator.filter(|_| !sketch.has_header) {
        page.put("separator", &quoted(&separator.to_string()));
    }
    if let Some(sheet) = &given.sheet {
        page.put("sheet", &quoted(sheet));
    }
    page.paragraph(LINE);
    if let Some(reason) = &sketch.line.1 {
        page.comment(&format!("DECIDE: {reason}."));
    }
    page.choose("line", sketch.line.0);
    page.paragraph(UNIT);
    page.choose("unit", sketch.unit);
    page.paragraph(MARK);
    page.choose("decimal-mark", sketch.decimal_mark);
    page.paragraph(ORDER);
    match sketch.date_order {
        Some(order) => page.choose("date-order", order),
        None => page.comment("date-order = \"ymd\""),
    }
    if let Some(asset) = &sketch.asset {
        page.paragraph(ASSET);
        page.choose("asset", asset);
    }
    page.switches(sketch, given);
    page.paragraph(TITLES);
    page.put("titles", "[]");

    page.paragraph("Each column has one of these roles:");
    for (_, name, meaning) in ColumnRole::ALL {
        page.0.text += &format!("#   {name:<16}{meaning}\n");
    }
    sketch.columns.iter().for_each(|column| page.column(column, sketch.has_header));
    page.0
}

struct Page(Draft);

impl Page {
    /// No text of the file's can end the comment, or change how a terminal shows it.
    fn comment(&mut self, text: &str) {
        let text: String = text.chars().map(|it| if is_printable(it) { it } else { ' ' }).collect();
        let mut line = String::from("#");
        for word in text.split_whitespace() {
            if line.len() > 1 && line.len() + word.len() >= WIDTH {
                self.0.text += &(std::mem::replace(&mut line, "#".into()) + "\n");
            }
            line.extend([" ", word]);
        }
        self.0.text += &(line + "\n");
    }

    fn paragraph(&mut self, text: &str) {
        self.0.text.push('\n');
        self.comment(text);
    }

    fn put(&mut self, key: &str, value: &str) {
        self.0.text += &format!("{key} = {value}\n");
    }

    fn choose(&mut self, key: &str, value: &str) {
        self.0.undecided.extend((value == UNDECIDED).then(|| key.into()));
        self.put(key, &quoted(value));
    }

    fn switches(&mut self, sketch: &Sketch, given: &Options) {
        self.0.text.push('\n');
        for (key, is_on, meaning) in [
            ("tie-by-ref", sketch.tied, "lines that share a `ref` settle together"),
            (
                "only-due",
                given.only_due,
                "a line that is not to be paid is left out, and refuses nothing",
            ),
            ("fill-down", given.fill_down, "an empty payer means the one above"),
            ("no-totals", given.no_totals, "a line for a payee called Total is a payment"),
            ("debits-negative", given.debits_negative, "what is to be paid has a minus sign"),
        ] {
            self.0.text += &format!("{:<24}# If true, {meaning}.\n", format!("{key} = {is_on}"));
        }
    }

    fn column(&mut self, column: &Proposal, has_header: bool) {
        self.0.text += "\n[[column]]\n";
        let samples: Vec<_> = column.samples.iter().map(ToString::to_string).collect();
        let cells = if samples.is_empty() { "nothing".into() } else { samples.join(", ") };
        match has_header {
            true => self.comment(&format!("Its first lines have {cells}.")),
            false => {
                self.comment(&format!("Column {}. Its first lines have {cells}.", column.name))
            }
        }
        if has_header {
            self.put("heading", &quoted(&column.heading));
        }
        match (column.role, &column.comment) {
            (None, Some(reason)) => self.comment(&format!("DECIDE: {reason}")),
            (None, None) => self.comment("DECIDE: give it one of the roles above."),
            (_, Some(comment)) => self.comment(comment),
            _ if column.is_unexplained => {
                self.comment("CHECK: the word lists do not know this column to be harmless.");
                self.0.unexplained.push(column.name.clone());
            }
            _ => {}
        }
        self.0.undecided.extend(column.role.is_none().then(|| column.name.clone()));
        self.put("role", &quoted(column.role.map_or(UNDECIDED, ColumnRole::name)));
        if column.role == Some(ColumnRole::Check) {
            for (key, values) in [("pay", &column.pay), ("leave-out", &column.leave_out)] {
                let values: Vec<_> = values.iter().map(|it| quoted(it)).collect();
                self.put(key, &format!("[{}]", values.join(", ")));
            }
        }
    }
}

/// A TOML string on one line, in which every character can be seen.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' => format!("\\{character}"),
        '\t' => "\\t".into(),
        '\n' => "\\n".into(),
        _ if is_printable(character) => character.into(),
        _ => format!("\\U{:08X}", u32::from(character)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
