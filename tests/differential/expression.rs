//! Expressions. Each is whole: it can stand anywhere without more brackets.

use crate::generator::{Generator, Scope};
use crate::input::Format;
use crate::syntax::{Piece, Sort};

const SMALL: &str = "0 1 1 2 3 5 10 (-1) (-7) 0.5 2.5 0.1";
const LARGE: &str = "9007199254740991 9007199254740992 (-9007199254740991) 4503599627370497 2147483648 94906267 \
                     1e18 1e-7 (-0) (0*-1)";
const STRINGS: &str = r#""" "a" "b" "1" "01" "10" "2.0" "-0" "3x" "é" "fifteen-bytes-x" "sixteen-bytes-xy"
                         "a-constant-that-lives-on-the-heap""#;

const ARITHMETIC: &[&str] = &[
    "(#x + #x)",
    "(#n + #n)",
    "(#x - #x)",
    "(#n - 1)",
    "(#x * #n)",
    "(#n * #d)",
    "(#x / 4)",
    "(#x % 3)",
    "(#n % -2)",
    "(#n % 2.5)",
    "(#n ^ 2)",
    "(- #x)",
    "(+ #x)",
    "int(#x)",
    "int(#n / 2)",
    "twice(#x)",
    "#c",
];
const MEASURES: &[&str] = &["length(#x)", "length()", "index(#x, #t)", "length(table)"];
const CHANGES: &[&str] = &[
    "(#l++)",
    "(--#l)",
    "(#l += #n)",
    "bump(#a, #k)",
    "match(#x, #r)",
    "sub(#r, \"<&>\", #v)",
    "split(#x, #a, #r)",
];
const FAULTS: &[&str] = &["(#n / ($2 - 250))", "(1 % (NR - 17))", "(log($2) < 1)", "length($($2 % 1e9 + 2))"];

const TEXTS: &[&str] = &[
    "(#x #x)",
    "(#x \"\")",
    "(#f \"-\" #f)",
    "substr(#x, #d)",
    "substr(#x, #d, #d)",
    "substr($0, #d, 20)",
    "toupper(#x)",
    "tolower(#f)",
    "sprintf(\"%s:%5s\", #x, #x)",
    "sprintf(\"%d|%.2f\", #n, #n)",
    "gensub(#r, \"[&]\", \"g\", #x \"\")",
    "sprintf(\"%-4.2s|%+05d|%e\", #x, #n % 999, #n)",
    "substr(#f, #n)",
];
const GNU_TEXTS: &[&str] = &[
    r#"gensub(/([a-z]+)-(.)/, "\\2\\1", 1 + NR % 2, #x "")"#,
    "sprintf(\"%*d %x\", #d, #d, length(#x))",
    "sprintf(\"%c%c\", 65 + #d, #t \"z\")",
];
const GNU_NUMBERS: &[&str] = &[
    "and(NR, #d)",
    "xor(length(#x), #d)",
    "lshift(FNR, #d)",
    "rshift(NF, 1)",
    "strtonum(#f)",
    "isarray(#v)",
];

const CONDITIONS: &[&str] = &[
    "(#x #o #x)",
    "(#n #o #n)",
    "(#f #o #d)",
    "(#f #o limit)",
    "(NR #o #d)",
    "(FNR #o #d)",
    "(NR % 3 == 0)",
    "(#x ~ #r)",
    "(#r)",
    "(#k in table)",
];
const LOGIC: &[&str] = &["(! #x)", "(#c && #c)", "(#c || #x)", "(#x !~ (\"^\" (NR % 3)))"];

impl Generator {
    /// Grows likelier with depth.
    fn stops(&mut self) -> bool {
        self.random.below(6) < self.depth
    }

    fn word(&mut self, words: &'static str) -> Piece {
        Piece::text(Sort::Expression, self.random.word(words))
    }

