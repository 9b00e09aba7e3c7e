//! The spellings of numbers: notations, signs, percent and currencies.
//!
//! Parsing takes off what stands around the digits. What the points and commas among them mean may depend on the column,
//! so that is asked separately.

use std::io::Write;

use smallvec::SmallVec;

use crate::input::value_options::DecimalMark;

/// Codes from ISO 4217 and a few others, in order. Any three capitals would make a number of `ABC 123`.
const CODES: &[u8] = b"AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD BND BOB BRL BSD BTC BTN \
    BWP BYN BZD CAD CDF CHF CLP CNH CNY COP CRC CUP CVE CZK DEM DJF DKK DOP DZD EGP ERN ESP ETB ETH EUR FIM FJD FKP FRF GBP \
    GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD \
    KZT LAK LBP LKR LRD LSL LTL LVL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NLG NOK NPR NZD \
    OMR PAB PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS \
    TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWL ";
/// Signs that have letters in them.
const LETTERED_SIGNS: [&str; 18] = [
    "US$", "CA$", "AU$", "NZ$", "HK$", "MX$", "NT$", "A$", "C$", "R$", "S$", "CN¥", "zł", "Kč", "kr.", "kr", "Rs.",
    "Fr.",
];
const MINUS: [char; 2] = ['-', '\u{2212}'];
/// Up to this many digits, a float keeps every number apart from its neighbours.
const SAFE_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; SAFE_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// A number as a cell has it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Numeral<'a> {
    /// The digits, with the marks among them.
    pub digits: &'a str,
    /// Whether there are no marks.
    is_bare: bool,
    is_negative: bool,
    exponent: i32,
    pub is_percent: bool,
    /// Its sign or code, or empty.
    pub currency: &'a str,
    /// Whether it has `CR` or `DR`. Which of them is negative depends on whose books they are.
    pub is_booked: bool,
}

/// Whether a character can stand between groups of digits under either decimal mark.
fn is_spacer(c: char) -> bool {
    matches!(c, ' ' | '\u{A0}' | '\u{202F}' | '\u{2009}' | '\'' | '’')
}

/// The currency that a text starts with.
fn currency_at(text: &str) -> Option<&str> {
    let first = text.chars().next()?;
    if matches!(first, '$' | '£' | '¥' | '฿' | '￥' | '円' | '元' | '\u{20A0}'..='\u{20C0}') {
        return Some(&text[..first.len_utf8()]);
    }
    match text.as_bytes() {
        &[a @ b'A'..=b'Z', b @ b'A'..=b'Z', c @ b'A'..=b'Z', ..] => {
            CODES.as_chunks::<4>().0.binary_search(&[a, b, c, b' ']).ok().map(|_| &text[..3])
        }
        _ => LETTERED_SIGNS.iter().find(|sign| text.starts_with(**sign)).map(|sign| &text[..sign.len()]),
    }
}

impl<'a> Numeral<'a> {
    #[inline]
    pub fn parse(cell: &'a str) -> Option<Self> {
        let unsigned = cell.strip_prefix('-').unwrap_or(cell);
        let mut is_bare = true;
        for byte in unsigned.bytes() {
            match byte {
                b'0'..=b'9' => {}
                b'.' | b',' => is_bare = false,
                _ => return Self::parse_adorned(cell),
            }
        }
        let is_negative = unsigned.len() < cell.len();
        (!unsigned.is_empty()).then(|| Self { digits: unsigned, is_bare, is_negative, ..Self::default() })
    }

    fn parse_adorned(cell: &'a str) -> Option<Self> {
        // Little can stand before the digits, so most texts end here.
        let first_digit = cell.bytes().take(12).position(|byte| byte.is_ascii_digit())?;
        let mut numeral = Self::default();
        let (mut signs, mut opened, mut closed) = (0, 0, 0);
        let mut rest = cell;
        while let Some(next) = rest.chars().next() {
            let is_before = numeral.digits.is_empty();
            let mut length = next.len_utf8();
            match next {
                '0'..='9' | '.' | ',' if is_before && cell.len() - rest.len() + 1 >= first_digit => {
                    length = numeral.take_digits(rest)?;
                }
                '(' if is_before => (opened, signs, numeral.is_negative) = (opened + 1, signs + 1, true),
                ')' if !is_before => closed += 1,
                '+' if is_before => signs += 1,
                '%' if !is_before && !numeral.is_percent => numeral.is_percent = true,
                // In `USD-100` the hyphen may as well be part of a code, but banks do write so.
                _ if MINUS.contains(&next) => (signs, numeral.is_negative) = (signs + 1, true),
                _ if next.is_whitespace() => {}
                _ if !is_before && ["CR", "DR", "CR.", "DR."].iter().any(|mark| mark.eq_ignore_ascii_case(rest)) => {
                    (numeral.is_booked, length) = (true, rest.len());
                }
                '0'..='9' => return None,
                _ if numeral.currency.is_empty() => {
                    numeral.currency = currency_at(rest)?;
                    length = numeral.currency.len();
                }
                _ => return None,
            }
            rest = &rest[length..];
        }
        let is_sound = signs <= 1 && opened == closed && (!numeral.is_percent || numeral.currency.is_empty());
        (is_sound && !numeral.digits.is_empty()).then_some(numeral)
    }

