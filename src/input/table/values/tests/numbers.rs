//! Notations, signs, units and codes.

use super::{Origin, ValueOptions, read, read_in_pieces, read_with};

#[test]
fn each_spelling_gives_its_number() {
    for (cell, value) in [
        ("1,200.50", "1200.5"),
        ("1.200,50", "1200.5"),
        ("1 200,50", "1200.5"),
        ("1\u{202F}200\u{202F}000", "1200000"),
        ("1'200.50", "1200.5"),
        ("12,00,000", "1200000"),
        ("1.200.000", "1200000"),
        ("0.125", "0.125"),
        ("1200,125", "1200.125"),
        (".5", "0.5"),
        ("-.5", "-0.5"),
        ("4.25E7", "42500000"),
        ("1,5e-3", "0.0015"),
        ("+7", "7"),
        ("7.5-", "-7.5"),
        ("\u{2212}7", "-7"),
        ("(7.25)", "-7.25"),
        ("-0.0", "0"),
        ("(0)", "0"),
        ("14.3%", "0.143"),
        ("-0,7 %", "-0.007"),
        ("$5", "5 currency=\"$\""),
        ("-$5.10", "-5.1 currency=\"$\""),
        ("£(1,000.25)", "-1000.25 currency=\"£\""),
        ("(5,10\u{A0}€)", "-5.1 currency=\"€\""),
        ("CHF 1'000.25", "1000.25 currency=\"CHF\""),
        ("12 EUR", "12 currency=\"EUR\""),
        ("12EUR", "12 currency=\"EUR\""),
        ("R$ 9,90", "9.9 currency=\"R$\""),
        ("0.30000000000000004", "0.30000000000000004"),
        ("0.10000000000000001", "0.1"),
    ] {
        assert_eq!(read("n", &[cell]).warns(&[]).values, [format!("n={value}")], "{cell}");
    }
}

#[test]
fn other_cells_are_text() {
    for cell in "1,2,3|1.2.3|12 34|--5|(5|5)|-(5)|5%%|$5%|$5€|ABC 123|5 kg|1e|1-2|inf|0x1F|,|10.0.0.1|1,23.4".split('|')
    {
        assert_eq!(read("n", &[cell]).warns(&[]).values, [format!("n={cell:?}")]);
    }
}

#[test]
fn the_column_settles_the_decimal_mark() {
    assert_eq!(read("n", &["1.200", "3,5"]).warns(&[]).values, ["n=1200", "n=3.5"]);
    assert_eq!(read("n", &["1.200", "3.5"]).warns(&[]).values, ["n=1.2", "n=3.5"]);
    assert_eq!(
        read("n", &["1,200", "35"]).warns(&["is 1200; if that is wrong, give --decimal comma"]).values[0],
        "n=1200"
    );
    assert_eq!(read("n|m", &["1,200|3,5"]).warns(&["--decimal point"]).values, ["n=1.2 m=3.5"]);
    assert_eq!(read("n", &["1.5", "2.5", "3,5"]).warns(&["--decimal"]).values[2], "n=\"3,5\"");
    assert_eq!(read_with("n", &["1,200"], |options| options.decimal = Some(",".into())).warns(&[]).values, ["n=1.2"]);

    let from = |origin| read_in_pieces("n", &["1.125"], &ValueOptions::default(), origin, 1);
    assert_eq!(from(Origin::Semicolons).warns(&["--decimal point"]).values, ["n=1125"]);
    assert_eq!(from(Origin::Typed).warns(&[]).values, ["n=1.125"]);
}

#[test]
fn missing_values_do_not_make_a_column_text() {
    assert_eq!(read("n", &["NA", "null", "NaN", "-", "", "4"]).warns(&[]).values, ["", "", "", "", "", "n=4"]);
    assert_eq!(read("country", &["NA", "ZA"]).warns(&[]).values[0], "country=\"NA\"");
    assert_eq!(read("n", &["4", "5", "many", "1e999"]).warns(&["2 cells with no number"]).values[2], "n=\"many\"");
    assert_eq!(read("title", &["1984", "Emma", "Ulysses"]).warns(&[]).values[0], "title=\"1984\"");
}

#[test]
fn units_are_kept_or_warned_of() {
    assert_eq!(read("n|Currency", &["$5|CAD"]).warns(&[]).values, ["n=5 Currency=\"CAD\""]);
    let two = read("sent|fee", &["€5|€1", "€5|$1"]).warns(&[]);
    assert_eq!(two.values, ["sent=5 currency=\"€\" fee=1", "sent=5 currency=\"€\" fee=1 fee_currency=\"$\""]);
    assert_eq!(read("n", &["5.00", "6.00 Cr"]).warns(&["CR and DR"]).values, ["n=\"5.00\"", "n=\"6.00 Cr\""]);
    assert_eq!(read("n", &["40%", "40"]).warns(&["percent sign"]).values, ["n=0.4", "n=40"]);
}

#[test]
fn codes_keep_their_digits() {
    assert_eq!(read("zip", &["90210", "02134"]).warns(&[]).values, ["zip=\"90210\"", "zip=\"02134\""]);
    let ids = read("id", &["912345678901234567", "100000000000000000"]).warns(&[]);
    assert_eq!(ids.values, ["id=\"912345678901234567\"", "id=\"100000000000000000\""]);
    let amounts = read("n", &["9007199254740993", "5000000000000000000000", "12"]).warns(&["1 cell with more digits"]);
    assert_eq!(amounts.values, ["n=9007199254740992", "n=5000000000000000000000", "n=12"]);
    assert_eq!(read("p", &["1e-400"]).warns(&["rounded"]).values, ["p=0"]);
}
