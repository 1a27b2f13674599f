//! What the chains and the estimators of one model learn before they begin.

use std::ops::Range;

use super::explorer::{Explorer, Learnt};
use super::fitted::Fitted;
use super::gaussians::Mixture;
use super::joint::{self, Care};
use crate::Result;
use crate::control::Observer;
use crate::mcmc::parts::{Part, Private, Product};
use crate::mcmc::target::{Target, evaluate};

/// Of the most rugged block's mixture. It covers the small regions that the joint fit has lost.
const HEDGE_SHARE: f64 = 0.15;

pub(super) struct Preparation {
    pub fitted: Fitted,
    /// The mixture of each part alone, if there is more to the posterior than one.
    pub own: Vec<Mixture>,
}

/// A target that knows of no parts is its own only one.
struct Whole<'a, T>(&'a T);

impl<T: Target> Product for Whole<'_, T> {
    fn spans(&self) -> Vec<Range<usize>> {
        std::iter::once(0..self.0.dimension()).collect()
    }

    fn part(&self, _: usize) -> Result<Part<'_>> {
        let mut scratch = self.0.scratch();
        let log_density = Box::new(move |point: &[f64]| evaluate(self.0, point, &mut scratch).kernel());
        Ok(Part { name: "whole".into(), starts: self.0.starts(), log_density })
    }

    fn completed(&self, point: Vec<f64>, _: &dyn Observer) -> Result<Vec<f64>> {
        Ok(point)
    }
}

/// Each part, and then the coordinates that join them. Those with a mixture of their own come first.
pub(super) fn blocks(target: &impl Target) -> Vec<Range<usize>> {
    let whole = Whole(target);
    let product = target.parts().0.unwrap_or(&whole);
    let (mut blocks, irregular) =
        (product.spans(), target.dimension() - product.irregular().map_or(0, |own| own.dimension));
    blocks.extend([irregular..target.dimension(), blocks.last().map_or(0, |block| block.end)..irregular]);
    blocks.retain(|block| !block.is_empty());
    blocks
}

/// Models share their parts, so each thread begins with another one, and does not wait for the same.
fn learn_parts(product: &dyn Product, explorer: &Explorer, observer: &dyn Observer) -> Result<Vec<Learnt>> {
    let spans = product.spans();
    let first = rayon::current_thread_index().unwrap_or(0) % spans.len().max(1);
    let learn = |index: usize| {
        observer.stop_if_asked()?;
        let explorer = explorer.for_part(product.is_well_informed(index));
        explorer.learn(product.part(index)?, spans[index].len(), observer)
    };
    let mut all = Vec::from_iter((first..spans.len()).chain(0..first).map(learn));
    all.rotate_right(first);
    all.into_iter().collect()
}

impl Preparation {
    pub fn new(target: &impl Target, explorer: &Explorer, observer: &dyn Observer) -> Result<Self> {
        let (whole, blocks) = (Whole(target), blocks(target));
        let product = target.parts().0.unwrap_or(&whole);
        let (mut own, mut start) = (Vec::new(), Vec::new());
        for learnt in learn_parts(product, explorer, observer)? {
            own.push(learnt.mixture);
            start.extend(learnt.mode);
        }
        let (mut scratch, mut rng) = (target.scratch_for_parts(Private), explorer.stream("joint mixtures"));
        let mut log_density = |point: &[f64]| evaluate(target, point, &mut scratch).kernel();
        let care = Care { haste: explorer.haste, may_be_close: product.are_all_well_informed() };
        if let ([_], [mixture]) = (&blocks[..], &own[..]) {
            let fitted = joint::fit_alone(&mut log_density, mixture, care, &mut rng, observer)?;
            return Ok(Self { fitted, own: Vec::new() });
        }
        let mut start = product.completed(start, observer)?;
        if let Some((part, irregular)) = product.irregular_part(&start).zip(product.irregular()) {
            let learnt = explorer.alone().learn(part, irregular.dimension, observer)?;
            start.splice(target.dimension() - irregular.dimension.., learnt.mode);
            own.push(learnt.mixture);
        }
        let modes = explorer.modes(&mut log_density, target.dimension(), &[start], observer)?;
        let mut fitted =
            joint::fit(&mut log_density, &modes[0].frame, (&blocks, &own), care, &mut rng, observer)?;
        if let Some(irregular) = product.irregular() {
            let (mixture, own) = (&mut fitted.map.mixtures[own.len() - 1].1, &own[own.len() - 1]);
            *mixture = mixture.clone().hedged(own, HEDGE_SHARE * irregular.ruggedness);
        }
        Ok(Self { fitted, own })
    }
}
