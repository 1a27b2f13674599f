//! The news impact curves of each series' leading variances.

use super::{Point, posterior_means};
use crate::Result;
use crate::math::sample::variance;
use crate::model::margin::{Series, Variance};
use crate::run::ranking::Ranking;

const MOST_CURVES: usize = 4;

pub(crate) struct NewsImpact {
    pub series: String,
    /// Each variance under the best model that has it.
    pub curves: Vec<(Variance, Vec<Point>)>,
}

impl NewsImpact {
    /// For those of the first `most` series that have a margin.
    pub fn of(ranking: &Ranking, most: usize) -> Result<Vec<Self>> {
        let all = (0..ranking.returns.names().len().min(most)).map(|series| Self::of_series(ranking, series));
        Ok(all.collect::<Result<Vec<Self>>>()?.into_iter().filter(|own| !own.curves.is_empty()).collect())
    }

    fn of_series(ranking: &Ranking, series: usize) -> Result<Self> {
        let (returns, mut curves) = (&ranking.returns, Vec::<(Variance, Vec<Point>)>::new());
        let (data, sd) =
            (Series::of(returns, series, ranking.conditioning), variance(returns.series(series)).sqrt());
        let shocks: Vec<f64> = (-40..=40).map(|step| 0.1 * sd * f64::from(step)).collect();
        for model in &ranking.models {
            let Some(spec) = model.model.spec.as_copula_garch() else { continue };
            let Some((margin, span)) = spec.margin_spans().nth(series) else { continue };
            if curves.len() < MOST_CURVES && curves.iter().all(|(drawn, _)| *drawn != margin.variance) {
                let means =
                    posterior_means(model, &spec.prior(&returns.prefixes(), &model.overrides)?.names());
                let impacts = margin.news_impact(&means[span], &data, &shocks);
                curves.push((margin.variance, shocks.iter().zip(impacts).map(|(x, y)| [*x, y]).collect()));
            }
        }
        Ok(Self { series: returns.names()[series].clone(), curves })
    }
}
