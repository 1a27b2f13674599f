//! A law with the rates at which its parameters move its constants, for analytic scores.

use std::sync::Arc;

use super::family::{Density, Family};
use super::two_piece::{LawColumns, TwoPiece};

pub(crate) struct LawSlopes {
    pub density: Arc<dyn Density>,
    form: TwoPiece,
    /// One for each parameter, as are those of `E|e|`.
    rates: Vec<TwoPiece>,
    pub of_mean_absolute: Vec<f64>,
}

impl LawSlopes {
    /// The constants are a few gamma functions, which no day enters. Their central differences are good to ten
    /// digits, and spare each family its own algebra.
    pub(super) fn new(family: &dyn Family, parameters: &[f64]) -> Option<Self> {
        const STEP: f64 = 2e-5;
        let density = family.at(parameters);
        let mut slopes =
            Self { form: density.two_piece()?, density, rates: Vec::new(), of_mean_absolute: Vec::new() };
        for (index, parameter) in family.parameters().iter().enumerate() {
            let step = STEP * (parameters[index] - parameter.range.0);
            let [above, below] = [step, -step].map(|by| {
                let mut moved = parameters.to_vec();
                moved[index] += by;
                family.at(&moved)
            });
            slopes.rates.push(above.two_piece()?.rates_from(&below.two_piece()?, 2.0 * step));
            slopes.of_mean_absolute.push((above.mean_absolute() - below.mean_absolute()) / (2.0 * step));
        }
        Some(slopes)
    }

    pub fn fill(&self, columns: LawColumns) {
        self.form.fill(&self.rates, columns);
    }
}
