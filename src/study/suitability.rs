//! Whether the returns can carry the models at all, and what makes them a poor match.

use crate::math::sample::{quantile, sorted, variance};
use crate::model::copula::Copula;
use crate::model::prior::{Correlation, Scales};
use crate::model::spec::ModelSpec;
use crate::stats::{kendall_tau, pearson};
use crate::{Error, Result, Returns};

const FEWEST_OBSERVATIONS: usize = 30;

/// The share of the most common value.
fn share_of_equal(series: &[f64]) -> f64 {
    sorted(series).chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(0) as f64 / series.len() as f64
}

/// Refuses returns on which no model has a proper posterior or a maximum.
pub(crate) fn check(returns: &Returns, conditioning: usize) -> Result<()> {
    let (names, observations) = (returns.names(), returns.days().saturating_sub(conditioning));
    if observations < FEWEST_OBSERVATIONS {
        return Err(Error::input(format!(
            "too few rows: {observations} returns are left to explain, and a model needs {FEWEST_OBSERVATIONS}. Give a longer period"
        )));
    }
    let series = |index: usize| &returns.series(index)[conditioning..];
    for (index, name) in names.iter().enumerate() {
        if series(index).iter().all(|value| *value == series(index)[0]) {
            return Err(Error::input(format!(
                "`{name}` is constant over the days to explain. Leave it out with --columns"
            )));
        }
        // As the variance goes to zero, each equal return gains half a log of it and each other loses
        // nu/2, which can be as little as one.
        // So many cannot all stand apart, and looking for neighbours spares most series a sort.
        let repeats = series(index).windows(2).filter(|pair| pair[0] == pair[1]).count();
        if 4 * repeats > observations && share_of_equal(series(index)) > 2.0 / 3.0 {
            return Err(Error::input(format!(
                "{:.0}% of the returns of `{name}` are equal, as with a peg. With t errors that gives an unbounded \
                 likelihood and an infinite evidence. Leave it out with --columns, or use a period in which it moves",
                100.0 * share_of_equal(series(index))
            )));
        }
        if series(index).iter().any(|value| value.abs() > 1e30) {
            return Err(Error::input(format!(
                "`{name}` has a return beyond 1e30. Check its cells and its units"
            )));
        }
    }
    match Correlation::pairs(names.len()).find(|&(a, b)| pearson(series(a), series(b)).abs() > 1.0 - 1e-9) {
        Some((a, b)) => Err(Error::input(format!(
            "`{}` and `{}` are the same series, up to sign and scale, so their joint density does not exist. Leave one out with --columns",
            names[a], names[b]
        ))),
        None => Ok(()),
    }
}

/// For priors that do not follow the data's scale.
fn scale_warnings(returns: &Returns) -> Vec<String> {
    let mut warnings: Vec<String> = crate::data::scale_warning(returns).into_iter().collect();
    for (name, series) in returns.names().iter().zip(returns.columns()) {
        // From about here, the priors' pull on the level of the variance can decide a ranking.
        let sd = variance(series).sqrt();
        if sd > 6.0 {
            warnings.push(format!(
                "the {}s of `{name}` have a standard deviation of {sd:.0}, and the priors assume daily percent returns. \
                 Bring it near 1 with --scale, or set the priors of mu and omega",
                returns.units().noun()
            ));
        }
    }
    warnings
}

/// What makes the evidence answer another question than the user's.
pub(crate) fn warnings<'a>(
    returns: &Returns,
    models: impl IntoIterator<Item = &'a ModelSpec>,
    scales: &Scales,
) -> Vec<String> {
    let models: Vec<&ModelSpec> = models.into_iter().collect();
    let are_scaled = !scales.is_empty() && models.iter().all(|model| model.as_copula_garch().is_some());
    let mut warnings = if are_scaled { Vec::new() } else { scale_warnings(returns) };
    for (name, series) in returns.names().iter().zip(returns.columns()) {
        let share = share_of_equal(series);
        if share > 0.15 {
            warnings.push(format!(
                "{:.0}% of the returns of `{name}` are equal, as with a peg or stale prices. The models are continuous, so \
                 their evidence rewards a spike at that value. Use weekly prices, or a period with trading",
                100.0 * share
            ));
        }
    }
    if models.iter().any(|model| model.is_approximate()) {
        warnings.push(
            "an approximate model uses the data twice: its least-squares plug-ins come from the returns that it explains. \
             Its evidence is no true marginal likelihood, and pays nothing for those parameters. Compare it only with \
             other approximate models"
                .into(),
        );
    }
    let copulas: Vec<Copula> = models.into_iter().filter_map(ModelSpec::copula).collect();
    if let [first, second] = returns.columns()
        && copulas.iter().any(Copula::is_always_positive)
        && !copulas.iter().any(Copula::is_always_negative)
        && kendall_tau(first, second) < -2.0 / (first.len() as f64).sqrt()
    {
        warnings.push(format!(
            "`{}` and `{}` move against each other, which clayton, gumbel, bb1, bb7 and sjc cannot describe. Add their \
             rotations, as in --copula t,clayton90,clayton270,gumbel90,gumbel270",
            returns.names()[0],
            returns.names()[1]
        ));
    }
    warnings
}

/// Features of the returns that are known to put a posterior far from Gaussian, to name beside a
/// chain that has not mixed.
pub(crate) fn difficulties(returns: &Returns) -> Vec<String> {
    let mut found: Vec<String> = (returns.days() < 500)
        .then(|| format!("there are only {} days", returns.days()))
        .into_iter()
        .collect();
    for (name, series) in returns.names().iter().zip(returns.columns()) {
        let sizes: Vec<f64> = series.iter().map(|value| value.abs()).collect();
        // For a normal law, this quantile of the sizes is the standard deviation.
        let sd = quantile(&sorted(&sizes), 0.683);
        let largest = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        if let Some(day) = largest.filter(|&day| sd > 0.0 && sizes[day] > 15.0 * sd) {
            found.push(format!(
                "`{name}` has an outlier of {:.0} standard deviations on day {}",
                sizes[day] / sd,
                returns.day_label(day)
            ));
        }
    }
    found
}
