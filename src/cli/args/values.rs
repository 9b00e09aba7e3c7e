//! Parsers for the values of flags.

use std::net::{SocketAddr, ToSocketAddrs};

/// A number that is not negative, and the unit after it in lower case.
fn with_unit(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.trim().split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
    Some((number.trim().parse().ok().filter(|number| *number >= 0.0)?, unit.to_lowercase()))
}

pub fn size(text: &str) -> Result<usize, String> {
    let bytes = with_unit(text).and_then(|(number, unit)| {
        let power = ["", "k", "m", "g", "t"]
            .iter()
            .position(|&known| known == unit.trim_end_matches('b').trim_end_matches('i'))?;
        Some((number * 1024f64.powi(power as i32)) as usize)
    });
    bytes.ok_or_else(|| "expected a size such as 512M or 2G".into())
}

pub fn milliseconds(text: &str) -> Result<u64, String> {
    let time = with_unit(text).and_then(|(number, unit)| match unit.as_str() {
        "ms" => Some(number),
        "s" | "" => Some(number * 1e3),
        "m" | "min" => Some(number * 60e3),
        "h" => Some(number * 3600e3),
        _ => None,
    });
    time.map(|time| time.ceil() as u64).ok_or_else(|| "expected a time such as 500ms, 30s or 2m".into())
}

/// A time in milliseconds that a timer can be set to.
pub fn patience(text: &str) -> Result<u64, String> {
    match milliseconds(text)? {
        time @ 1..=86_400_000 => Ok(time),
        _ => Err("expected a time from 1ms to 24h".into()),
    }
}

pub fn address(text: &str) -> Result<SocketAddr, String> {
    let found = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    found.ok_or_else(|| "expected an address and a port, such as 127.0.0.1:7878".into())
}

/// `NAME=NUMBER`. The name may hold `=` itself, as IRIs do.
pub fn weighted(text: &str) -> Result<(String, f64), String> {
    let parsed =
        text.rsplit_once('=').and_then(|(name, number)| Some((name.trim().to_owned(), number.trim().parse().ok()?)));
    parsed
        .filter(|(_, number): &(String, f64)| number.is_finite())
        .ok_or_else(|| "expected a name, = and a number".into())
}
