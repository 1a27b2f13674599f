//! How the parts of a model are named.

/// The longest lag in any part of a margin.
pub(crate) const LONGEST_LAG: usize = 12;

/// Reads `ar2` or `garch2.1`: a stem and `N` orders.
pub(super) fn orders<const N: usize>(word: &str, stem: &str) -> Option<[usize; N]> {
    let parse = |order: &str| order.parse().ok().filter(|order| *order <= LONGEST_LAG);
    word.strip_prefix(stem)?.split('.').map(parse).collect::<Option<Vec<usize>>>()?.try_into().ok()
}

/// `+x2` ends the name of a mean or a variance with two regressors.
pub(super) fn regressors_suffix(count: usize) -> String {
    if count == 0 { String::new() } else { format!("+x{count}") }
}

/// A name without that suffix, and the number in it.
pub(super) fn without_regressors(name: &str) -> (&str, usize) {
    let split =
        name.rsplit_once("+x").and_then(|(rest, count)| Some((rest, count.parse::<u16>().ok()?.into())));
    split.unwrap_or((name, 0))
}

/// `a, b or c`
pub(super) fn alternatives(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// Saves a part of a model under the name that users type, through `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(
                deserializer: D,
            ) -> std::result::Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;
