//! `--changes` and `--scale`.

use super::{assert_refused, column, read};
use crate::data::{Quantity, Units, scale_warning};

#[test]
fn changes_are_differences_of_any_levels() {
    let levels = column([0.5, 0.0, -0.25, 1.0]);
    let returns = read(&levels, "changes = true\nscale = 100").0.returns;
    assert_eq!(returns.series(0), [-50.0, -25.0, 125.0]);
    assert_eq!(returns.units(), Units { quantity: Quantity::Changes, scale: 100.0 });
    assert_eq!(returns.window(0..2).select(&[0]).units().label(), "changes x 100");
    assert_refused(&levels, "", &["line 3", "--changes"]);
}

#[test]
fn a_scale_makes_percent_of_fractions() {
    let fractions = column([0.015625, -0.03125, 0.0078125]);
    assert!(scale_warning(&read(&fractions, "returns = true").0.returns).unwrap().contains("--scale 100"));
    let returns = read(&fractions, "returns = true\nscale = 100").0.returns;
    assert_eq!(returns.series(0), [1.5625, -3.125, 0.78125]);
    assert_eq!((returns.units().label().as_str(), scale_warning(&returns)), ("percent log returns", None));

    let returns = read(column([1.0, 2.0, 1.0, 4.0]), "scale = 0.01").0.returns;
    assert!((returns.series(0)[0] - std::f64::consts::LN_2).abs() < 1e-15);
    assert_eq!(returns.units().label(), "percent log returns x 0.01");
}

#[test]
fn senseless_units_are_refused() {
    let levels = column([1.0, 2.0, 1.5, 4.0]);
    assert_refused(&levels, "changes = true\nreturns = true", &["--changes", "--returns"]);
    for scale in ["0", "-1", "nan", "inf", "1e300", "1e-300"] {
        assert_refused(&levels, &format!("scale = {scale}"), &["--scale"]);
    }
}

#[test]
fn units_stay_out_of_the_saved_form() {
    let changes = read(column([1.0, 2.0, 1.5, 4.0]), "changes = true").0.returns;
    let plain = crate::Returns::new([("a", vec![1.0, -0.5, 2.5])]).unwrap();
    assert_eq!(changes.fingerprint(), plain.fingerprint());
    assert_eq!(serde_json::to_string(&changes).unwrap(), serde_json::to_string(&plain).unwrap());
}

#[test]
fn a_yield_near_zero_is_pointed_to_changes_and_a_falling_price_is_not() {
    let wobble = |day: i32| f64::from(day * day % 7 - 3) / 100.0;
    let yields = column((0..200).map(|day| 2.1 - f64::from(day) / 100.0 + wobble(day)));
    assert!(read(&yields, "").0.warnings.concat().contains("--changes"));
    assert!(read(&yields, "changes = true").0.warnings.is_empty());
    let prices = column((0..200).map(|day| (1.0 - f64::from(day) / 60.0 + wobble(day)).exp()));
    assert!(read(prices, "").0.warnings.is_empty());
}
