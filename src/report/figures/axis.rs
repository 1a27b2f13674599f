//! From values to positions, and where the ticks go.

use jiff::civil::Date;

use super::{Scale, Subplot, text_width};
use crate::math::order::Order;

/// A horizontal axis of days, from their labels: dates, or else numbers. Days whose labels are neither
/// dates nor consecutive numbers are counted from 1.
pub(super) struct Timeline {
    scale: Scale,
    first: f64,
}

impl Timeline {
    pub fn of(labels: &[String]) -> Self {
        match labels.iter().map(|label| label.parse().ok()).collect() {
            Some(dates) => Self { scale: Scale::Dates(dates), first: 0.0 },
            None => {
                let counts_from = |first: &u32| {
                    labels.iter().zip(u64::from(*first)..).all(|(label, number)| label.parse() == Ok(number))
                };
                Self {
                    scale: Scale::Linear,
                    first: labels[0].parse().ok().filter(counts_from).map_or(1.0, f64::from),
                }
            }
        }
    }

    pub fn x(&self, day: usize) -> f64 {
        self.first + day as f64
    }

    /// An empty panel on this axis.
    pub fn panel(&self) -> Subplot {
        let x_label = if matches!(self.scale, Scale::Linear) { "day" } else { "" };
        Subplot { x_scale: self.scale.clone(), x_label: x_label.into(), ..Subplot::default() }
    }
}

pub(super) struct Axis {
    scale: Scale,
    low: f64,
    high: f64,
    /// The positions of `low` and `high`.
    pub ends: [f64; 2],
}

pub(super) struct Tick {
    pub position: f64,
    pub label: String,
}

impl Axis {
    /// Covers the finite values, and `margin` times their range more on each side.
    pub fn covering(scale: Scale, values: impl Iterator<Item = f64>, margin: f64, ends: [f64; 2]) -> Self {
        let mut axis = Self { scale, low: f64::INFINITY, high: f64::NEG_INFINITY, ends };
        for value in values.filter(|value| value.is_finite()) {
            (axis.low, axis.high) = (axis.low.min(axis.warp(value)), axis.high.max(axis.warp(value)));
        }
        if axis.low > axis.high {
            (axis.low, axis.high) = (0.0, 1.0);
        }
        let (range, size) = (axis.high - axis.low, axis.high.abs());
        let gap = match size {
            _ if range > 1e-12 * size => margin * range,
            0.0 => 1.0,
            _ => 0.1 * size,
        };
        Self { low: axis.low - gap, high: axis.high + gap, ..axis }
    }

    fn warp(&self, value: f64) -> f64 {
        if matches!(self.scale, Scale::Compressed) { value.asinh() } else { value }
    }

