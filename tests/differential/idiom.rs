//! The rules that threads can share, each with near misses that they must not mistake for it.

use crate::generator::Generator;
use crate::statement::{GETLINES, LEAVING, RECORD_WRITES, SETTINGS};
use crate::syntax::{Piece, Sort};

const SUMS: &[&str] = &[
    "#g++; ",
    "#g--; ",
    "#g += $2; ",
    "#g += #x; ",
    "#g -= #n; ",
    "#G = #n + #G; ",
    "#G = #n - #G; ",
    "#G += #f; if (#c) #G--; ",
    "#h[#k]++; ",
    "#h[$1] += $2; ",
    "#h[#k] += #x; ",
    "#H[#K] = #H[#K] + 1; ",
    "#H[#K]; if (#c) #H[#K]++; ",
    "bump(#h, #k); ",
];
const EXTREMES: &[&str] = &[
    "if (#F #o #G) #G = #F; ",
    "if (#G #o #N) #G = #N; ",
    "if ($2 > #G) { #G = $2; #g = $1 } ",
    "if (NR == 1 || $3 < #G) #G = $3; ",
    "if (#G == \"\" || #F < #G) #G = #F; ",
    "#G = #F > #G ? #F : #G; ",
    "if (#F #o #H[#K]) #H[#K] = #F; ",
    "if (!(#K in #H) || #F #o #H[#K]) #H[#K] = #F; ",
    "if (!($1 in #H) || #N < #H[$1]) #H[$1] = #N; ",
];
const LAST_VALUES: &[&str] = &[
    "#g = #w; ",
    "#g = $0; ",
    "#g = #c ? #f : unset; ",
    "#h[#k] = #w; ",
    "#h[#k]; ",
    "#H[#K]; if (#c) #H[#K] = #w; ",
    "#h[#k] = unset; ",
    "put(#h, #k, $0); ",
];
const LOOK_UPS: &[&str] = &[
    "print table[#k]#m; ",
    "if (#K in table) print table[#K]#m; ",
    "if (#K in table) #g += table[#K]; ",
    "#h[table[$1]]++; ",
    "print length(table); ",
    "for (k in table) if (k \"\" == #f) print k; ",
];
const SCRATCH: &[&str] = &[
    "n = split($0, parts, #r); print n, parts[1], parts[n]; ",
    "split(#f, parts, \"-\"); #h[parts[1]]++; ",
    "if (#c) split(#f, parts, \"\"); print parts[2]; ",
    "split($0, #H); #g = #H[2]; ",
    "delete parts; parts[#k] = #w; print length(parts), parts[1]; ",
    "if (match($0, #r, parts)) print parts[0], RSTART; ",
    "if (match(#f, #r)) #g = substr($0, RSTART, RLENGTH); ",
    "v = #w; if (#c) v = #w; print v; ",
    "if (#c) v = #w; print v; ",
    "v = #f; #g += gsub(#r, \"y\", v); print v; ",
    "v = 0; for (#I = 1; #I <= NF; #I++) v += $#I; #g += v; ",
    "for (#I = 1; #I <= NF; #I++) #h[$#I]++; ",
];
const IN_ORDER: &[&str] = &[
    "if (!#h[#k]++) { #b} ",
    "if (#F != #G) { #b} #G = #F; ",
    "print ++#g, #x; ",
    "if (++#g % 3 == 0) { #b} ",
    "print #G; #G = #w; ",
    "if (length(#G) < 200) #G = #G #f; ",
    "#h[++#g] = $0; ",
    "#H[NR] = #w; delete #H[NR - 3]; ",
    "if (#K in #H) print #H[#K]#m; else #H[#K] = #w; ",
];
const RULES: &[&str] = &[
    "{ #b}\n",
    "{ #b}\n",
    "{ #b}\n",
    "#c { #b}\n",
    "#c { #b}\n",
    "#c\n",
    "NR > 1 { #b}\n",
    "FILENAME == \"one\" { #b}\n",
];
const RULES_WITH_STATE: &[&str] = &[
    "#c, #c { #b}\n",
    "#r, #r\n",
    "FNR == 1 { #G = #w; next } { print #G, #x }\n",
    "NR == #d { table[#k] = #w; limit = #w }\n",
    "NR == FNR { #H[#K] = #w; next } #K in #H { print #H[#K]#m; #b}\n",
    "NR == FNR { #H[$1] += $2; next } { print $1, #H[$1]#m }\n",
    "!#G { #b if (#c) #G = 1 }\n",
];

impl Generator {
    pub fn rule(&mut self) -> Piece {
        self.one_of(Sort::Item, &[(true, RULES), (!self.features.mergeable, RULES_WITH_STATE)])
    }

    pub fn idiom(&mut self) -> Piece {
        let (features, is_shallow) = (self.features, self.depth < 3);
        let groups: [(bool, &[&str]); 13] = [
            (true, SUMS),
            (true, EXTREMES),
            (true, LAST_VALUES),
            (true, LOOK_UPS),
            (true, SCRATCH),
            (true, &["#p"]),
            (is_shallow && !features.mergeable, IN_ORDER),
            (is_shallow, &["if (#c) { #b} ", "if (#c) { #b} else { #b} "]),
            (features.writes_record, RECORD_WRITES),
            (features.leaves, LEAVING),
            (features.settings && self.random.one_in(3), SETTINGS),
            (features.getline && self.random.one_in(3), GETLINES),
            (features.faults, &["print #n > \"/dev/stderr\"; ", "#g += sqrt($2) > 1; "]),
        ];
        let allowed: Vec<_> = groups.into_iter().filter(|&(is_allowed, _)| is_allowed).collect();
        let group = self.random.choose(&allowed);
        self.one_of(Sort::Statement, &[group])
    }
}
