//! `sklar._engine`: the calls of `sklar::api`, made on a thread that Python can wait for and cancel.

#[cfg(panic = "abort")]
compile_error!("a panic would end the interpreter. Build with pip or maturin, which read pyproject.toml");

mod commands;
mod density;
mod failure;
mod keywords;
mod output;
mod requests;
mod task;

#[pyo3::pymodule]
mod _engine {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        commands::start_command, density::start_density, failure::Failure, output::Output, task::Task,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command_line(python: Python, arguments: Vec<OsString>) -> u8 {
        python.detach(|| sklar::run_arguments(arguments))
    }

    #[pyfunction]
    fn help_of_flags(command: &str) -> Vec<(String, String)> {
        sklar::help_of_flags(command)
    }
}
