//! The models that a search goes through: any margin for each series, under any copula.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::choices::MarginChoices;
use super::file::Study;
use crate::model::copula::{Copula, Dynamics};
use crate::model::copula_garch::CopulaSpec;
use crate::model::margin::{Law, Margin, Mean, Variance};
use crate::model::spec::ModelSpec;
use crate::{Error, Result};

/// A model is one *option* in each *block*: the series' margins in turn, and then any copula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Space {
    pub margins: Vec<Vec<Margin>>,
    /// Empty for a single series.
    pub copulas: Vec<Copula>,
}

impl Space {
    const MOST_MARGINS: usize = 2000;

    /// The number of options in each block.
    pub fn sizes(&self) -> Vec<usize> {
        self.margins.iter().map(Vec::len).chain([self.copulas.len()]).filter(|size| *size > 0).collect()
    }

    pub fn spec(&self, options: &[usize]) -> CopulaSpec {
        let margins = self.margins.iter().zip(options).map(|(all, &option)| all[option]).collect();
        CopulaSpec { margins, copula: options.get(self.margins.len()).map(|&option| self.copulas[option]) }
    }

    /// The inverse of `spec`. `None` for a model outside the space.
    pub fn locate(&self, spec: &ModelSpec) -> Option<Vec<usize>> {
        let spec = spec.as_copula_garch()?;
        let of_margins =
            self.margins.iter().zip(&spec.margins).map(|(all, own)| all.iter().position(|any| any == own));
        of_margins.chain(spec.copula.map(|own| self.copulas.iter().position(|any| *any == own))).collect()
    }

    /// By block and option. A copula is three decisions in turn, each even among what the last leaves open.
    pub fn ln_priors(&self) -> Vec<Vec<f64>> {
        let of_copula = |own: &Copula| {
            let ln_choices = |step: usize| {
                let open = self
                    .copulas
                    .iter()
                    .map(Copula::decisions)
                    .filter(|any| any[..step] == own.decisions()[..step]);
                (IndexSet::<String>::from_iter(open.map(|any| any[step].clone())).len() as f64).ln()
            };
            -(0..3).map(ln_choices).sum::<f64>()
        };
        let of_margins = self.margins.iter().map(|all| vec![-(all.len() as f64).ln(); all.len()]);
        of_margins
            .chain([self.copulas.iter().map(of_copula).collect()])
            .filter(|all| !all.is_empty())
            .collect()
    }

    /// A model for each option, so that every option is in one.
    pub fn covering(&self) -> impl Iterator<Item = ModelSpec> {
        let sizes = self.sizes();
        let model = move |turn: usize| {
            ModelSpec::CopulaGarch(self.spec(&Vec::from_iter(sizes.iter().map(|size| turn % size))))
        };
        (0..self.sizes().into_iter().max().unwrap_or(0)).map(model)
    }
}

fn first_given<T: Clone>(lists: [&[T]; 2], default: Vec<T>) -> Vec<T> {
    lists.into_iter().find(|list| !list.is_empty()).map_or(default, <[T]>::to_vec)
}

impl Study {
    /// The lists here apply to each series on its own, and an empty one stands for a wide default.
    pub fn space(&self, series: &[String]) -> Result<Space> {
        if !self.models.covariance_grid(series)?.is_empty() || !self.model_priors.0.is_empty() {
            return Err(Error::input(
                "a search is of margins and copulas, and weighs their choices equally. Drop --covariance, --groups and \
                 --model-prior, or use `sklar compare`",
            ));
        }
        let (size, mut choices) = (series.len(), self.models.clone());
        if choices.copula.is_empty() && size > 1 {
            choices.copula = Copula::all(size);
            choices.dynamics = first_given([&choices.dynamics, &[]], Dynamics::all().collect());
        }
        let copulas =
            choices.copulas(size)?.into_iter().flatten().map(|own| own.plainest(size, &self.priors));
        let space = Space {
            margins: series.iter().map(|name| self.margins_to_search(name)).collect::<Result<_>>()?,
            copulas: IndexSet::<Copula>::from_iter(copulas).into_iter().collect(),
        };
        space.covering().try_for_each(|model| model.check_has_likelihood())?;
        Ok(space)
    }

    fn margins_to_search(&self, series: &str) -> Result<Vec<Margin>> {
        let (common, none) = (&self.models, MarginChoices::default());
        let own = self.margins.get(series).unwrap_or(&none);
        let means = first_given([&own.mean, &common.mean], vec![Mean::CONSTANT, Margin::DEFAULT.mean]);
        let variances = first_given([&own.variance, &common.variance], Variance::all().collect());
        let laws = first_given([&own.law, &common.law], Law::of_unit_variance().collect());
        if means.len() * variances.len() * laws.len() > Space::MOST_MARGINS {
            return Err(Error::input(format!(
                "the lists cross into more than {} margins for `{series}`. Shorten them",
                Space::MOST_MARGINS
            )));
        }
        let mut all = IndexSet::new();
        for (&mean, &variance) in
            means.iter().flat_map(|mean| variances.iter().map(move |variance| (mean, variance)))
        {
            all.extend(laws.iter().map(|&law| common.completed(Margin { mean, variance, law })));
        }
        Ok(all.into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_gains_nothing_by_its_variants() {
        let space = Study::default().space(&["a".into(), "b".into()]).unwrap();
        let priors = &space.ln_priors()[2];
        let prior =
            |name: &str| priors[space.copulas.iter().position(|own| own.to_string() == name).unwrap()].exp();
        for (name, choices) in
            [("independence", 9.0), ("t+dcc", 45.0), ("frank", 18.0), ("gumbel90+gas", 108.0), ("bb1", 36.0)]
        {
            assert!((prior(name) * choices - 1.0).abs() < 1e-12, "{name}");
        }
        assert_eq!(space.sizes(), [126, 126, 49]);
    }
}
