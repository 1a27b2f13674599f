//! Draws as Stan CSV, in the form that cmdstanpy, ArviZ and rstan read.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::json;

use super::csv::number_field;
use crate::control::Observer;
use crate::mcmc::draws::Draws;
use crate::run::tasks::Task;
use crate::store::disk;
use crate::{Error, Result};

/// The version of Stan whose files these imitate.
const STAN_VERSION: [(&str, &str); 3] = [("major", "2"), ("minor", "36"), ("patch", "0")];

pub(crate) fn file_name(chain: usize) -> String {
    format!("chain_{}.csv", chain + 1)
}

pub(crate) fn config_name(chain: usize) -> String {
    format!("chain_{}_config.json", chain + 1)
}

/// Distinct names that R reads as they stand, which rstan needs: `EUR-USD_mu` becomes `EUR_USD_mu`,
/// and `600519_mu` becomes `X600519_mu`. A name that is plain already is never changed.
fn plain_in_r(names: &[String]) -> Vec<String> {
    let plain = |name: &String| {
        let is_kept = |letter: char| letter.is_alphabetic() || letter.is_ascii_digit();
        let word: String = name.chars().map(|letter| if is_kept(letter) { letter } else { '_' }).collect();
        if word.starts_with(char::is_alphabetic) { word } else { format!("X{word}") }
    };
    let mut taken: HashSet<String> = names.iter().cloned().collect();
    let distinct = |name: &String| {
        let mut column = plain(name);
        while column != *name && !taken.insert(column.clone()) {
            column.insert(0, 'X');
        }
        column
    };
    names.iter().map(distinct).collect()
}

/// Writes `chain_<n>.csv` and `chain_<n>_config.json` in `folder`, for `n = chain + 1`.
pub(crate) fn write_chain(
    folder: &Path,
    task: &Task,
    draws: &dyn Draws,
    chain: usize,
    seed: u64,
    observer: &dyn Observer,
) -> Result<()> {
    let (id, schedule) = (chain + 1, task.schedule);
    let (name, samples) = (file_name(chain), draws.length() as u64 * schedule.thin);
    let path = folder.join(&name);
    let failed = |cause: std::io::Error| Error::writing(&path, &cause);
    let mut out = BufWriter::new(File::create(&path).map_err(failed)?);

    let versions: String =
        STAN_VERSION.iter().map(|(part, number)| format!("# stan_version_{part} = {number}\n")).collect();
    let mut written = write!(
        out,
        "{versions}# model = {}\n# method = sample\n# num_samples = {samples}\n# num_warmup = {}\n# save_warmup = 0\n\
         # thin = {}\n# algorithm = rwm\n# metric = unit_e\n# id = {id}\n# seed = {seed}\n\
         lp__,accept_stat__,{},log_likelihood\n",
        task.name,
        schedule.warmup,
        schedule.thin,
        plain_in_r(&task.job.quantity_names()).join(","),
    );
    let (mut point, mut quantities) = (Vec::new(), String::new());
    draws.visit(chain, &mut |_, draw| {
        if observer.should_stop() {
            return;
        }
        if draw.point != point {
            let fields: Vec<String> = task.job.quantities(draw.point).into_iter().map(number_field).collect();
            (point, quantities) = (draw.point.to_vec(), fields.join(","));
        }
        if written.is_ok() {
            let [kernel, acceptance, likelihood] =
                [draw.density.kernel(), draw.acceptance, draw.density.log_likelihood].map(number_field);
            written = writeln!(out, "{kernel},{acceptance},{quantities},{likelihood}");
        }
    })?;
    if observer.should_stop() {
        // A reader would take the part for the whole chain.
        let _ = std::fs::remove_file(&path);
        return Err(Error::interrupted());
    }
    // The readers insist on this block. Real times would make equal runs export unequal files.
    let times = "# \n#  Elapsed Time: 0 seconds (Warm-up)\n#                0 seconds (Sampling)\n#                0 seconds (Total)\n# \n";
    written.and_then(|()| out.write_all(times.as_bytes())).and_then(|()| out.flush()).map_err(failed)?;

    let sample = json!({
        "algorithm": "fixed_param", "num_samples": samples, "num_warmup": schedule.warmup, "thin": schedule.thin, "save_warmup": false,
    });
    let mut config = json!({ "model_name": task.name, "id": id, "output": { "file": name }, "method": { "value": "sample", "sample": sample } });
    STAN_VERSION.iter().for_each(|(part, number)| config[format!("stan_{part}_version")] = (*number).into());
    disk::write_output(&folder.join(config_name(chain)), format!("{config:#}\n").as_bytes())
}
