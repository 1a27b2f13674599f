//! Normalised priors, and the maps from unconstrained coordinates to the parameters.

mod correlation;
mod distribution;
mod polynomial;
mod roots;
mod scalar;
mod simplex;

pub(crate) use correlation::Correlation;
pub(crate) use distribution::Distribution;
pub(crate) use polynomial::LagPolynomial;
pub(crate) use roots::Root;
pub(crate) use scalar::{Overrides, REAL, Scalar, Scope, above};
pub(crate) use simplex::{Simplex, Volatility};

/// Parameters that share a constraint. A block has as many coordinates as parameters.
pub(crate) trait Block: Send + Sync {
    fn dimension(&self) -> usize;

    /// The variables whose priors a study file can set.
    fn scalars(&self) -> Vec<&Scalar>;

    fn names(&self) -> Vec<String> {
        self.scalars().iter().map(|scalar| scalar.name.clone()).collect()
    }

    /// Writes the parameters, and returns the log prior density of the coordinates.
    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64;

    /// The inverse of `constrain`. Parameters outside the support give coordinates that are not
    /// finite.
    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]);

    /// The log prior density of the parameters themselves.
    fn ln_density(&self, parameters: &[f64]) -> f64;

    /// Which coordinates a chain takes as roots. That suits those whose posterior may reach a bound.
    fn roots(&self) -> Vec<Root> {
        vec![Root::None; self.dimension()]
    }

    /// Names with their priors in words.
    fn descriptions(&self) -> Vec<(String, String)> {
        self.scalars().iter().map(|scalar| (scalar.name.clone(), scalar.description())).collect()
    }
}

/// Independent blocks, laid end to end.
#[derive(Default)]
pub(crate) struct Prior {
    blocks: Vec<Box<dyn Block>>,
    /// One for each coordinate.
    roots: Vec<Root>,
}

impl Prior {
    pub fn push(&mut self, block: impl Block + 'static) {
        self.roots.extend(vec![Root::None; block.dimension()]);
        self.blocks.push(Box::new(block));
    }

    /// The same prior, in the coordinates that suit a chain. Not every point is then in its support.
    pub fn with_roots(self) -> Self {
        Self { roots: self.blocks.iter().flat_map(|block| block.roots()).collect(), ..self }
    }

    pub fn dimension(&self) -> usize {
        self.blocks.iter().map(|block| block.dimension()).sum()
    }

    pub fn scalars(&self) -> impl Iterator<Item = &Scalar> {
        self.blocks.iter().flat_map(|block| block.scalars())
    }

    pub fn names(&self) -> Vec<String> {
        self.blocks.iter().flat_map(|block| block.names()).collect()
    }

    pub fn descriptions(&self) -> Vec<(String, String)> {
        self.blocks.iter().flat_map(|block| block.descriptions()).collect()
    }

    pub fn spans(&self) -> impl Iterator<Item = (&dyn Block, std::ops::Range<usize>)> {
        self.blocks.iter().scan(0, |end, block| {
            let start = std::mem::replace(end, *end + block.dimension());
            Some((block.as_ref(), start..*end))
        })
    }

    /// The parameters at a point, and the log prior density of the point.
    pub fn constrain(&self, point: &[f64]) -> (Vec<f64>, f64) {
        let (point, ln_jacobians): (Vec<f64>, Vec<f64>) =
            self.roots.iter().zip(point).map(|(root, x)| root.unfold(*x)).unzip();
        let mut parameters = vec![0.0; point.len()];
        let terms =
            self.spans().map(|(block, span)| block.constrain(&point[span.clone()], &mut parameters[span]));
        let ln_density: f64 = terms.chain(ln_jacobians).sum();
        // A proposal so far out that it rounds onto a bound, or overflows, has no prior mass.
        (parameters, if ln_density.is_finite() { ln_density } else { f64::NEG_INFINITY })
    }

    /// The inverse of `constrain`, with `outside` for the block's coordinate of any parameter that is
    /// not inside its support.
    fn locate(&self, parameters: &[f64], outside: f64) -> Vec<f64> {
        let mut point = vec![0.0; parameters.len()];
        self.spans().for_each(|(block, span)| block.unconstrain(&parameters[span.clone()], &mut point[span]));
        self.roots
            .iter()
            .zip(point)
            .map(|(root, x)| root.fold(if x.is_finite() { x } else { outside }))
            .collect()
    }

    /// NaN for a parameter that is not inside its support.
    pub fn unconstrain(&self, parameters: &[f64]) -> Vec<f64> {
        self.locate(parameters, f64::NAN)
    }

    /// Coordinates near a guess at the parameters, inside the support even if the guess is not.
    pub fn start_near(&self, parameters: &[f64]) -> Vec<f64> {
        self.locate(parameters, 0.0)
    }

    /// Moves coordinates back from the bounds, near which a likelihood has no slope to follow. A
    /// variance's floor stays, since its size only reflects the units of the data.
    pub fn pulled_inside(&self, point: &[f64]) -> Vec<f64> {
        const FURTHEST: f64 = 7.0;
        let pull = |(scalar, x): (&Scalar, &f64)| {
            if scalar.is_bounded() && !scalar.name.ends_with("omega") {
                x.clamp(-FURTHEST, FURTHEST)
            } else {
                *x
            }
        };
        self.scalars().zip(point).map(pull).collect()
    }

    /// The log density of the parameters on their own scale: -∞ outside the support.
    pub fn ln_density(&self, parameters: &[f64]) -> f64 {
        let sum: f64 = self.spans().map(|(block, span)| block.ln_density(&parameters[span])).sum();
        sum.max(f64::NEG_INFINITY)
    }
}
