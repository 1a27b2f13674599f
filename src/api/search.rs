//! `search`

use super::compare::{self, CompareRequest, Scope};
use super::comparison::Comparison;
use super::context::Context;
use super::output::{Output, Panels};
use super::sharding::ShardDone;
use crate::Result;
use crate::run::shard::Shard;

/// Finds the most probable models of a large space, and samples them as [`compare`](super::compare) would. The
/// request's lists apply to each series on its own, and an empty one stands for the wide default of
/// `docs/search.md`. The result has the probabilities over the whole space as its `space`.
pub fn search(request: &CompareRequest, context: &Context) -> Result<Output<Panels<Comparison>>> {
    compare::whole(request, Scope::Search, context)
}

/// One share of [`search`], into a folder that the other shares also write to.
pub fn search_shard(request: &CompareRequest, shard: Shard, context: &Context) -> Result<Output<ShardDone>> {
    compare::share(request, Scope::Search, shard, context)
}
