//! What a search shows of its whole space.

use super::table::{Cell, Table};
use crate::run::ranking::Ranking;

/// The count with its thousands apart, or as a power of ten.
fn counted(models: f64) -> String {
    if models >= 1e12 {
        return format!("10^{:.0}", models.log10());
    }
    let digits = Vec::from_iter(models.to_string().chars());
    Vec::from_iter(digits.rchunks(3).rev().map(String::from_iter)).join(",")
}

/// It has no rows unless the ranking is a search's.
pub(crate) fn table(ranking: &Ranking) -> Table {
    const LEAST_SHOWN: f64 = 0.005;
    let header = ["decision", "choice", "probability"];
    let Some(space) = &ranking.space else { return Table::new("", header) };
    let mut table =
        Table::new(format!("Probability of each choice, over all {} models", counted(space.models)), header);
    let decisions = space.choices.iter().map(|(decision, choices)| (decision.as_str(), choices));
    for (decision, choices) in
        decisions.chain([("copula", &space.copula)]).filter(|(_, choices)| choices.len() > 1)
    {
        for (choice, probability) in choices.iter().filter(|(_, probability)| **probability >= LEAST_SHOWN) {
            table.push(vec![Cell::text(decision), Cell::text(choice), Cell::fixed(*probability, 2)]);
        }
    }
    table.with_note(format!(
        "Choices below {LEAST_SHOWN} are left out. Models with {:.0}% of the probability were estimated whole, and the others \
         from their parts. The other tables are among the sampled models alone.",
        100.0 * space.refined_probability
    ))
}

/// What the probabilities of a search's leaders leave out.
pub(crate) fn sentence(ranking: &Ranking) -> Option<String> {
    let space = ranking.space.as_ref()?;
    let (best, probability) = space.sampled.first()?;
    let share = |probability: f64| {
        if probability < 0.005 { "under 1%".into() } else { format!("{:.0}%", 100.0 * probability) }
    };
    Some(format!(
        "Among all {} models of the search, {best} has {} of the probability, and the {} that were sampled have {}.",
        counted(space.models),
        share(*probability),
        space.sampled.len(),
        share(space.sampled_probability)
    ))
}
