//! Builds a case from templates.
//!
//! A template is awk text with holes. `#` and a letter stands for a fresh piece, as listed in [`Generator::hole`].
//! With the letter in upper case, every such hole of the template gets the same piece.
//!
//! Programs are short, since compiling a long one costs as much as ten others, and a fault seldom needs one.
//! Every program ends: loops count to a small bound with a counter of their own, and a function calls only those
//! before it. No text can double from one record to the next, since what is stored is a copy or is cut short.

use std::collections::BTreeMap;

use crate::case::Case;
use crate::input::{self, Format};
use crate::random::Random;
use crate::syntax::{Part, Piece, Sort};

/// Where the text being made will stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Edge,
    Rule,
    Function,
}

/// Each case uses only some of the language, since one wild statement makes the optimiser give up on the rest.
#[derive(Clone, Copy)]
pub struct Features {
    /// Statements of any kind on shared variables, as opposed to idioms with variables of their own.
    pub tangles: bool,
    /// The rules are all of the kind in `knot.rs`, and share the variables of tangles.
    pub knots: bool,
    pub only_numbers: bool,
    /// Keeps near to what can run in parts, and away from huge numbers, whose sums depend on their order.
    pub mergeable: bool,
    pub side_effects: bool,
    pub writes_record: bool,
    pub settings: bool,
    pub getline: bool,
    pub leaves: bool,
    pub faults: bool,
    pub subarrays: bool,
    /// The built-ins and forms that GNU awk adds.
    pub gnu: bool,
}

pub struct Generator {
    pub random: Random,
    pub features: Features,
    pub format: Format,
    pub is_portable: bool,
    pub scope: Scope,
    /// How many functions may be called.
    pub functions: usize,
    /// How many templates are open.
    pub depth: usize,
    /// The scalars and the arrays that idioms have taken.
    own: [Vec<String>; 2],
    counters: usize,
}

const EDGES: &[&str] =
    &["BEGIN { #b#b}\n", "BEGIN { #b}\n", "ENDFILE { #p}\n", "BEGINFILE { x = #d; delete a }\n"];

const PRELUDE: &[&str] = &[
    "function twice(n) { return n + n }\n",
    "function put(t, k, v) { t[k] = v }\n",
    "function bump(t, k) { return ++t[k] }\n",
    "function down(n, v) { return n > 0 ? down(n - 1, n % 2 ? v + 1 : v \"\") : v }\n",
    "function touch(e, t, k,   was) { was = typeof(e); t[k] = 5; return was typeof(e) }\n",
    "function skip(c) { if (c) next }\n",
    "function leave(c) { if (c) nextfile }\n",
    "function by_length(i, v, j, w) { calls++; return length(i) - length(j) ? length(i) - length(j) : (i \"\" < j \"\" ? -1 : 1) }\n",
    "function quit(c) { if (c) exit 3 }\n",
];

impl Generator {
    pub fn case(mut random: Random) -> Case {
        let mut often = |count| random.one_in(count);
        let mergeable = often(6);
        let mut unless_mergeable = |count| often(count) && !mergeable;
        let knots = unless_mergeable(4);
        let features = Features {
            mergeable,
            knots,
            tangles: unless_mergeable(3) || knots,
            side_effects: unless_mergeable(2),
            settings: unless_mergeable(if knots { 3 } else { 6 }),
            getline: unless_mergeable(if knots { 3 } else { 6 }),
            leaves: unless_mergeable(3),
            faults: unless_mergeable(6),
            only_numbers: often(4),
            writes_record: often(3),
            subarrays: often(4),
            gnu: often(3),
        };
        let format = random.choose(&[Format::Blanks, Format::Blanks, Format::Blanks, Format::Commas]);
        let format = if random.one_in(4) {
            random.choose(&[Format::Csv, Format::Headed, Format::JsonLines])
        } else {
            format
        };
        let is_portable = matches!(format, Format::Blanks | Format::Commas) && !random.one_in(3);
        let (own, counters, functions, depth) = Default::default();
        let scope = Scope::Function;
        Self { random, features, format, is_portable, scope, functions, depth, own, counters }.finish()
    }

