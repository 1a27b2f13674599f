//! The checks of the best model, as a table and as a sentence.

use super::table::{Cell, Table};
use crate::math::order::Order;
use crate::model::spec::ModelSpec;
use crate::run::findings::Aspect;
use crate::run::ranking::Ranking;

/// Empty if the model has no checks.
pub(crate) fn table(ranking: &Ranking) -> Table {
    let id = ranking.models.first().map_or("", |best| &best.model.id);
    let mut table = Table::new(format!("Checks of {id}"), ["check", "p-value", "least for", "result"]);
    for (aspect, check) in &ranking.findings.checks {
        let result = match check.p_value {
            _ if check.fails => "fails",
            ..0.05 => "doubtful",
            _ => "passes",
        };
        table.push(vec![
            Cell::text(aspect.key().replace('_', " ")),
            Cell::probability(check.p_value),
            Cell::text(check.worst_series().join(", ")),
            Cell::text(result),
        ]);
    }
    table.with_note(
        "Each looks for what the model leaves over. The p-values allow for the fitted parameters and for the number of \
         series. A check fails below 0.01 divided by the number of checks.",
    )
}

/// `None` unless a check fails.
pub(super) fn on_failures(ranking: &Ranking) -> Option<String> {
    let mut failed = Vec::from_iter(ranking.findings.checks.iter().filter(|(_, check)| check.fails));
    failed.order_by(|a, b| a.1.p_value.total_cmp(&b.1.p_value));
    let (worst, best) = (*failed.first()?.0, &ranking.models.first()?.model);
    let faults =
        failed.iter().map(|(aspect, check)| fault(**aspect, &check.worst_series().join(" and "), &best.spec));
    let flags = flags_to_try(worst, &best.spec, ranking.returns.names().len());
    let remedy = match (flags, &ranking.space) {
        (_, Some(_)) => beyond_a_search(worst).into(),
        (Some(flags), None) => format!("`sklar search` on the same data, or `sklar compare` with `{flags}`"),
        (None, None) => "`sklar search` on the same data".into(),
    };
    Some(format!(
        "But {} fails {}: {}. Try {remedy}.",
        best.id,
        if failed.len() == 1 { "a check".into() } else { format!("{} checks", failed.len()) },
        Vec::from_iter(faults).join("; ")
    ))
}

fn fault(aspect: Aspect, series: &str, spec: &ModelSpec) -> String {
    match aspect {
        Aspect::Autocorrelation => format!("autocorrelation is left in {series}"),
        Aspect::Arch => format!("volatility clustering is left in {series}"),
        Aspect::MarginFit => format!("its law does not fit {series}"),
        Aspect::CopulaFit if spec.as_copula_garch().is_none() => {
            format!("its joint law does not fit {series}")
        }
        Aspect::CopulaFit => format!("its copula does not fit {series}"),
        Aspect::TailAsymmetry => format!("it misses how the two tails of {series} differ"),
        Aspect::ConstantDependence if spec.has_moving_dependence(2) => {
            format!("the dependence of {series} moves in ways that it misses")
        }
        Aspect::ConstantDependence => format!("the dependence of {series} is not constant"),
    }
}

/// What the default space lacks.
fn beyond_a_search(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Autocorrelation => "`sklar search` with `--mean ar1,ar2,ar5,arma1.1`",
        Aspect::Arch => "`sklar search` with `--variance garch2.1,garch2.2,gjr2.1,egarch,cgarch,figarch`",
        Aspect::MarginFit => "`sklar describe` for stale prices and jumps, and `sklar fit` with `--law evt`",
        _ => "`sklar compare` with `--covariance t-sbekk,t-dcc`, or a shorter period with `--from`",
    }
}

/// Which copulas to try depends on the sign of the dependence, so that is left to a search.
fn flags_to_try(aspect: Aspect, spec: &ModelSpec, size: usize) -> Option<&'static str> {
    spec.as_copula_garch()?;
    match aspect {
        Aspect::Autocorrelation => Some("--mean ar1,ar2,ar5,arma1.1"),
        Aspect::Arch => Some("--variance garch,gjr,egarch,cgarch,figarch"),
        Aspect::MarginFit => Some("--law std,sstd,sged,jsu"),
        Aspect::CopulaFit | Aspect::TailAsymmetry => None,
        Aspect::ConstantDependence if size > 2 => Some("--dynamics constant,dcc,adcc"),
        Aspect::ConstantDependence if spec.has_moving_dependence(size) => {
            Some("--dynamics dcc,adcc,gas,switching")
        }
        Aspect::ConstantDependence => Some("--dynamics constant,dcc"),
    }
}
