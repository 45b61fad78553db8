//! What is said about a bad or doubtful program, where, and with which exit status.

use awk_front::{Diagnostic, Dialect, Lint, Options, Severity, Sources};

use crate::sources;

/// The exit status, the marked text and all the words of each diagnostic.
fn found_in(mut sources: Sources, options: &Options) -> Vec<(u8, String, String)> {
    let found = awk_front::compile(&mut sources, options).map_or_else(|faults| faults, |done| done.warnings);
    let summary = |Diagnostic { severity, message, span, label, related, help }| {
        let marked = sources.locate(span).map_or(&[][..], |place| &place.text[place.range]);
        let words = [Some(message), label, related.map(|(_, label)| label), help].into_iter().flatten();
        let status = match severity {
            Severity::Warning => 0,
            Severity::Error => 1,
            Severity::Fatal => 2,
        };
        (status, String::from_utf8_lossy(marked).into(), words.collect::<Vec<_>>().join("\n"))
    };
    found.into_iter().map(summary).collect()
}

#[track_caller]
fn check(options: &Options, rows: &[(&str, u8, &str, &str)]) {
    for &(source, status, marked, words) in rows {
        let found = found_in(sources(source), options);
        assert!(
            matches!(&found[..], [(s, m, w)] if *s == status && m == marked && w.contains(words)),
            "{source}: {found:?}"
        );
    }
}

#[test]
fn errors_mark_their_cause() {
    let rows = [
        ("{ print \"a }", 1, "\"a }", "never ends"),
        ("{ if (a) { print }\nEND { }", 1, "{", "before `END`"),
        ("{ print (a }", 1, "(", "never closed"),
        ("{ print } }", 1, "}", "closes nothing"),
        ("print $1", 1, "print", "outside any action"),
        ("/a[/", 1, "/a[/", "`[` is never closed"),
        ("{ print 'a' }", 1, "'", "double quotes"),
        ("{ print ${a} }", 1, "${", "-v"),
        ("{ if (a) b; elif (c) { d } }", 1, "{", "`else if`"),
        ("{ whlie (a) { b } }", 1, "{", "`while`"),
        ("{ if (a) { b }; else c }", 1, "else", "no `if`"),
        ("a < b < c", 1, "<", "&&"),
        ("$1 <> 2", 1, ">", "`!=`"),
        ("$1 !== 2", 1, "=", "`!=`"),
        ("$1 => 2", 1, ">", "`>=`"),
        ("$1 =~ /a/", 1, "~", "plain `~`"),
        ("$1 and $2", 1, "and", "`&&`"),
        ("$1 – 2", 1, "–", "typographic dash"),
        ("{ a + 1 = 2 }", 1, "=", "can be assigned"),
        ("{ a = 1 b = 2 }", 1, "=", "`;` missing"),
        ("{ a = [1] }", 1, "[", "`split`"),
        ("BEGIN\n{ }", 1, "BEGIN", "same line"),
        ("function f(a) { } { f (1) }", 1, "f", "no space"),
        ("function f(a, a) { }", 1, "a", "earlier parameter"),
        ("function f(NR) { }", 1, "NR", "built-in variable"),
        ("{ index = 1 }", 1, "index", "another name"),
        ("{ substr(a) }", 1, "substr(a)", "2 or 3"),
        ("{ sub(/a/, b, c d) }", 1, "c d", "gensub"),
        ("{ a / 0 }", 1, "/ 0", "division by zero"),
        ("END { next }", 1, "next", "rule for records"),
        ("{ switch (a) { case 1: case \"1\": } }", 1, "case \"1\"", "twice"),
        ("{ @\"a\" }", 1, "@\"a\"", "-H"),
        ("@inclde \"a\"", 1, "@inclde", "@include"),
        ("@load \"fork\"", 1, "\"fork\"", "built in"),
        ("{ index(a, /b/) }", 2, "/b/", "match"),
        ("\"\0\"", 2, "\0", "NUL"),
    ];
    check(&Options::default(), &rows);
}

#[test]
fn posix_refuses_extensions() {
    let rows = [
        ("{ a[1][2] }", 2, "[", "--posix"),
        ("{ match(a, b, c) }", 1, "c", "--posix"),
        ("@load \"time\"", 1, "@load", "--posix"),
        ("function f() { } function g(f) { }", 1, "f", "--posix"),
    ];
    check(&Options { dialect: Dialect::Posix, ..Options::default() }, &rows);
}

#[test]
fn some_warnings_need_no_lint() {
    let rows = [
        ("/a/ ~ b", 0, "/a/", "left"),
        ("function f(a) { } f(/b/)", 0, "/b/", "0 or 1"),
        ("function f(a) { } f(1, 2)", 0, "2", "more arguments"),
        ("\"\\.\\.\"", 0, "\\.", "plain `.`"),
        ("\"\\é\"", 0, "\\é", "plain `é`"),
        ("{ Print $1 }", 0, "Print", "`print`"),
        ("{ echo \"a\"; given \"b\"; foo }", 0, "echo", "`print`"),
        ("end { print }", 0, "end", "`END`"),
        ("{ i = 1; print $i, $given, $column }", 0, "$column", "-v column="),
    ];
    check(&Options { assigned: Some(vec!["given".into()]), ..Options::default() }, &rows);
    assert_eq!(found_in(sources("$column"), &Options::default()), []);
}

#[test]
fn a_column_after_a_dollar_draws_a_warning() {
    let rows = [("$\"price\" $\"2\"", 0, "$\"price\"", "`@`"), ("$price", 0, "$price", "`@\"price\"`")];
    check(&Options { named_columns: true, assigned: Some(vec![]), ..Options::default() }, &rows);
}

#[test]
fn lint_warns_or_refuses() {
    let mut rows = [
        ("function f() { }", 0, "f", "never called"),
        ("{ f() }", 0, "f", "never defined"),
        ("function f(a) { } f(a)", 0, "a", "hides a global"),
        ("{ a == 1 }", 0, "a == 1", "no effect"),
        ("{ exit; print }", 0, "print", "never reached"),
        ("{ printf \"%*d%% %s\", 1, 2 }", 0, "\"%*d%% %s\"", "takes 3 values"),
        ("systime()", 0, "systime", "GNU extension"),
    ];
    check(&Options { lint: Lint::Warn, ..Options::default() }, &rows);
    rows.iter_mut().for_each(|row| row.1 = 2);
    check(&Options { lint: Lint::Fatal, ..Options::default() }, &rows);
}

#[test]
fn a_span_is_found_in_its_own_source() {
    let mut sources = sources("BEGIN { }");
    sources.add_text("second", b"\n{ a ` }\n");
    let faults = awk_front::compile(&mut sources, &Options::default()).unwrap_err();
    let place = sources.locate(faults[0].span).unwrap();
    assert_eq!((place.name, place.line, place.range, place.line_range), ("second", 2, 5..6, 1..8));
}

#[test]
fn a_column_counts_the_characters_of_its_own_line() {
    let mut sources = sources("# é\n{ a = \"€é\" ` }");
    let faults = awk_front::compile(&mut sources, &Options::default()).unwrap_err();
    let place = sources.locate(faults[0].span).unwrap();
    assert_eq!((place.line, place.column), (2, 12));
}
