//! What an answer shows of occurrences, what it warns of, and what it refuses.

use rhodb::ask::{ByValue, Strength};
use rhodb::{HintKind, Ranking, Shape, TimeOrder};
use serde_json::{Value, json};

use crate::harness::{Site, assert_has};

const PAID: &str = "payer,payee,date,amount,currency,account
Ada,Bo,2021-03-01,1200.50,EUR,007
Ada,Bo,2021-06-01,80,EUR,007
Bo,Cy,2021-02-01,900,EUR,012
Bo,Cy,2021-03-03,1100,EUR,012
Ada,Dee,2021-09-01,5000,USD,007
Dee,Cy,2021-01-15,5000,USD,031
";

fn payments() -> Site {
    let site = Site::new();
    site.file("paid.csv", PAID);
    site.cli(&["load", "db", "paid.csv", "--relation", "paid"]).ok();
    site
}

fn relate(site: &Site, fields: Value) -> rhodb::Result<rhodb::Answer> {
    let mut query = json!({"op": "relate", "from": "Ada", "to": "Cy"});
    query.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    site.try_ask(query)
}

#[test]
fn a_step_in_time_order_shows_the_row_that_fits() {
    let site = payments();
    let answer = relate(&site, json!({"time_order": "rising"})).unwrap();
    let steps = json!(answer.results)[0]["steps"].clone();
    assert_eq!((answer.associations().len(), &answer.warnings, &steps[1]["occurrence_count"]), (1, &vec![], &json!(2)));
    let expected = json!({
        "start": "2021-03-03", "end": "2021-03-03", "values": {"account": "012", "amount": 1100.0, "currency": "EUR"},
        "source": "default", "file": "paid.csv", "row": 5,
    });
    assert_eq!(steps[1]["occurrences"][0], expected);
    assert_has(
        &site.cli(&["relate", "db", "Ada", "Cy", "--time-order", "rising"]).ok(),
        &["Ada ─paid (2021-03-01, amount 1,200.5 EUR; 1 of 2)→ Bo ─paid (2021-03-03, amount 1,100 EUR; 1 of 2)→ Cy"],
    );
}

#[test]
fn the_builders_ask_what_the_json_asks() {
    let site = payments();
    let snapshot = site.db.snapshot().unwrap();
    let count = |days: u64| {
        snapshot.count("Ada", "Cy").max_gap(std::time::Duration::from_secs(86_400 * days)).run().unwrap().count
    };
    // The last instant of the 1st is more than a day before the first of the 3rd.
    assert_eq!([count(1), count(2)], [0, 1]);
    let falling = snapshot.relate("Ada", "Cy").ranking(Strength).time_order(TimeOrder::Falling).shape(Shape::Forward);
    assert_eq!(falling.during("2021-02..").run().unwrap()[0].nodes[1].label, "Bo");
    let widest =
        snapshot.relate("Ada", "Cy").ranking(ByValue::widest("amount")).condition("account != 031").run().unwrap();
    assert_eq!((widest.len(), widest[0].score), (1, 1280.5));
    assert_eq!(
        snapshot.connect(["Ada", "Cy"]).condition("currency = USD").run().unwrap()[0].links[0].occurrence_count,
        1
    );
}

#[test]
fn an_answer_says_what_it_does_not_show() {
    let site = payments();
    site.file("knows.csv", "source,relation,target\nCy,knows,Eli\nEli,knows,Ada\n");
    site.cli(&["load", "db", "knows.csv"]).ok();
    let forward = |mut fields: Value| {
        fields["shapes"] = json!(["forward"]);
        fields
    };
    for (fields, expected) in [
        (json!({"during": "1990"}), vec!["undated \"knows\" link"]),
        (json!({"time_order": "rising"}), vec!["undated", "against a link"]),
        (forward(json!({"time_order": "rising"})), vec![]),
        (forward(json!({"ranking": "widest", "by": "amount"})), vec!["currencies (EUR, USD)"]),
        (forward(json!({"where": "amount > 1000"})), vec!["currencies"]),
        (forward(json!({"where": ["amount > 1000", "currency = EUR"]})), vec![]),
        (forward(json!({"ranking": "widest", "time_order": "rising"})), vec!["only a bound"]),
        (
            json!({"ranking": "likeliest", "by": "amount", "scale": 1200, "where": "currency = EUR"}),
            vec!["such as 1200.5, are out of range"],
        ),
    ] {
        let warnings = relate(&site, fields.clone()).unwrap().warnings;
        assert_eq!(warnings.len(), expected.len(), "{fields}: {warnings:?}");
        assert_has(&warnings.concat(), &expected);
    }
    let timeless = Site::with(":Ada :paid :Cy .");
    let answer = relate(&timeless, json!({"time_order": "rising"})).unwrap();
    assert_eq!(answer.associations().len(), 1);
    assert_has(&answer.warnings.concat(), &["no link has a time"]);
}

