//! What `describe` prints.

use super::table::{Cell, Section, Table};
use crate::Returns;
use crate::data::{Joined, Quantity};
use crate::stats::{Association, Description, MOST_FOR_SHAPIRO_WILK, Test};

pub(crate) struct Described<'a> {
    pub returns: &'a Returns,
    pub joined: &'a Joined,
    /// Whether the files held prices and not returns.
    pub has_prices: bool,
    pub series: Vec<Description>,
    pub association: Option<Association>,
}

impl Described<'_> {
    pub fn prices(&self, index: usize) -> Option<&[f64]> {
        self.has_prices.then(|| &self.joined.values[index][..])
    }

    pub fn first_and_last_date(&self) -> [Option<String>; 2] {
        let dates = self.joined.dates.as_deref().unwrap_or_default();
        [dates.first(), dates.last()].map(|date| date.map(ToString::to_string))
    }

    fn names_of(&self, members: &[usize]) -> Vec<&str> {
        members.iter().map(|&index| self.returns.names()[index].as_str()).collect()
    }

    pub fn sections(&self) -> Vec<Section> {
        let mut tables = vec![self.coverage(), self.moments(), self.normality()];
        tables.extend((0..self.series[0].tests.by_lag.len()).map(|place| self.dependence(place)));
        tables.push(self.memory());
        let association = self.association.as_ref().filter(|_| self.series.len() > 1);
        if let Some(association) = association {
            tables.push(self.matrix("Pearson's correlation", &association.pearson));
            tables.push(self.matrix("Kendall's tau", &association.kendall));
        }
        let clustered = association.filter(|_| self.series.len() > 2);
        tables.extend(clustered.map(|association| self.merges(association)));
        let sentence = clustered.map(|association| Section::Sentence(self.grouping(association)));
        tables.into_iter().map(Section::Table).chain(sentence).collect()
    }

    /// A table with a row for each series.
    fn by_series(
        &self,
        title: &str,
        header: &[&str],
        cells: impl Fn(usize, &Description) -> Vec<Cell>,
    ) -> Table {
        let mut table = Table::new(title, ["series"].iter().chain(header).copied());
        for (index, (name, description)) in self.returns.names().iter().zip(&self.series).enumerate() {
            table.push([vec![Cell::text(name)], cells(index, description)].concat());
        }
        table
    }

    fn coverage(&self) -> Table {
        let header = match self.returns.units().quantity {
            Quantity::LogReturns => {
                ["prices", "returns", "first date", "last date", "first price", "last price"]
            }
            Quantity::Changes => {
                ["levels", "changes", "first date", "last date", "first level", "last level"]
            }
        };
        self.by_series("Data", &header, |index, _| {
            let prices = self.prices(index);
            let price = |price: Option<&f64>| {
                price.map_or(Cell::Missing, |&value| Cell::Number { value, shown: seven_digits(value) })
            };
            let [first_date, last_date] =
                self.first_and_last_date().map(|date| date.map_or(Cell::Missing, Cell::text));
            vec![
                prices.map_or(Cell::Missing, |prices| Cell::count(prices.len())),
                Cell::count(self.returns.days()),
                first_date,
                last_date,
                price(prices.and_then(<[f64]>::first)),
                price(prices.and_then(<[f64]>::last)),
            ]
        })
    }

    fn moments(&self) -> Table {
        let label = self.returns.units().label();
        let title = if self.has_prices {
            label[..1].to_uppercase() + &label[1..]
        } else {
            "Returns, as given".into()
        };
        self.by_series(&title, &["mean", "sd", "skewness", "kurtosis", "min", "max"], |_, series| {
            let of = series.moments;
            [of.mean, of.sd, of.skewness, of.kurtosis, of.min, of.max].map(Cell::significant).into()
        })
        .with_note("The kurtosis of a normal law is 3.")
    }

    fn normality(&self) -> Table {
        let mut note = "A small p rejects a normal law.".to_owned();
        if self.returns.days() > MOST_FOR_SHAPIRO_WILK {
            note += &format!(" Shapiro-Wilk has no p-value for more than {MOST_FOR_SHAPIRO_WILK} returns.");
        }
        self.by_series(
            "Normality",
            &["Jarque-Bera", "p", "Shapiro-Wilk", "p"],
            |_, Description { tests, .. }| {
                [outcome(tests.jarque_bera, 2), outcome(tests.shapiro_wilk, 4)].concat()
            },
        )
        .with_note(note)
    }

    /// At one of the lags.
    fn dependence(&self, place: usize) -> Table {
        let title =
            format!("Autocorrelation and ARCH effects, to lag {}", self.series[0].tests.by_lag[place].lags);
        let header = ["Ljung-Box", "p", "on squares", "p", "Engle's ARCH", "p"];
        self.by_series(&title, &header, |_, Description { tests, .. }| {
            let own = tests.by_lag[place];
            [own.ljung_box, own.ljung_box_squares, own.arch_lm].map(|test| outcome(test, 2)).concat()
        })
        .with_note(
            "A small p in the last two tests means that volatility clusters, which GARCH models describe.",
        )
    }

    fn memory(&self) -> Table {
        let header = ["ADF", "p", "R/S", "p", "Lo's R/S", "p", "GPH d", "p"];
        self.by_series("Unit root and long memory", &header, |_, Description { tests, .. }| {
            let gph = Test { statistic: tests.gph.d, ..tests.gph.test };
            [tests.adf.test, tests.rescaled_range, tests.modified_rescaled_range.test, gph].map(|test| outcome(test, 3)).concat()
        })
        .with_note("A small p for ADF rejects a unit root, as it should for returns. For the others it rejects short memory.")
    }

    fn matrix(&self, title: &str, correlations: &[Vec<f64>]) -> Table {
        let names: Vec<&str> = self.returns.names().iter().map(String::as_str).collect();
        self.by_series(title, &names, |index, _| {
            correlations[index].iter().map(|&value| Cell::fixed(value, 3)).collect()
        })
    }

    fn merges(&self, association: &Association) -> Table {
        let mut table = Table::new("Ward's clustering", ["height", "joins", "with"]);
        for merge in &association.merges {
            let members = |side: &[usize]| Cell::text(self.names_of(side).join(", "));
            table.push(vec![Cell::fixed(merge.height, 3), members(&merge.left), members(&merge.right)]);
        }
        table.with_note("Identical series join at 0, and uncorrelated ones at 1.414.")
    }

    fn grouping(&self, association: &Association) -> String {
        let groups: Vec<String> =
            association.groups.iter().map(|group| self.names_of(group).join(",")).collect();
        match groups.len() {
            1 => "The series move together as one group.".into(),
            count if count == self.series.len() => "No two series move together by more than chance.".into(),
            count => format!("The clustering suggests {count} groups: --groups {}", groups.join("/")),
        }
    }
}

fn outcome(test: Test, decimals: usize) -> [Cell; 2] {
    [Cell::fixed(test.statistic, decimals), Cell::probability(test.p_value)]
}

/// A price as it was quoted, without the binary noise that some vendors export.
fn seven_digits(price: f64) -> String {
    let magnitude = if price == 0.0 { 0.0 } else { price.abs().log10().floor() };
    let decimals = (6.0 - magnitude).max(2.0) as usize;
    format!("{price:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
