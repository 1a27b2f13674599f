//! What a model said of each day on its eve, beside what happened.

use super::buffers::Buffers;
use super::copula::Uniforms;
use super::margin::{Filtered, Margin, Series};

/// At one set of parameters, for the days that the model explains.
#[derive(Debug, Clone)]
pub(crate) struct DailyResiduals {
    /// Of all the series together.
    pub log_densities: Vec<f64>,
    pub series: Vec<SeriesResiduals>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SeriesResiduals {
    /// The return less its mean.
    pub residuals: Vec<f64>,
    /// Its standard deviation.
    pub volatilities: Vec<f64>,
    /// The probability of that return or less.
    pub transforms: Vec<f64>,
}

impl SeriesResiduals {
    pub fn of(margin: &Filtered, transforms: Vec<f64>) -> Self {
        Self {
            residuals: margin.residuals.clone(),
            volatilities: margin.volatilities().collect(),
            transforms,
        }
    }

    /// On the vector path. `None` where the kernels cannot vouch for them.
    pub fn fast(margin: Margin, parameters: &[f64], series: &Series) -> Option<Self> {
        let (law, mut buffers) = (margin.law.at(margin.split(parameters).2), Buffers::new(series.days()));
        margin.fill(parameters, law.as_ref(), series, &mut buffers)?;
        let mut uniforms = Uniforms::new(1, series.days());
        law.fast_log_likelihood(&mut buffers, Some((&mut uniforms, 0))).filter(|total| total.is_finite())?;
        uniforms.seal();
        let ([residuals, mut volatilities], factor) = (buffers.into_sample(), law.variance());
        volatilities.iter_mut().for_each(|h| *h = (factor * *h).sqrt());
        let mut transforms = uniforms.signed_tails().swap_remove(0);
        transforms.iter_mut().for_each(|tail| *tail += f64::from(*tail < 0.0));
        Some(Self { residuals, volatilities, transforms })
    }

    /// They have unit variance under every law.
    pub fn innovations(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.volatilities).map(|(residual, sd)| residual / sd).collect()
    }
}

impl DailyResiduals {
    /// Of margins with their transforms, joined by a copula with these daily log densities, or by none.
    pub fn of_margins<'a>(
        margins: impl Iterator<Item = (&'a Filtered, Vec<f64>)>,
        of_copula: Option<Vec<f64>>,
    ) -> Self {
        let (mut log_densities, mut series) = (of_copula.unwrap_or_default(), Vec::new());
        for (margin, transforms) in margins {
            log_densities.resize(transforms.len(), 0.0);
            log_densities.iter_mut().zip(margin.daily()).for_each(|(sum, own)| *sum += own);
            series.push(SeriesResiduals::of(margin, transforms));
        }
        Self { log_densities, series }
    }
}
