//! Numbers that stand for no value, such as -99.99.

use std::borrow::Cow;

use crate::math::order::Order;
use crate::math::sample::extremes;
use crate::stats::median;

pub(super) struct Code {
    pub value: f64,
    pub count: usize,
    /// Whether it is one of the usual codes, and not only an outlier.
    pub is_customary: bool,
}

/// -99, -99.99, 9999 and their like, and the -88 to -44 of CRSP.
pub(super) fn is_customary(value: f64) -> bool {
    let is_nines = || value.abs().to_string().bytes().all(|byte| byte == b'9' || byte == b'.');
    [-88.0, -77.0, -66.0, -55.0, -44.0].contains(&value)
        || (value.abs() >= 99.0 && value.abs() % 100.0 >= 99.0 && is_nines())
}

/// The values that the rest of the series does not account for.
pub(super) fn find(values: &[f64], are_levels: bool) -> Vec<Code> {
    const TYPICAL_DEVIATIONS: f64 = 20.0;
    let (mut customary, mut others) = (Vec::new(), Cow::from(values));
    let (mut least, mut most) = extremes(values);
    // No customary code lies between these.
    if least <= -44.0 || most >= 99.0 {
        (customary, *others.to_mut()) = values.iter().partition(|&&value| is_customary(value));
        (least, most) = extremes(&others);
    }
    customary.order_by(f64::total_cmp);
    let mut codes = Vec::new();
    for equal in customary.chunk_by(|a, b| a == b) {
        let value = equal[0];
        // A bond is often quoted at 99.99, and a spread may pass through -99.
        let neighbours = others.iter().filter(|&&other| (other / value - 1.0).abs() < 0.1).count();
        let margin = if are_levels && value > 0.0 { most - least } else { 0.0 };
        let is_beyond = !(least - margin..=most + margin).contains(&value);
        if (is_beyond && neighbours == 0) || (!are_levels && equal.len() > 2 * neighbours + 2) {
            codes.push(Code { value, count: equal.len(), is_customary: true });
        }
    }
    for value in [least, most].into_iter().filter(|_| least < most) {
        let count = others.iter().filter(|&&other| other == value).count();
        if count < 2 || others.len() - count < 4 {
            continue;
        }
        let rest: Vec<f64> = others.iter().copied().filter(|&other| other != value).collect();
        let centre = median(&rest);
        let deviations = rest.iter().map(|other| (other - centre).abs()).filter(|&deviation| deviation > 0.0);
        let deviations = Vec::from_iter(deviations);
        let bound = (TYPICAL_DEVIATIONS * median(&deviations)).max(1.5 * extremes(&deviations).1);
        if bound > 0.0 && (value - centre).abs() > bound {
            codes.push(Code { value, count, is_customary: false });
        }
    }
    codes
}

/// Whether a sentence or a cell holds this number, as "Missing data are -99.99 or -999." does.
pub(super) fn is_mentioned(value: f64, text: &str) -> bool {
    let words = text.split(|letter: char| letter.is_whitespace() || "=:;()[]\"'".contains(letter));
    words
        .map(|word| word.trim_end_matches(['.', ',']).replace(',', "."))
        .any(|word| word.parse() == Ok(value))
}
