//! Makes a failing case as small as it can be while it still fails.

use crate::case::Case;
use crate::syntax::{Piece, Sort};

pub fn shrink(mut case: Case, fails: impl Fn(&Case) -> bool) -> Case {
    loop {
        let size = case.to_string().len();
        shrink_program(&mut case, &fails);
        shrink_list(&mut case, &fails, |case| &mut case.operands);
        shrink_list(&mut case, &fails, |case| &mut case.flags);
        for file in 0..case.files.len() {
            shrink_list(&mut case, &fails, |case| &mut case.files[file].1);
        }
        if case.to_string().len() == size {
            return case;
        }
    }
}

/// Drops runs of items, long runs first.
fn shrink_list<T>(case: &mut Case, fails: impl Fn(&Case) -> bool, list: impl Fn(&mut Case) -> &mut Vec<T>) {
    let mut run = list(case).len();
    while run > 0 {
        let mut start = 0;
        while start + run <= list(case).len() {
            let mut smaller = case.clone();
            list(&mut smaller).drain(start..start + run);
            if fails(&smaller) { *case = smaller } else { start += run }
        }
        run /= 2;
    }
}

fn shrink_program(case: &mut Case, fails: impl Fn(&Case) -> bool) {
    let mut index = 1;
    while let Some(piece) = case.program.nth(&mut { index }).cloned() {
        let with = |replacement| {
            let mut smaller = case.clone();
            *smaller.program.nth(&mut { index })? = replacement;
            Some(smaller)
        };
        match replacements(&piece).into_iter().filter_map(with).find(&fails) {
            Some(smaller) => *case = smaller,
            None => index += 1,
        }
    }
}

/// The least piece of the same sort, and then each part that could stand for the whole.
fn replacements(piece: &Piece) -> Vec<Piece> {
    let least = match piece.sort {
        Sort::Expression => "1",
        Sort::Statement | Sort::Item => "",
        Sort::Fixed => return Vec::new(),
    };
    let size = piece.to_string().len();
    let parts = piece.children().filter(|part| part.sort == piece.sort).cloned();
    let all = [Piece::text(piece.sort, least)].into_iter().chain(parts);
    all.filter(|smaller| smaller.to_string().len() < size).collect()
}
