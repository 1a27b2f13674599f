//! Which days give a ranking's winner its lead.

use super::ranking::{RankedModel, Ranking};
use crate::Result;
use crate::control::{Observer, in_parallel};
use crate::math::order::Order;
use crate::mcmc::draws::{Draws, Interruptible};

/// The winner's log density less a rival's, on each day.
pub(crate) struct DailyLead {
    pub rival: String,
    pub differences: Vec<f64>,
}

/// Over each of the next `most` models. Those with latent processes have no daily densities, and are left out.
pub(crate) fn daily_leads(ranking: &Ranking, most: usize, observer: &dyn Observer) -> Result<Vec<DailyLead>> {
    let has_densities = |model: &&RankedModel| !model.model.spec.has_latent_processes();
    let models = Vec::from_iter(ranking.leaders().iter().take(1 + most).filter(has_densities));
    if models.len() < 2 || !has_densities(&&ranking.models[0]) {
        return Ok(Vec::new());
    }
    let densities =
        in_parallel(models.len(), &|index| daily_log_densities(models[index], ranking, observer))?;
    let lead = |(rival, own): (&&RankedModel, &Vec<f64>)| DailyLead {
        rival: rival.model.id.clone(),
        differences: densities[0].iter().zip(own).map(|(best, own)| best - own).collect(),
    };
    Ok(models.iter().zip(&densities).skip(1).map(lead).collect())
}

/// At the draw of the highest likelihood. The posterior mean may lie between two peaks.
fn daily_log_densities(model: &RankedModel, ranking: &Ranking, observer: &dyn Observer) -> Result<Vec<f64>> {
    let bound = ranking.bind(model)?;
    let (mut highest, mut point) = (f64::NEG_INFINITY, Vec::new());
    Interruptible(&model.posterior(), observer).visit_all(&mut |_, draw| {
        if point.is_empty() || draw.density.log_likelihood > highest {
            (highest, point) = (draw.density.log_likelihood, draw.point.to_vec());
        }
    })?;
    Ok(bound.daily_log_densities(&bound.prior().constrain(&point).0))
}

/// A warning if the lead over the next model looks strong, and is all due to a few days. Any smaller lead is
/// within a few days' chance, and the verdict does not call it strong.
pub(super) fn decisive_days(ranking: &Ranking, observer: &dyn Observer) -> Result<Option<String>> {
    const STRONG: f64 = 3.0;
    const FEW: usize = 3;
    let [best, next, ..] = ranking.leaders() else { return Ok(None) };
    let ln_factor = -next.log_bayes_factor.value;
    if ln_factor < STRONG {
        return Ok(None);
    }
    let Some(DailyLead { rival, differences }) = daily_leads(ranking, 1, observer)?.pop() else {
        return Ok(None);
    };
    let mut days = Vec::from_iter(0..differences.len());
    days.order_by(|&a, &b| differences[b].total_cmp(&differences[a]));
    let given_by = |count: usize| days.iter().take(count).map(|&day| differences[day]).sum::<f64>();
    Ok((1..=FEW).find(|&count| given_by(count) > ln_factor).map(|count| {
        let labels = days.iter().take(count).map(|day| ranking.returns.day_label(ranking.conditioning + day));
        format!(
            "{} the ranking: the log Bayes factor of {} over {rival} is {ln_factor:.1}, and {:.1} comes from {}{}. Check the \
             data there, and see the running evidence in `sklar report`",
            if count == 1 { "one day decides".into() } else { format!("{count} days decide") },
            best.model.id,
            given_by(count),
            if ranking.returns.dates().is_some() { "" } else { "day " },
            Vec::from_iter(labels).join(", ")
        )
    }))
}
