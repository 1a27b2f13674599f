//! A law with the rates at which its parameters move its constants, for analytic scores.

use std::sync::Arc;

use super::family::{Density, Family};
use super::two_piece::{LawColumns, TwoPiece};

pub(crate) struct LawSlopes {
    pub density: Arc<dyn Density>,
    form: TwoPiece,
    /// One for each parameter.
    rates: Vec<TwoPiece>,
    /// For each parameter the laws just above and below, and how far apart they are.
    neighbours: Vec<([Arc<dyn Density>; 2], f64)>,
}

impl LawSlopes {
    /// The constants are a few gamma functions, which no day enters. Their central differences are good to ten
    /// digits, and spare each family its own algebra.
    pub(super) fn new(family: &dyn Family, parameters: &[f64]) -> Option<Self> {
        const STEP: f64 = 2e-5;
        let density = family.at(parameters);
        let mut slopes =
            Self { form: density.two_piece()?, density, rates: Vec::new(), neighbours: Vec::new() };
        for (index, parameter) in family.parameters().iter().enumerate() {
            let room = parameters[index] - parameter.range.0;
            let step = STEP * if room.is_finite() { room } else { 1.0 };
            let [above, below] = [step, -step].map(|by| {
                let mut moved = parameters.to_vec();
                moved[index] += by;
                family.at(&moved)
            });
            slopes.rates.push(above.two_piece()?.rates_from(&below.two_piece()?, 2.0 * step));
            slopes.neighbours.push(([above, below], 2.0 * step));
        }
        Some(slopes)
    }

    /// The slopes of `weight E|e|`. Most variances give it no weight, and it may take a quadrature.
    pub fn of_mean_absolute(&self, weight: f64) -> Vec<f64> {
        let slope = |([above, below], gap): &([Arc<dyn Density>; 2], f64)| match weight {
            0.0 => 0.0,
            _ => (above.mean_absolute() - below.mean_absolute()) / gap * weight,
        };
        self.neighbours.iter().map(slope).collect()
    }

    pub fn fill(&self, columns: LawColumns) {
        self.form.fill(&self.rates, columns);
    }
}
