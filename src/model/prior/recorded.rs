//! From the priors that saved work records in words, back to those priors.

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::{Distribution, Overrides, Prior};
use crate::{Error, Result};

/// Priors in words, by parameter.
pub(crate) type Descriptions = IndexMap<String, String>;

/// Reads `2 + exponential(rate 0.1) on (2, inf)`. The words hold each number at full precision.
fn parse(words: &str, with_bounds: bool) -> Option<Distribution> {
    let words = words.split(", cut to").next()?;
    let (law, bounds) = words.split_once(" on (").unwrap_or((words, "-inf, inf)"));
    let (shift, law) = law.split_once(" + ").unwrap_or(("0", law));
    let (name, numbers) = law.split_once('(').unwrap_or((law, ")"));
    let (lower, upper) = bounds.strip_suffix(')')?.split_once(", ")?;
    let cuts = [("lower", lower), ("upper", upper)].into_iter().filter(|_| with_bounds);
    let numbers = numbers.strip_suffix(')')?.split(", ").filter_map(|pair| pair.split_once(' '));
    let mut table = Map::from_iter([("distribution".to_owned(), Value::from(name))]);
    for (key, number) in numbers.chain([("shift", shift)]).chain(cuts) {
        let number: f64 = number.parse().ok()?;
        table.extend(number.is_finite().then(|| (key.to_owned(), number.into())));
    }
    Distribution::try_from(table).ok()
}

/// The overrides under which `build` gives the recorded priors: the user's `own`, and one for each
/// default that has changed since. It refuses a prior that no override can bring back.
pub(crate) fn restoring(
    recorded: &Descriptions,
    own: &Overrides,
    build: impl Fn(&Overrides) -> Result<Prior>,
) -> Result<Overrides> {
    let changed = |prior: &Prior| -> Vec<(&String, &String)> {
        let descriptions = prior.descriptions();
        let differing = |(name, words): &(String, String)| {
            recorded.get_key_value(name).filter(|(_, saved)| *saved != words)
        };
        descriptions.iter().filter_map(differing).collect()
    };
    let (mut overrides, mut prior) = (own.clone(), build(own)?);
    // Needless bounds would make a uniform prior count as the user's, which is normalised by quadrature.
    for with_bounds in [false, true] {
        let differences = changed(&prior);
        if differences.is_empty() {
            return Ok(overrides);
        }
        for (name, words) in differences {
            let key =
                prior.scalars().find(|scalar| scalar.name == *name).and_then(|scalar| scalar.keys.first());
            overrides.own.extend(key.cloned().zip(parse(words, with_bounds)));
        }
        // Some laws exist only with their bounds.
        prior = build(&overrides).unwrap_or(prior);
    }
    changed(&prior).first().map_or(Ok(overrides), |(name, words)| {
        Err(Error::input(format!(
            "it was sampled with the prior `{words}` on {name}, which this sklar cannot give it. Use the version of sklar \
             that manifest.json names"
        )))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::copula_garch::CopulaSpec;

    fn build(overrides: &Overrides) -> Result<Prior> {
        CopulaSpec::parse("ar2-gjr-sstd-t", 2)?.prior(&["a".into(), "b".into()], overrides)
    }

    #[test]
    fn priors_that_were_once_the_defaults_come_back_to_the_bit() {
        let earlier: Overrides = toml::from_str(
            "a_mu = { distribution = 'student_t', df = 3.5, location = -1e-7, scale = 0.30000000000000004 }
             omega = { distribution = 'uniform', lower = 0.001, upper = 7 }
             b_nu = { distribution = 'gamma', shape = 2, rate = 0.1, shift = 4 }
             a_ar2_partial = { distribution = 'normal', mean = 0, sd = 0.2, upper = 0.5 }
             b_beta1 = { distribution = 'beta', a = 20, b = 1.5 }
             copula_nu = { distribution = 'log_normal', meanlog = 2, sdlog = 1 }",
        )
        .unwrap();
        let then = build(&earlier).unwrap();
        let restored =
            restoring(&then.descriptions().into_iter().collect(), &Overrides::new(), build).unwrap();
        let point: Vec<f64> = (0..then.dimension()).map(|index| (index as f64).sin()).collect();
        assert_eq!(build(&restored).unwrap().constrain(&point), then.constrain(&point));
        assert_ne!(build(&Overrides::new()).unwrap().constrain(&point), then.constrain(&point));
    }

    #[test]
    fn a_prior_that_cannot_be_had_is_refused_by_name() {
        let recorded = Descriptions::from([("a_mu".to_owned(), "cauchy(scale 1)".to_owned())]);
        assert!(
            restoring(&recorded, &Overrides::new(), build)
                .is_err_and(|error| error.to_string().contains("a_mu"))
        );
    }
}
