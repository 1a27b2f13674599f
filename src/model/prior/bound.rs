//! The constraints that the ends of coordinates stand for, as equations.

use super::scalar::Scalar;

/// A constraint that holds with equality.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Bound {
    /// In short names, such as `alpha1 + beta1 = 1`.
    pub equation: String,
    /// The places of the parameters that it ties.
    pub members: Vec<usize>,
}

impl Bound {
    /// The variable in this place is at an end of its own range.
    pub fn of_scalar(scalar: &Scalar, place: usize, is_upper: bool) -> Self {
        let end = if is_upper { scalar.range.1 } else { scalar.range.0 };
        let end = end.to_string().replace("inf", "infinity");
        Self { equation: format!("{} = {end}", short_name(scalar)), members: vec![place] }
    }

    /// `Σ weight × variable = total`, with a weight for each of the scalars.
    pub(super) fn linear(scalars: &[Scalar], weights: &[f64], total: f64) -> Self {
        let (divisor, total) = if total == 0.0 { (1.0, 0.0) } else { (total, 1.0) };
        let members: Vec<usize> = (0..scalars.len()).filter(|&place| weights[place] != 0.0).collect();
        let term = |&place: &usize| {
            let (weight, name) = (weights[place] / divisor, short_name(&scalars[place]));
            let sign = if weight < 0.0 { '-' } else { '+' };
            match weight.abs() {
                1.0 => format!("{sign} {name}"),
                0.5 => format!("{sign} {name}/2"),
                size => format!("{sign} {size} {name}"),
            }
        };
        let sum = members.iter().map(term).collect::<Vec<String>>().join(" ");
        Self { equation: format!("{} = {total}", sum.trim_start_matches("+ ")), members }
    }

    /// For a factor whose parameters begin at `first`.
    pub(super) fn shifted(mut self, first: usize) -> Self {
        self.members.iter_mut().for_each(|place| *place += first);
        self
    }
}

/// The most general key of its prior, which is its name without the series.
fn short_name(scalar: &Scalar) -> &str {
    scalar.keys.last().unwrap_or(&scalar.name)
}
