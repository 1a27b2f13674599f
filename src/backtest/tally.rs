//! From each day's attempts to each method's record, with all that went wrong on the way.

use indexmap::{IndexMap, IndexSet};

use super::attempt::Attempt;
use super::plan::Plan;
use crate::Returns;
use crate::risk::score::{Point, Scored, Track, score};
use crate::risk::score_file::Forecasts;
use crate::risk::{Portfolio, Risk};

/// Forecasts with their tests.
pub(crate) struct Backtest {
    /// The names of the series, if it is one of several pairs.
    pub pair: Option<String>,
    /// The days that each forecast covers.
    pub horizon: usize,
    /// The labels of the days that are forecast, oldest first. A point's `day` indexes them.
    pub days: Vec<String>,
    /// One for each level and method, by ascending level. `track.points` holds the forecasts, with a
    /// `var` of NaN on a day that failed or is not done yet.
    pub methods: Vec<Scored>,
    /// By method, the forecasts from an estimate on a bound, where that is known for every day.
    pub on_bound: IndexMap<String, usize>,
    pub warnings: Vec<String>,
    /// What reproduces it: version, command, data fingerprint, design and seed. A scored file has none.
    pub plan: Option<Plan>,
    /// Whether every day is done.
    pub is_complete: bool,
}

impl Backtest {
    /// Tests the forecasts in a file.
    pub fn of_file(Forecasts { pair, horizon, days, tracks, mut warnings }: Forecasts) -> Self {
        Self {
            pair,
            horizon,
            days,
            methods: score(tracks, horizon, &mut warnings),
            on_bound: IndexMap::new(),
            warnings,
            plan: None,
            is_complete: true,
        }
    }

    /// What goes before a title or a warning.
    pub fn about(&self) -> String {
        self.pair.as_ref().map_or_else(String::new, |pair| format!("{pair}: "))
    }

    /// The methods at each level.
    pub fn levels(&self) -> impl Iterator<Item = &[Scored]> {
        self.methods.chunk_by(|a, b| a.track.level == b.track.level)
    }

    pub fn have_no_forecasts(all: &[Self]) -> bool {
        all.iter().flat_map(|own| &own.methods).all(|method| method.forecasts == 0)
    }

    /// One that every pair has is given once.
    pub fn warnings_of(all: &[Self]) -> Vec<String> {
        let is_common = |warning: &String| all.iter().all(|own| own.warnings.contains(warning));
        let labelled = |own: &Self, warning| {
            format!("{}{warning}", if is_common(warning) { String::new() } else { own.about() })
        };
        let each = all.iter().flat_map(|own| own.warnings.iter().map(move |warning| labelled(own, warning)));
        Vec::from_iter(IndexSet::<String>::from_iter(each))
    }
}

/// `days` has an entry for each day to forecast, which is `None` if that day is not done.
pub(super) fn tally(
    plan: &Plan,
    returns: &Returns,
    days: &[Option<Vec<Attempt>>],
    mut warnings: Vec<String>,
) -> Backtest {
    let labels: Vec<String> = plan.days().map(|day| returns.day_label(day)).collect();
    let realised = &plan.portfolio.returns(returns, plan.horizon)[plan.days()];
    let done = days.iter().flatten().count();
    if done < days.len() {
        warnings.push(format!(
            "the backtest is unfinished: the tests cover {done} of its {} days. Finish it with `sklar resume`, or run the missing shards",
            days.len()
        ));
    }
    // Models that share a margin fail together, and one warning serves them all.
    let (mut tracks, mut troubles) = (Vec::new(), IndexMap::<String, Vec<String>>::new());
    let mut on_bound = IndexMap::new();
    let no_mean = match (plan.portfolio.revalued, plan.horizon) {
        (Some(_), _) => Portfolio::UNBOUNDED_SHORT,
        (None, 1) => {
            "a fitted tail is so heavy that it has no mean. VaR stands. Raise --window or --tail-share"
        }
        (None, _) => {
            "over so many days a fitted tail, an egarch variance or a bilinear term leaves the loss no mean. VaR stands"
        }
    };
    for (method, id) in plan.method_ids().into_iter().enumerate() {
        let attempts: Vec<Option<&Attempt>> = days.iter().map(|day| day.as_ref()?.get(method)).collect();
        let bounds: Option<usize> = attempts.iter().flatten().map(|day| day.on_bound.map(usize::from)).sum();
        on_bound.extend(bounds.map(|count| (id.clone(), count)));
        let mut count = |what: &str, applies: &dyn Fn(&Attempt) -> bool, remedy: Option<&str>| {
            let found = || {
                labels
                    .iter()
                    .zip(&attempts)
                    .filter_map(|(label, day)| Some((label, day.filter(|day| applies(day))?)))
            };
            let count = found().count();
            if let Some((label, first)) = found().next() {
                let cause = remedy.or(first.trouble.as_deref()).unwrap_or_default();
                troubles
                    .entry(format!("{what} on {count} of {done} days, first on {label}: {cause}"))
                    .or_default()
                    .push(id.clone());
            }
            count
        };
        let failed = count("no forecast", &|day| day.risks.is_empty(), None);
        let doubtful =
            count("a doubtful forecast", &|day| !day.risks.is_empty() && day.trouble.is_some(), None);
        count("no ES", &|day| day.risks.iter().any(|risk| risk.es.is_nan()), Some(no_mean));
        count(
            "an ES without a finite Monte Carlo error",
            &|day| day.risks.iter().any(|risk| risk.es.is_finite() && risk.es_nse.is_nan()),
            Some(
                "a fitted tail is so heavy that it has no variance. VaR stands. Raise --window or --tail-share",
            ),
        );
        for (place, &level) in plan.portfolio.levels.iter().enumerate() {
            let point = |day: usize| {
                let risk = attempts[day].and_then(|attempt| attempt.risks.get(place));
                Point { day, realised: realised[day], risk: risk.copied().unwrap_or(Risk::MISSING) }
            };
            tracks.push(Track {
                id: id.clone(),
                level,
                points: (0..days.len()).map(point).collect(),
                failed,
                doubtful,
            });
        }
    }
    warnings.extend(troubles.iter().map(|(trouble, ids)| format!("{}: {trouble}", ids.join(", "))));
    let methods = score(tracks, plan.horizon, &mut warnings);
    Backtest {
        pair: None,
        horizon: plan.horizon,
        days: labels,
        methods,
        on_bound,
        warnings,
        plan: Some(plan.clone()),
        is_complete: done == days.len(),
    }
}
