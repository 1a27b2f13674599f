//! Estimates whole the models that could matter, a round at a time, and picks the leaders.

use super::ledger::Ledger;
use super::setting::Setting;
use super::surrogate::{Estimated, corrected, highest, masses};
use crate::math::logs::ln_sum;
use crate::math::order::Order;
use crate::run::space::{Screened, sum_over};
use crate::{Error, Result};

const MODELS_IN_ROUND: usize = 8;
/// The rounds end when the models that are left hold less than this.
const NEGLIGIBLE_SHARE: f64 = 0.01;
const FEWEST_LEADERS: usize = 3;
/// More are sampled until they hold this much.
const LEADING_SHARE: f64 = 0.95;

/// The most rounds, and the most leaders. Beyond four series, a whole model has too many parameters to be
/// estimated without chains.
fn budget(series: usize) -> (usize, usize) {
    match series {
        1 | 2 => (10, 6),
        3 => (5, 4),
        4 => (2, 3),
        _ => (0, 2),
    }
}

/// What is known after some rounds.
struct Standing {
    ln_priors: Vec<Vec<f64>>,
    /// By the surrogate.
    ln_evidences: Vec<Vec<f64>>,
    estimated: Vec<Estimated>,
}

impl Standing {
    fn ln_masses(&self) -> Vec<Vec<f64>> {
        let add = |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| a + b).collect();
        self.ln_priors.iter().zip(&self.ln_evidences).map(add).collect()
    }

    fn ln_mass(&self, (options, ln_evidence): &Estimated) -> f64 {
        ln_evidence + sum_over(&self.ln_priors, options)
    }

    fn ln_estimated_mass(&self) -> f64 {
        ln_sum(self.estimated.iter().map(|model| self.ln_mass(model)))
    }

    /// In units of the mass of the estimated models.
    fn others(&self) -> Vec<Vec<f64>> {
        masses(&self.ln_masses(), &self.estimated, self.ln_estimated_mass())
    }

    /// The most probable models that are left, and those of the highest evidence, which a low prior could hide.
    fn next(&self, count: usize) -> Vec<Vec<usize>> {
        let mut chosen = Vec::new();
        for (terms, total) in [(&self.ln_masses(), count - count / 4), (&self.ln_evidences, count)] {
            for (options, _) in highest(terms, self.estimated.len() + count) {
                let is_new =
                    !chosen.contains(&options) && self.estimated.iter().all(|(known, _)| *known != options);
                chosen.extend((is_new && chosen.len() < total).then_some(options));
            }
        }
        chosen
    }

    /// The most probable of the estimated models, and that of the highest evidence.
    fn screened(mut self, most: usize, are_whole: bool) -> Screened {
        let (mut rest, ln_unit) = (self.others(), self.ln_estimated_mass());
        let mut ranked = std::mem::take(&mut self.estimated);
        ranked.retain(|(_, ln_evidence)| ln_evidence.is_finite());
        ranked.order_by(|a, b| self.ln_mass(b).total_cmp(&self.ln_mass(a)));
        let (unrefined, best) =
            (rest[0].iter().sum::<f64>(), ranked.iter().map(|own| own.1).fold(f64::MIN, f64::max));
        let (mut leaders, mut held) = (Vec::new(), 0.0);
        for model in &ranked {
            let ln_mass = self.ln_mass(model) - ln_unit;
            let is_wanted = leaders.len() < FEWEST_LEADERS || held < LEADING_SHARE * (1.0 + unrefined);
            if (is_wanted && leaders.len() < most) || (are_whole && model.1 == best) {
                leaders.push((model.0.clone(), ln_mass));
                held += ln_mass.exp();
            } else {
                rest.iter_mut().zip(&model.0).for_each(|(own, &option)| own[option] += ln_mass.exp());
            }
        }
        Screened { leaders, rest, unrefined }
    }
}

/// `scores` are those of the screening.
pub(super) fn refine(setting: &Setting, scores: Vec<Vec<f64>>, ledger: &mut Ledger) -> Result<Screened> {
    let (space, (rounds, most_leaders)) = (setting.space, budget(setting.space.margins.len()));
    let mut standing =
        Standing { ln_priors: space.ln_priors(), ln_evidences: scores.clone(), estimated: Vec::new() };
    for _ in 0..rounds {
        let models = standing.next(MODELS_IN_ROUND);
        let keys = Vec::from_iter(models.iter().map(|options| setting.name(options)));
        let found =
            ledger.estimates("refining", &keys, &|at, observer| setting.joint_mass(&models[at], observer))?;
        standing.estimated.extend(models.into_iter().zip(found.into_iter().map(|mass| mass.ln)));
        standing.ln_evidences = corrected(space, &scores, &standing.estimated);
        if standing.others()[0].iter().sum::<f64>() < NEGLIGIBLE_SHARE {
            break;
        }
    }
    if rounds == 0 {
        let by_surrogate = |options: Vec<usize>| (options.clone(), sum_over(&scores, &options));
        standing.estimated = standing.next(most_leaders).into_iter().map(by_surrogate).collect();
    }
    let failed = Vec::from_iter(standing.estimated.iter().filter(|(_, own)| !own.is_finite()));
    if let Some((options, _)) = failed.first() {
        let words = format!(
            "{} of the leading models gave no estimate, such as {}",
            failed.len(),
            setting.name(options)
        );
        if failed.len() == standing.estimated.len() {
            return Err(Error::failure(format!("{words}. Check that the priors allow the data")));
        }
        ledger
            .control
            .observer
            .warn(format!("{words}. The search leaves them out: try them with `sklar compare`"));
    }
    Ok(standing.screened(most_leaders, rounds > 0))
}
