//! The kinds of input that the Python side reduces everything to.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyIterator};
use rhodb::{Format, Input, spelling};

use crate::failure::exception;
use crate::supervise::Caller;

/// Never seen by a user, who gets the exception that caused it.
const STOPPED: &str = "Python stopped giving input";

/// Makes the input, once there is a caller to fetch its content.
pub type Opener = Box<dyn FnOnce(&Caller) -> Input + Send>;

/// An input that one write can read.
#[pyclass(frozen, module = "rhodb._native")]
pub struct Source(Mutex<Option<Opener>>);

impl Source {
    fn new(open: impl FnOnce(&Caller) -> Input + Send + 'static) -> Self {
        Self(Mutex::new(Some(Box::new(open))))
    }

    pub fn take(&self) -> PyResult<Opener> {
        let opener = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        opener.ok_or_else(|| PyValueError::new_err("this input has been read already"))
    }
}

pub fn parse_format(py: Python<'_>, name: &str) -> PyResult<Format> {
    name.parse().map_err(|error| exception(py, &error))
}

#[pymethods]
impl Source {
    /// A file or a folder.
    #[staticmethod]
    fn path(py: Python<'_>, path: PathBuf, format: Option<&str>) -> PyResult<Self> {
        let format = format.map(|name| parse_format(py, name)).transpose()?;
        Ok(Self::new(move |_| format.into_iter().fold(Input::path(path), Input::format)))
    }

    /// A document whose bytes come in chunks.
    #[staticmethod]
    fn stream(py: Python<'_>, name: String, chunks: Py<PyIterator>, format: Option<&str>) -> PyResult<Self> {
        let format = format.map(|name| parse_format(py, name)).transpose()?;
        Ok(Self::new(move |caller| {
            let reader = Chunks { chunks: Pulled::new(caller, chunks), current: Cursor::default() };
            format.into_iter().fold(Input::reader(name, reader), Input::format)
        }))
    }

    /// A table whose rows come in lists.
    #[staticmethod]
    fn rows(name: String, header: Vec<String>, batches: Py<PyIterator>) -> Self {
        Self::new(move |caller| {
            let rows = Pulled::<Vec<Vec<String>>>::new(caller, batches).flat_map(|batch| match batch {
                Ok(rows) => rows.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            });
            Input::try_rows(name, header, rows)
        })
    }

    /// A table in the capsule of an Arrow stream.
    #[staticmethod]
    fn arrow(name: String, capsule: &Bound<'_, PyCapsule>) -> PyResult<Self> {
        let stream = crate::arrow::stream(capsule)?;
        Ok(Self::new(move |caller| crate::arrow::input(name, stream, caller)))
    }
}

/// The spellings of `rhodb::spelling`, for the values that do not come through Arrow.
#[pyclass(frozen, module = "rhodb._native")]
pub struct Spelling;

#[pymethods]
impl Spelling {
    #[staticmethod]
    fn of_float(number: f64) -> String {
        spelling::float(number)
    }

    #[staticmethod]
    fn of_decimal(digits: &str, scale: i32) -> String {
        spelling::decimal(digits, scale)
    }

    #[staticmethod]
    fn of_bytes(content: &[u8]) -> String {
        spelling::bytes(content)
    }

    #[staticmethod]
    fn of_time(nanos: i128, has_zone: bool) -> String {
        spelling::time(nanos, has_zone)
    }

    #[staticmethod]
    fn of_clock(nanos: i128) -> String {
        spelling::clock(nanos)
    }

    #[staticmethod]
    fn of_list(items: Vec<String>) -> String {
        spelling::list(items)
    }

    #[staticmethod]
    fn of_record(fields: Vec<(String, String)>) -> String {
        spelling::record(fields)
    }
}

/// The items of a Python iterator, which the calling thread fetches.
struct Pulled<T> {
    caller: Caller,
    items: Arc<Py<PyIterator>>,
    kind: std::marker::PhantomData<T>,
}

impl<T> Pulled<T> {
    fn new(caller: &Caller, items: Py<PyIterator>) -> Self {
        Self { caller: caller.clone(), items: Arc::new(items), kind: std::marker::PhantomData }
    }
}

impl<T: for<'py> FromPyObjectOwned<'py> + Send + 'static> Iterator for Pulled<T> {
    type Item = Result<T, &'static str>;

    fn next(&mut self) -> Option<Self::Item> {
        let items = self.items.clone();
        let fetch = move |py: Python<'_>| {
            items.bind(py).clone().next().map(|item| item?.extract::<T>().map_err(Into::into)).transpose()
        };
        self.caller.ask(fetch).ok_or(STOPPED).transpose()
    }
}

struct Chunks {
    chunks: Pulled<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Chunks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            let Some(chunk) = self.chunks.next() else { return Ok(0) };
            self.current = Cursor::new(chunk.map_err(io::Error::other)?);
        }
        self.current.read(buffer)
    }
}
