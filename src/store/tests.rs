//! Chains that are cut and damaged at random.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use proptest::prelude::*;

use super::frame::Header;
use super::*;
use crate::control::{Control, Observer};
use crate::math::random::seeded;
use crate::mcmc::chain::{Chain, Schedule, run_in_memory};
use crate::mcmc::draws::Draws;
use crate::mcmc::metropolis::Metropolis;
use crate::mcmc::{Proposal, Target};

struct Skewed;

impl Target for Skewed {
    type Scratch = ();
    fn dimension(&self) -> usize {
        2
    }
    fn scratch(&self) {}
    fn log_likelihood(&self, x: &[f64], _: &mut ()) -> f64 {
        -(x[0] - x[1]).powi(2)
    }
    fn log_prior(&self, x: &[f64]) -> f64 {
        x[0] - x[0].exp()
    }
}

const SCHEDULE: Schedule = Schedule { warmup: 700, thin: 3, draws: 100 };

fn values(draws: &dyn Draws) -> Vec<u64> {
    let mut values = Vec::new();
    let mut keep = |_, draw: crate::mcmc::draws::Draw| {
        values.extend(
            draw.point.iter().chain([&draw.density.log_prior, &draw.acceptance]).map(|value| value.to_bits()),
        );
    };
    draws.visit_all(&mut keep).unwrap();
    values
}

#[derive(Default)]
struct Watcher {
    steps: AtomicU64,
    stop_after: Option<u64>,
    warnings: Mutex<Vec<String>>,
}

impl Observer for Watcher {
    fn advance(&self, units: u64) {
        self.steps.fetch_add(units, Ordering::Relaxed);
    }
    fn warn(&self, warning: String) {
        self.warnings.lock().unwrap().push(warning);
    }
    fn should_stop(&self) -> bool {
        self.stop_after.is_some_and(|steps| self.steps.load(Ordering::Relaxed) >= steps)
    }
}

#[test]
fn a_chain_encoded_at_any_step_goes_on_the_same() {
    let kernel = Metropolis::new(Skewed, Proposal::Mixed);
    let rows_with_cut = |cut: u64| {
        let (mut chain, mut rows) = (Chain::begin(&kernel, (1, "cut", 0), &mut (), &()).unwrap(), Vec::new());
        chain.advance(&kernel, SCHEDULE, cut, &mut (), &mut rows, &());
        chain = frame::decode(&frame::encode(&chain).unwrap()).unwrap();
        chain.advance(&kernel, SCHEDULE, 1000 - cut, &mut (), &mut rows, &());
        (rows, frame::encode(&chain).unwrap())
    };
    for cut in [1, 337, 699, 700, 704, 999] {
        assert_eq!(rows_with_cut(cut), rows_with_cut(0));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..seeded() })]

    #[test]
    fn damage_anywhere_is_reported_and_mended(stop in 0..1100u64, in_state: bool, place in 0.0..1.0f64, flip: u8) {
        let (folder, kernel) = (tempfile::tempdir().unwrap(), Metropolis::new(Skewed, Proposal::Mixed));
        let files = ChainFiles::new(folder.path(), 9, 0, 2);
        let advance = |watcher: &Watcher| {
            files.advance(&kernel, SCHEDULE, (1, "skewed", 0), Control { observer: watcher, checkpoint: Duration::from_micros(60) })
        };
        prop_assert_eq!(advance(&Watcher { stop_after: Some(stop), ..Watcher::default() }).is_ok(), stop > 992);

        let path = if in_state { files.state_file().0 } else { files.draws_file().0 };
        let mut bytes = std::fs::read(&path).unwrap();
        let at = 1 + (place * (bytes.len() - 1) as f64) as usize;
        if flip < 100 { bytes.truncate(at) } else { bytes[at] ^= flip }
        std::fs::write(&path, bytes).unwrap();

        let watcher = Watcher::default();
        advance(&watcher).unwrap();
        prop_assert_eq!(watcher.warnings.lock().unwrap().len(), 1);
        let whole = run_in_memory(&kernel, SCHEDULE, (1, "skewed", 1), &()).unwrap();
        prop_assert!(files.survey(&()).unwrap().damage.is_none());
        prop_assert_eq!(values(&SavedDraws { files: vec![files], length: 100 }), values(&whole));
    }

    /// Frames whose checksums hold, so that the decoder itself meets the nonsense, with lengths in it
    /// that no machine could allocate.
    #[test]
    fn well_framed_nonsense_is_never_taken_for_draws(words in prop::collection::vec(any::<u64>(), 1..40), tail: Vec<u8>) {
        let folder = tempfile::tempdir().unwrap();
        let files = ChainFiles::new(folder.path(), 9, 0, 2);
        for (path, header) in [files.draws_file(), files.state_file()] {
            let length = u32::MAX.to_le_bytes();
            let huge_frame = [&length[..], &crc32fast::hash(&length).to_le_bytes(), &tail].concat();
            let nonsense = frame::frame(&(0u64, words[0] | 1 << 40, &words)).unwrap();
            std::fs::write(path, [header.bytes(), if words.len() % 2 == 0 { nonsense } else { huge_frame }].concat()).unwrap();
        }
        let survey = files.survey(&()).unwrap();
        prop_assert!(survey.draws == 0 && survey.damage.is_some());
    }
}

