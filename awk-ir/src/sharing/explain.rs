//! What `--explain` says about threads.

use super::{Merge, Obstacle, Plan, Role};
use crate::explain::Note;
use crate::op::Relation;
use crate::program::{Program, Span};

pub fn explain(program: &Program, plan: &Result<Plan, Obstacle>) -> Vec<Note> {
    let note = |text: &str, span| Note { text: text.to_owned(), span };
    let plan = match plan {
        Ok(plan) => plan,
        Err(Obstacle { reason, span }) => {
            let heading = note(
                "threads: the rules run on one; another reads a pipe or an archive ahead",
                Span::default(),
            );
            return vec![heading, note(&format!("  because {reason}"), *span)];
        }
    };
    let heading = match plan.ordered {
        None => "threads: the rules run wholly in parallel",
        Some(_) => "threads: reading, splitting and all that depends only on the record run in parallel",
    };
    let merged = plan.shares.iter().filter_map(|share| {
        let Role::Merged(merge) = share.role else { return None };
        let how = match merge {
            Merge::Add => "is added up on each thread, while its sums are whole numbers",
            Merge::Replace => "takes the last value from each thread in turn",
            Merge::Extreme { relation: Relation::Less, .. } => "is the least of each thread's least",
            Merge::Extreme { .. } => "is the greatest of each thread's greatest",
        };
        Some(note(&format!("  `{}` {how}", program.globals[share.global as usize].name), Span::default()))
    });
    let ordered = plan.causes.iter().map(|cause| {
        let subject = match cause.global.map(|global| &program.globals[global as usize].name) {
            Some(name) if !name.starts_with('%') => format!("`{name}`"),
            _ => "this".to_owned(),
        };
        note(&format!("  {subject} stays in input order, with all that depends on it"), cause.span)
    });
    [note(heading, Span::default())].into_iter().chain(merged).chain(ordered).collect()
}
