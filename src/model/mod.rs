//! The models: their parameters, priors and likelihoods.

pub(crate) mod classical;
pub(crate) mod copula;
pub(crate) mod copula_garch;
pub(crate) mod covariance;
pub(crate) mod margin;
pub(crate) mod prior;
pub(crate) mod spec;
#[cfg(test)]
mod tests;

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
