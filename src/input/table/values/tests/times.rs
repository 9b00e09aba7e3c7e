//! Spellings, roles, units and zones of times.

use super::{read, read_with};
use crate::input::table::values::{TimeRole, looks_like_time, moment_of_iso, role_of_name};

#[test]
fn each_spelling_gives_its_moment() {
    for (cell, moment) in [
        ("2019-11", "2019-11"),
        ("2019/11/7", "2019-11-07"),
        ("2019.11.07", "2019-11-07"),
        ("2019-11-07T08", "2019-11-07T08"),
        ("2019-11-07 8:05", "2019-11-07T08:05"),
        ("2019-11-07T08:05:09.123456789Z", "2019-11-07T08:05:09.123"),
        ("2019-11-07 08:05:09,5", "2019-11-07T08:05:09.500"),
        ("2019-11-07T24:00:00", "2019-11-08T00:00:00"),
        ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59"),
        ("20191107T080509Z", "2019-11-07T08:05:09"),
        ("2019-11-07T08+05:30", "2019-11-07T02:30"),
        ("2019-11-07+09:00", "2019-11-07"),
        ("27/11/2019", "2019-11-27"),
        ("11/27/2019 12:05 AM", "2019-11-27T00:05"),
        ("11/27/2019, 12:05:01\u{202F}p.m.", "2019-11-27T12:05:01"),
        ("27.11.2019 17:30", "2019-11-27T17:30"),
        ("11/2019", "2019-11"),
        ("Nov 7, 2019", "2019-11-07"),
        ("Sept. 3rd, 2019 at 4 pm", "2019-09-03T16"),
        ("Thursday, 7 November 2019", "2019-11-07"),
        ("1st of August 2019", "2019-08-01"),
        ("November 2019", "2019-11"),
        ("07NOV2019:08:05:09", "2019-11-07T08:05:09"),
        ("07-NOV-2019 08.05.09.000000 PM", "2019-11-07T20:05:09.000"),
        ("Thu, 7 Nov 2019 08:05:09 -0800 (PST)", "2019-11-07T16:05:09"),
        ("Thu Nov 07 08:05:09 +0100 2019", "2019-11-07T07:05:09"),
        ("2019-11-07T08:05+01:00[Europe/Paris]", "2019-11-07T07:05"),
        ("2019-07-07 08:05 America/New_York", "2019-07-07T12:05"),
        ("2019-07-07 08:05 AEST", "2019-07-06T22:05"),
        ("2019-07-07 08:05 PM GMT+2", "2019-07-07T18:05"),
        ("1931-##-##", "1931"),
        ("1931-04-##", "1931-04"),
        ("814-##-##", "0814"),
        ("-333-##-##", "-0333"),
        ("15 March 44 BC", "-0043-03-15"),
        ("+1931-00-00T00:00:00Z", "1931"),
    ] {
        let read = read("noted", &[cell]).warns(&[]);
        assert_eq!((&*read.times[0], &*read.values[0]), (moment, ""), "{cell}");
        assert!(looks_like_time(cell), "{cell}");
    }
}

#[test]
fn other_cells_are_no_times() {
    let cells = "|2019|20191107|2019.11|1.2.10|10.0.0.1|2019-13|2019-02-30|31/31/2019|May|March 8|Mark 12 2019|12:30|\
                 555-123-4567|2019-11-07 and later|2019-11-07 25:00|19##-##-##|٢٠١٩-١١-٠٧";
    for cell in cells.split('|') {
        assert!(!looks_like_time(cell), "{cell}");
    }
}

#[test]
fn literals_explain_themselves() {
    for (text, moment) in [
        ("1987", "1987"),
        ("-0043Z", "-0043"),
        ("1987-05:00", "1987"),
        ("1987-05+02:00", "1987-05"),
        ("1987-05-06-05:00", "1987-05-06"),
        ("1987-05-06T23:00:00-05:00", "1987-05-07T04:00:00"),
        ("1987-05-06T23:00Z", "1987-05-06T23:00"),
        ("+1987-05-06T00:00:00Z", "1987-05-06"),
        ("-0500-00-00T00:00:00Z", "-0500"),
    ] {
        assert_eq!(moment_of_iso(text).unwrap().to_string(), moment, "{text}");
    }
    for text in ["", "Z", "87", "05/06/1987", "1987-02-30", "1987-05-06T10:00 IST", "--05-06", "-13798000000-01-01"] {
        assert_eq!(moment_of_iso(text), None, "{text}");
    }
}

