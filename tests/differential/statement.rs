//! Statements. Each ends with its own `;` or `}`.

use crate::generator::{Generator, Scope};
use crate::syntax::{Piece, Sort};

const ASSIGNMENTS: &[&str] = &[
    "#l = #w; ",
    "#l = #w; ",
    "#v = #w; ",
    "#v = #n; ",
    "#l += #x; ",
    "#l -= #n; ",
    "#v *= #d; ",
    "#l %= 7; ",
    "#l++; ",
    "#v--; ",
    "#p",
    "#p",
];
const ARRAYS: &[&str] = &[
    "delete #a[#k]; ",
    "delete #a; ",
    "#a[#k]; ",
    "#a[#k, #k] = #w; ",
    "#A[length(#A) + 1] = #w; ",
    "#A[#K] = #A[#K] + #a[#k]; ",
    "put(#a, #k, #w); ",
    "#v = split(#x, #a); ",
    "for (k in #A) if (k ~ #r) delete #A[k]; ",
    "for (k in #a) #v += length(k) > 1; ",
];
const STRINGS: &[&str] = &[
    "if (length(#V) < 90) #V = #V #t; ",
    "if (length(#A[#D]) < 90) #A[#D] = #A[#D] #f; ",
    "gsub(#r, \"y\", #l); ",
    "#v = $0; ",
    "if (match(#x, #r, #a)) #v = RLENGTH; ",
];
const SUBARRAYS: &[&str] = &[
    "m[#d][#k] = #w; ",
    "m[NR % 3][#k] += #n; ",
    "delete m[#d]; ",
    "m[#D][1]; put(m[#D], #f, #v); ",
    "if (#D in m) print length(m[#D]); ",
    "#v = m[#d][#k]; ",
];
const GNU: &[&str] = &[
    "callee = #c ? \"twice\" : \"length\"; #v = @callee(#f); ",
    "SYMTAB[\"x\"] = #w; ",
    "#v = SYMTAB[NR % 2 ? \"y\" : \"NR\"]; ",
    "#v = patsplit(#t, #a, #r); ",
    "split($0, #a, #r, gaps); #v = gaps[1] \"\"; ",
    "asorti(#a, sorted, \"by_length\"); #v = sorted[1] \"\"; ",
    "pattern = @/b+/; if (#c) pattern = \"[0-9]\"; #v = #f ~ pattern; ",
    "print #x > \"out0\"; close(\"out0\"); getline #v < \"out0\"; close(\"out0\"); ",
];
/// Their answers depend on the order of traversal, or on details in which GNU awk 5.2 differs.
const UNPORTABLE: &[&str] = &[
    "for (k in #A) { #v = k; print k, #A[k]; if (#c) break } ",
    "print typeof(#l); ",
    "#v = asort(#a, b); ",
    "if (NR == 9) IGNORECASE = 1; ",
    "#v = int(rand() * 9); ",
];
/// Each reads the same thing on both sides of what may change it.
const SECOND_LOOKS: &[&str] = &[
    "before = #X; #b print substr(before, 1, 40), #X; ",
    "before = typeof(#V) RT NF; #b print before, typeof(#V) RT NF; ",
    "print $0, $1, sub(#r, \"\", $(#d + 1)), $0, $1; ",
    "print #F, $0, #z, #F, $0; ",
    "print touch(#A[#K], #A, #K); ",
];
const COMPOUNDS: &[&str] = &[
    "if (#c) { #b} ",
    "if (#x) { #b} else { #b} ",
    "for (#I = 0; #I < #d; #I++) { #b#a[#I] = #w; } ",
    "for (#I = 3; #I > -2; #I--) { if (#c) continue; #v += #I * #n; #b} ",
    "for (#I = 1; #I <= NF && #I < 6; #I++) { #l = $#I; #b} ",
    "#I = 0; while (#I++ < 4) { #b if (#c) break; } ",
    "#I = 0; do { #b} while (++#I < 3 && #c); ",
    "switch (#x) { case 1: #b case \"a\": #b break; case /b/: #b break; default: #b} ",
];
pub const RECORD_WRITES: &[&str] = &[
    "$2 = #n; ",
    "$1 = substr(#x, 1, 20); ",
    "$(NF + 2) = #n; ",
    "if (length($1) < 40) $3 = $1; ",
    "$1 = $1; ",
    "$2 += #n; ",
    "$0 = substr(#t, 1, 30) \" 5,6\"; ",
    "$0 = $0; ",
    "NF = #d; ",
    "if (NF) NF--; ",
    "gsub(#r, \"y\"); ",
    "sub(#r, \"<&>\", $1); ",
];
pub const SETTINGS: &[&str] = &[
    "OFS = \"-\"; ",
    "FS = NR % 2 ? \"a\" : \" \"; ",
    "CONVFMT = \"%.2g\"; ",
    "OFMT = \"%.3f\"; ",
    "SUBSEP = \":\"; ",
    "NR += 2; ",
    "ORS = NR % 2 ? \";\" : \"\\n\"; ",
    "if (NR == #d) RS = \"b\"; ",
    "if (NR == #d) FS = \"[ ,.]+\"; ",
    "if (NR == #d) FIELDWIDTHS = \"1 2 1:3 *\"; ",
    "if (NR == #d) FPAT = \"[0-9]+\"; ",
];
pub const GETLINES: &[&str] =
    &["getline #v < \"two\"; ", "if ((getline < \"two\") <= 0) close(\"two\"); ", "getline #l < \"one\"; "];
