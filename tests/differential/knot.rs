//! Short rules that mix a few variables with rare branches, to mislead the guesses of the plan for threads.

use crate::generator::Generator;
use crate::statement::{GETLINES, RECORD_WRITES, SETTINGS};
use crate::syntax::{Piece, Sort};

/// Most hold for only one record, which the free stage may or may not be able to tell.
const TESTS: &[&str] = &[
    "(NR == 1)",
    "(FNR == 1)",
    "(NR == FNR)",
    "(NR == #d)",
    "(NR > 17)",
    "($2 == 250)",
    "(++turns == 23)",
    "(++turns == #d)",
    "(turns++ % 2)",
    "(! #v)",
    "(#v == \"\")",
    "(! (#k in #a))",
    "(#q && #q)",
    "#c",
];
const STEPS: &[&str] = &[
    "#l = #f; ",
    "#l = #w; ",
    "#l++; ",
    "#l += $2; ",
    "if ($2 #o #L) #L = $2; ",
    "print #v, (#K in #A ? #A[#K]#m : \"-\"); ",
    "print length(#a), NR, $1; ",
    "split($0, #a); ",
    "match($0, #r, #a); ",
    "delete #a; ",
    "#a[#k]; ",
    "OFS = \" \"; ",
];
const NESTS: &[&str] = &[
    "if (#q) { #s} ",
    "if (#q) { #s} else { #s} ",
    "if (#q) { #s#j} ",
    "for (#I = 0; #I < 3; #I++) { #s if (#q) break } ",
];

impl Generator {
    pub fn knotted_rule(&mut self) -> Piece {
        self.one_of(Sort::Item, &[(true, &["{ #s}\n", "#q { #s}\n", "#q { #s#j}\n"])])
    }

    pub fn rare_test(&mut self) -> Piece {
        self.one_of(Sort::Expression, &[(true, TESTS)])
    }

    pub fn jump(&mut self) -> Piece {
        let jumps = ["next; ", "next; ", "exit; ", "exit; ", "nextfile; ", "skip(#q); ", "quit(#q); "];
        self.one_of(Sort::Statement, &[(true, &jumps)])
    }

    pub fn steps(&mut self) -> Piece {
        let steps: Vec<Piece> = (0..=self.random.below(2)).map(|_| self.step()).collect();
        Piece::list(Sort::Statement, steps)
    }

    fn step(&mut self) -> Piece {
        if self.depth < 3 && self.random.one_in(3) {
            return self.one_of(Sort::Statement, &[(true, NESTS)]);
        }
        let (features, is_rare) = (self.features, self.random.one_in(3));
        self.one_of(
            Sort::Statement,
            &[
                (true, STEPS),
                (is_rare && features.writes_record, RECORD_WRITES),
                (
                    is_rare && features.faults,
                    &["#v = 1 / (++turns - 23); ", "print #v > (#q ? \"/\" : \"out0\"); "],
                ),
                (is_rare && features.settings, SETTINGS),
                (is_rare && features.getline, GETLINES),
                (is_rare && features.getline, &["getline; ", "while ((getline) > 0) #v++; "]),
            ],
        )
    }
}