#[test]
fn names_have_roles() {
    for (names, role) in [
        ("time|Date|date_time|timeStamp|when|YEAR|time (UTC)|date:date", Some(TimeRole::Both)),
        ("start|begin_date|From|since|validFrom|dateFrom|start year|started_at|startedAtTime", Some(TimeRole::Start)),
        ("end|to|until|valid_to|endDate|year_to|End Time|ended_on", Some(TimeRole::End)),
        ("|amount|total|candidate|birth_date|weekend|from_bank|timezone", None),
    ] {
        names.split('|').for_each(|name| assert_eq!(role_of_name(name), role, "{name}"));
    }
}

#[test]
fn headers_and_flags_choose_the_columns() {
    let row = ["2001-02-03|2004-05-06"];
    assert_eq!(read("until|since", &["2004|2001"]).warns(&[]).times, ["2001..2004"]);
    assert_eq!(read("date|end_date", &row).warns(&[]).times, ["2001-02-03..2004-05-06"]);
    assert_eq!(read("since|filed", &row).warns(&[]).times, ["2001-02-03.."]);
    assert_eq!(read("filed|date", &row).warns(&[]).values, [r#"filed="2001-02-03""#]);
    assert_eq!(read("year|date", &["2004|2004-05-06"]).warns(&[]).times, ["2004-05-06"]);
    assert_eq!(read("date|timestamp", &row).warns(&["\"timestamp\" has times"]).times, ["2001-02-03"]);
    assert_eq!(read("sent|filed", &row).warns(&["--time-column", "--time-column"]).times, [""]);
    assert_eq!(read("from|to", &["Oslo|Bern"]).warns(&[]).values, [r#"from="Oslo" to="Bern""#]);
    assert_eq!(read("date", &["soon"]).warns(&["known spelling"]).values, [r#"date="soon""#]);

    let flagged = read_with("date|filed", &row, |options| options.time_column = Some("filed".into()));
    assert_eq!(flagged.warns(&[]).times, ["2004-05-06"]);
    let flagged = read_with("sent|end", &row, |options| options.start_column = Some("1".into()));
    assert_eq!(flagged.warns(&[]).times, ["2001-02-03..2004-05-06"]);
    let flagged = read_with("date|note", &["2001-02-03|x"], |options| options.time_column = Some("note".into()));
    assert_eq!(flagged.warns(&["\"note\" is kept as a value"]).times, [""]);
}

#[test]
fn the_whole_column_settles_day_and_month() {
    let mut rows = vec!["02/03/2018"; 500];
    assert_eq!(read("date", &rows).warns(&["--date-order"]).values[0], r#"date="02/03/2018""#);
    let told = read_with("date", &rows, |options| options.date_order = Some("mdy".into()));
    assert_eq!(told.warns(&[]).times[0], "2018-02-03");
    rows.push("13/03/2018");
    assert_eq!(read("date", &rows).warns(&[]).times[0], "2018-03-02");
    rows.push("03/14/2018");
    assert_eq!(read("date", &rows).warns(&["different orders"]).times[0], "");
    rows.extend(["15/03/2018"; 200]);
    assert_eq!(read("date", &rows).warns(&["1 cell with no time"]).values[501], r#"date="03/14/2018""#);

    assert_eq!(read("start|end", &["02/03/2018|03/20/2018"]).warns(&[]).times, ["2018-02-03..2018-03-20"]);
    assert_eq!(read("date", &["05/05/2018"]).warns(&[]).times, ["2018-05-05"]);
}

#[test]
fn short_years_get_a_century() {
    let rows = ["20/01/49|20/01/51", "20/01/50|20/01/49", "20/01/1862|20/01/70", "|20/01/70", "20/01/99|29/02/00"];
    let times = [
        "2049-01-20..2051-01-20",
        "1950-01-20..2049-01-20",
        "1862-01-20..1870-01-20",
        "..1970-01-20",
        "1999-01-20..2000-02-29",
    ];
    assert_eq!(read("start|end", &rows).warns(&["3 cells with a year of two", "5 cells"]).times, times);
    assert_eq!(read("date", &["25-MAR-15"]).warns(&["two digits"]).times, ["2015-03-25"]);
    let told = read_with("date", &["15/03/25"], |options| options.date_order = Some("ymd".into()));
    assert_eq!(told.times, ["2015-03-25"]);
}

#[test]
fn numbers_are_times_if_one_unit_fits_all() {
    for (header, cell, time) in [
        ("date", "1999", "1999"),
        ("date", "1999.0", "1999"),
        ("year", "476", "0476"),
        ("start_year", "-200", "-0200.."),
        ("date", "19991231", "1999-12-31"),
        ("time", "1500000000", "2017-07-14T02:40:00"),
        ("time", "1500000000.123", "2017-07-14T02:40:00.123"),
        ("time", "1500000000123", "2017-07-14T02:40:00.123"),
        ("time", "1500000000123999", "2017-07-14T02:40:00.123"),
        ("time", "1500000000123999999", "2017-07-14T02:40:00.123"),
        ("created_at", "1500000000", "2017-07-14T02:40:00"),
        ("candidate", "1500000000", ""),
        ("response_time", "1500", ""),
        ("amount", "1999", ""),
    ] {
        assert_eq!(read(header, &[cell]).warns(&[]).times, [time], "{header} {cell}");
    }
    for rows in
        [["1", "2"], ["476", "1999"], ["43831", "43832"], ["1500000000", "1500000000123"], ["19991231", "19991232"]]
    {
        assert_eq!(read("time", &rows).warns(&["--time-unit"]).values[0], format!("time={}", rows[0]));
    }
    assert_eq!(read("", &["1500000000"]).warns(&["was read as the time"]).times, ["2017-07-14T02:40:00"]);
    assert_eq!(read("", &["150000000"]).warns(&["--time-column 1"]).values, ["1=150000000"]);
    assert_eq!(read("|", &["1500000000|2020-01-05"]).warns(&[]).times, ["2020-01-05"]);
}

#[test]
fn a_unit_can_be_given() {
    for (unit, rows, times) in [
        ("steps", ["0", "61"], ["1970-01-01T00:00:00", "1970-01-01T00:01:01"]),
        ("steps", ["1", "1.5"], ["1970-01-01T00:00:01.000", "1970-01-01T00:00:01.500"]),
        ("spreadsheet", ["43831", "1"], ["2020-01-01", "1900-01-01"]),
        ("spreadsheet", ["43831", "43831.7083333333"], ["2020-01-01T00:00:00", "2020-01-01T17:00:00"]),
        ("days", ["-1", "365"], ["1969-12-31", "1971-01-01"]),
        ("years", ["476", "3001"], ["0476", "3001"]),
        ("seconds", ["-1", "2000"], ["1969-12-31T23:59:59", "1970-01-01T00:33:20"]),
        ("microseconds", ["-1", "2000"], ["1969-12-31T23:59:59.999", "1970-01-01T00:00:00.002"]),
    ] {
        assert_eq!(read_with("time", &rows, |options| options.time_unit = Some(unit.into())).warns(&[]).times, times);
    }
}

#[test]
fn a_date_and_a_clock_make_one_time() {
    let both = read("day|time", &["2020-06-01|1:02:03 PM", "2020-06-02|", "2020-06-03|late", "|09:00"]);
    assert_eq!(both.times, ["2020-06-01T13:02:03", "2020-06-02", "2020-06-03", ""]);
    assert_eq!(both.warns(&["2 cells with no clock"]).values, ["", "", r#"time="late""#, r#"time="09:00""#]);
    for (header, row, time) in [
        ("date|time", "20200601|13:02", "2020-06-01T13:02"),
        ("date|time", "2020-06-01 00:00:00|13:02", "2020-06-01T13:02"),
        ("date|duration", "2020-06-01|13:02", "2020-06-01"),
        ("date|start_time|end_time", "2020-06-01|09:00|10:30", "2020-06-01T09:00..2020-06-01T10:30"),
        (
            "start_date|start_time|end_date|end_time",
            "2020-06-01|22:00|2020-06-02|06:00",
            "2020-06-01T22:00..2020-06-02T06:00",
        ),
    ] {
        assert_eq!(read(header, &[row]).warns(&[]).times, [time], "{header}");
    }
    assert_eq!(read("Datum|Uhrzeit", &["21.06.2020|13:02"]).warns(&["joined to the date"]).times, ["2020-06-21T13:02"]);
    assert_eq!(read("time", &["13:02"]).warns(&["no column of dates"]).times, [""]);
}

#[test]
fn zones_shift_clocks_and_not_dates() {
    let in_tokyo = |header, rows: &[&str]| read_with(header, rows, |options| options.zone = Some("Asia/Tokyo".into()));
    let mixed = in_tokyo("time", &["2020-06-01 08:00", "2020-06-01 08:00Z", "2020-06-01"]).warns(&[]);
    assert_eq!(mixed.times, ["2020-05-31T23:00", "2020-06-01T08:00", "2020-06-01"]);
    assert_eq!(in_tokyo("time", &["1500000000"]).times, ["2017-07-14T02:40:00"]);
    assert_eq!(in_tokyo("time_utc", &["2020-06-01 08:00"]).times, ["2020-06-01T08:00"]);

    let rows =
        ["2020-06-01 08:00|Europe/Lisbon", "2020-06-01 08:00|-03:00", "2020-06-01 08:00|", "2020-06-01 08:00|IST"];
    let own = read("time|tz", &rows).warns(&["\"IST\" in row 5; those times were read as in UTC"]);
    assert_eq!(own.times, ["2020-06-01T07:00", "2020-06-01T11:00", "2020-06-01T08:00", "2020-06-01T08:00"]);
    assert_eq!(own.values, [""; 4]);
    assert_eq!(read("time|zone", &["2020-06-01 08:00|B"]).warns(&[]).values, [r#"zone="B""#]);
    read("time", &["2020-06-01 08:00 CST"]).warns(&["stands for several"]);
    let repeated = read("time", &["2020-10-25 02:30 Europe/Berlin"]).warns(&["skip or repeat"]);
    assert_eq!(repeated.times, ["2020-10-25T00:30"]);
}

#[test]
fn placeholders_and_missing_values_leave_a_side_open() {
    let ends =
        "9999-12-31|31.12.9999 23:59:59|9999|0000-00-00|0001-01-01|1/1/1753|12/30/1899|Present|####-##-##|NULL|NaT|";
    let rows: Vec<String> = ends.split('|').map(|end| format!("2010-04-05|{end}")).collect();
    let open = read("start|end", &rows.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(open.times, ["2010-04-05.."; 12]);
    assert_eq!(open.warns(&["9 cells with a placeholder"]).values, [""; 12]);
    let years = read("from|to", &["1990|9999", "1991|present", "1992|1995", "NA|1995"]).warns(&["2 cells"]);
    assert_eq!(years.times, ["1990..", "1991..", "1992..1995", "..1995"]);
    assert_eq!(read("date", &["20100405", "99991231", "00000000"]).warns(&["2 cells"]).times, ["2010-04-05", "", ""]);
}

#[test]
fn what_does_not_fit_stays_text() {
    let read = read("start|end", &["2010-04-05|2009", "2010-04-05|2010", "2010-02-30|2011-01-01"]);
    assert_eq!(read.times, ["2010-04-05..", "2010-04-05..2010", "..2011-01-01"]);
    let read = read.warns(&["\"2010-02-30\" in row 4", "an end before its start, such as \"2009\" in row 2"]);
    assert_eq!(read.values, [r#"end="2009""#, "", r#"start="2010-02-30""#]);
}

#[test]
fn seasons_are_no_months() {
    let seasons = ["2009-10", "2010-11", "2012-13"];
    assert_eq!(read("year", &seasons).warns(&["seasons"]).values[0], r#"year="2009-10""#);
    assert_eq!(read("period", &["2009-10", "2009-11"]).warns(&[]).times, ["2009-10", "2009-11"]);
    let flagged = read_with("period", &seasons[..2], |options| options.time_column = Some("period".into()));
    assert_eq!(flagged.times, ["2009-10", "2010-11"]);
}

#[test]
fn a_month_beside_the_year_is_not_left_out_in_silence() {
    assert_eq!(read("year|month", &["2013|4"]).warns(&["whole year"]).times, ["2013"]);
}
