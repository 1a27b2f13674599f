//! A score for each margin and each copula, whose sum is about a model's log evidence.
//!
//! Each margin is first scored alone. But a copula rewards some margins more than others. So the best options so far
//! make a *reference* model, and each block's options are scored again with the other blocks held at its mode.

use super::ledger::Ledger;
use super::setting::Setting;
use crate::mcmc::mixture::Mass;
use crate::{Error, Result};

/// In each pass, options this far behind their block's best keep the score that they have.
const REACHES: [f64; 2] = [16.0, 6.0];

fn best_of(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, f64::NEG_INFINITY), |best, own| if own.1 > best.1 { own } else { best })
}

/// Each option's latest score and mode, by block.
struct Table<'a> {
    setting: &'a Setting<'a>,
    ln_priors: Vec<Vec<f64>>,
    masses: Vec<Vec<Mass>>,
    /// All that the reference's mode rests on, for the keys of the estimates.
    history: String,
}

impl Table<'_> {
    fn posteriors(&self, block: usize) -> impl Iterator<Item = f64> {
        self.masses[block].iter().zip(&self.ln_priors[block]).map(|(mass, ln_prior)| mass.ln + ln_prior)
    }

    fn check(&self, block: usize) -> Result<()> {
        let what = self
            .setting
            .returns
            .names()
            .get(block)
            .map_or("copula".into(), |name| format!("margin of `{name}`"));
        if self.masses[block].iter().any(|mass| mass.ln.is_finite()) {
            return Ok(());
        }
        Err(Error::failure(format!("no {what} has a posterior. Check that the priors allow the data")))
    }

    fn rescore(&mut self, block: usize, reach: f64, ledger: &mut Ledger) -> Result<()> {
        let reference = Vec::from_iter((0..self.masses.len()).map(|block| best_of(self.posteriors(block)).0));
        let least = best_of(self.posteriors(block)).1 - reach;
        let open = Vec::from_iter(
            self.posteriors(block).enumerate().filter(|(_, own)| *own > least).map(|(at, _)| at),
        );
        let with = |option: usize| [&reference[..block], &[option], &reference[block + 1..]].concat();
        let history = crate::store::identity(&self.history);
        let key = |&option: &usize| {
            format!("block {block} of {} after {history:x}", self.setting.name(&with(option)))
        };
        let keys = Vec::from_iter(open.iter().map(key));
        let found = ledger.estimates("screening", &keys, &|at, observer| {
            let options = with(open[at]);
            let points = Vec::from_iter(
                self.masses.iter().zip(&options).map(|(own, &option)| own[option].mode.clone()),
            );
            self.setting.mass_given_rest((&options, &points), block, &keys[at], observer)
        })?;
        // Those that are left out keep their distance from the reference.
        let anchor = open.iter().position(|option| *option == reference[block]).map(|at| found[at].ln);
        let shift =
            anchor.filter(|ln| ln.is_finite()).map_or(0.0, |ln| ln - self.masses[block][reference[block]].ln);
        self.masses[block].iter_mut().for_each(|mass| mass.ln += shift);
        open.into_iter().zip(found).for_each(|(option, mass)| self.masses[block][option] = mass);
        self.history += &keys.concat();
        self.check(block)
    }
}

/// By block and option. Each block's have a constant of their own.
pub(super) fn scores(setting: &Setting, ledger: &mut Ledger) -> Result<Vec<Vec<f64>>> {
    let (space, names) = (setting.space, setting.returns.names());
    let places = Vec::from_iter(
        space.margins.iter().enumerate().flat_map(|(series, all)| (0..all.len()).map(move |at| (series, at))),
    );
    let keys = Vec::from_iter(
        places
            .iter()
            .map(|&(series, at)| format!("{} of {:?} alone", space.margins[series][at], names[series])),
    );
    let mut alone = ledger
        .estimates("margins", &keys, &|at, observer| {
            setting.mass_alone(places[at].0, places[at].1, &keys[at], observer)
        })?
        .into_iter();
    let masses = space.margins.iter().map(|all| alone.by_ref().take(all.len()).collect()).collect();
    let mut table = Table { setting, ln_priors: space.ln_priors(), masses, history: keys.concat() };
    (0..names.len()).try_for_each(|series| table.check(series))?;
    if !space.copulas.is_empty() {
        table.masses.push(vec![Mass { ln: 0.0, mode: Vec::new() }; space.copulas.len()]);
        table.rescore(names.len(), f64::INFINITY, ledger)?;
        for reach in REACHES {
            (0..=names.len()).try_for_each(|block| table.rescore(block, reach, ledger))?;
        }
    }
    let failed = table.masses.iter().flatten().filter(|mass| !mass.ln.is_finite()).count();
    if failed > 0 {
        ledger.control.observer.warn(format!(
            "{failed} of the margins and copulas of {} gave no estimate, and the search leaves them out. Check that the \
             priors allow the data",
            names.join(", ")
        ));
    }
    Ok(table.masses.iter().map(|block| block.iter().map(|mass| mass.ln).collect()).collect())
}
