//! Random regexes, and a plain matcher for them that shares nothing with the real one.

use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Debug)]
pub enum Pattern {
    /// Its spelling, and the characters of [`ALPHABET`] that it matches.
    One(&'static str, &'static str),
    Anchor(&'static str),
    Group(Box<Pattern>),
    Repeat(Box<Pattern>, usize, Option<usize>),
    Sequence(Vec<Pattern>),
    Either(Box<Pattern>, Box<Pattern>),
}
use Pattern::*;

pub const ALPHABET: [char; 6] = ['a', 'b', 'c', ' ', 'é', '€'];

pub fn patterns() -> impl Strategy<Value = Pattern> {
    let one = select(vec![
        One("a", "a"),
        One("a", "a"),
        One("b", "b"),
        One("c", "c"),
        One(" ", " "),
        One("é", "é"),
        One(".", "abc é€"),
        One("[ab]", "ab"),
        One("[b-é]", "bcé"),
        One("[^a]", "bc é€"),
        One("[^ €]", "abcé"),
        One(r"\w", "abcé"),
        One("[[:punct:] ]", " €"),
    ]);
    let bounds = || select(vec![(0, None), (1, None), (0, Some(1)), (2, None), (1, Some(3)), (2, Some(2))]);
    let repeat = |(pattern, (min, max))| Repeat(Box::new(pattern), min, max);
    let anchor = select(vec!["^", "$", "$", r"\<", r"\>", r"\y", r"\B"]).prop_map(Anchor);
    let piece = prop_oneof![5 => one.clone(), 4 => (one, bounds()).prop_map(repeat), 1 => anchor];
    let row = |pieces: BoxedStrategy<Pattern>| prop::collection::vec(pieces, 1..5).prop_map(Sequence);
    let piece = piece.prop_recursive(2, 12, 3, move |inner| {
        let group = |pattern| Group(Box::new(pattern));
        let either = (row(inner.clone()), row(inner.clone()));
        let either = either.prop_map(|(first, second)| Either(Box::new(first), Box::new(second)));
        let group = prop_oneof![row(inner), either].prop_map(group).boxed();
        prop_oneof![2 => group.clone(), 1 => (group, bounds()).prop_map(repeat)]
    });
    let row = row(piece.boxed());
    let at_edges = (row.clone(), row.clone()).prop_map(|(first, second)| {
        Either(Box::new(Sequence(vec![Anchor("^"), first])), Box::new(Sequence(vec![second, Anchor("$")])))
    });
    prop_oneof![8 => row, 1 => at_edges]
}

pub type Groups = Vec<Option<Range<usize>>>;

impl Pattern {
    pub fn spell(&self) -> String {
        match self {
            One(spelling, _) | Anchor(spelling) => (*spelling).into(),
            Group(inner) => format!("({})", inner.spell()),
            Repeat(inner, min, max) => {
                format!("{}{{{min},{}}}", inner.spell(), max.map_or(String::new(), |max| max.to_string()))
            }
            Sequence(pieces) => pieces.iter().map(Self::spell).collect(),
            Either(first, second) => format!("{}|{}", first.spell(), second.spell()),
        }
    }

    fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                One(..) | Anchor(_) => false,
                Group(inner) | Repeat(inner, ..) => inner.any(test),
                Sequence(pieces) => pieces.iter().any(|piece| piece.any(test)),
                Either(first, second) => first.any(test) || second.any(test),
            }
    }

    pub fn groups(&self) -> usize {
        self.spell().matches('(').count()
    }

    fn may_be_empty(&self) -> bool {
        match self {
            One(..) => false,
            Anchor(_) | Repeat(_, 0, _) => true,
            Group(inner) | Repeat(inner, ..) => inner.may_be_empty(),
            Sequence(pieces) => pieces.iter().all(Self::may_be_empty),
            Either(first, second) => first.may_be_empty() || second.may_be_empty(),
        }
    }

    /// No standard says what the groups of an empty turn of a loop are.
    pub fn has_definite_groups(&self) -> bool {
        !self.any(&|pattern| matches!(pattern, Repeat(inner, ..) if inner.may_be_empty()))
    }

    /// Where matches from any of these places end.
    fn ends(&self, text: &str, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            One(..) | Anchor(_) => starts.into_iter().filter_map(|at| self.step(text, at)).collect(),
            Group(inner) => inner.ends(text, starts),
            Sequence(pieces) => pieces.iter().fold(starts, |starts, piece| piece.ends(text, starts)),
            Either(first, second) => &first.ends(text, starts.clone()) | &second.ends(text, starts),
            Repeat(inner, min, max) => {
                let mut fresh = (0..*min).fold(starts, |starts, _| inner.ends(text, starts));
                let mut all = fresh.clone();
                for _ in *min..max.unwrap_or(usize::MAX) {
                    fresh = inner.ends(text, fresh).into_iter().filter(|&end| all.insert(end)).collect();
                    if fresh.is_empty() {
                        break;
                    }
                }
                all
            }
        }
    }

    fn step(&self, text: &str, at: usize) -> Option<usize> {
        let (before, after) = (text[..at].chars().next_back(), text[at..].chars().next());
        let words = [before, after].map(|side| side.is_some_and(char::is_alphabetic));
        match *self {
            One(_, members) => after.filter(|&next| members.contains(next)).map(|next| at + next.len_utf8()),
            Anchor("^") => before.is_none().then_some(at),
            Anchor("$") => after.is_none().then_some(at),
            Anchor(r"\<") => (words == [false, true]).then_some(at),
            Anchor(r"\>") => (words == [true, false]).then_some(at),
            Anchor(r"\y") => (words[0] != words[1]).then_some(at),
            _ => (words[0] == words[1]).then_some(at),
        }
    }

    pub fn find_at(&self, text: &str, at: usize) -> Option<Range<usize>> {
        let mut starts = (at..=text.len()).filter(|&start| text.is_char_boundary(start));
        starts.find_map(|start| Some(start..*self.ends(text, [start].into()).last()?))
    }

    /// The groups of the first way, in order of preference, to match exactly this range.
    pub fn groups_of(&self, text: &str, found: Range<usize>) -> Groups {
        let none = vec![None; self.groups()];
        self.try_from(text, 0, found.start, none, &|end, groups| (end == found.end).then_some(groups))
            .unwrap()
    }

    fn try_from(&self, text: &str, number: usize, at: usize, groups: Groups, then: Then) -> Option<Groups> {
        match self {
            One(..) | Anchor(_) => then(self.step(text, at)?, groups),
            Group(inner) => inner.try_from(text, number + 1, at, groups, &|end, mut groups| {
                groups[number] = Some(at..end);
                then(end, groups)
            }),
            Either(first, second) => (first.try_from(text, number, at, groups.clone(), then))
                .or_else(|| second.try_from(text, number + first.groups(), at, groups, then)),
            Sequence(pieces) => match pieces.split_first() {
                None => then(at, groups),
                Some((first, rest)) => first.try_from(text, number, at, groups, &|at, groups| {
                    Sequence(rest.to_vec()).try_from(text, number + first.groups(), at, groups, then)
                }),
            },
            Repeat(_, _, Some(0)) => then(at, groups),
            Repeat(inner, min, max) => {
                let rest = Repeat(inner.clone(), min.saturating_sub(1), max.map(|max| max - 1));
                let again = |at, groups| rest.try_from(text, number, at, groups, then);
                (inner.try_from(text, number, at, groups.clone(), &again))
                    .or_else(|| if *min == 0 { then(at, groups) } else { None })
            }
        }
    }
}

type Then<'a> = &'a dyn Fn(usize, Groups) -> Option<Groups>;
