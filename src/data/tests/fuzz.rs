//! A seeded mutation fuzzer of the text reader. An input that draws a new message is kept and mutated
//! further, which steers it much as coverage would.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::{daily, fixture, monthly};
use crate::ErrorKind;
use crate::data::{Request, Source, load, read_columns};

const PIECES: &str = ",|;|\t| |\n|\n\n|\r|\"|'|.|-|:|/|%|#|# |0|1|12|99|-99.99|-999|1e308|1e-320|4294967295|NA|2024|1950.1|\
    Jun-98|Q1|2024-01-15|13/01/24|600519|Date|Year,Month|day|Close|Open|Ticker|Name|Volume|Return|missing|sep=;|é|年|۵|\u{feff}|\u{a0}";
const SETTINGS: [&str; 10] = [
    "",
    "",
    "",
    "returns = true",
    "changes = true\nscale = 100",
    "date_column = 'none'",
    "date_column = '2'\ndate_order = 'dmy'",
    "ticker_column = '1'\ndecimal = 'comma'",
    "columns = ['A', 'B']\nmissing = ['0']",
    "price_column = '2'\nfrom = '2020-01-01'",
];

/// xorshift64
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound.max(1) as u64) as usize
    }
}

fn mutate(bytes: &mut Vec<u8>, other: &[u8], dice: &mut Dice) {
    let pieces: Vec<&str> = PIECES.split('|').collect();
    let piece = pieces[dice.below(pieces.len())].as_bytes();
    // Headers decide the most, so the start is hit more often.
    let reach = if dice.below(3) == 0 { bytes.len().min(60) } else { bytes.len() };
    let start = dice.below(reach);
    let end = bytes.len().min(start + dice.below(4) * dice.below(5));
    match dice.below(8) {
        0 => bytes.truncate(start),
        1 => drop(bytes.splice(start..start, other[dice.below(other.len())..].iter().copied().take(200))),
        2 => drop(bytes.splice(start..end, [dice.below(256) as u8])),
        3 => drop(bytes.drain(start..end)),
        4 if start < bytes.len() => {
            let old = bytes[start];
            *bytes = bytes.split(|&byte| byte == old).collect::<Vec<_>>().join(piece);
        }
        _ => drop(bytes.splice(start..end, piece.iter().copied())),
    }
    bytes.truncate(1500);
}

/// What the reader says of a file, once what it gives has been checked.
fn outcome(source: &Source) -> Vec<String> {
    let refusal = |error: crate::Error| {
        assert_eq!(error.kind(), ErrorKind::Input);
        vec![error.to_string()]
    };
    let mut said = load::load(source).map_or_else(refusal, |loaded| {
        assert!(loaded.returns.days() >= 3);
        assert!(loaded.returns.dates().unwrap_or_default().is_sorted_by(|a, b| a < b));
        [loaded.notes, loaded.warnings].concat()
    });
    let request = Request { numbers: &["A", "B"], optional: &["B"], texts: &[] };
    said.extend(read_columns(&source.files[0], source, &request).map_or_else(refusal, |table| {
        assert!(table.numbers.iter().all(|column| column.len() == table.rows()));
        table.warnings
    }));
    said
}

#[test]
#[ignore = "runs for SKLAR_FUZZ_SECONDS, 3 by default"]
fn mutated_text_is_read_or_refused() {
    let setting = |name: &str, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(setting("SKLAR_FUZZ_SECONDS", 3));
    let mut dice = Dice(setting("SKLAR_FUZZ_SEED", 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1);

    let mut paths: Vec<_> =
        std::fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "csv" || ending == "txt"));
    paths.sort();
    let mut corpus: Vec<Vec<u8>> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    corpus.extend(
        [
            format!("Date;A;B\n{}", daily("%d.%m.%y;{a};{b}")),
            format!("Price,Open,,Close,\nTicker,A,B,A,B\n{}", daily("%F,{o},{b},{a},{b}")),
            format!("Date,Ticker,Close\n{}", daily("%F,A,{a}\n,B,{b}")),
            format!("Year,Month,A\n{}", monthly(1999, "%Y,%b,{a}")),
            format!("A B\n{}", daily("{a} {r}")),
        ]
        .map(String::into_bytes),
    );

    let file = tempfile::NamedTempFile::new().unwrap();
    let (mut messages, mut runs) = (HashSet::new(), 0);
    while Instant::now() < end {
        let mut bytes = corpus[dice.below(corpus.len())].clone();
        for _ in 0..=dice.below(4) {
            mutate(&mut bytes, &corpus[dice.below(corpus.len())], &mut dice);
        }
        std::fs::write(&file, &bytes).unwrap();
        let settings = SETTINGS[dice.below(SETTINGS.len())];
        let source = Source { files: vec![file.path().into()], ..toml::from_str(settings).unwrap() };
        let said = std::panic::catch_unwind(|| outcome(&source));
        let said = said.unwrap_or_else(|_| panic!("under {settings:?}: b\"{}\"", bytes.escape_ascii()));
        let skeleton = |message: &String| -> String {
            let prose =
                message.split("The choices").next().unwrap().split('`').step_by(2).flat_map(str::chars);
            prose.filter(char::is_ascii_alphabetic).collect()
        };
        if said.iter().filter(|message| messages.insert(skeleton(message))).count() > 0 {
            corpus.push(bytes);
        }
        runs += 1;
    }
    println!("{runs} inputs drew {} kinds of message", messages.len());
}
