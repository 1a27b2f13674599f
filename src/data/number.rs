//! One cell as a number.

use super::source::Decimal;
use super::text::{ascii_digits, folded};

/// How vendors, R, pandas and spreadsheets in several languages say that there is no value. Other
/// spreadsheet errors, such as `#DIV/0!`, are broken formulas and so are refused.
const MISSING: &str = "na|n/a|n.a.|n.a|<na>|nan|-nan|nat|null|none|nil|missing|nd|n/d|n.d.|nc|n/c|k.a.|s/d|b.d.|b/d|\
    brak|bank holiday|holiday|closed|no data|\\n|н/д|#n/a|#na|#nv|#n/d|#n/d!|#n/b|#н/д|#yok|#saknas!";

const CURRENCY_SIGNS: &str = "US$ R$ A$ C$ HK$ NT$ NZ$ S$ $ € £ ¥ ￥ ₹ ₩ ₽ ₺ ₪ ₫ ₴ ₦ ฿ ﷼ zł Kč kr. kr Ft Rs. Rs Rp \
    руб. руб 元 円 원 ریال ريال تومان";

/// These count only with a space before or after the digits, since `1EUR` is a header.
const CURRENCY_CODES: &str = "USD EUR GBP GBX GBp JPY CHF CAD AUD NZD CNY HKD SGD INR KRW PLN CZK HUF RON SEK NOK DKK RUB TRY TL BRL MXN ZAR IRR";

pub(super) fn is_missing(cell: &str) -> bool {
    if cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return false;
    }
    if cell.chars().all(|letter| ".-–—−…:?*".contains(letter)) {
        return true;
    }
    let cell = folded(cell);
    cell.starts_with("#n/a ") || MISSING.split('|').any(|spelling| spelling == cell)
}

/// Whether the cell is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma)).is_some()
}

/// The finite number in a cell. A percent sign is dropped, so `1.5%` is 1.5.
pub(super) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let is_plain =
        |byte: u8| byte.is_ascii_digit() || byte == b'-' || (byte == b'.' && decimal == Decimal::Point);
    let value = if cell.bytes().all(is_plain) {
        cell.parse().ok()?
    } else {
        let cell = ascii_digits(cell);
        let (sign, magnitude) = split_sign(cell.trim());
        sign * parse_magnitude(magnitude, decimal)?
    };
    Some(value).filter(|value: &f64| value.is_finite())
}

/// The sign, and the digits without the currency or percent sign around them.
fn split_sign(cell: &str) -> (f64, &str) {
    let cell = without_unit(cell);
    if let Some(inner) = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        (-1.0, without_unit(inner))
    } else if let Some(rest) = cell.strip_prefix('-') {
        (-1.0, without_unit(rest))
    } else {
        (1.0, cell.strip_prefix('+').map_or(cell, without_unit))
    }
}

fn without_unit(cell: &str) -> &str {
    let is_digit = |letter: char| letter.is_ascii_digit();
    if cell.starts_with(is_digit) && cell.ends_with(is_digit) {
        return cell;
    }
    let without_sign = |sign| cell.strip_prefix(sign).or_else(|| cell.strip_suffix(sign));
    let without_code = |code| {
        let before = cell.strip_prefix(code).and_then(|rest: &str| rest.strip_prefix(' '));
        before.or_else(|| cell.strip_suffix(code)?.strip_suffix(' '))
    };
    let bare = without_sign("%")
        .or_else(|| CURRENCY_SIGNS.split(' ').find_map(without_sign))
        .or_else(|| CURRENCY_CODES.split(' ').find_map(without_code));
    bare.map_or(cell, str::trim)
}

