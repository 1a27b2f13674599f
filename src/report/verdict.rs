//! What the data support, in a plain sentence.

use super::{checks, priors};
use crate::run::ranking::{RankedModel, Ranking};

/// Which model wins, and then whatever speaks against it.
pub(crate) fn verdict(ranking: &Ranking) -> String {
    let sentences =
        [Some(on_the_winner(ranking)), checks::on_failures(ranking), priors::on_sensitivity(ranking)];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

fn on_the_winner(ranking: &Ranking) -> String {
    let Some(mut finding) = finding_among(ranking.contestants(), ranking.space.is_some()) else {
        return "No model has an estimate of its evidence yet: see the warnings.".into();
    };
    finding.extend(super::space::sentence(ranking).map(|sentence| format!(" {sentence}")));
    if !ranking.set_aside().is_empty() {
        finding += " Approximate models use the data twice, and are not set against exact ones.";
    }
    // A doubt about a model that is hopeless by any count does not put the answer in doubt.
    const HOPELESS: f64 = -30.0;
    let matters = |model: &RankedModel| {
        !model.warnings.is_empty()
            && !(model.log_bayes_factor.value + 5.0 * model.log_bayes_factor.nse).lt(&HOPELESS)
    };
    if !ranking.is_complete {
        format!("{finding} The run is unfinished, so this may change.")
    } else if ranking.contestants().iter().any(matters) {
        format!("{finding} Do not rely on this yet: see the warnings about the models marked with `!`.")
    } else {
        finding
    }
}

/// `None` unless the models differ in that.
pub(crate) fn on_moving_dependence(ranking: &Ranking) -> Option<String> {
    let moving = ranking.moving_dependence()?;
    let probability = match moving.probability {
        0.995.. => "above 0.99".into(),
        ..0.005 => "below 0.01".into(),
        between => format!("{between:.2}"),
    };
    Some(format!(
        "The probability that the dependence moves is {probability}, from {:.2} before the data: its log Bayes factor over \
         constant dependence is {:.2}.",
        moving.prior_probability, moving.log_bayes_factor.value
    ))
}

fn finding_among(models: &[RankedModel], are_of_search: bool) -> Option<String> {
    let best = models.first().filter(|best| best.log_evidence.value.is_finite())?;
    Some(match models.get(1).filter(|second| second.log_evidence.value.is_finite()) {
        Some(second) => contest(best, second, if are_of_search { " among those sampled" } else { "" }),
        None => format!(
            "The log evidence of {} is {:.2}, with a numerical error of {:.3}.",
            best.model.id, best.log_evidence.value, best.log_evidence.nse
        ),
    })
}

/// The grades of evidence are Kass and Raftery's (1995).
fn contest(best: &RankedModel, second: &RankedModel, among: &str) -> String {
    let (ln_factor, error) = (-second.log_bayes_factor.value, second.log_bayes_factor.nse);
    let (winner, runner_up, factor) = (&best.model.id, &second.model.id, ln_factor.exp());
    let probability = if best.probability.value > 0.995 {
        format!("above 0.99{among}")
    } else {
        format!("{:.2}{among}", best.probability.value)
    };
    if ln_factor.abs() < 2.0 * error {
        return format!(
            "{winner} is the most probable model (probability {probability}), but its evidence and that of {runner_up} are \
             equal within the numerical error."
        );
    }
    if ln_factor < 0.0 {
        return format!(
            "{winner} is the most probable model (probability {probability}) only by its prior probability: the data favour {runner_up}."
        );
    }
    let grade =
        [(3.0, "weak"), (20.0, "positive"), (150.0, "strong")].into_iter().find(|(below, _)| factor < *below);
    let shown = match factor {
        ..100.0 => format!("{factor:.1}"),
        ..1e3 => format!("{factor:.0}"),
        _ => format!("10^{:.1}", ln_factor / std::f64::consts::LN_10),
    };
    format!(
        "The data support {winner} (probability {probability}): its Bayes factor over the next model, {runner_up}, is {shown}, \
         which is {} evidence.",
        grade.map_or("very strong", |(_, grade)| grade)
    )
}
