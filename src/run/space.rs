//! What a search has found beyond the models that it sampled, and the probabilities over its whole space.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::math::logs::ln_sum;
use crate::model::spec::ModelSpec;
use crate::study::space::Space;

/// One set of series' search, as a manifest holds it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Search {
    pub space: Space,
    /// `None` until the leaders are chosen.
    pub screened: Option<Screened>,
}

/// A *mass* is a prior probability times an evidence, in any one unit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Screened {
    /// Each one's options, and the log of its mass by the screening.
    pub leaders: Vec<(Vec<usize>, f64)>,
    /// The mass of all the other models that have an option, by block and option.
    pub rest: Vec<Vec<f64>>,
    /// Of those others, the mass of the ones that were only inferred from their parts.
    pub unrefined: f64,
}

/// The posterior over every model of a search, sampled or not.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct WholeSpace {
    /// How many there are. JSON has an integer while that is exact.
    #[serde(serialize_with = "as_count")]
    pub models: f64,
    /// What the sampled models hold.
    pub sampled_probability: f64,
    /// What the models hold whose evidence was estimated jointly, by chains or without. That of the others is
    /// inferred from their margins and their copula.
    pub refined_probability: f64,
    /// Of each sampled model, by id.
    pub sampled: IndexMap<String, f64>,
    /// By name. It is empty for a single series.
    pub copula: IndexMap<String, f64>,
    /// By series, and then by name.
    pub margins: IndexMap<String, IndexMap<String, f64>>,
    /// By decision: each series' `NAME_mean`, `NAME_variance` and `NAME_law`, the copula's `family` and its `dynamics`.
    pub choices: IndexMap<String, IndexMap<String, f64>>,
}

fn as_count<S: Serializer>(count: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if *count < 2f64.powi(53) {
        serializer.serialize_u64(*count as u64)
    } else {
        serializer.serialize_f64(*count)
    }
}

/// Adds up the probabilities of equal names, and puts the largest first.
fn tally(names: impl Iterator<Item = String>, probabilities: &[f64]) -> IndexMap<String, f64> {
    let mut sums = IndexMap::<String, f64>::new();
    names.zip(probabilities).for_each(|(name, probability)| *sums.entry(name).or_default() += probability);
    sums.sort_by(|_, a, _, b| b.total_cmp(a));
    sums
}

impl Search {
    /// Their prior probabilities, if all these models are in the space.
    pub fn priors<'a>(&self, models: impl Iterator<Item = &'a ModelSpec>) -> Option<Vec<f64>> {
        let ln_priors = self.space.ln_priors();
        models.map(|model| Some(sum_over(&ln_priors, &self.space.locate(model)?).exp())).collect()
    }

    /// `sampled` has the log evidences from chains. They replace those of the screening, and fix its unit.
    pub fn whole(
        &self,
        sampled: &[(&ModelSpec, f64)],
        names: &[String],
        prefixes: &[String],
    ) -> Option<WholeSpace> {
        let (space, Screened { leaders, rest, unrefined }) = (&self.space, self.screened.as_ref()?);
        let ln_priors = space.ln_priors();
        let by_chains = |options: &Vec<usize>| {
            let is_same = |(model, _): &&(&ModelSpec, f64)| space.locate(model).as_ref() == Some(options);
            Some(sampled.iter().find(is_same)?.1 + sum_over(&ln_priors, options))
                .filter(|mass| mass.is_finite())
        };
        let (exact, rough): (Vec<f64>, Vec<f64>) =
            leaders.iter().filter_map(|(options, ln_mass)| Some((by_chains(options)?, *ln_mass))).unzip();
        let ln_unit = ln_sum(exact) - ln_sum(rough);
        let (mut masses, mut sampled) = (rest.clone(), IndexMap::new());
        for (options, ln_mass) in leaders {
            let mass = by_chains(options).map(|exact| (exact - ln_unit).exp());
            sampled.extend(mass.map(|mass| (space.spec(options).id(), mass)));
            masses
                .iter_mut()
                .zip(options)
                .for_each(|(own, &option)| own[option] += mass.unwrap_or(ln_mass.exp()));
        }
        let total: f64 = masses[0].iter().sum();
        masses.iter_mut().flatten().chain(sampled.values_mut()).for_each(|mass| *mass /= total);
        sampled.sort_by(|_, a, _, b| b.total_cmp(a));

        let (mut margins, mut choices) = (IndexMap::new(), IndexMap::new());
        for (series, (all, shares)) in space.margins.iter().zip(&masses).enumerate() {
            margins.insert(names[series].clone(), tally(all.iter().map(ToString::to_string), shares));
            let parts = Vec::from_iter(
                all.iter().map(|own| [own.mean.to_string(), own.variance.to_string(), own.law.to_string()]),
            );
            for (at, decision) in ["mean", "variance", "law"].into_iter().enumerate() {
                choices.insert(
                    format!("{}_{decision}", prefixes[series]),
                    tally(parts.iter().map(|own| own[at].clone()), shares),
                );
            }
        }
        let (copulas, shares) = (space.copulas.iter(), &masses[masses.len() - 1]);
        for (decision, at) in
            [("family", 0), ("dynamics", 2)].into_iter().filter(|_| !space.copulas.is_empty())
        {
            choices.insert(
                decision.into(),
                tally(copulas.clone().map(|own| own.decisions()[at].clone()), shares),
            );
        }
        Some(WholeSpace {
            models: space.sizes().into_iter().map(|size| size as f64).product(),
            sampled_probability: sampled.values().fold(0.0, |sum, own| f64::min(sum + own, 1.0)),
            refined_probability: (1.0 - unrefined / total).max(0.0),
            sampled,
            copula: tally(copulas.map(ToString::to_string), shares),
            margins,
            choices,
        })
    }
}

/// The sum of each block's value for its option.
pub(crate) fn sum_over(values: &[Vec<f64>], options: &[usize]) -> f64 {
    values.iter().zip(options).map(|(own, &option)| own[option]).sum()
}
