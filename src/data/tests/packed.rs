//! Archives and spreadsheets, sound and hostile.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{assert_reads, assert_refused, daily, fixture, read};

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn table() -> Vec<u8> {
    format!("Date,A\n{}", daily("%F,{a}")).into_bytes()
}

#[test]
fn a_packed_table_is_read() {
    let table = table();
    let beside_notes = [
        ("README.txt", &b"Prices of A, from 2024."[..]),
        ("__MACOSX/._a.csv", b"\0\x05"),
        ("d/a.csv", &table),
    ];
    for packed in [
        gzip(&table),
        [gzip(&table[..50]), gzip(&table[50..]), vec![0; 9]].concat(),
        zip(&beside_notes),
        gzip(zip(&[("a.CSV", &table)])),
    ] {
        assert_reads(packed, "", &["A"]);
    }
    let workbook = std::fs::read(fixture("serials_1904.xlsx")).unwrap();
    assert_eq!(read(zip(&[("a.xlsx", &workbook)]), "").1.names, ["A", "B"]);
}

#[test]
fn a_packed_file_is_named_without_both_endings() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("gold.csv.gz");
    std::fs::write(&path, gzip(format!("Date,Close\n{}", daily("%F,{a}")))).unwrap();
    assert_eq!(crate::Returns::read([path], &[]).unwrap().0.names(), ["gold"]);
}

#[test]
fn other_archives_are_refused() {
    let (table, packed) = (table(), gzip(table()));
    assert_refused(zip(&[("a.csv", &table), ("b.csv", &table)]), "", &["`a.csv`, `b.csv`", "Unpack"]);
    assert_refused(zip(&[("a.pdf", b"%PDF")]), "", &["no table"]);
    assert_refused(zip(&[]), "", &["no table"]);
    assert_refused(&packed[..packed.len() - 12], "", &["cannot be unpacked"]);
    assert_refused(gzip(gzip(&packed)), "", &["archive within"]);
    assert_refused(gzip([&[b'a'; 257][..], b"ustar\0"].concat()), "", &["tar"]);
    let declared = [&packed[..], &[0; 1 << 20], &(600_u32 << 20).to_le_bytes()].concat();
    assert_refused(declared, "", &["512 MiB when unpacked", "cut short"]);
    assert_refused(gzip(vec![b'1'; 1 << 20]).repeat(513), "", &["512 MiB when unpacked"]);
}

#[test]
fn stray_cells_on_many_sheets_are_refused() {
    assert_refused(std::fs::read(fixture("far_corners.xls")).unwrap(), "", &["stray cells"]);
}

fn ods(rows: &str) -> Vec<u8> {
    zip(&[("content.xml", format!(r#"<table:table table:name="s">{rows}</table:table>"#).as_bytes())])
}

fn ods_row(cells: &str) -> String {
    format!(
        r#"<table:table-row>{cells}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>"#
    )
}

#[test]
fn an_ods_sheet_is_read_with_its_repeats_and_without_its_comments() {
    let text = |inner: &str| format!("<table:table-cell>{inner}</table:table-cell>");
    let comment = "<office:annotation><text:p>checked</text:p></office:annotation>";
    let header = text("<text:p>Date</text:p>")
        + &text(&format!("{comment}<text:p>S&amp;P<text:s/>500</text:p>"))
        + &text("<text:p>B</text:p>");
    let row = r#"<table:table-cell office:date-value="%FT00:00:00"/><table:table-cell office:value="{a}" table:number-columns-repeated="2"><text:p>200</text:p></table:table-cell>"#;
    let filler =
        r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>"#;
    let sheet = ods_row(&header) + &daily(&ods_row(row)) + filler;
    assert_eq!(assert_reads(ods(&sheet), "", &["S&P 500", "B"]).0[1], "2024-01-25");
    assert_refused(ods(&sheet.replacen(">200<", ">#DIV/0!<", 1)), "", &["row 2", "#DIV/0!"]);

    let cells = r#"<table:table-cell office:value="1" table:number-columns-repeated="9000"/>"#;
    let bomb = format!(r#"<table:table-row table:number-rows-repeated="1000000">{cells}</table:table-row>"#);
    assert_refused(ods(&bomb), "", &["repeated cells"]);
}
