//! No table is misread in silence: its roles follow from evidence, every line is counted, and odd results get a warning.

use std::io::Cursor;

use rhodb::{Database, Findings, Input, TableOptions, WriteOptions};

use crate::harness::{Site, assert_has};
use crate::tables::{read, short};

/// What reading some tables finds, or the error. In the tables, `|` stands for a line break.
fn findings(tables: &[&str], options: TableOptions) -> Result<Findings, String> {
    let input =
        |(at, table): (usize, &&str)| Input::reader(format!("t{at}.csv"), Cursor::new(table.replace('|', "\n")));
    let report = Database::dry_run(tables.iter().enumerate().map(input), &WriteOptions::new().tables(options));
    report.map(|report| report.findings).map_err(|error| error.to_string())
}

#[track_caller]
fn first_statement(table: &str) -> String {
    findings(&[table], TableOptions::new()).unwrap().tables[0].examples[0].join(" > ").replace(" > linked to", "")
}

#[track_caller]
fn warnings(tables: &[&str]) -> String {
    findings(tables, TableOptions::new()).unwrap().warnings.join("\n")
}

#[track_caller]
fn refusal(table: &str) -> String {
    findings(&[table], TableOptions::new()).expect_err(table)
}

/// A first line above 40 rows. `row` gets the row's number, and the numbers of two different entities out of 20.
fn long(first: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    (0..40).fold(first.to_owned(), |table, at| table + "|" + &row(at, at % 20, (7 * at + 3) % 20))
}

#[test]
fn without_a_header_the_values_show_the_ends() {
    for (table, expected) in [
        ("5 8 1650000010|6 8 1650000020|7 5 1650000030", "5 > 8"),
        ("5,8,-2,1650000010|6,8,3,1650000020|8,5,1,1650000030", "5 > 8"),
        ("oak,yard,2021-05-06|elm,yard,2021-06-07|ash,dock,2022-01-02", "oak > yard"),
        ("2021-05-06,oak,elm|2021-06-07,elm,ash", "oak > elm"),
        ("oak,yard,4|elm,yard,9|ash,dock,6|fir,yard,1", "oak > yard"),
        ("oak,elm,shades|elm,ash,feeds|ash,fir,shades", "oak > shades > elm"),
        ("shades,oak,elm|feeds,elm,ash|shades,ash,fir", "oak > shades > elm"),
        ("oak,in,yard|elm,in,dock|ash,near,mill", "oak > in > yard"),
        ("4,0,5|5,0,6|6,1,4", "4 > 0 > 5"),
        ("4 5\t1 70|4 6\t1 80|5 6\t1 90", "4 > 5"),
        ("oak\telm\t|elm\tash\t2|ash\tfir\t", "oak > elm"),
        ("3|7 8 0|8 9 1|9 7 0", "7 > 8"),
        ("1500000007,1500000003,2|1500000003,1500000009,1", "1500000007 > 1500000003"),
        ("4.0,5.0,0.25|5.0,6.0,0.75", "4.0 > 5.0"),
        ("oak,yard,4|elm,yard,about 9|ash,dock,6|fir,yard,1", "oak > yard"),
        ("oak,age,40|elm,age,90|ash,age,60|ash,near,oak", "oak > age > 40"),
        ("n1,n2|n2,n3", "n1 > n2"),
        ("oak,parent,elm|ash,parent,fir", "oak > parent > elm"),
    ] {
        assert_eq!(first_statement(table), expected, "{table}");
    }
}

