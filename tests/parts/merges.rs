//! What merges gives a single run's answer, and what does not is refused.

use kawk::{Engine, InputFormat, Options, parts};

use crate::job::{Job, Random};

/// Prints the variables that the programs below use.
const END: &str = r#"
function show(array,    key, text) {
    for (key in array) text = text " " key "=" (isarray(array[key]) ? "(" show(array[key]) ")" : array[key])
    return text
}
END { copy = x; print x, y, z, typeof(copy), y == 0, NR, NF, $0, $2 }
END { for (k in a) print k, a[k]; for (k in b) print k, b[k]; for (k in c) print k, c[k]; print show(tree) }
"#;

const MERGEABLE: &[&str] = &[
    r#"BEGIN { print "once"; x = 100; a["k1"] = 7; y = "kept" } { x += $2; a[$1] -= $2 } $2 > 99 { y++ }"#,
    "{ x = x + $2 + 1; a[$1] = a[$1] + $2; y = y + ($2 > 0 ? 1 : 2) }",
    "{ for (i = 1; i <= NF; i++) a[tolower($i)]++ }",
    "{ a[$2]++ } NR == 20 { a[\"text\"]++ }",
    "{ a[$1]; b[$1] = $3 } $2 > 5 { x = $3 } $2 > 99 { y = $3 }",
    "{ tree[$1][$2]++ } NR % 9 == 0 { tree[$1][$3]++ }",
    "{ n = split($3, pieces, \"-\"); for (i = 1; i <= n; i++) a[pieces[i]]++ }",
    r#"BEGIN { t["k1"] = "one" } $1 in t { a[t[$1]]++ } { for (j in t) x += length(t[j]) }"#,
    r#"BEGIN { c["k1"] = 2 } { x += c[$2] }"#,
    "function add(v) { x += v } { add($2) }",
    "{ $2 = $2 * 2; $5 = \"a b\"; print }",
    "$2 > x { x = $2; y = $3 }",
    "$2 >= x { x = $2; y = NR }",
    "BEGIN { x = 1e9 } $2 + 0 <= x { x = $2 + 0; y = NR }",
    "{ x = $2 > x ? $2 : x; y = y < $2 ? y : $2 }",
    "function max(p, q) { return p > q ? p : q } { x = max(x, $2); a[$1] = max(a[$1], $2) }",
    "$3 > x { x = $3 }",
    "{ for (i = 2; i < 3; i++) if ($i > x) x = $i }",
    "$2 > a[$1] { a[$1] = $2; b[$1] = NR }",
    "NR == 1 || $2 + 50 < x { x = $2 + 50; y = NR }",
    "NR > 1 && (NR == 1 || $2 + 50 < x) { x = $2 + 50 }",
    "FNR == 1 || $3 < x { x = $3 }",
    "NR == 1 { x = y = $2; z = $3 } { if ($2 < x) x = $2; if ($2 > y) y = $2 }",
    "{ if (NR != 1) { if ($2 < x) x = $2; else if ($2 > y) y = $2 } else x = y = $2 }",
    r#"x == "" || $2 + 50 < x { x = $2 + 50; y = $3 }"#,
    r#"{ if (a[$1] == "" || $3 < a[$1]) a[$1] = $3 }"#,
    r#"x == "" { x = $4; y = NR }"#,
    r#"BEGIN { a["k2"] = -3 } !($1 in a) || $2 < a[$1] { a[$1] = $2 }"#,
    "$2 > a[$1] || !($1 in a) { a[$1] = $2 }",
    "!($1 in a) { a[$1] = $3; b[$1] = NR }",
    "!($1 in a) { a[$1]; b[$1] = NR }",
    "{ if (!($1 in a)) a[$1] = $2; if ($2 > a[$1]) a[$1] = $2 }",
    "{ t = $2 + 0; if (!($1 in c)) { a[$1] = t; b[$1] = t } else if (t < a[$1]) a[$1] = t
       else if (t > b[$1]) b[$1] = t; x += t; c[$1]++ }",
];

