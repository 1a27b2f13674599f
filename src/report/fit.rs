//! What `fit` prints.

use super::local_fit::local_estimates;
use super::persistence::MEANING;
use super::ranking_tables::MOVING_MEASURES;
use super::table::{Cell, Section, Table};
use crate::fit::{Constraint, DerivedEstimate, Fit};

pub(crate) fn warnings(fit: &Fit) -> Vec<String> {
    let mut warnings = Vec::new();
    if !fit.converged {
        warnings.push("the search has not converged, so these may not be the estimates. Try a smaller model or more days".into());
    }
    let held = fit.parameters.iter().filter(|(_, found)| found.on_bound && found.se.is_nan());
    let bounded: Vec<&str> = held.map(|(name, _)| name.as_str()).collect();
    if !bounded.is_empty() {
        warnings.push(format!(
            "on a bound, or not identified: {}. These have no standard error, and the others' take them as fixed",
            bounded.join(", ")
        ));
    }
    for Constraint { equation, parameters } in fit.constraints.iter().filter(|own| own.parameters.len() > 1) {
        let has_errors = parameters.iter().any(|name| fit.parameters[name].se.is_finite());
        let errors = if has_errors { ". The standard errors are along it, and take it as known" } else { "" };
        warnings.push(format!("{} lie on the bound {equation}{errors}", parameters.join(" and ")));
    }
    if fit.parameters.values().all(|found| found.se.is_nan()) && bounded.len() < fit.parameters.len() {
        warnings.push(
            "the likelihood has no strict maximum here, so there are no standard errors. Try a smaller model"
                .into(),
        );
    }
    warnings.iter().chain(&fit.caveats).map(|warning| format!("{}: {warning}", fit.id)).collect()
}

/// `fits` are in order of their BIC.
pub(crate) fn sections(subject: &str, days: usize, fits: &[Fit]) -> Vec<Section> {
    let title = format!("Fits to {subject} on {days} days");
    let mut overview = Table::new(title, ["model", "ln L", "parameters", "AIC", "BIC", "converged"]);
    for fit in fits {
        let converged = Cell::text(if fit.converged { "yes" } else { "NO" });
        let [likelihood, aic, bic] =
            [fit.log_likelihood, fit.aic, fit.bic].map(|value| Cell::fixed(value, 3));
        overview.push(vec![
            Cell::text(&fit.id),
            likelihood,
            Cell::count(fit.parameters.len()),
            aic,
            bic,
            converged,
        ]);
    }
    let of_fit = |fit: &Fit| {
        [estimates(fit)]
            .into_iter()
            .chain(derived(fit))
            .chain(local_estimates(fit))
            .chain([residual_tests(fit)])
    };
    let tables = fits.iter().flat_map(of_fit).chain([overview]);
    let lowest = |of: fn(&Fit) -> f64| {
        fits.iter()
            .filter(|fit| of(fit).is_finite())
            .min_by(|a, b| of(a).total_cmp(&of(b)))
            .map(|fit| &fit.id)
    };
    let sentence = match (lowest(|fit| fit.aic), lowest(|fit| fit.bic)) {
        (Some(by_aic), Some(by_bic)) if by_aic != by_bic => {
            Some(format!("BIC prefers {by_bic}, and AIC prefers {by_aic}."))
        }
        (Some(best), _) if fits.len() > 1 => Some(format!("AIC and BIC both prefer {best}.")),
        _ => None,
    };
    tables.map(Section::Table).chain(sentence.map(Section::Sentence)).collect()
}

fn estimates(fit: &Fit) -> Table {
    let mut table =
        Table::new(format!("Estimates of {}", fit.id), ["parameter", "estimate", "SE", "robust SE"]);
    for (name, found) in &fit.parameters {
        let binding = fit.constraints.iter().filter(|constraint| constraint.parameters.contains(name));
        let equations: Vec<&str> = binding.map(|constraint| constraint.equation.as_str()).collect();
        let name = Cell::text(match (equations.is_empty(), found.on_bound) {
            (false, _) => format!("{name} (bound: {})", equations.join("; ")),
            (true, true) => format!("{name} (on a bound, or not identified)"),
            (true, false) => name.clone(),
        });
        table.push(
            [name]
                .into_iter()
                .chain([found.estimate, found.se, found.robust_se].map(Cell::significant))
                .collect(),
        );
    }
    table.note =
        fit.local.as_ref().map(|_| "The copula here is that of the share, ranked afresh: see below.".into());
    table
}

fn derived(fit: &Fit) -> Option<Table> {
    let mut table = Table::new(
        format!(
            "Implied by {}{}",
            fit.id,
            if fit.local.is_some() { ", with its share ranked afresh" } else { "" }
        ),
        ["quantity", "estimate", "SE", "robust SE"],
    );
    let mut push = |name: String, values: [f64; 3]| {
        table.push([Cell::text(name)].into_iter().chain(values.map(Cell::significant)).collect());
    };
    let values = |own: &DerivedEstimate| [own.estimate, own.se, own.robust_se];
    for (series, own) in &fit.persistence {
        push(format!("{series} persistence"), [own.estimate, own.se, own.robust_se]);
        push(format!("{series} half-life"), own.half_life.as_ref().map_or([f64::NAN; 3], values));
        push(
            format!("{series} long-run volatility"),
            own.long_run_volatility.as_ref().map_or([f64::NAN; 3], values),
        );
    }
    fit.dependence.iter().flatten().for_each(|(name, own)| push(name.clone(), values(own)));
    fit.copula_log_likelihood
        .iter()
        .for_each(|own| push("ln L of the copula".into(), [*own, f64::NAN, f64::NAN]));
    let endless = fit.persistence.iter().filter(|(_, own)| own.half_life.is_none());
    let endless: Vec<&str> = endless.map(|(series, _)| series.as_str()).collect();
    let of_variances = (!endless.is_empty()).then(|| {
        format!(
            "At these estimates there is no half-life or long-run volatility for {}. {MEANING}",
            endless.join(" and ")
        )
    });
    let notes =
        Vec::from_iter(of_variances.into_iter().chain(fit.has_moving_copula.then(|| MOVING_MEASURES.into())));
    table.note = (!notes.is_empty()).then(|| notes.join(" "));
    (!table.rows.is_empty()).then_some(table)
}

fn residual_tests(fit: &Fit) -> Table {
    let lags = Vec::from_iter(
        fit.residual_tests.values().take(1).flat_map(|own| &own.by_lag).map(|own| own.lags.to_string()),
    );
    let title = format!("Tests of its residuals: p-values, with {} lags", lags.join(", "));
    let header =
        ["series", "Ljung-Box", "Ljung-Box of squares", "ARCH", "uniformity", "Jarque-Bera", "Shapiro-Wilk"];
    let mut table = Table::new(title, header);
    for (name, tests) in &fit.residual_tests {
        for own in &tests.by_lag {
            let all = [
                own.ljung_box,
                own.ljung_box_squares,
                own.arch_lm,
                tests.uniformity,
                tests.jarque_bera,
                tests.shapiro_wilk,
            ];
            let name = if lags.len() > 1 { format!("{name}, {} lags", own.lags) } else { name.clone() };
            table.push(
                [Cell::text(name)]
                    .into_iter()
                    .chain(all.map(|test| Cell::probability(test.p_value)))
                    .collect(),
            );
        }
    }
    table.with_note("The last two test for a normal law, whichever the model has.")
}