    pub fn place(&self, value: f64) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * (self.warp(value) - self.low) / (self.high - self.low)
    }

    /// The densest round ticks that lie `least_gap` apart and, if they are `side_by_side`, whose
    /// labels do not touch.
    pub fn ticks(&self, least_gap: f64, side_by_side: bool) -> Vec<Tick> {
        let are_apart = |a: &Tick, b: &Tick| {
            let labels =
                if side_by_side { 0.5 * (text_width(&a.label) + text_width(&b.label)) + 8.0 } else { 0.0 };
            (a.position - b.position).abs() >= least_gap.max(labels)
        };
        let candidates = match &self.scale {
            Scale::Linear => self.round_numbers(-300.0),
            Scale::Whole => self.round_numbers(0.0),
            Scale::Compressed => self.powers(),
            Scale::Dates(dates) => self.calendar(dates),
        };
        let tick = |(value, label): (f64, String)| Tick { position: self.place(value), label };
        let mut denser = Vec::new();
        for set in candidates {
            let ticks: Vec<Tick> = set.into_iter().map(tick).collect();
            if ticks.len() < 2 && !denser.is_empty() {
                // One tick gives no scale, so the ends of the last set stand in.
                denser.drain(denser.len().min(1)..denser.len().saturating_sub(1));
                break;
            }
            denser = ticks;
            if denser.windows(2).all(|pair| are_apart(&pair[0], &pair[1])) {
                break;
            }
        }
        denser
    }

    fn round_numbers(&self, least_power: f64) -> Vec<Vec<(f64, String)>> {
        let finest = ((self.high - self.low) / 20.0).log10().floor().clamp(least_power, 300.0) as i32;
        let steps = (finest..finest + 4).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| (digit, power)));
        let multiples = |(digit, power): (f64, i32)| {
            let step = digit * 10f64.powi(power);
            let indices = (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
            let labelled = |index: i64| {
                let value = index as f64 * step;
                let label = match power {
                    _ if index == 0 => "0".into(),
                    -4..=5 => format!("{value:.*}", (-power).max(0) as usize),
                    _ => format!("{}e{power}", index as f64 * digit),
                };
                (value, label.replace('-', "−"))
            };
            indices.take(256).map(labelled).collect()
        };
        steps.map(multiples).collect()
    }

    fn powers(&self) -> Vec<Vec<(f64, String)>> {
        let set = |digits: &[f64], stride: usize| {
            let sizes = (0..12)
                .step_by(stride)
                .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powi(power)));
            let mut values: Vec<f64> = sizes.flat_map(|size| [-size, size]).chain([0.0]).collect();
            values.retain(|value| (self.low..=self.high).contains(&value.asinh()));
            values.order_by(f64::total_cmp);
            values.into_iter().map(|value| (value, value.to_string().replace('-', "−"))).collect::<Vec<_>>()
        };
        // Zero and one lie closest, so the last sets do without the one.
        vec![set(&[1.0, 3.0], 1), set(&[1.0], 1), set(&[10.0], 1), set(&[10.0], 2), set(&[100.0], 3)]
    }

    /// The first day of each period, for ever longer periods.
    fn calendar(&self, dates: &[Date]) -> Vec<Vec<(f64, String)>> {
        let month = |date: Date| i32::from(date.year()) * 12 + i32::from(date.month()) - 1;
        let starts = |months: i32| {
            let days = (1..dates.len()).filter(|&day| (self.low..=self.high).contains(&(day as f64)));
            let firsts = days.filter(|&day| month(dates[day]) / months != month(dates[day - 1]) / months);
            let pattern = if months < 12 { "%Y-%m" } else { "%Y" };
            firsts.map(|day| (day as f64, dates[day].strftime(pattern).to_string())).collect::<Vec<_>>()
        };
        if starts(1).len() >= 2 {
            return [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200].map(starts).into();
        }
        let every = |stride| {
            (0..dates.len()).step_by(stride).map(|day| (day as f64, dates[day].to_string())).collect()
        };
        [1, 2, 5, 10, 20, 50].map(every).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: [f64; 2], width: f64) -> Vec<String> {
        let axis = Axis::covering(scale, values.into_iter(), 0.0, [0.0, width]);
        axis.ticks(40.0, true).into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn ticks_are_round_and_tell_their_values_apart() {
        assert_eq!(labels(Scale::Linear, [-0.1, 0.3], 200.0), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(Scale::Whole, [0.5, 3.5], 900.0), ["1", "2", "3"]);
        assert_eq!(labels(Scale::Whole, [0.5, 1.5], 900.0), ["1"]);
        assert_eq!(labels(Scale::Linear, [1e-7, 3.2e-7], 100.0), ["1e−7", "2e−7", "3e−7"]);
        assert_eq!(
            labels(Scale::Compressed, [-700.0, 0.0], 400.0),
            ["−300", "−100", "−30", "−10", "−3", "−1", "0"]
        );
    }

    #[test]
    fn a_constant_or_nothing_still_has_a_place() {
        for values in [[0.0, 0.0], [5.0, 5.0], [f64::NAN, f64::INFINITY]] {
            let axis = Axis::covering(Scale::Linear, values.into_iter(), 0.0, [0.0, 100.0]);
            assert!(axis.place(0.5).is_finite() && !axis.ticks(30.0, true).is_empty(), "{values:?}");
        }
    }
}