#[test]
fn an_empty_answer_names_the_field_that_emptied_it() {
    let site = payments();
    for (fields, expected) in [
        (json!({"time_order": "rising", "max_gap": "1h", "during": "2021"}), vec!["max_gap"]),
        (json!({"time_order": "together", "where": "amount > 0"}), vec!["time_order"]),
        (json!({"op": "count", "during": "2021", "where": "amount > 1e6"}), vec!["where"]),
        (json!({"op": "links", "to": "Bo", "during": "2020"}), vec!["during"]),
        (json!({"during": "2020", "where": "amount > 1e6"}), vec!["where", "during"]),
    ] {
        let hints = relate(&site, fields.clone()).unwrap().hints;
        assert!(
            matches!(&hints[0].kind, HintKind::Emptied { fields, .. } if *fields == expected),
            "{fields}: {hints:?}"
        );
    }
    assert_has(
        &site.cli(&["relate", "db", "Ada", "Cy", "--max-gap", "1h"]).err,
        &["there are results without --max-gap"],
    );
}

#[test]
fn what_cannot_be_meant_is_refused_with_its_cause() {
    let site = payments();
    for (fields, cause) in [
        (json!({"during": "last year"}), "\"last year\" is no time"),
        (json!({"during": "2021-02-30"}), "is no time"),
        (json!({"during": ".."}), "needs a start, an end or both"),
        (json!({"during": "2021..2020"}), "ends before it starts"),
        (json!({"where": "amuont > 5"}), "no value is called \"amuont\"; the nearest names are \"amount\""),
        (json!({"where": "currency < 5"}), "which is a text"),
        (json!({"where": "amount < EUR"}), "orders by a text"),
        (json!({"where": "amount => 5"}), "unknown operator"),
        (json!({"where": "amount"}), "is no condition"),
        (json!({"max_gap": "30"}), "a number and one of"),
        (json!({"max_gap": "-1d"}), "a number and one of"),
        (json!({"ranking": "likeliest"}), "needs by"),
        (json!({"ranking": "shortest", "by": "currency"}), "is a text"),
        (json!({"ranking": "likeliest", "by": "amount", "scale": 0}), "scale must be above 0"),
        (json!({"op": "connect", "entities": ["Ada", "Cy"], "time_order": "rising"}), "use during"),
    ] {
        let error = relate(&site, fields).unwrap_err();
        assert_eq!(error.code(), "invalid_query");
        assert_has(&error.to_string(), &[cause]);
    }
}

#[test]
fn links_lists_the_rows_in_time_order() {
    let site = payments();
    site.file("more.csv", "source,relation,target,note\nBo,owes,Bo,=SUM(A1)\n");
    site.cli(&["load", "db", "more.csv", "--source", "urn:rumour"]).ok();
    let rows = |fields: Value| {
        let answer = relate(&site, fields).unwrap();
        let rows = json!(answer.results)
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["row"].as_u64().unwrap())
            .collect::<Vec<_>>();
        (answer.count.unwrap(), rows)
    };
    assert_eq!(rows(json!({"op": "links", "from": "Bo", "to": []})), (5, vec![4, 2, 5, 3, 2]));
    assert_eq!(rows(json!({"op": "links", "from": "Bo", "to": [], "k": 2, "offset": 1})), (5, vec![2, 5]));
    assert_eq!(
        rows(json!({"op": "links", "from": "Bo", "to": [], "shapes": ["backward"], "only_properties": "paid"})),
        (2, vec![2, 3])
    );
    assert_eq!(rows(json!({"op": "links", "from": "Cy", "to": "Bo", "where": "amount > 1000"})), (1, vec![5]));

    let csv = site.cli(&["links", "db", "Bo", "Bo", "--format", "csv"]).ok();
    assert_has(
        &csv,
        &[
            "source_label,relation,target_label,start,end,note,file,row,graph,",
            "Bo,owes,Bo,,,'=SUM(A1),more.csv,2,urn:rumour,",
        ],
    );
    assert_has(
        &site.cli(&["links", "db", "Bo", "-k", "1", "--format", "csv"]).err,
        &["1 of 5 occurrences; -k 5 lists all"],
    );
}

#[test]
fn totals_that_differ_only_by_rounding_tie() {
    let site = Site::new();
    site.file("fares.csv", "from,to,fare\npier,lock,1.10\nlock,basin,2.20\npier,basin,3.30\n");
    site.cli(&["load", "db", "fares.csv"]).ok();
    let best = site.db.snapshot().unwrap().relate("pier", "basin").ranking(ByValue::shortest("fare")).run().unwrap();
    assert_eq!(best.iter().map(|route| (route.score, route.steps.len())).collect::<Vec<_>>(), [(3.3, 1), (3.3, 2)]);
}

