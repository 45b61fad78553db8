//! A merge sort that stops at each comparison.
//!
//! It halves from the top, as the GNU C library's `qsort` does, so that a function sees the same pairs as in
//! gawk, and even one that is no true order gives the same result.

use std::ops::Range;

enum Task {
    Split(Range<usize>),
    Join(Range<usize>),
}

#[derive(Default)]
pub(super) struct Merge {
    tasks: Vec<Task>,
    /// What remains of the two runs that are being joined.
    left: Range<usize>,
    right: Range<usize>,
    joined: Vec<u32>,
}

impl Merge {
    pub fn new(length: usize) -> Self {
        Self { tasks: vec![Task::Split(0..length)], ..Self::default() }
    }

    /// Where the two items are that are to be compared.
    #[inline]
    pub fn pair(&self) -> [usize; 2] {
        [self.left.start, self.right.start]
    }

    /// Takes the answer about the last pair, if there was one. False once the items are sorted.
    #[inline]
    pub fn step(&mut self, items: &mut [u32], is_out_of_order: bool) -> bool {
        if !self.left.is_empty() {
            let run = if is_out_of_order { &mut self.right } else { &mut self.left };
            self.joined.push(items[run.start]);
            run.start += 1;
            if run.start < run.end {
                return true;
            }
            // What remains of the right run is in place already.
            self.joined.extend_from_slice(&items[std::mem::take(&mut self.left)]);
            items[self.right.start - self.joined.len()..self.right.start].copy_from_slice(&self.joined);
            self.joined.clear();
        }
        self.start_next_join()
    }

    fn start_next_join(&mut self) -> bool {
        let halves =
            |Range { start, end }: Range<usize>| (start..start.midpoint(end), start.midpoint(end)..end);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Split(range) if range.len() < 2 => {}
                Task::Split(range) => {
                    let (left, right) = halves(range.clone());
                    self.tasks.extend([Task::Join(range), Task::Split(right), Task::Split(left)]);
                }
                Task::Join(range) => {
                    (self.left, self.right) = halves(range);
                    return true;
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    #[test]
    fn it_is_a_stable_sort() {
        let mut random = Generator::default();
        for length in 0..200 {
            let mut items: Vec<u32> = (0..length).map(|_| random.next() as u32).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item % 16);
            let (mut merge, mut answer) = (Merge::new(length), true);
            while merge.step(&mut items, answer) {
                let [left, right] = merge.pair();
                answer = items[left] % 16 > items[right] % 16;
            }
            assert_eq!(items, expected);
        }
    }
}