#[test]
fn generated_lists_of_links_get_their_own_columns_as_ends() {
    for seed in 0..8 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (rows, entities) = (rng.usize(200..1500), rng.usize(60..300));
        type Row = fn(usize, [usize; 3]) -> String;
        let kinds: [(Row, &str); 7] = [
            (|row, [a, b, _]| format!("{a} {b} {}", 1_600_000_000 + row), "1 to column 2; each"),
            (|row, [a, b, _]| format!("{a} {b} {}", 20 * row), "1 to column 2; each"),
            (|_, [a, b, few]| format!("{a} {b} {few}"), "1 to column 2; each"),
            (|_, [a, b, few]| format!("{a} {few} {b}"), "1 to column 3; relation in column 2"),
            (|_, [a, b, few]| format!("e{a} e{b} r{few}"), "1 to column 2; relation in column 3"),
            (|_, [a, b, few]| format!("e{a} r{few} e{b} 2020-01-1{few}"), "1 to column 3; relation in column 2"),
            (|row, [a, b, _]| format!("{} {a} {b}", 5000 + 20 * row), "2 to column 3; each"),
        ];
        for (row, expected) in kinds {
            let mut draw = || [rng.usize(..entities), rng.usize(..entities), rng.usize(..5)];
            let table: Vec<String> = (0..rows).map(|number| row(number, draw())).collect();
            assert_has(&findings(&[&table.join("|")], TableOptions::new()).unwrap().tables[0].reading, &[expected]);
        }
    }
}

#[test]
fn headers_name_the_ends_only_where_the_values_agree() {
    for (table, expected) in [
        ("payer,payee,amount|oak,elm,3", "oak > elm"),
        ("Id,Source,Destination,Label|1,oak,elm,calls|2,elm,ash,pays", "oak > calls > elm"),
        ("gene1 gene2 score|x.A x.B 40|x.A x.C 70", "x.A > x.B"),
        ("#Row\tSymbol A\tSymbol B|11\tP\tQ|12\tR\tQ", "P > Q"),
        ("score1,score2,team1,team2|1,2,oak,elm|2,0,elm,ash", "oak > elm"),
        ("id,from_account,to_account|1,70,80|2,80,90", "70 > 80"),
        ("id,payer_bank_id,payer_bank,payee_bank_id,payee_bank|1,p1,Oak,q2,Elm|2,p2,Elm,q3,Ash", "Oak > Elm"),
        ("sender,recipient,from,to|oak,elm,2001,2003", "oak > elm"),
        ("from,to,type|1601,1602,r|1602,1603,s", "1601 > r > 1602"),
        ("\"from\" \"to\"|\"1\" \"oak\" \"elm\"|\"2\" \"elm\" \"ash\"", "oak > elm"),
        ("SUID,name,interaction|7,Oak (old) (pp) Elm,pp", "Oak (old) > pp > Elm"),
        ("id,name,start,end|1,Oak,1990,1995|2,Elm,1995,2010", "1 > label > \"Oak\""),
        ("id,name,genre1,genre2|1,Oak,folk,jazz|2,Elm,jazz,folk", "1 > label > \"Oak\""),
        ("id,address1,address2|1,High St,Flat 2|2,Low Rd,Flat 9", "1 > address1 > \"High St\""),
        ("Vertex,Label,ID|1,Oak,3", "1 > label > \"Oak\""),
    ] {
        assert_eq!(first_statement(table), expected, "{table}");
    }
}

#[test]
fn a_matrix_gives_a_link_for_each_cell_or_pair() {
    assert_eq!(read("m.csv", ",a,b,c\na,NA,2,0\nb,0,0,\nc,1,0,3\n", &["--relation", "r"]), "a r b; c r a; c r c");
    assert_eq!(read("m.csv", "name,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", &["--relation", "r"]), "a r b; b r c");
    assert_eq!(read("m.txt", "\"a\" \"b\"\n\"a\" 0 0\n\"b\" 1 0\n", &["--relation", "r"]), "b r a");
}

