//! A model of your own, with draws, saving and evidence: is the zloty's daily change better
//! described by a Laplace law than by a normal one?
//!
//!     cargo run --release --example own_model

use sklar::{Model, Returns, Sampling, Target};

/// Independent Laplace returns with scale `b ~ Exp(1)`. The one coordinate is `ln b`.
struct Laplace<'a> {
    returns: &'a [f64],
}

impl Target for Laplace<'_> {
    type Scratch = ();

    fn dimension(&self) -> usize {
        1
    }

    fn scratch(&self) {}

    fn log_likelihood(&self, point: &[f64], _: &mut ()) -> f64 {
        let scale = point[0].exp();
        self.returns.iter().map(|value| -(2.0 * scale).ln() - value.abs() / scale).sum()
    }

    /// The exponential density of `b`, times the Jacobian `b`.
    fn log_prior(&self, point: &[f64]) -> f64 {
        point[0] - point[0].exp()
    }

    fn parameter_names(&self) -> Vec<String> {
        vec!["scale".into()]
    }

    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        vec![point[0].exp()]
    }
}

fn main() -> sklar::Result<()> {
    let (returns, data_warnings) =
        Returns::read([concat!(env!("CARGO_MANIFEST_DIR"), "/models/ecb_rates.csv")], &["PLN"])?;
    let sampling = Sampling::default();
    // Stop this and run it again: it goes on from the saved chains.
    let laplace =
        sklar::sample_saved(&Laplace { returns: returns.series(0) }, &sampling, "chains/own_model")?;
    let normal = sklar::sample(&Model::new(&returns, "zero-const-normal")?, &sampling)?;

    for warning in data_warnings.iter().chain(laplace.warnings()).chain(normal.warnings()) {
        eprintln!("warning: {warning}");
    }
    for (name, summary) in laplace.summaries() {
        let draws = laplace.draws(name).map_or(0, <[f64]>::len);
        println!(
            "{name}: {:.4} ± {:.4} from {draws} draws, R-hat {:.3}",
            summary.mean, summary.sd, summary.rhat
        );
    }
    let (ours, theirs) = (laplace.log_evidence(), normal.log_evidence());
    println!(
        "ln Bayes factor of Laplace over normal: {:.2} ± {:.3}",
        ours.value - theirs.value,
        ours.nse.hypot(theirs.nse)
    );
    Ok(())
}
