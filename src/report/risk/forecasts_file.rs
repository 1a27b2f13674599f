//! The forecasts file that `--score` reads.

use crate::backtest::Backtest;
use crate::report::csv::{number_field, text_field};
use crate::risk::score_file::COLUMNS;

/// A day on which a method failed keeps its row, with `var` and `es` empty.
pub(crate) fn forecasts_csv(backtest: &Backtest) -> String {
    let figure = |value: f64| if value.is_finite() { number_field(value) } else { String::new() };
    let days: Vec<String> = backtest.days.iter().map(|day| text_field(day)).collect();
    let mut csv = COLUMNS.join(",") + "\n";
    for track in backtest.methods.iter().map(|method| &method.track) {
        let (method, level) = (text_field(&track.id), number_field(track.level));
        for point in &track.points {
            let [realised, var, es] = [point.realised, point.risk.var, point.risk.es].map(figure);
            csv += &format!("{},{method},{level},{realised},{var},{es}\n", days[point.day]);
        }
    }
    csv
}
