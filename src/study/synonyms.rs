//! Models that a grid holds under several names, as it does a pair's `frank` and `frank180`.

use indexmap::{IndexMap, IndexSet};

use crate::model::copula_garch::CopulaSpec;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;

/// For each model, one over the number of its names; and a warning about each that has several.
pub(crate) fn shares<'a>(
    models: impl Iterator<Item = (&'a ModelSpec, &'a Overrides)>,
) -> (Vec<f64>, Vec<String>) {
    let plainest = |spec: &CopulaSpec, overrides: &Overrides| {
        let copula = spec.copula.map(|copula| copula.plainest(spec.margins.len(), overrides));
        CopulaSpec { copula, ..spec.clone() }.id()
    };
    let (mut names, mut meanings) = (IndexMap::<String, IndexSet<String>>::new(), Vec::new());
    for (model, overrides) in models {
        let meaning = model.as_copula_garch().map_or_else(|| model.id(), |spec| plainest(spec, overrides));
        names.entry(meaning.clone()).or_default().insert(model.id());
        meanings.push(meaning);
    }
    let warning = |ids: &IndexSet<String>| {
        format!(
            "{} are one model of a pair. Unless --model-prior names them, they split one model's prior probability, so add \
             up their probabilities, or keep only one",
            Vec::from_iter(ids.iter().map(String::as_str)).join(" and ")
        )
    };
    let shares = meanings.iter().map(|meaning| 1.0 / names[meaning].len() as f64).collect();
    (shares, names.values().filter(|ids| ids.len() > 1).map(warning).collect())
}
