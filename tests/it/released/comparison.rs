//! How today's document may differ from the one that a release printed.

use serde_json::{Value, json};

use super::arithmetic;

#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    /// The same keys and the same bits, and nothing more.
    Exact,
    /// Every released key in its order, and numbers that agree to 1e-9, relative.
    Kept,
    /// Only the outermost keys, since another chain may rank and warn otherwise.
    Outline,
}

impl Likeness {
    /// For numbers that come from a formula.
    pub fn of_formulas() -> Self {
        if std::env::var_os("SKLAR_EXACT").is_some() { Self::Exact } else { Self::Kept }
    }

    /// For numbers that come from a search or a chain.
    pub fn of_searches() -> Self {
        match Self::of_formulas() {
            Self::Kept if !arithmetic::is_as_recorded() => Self::Outline,
            likeness => likeness,
        }
    }

    /// Each difference, with its path from `place`.
    pub fn differences(self, place: &str, then: &Value, now: &Value) -> Vec<String> {
        match (then, now) {
            (Value::Object(then), Value::Object(now)) => {
                let keys = now.keys().filter(|key| self == Self::Exact || then.contains_key(*key));
                if !keys.eq(then.keys()) {
                    let [then, now] = [then, now].map(|object| object.keys().collect::<Vec<_>>());
                    return vec![format!("{place}: the keys were {then:?} and are {now:?}")];
                }
                let inner = then.iter().filter(|_| self != Self::Outline);
                inner
                    .flat_map(|(key, then)| self.differences(&format!("{place}.{key}"), then, &now[key]))
                    .collect()
            }
            (Value::Array(then), Value::Array(now)) if then.len() == now.len() => (0..then.len())
                .flat_map(|at| self.differences(&format!("{place}[{at}]"), &then[at], &now[at]))
                .collect(),
            // A verdict may go on to say what speaks against its winner.
            (Value::String(then), Value::String(now))
                if self != Self::Exact
                    && place.ends_with(".verdict")
                    && now.starts_with(&format!("{then} ")) =>
            {
                Vec::new()
            }
            _ if self.are_alike(then, now) => Vec::new(),
            _ => vec![format!(
                "{place}: was {then:.300} and is {now:.300}",
                then = then.to_string(),
                now = now.to_string()
            )],
        }
    }

    /// A count that turns into a float is a change, as it is to a typed reader.
    fn are_alike(self, then: &Value, now: &Value) -> bool {
        match (then.as_f64(), now.as_f64()) {
            (Some(a), Some(b)) if then.is_f64() && now.is_f64() => match self {
                Self::Exact => a.to_bits() == b.to_bits(),
                _ => (a - b).abs() <= 1e-9 * a.abs(),
            },
            _ => then == now,
        }
    }
}

#[test]
fn only_new_keys_and_rounding_are_let_through() {
    let then = json!({"a": [{"x": 1.0, "n": 3}], "b": null});
    let passes = |now: Value| {
        [Likeness::Exact, Likeness::Kept].map(|likeness| likeness.differences("", &then, &now).is_empty())
    };
    assert_eq!(passes(then.clone()), [true, true]);
    assert_eq!(passes(json!({"a": [{"x": 1.0, "new": 0, "n": 3}], "b": null})), [false, true]);
    assert_eq!(passes(json!({"a": [{"x": 1.0 + 1e-12, "n": 3}], "b": null})), [false, true]);
    for now in [
        json!({"a": [{"x": 1.0 + 1e-8, "n": 3}], "b": null}),
        json!({"a": [{"x": 1.0, "n": 3.0}], "b": null}),
        json!({"a": [{"x": null, "n": 3}], "b": null}),
        json!({"a": [{"n": 3, "x": 1.0}], "b": null}),
        json!({"a": [{"x": 1.0, "n": 3}, {}], "b": null}),
        json!({"a": [{"x": 1.0, "n": 3}]}),
    ] {
        assert_eq!(passes(now.clone()), [false, false], "{now}");
    }
}
