//! What to advise when a price is not positive.

use super::missing_codes::is_customary;
use crate::stats::{median, pearson};

/// `value` is the first of the `values` that is not positive. `priced` lists other chosen columns
/// that do look like prices.
pub(super) fn remedy(value: f64, values: &[f64], priced: &str) -> String {
    let negative = values.iter().filter(|&&value| value < 0.0).count();
    // A level stays near the one before it, even where it is often negative.
    let is_persistent = pearson(&values[1..], &values[..values.len() - 1]) > 0.6;
    if is_customary(value) && values.iter().all(|&other| other >= 0.0 || is_customary(other)) {
        format!("If it marks a missing value, pass --missing={value}")
    } else if are_flags(values) {
        "The sign looks like a flag, as CRSP marks the midpoint of bid and ask. Remove the signs".into()
    } else if negative > 1 && 5 * negative > values.len() && !is_persistent {
        match priced {
            "" => "The values look like returns: if they are, pass --returns. For a rate or a spread, pass --changes".into(),
            _ => format!(
                "The values look like returns, and those of {priced} like prices. Choose the prices with --columns, \
                 or the returns with --columns and --returns"
            ),
        }
    } else if negative == 0 {
        "If it marks a missing value, pass --missing 0. For a rate or a spread, pass --changes".into()
    } else {
        format!(
            "For a rate, a spread or a price that can be negative, pass --changes to model differences. \
             If {value} is only a code for no value, name it with --missing"
        )
    }
}

/// Whether the sizes go on smoothly, far from zero, wherever the sign turns.
fn are_flags(values: &[f64]) -> bool {
    let step = |pair: &[f64]| (pair[1].abs() - pair[0].abs()).abs();
    let turns: Vec<&[f64]> = values.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).collect();
    !turns.is_empty() && turns.iter().all(|pair| step(pair) < 0.2 * pair[0].abs()) && {
        let usual = median(&Vec::from_iter(values.windows(2).map(step)));
        turns.iter().all(|pair| pair[0].abs() > 8.0 * usual)
    }
}
