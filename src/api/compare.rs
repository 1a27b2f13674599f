//! `compare` and `sample`

use std::path::PathBuf;

use super::comparison::{self, Comparison};
use super::context::{Call, Context};
use super::data::Data;
use super::guard::Guard;
use super::models::Models;
use super::output::{Output, Panels};
use super::sampling::{RankingOptions, SamplerOptions};
use super::sharding::{self, ShardDone, with_resume_hint};
use crate::Result;
use crate::run::data_record::DataRecord;
use crate::run::folder::Run;
use crate::run::scrutiny::scrutinise;
use crate::run::shard::Shard;
use crate::search::choose_leaders;

/// What [`compare`], [`sample`] and [`search`](super::search) take.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CompareRequest {
    /// The series.
    pub data: Data,
    /// The models.
    pub models: Models,
    /// How to sample each.
    pub sampler: SamplerOptions,
    /// How to rank them.
    pub ranking: RankingOptions,
    /// The folder to save the run in. By default it is under `chains/`, and named after the data and
    /// the settings.
    pub run: Option<PathBuf>,
    /// Whether the tables show the parameters of every model, and not only of the best.
    pub all_parameters: bool,
}

impl CompareRequest {
    /// The default models of these data.
    pub fn new(data: Data) -> Self {
        Self { data, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Grid,
    OneModel,
    Search,
}

/// Samples each model, estimates its evidence, and ranks them. The run is saved as it goes, and the
/// same request takes it up again.
pub fn compare(request: &CompareRequest, context: &Context) -> Result<Output<Panels<Comparison>>> {
    whole(request, Scope::Grid, context)
}

/// As [`compare`], for a request that must name one model.
pub fn sample(request: &CompareRequest, context: &Context) -> Result<Output<Panels<Comparison>>> {
    whole(request, Scope::OneModel, context)
}

/// One share of [`compare`], into a folder that the other shares also write to.
pub fn compare_shard(request: &CompareRequest, shard: Shard, context: &Context) -> Result<Output<ShardDone>> {
    share(request, Scope::Grid, shard, context)
}

/// One share of [`sample`].
pub fn sample_shard(request: &CompareRequest, shard: Shard, context: &Context) -> Result<Output<ShardDone>> {
    share(request, Scope::OneModel, shard, context)
}

pub(super) fn share(
    request: &CompareRequest,
    scope: Scope,
    shard: Shard,
    context: &Context,
) -> Result<Output<ShardDone>> {
    context.call(|call| {
        finish_shard(&with_leaders(begin(request, scope, call)?.0, Some(shard), call)?, shard, call)
    })
}

/// The run, once any search in it has chosen its models.
pub(super) fn with_leaders(mut run: Run, shard: Option<Shard>, call: &Call) -> Result<Run> {
    match choose_leaders(&mut run, shard.unwrap_or(Shard::WHOLE), call.control()) {
        Ok(()) => Ok(run),
        Err(error) => Err(with_resume_hint(error, &run.folder, shard)),
    }
}

pub(super) fn whole(
    request: &CompareRequest,
    scope: Scope,
    context: &Context,
) -> Result<Output<Panels<Comparison>>> {
    context.call(|call| {
        let (run, guard) = begin(request, scope, call)?;
        // The request's ranking is in the plan by now.
        finish(
            &with_leaders(run, None, call)?,
            &RankingOptions::default(),
            request.all_parameters,
            guard,
            call,
        )
    })
}

fn begin(request: &CompareRequest, scope: Scope, call: &Call) -> Result<(Run, Guard)> {
    let (mut study, loaded, guard) = request.models.with_data(&request.data, call)?;
    request.sampler.lay_over(&mut study.sampler);
    request.ranking.lay_over(&mut study);
    study.is_search = scope == Scope::Search;
    if scope == Scope::OneModel {
        study.single_model(loaded.returns.names())?;
        study.model_priors = Default::default();
    }
    let data = DataRecord::new(&loaded.returns, loaded.warnings, &guard.inputs);
    let asked = study.sampler.proposal;
    let run = Run::begin(request.run.clone(), study, (loaded.returns, data), call.command(), call)?;
    if run.plan.sampler.proposal != asked {
        call.note("the folder was begun with --proposal mixed, and goes on with it");
    }
    if scope == Scope::Search || run.models().any(|(_, model)| model.spec.as_copula_garch().is_some()) {
        run.plan.prior_scales.note().iter().for_each(|note| call.note(note));
    }
    call.note(&format!("saving the run in {}", run.folder.display()));
    Ok((run, guard))
}

/// Does what is left of a run, and ranks its models.
pub(super) fn finish(
    run: &Run,
    ranking: &RankingOptions,
    all_parameters: bool,
    guard: Guard,
    call: &Call,
) -> Result<Output<Panels<Comparison>>> {
    let candidates =
        run.finish(call.control()).map_err(|error| with_resume_hint(error, &run.folder, None))?;
    let mut rankings = ranking.rank(candidates, &run.plan)?;
    scrutinise(&mut rankings, call.control().observer)?;
    Ok(comparison::output(&rankings, run.plan.pairs, all_parameters, call.warnings(), guard)
        .saved_in(&run.folder))
}

pub(super) fn finish_shard(run: &Run, shard: Shard, call: &Call) -> Result<Output<ShardDone>> {
    let completed = run.tasks(call).and_then(|tasks| run.runner(call.control()).complete(&tasks, shard));
    completed.map_err(|error| with_resume_hint(error, &run.folder, Some(shard)))?;
    Ok(sharding::done(shard, &run.folder, [call.warnings(), run.plan.data.warnings.clone()].concat()))
}