#[test]
fn a_newer_format_and_another_runs_file_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let files = ChainFiles::new(folder.path(), 9, 0, 2);
    let (path, header) = files.draws_file();
    let mut newer = header.bytes()[..16].to_vec();
    newer[6] = 7;
    newer.extend(crc32fast::hash(&newer).to_le_bytes());
    for (bytes, phrase) in
        [(newer, "format version 7"), (Header { identity: 1, ..header }.bytes(), "other data")]
    {
        std::fs::write(&path, bytes).unwrap();
        assert!(files.survey(&()).is_err_and(|error| error.to_string().contains(phrase)));
    }
}

fn run_to(draws: u64, files: &ChainFiles) -> crate::Result<()> {
    let control = Control { observer: &(), checkpoint: Duration::MAX };
    files.advance(
        &Metropolis::new(Skewed, Proposal::Mixed),
        Schedule { draws, ..SCHEDULE },
        (1, "skewed", 0),
        control,
    )
}

/// As if the sampler's state had gained a field since the chain was saved.
#[test]
fn an_intact_state_that_cannot_be_decoded_is_refused_and_the_draws_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let files = ChainFiles::new(folder.path(), 9, 0, 2);
    run_to(20, &files).unwrap();
    let (path, header) = files.state_file();
    let mut checkpoint = files.survey(&()).unwrap().foothold.unwrap().checkpoint;
    checkpoint.snapshot.pop();
    header.write(&path, &checkpoint).unwrap();

    let draws = std::fs::read(files.draws_file().0).unwrap();
    assert!(run_to(100, &files).is_err_and(|error| error.to_string().contains("cannot read it")));
    assert_eq!(std::fs::read(files.draws_file().0).unwrap(), draws);
}

#[test]
fn files_of_an_older_format_are_ours_and_keep_their_version() {
    let folder = tempfile::tempdir().unwrap();
    let files = ChainFiles::new(folder.path(), 9, 0, 2);
    run_to(20, &files).unwrap();
    let older = version::FORMAT - 1;
    for (path, header) in [files.draws_file(), files.state_file()] {
        let frames = std::fs::read(&path).unwrap().split_off(frame::HEADER_LENGTH as usize);
        std::fs::write(path, [header.bytes_in(older), frames].concat()).unwrap();
    }
    run_to(100, &files).unwrap();
    let (path, header) = files.draws_file();
    assert!(std::fs::read(path).unwrap().starts_with(&header.bytes_in(older)));
    assert_eq!(files.survey(&()).unwrap().draws, 100);
}