fn parse_magnitude(text: &str, decimal: Decimal) -> Option<f64> {
    let (mark, other_mark) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let is_whole = match whole.chars().find(|letter| !letter.is_ascii_digit()) {
        None => true,
        Some(spacer) => {
            [other_mark, ' ', '\''].contains(&spacer) && exponent.is_empty() && is_grouped(whole, spacer)
        }
    };
    if !is_whole || !all_digits(fraction) || mantissa.ends_with(',') {
        return None;
    }
    let mut plain = String::with_capacity(text.len() + 1);
    plain.extend(whole.chars().filter(char::is_ascii_digit));
    plain.extend([".", fraction, exponent]);
    plain.parse().ok()
}

/// Whether `spacer` sets off thousands, or with commas also India's lakhs and crores.
fn is_grouped(whole: &str, spacer: char) -> bool {
    let Some((first, rest)) = whole.split_once(spacer) else { return false };
    let mut groups = rest.rsplit(spacer);
    let has_width = |group: &str, width| group.len() == width && all_digits(group);
    (1..=3).contains(&first.len())
        && all_digits(first)
        && !first.starts_with('0')
        && groups.next().is_some_and(|last| has_width(last, 3))
        && (groups.clone().all(|group| has_width(group, 3))
            || (spacer == ',' && first.len() < 3 && groups.all(|group| has_width(group, 2))))
}

pub(super) fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Decimal::{Comma, Point};
    use super::*;
    use crate::math::random::seeded;

    #[test]
    fn reads_the_usual_spellings() {
        let cases = [
            ("1,23,456.5", Point, 123_456.5),
            ("-$1,200.25", Point, -1200.25),
            ("$-3", Point, -3.0),
            ("(0.75%)", Point, -0.75),
            ("−1,5e-3", Comma, -0.0015),
            ("12,50 zł", Comma, 12.5),
            ("CHF 1’234.5", Point, 1234.5),
            ("۱۲٬۳۴۵٫۶", Point, 12_345.6),
            ("４．０７", Point, 4.07),
            (".5", Point, 0.5),
        ];
        for (cell, decimal, expected) in cases {
            assert_eq!(parse(cell, decimal), Some(expected), "{cell}");
        }
    }

    #[test]
    fn refuses_what_only_resembles_a_number() {
        let cells =
            "inf|NaN|1e999|1.2.3|12,34,5|0,123.4|1 2|--1|-+1|about 4|4.1M|1EUR|WIG 20|2020-01-02|e5|$|1e|4,";
        for cell in cells.split('|') {
            assert!(!is_number(cell), "{cell}");
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_written_number_is_read_back(
            whole in 0..10_000_000_000_u64,
            fraction in "[0-9]{1,6}",
            (decimal, mark, spacer) in prop::sample::select(vec![
                (Point, '.', ""), (Point, '.', ","), (Point, '.', "'"), (Point, '٫', "٬"),
                (Comma, ',', ""), (Comma, ',', "."), (Comma, ',', " "), (Comma, ',', "\u{a0}"),
            ]),
            sign in "-?",
            (before, after) in prop::sample::select(vec![("", ""), ("$", ""), ("", " €"), ("", " PLN"), ("", "%")]),
            zero in prop::sample::select(vec!['0', '۰', '٠', '０']),
        ) {
            let digits = whole.to_string();
            let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
            let cell: String = format!("{sign}{before}{}{mark}{fraction}{after}", groups.join(spacer))
                .chars()
                .map(|letter| letter.to_digit(10).and_then(|digit| char::from_u32(zero as u32 + digit)).unwrap_or(letter))
                .collect();
            prop_assert_eq!(parse(&cell, decimal), format!("{sign}{whole}.{fraction}").parse().ok());
        }

        #[test]
        fn the_two_marks_disagree_only_by_a_thousand(cell in "[0-9.,' eE$%()+−é-]{0,9}|[0-9]{1,4}[.,][0-9]{2,4}|\\PC{0,9}") {
            if let (Some(point), Some(comma)) = (parse(&cell, Point), parse(&cell, Comma)) {
                let ratio = (point / comma).max(comma / point);
                prop_assert!(point == comma || (ratio - 1000.0).abs() < 1e-9, "{point} or {comma}");
            }
        }
    }
}