pub const LEAVING: &[&str] = &[
    "if (#c) next; ",
    "if (#c) next; ",
    "skip(#c); ",
    "if (FNR > 9 && #c) nextfile; ",
    "leave(FNR > 5 && #c); ",
    "if (NR > 9 && #c) exit #d; ",
    "quit(NR > 17 && #c); ",
];

impl Generator {
    pub fn block(&mut self) -> Piece {
        let statements: Vec<Piece> =
            (0..self.random.choose(&[1, 1, 2, 2, 3])).map(|_| self.statement()).collect();
        Piece::list(Sort::Statement, statements)
    }

    fn statement(&mut self) -> Piece {
        let (features, in_rule) = (self.features, self.scope == Scope::Rule);
        if !features.tangles || in_rule && self.random.one_in(5) {
            return self.idiom();
        }
        if self.depth < 3 && self.random.one_in(3) {
            return self.one_of(Sort::Statement, &[(true, COMPOUNDS)]);
        }
        if self.depth < 4 && !self.is_portable && self.random.one_in(8) {
            return self.one_of(Sort::Statement, &[(true, SECOND_LOOKS)]);
        }
        self.one_of(
            Sort::Statement,
            &[
                (true, ASSIGNMENTS),
                (true, ASSIGNMENTS),
                (true, ARRAYS),
                (!features.only_numbers, STRINGS),
                (!self.is_portable, UNPORTABLE),
                (features.gnu, GNU),
                (features.subarrays, SUBARRAYS),
                (features.writes_record, RECORD_WRITES),
                (features.settings, SETTINGS),
                (features.getline, GETLINES),
                (features.getline && in_rule, &["getline; ", "getline #v; "]),
                (features.leaves && in_rule, LEAVING),
                (features.leaves && self.scope == Scope::Function, &["if (NR > 9 && #c) exit; "]),
                (self.scope == Scope::Function, &["if (#c) return #w; ", "if (#c) return; "]),
                (self.functions > 0, &["#u(#w, #w, #a); ", "#l = #u(#w, #w, #a); ", "print #u(#w, #w); "]),
            ],
        )
    }

    pub fn print(&mut self) -> Piece {
        let plain = ["print; ", "print #x; ", "print #x, #x; ", "printf \"%s %d %.3g\\n\", #x, #n, #n; "];
        let redirected =
            ["print #x > \"out0\"; ", "print > (\"out\" NR % 2); ", "printf \"%s;\", #x > \"out1\"; "];
        let is_redirected = self.random.one_in(4) && !self.features.mergeable;
        self.one_of(Sort::Statement, &[(!is_redirected, &plain), (is_redirected, &redirected)])
    }
}
