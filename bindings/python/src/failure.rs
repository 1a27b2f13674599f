//! The one exception that the engine raises. Python sorts it by its kind, and rewords it.

use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};
use sklar::ErrorKind;

create_exception!(sklar._engine, Failure, PyException, "Its arguments are a kind and a message.");

pub fn bad_input(message: String) -> PyErr {
    Failure::new_err(("input", message))
}

pub fn other(message: String) -> PyErr {
    Failure::new_err(("failure", message))
}

pub fn of(error: sklar::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => bad_input(error.to_string()),
        ErrorKind::Interrupted => Failure::new_err(("interrupted", error.to_string())),
        _ => other(error.to_string()),
    }
}
