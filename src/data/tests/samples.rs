//! Invented files in vendors' layouts, with figures that were computed apart from the reader.

use super::{fixture, read};
use crate::data::{Source, load_with_values};
use crate::stats::Moments;

#[test]
fn the_samples_give_their_expected_figures() {
    for row in csv::Reader::from_path(fixture("expected.csv")).unwrap().records() {
        let row = row.unwrap();
        let columns = row[1].split_once("--columns ").map(|(_, list)| list.trim_matches('"').split(','));
        let source = Source {
            files: vec![fixture(&row[0])],
            returns: row[1].contains("--returns"),
            columns: columns.into_iter().flatten().map(String::from).collect(),
            ..Source::default()
        };
        let (loaded, joined) = load_with_values(&source).unwrap_or_else(|error| panic!("{error}"));
        let index = joined.names.iter().position(|name| *name == row[2]);
        let index = index.unwrap_or_else(|| panic!("{}: {:?}", &row[0], joined.names));
        let (dates, values) = (joined.dates.unwrap(), &joined.values[index]);
        let found = [
            (3, values.len().to_string()),
            (4, dates[0].to_string()),
            (5, dates[dates.len() - 1].to_string()),
            (6, values[0].to_string()),
            (7, values[values.len() - 1].to_string()),
            (9, joined.names.len().to_string()),
        ];
        for (field, value) in found.into_iter().filter(|(field, _)| !row[*field].is_empty()) {
            assert_eq!(value, row[field], "{}", &row[0]);
        }
        let sd = Moments::of(loaded.returns.series(index)).sd;
        assert!((sd - row[8].parse::<f64>().unwrap()).abs() < 1e-6, "{}: sd {sd}", &row[0]);
    }
}

#[test]
fn workbooks_of_other_programs_hold_the_same_two_series() {
    for name in [
        "fields_over_tickers.ods",
        "tickers_over_fields.xlsx",
        "merged_dates.ods",
        "merged_tickers.xlsx",
        "serials_1904.xlsx",
        "serials_1904.xls",
    ] {
        let joined = read(std::fs::read(fixture(name)).unwrap(), "").1;
        assert_eq!(joined.names, ["A", "B"], "{name}");
        assert_eq!(joined.values, [[10.5, 10.7, 10.2, 10.4, 10.9], [7.1, 7.3, 7.2, 7.6, 7.4]], "{name}");
        assert_eq!(joined.dates.unwrap()[0].to_string(), "2024-01-15", "{name}");
    }
}
