//! The forecasts file that `--score` reads.

use crate::backtest::Backtest;
use crate::report::csv::{number_field, number_or_empty, text_field};
use crate::risk::score_file::{COLUMNS, HORIZON, PAIR};

/// A day on which a method failed keeps its row, with `var` and `es` empty.
pub(crate) fn forecasts_csv(backtests: &[Backtest]) -> String {
    let further = |backtest: &Backtest| {
        let horizon = (backtest.horizon > 1).then(|| (HORIZON, backtest.horizon.to_string()));
        horizon.into_iter().chain(backtest.pair.as_ref().map(|pair| (PAIR, text_field(pair))))
    };
    let mut csv =
        Vec::from_iter(COLUMNS.into_iter().chain(further(&backtests[0]).map(|own| own.0))).join(",") + "\n";
    for backtest in backtests {
        let days: Vec<String> = backtest.days.iter().map(|day| text_field(day)).collect();
        let end: String = further(backtest).map(|(_, cell)| format!(",{cell}")).collect();
        for track in backtest.methods.iter().map(|method| &method.track) {
            let (method, level) = (text_field(&track.id), number_field(track.level));
            for point in &track.points {
                let [realised, var, es] =
                    [point.realised, point.risk.var, point.risk.es].map(number_or_empty);
                csv += &format!("{},{method},{level},{realised},{var},{es}{end}\n", days[point.day]);
            }
        }
    }
    csv
}
