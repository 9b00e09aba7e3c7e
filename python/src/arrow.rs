//! Reads a data frame through Arrow's C stream interface, as rows of text.

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::Float64Type;
use arrow_array::{Array, RecordBatch, RecordBatchReader};
use arrow_cast::cast;
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use rhodb::Input;

/// A frame often comes as one batch. Turning only this many rows into text at a time keeps the copy small.
const ROWS_AT_ONCE: usize = 2048;

/// Takes the stream out of the capsule that `__arrow_c_stream__` returned.
pub fn input(name: String, capsule: &Bound<'_, PyCapsule>) -> PyResult<Input> {
    let pointer = capsule.pointer_checked(Some(c"arrow_array_stream"))?.cast::<FFI_ArrowArrayStream>();
    // SAFETY: A capsule of this name holds a valid ArrowArrayStream, by the Arrow PyCapsule interface. `from_raw` leaves
    // a released one in its place, so the capsule's destructor frees nothing twice.
    #[allow(unsafe_code)]
    let reader = unsafe { RecordBatchStreamReader::from_raw(pointer.as_ptr()) };
    let reader = reader.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let header: Vec<String> = reader.schema().fields().iter().map(|field| field.name().clone()).collect();
    let slices = reader.flat_map(|batch| match batch {
        Ok(batch) => slices(&batch).map(Ok).collect(),
        Err(error) => vec![Err(error.to_string())],
    });
    let rows = slices.flat_map(|slice| match slice.and_then(|slice| rows(&slice)) {
        Ok(rows) => rows.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    });
    Ok(Input::try_rows(name, header, rows))
}

fn slices(batch: &RecordBatch) -> impl Iterator<Item = RecordBatch> {
    (0..batch.num_rows())
        .step_by(ROWS_AT_ONCE)
        .map(|start| batch.slice(start, ROWS_AT_ONCE.min(batch.num_rows() - start)))
}

fn rows(batch: &RecordBatch) -> Result<Vec<Vec<String>>, String> {
    let mut rows: Vec<Vec<String>> = (0..batch.num_rows()).map(|_| Vec::with_capacity(batch.num_columns())).collect();
    for (column, field) in batch.columns().iter().zip(batch.schema_ref().fields()) {
        let cells = cells(column).map_err(|error| format!("cannot read the column \"{}\": {error}", field.name()))?;
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
    }
    Ok(rows)
}

/// The cells of a column, spelled as those of a Parquet file are. A missing value or NaN is empty, and a whole float has
/// no fraction, because pandas makes floats of the ids in a column with a gap.
fn cells(column: &dyn Array) -> Result<Vec<String>, ArrowError> {
    match column.data_type() {
        DataType::Float64 => {
            let text = |number: Option<f64>| number.filter(|number| !number.is_nan()).map(|number| number.to_string());
            Ok(column.as_primitive::<Float64Type>().iter().map(|number| text(number).unwrap_or_default()).collect())
        }
        // By way of its shortest text, 0.1 stays 0.1.
        DataType::Float16 | DataType::Float32 => cells(&cast(&cast(column, &DataType::Utf8)?, &DataType::Float64)?),
        DataType::Decimal32(..) | DataType::Decimal64(..) | DataType::Decimal128(..) | DataType::Decimal256(..) => {
            let whole = |text: String| match text.split_once('.') {
                Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole.to_owned(),
                _ => text,
            };
            Ok(formatted(column)?.into_iter().map(whole).collect())
        }
        DataType::Dictionary(_, values) => cells(&cast(column, values)?),
        // Named zones would need the whole database of them, so such times are given in UTC.
        DataType::Timestamp(unit, Some(_)) => {
            formatted(&cast(column, &DataType::Timestamp(*unit, Some("+00:00".into())))?)
        }
        DataType::List(item) | DataType::LargeList(item) | DataType::FixedSizeList(item, _) => {
            let lists = cast(column, &DataType::LargeList(item.clone()))?;
            let joined = |list: Option<_>| {
                list.map_or(Ok(String::new()), |list: arrow_array::ArrayRef| Ok(cells(&list)?.join(";")))
            };
            lists.as_list::<i64>().iter().map(joined).collect()
        }
        // Bytes are text if they are UTF-8, and otherwise hexadecimal.
        DataType::Binary | DataType::LargeBinary | DataType::BinaryView => {
            let texts = cast(column, &DataType::LargeUtf8)?;
            let pairs = texts.as_string::<i64>().iter().zip(formatted(column)?);
            Ok(pairs.map(|(text, hexadecimal)| text.map_or(hexadecimal, str::to_owned)).collect())
        }
        _ => formatted(column),
    }
}

fn formatted(column: &dyn Array) -> Result<Vec<String>, ArrowError> {
    let formatter = ArrayFormatter::try_new(column, &FormatOptions::new().with_display_error(false))?;
    (0..column.len()).map(|row| formatter.value(row).try_to_string()).collect()
}
