//! A margin's last few evaluations, so that a move of another margin need not repeat them.

use crate::model::copula::Uniforms;

pub(super) struct Evaluation {
    parameters: Vec<f64>,
    /// `None` where the vector path has handed over.
    pub log_likelihood: Option<f64>,
    /// One column.
    pub transforms: Uniforms,
}

/// The last one used comes first.
#[derive(Default)]
pub(super) struct Recent(Vec<Evaluation>);

impl Recent {
    /// The chain's own point outlasts two refused candidates.
    const MOST: usize = 3;

    /// `evaluate` fills the transforms of so many `days`, and gives the log likelihood.
    pub fn at(
        &mut self,
        parameters: &[f64],
        days: usize,
        evaluate: impl FnOnce(&mut Uniforms) -> Option<f64>,
    ) -> &Evaluation {
        let known = self.0.iter().position(|evaluation| evaluation.parameters == parameters);
        if known.is_none() && self.0.len() < Self::MOST {
            self.0.push(Evaluation {
                parameters: Vec::new(),
                log_likelihood: None,
                transforms: Uniforms::new(1, days),
            });
        }
        let place = known.unwrap_or(self.0.len() - 1);
        self.0[..=place].rotate_right(1);
        let first = &mut self.0[0];
        if known.is_none() {
            parameters.clone_into(&mut first.parameters);
            first.transforms.reset();
            first.log_likelihood = evaluate(&mut first.transforms);
            first.transforms.seal();
        }
        first
    }
}