    /// Takes the digits, marks and exponent that a text starts with, and gives their length.
    fn take_digits(&mut self, text: &'a str) -> Option<usize> {
        let end = text.find(|c: char| !matches!(c, '0'..='9' | '.' | ',') && !is_spacer(c)).unwrap_or(text.len());
        self.digits = text[..end].trim_end_matches(is_spacer);
        self.is_bare = self.digits.bytes().all(|byte| byte.is_ascii_digit());
        let end = self.digits.len();
        let Some(exponent) = text[end..].strip_prefix(['e', 'E']) else { return Some(end) };
        let sign = usize::from(exponent.starts_with(['+', '-']));
        let length = exponent[sign..].bytes().take_while(u8::is_ascii_digit).count();
        if length == 0 {
            return Some(end);
        }
        self.exponent = exponent[..sign + length].parse::<i16>().ok()?.into();
        Some(end + 1 + sign + length)
    }

    /// Whether it is only digits, perhaps with a sign.
    #[inline]
    pub fn is_integer(&self) -> bool {
        self.is_bare && self.exponent == 0 && self.has_no_unit()
    }

    #[inline]
    pub fn has_no_unit(&self) -> bool {
        !self.is_percent && !self.is_booked && self.currency.is_empty()
    }

    #[inline]
    pub fn has_leading_zero(&self) -> bool {
        matches!(self.digits.as_bytes(), [b'0', b'0'..=b'9', ..])
    }

    /// Whether it has a point or a comma, so that the decimal mark matters.
    #[inline]
    pub fn has_mark(&self) -> bool {
        !self.is_bare && self.digits.bytes().any(|byte| matches!(byte, b'.' | b','))
    }

    /// What stands before and after the decimal mark, if it is a number under that mark.
    #[inline]
    fn split(&self, mark: DecimalMark) -> Option<(&'a str, &'a str)> {
        if self.is_bare {
            return Some((self.digits, ""));
        }
        let mark = if mark == DecimalMark::Point { b'.' } else { b',' };
        let at = self.digits.bytes().position(|byte| byte == mark);
        let (whole, fraction) = at.map_or((self.digits, ""), |at| (&self.digits[..at], &self.digits[at + 1..]));
        let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let is_sound = are_digits(fraction) && (are_digits(whole) || is_grouped(whole));
        (is_sound && whole.len() + fraction.len() > 0).then_some((whole, fraction))
    }

    #[inline]
    pub fn fits(&self, mark: DecimalMark) -> bool {
        self.split(mark).is_some()
    }

    /// The nearest float, if that is finite, and whether digits were lost.
    #[inline]
    pub fn value(&self, mark: DecimalMark) -> Option<(f64, bool)> {
        let (whole, fraction) = self.split(mark)?;
        let digits = whole.bytes().filter(u8::is_ascii_digit).chain(fraction.bytes());
        let exponent = i64::from(self.exponent) - fraction.len() as i64 - if self.is_percent { 2 } else { 0 };
        let (size, is_rounded) = match POWERS_OF_TEN.get(exponent.unsigned_abs() as usize) {
            // Both numbers are exact as floats, so their quotient is rounded once, and rightly.
            Some(power) if whole.len() + fraction.len() <= SAFE_DIGITS && exponent <= 0 => {
                (digits.fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0')) as f64 / power, false)
            }
            _ => long_value(digits.skip_while(|&digit| digit == b'0').collect(), exponent)?,
        };
        Some((if self.is_negative && size != 0.0 { -size } else { size }, is_rounded))
    }
}

/// Whether digits stand in groups of three, or in India's groups of two before the last three.
fn is_grouped(whole: &str) -> bool {
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return false };
    let Some((front, last)) = whole.rsplit_once(separator) else { return false };
    let has = |group: &str, count: usize| group.len() == count && group.bytes().all(|byte| byte.is_ascii_digit());
    let in_groups_of = |size: usize| {
        let mut groups = front.split(separator);
        groups.next().is_some_and(|first| (1..=size).contains(&first.len())) && groups.all(|group| has(group, size))
    };
    has(last, 3) && !front.starts_with('0') && (in_groups_of(3) || separator == ',' && in_groups_of(2))
}

/// The float for digits times a power of ten, and whether it prints with other digits.
fn long_value(mut text: SmallVec<[u8; 64]>, exponent: i64) -> Option<(f64, bool)> {
    let Some(last) = text.iter().rposition(|&digit| digit != b'0') else { return Some((0.0, false)) };
    let mut buffer = [0; 32];
    text.extend_from_slice(print(&mut buffer, format_args!("e{exponent}"))?);
    let size: f64 = str::from_utf8(&text).ok()?.parse().ok().filter(|size: &f64| size.is_finite())?;
    // Programs print small floats with up to 17 digits, of which the last mean nothing.
    let harmless = if size < 1e12 { 17 } else { SAFE_DIGITS };
    if last < harmless {
        return Some((size, size == 0.0));
    }
    let printed = print(&mut buffer, format_args!("{size:e}"))?;
    let kept = printed.iter().take_while(|&&byte| byte != b'e').filter(|byte| byte.is_ascii_digit());
    Some((size, !kept.eq(&text[..=last])))
}

fn print<'a>(buffer: &'a mut [u8], text: std::fmt::Arguments<'_>) -> Option<&'a [u8]> {
    let mut cursor = std::io::Cursor::new(&mut *buffer);
    cursor.write_fmt(text).ok()?;
    let length = cursor.position() as usize;
    Some(&buffer[..length])
}