    fn finish(mut self) -> Case {
        let program = self.program();
        let mut flags = self.format.flags().to_vec();
        for flag in ["--ocsv", "--lint"] {
            flags.extend((!self.is_portable && self.random.one_in(7)).then_some(flag));
        }
        flags.push(self.random.word("-vlimit=3 -vlimit=2.5 -vlimit=b -vx=010 -vy=text"));
        let operands = self.random.choose::<&[&str]>(&[
            &["one"],
            &["-"],
            &["one", "two"],
            &["one", "two"],
            &["one", "-"],
            &["one", "limit=7", "x=a", "two", "one"],
        ]);
        let extremes = match (self.features.mergeable, self.is_portable) {
            (true, _) => input::ODD,
            (false, true) => input::HUGE,
            (false, false) => self.random.choose(&[input::HUGE, input::NOT_FINITE]),
        };
        let files =
            ["one", "two", "-"].map(|name| (name, input::records(&mut self.random, self.format, extremes)));
        Case {
            flags,
            program,
            operands: operands.into(),
            files: files.into(),
            is_portable: self.is_portable,
            is_mergeable: self.features.mergeable,
        }
    }

    fn program(&mut self) -> Piece {
        // GNU awk makes a scalar of what `length` finds untyped, where kawk sees that it is an array.
        let declare = |arrays| if self.is_portable { format!("(0 in {arrays}); ") } else { String::new() };
        let (globals, locals) = (declare("a) + (0 in b) + (0 in table"), declare("t) + (0 in u"));
        let mut items = vec![Piece::text(Sort::Fixed, format!("BEGIN {{ {globals}}}\n"))];
        let is_long = self.features.tangles && !self.features.knots;
        for number in 0..if is_long { self.random.choose(&[0, 0, 1, 1, 2]) } else { 0 } {
            let template =
                format!("function f{number}(p, q, t,   l, i, j, k, u) {{ {locals}#b#b return #w }}\n");
            items.push(self.fill(Sort::Item, &template));
            self.functions += 1;
        }
        self.scope = Scope::Edge;
        items.push(
            self.fill(Sort::Item, "BEGIN { table[\"a\"] = 1; table[\"b\"] = \"x\"; table[2] = 0.5 }\n"),
        );
        if is_long {
            let template = self.random.choose(EDGES);
            items.push(self.fill(Sort::Item, template));
        }
        self.scope = Scope::Rule;
        for _ in 0..self.random.choose(if is_long || self.features.mergeable {
            &[1, 1, 1, 2]
        } else {
            &[1, 2, 2, 3]
        }) {
            items.push(if self.features.knots { self.knotted_rule() } else { self.rule() });
        }
        self.scope = Scope::Edge;
        items.push(self.fill(Sort::Item, "END { #e}\n"));
        let text = Piece::list(Sort::Item, items.clone()).to_string();
        let is_called =
            |function: &&&str| function.split([' ', '(']).nth(1).is_some_and(|name| text.contains(name));
        items.extend(PRELUDE.iter().filter(is_called).map(|&function| Piece::text(Sort::Item, function)));
        Piece::list(Sort::Item, items)
    }

    /// Shows most of what the program has kept. A variable that is left out is dead after the rules.
    fn ending(&mut self) -> Piece {
        let [mut scalars, mut arrays] = self.own.clone();
        let mut lines = vec!["print NR, FNR, NF, $0, $2; ".to_owned()];
        if self.features.tangles {
            scalars.extend(["x", "y", "z"].map(String::from));
            arrays.extend(["a", "b"].map(String::from));
            lines.extend((!self.features.knots).then(|| "#b".into()));
        }
        if self.is_portable {
            lines.push("PROCINFO[\"sorted_in\"] = \"@ind_str_asc\"; ".into());
        }
        let show = |value: &str| match self.is_portable || self.features.mergeable {
            true => format!("{value}, ({value} == \"\"), ({value} < 10)"),
            false => format!("typeof({value}), {value}"),
        };
        let mut shown: Vec<String> = scalars.iter().map(|name| format!("print {}; ", show(name))).collect();
        arrays.push("table".into());
        shown.extend(
            arrays.iter().map(|name| format!("for (k in {name}) print k, {}; ", show(&format!("{name}[k]")))),
        );
        shown.retain(|_| self.is_portable || !self.random.one_in(8));
        // The order of traversal is set once and for all, or shrinking would drop it.
        let sort = |line: &str| if line.starts_with("PROCINFO") { Sort::Fixed } else { Sort::Statement };
        let lines: Vec<Piece> = lines.iter().chain(&shown).map(|line| self.fill(sort(line), line)).collect();
        Piece::list(Sort::Fixed, lines)
    }