/// Each with the text that its refusal points at, and some words of the reason.
const REFUSED: &[(&str, &str, &str)] = &[
    ("{ print x; x = $1 }", "x", "`x` carries state"),
    ("!a[$0]++", "a[$0]", "`a` carries state"),
    ("{ print ++x }", "x", "`x` carries state"),
    ("{ x = x $1 }", "x", "`x` carries state"),
    ("{ x = 2 * x + $1 }", "x", "`x` carries state"),
    ("{ x = $1 - x }", "x", "`x` carries state"),
    ("{ a[$1] = a[$2] + 1 }", "a[$2]", "`a` carries state"),
    ("{ x += $1 } /reset/ { x = 0 }", "x", "`x` carries state"),
    ("$1 > x { x = $1; y++ }", "x", "`x` carries state"),
    ("$1 > x { x = $2 }", "x", "`x` carries state"),
    ("$1 > x { x = $1; print }", "x", "`x` carries state"),
    ("$1 > x { x = $1; next } { y += $1 }", "x", "`x` carries state"),
    ("{ if ($1 < x) x = $1; else if ($2 > y) y = $2 }", "x", "`x` carries state"),
    ("{ z = x; for (i = 1; i <= NF; i++) if ($i > z) x = $i }", "x", "`x` carries state"),
    ("!($1 in a) { a[$1]; x++ }", "$1 in a", "`a` carries state"),
    ("{ if (!($1 in c) || $2 < a[$1]) a[$1] = $2; if ($3) c[$1]++ }", "$1 in c", "`c` carries state"),
    ("{ if (!($1 in c) || $2 < a[$1]) a[$1] = $2; c[$3]++ }", "$1 in c", "`c` carries state"),
    ("{ a[$1]++; x = length(a) }", "length(a)", "`a` carries state"),
    ("$1 < x || NR == 1 { x = $1 }", "x", "`x` carries state"),
    ("BEGIN { y = 0 } { if ($1 >= x) x = y = $1; else if (y < $1) y = $1 }", "y", "`y` carries state"),
    ("{ delete a[$1] }", "a[$1]", "`a` carries state"),
    ("/a/, /b/", "", "range pattern"),
    ("NR > 5 { exit }", "", "`exit`"),
    ("function skip() { next } /a/ { skip() }", "skip() }", "`next` or `exit` in a function"),
    ("{ exit 1 }", "", "`exit`"),
    ("/a/ { nextfile }", "nextfile", "`nextfile`"),
    ("{ getline }", "getline", "`getline`"),
    ("rand() < 0.5", "rand()", "random numbers"),
    ("{ print > $1 }", "", "every part would write"),
    ("{ FS = \",\" }", "FS", "how later records are read"),
    ("BEGIN { getline }", "getline", "`BEGIN` runs in every part"),
    ("BEGIN { print > \"log\" }", "", "`BEGIN` runs in every part"),
    ("ENDFILE { x++ }", "", "`ENDFILE`"),
    ("function f(n) { x = x n; if (n) f(n - 1) } { f($1) }", "f($1)", "recursive"),
];

fn records(random: &mut Random, count: usize) -> String {
    let record = |_| {
        let (key, number) = (random.below(6), random.below(21) as i32 - 10);
        let (spelling, day) = (random.pick(&["", "", ".0"]), random.below(28));
        format!("k{key} {number}{spelling} 2026-03-{day:02} {}\n", random.pick(&["", "", "", "", "", "note"]))
    };
    (0..count).map(record).collect()
}

fn job(rules: &str, engine: Engine) -> Job {
    let mut options = Options::default();
    options.engine = engine;
    Job::new(&format!("{rules}{END}"), options)
}

