//! What can be wrong with a line, and how to say it.

use super::scanner::MAX_DEPTH;
use crate::Fatal;
use crate::error::quoted;

/// How many bytes of the line a message shows.
const SHOWN: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lack {
    Object,
    Key,
    Colon,
    Value,
    Digit,
    Escape,
    ClosingQuote,
    MoreOfObject,
    MoreOfArray,
    EndOfLine,
    /// The line is nested too deeply.
    Room,
}

/// What a line lacks, and at which byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault(pub(super) Lack, pub(super) usize);

impl Fault {
    #[cold]
    pub fn explain(self, line: &[u8]) -> Fatal {
        let Self(lack, at) = self;
        let expected = match lack {
            Lack::Object => "`{`",
            Lack::Key => "a key in double quotes",
            Lack::Colon => "`:`",
            Lack::Value => "a value",
            Lack::Digit => "a digit",
            Lack::Escape => "an escape such as `\\\\`, `\\n` or `\\u00e9`",
            Lack::ClosingQuote => "a closing quote",
            Lack::MoreOfObject => "`,` or `}`",
            Lack::MoreOfArray => "`,` or `]`",
            Lack::EndOfLine => "the end of the line",
            Lack::Room => return Fatal::new(format!("this line nests deeper than the limit of {MAX_DEPTH}")),
        };
        let (before, rest) = line.split_at(at.min(line.len()));
        let starts_character = |byte: &u8| byte & 0xc0 != 0x80;
        let column = 1 + before.iter().filter(|byte| starts_character(byte)).count();
        let shown = (SHOWN..rest.len()).take(4).find(|&end| starts_character(&rest[end]));
        let found = match rest {
            [] => "the end of the line".into(),
            _ => quoted(&rest[..shown.unwrap_or(rest.len().min(SHOWN + 3))]),
        };
        let fatal = Fatal::new(format!(
            "this line is not a JSON object: expected {expected} at column {column}, found {found}"
        ));
        match (lack, line.trim_ascii(), rest) {
            (Lack::Object, [b'[', ..], _) => {
                fatal.with_help("if the file is one array, `jq -c '.[]'` puts each element on a line")
            }
            (_, b"{", _) | (Lack::EndOfLine, _, [b'{', ..]) => {
                fatal.with_help("each object needs one line of its own, as `jq -c .` writes them")
            }
            (Lack::ClosingQuote, _, [_, ..]) => {
                fatal.with_help("a control character in a string must be escaped, as in `\\t`")
            }
            _ => fatal,
        }
    }
}