#[test]
fn a_refusal_offers_readings_whose_flags_give_them() {
    for (table, first_link) in [
        ("member,club,office,from,to|Oak,Chess,chair,1990,1995|Elm,Choir,chair,1995,1999", "Oak ─chair→ Chess"),
        ("oak;elm;ash|elm;ash;fir|ash;oak;fir|yew;elm;box", "oak ─linked to→ elm"),
        ("300 4 5|320 4 6|340 5 6|360 6 3", "4 ─linked to→ 5"),
        ("1 2 3 4|2 1|3 1 4|4 1 3", "1 ─linked to→ 2"),
        ("oak,elm|ash,fir", "ash ─linked to→ fir"),
    ] {
        let message = refusal(table);
        let offers: Vec<(&str, &str)> = message.lines().filter_map(|line| line.trim().split_once("  with ")).collect();
        assert_eq!(offers[0].0, first_link, "{message}");
        let site = Site::new();
        site.file("t.csv", table.replace('|', "\n"));
        for (link, flags) in offers {
            let args: Vec<&str> = ["load", "db", "t.csv", "--dry-run"].into_iter().chain(flags.split(' ')).collect();
            assert_has(&site.cli(&args).ok(), &[link]);
        }
    }
    assert_has(&refusal("0,1,0|1,0,1|0,1,0"), &["no header"]);
    assert_has(&refusal("1,Oak,1980-01-02|2,Elm,1981-03-04"), &["no header"]);
}

#[test]
fn every_line_is_counted() {
    let table =
        "Our links|# made in May||from,to|a,b|# a remark, \"unclosed|#tag,b||c,|from,to|\"# quoted\",\"d|e\"|#N/A,b|";
    let found = findings(&[table], TableOptions::new()).unwrap();
    let (rows, lines) = (found.tables[0].rows, found.tables[0].lines);
    assert_eq!([rows, lines.header, lines.titles, lines.comments, lines.blank, lines.skipped], [3, 1, 1, 2, 2, 3]);

    for (table, rows, comments) in [
        ("# pages|%C3%89tang\tpond|pond\tlake", 2, 1),
        ("#sun oak|#sun elm|oak ash|#fog ash", 4, 0),
        ("oak elm|# checked|elm ash", 2, 1),
        ("%asym unweighted|1 2|#more rows|2 3", 2, 2),
        ("from,to|1,2|#tag,3|4,5", 3, 0),
    ] {
        let found = findings(&[table], TableOptions::new()).unwrap();
        assert_eq!((found.tables[0].rows, found.tables[0].lines.comments), (rows, comments), "{table}");
    }
    assert_has(&warnings(&["#plant,bed|oak,yard|elm,yard"]), &["line 1", "comment", "--no-header"]);
    let site = Site::new();
    site.file("t.csv", "from,to\na,b\n\n# end\n");
    assert_has(&site.cli(&["load", "db", "t.csv"]).ok(), &["1 row", "1 header, 1 comment, 1 blank line"]);
}

#[test]
fn a_second_header_is_refused_and_words_like_it_are_not() {
    let far_down = format!("from,to|{}Target,Source|c,d", "a,b|".repeat(300_000));
    for (table, line) in
        [("id,name|1,Oak|2,Elm||source,target|8,9", 5), ("from,to|a,b|id,name|a,Oak", 3), (&far_down, 300_002)]
    {
        assert_has(&refusal(table), &[&format!("line {line}:"), "second table"]);
    }
    let words = findings(&["word1,word2|start,end|end,begin|hot,cold"], TableOptions::new()).unwrap();
    assert_eq!(words.tables[0].rows, 3);
    assert_has(&warnings(&["from,to|1,2|2,3||member,club|3,4"]), &["line 5", "second table"]);
}

#[test]
fn quotes_and_nulls_give_no_false_keys() {
    let escaped = "from,relation,to\n\"O \\\"K\\\" L\",r,\"C:\\\"\n\"12\\\"\",r,\"x\"\n";
    assert_eq!(read("t.csv", escaped, &[]), "12%22 r x; O%20%22K%22%20L r C%3A%5C");
    assert_eq!(read("t.tsv", "node1\tlabel\tnode2\nq\tlabel\t'=x'@en\n", &[]), "q label \"=x\"@en");
    let table = "from,relation,to\na,r,\\N\nb,r,NA\nc,r,#REF!\nd,r,na\n";
    assert_eq!(read("t.csv", table, &["--missing", "NA"]), "d r na");
}