#[test]
fn merged_parts_give_the_answer_of_a_single_run() {
    let mut failures = Vec::new();
    for (seed, rules) in (0..).zip(MERGEABLE) {
        let random = &mut Random(seed);
        for (engine, of) in [(Engine::Interpreter, 4), (Engine::Interpreter, 23), (Engine::Jit, 2)] {
            let job = job(rules, engine).file("", records(random, 25)).file("", records(random, 15));
            let (merged, whole) = (job.in_parts(of, false).map_err(|error| error.to_string()), job.whole());
            if merged.as_ref() != Ok(&whole) {
                failures.push(format!("{rules}\nin {of} parts: {merged:?}\nwhole: {whole:?}"));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn other_programs_are_refused_with_their_place() {
    let mut failures = Vec::new();
    for &(rules, blamed, reason) in REFUSED {
        let checked = parts::check(job(rules, Engine::Auto).program.run());
        let is_right = checked.as_ref().is_err_and(|error| {
            let found = &error.diagnostics()[0];
            let text =
                found.place.as_ref().filter(|place| place.line == 1).map(|place| &rules[place.column - 1..]);
            found.message.contains(reason) && text.is_some_and(|text| text.starts_with(blamed))
        });
        if !is_right {
            failures.push(format!(
                "{rules}\n{}",
                checked.map_or_else(|error| error.to_string(), |_| "split".into())
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn what_cannot_be_exact_stops_the_job() {
    for (rules, input, reason) in [
        ("$1 > x { x = $1 }", "10\n10\n10\n1x\n9\n", "numbers mixed with text"),
        ("$1 > x { x = $1 }", "1000\n1x\n", "numbers mixed with text"),
        ("NR == 1 || $1 + 0 > x { x = $1 + 0 }", "100000000\n+nan\n5\n", "NaN"),
        ("x == \"\" || $1 < x { x = $1 }", "a\nb\nc\n\nd\n", "an empty value"),
        ("BEGIN { x = 9 } { if ($1 < x) x = $1; else if ($1 > y) y = $1 }", "1\n2\n", "starts with a value"),
    ] {
        let error = job(rules, Engine::Auto).file("", input).in_parts(2, false).unwrap_err().to_string();
        assert!(error.contains(reason), "{rules}: {error}");
    }
    let job = job("{ x++ }", Engine::Auto).file("", "1\n").assignment("x=5");
    assert!(job.in_parts(2, false).unwrap_err().to_string().contains("an operand assigns to `x`"));
}

#[test]
fn end_sees_the_operands_as_a_single_run_does() {
    let job = Job::new(
        "{ print v, $1 } END { print v, FILENAME, FNR, ARGIND, ARGC, NF, $1, FS }",
        Options::default(),
    );
    let job = job.assignment("v=1").file("", "a:b c\nd:e f\n").assignment("FS=:").assignment("v=2");
    let job = job.file("", "g:h i\nj:k:l m\n").assignment("FS=k").file("", "").assignment("v=3");
    for of in [1, 2, 7] {
        assert_eq!(job.in_parts(of, false).unwrap(), job.whole());
    }
}

#[test]
fn end_sees_the_last_header() {
    let mut options = Options::default();
    (options.input, options.header) = (InputFormat::Csv, true);
    let job = Job::new(r#"{ sum += @"n" } END { print sum, @"n", FIELDS[1], NF }"#, options);
    let job = job.file("", "n,m\n1,2\n3,4\n").file("", "m;n\n5;6\n7;8\n");
    assert_eq!(job.in_parts(5, false).unwrap(), "18 8 m 2\n");
}

#[test]
fn json_lines_are_counted_and_the_last_is_kept() {
    let mut options = Options::default();
    options.input = InputFormat::JsonLines;
    let rules = r#"{ sum += NR * @"n.v"; keys[FIELDS[NF]]++ }"#;
    let end = r#"END { print sum, length(keys), @"n.v", @"s", FIELDS[2], $0 }"#;
    for edit in ["", r#"{ @"s" = "new" }"#] {
        let job = Job::new(&format!("{rules} {edit} {end}"), options.clone());
        let job = job.file("", "{\"n\":{\"v\":1}}\n\n\n{\"n\":{\"v\":2},\"s\":\"a b\"}\n".repeat(3));
        assert_eq!(job.in_parts(4, false).unwrap(), job.whole());
    }
}