    pub fn fill(&mut self, sort: Sort, template: &str) -> Piece {
        self.depth += 1;
        let mut repeated = BTreeMap::new();
        let mut stretches = template.split('#');
        let mut parts = vec![Part::Text(stretches.next().unwrap_or_default().into())];
        for stretch in stretches {
            let letter = stretch.as_bytes()[0];
            let piece = match letter.is_ascii_uppercase() {
                true => {
                    repeated.entry(letter).or_insert_with(|| self.hole(letter.to_ascii_lowercase())).clone()
                }
                false => self.hole(letter),
            };
            parts.extend([Part::Piece(piece), Part::Text(stretch[1..].into())]);
        }
        self.depth -= 1;
        Piece { sort, parts }
    }

    /// Fills one of the templates of the groups that are allowed.
    pub fn one_of(&mut self, sort: Sort, groups: &[(bool, &[&str])]) -> Piece {
        let allowed = groups.iter().filter(|(is_allowed, _)| *is_allowed).flat_map(|(_, group)| *group);
        let template = self.random.choose(&allowed.collect::<Vec<_>>());
        self.fill(sort, template)
    }

    fn hole(&mut self, letter: u8) -> Piece {
        let name = |text: &str| Piece::text(Sort::Fixed, text);
        match letter {
            b'a' => name(self.array()),
            b'b' => self.block(),
            b'c' => self.condition(),
            b'd' => name(self.random.word("0 1 2 3 4 5 9 17")),
            b'e' => self.ending(),
            b'f' => self.field(),
            b'g' => name(&self.own_name(0)),
            b'h' => name(&self.own_name(1)),
            b'i' => name(&self.counter()),
            b'j' => self.jump(),
            b'k' => self.key(),
            b'l' => self.place(),
            // GNU awk 5.2 makes a string of an unassigned element that it prints, but not of one that it joins.
            b'm' => name(if self.is_portable { " \"\"" } else { "" }),
            b'n' => self.number(),
            b'o' => name(self.random.word("< <= > >= == != < >")),
            b'p' => self.print(),
            b'q' => self.rare_test(),
            b'r' => {
                name(self.random.word(r"/a/ /b+/ /[0-9]+/ /^[a-c]/ /é|x/ /1.*2/ /-(b|k)/ /[^a-z]$/ /\./"))
            }
            b's' => self.steps(),
            b't' => self.text(),
            b'u' => name(&format!("f{}", self.random.below(self.functions.max(1)))),
            b'v' => name(self.variable()),
            b'w' => self.stored(),
            b'x' => self.expression(),
            b'z' => name(self.random.word(r#"($1="w") (NF=2) ($0=$2) ($7=1) gsub(/a/,"b") (getline<"two")"#)),
            _ => panic!("no hole is called {}", letter as char),
        }
    }

    /// A scalar or an array for one idiom, though now and then two idioms collide.
    fn own_name(&mut self, kind: usize) -> String {
        let names = &mut self.own[kind];
        if !names.is_empty() && self.random.one_in(5) {
            return names[self.random.below(names.len())].clone();
        }
        names.push(format!("{}{}", ["g", "h"][kind], names.len()));
        names[names.len() - 1].clone()
    }

    /// Loops nest, and a function's may be called from another's, so no two share a counter.
    fn counter(&mut self) -> String {
        self.counters += 1;
        match (self.scope, self.depth) {
            (Scope::Function, 2) => "i".into(),
            (Scope::Function, 3) => "j".into(),
            _ => format!("i{}", self.counters),
        }
    }
}