#[test]
fn what_came_out_is_looked_at() {
    let cases: [(&[&str], &[&str]); 11] = [
        (&["name,a,b|a,0,1|b,1,0|Total,1,1"], &["no links", "matrix"]),
        (&["id,payer,payee|1,a,b|2,c,d"], &["no links", "--from-column payer --to-column payee"]),
        (&["id,name,boss_id|1,Oak,|2,Elm,1"], &["no links", "--link-column boss_id"]),
        (&["id,name|1,Oak|2,Elm", "id,name|1,Yard|2,Dock"], &["t1.csv", "\"Yard\"", "\"Oak\"", "--id-space"]),
        (&["from_id,from_type,to_id,to_type|1,Tree,2,Site|2,Tree,3,Site"], &["--from-space"]),
        (&["id,name|1,Oak|2,Elm", "from,to|1,2.0"], &["\"2.0\"", "floating point"]),
        (&["from,to|7,3e+05"], &["\"3e+05\"", "floating point"]),
        (&["from,to|a,NULL|b,NULL"], &["--missing NULL", "line 2"]),
        (&["from,to|Old Oak,a|Old\u{A0}Oak,b"], &["no-break space"]),
        (&["from\tto|a\t\"b|c\td|e\t7\"|f\tg"], &["quoted cell on line 2"]),
        (&["from,to,n|a,b,1|a,b,2|a,b,3|a,b,4|a,b,5|a,b,6|a,b,7|a,b,8|a,b,9|a,b,10|a,b,x"], &["\"n\"", "\"x\""]),
    ];
    for (tables, parts) in cases {
        assert_has(&warnings(tables), parts);
    }
    let quiet: [&[&str]; 6] = [
        &["id,city,country|1,Rome,IT|2,Oslo,NO"],
        &["id,name,boss_id|1,Oak,|2,Elm,1", "from,to|1,2"],
        &["id,name,type|1,Oak,Tree|2,Elm,Tree", "id,name,type|1,oak,Wood|2,Elm,Wood"],
        &[":ID(T),name|1,Oak|2,Elm", ":ID(S),name|1,Yard|2,Dock"],
        &["from,to|a,NA|b,c"],
        &["from,to|a,\"1 High St|Town, North\""],
    ];
    for tables in quiet {
        assert_eq!(warnings(tables), "");
    }
}

