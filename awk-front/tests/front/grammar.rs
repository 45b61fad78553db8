//! How expressions group.

use awk_front::{Options, dump_syntax};

use crate::sources;

fn dump(text: &str) -> String {
    dump_syntax(&mut sources(text), &Options { named_columns: true, ..Options::default() }).unwrap()
}

#[test]
fn expressions_group_as_in_gawk() {
    let rows = [
        ("a - b - c * d", "(- (- a b) (* c d))"),
        ("-a ^ b ** -c", "(- (^ a (^ b (- c))))"),
        ("-2 ^ -2", "(- (^ 2 -2))"),
        ("!a + b", "(+ (! a) b)"),
        ("a b -1 c", "(concat a (- b 1) c)"),
        ("a !b ++c", "(concat a (! (post++ b)) c)"),
        ("1 ++c", "(concat 1 (pre++ c))"),
        ("a < b c ~ d", "(~ (< a (concat b c)) d)"),
        ("a && b = c || d", "(&& a (= b (|| c d)))"),
        ("a ? b : c ? d : e = 1", "(?: a b (?: c d (= e 1)))"),
        ("a ~ b in c == 1", "(== (contains c (~ a b)) 1)"),
        ("!(a, b) in c[1]", "(! (contains ([] c 1) a b))"),
        ("$a ^ 2", "(^ ($ a) 2)"),
        ("$-a ^ 2", "($ (- (^ a 2)))"),
        ("$$a++++", "(post++ ($ (post++ ($ a))))"),
        ("$_\"a\" _\"b\"", "(concat ($ _) \"a\" _\"b\")"),
        ("a /= b / c", "(/= a (/ b c))"),
        ("1 /= b/ c", "(concat 1 /= b/ c)"),
        ("/[/]/ + /[]/]/ + /\\//", "(+ (+ /[/]/ /[]/]/) /\\//)"),
        ("a b | getline c > 0", "(> (getline| c (concat a b)) 0)"),
        ("a | getline b + 1 c", "(concat (+ (getline| b a) 1) c)"),
        ("getline a < b + 1 c", "(concat (getline< a (+ b 1)) c)"),
        ("length + length a", "(concat (+ (length) (length)) a)"),
        ("f (1) g(2) substr (a, 1)", "(concat f 1 (call g 2) (substr a 1))"),
        ("@f(1) @\"a\" @(b) @/c/", "(concat (call-named f 1) (@ \"a\") (@ b) @/c/)"),
        ("010 018 0x1f 010.5 1e 1.5e1", "(concat 8 18 31 10.5 1 e 15)"),
        ("\"\\1011\\x414\\u41\\t\\\n\"", "\"A1A4A\\t\""),
    ];
    for (source, tree) in rows {
        assert_eq!(dump(source), format!("rule {tree}\n  print\n"), "{source}");
    }
}

#[test]
fn parentheses_after_print_hold_the_list_only_if_nothing_follows() {
    let rows = [
        ("print (a, b) > c d", "print a b\n    > (concat c d)"),
        ("print (a)(b), c", "print (concat a b) c"),
        ("print (a, b) in c", "print (contains c a b)"),
        ("print (a > b) | c", "print (> a b)\n    | c"),
        ("print a ? b : c >> d", "print (?: a b c)\n    >> d"),
    ];
    for (source, tree) in rows {
        assert_eq!(dump(&format!("{{ {source} }}")), format!("rule\n  {tree}\n"), "{source}");
    }
}

#[test]
fn a_namespace_takes_all_but_parameters_capitals_and_posix_words() {
    let source = "@namespace \"n\"\nfunction f(p) { return p q Q Q1 awk::r m::s gensub length }";
    assert_eq!(
        dump(source),
        "function n::f(p)\n  return (concat p n::q Q n::Q1 r m::s n::gensub (length))\n"
    );
}
