//! The independent factors of a prior.

use super::bound::Bound;
use super::role::Kind;
use super::roots::Root;
use super::scalar::Scalar;

/// Parameters that share a constraint. A factor has as many coordinates as parameters.
pub(crate) trait Factor: Send + Sync {
    fn dimension(&self) -> usize;

    /// The variables whose priors a study file can set.
    fn scalars(&self) -> Vec<&Scalar>;

    fn names(&self) -> Vec<String> {
        self.scalars().iter().map(|scalar| scalar.name.clone()).collect()
    }

    /// One for each parameter. Those beyond the scalars are of no special kind.
    fn kinds(&self) -> Vec<Kind> {
        let mut kinds: Vec<Kind> = self.scalars().iter().map(|scalar| scalar.kind).collect();
        kinds.resize(self.dimension(), Kind::Other);
        kinds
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

    /// For each coordinate, whether its ends are bounds of its parameter.
    fn bounded(&self) -> Vec<bool> {
        let mut bounded: Vec<bool> = self.scalars().iter().map(|scalar| scalar.is_bounded()).collect();
        bounded.resize(self.dimension(), false);
        bounded
    }

    /// The constraint at one end of a scalar's coordinate, given the parameters.
    fn bound(&self, place: usize, is_upper: bool, _parameters: &[f64]) -> Bound {
        Bound::of_scalar(self.scalars()[place], place, is_upper)
    }

    /// Names with their priors in words.
    fn descriptions(&self) -> Vec<(String, String)> {
        self.scalars().iter().map(|scalar| (scalar.name.clone(), scalar.description())).collect()
    }
}

impl Factor for Scalar {
    fn scalars(&self) -> Vec<&Scalar> {
        vec![self]
    }

    fn dimension(&self) -> usize {
        1
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let ln_density;
        (parameters[0], ln_density) = self.place(point[0], self.range);
        ln_density
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        point[0] = Self::locate(parameters[0], self.range);
    }

    fn roots(&self) -> Vec<Root> {
        vec![Root::of_range(self.range)]
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        self.ln_prior(parameters[0])
    }
}

/// Places independent scalars, each in its own range.
pub(super) fn place_all(scalars: &[Scalar], point: &[f64], values: &mut [f64]) -> f64 {
    (0..scalars.len()).map(|i| scalars[i].constrain(&point[i..], &mut values[i..])).sum()
}

pub(super) fn locate_all(scalars: &[Scalar], values: &[f64], point: &mut [f64]) {
    (0..scalars.len()).for_each(|i| scalars[i].unconstrain(&values[i..], &mut point[i..]));
}