#[test]
fn id_spaces_keep_equal_keys_apart() {
    let site = Site::new();
    for (table, flags) in [
        ("id,name\n1,Oak\n", "--id-space tree"),
        ("id,name\n1,Yard\n", "--id-space site"),
        ("from,to\n1,1\n", "--relation in --from-space tree --to-space site"),
        ("id,near\n1,2\n", "--id-space site --link-column near"),
    ] {
        site.file("t.csv", table);
        site.cli(&["load", "db", "t.csv"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>()).ok();
    }
    assert_eq!(
        short(&site),
        ["site/1 label \"Yard\"", "site/1 near site/2", "tree/1 in site/1", "tree/1 label \"Oak\""]
    );
}

#[test]
fn further_columns_are_those_that_no_role_or_convention_uses_up() {
    let names = |table: &str, options: TableOptions| {
        let report = findings(&[table], options).unwrap().tables.remove(0);
        let names: Vec<&str> = report.values.iter().filter_map(|line| line.split(':').next()).collect();
        format!("{}; {}", names.join(" "), report.left_out.join(" "))
    };
    for (table, expected) in [
        (",Source,Target,Type,Weight|0,a,b,Directed,2", "Weight; column 1 \"Type\""),
        ("~id,~from,~to,~label,dist:int|9,1,2,r,5", "dist; \"~id\""),
        (":START_ID,:END_ID,x:IGNORE,n:int|1,2,y,3", "n; \"x:IGNORE\""),
        ("_id,_labels,name,age,_start,_end,_type,since|1,:A,Oak,7,,,,|,,,,1,2,r,2001", "since; "),
        ("source,relation,target,start,end|a,r,b,2001,2003", "start end; "),
        ("a,b,|b,c,", "; "),
    ] {
        assert_eq!(names(table, TableOptions::new()), expected, "{table}");
    }
    let table = "from,to,type,cost|a,b,r,1";
    assert_eq!(names(table, TableOptions::new().skip_column("type")), "cost; \"type\"");
    assert_eq!(names(table, TableOptions::new().links_only(true)), "; \"cost\"");
    assert_has(&findings(&[table], TableOptions::new().time_column("day")).unwrap_err(), &["\"day\""]);
}

#[test]
fn the_whole_of_a_large_table_decides_its_values_and_faults_are_told_once() {
    let rows = || {
        let last = [["a", "", "04/03/2015"], ["a", "b", "25/03/2015"]];
        std::iter::repeat_n(["a", "b", "04/03/2015"], 150_000).chain(last)
    };
    let text = rows().fold("from,to,date\n".to_owned(), |text, row| text + &row.join(",") + "\n");
    for input in [Input::reader("t.csv", Cursor::new(text)), Input::rows("t", ["from", "to", "date"], rows())] {
        let found = Database::dry_run([input], &WriteOptions::new()).unwrap().findings;
        assert_has(&found.tables[0].values[0], &["day first", "2015-03-04"]);
        assert_eq!((found.tables[0].rows, found.tables[0].lines.skipped, found.incomplete_rows.count), (150_001, 1, 1));
    }
}

#[test]
fn an_unknown_header_gives_links_only_between_columns_that_clearly_share_their_values() {
    for (table, first) in [
        (long("day,host,guest,winner", |_, a, b| format!("2020-01-02,t{a},t{b},t{}", a.max(b))), "t0 > t3"),
        (long("mentor,pupil", |_, a, b| format!("t{a},t{b}")), "t0 > t3"),
        (long("backer,author,type", |_, a, b| format!("{},{},bill", 900 * a, 900 * b)), "0 > bill > 2700"),
    ] {
        assert_eq!(first_statement(&table), first);
        assert_has(&warnings(&[&table]), &["share their values", "--from-column"]);
    }
    for table in [
        long("reader,book,stars", |_, a, b| format!("{a},{b},4")),
        long("pupil,maths,art", |at, a, b| format!("p{at},{},{}", 900 * a, 900 * b)),
        long("one,other,third", |_, a, b| format!("t{a},t{b},t{}", (a + 10) % 20)),
    ] {
        assert_has(&refusal(&table), &["Likely readings"]);
    }
    let orders = long("orderID,partID,count", |at, a, b| format!("{},{a},{b}", 7000 + at));
    assert_has(&refusal(&orders), &["readings:\n    7000 ─linked to→ 0 "]);
}

#[test]
fn the_bounds_of_a_period_are_no_ends_in_silence() {
    let calls = long("caller,callee,start,end", |at, a, b| format!("t{a},t{b},{at},{}", at + 5));
    assert_eq!(first_statement(&calls), "t0 > t3");
    assert_eq!(first_statement("payer,payee,source,end|oak,elm,web,3"), "oak > elm");
    assert_eq!(first_statement("id,title,source,end|1,Storm,Herald,3|2,Calm,Post,4"), "1 > label > \"Storm\"");

    let seats =
        |bounds: fn(usize) -> String| long("member,club,from,to", |at, a, b| format!("m{a},c{b},{}", bounds(at)));
    for table in [
        seats(|at| format!("{at},{at}")),
        seats(|at| format!("{},{}", 1950 + at, if at == 9 { 1940 } else { 1999 })),
        seats(|at| format!("{},{}", 1950 + at, ["1999", "0", "current"][at % 3])),
    ] {
        assert_has(&refusal(&table), &["--from-column member --to-column club"]);
    }
    for table in [seats(|at| format!("{at},{}", at + 5)), seats(|at| format!("Q1 {},Q3 1999", 1950 + at))] {
        assert_has(&warnings(&[&table]), &["could be a period", "--from-column member --to-column club"]);
    }
    assert_eq!(warnings(&[&long("from,to,road,surface", |_, a, b| format!("{a},{b},r{a},s{b}"))]), "");
}

#[test]
fn a_first_line_that_only_resembles_the_rows_gives_no_link() {
    for (table, first) in [
        (long("0,1,2", |_, a, b| format!("t{a},t{b},0.5")), "t0 > t3"),
        (long(",0,1", |at, a, b| format!("{at},t{a},t{b}")), "t0 > t3"),
        (long("20 40", |_, a, b| format!("{a} {b}")), "0 > 3"),
        (long("20 20 40", |_, a, b| format!("{a} {b}")), "0 > 3"),
        (long("20 41", |_, a, b| format!("{a} {b}")), "20 > 41"),
        (long("0,1", |_, a, b| format!("{a},{b}")), "0 > 1"),
        (long("from to weight", |_, a, b| format!("t{a} t{b} 0,5")), "t0 > t3"),
    ] {
        assert_eq!(first_statement(&table), first, "{table}");
    }
    assert_has(&warnings(&[&long("20 40", |_, a, b| format!("{a} {b}"))]), &["line 1", "--no-header"]);
    let cast = long("actor,film,role", |at, a, b| format!("p{a},f{b},{}", ["actor", "writer"][at % 2]));
    assert_has(&refusal(&cast), &["--from-column actor --to-column film"]);
    assert_has(&refusal("1,1,0,1|0,1,1,0|1,0,0,1|0,0,1,1"), &["no header"]);
}

#[test]
fn ends_that_look_wrong_get_a_warning() {
    for (table, part) in [
        (long("% bip unweighted", |_, a, b| format!("{a} {b}")), "--from-space"),
        (long("from,to", |_, a, _| format!("t{a},t{a}")), "to itself"),
        (long("from,to", |_, a, b| format!("t{a},t{a};t{b}")), "\"t0;t3\" on line 2"),
        (long("payer,payee,source,target", |_, a, b| format!("t{a},t{b},EUR,USD")), "--from-column payer"),
        (long("user,item,label", |_, a, b| format!("{a},{b},0")), "--from-column user --to-column item"),
        (long("from,to|int,int", |_, a, b| format!("{a},{b}")), "line 2 became a link"),
        (long("u,v,key", |_, a, b| format!("{},{},0", 900 * a, 900 * b)), "--from-column u --to-column v"),
    ] {
        assert_has(&warnings(&[&table]), &[part]);
    }
    assert_eq!(warnings(&[&long("from,to", |_, a, b| format!("\"Oak, {a}\",\"Oak, {b}\""))]), "");
    let pages = long("from,to,link,type", |at, a, b| format!("t{a},t{b},https://a.example/{at},cites"));
    assert_eq!(first_statement(&pages), "t0 > cites > t3");
}

#[test]
fn a_pivoted_matrix_may_lack_some_rows_and_columns() {
    let matrix = |stem: &str| {
        let top: Vec<String> = (1..40).map(|at| format!("{stem}{at}")).collect();
        let cells = |at: usize| (1..40).map(|to| if to == at + 1 { ",1" } else { ",NA" }).collect::<String>();
        long(&format!("who,{}", top.join(",")), |at, _, _| format!("{stem}{at}{}", cells(at)))
    };
    assert_eq!(first_statement(&matrix("t")), "t0 > t1");
    assert_has(&refusal(&matrix("")), &["Likely readings"]);
    assert_has(&refusal(&matrix("t").replace("|t", "|s")), &["a matrix with other names"]);
}

#[test]
fn lists_of_neighbours_and_doubtful_clocks_get_a_warning() {
    let site = Site::new();
    site.file("lists.txt", "0: 4 5\n1: 2 3\n2: 0 4\n4: 1 3\n5: 0 2\n");
    site.file("flights.csv", "from,to,date,flight_time\nOSL,BGO,2021-03-01,00:55\nBGO,TOS,2021-03-02,02:05\n");
    for (file, warning) in [("lists.txt", "ends with a colon"), ("flights.csv", "joined to the date")] {
        assert_has(&site.cli(&["load", "db", file, "--dry-run"]).err, &[warning]);
    }
}