#[test]
fn the_shortest_path_is_found_however_long_and_however_light() {
    // Two rails of 30 links that weigh nothing, with a rung at each entity, have a billion paths between their corners.
    let mut csv = String::from("from,to,cost\n");
    for n in 0..30 {
        csv += &format!("a{n},a{0},0\nb{n},b{0},0\na{n},b{n},0\n", n + 1);
    }
    let site = Site::new();
    site.file("ladder.csv", csv);
    site.cli(&["load", "db", "ladder.csv"]).ok();
    let snapshot = site.db.snapshot().unwrap();
    for (ranking, score) in
        [(rhodb::ask::Scoring::from(Ranking::Shortest), 30.0), (ByValue::shortest("cost").into(), 0.0)]
    {
        let best = snapshot.relate("a0", "a30").ranking(ranking).k(2).run().unwrap();
        assert_eq!((best.status.exact, best[0].score, best[0].steps.len(), best[1].steps.len()), (true, score, 30, 32));
    }
}

#[test]
fn a_clique_of_near_certain_links_does_not_trap_the_search() {
    // The only good links of Ada and Cy go to Hub. Every walk through the clique and back to Hub beats the second result.
    let mut table = String::from("from,to,trust\nAda,Hub,0.9\nHub,Cy,0.9\nm0,Cy,0.5\nm1,Cy,0.4\n");
    for a in 0..24 {
        table += &format!("Hub,m{a},0.999\n");
        (0..a).for_each(|b| table += &format!("m{a},m{b},0.999\n"));
    }
    let site = Site::new();
    site.file("trust.csv", &table);
    site.cli(&["load", "db", "trust.csv"]).ok();
    let answer = relate(&site, json!({"ranking": "likeliest", "by": "trust", "k": 3, "timeout_ms": 600_000})).unwrap();
    let scores: Vec<f64> = answer.associations().iter().map(|association| association.score).collect();
    assert_eq!((answer.exact, scores), (true, vec![0.81, 0.44955, 0.44910045]));
}

fn loaded(tables: &[&str]) -> Site {
    let site = Site::new();
    for table in tables {
        site.file("table.csv", table);
        site.cli(&["load", "db", "table.csv"]).ok();
    }
    site
}

fn warnings(site: &Site, fields: Value) -> String {
    relate(site, fields).unwrap().warnings.join("\n")
}

#[test]
fn the_row_that_gives_a_weight_is_shown_and_judged() {
    let rows = "Ada,Cy,2020-01-01,50\nAda,Cy,2020-01-02,60\nAda,Cy,2020-01-03,70\nAda,Cy,2020-01-04,5\nAda,Cy,,900\n";
    let site = loaded(&[&format!("from,to,date,amount\n{rows}")]);
    let shortest = relate(&site, json!({"ranking": "shortest", "by": "amount", "during": "2020"})).unwrap();
    assert_eq!((shortest.associations()[0].steps[0].occurrences[0].row, shortest.warnings.len()), (Some(5), 0));
    for (ranking, scale) in [("widest", None), ("likeliest", Some(1000))] {
        let fields = json!({"ranking": ranking, "by": "amount", "scale": scale, "during": "2020"});
        assert_has(&warnings(&site, fields), &["rests on an undated"]);
    }
}

#[test]
fn what_is_counted_and_not_shown_gets_its_warnings_too() {
    let site = loaded(&["from,to,date\nAda,Bo,2021-01-01\nBo,Cy,2021-01-02\nAda,Dee,\nDee,Cy,2021-01-02\n"]);
    for op in ["count", "patterns"] {
        assert_has(&warnings(&site, json!({"op": op, "time_order": "rising"})), &["undated", "against a link"]);
    }
}

#[test]
fn a_currency_belongs_to_the_sums_of_money() {
    let site = loaded(&["from,to,amount,Currency,km\nAda,Cy,500,EUR,3\nAda,Cy,500,JPY,4\n"]);
    assert_has(&warnings(&site, json!({"op": "count", "where": ["amount >= 100"]})), &["(EUR, JPY)"]);
    assert_eq!(warnings(&site, json!({"ranking": "shortest", "by": "km"})), "");
    let shown = site.cli(&["relate", "db", "Ada", "Cy", "--where", "km < 4", "--where", "amount > 1"]).ok();
    assert_has(&shown, &["amount 500 EUR, km 3)"]);
}

#[test]
fn two_spellings_of_a_name_get_a_warning() {
    let site = loaded(&["from,to,amount\nAda,Bo,500\n", "from,relation,to,Amount\nBo,wired,Cy,1\n"]);
    assert_has(&warnings(&site, json!({"where": ["amount >= 100"]})), &["\"amount\" and \"Amount\" are different"]);
}
