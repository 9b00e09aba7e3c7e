//! What an occurrence says under one name.

/// A number or a text. A number is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueRef<'a> {
    Number(f64),
    Text(&'a str),
}

/// The name of the value that says which currency the amounts of an occurrence are in.
pub const CURRENCY: &str = "currency";

/// Whether a value's name suggests a sum of money. An occurrence's currency is that of its numbers with such a name, and if it
/// has none of those, of all its numbers.
pub fn sounds_like_money(name: &str) -> bool {
    const WORDS: [&str; 12] =
        ["amount", "amt", "value", "price", "cost", "fee", "total", "sum", "paid", "payment", "balance", "salary"];
    let name = name.to_lowercase();
    WORDS.iter().any(|word| name.contains(word))
}
