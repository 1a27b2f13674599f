//! A call's keywords, which Python sends as one JSON object.

use pyo3::PyResult;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::failure::bad_input;

pub struct Keywords(Map<String, Value>);

/// Sets each of a request's fields from the keyword of the same name, if that was given.
macro_rules! fill {
    ($request:expr, $keywords:expr; $($field:ident),+) => {{
        $(if let Some(value) = $keywords.take(stringify!($field))? {
            $request.$field = value;
        })+
    }};
}
pub(crate) use fill;

/// Messages are in the command line's words, like all the library's.
fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

impl Keywords {
    pub fn parse(json: &str) -> PyResult<Self> {
        serde_json::from_str(json).map(Self).map_err(|_| {
            bad_input(
                "an argument has text that is not valid Unicode, or a number out of range. Correct it".into(),
            )
        })
    }

    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.remove(name).map(serde_json::from_value).transpose();
        value.map_err(|cause| bad_input(format!("{}: {cause}", flag(name))))
    }

    pub fn require<T: DeserializeOwned>(&mut self, name: &str) -> PyResult<T> {
        self.take(name)?.ok_or_else(|| bad_input(format!("{} is missing. Give it", flag(name))))
    }

    /// A keyword that no request has taken must not be ignored.
    pub fn finish(self) -> PyResult<()> {
        match self.0.keys().next() {
            Some(name) => {
                Err(bad_input(format!("{} does not go with the other keywords. Drop it", flag(name))))
            }
            None => Ok(()),
        }
    }
}
