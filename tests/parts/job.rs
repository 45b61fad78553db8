//! Runs a program whole and in parts, in this process.

use std::path::PathBuf;

use kawk::parts::{self, Part, Tally};
use kawk::{Error, Options, Program, Run, Source};
use tempfile::TempDir;

pub struct Job {
    pub program: Program,
    pub operands: Vec<PathBuf>,
    folder: TempDir,
}

impl Job {
    pub fn new(text: &str, options: Options) -> Self {
        let program = Program::compile([Source::text("test", text)], options).unwrap();
        Self { program, operands: Vec::new(), folder: TempDir::new().unwrap() }
    }

    pub fn file(mut self, suffix: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.folder.path().join(format!("{}{suffix}", self.operands.len()));
        std::fs::write(&path, contents).unwrap();
        self.operands.push(path);
        self
    }

    pub fn assignment(mut self, text: &str) -> Self {
        self.operands.push(text.into());
        self
    }

    fn run(&self) -> Run<'_> {
        self.program.run().operands(&self.operands)
    }

    pub fn whole(&self) -> String {
        let mut output = Vec::new();
        self.run().output(&mut output).execute().unwrap();
        String::from_utf8_lossy(&output).into()
    }

    /// All that the parts and their merge print. If `is_counted`, each part is told of the records before it.
    pub fn in_parts(&self, of: u32, is_counted: bool) -> Result<String, Error> {
        let (mut output, mut states, mut before) = (Vec::new(), Vec::new(), Tally::default());
        for number in 1..=of {
            let part = Part { number, of, ..Part::WHOLE };
            let state = self.folder.path().join(format!("state-{number}"));
            let told = Part { before: is_counted.then_some(before), ..part };
            parts::execute(self.run().output(&mut output), told, Some(&state))?;
            if is_counted {
                before = before.then(parts::count(self.run(), part)?);
            }
            states.insert(0, state);
        }
        parts::merge(self.program.run().output(&mut output), &states)?;
        Ok(String::from_utf8_lossy(&output).into())
    }
}

/// SplitMix64, so that a seed means the same everywhere.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
