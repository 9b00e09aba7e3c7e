//! What an occurrence says under one name.

/// A number or a text. A number is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueRef<'a> {
    Number(f64),
    Text(&'a str),
}

/// The name of the value that says which currency the amounts of an occurrence are in.
pub const CURRENCY: &str = "currency";
