//! Traces the ridges that leave a mode, and keeps those that lead into a long tail.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::approximation::Frame;
use super::ridge::{Ridge, Ridges, Section};
use crate::math::differences::scales;
use crate::math::logs::normalised;
use crate::math::optimise::maximise;
use crate::math::sample::dot;

/// A coordinate that may have a long tail, and those that would follow it there.
#[derive(Debug, Clone)]
pub(crate) struct Lead {
    pub coordinate: usize,
    /// It holds the coordinate too.
    pub span: Range<usize>,
}

/// A log density, which may be accurate only near the last point that it was told of.
pub(crate) trait Surface {
    /// Finite, or else -∞.
    fn ln_density(&mut self, point: &[f64]) -> f64;

    fn focus_on(&mut self, _point: &[f64]) {}
}

impl<F: FnMut(&[f64]) -> f64> Surface for F {
    fn ln_density(&mut self, point: &[f64]) -> f64 {
        self(point)
    }
}

/// The first step along a ridge, in standard deviations at the mode, and how the steps grow.
const FIRST_STEP: f64 = 1.5;
const GROWTH: f64 = 1.15;
const MOST_STEPS: i32 = 12;
/// A ridge ends where the marginal log density has fallen by this much.
const DEEPEST_FALL: f64 = 8.5;
/// A tail begins so many standard deviations out.
const TAIL_START: f64 = 4.0;
const NEGLIGIBLE_TAIL_MASS: f64 = 2e-4;

/// `frame` is centred on the mode, with the inverse Hessian as its covariance.
pub(crate) fn find_ridges(surface: &mut dyn Surface, frame: &Frame, leads: &[Lead]) -> Ridges {
    let factor = frame.factor();
    let trace = |lead: &Lead| {
        let rows = factor.rows(lead.span.start, lead.span.len());
        Tracer { surface, mode: &frame.centre, lead }.ridge(&(rows * rows.transpose()))
    };
    Ridges(leads.iter().filter_map(trace).filter(|ridge| ridge.tail_mass > NEGLIGIBLE_TAIL_MASS).collect())
}

struct Tracer<'a> {
    surface: &'a mut dyn Surface,
    mode: &'a [f64],
    lead: &'a Lead,
}

impl Tracer<'_> {
    fn leader(&self) -> usize {
        self.lead.coordinate - self.lead.span.start
    }

    fn whole(&self, own: &[f64]) -> Vec<f64> {
        [&self.mode[..self.lead.span.start], own, &self.mode[self.lead.span.end..]].concat()
    }

    fn ln_density(&mut self, own: &[f64]) -> f64 {
        let point = self.whole(own);
        self.surface.ln_density(&point)
    }

    fn focus_on(&mut self, own: &[f64]) {
        let point = self.whole(own);
        self.surface.focus_on(&point);
    }

    fn section(&mut self, centre: &[f64], length: f64) -> Option<Section> {
        self.focus_on(centre);
        let value = Some(self.ln_density(centre)).filter(|value| value.is_finite())?;
        let mut ln_widths =
            Vec::from_iter(scales(&mut |own| self.ln_density(own), centre).into_iter().map(f64::ln));
        ln_widths[self.leader()] = 0.0;
        let ln_height = value + ln_widths.iter().sum::<f64>();
        ln_height.is_finite().then(|| Section { centre: centre.to_vec(), ln_widths, ln_height, length })
    }

    fn ridge(mut self, covariance: &DMatrix<f64>) -> Option<Ridge> {
        let (leader, span) = (self.leader(), self.lead.span.clone());
        let sd = covariance[(leader, leader)].sqrt();
        let slope = covariance.column(leader) / sd;
        // In this basis the others are standard normal at the mode, so each search begins well scaled.
        let conditional = (covariance - &slope * slope.transpose()).remove_row(leader).remove_column(leader);
        let basis = conditional.cholesky()?.l().insert_row(leader, 0.0);
        let top = self.section(&self.mode[span.clone()], FIRST_STEP * sd)?;
        let mut sections = self.side(&top, -&slope, &basis);
        sections.reverse();
        let above = self.side(&top, slope, &basis);
        sections.push(top);
        sections.extend(above);
        let masses = normalised(&Vec::from_iter(sections.iter().map(|own| own.ln_height + own.length.ln())));
        let is_far =
            |own: &Section| (own.centre[leader] - self.mode[self.lead.coordinate]).abs() > TAIL_START * sd;
        let tail_mass =
            sections.iter().zip(masses).filter(|(own, _)| is_far(own)).map(|(_, mass)| mass).sum();
        (sections.len() > 1).then_some(Ridge { span, leader, sections, tail_mass })
    }

    /// From the mode outwards. `heading` is the path's change over one standard deviation of the leader.
    fn side(&mut self, top: &Section, mut heading: DVector<f64>, basis: &DMatrix<f64>) -> Vec<Section> {
        const TOLERANCE: f64 = 0.05;
        let (origin, sd) = (vec![0.0; basis.ncols()], heading[self.leader()].abs());
        // The search carries what it learns of the curvature from one section to the next.
        let mut search = maximise(&mut |white| -0.5 * dot(white, white), &origin, TOLERANCE);
        let (mut last, mut sections) = (DVector::from_column_slice(&top.centre), Vec::new());
        self.focus_on(&top.centre);
        for step in (0..MOST_STEPS).map(|index| FIRST_STEP * GROWTH.powi(index)) {
            let guess = &last + &heading * step;
            let place = |white: &[f64]| &guess + basis * DVector::from_column_slice(white);
            self.focus_on(guess.as_slice());
            search.point.clone_from(&origin);
            search = search.climb(&mut |white| self.ln_density(place(white).as_slice()), TOLERANCE);
            let centre = place(&search.point);
            let Some(section) = self.section(centre.as_slice(), step * sd) else { break };
            let is_last = section.ln_height < top.ln_height - DEEPEST_FALL;
            sections.push(section);
            if is_last {
                break;
            }
            (heading, last) = ((&centre - &last) / step, centre);
        }
        sections
    }
}