    pub fn variable(&mut self) -> &'static str {
        self.random.word(if self.scope == Scope::Function { "p q l l x y" } else { "x y z" })
    }

    pub fn array(&mut self) -> &'static str {
        self.random.word(if self.scope == Scope::Function { "t t u a" } else { "a a b" })
    }

    pub fn field(&mut self) -> Piece {
        match self.format {
            Format::Headed | Format::JsonLines if self.random.one_in(3) => {
                self.word(r#"$"key" $"count" $"size""#)
            }
            _ if self.features.only_numbers => self.word("$2 $2 $3"),
            _ => self.word("$1 $1 $2 $2 $2 $3 $4 $5 $NF $(NR%3+1)"),
        }
    }

    /// Something to assign to.
    pub fn place(&mut self) -> Piece {
        self.one_of(Sort::Fixed, &[(true, &["#v", "#v", "#v", "#a[#k]", "#a[#k]"])])
    }

    pub fn key(&mut self) -> Piece {
        let simple = ["#d", "#f", "$1", "$2", "NR", "(NR % 4)"];
        // GNU awk 5.2 keeps 2.9999997 and 3 apart as subscripts, though both are "3".
        let [value, variable] = if self.is_portable { ["(#w \"\")", "(#v \"\")"] } else { ["#w", "#v"] };
        let tangles = self.features.tangles;
        self.one_of(
            Sort::Expression,
            &[(true, &simple), (true, &[value, "($1 SUBSEP #f)"]), (tangles, &[variable, "#d"])],
        )
    }

    pub fn expression(&mut self) -> Piece {
        if !self.features.only_numbers && !self.stops() && self.random.one_in(2) {
            return self.one_of(Sort::Expression, &[(true, &["#t", "#t", "$0"])]);
        }
        self.stored()
    }

    /// A value that is no longer than one that exists already.
    pub fn stored(&mut self) -> Piece {
        let (features, goes_on) = (self.features, !self.stops());
        if !features.only_numbers && self.random.one_in(7) {
            return self.word(STRINGS);
        }
        self.one_of(
            Sort::Expression,
            &[
                (true, &["#n", "#f", "#f"]),
                (features.tangles, &["#v", "#v", "#v", "#v"]),
                // GNU awk 5.2 corrupts a new element that is passed on.
                (
                    features.tangles && self.depth < 7,
                    &[if self.is_portable { "(#K in #A ? (copy = #A[#K]) : unset)" } else { "#a[#k]" }],
                ),
                (goes_on, &["#n", "#n", "(#c ? #w : #w)", "limit"]),
                (goes_on && !features.only_numbers, &["substr(#t, 1, 24)", "down(#d, #w)", "unset"]),
                (goes_on && features.tangles && features.side_effects, &["(#l = #w)"]),
                (goes_on && features.gnu && !self.is_portable, &["mkbool(#c)"]),
                (goes_on && self.functions > 0, &["#u(#w, #w, #a)", "#u(#w)"]),
            ],
        )
    }

    pub fn number(&mut self) -> Piece {
        let features = self.features;
        if self.stops() {
            let large = if features.mergeable { SMALL } else { LARGE };
            let words = self.random.choose(&[SMALL, SMALL, SMALL, large, "NR NF FNR ($2+0)"]);
            return self.word(words);
        }
        self.one_of(
            Sort::Expression,
            &[
                (true, ARITHMETIC),
                (!features.only_numbers, MEASURES),
                (features.tangles, &["length(#a)", "(#v + 1)", "(#v * #v)", "RSTART"]),
                (features.tangles && features.side_effects, CHANGES),
                (features.gnu, GNU_NUMBERS),
                (features.faults, FAULTS),
            ],
        )
    }

    pub fn text(&mut self) -> Piece {
        if self.stops() {
            return self.word(STRINGS);
        }
        self.one_of(
            Sort::Expression,
            &[
                (true, TEXTS),
                (self.features.gnu, GNU_TEXTS),
                (!self.is_portable, &["typeof(#w)", "typeof(#f)"]),
            ],
        )
    }

    pub fn condition(&mut self) -> Piece {
        let (goes_on, tangles) = (!self.stops(), self.features.tangles);
        self.one_of(
            Sort::Expression,
            &[(true, CONDITIONS), (goes_on, LOGIC), (tangles, &["(#k in #a)", "(#v #o #w)", "(#v #o #d)"])],
        )
    }
}
