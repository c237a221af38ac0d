//! Writes small workbooks, for the tests, the benchmark and the fuzzer.
//!
//! A sheet is given as lines of cells between `|`. A cell is text, or one of these:
//!
//! | cell | is |
//! |---|---|
//! | `n:1.5:0.00:1,50` | a number, its format in .xlsx, and the text that it shows in .ods |
//! | `d:46120:2026-04-08` | a date, as .xlsx and as .ods store it |
//! | `=` | a formula with no saved result |
//! | `#REF!` | an error |
//! | `~text` | text that is struck out |
//!
//! A line that starts with `!` is hidden, and so is a sheet whose name does.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Each part's name and content.
pub(crate) type Parts = Vec<(String, String)>;

/// A ZIP archive.
pub(crate) fn packed(parts: &Parts, compressed: bool) -> Vec<u8> {
    let options = match compressed {
        true => SimpleFileOptions::default().compression_level(Some(1)),
        false => SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
    };
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, options).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn marked(text: &str) -> (bool, &str) {
    (text.starts_with('!'), text.trim_start_matches('!'))
}

/// The parts of an .xlsx workbook with these names and sheets.
pub(crate) fn xlsx(sheets: &[(&str, &str)]) -> Parts {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut formats) = (Parts::new(), Vec::new());
    let (mut listed, mut links) = (String::new(), String::new());
    for ((name, lines), n) in sheets.iter().zip(1..) {
        let mut rows = String::new();
        for ((hidden, line), r) in lines.lines().map(marked).zip(1..) {
            rows += &format!("<row r=\"{r}\" hidden=\"{}\">", u8::from(hidden));
            for cell in line.split('|') {
                let text = |it, s| format!("<c s=\"{s}\" t=\"inlineStr\"><is><t>{it}</t></is></c>");
                rows += &match cell.split(':').collect::<Vec<_>>()[..] {
                    ["n", value, format, _] => {
                        formats.extend((!formats.contains(&format)).then_some(format));
                        let style = 3 + formats.iter().position(|it| *it == format).unwrap();
                        format!("<c s=\"{style}\"><v>{value}</v></c>")
                    }
                    ["d", serial, _] => format!("<c s=\"1\"><v>{serial}</v></c>"),
                    ["="] => "<c><f>1+1</f><v></v></c>".into(),
                    ["#REF!"] => "<c t=\"e\"><f>A0</f><v>#REF!</v></c>".into(),
                    _ => cell.strip_prefix('~').map_or_else(|| text(cell, 0), |it| text(it, 2)),
                };
            }
            rows += "</row>";
        }
        let (hidden, name) = marked(name);
        let state = if hidden { "hidden" } else { "visible" };
        listed += &format!("<sheet name=\"{name}\" state=\"{state}\" r:id=\"r{n}\"/>");
        links +=
            &format!("<Relationship Id=\"r{n}\" Type=\"{KIND}/worksheet\" Target=\"s{n}.xml\"/>");
        parts.push((
            format!("xl/s{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let (mut codes, mut styles) = (String::new(), String::new());
    for (format, id) in formats.iter().zip(164..) {
        codes += &format!("<numFmt numFmtId=\"{id}\" formatCode='{format}'/>");
        styles += &format!("<xf numFmtId=\"{id}\"/>");
    }
    let styles = format!(
        "<styleSheet><numFmts>{codes}</numFmts><fonts><font/><font><strike/></font></fonts>\
         <cellXfs><xf/><xf numFmtId=\"14\"/><xf fontId=\"1\"/>{styles}</cellXfs></styleSheet>"
    );
    let root = format!("<Relationship Type=\"{KIND}/officeDocument\" Target=\"xl/workbook.xml\"/>");
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/styles.xml", styles),
    ];
    parts.extend(others.map(|(name, content)| (name.into(), content)));
    parts
}

/// The parts of an .ods workbook with these names and sheets.
pub(crate) fn ods(sheets: &[(&str, &str)]) -> Parts {
    let mut content = String::from(
        "<office:document-content><style:style style:name=\"true\">\
         <style:table-properties table:display=\"false\"/></style:style><style:style style:name=\"x\">\
         <style:text-properties style:text-line-through-style=\"solid\"/></style:style>",
    );
    for (name, lines) in sheets {
        let (hidden, name) = marked(name);
        content += &format!("<table:table table:name=\"{name}\" table:style-name=\"{hidden}\">");
        for (hidden, line) in lines.lines().map(marked) {
            let visibility = if hidden { " table:visibility=\"filter\"" } else { "" };
            content += &format!("<table:table-row{visibility}>");
            for cell in line.split('|') {
                let typed = |kind: &str, more: &str| format!("office:value-type=\"{kind}\"{more}");
                let (attributes, text) = match cell.split(':').collect::<Vec<_>>()[..] {
                    [""] => (String::new(), ""),
                    ["n", value, _, shown] => {
                        (typed("float", &format!(" office:value=\"{value}\"")), shown)
                    }
                    ["d", _, day] => (typed("date", &format!(" office:date-value=\"{day}\"")), day),
                    ["="] => ("table:formula=\"of:=1+1\"".into(), ""),
                    ["#REF!"] => (typed("string", " calcext:value-type=\"error\""), cell),
                    _ if cell.starts_with('~') => {
                        (typed("string", " table:style-name=\"x\""), &cell[1..])
                    }
                    _ => (typed("string", ""), cell),
                };
                content += &format!(
                    "<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"
                );
            }
            content +=
                "<table:table-cell table:number-columns-repeated=\"1000\"/></table:table-row>";
        }
        content += "<table:table-row table:number-rows-repeated=\"1048000\"><table:table-cell \
                    table:number-columns-repeated=\"1024\"/></table:table-row></table:table>";
    }
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".into()),
        ("content.xml", content + "</office:document-content>"),
    ];
    parts.map(|(name, content)| (name.into(), content)).into()
}
