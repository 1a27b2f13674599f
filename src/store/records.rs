//! Settings and returns as format 1 saves and hashes them.
//!
//! The working types may grow. These may not: each conversion names every field, so a new one stops
//! the build here until someone has decided how it is saved and what older runs take for it.

use jiff::civil::Date;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::evidence::{self, Ordinate};
use crate::{Estimator, Proposal, Returns, Sampling};

/// A working type with a frozen twin. Fields use it through `#[serde(with = "records")]`.
pub(crate) trait Recorded {
    type Record: Serialize + for<'de> Deserialize<'de>;

    fn record(&self) -> Self::Record;
    fn from_record(record: Self::Record) -> Self;
}

pub(crate) fn serialize<T: Recorded, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.record().serialize(serializer)
}

pub(crate) fn deserialize<'de, T: Recorded, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::Record::deserialize(deserializer).map(T::from_record)
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SamplingRecord {
    chains: usize,
    warmup: Option<u64>,
    draws: Option<u64>,
    thin: u64,
    seed: u64,
    proposal: Proposal,
    precision: Option<f64>,
}

impl Recorded for Sampling {
    type Record = SamplingRecord;

    fn record(&self) -> SamplingRecord {
        let Self { chains, warmup, draws, thin, seed, proposal, precision } = *self;
        SamplingRecord { chains, warmup, draws, thin, seed, proposal, precision }
    }

    fn from_record(record: SamplingRecord) -> Self {
        let SamplingRecord { chains, warmup, draws, thin, seed, proposal, precision } = record;
        Self { chains, warmup, draws, thin, seed, proposal, precision }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct EvidenceRecord {
    estimator: Estimator,
    fresh_draws: Option<usize>,
    chib_jeliazkov: Ordinate,
    harmonic_quantile: f64,
}

impl Recorded for evidence::EvidenceSettings {
    type Record = EvidenceRecord;

    fn record(&self) -> EvidenceRecord {
        let Self { estimator, fresh_draws, chib_jeliazkov, harmonic_quantile } = *self;
        EvidenceRecord { estimator, fresh_draws, chib_jeliazkov, harmonic_quantile }
    }

    fn from_record(record: EvidenceRecord) -> Self {
        let EvidenceRecord { estimator, fresh_draws, chib_jeliazkov, harmonic_quantile } = record;
        Self { estimator, fresh_draws, chib_jeliazkov, harmonic_quantile }
    }
}

/// The payload of `returns.bin`. Their units are in the manifest.
#[derive(Serialize, Deserialize)]
pub(super) struct ReturnsRecord {
    names: Vec<String>,
    pub dates: Option<Vec<Date>>,
    values: Vec<Vec<f64>>,
}

impl ReturnsRecord {
    pub fn of(returns: &Returns) -> Self {
        Self {
            names: returns.names().to_vec(),
            dates: returns.dates().map(<[Date]>::to_vec),
            values: returns.columns().to_vec(),
        }
    }

    /// `None` if these are no returns.
    pub fn into_returns(self) -> Option<Returns> {
        let returns = Returns::new(self.names.into_iter().zip(self.values)).ok()?;
        let are_aligned = self.dates.as_ref().is_none_or(|dates| dates.len() == returns.days());
        are_aligned.then(|| returns.with_dates(self.dates))
    }
}
