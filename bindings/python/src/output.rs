//! A command's result, which Python asks for in one form or another.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde::Serialize;
use sklar::api::{self, Format};

use crate::failure;

/// An [`api::Output`] of any type.
trait AnyOutput: Send + Sync {
    fn render(&self, format: Format) -> String;
    fn figures(&self) -> Vec<(String, String)>;
    fn write_tables(&self, folder: PathBuf) -> sklar::Result<Vec<PathBuf>>;
}

impl<T: Serialize + Send + Sync> AnyOutput for api::Output<T> {
    fn render(&self, format: Format) -> String {
        self.render(format)
    }

    fn figures(&self) -> Vec<(String, String)> {
        self.figures()
    }

    fn write_tables(&self, folder: PathBuf) -> sklar::Result<Vec<PathBuf>> {
        self.write_tables(folder)
    }
}

#[pyclass(frozen, module = "sklar._engine")]
pub struct Output(Box<dyn AnyOutput>);

impl Output {
    pub fn new<T: Serialize + Send + Sync + 'static>(output: api::Output<T>) -> Self {
        Self(Box::new(output))
    }
}

#[pymethods]
impl Output {
    fn render(&self, python: Python, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(failure::of)?;
        Ok(python.detach(|| self.0.render(format)))
    }

    fn figures(&self, python: Python) -> Vec<(String, String)> {
        python.detach(|| self.0.figures())
    }

    fn write_tables(&self, python: Python, folder: PathBuf) -> PyResult<()> {
        python.detach(|| self.0.write_tables(folder)).map(drop).map_err(failure::of)
    }
}
