//! Runs that choose their own number of draws.

use crate::common::{Sandbox, number, warns};

const COMMAND: &str =
    "compare EXAMPLE --columns PLN,HUF --from 2015-09-01 --mean zero --variance const --chains 1";

/// The harmonic mean is the noisiest estimator, so the first draws fall short of it.
#[test]
fn a_run_doubles_its_draws_as_it_needs_in_any_threads_or_shards() {
    let (sandbox, command) =
        (Sandbox::new(), format!("{COMMAND} --copula gaussian,frank --estimator corrected_harmonic_mean"));
    let whole = sandbox.json(&format!("{command} --run whole --threads 1"));
    let best = &whole["models"][0];
    assert!(
        number(&best["draws"]) > 2000.0 && number(&best["log_evidence"]["nse"]) <= 0.02 && !warns(&whole, ""),
        "{whole}"
    );
    let idle = [2, 3, 1].map(|shard| {
        warns(&sandbox.json(&format!("{command} --run shards --shard {shard}/3")), "has no work")
    });
    assert_eq!(idle, [false, true, false]);
    assert_eq!(sandbox.json("summary shards")["models"], whole["models"]);

    let fixed = sandbox.json(&format!("{command} --run fixed --draws 2000"));
    assert!(fixed["models"][0]["draws"] == 2000 && number(&fixed["models"][0]["log_evidence"]["nse"]) > 0.02);
    let extended = sandbox.json(&format!("resume fixed --draws {}", best["draws"]));
    assert_eq!(extended["models"][0]["parameters"], best["parameters"]);
    assert_eq!(sandbox.json("resume whole --draws 2100")["models"], whole["models"]);
}

#[test]
fn a_run_that_cannot_reach_its_aim_stops_at_the_cap_and_says_so() {
    let sandbox = Sandbox::new();
    // So few fresh points leave an error that no number of draws can lower.
    sandbox
        .write("s.toml", "format = 1\n[evidence]\nfresh_draws = 100\nestimator = 'corrected_harmonic_mean'");
    let result = sandbox.json(&format!("{COMMAND} --law normal --copula gaussian --study s.toml --run r"));
    assert!(
        result["models"][0]["draws"] == 16 * 2000 && warns(&result, "stopped at its cap of 32000"),
        "{result}"
    );
    assert_eq!(sandbox.json("summary r"), result);
}
