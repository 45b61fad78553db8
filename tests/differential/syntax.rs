//! A program as a tree of text, with just enough structure to shrink it.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Expression,
    Statement,
    /// Rules and functions.
    Item,
    /// Cannot be swapped for another piece, though its parts can.
    Fixed,
}

#[derive(Clone)]
pub struct Piece {
    pub sort: Sort,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub enum Part {
    Text(String),
    Piece(Piece),
}

impl Piece {
    pub fn text(sort: Sort, text: impl Into<String>) -> Self {
        Self { sort, parts: vec![Part::Text(text.into())] }
    }

    pub fn list(sort: Sort, pieces: impl IntoIterator<Item = Self>) -> Self {
        Self { sort, parts: pieces.into_iter().map(Part::Piece).collect() }
    }

    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.parts.iter().filter_map(|part| if let Part::Piece(piece) = part { Some(piece) } else { None })
    }

    /// The piece that is this many steps into a walk that meets parents first.
    pub fn nth(&mut self, steps: &mut usize) -> Option<&mut Self> {
        if *steps == 0 {
            return Some(self);
        }
        *steps -= 1;
        self.parts
            .iter_mut()
            .find_map(|part| if let Part::Piece(piece) = part { piece.nth(steps) } else { None })
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.parts.iter().try_for_each(|part| match part {
            Part::Text(text) => out.write_str(text),
            Part::Piece(piece) => piece.fmt(out),
        })
    }
}
