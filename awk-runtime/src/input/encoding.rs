//! Turning a data file into UTF-8 with no byte-order mark, whose lines end in LF or CRLF.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::feed::Origin;
use super::main_input::Source;
use super::terminator::Terminator;
use crate::error::{Fatal, Result, quoted};
use crate::scan::quotes::QUOTE;
use crate::settings::DataOptions;

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const UTF32_MARKS: [&[u8]; 2] = [b"\xff\xfe\0\0", b"\0\0\xfe\xff"];
const MARKS: [&[u8]; 4] = [UTF8_MARK, b"\xfe\xff", UTF32_MARKS[0], UTF32_MARKS[1]];

/// A file that has carriage returns and no newline in this much text has no other line ends.
const LINE_END_SAMPLE: usize = 256 << 10;

const PEEK_SIZE: usize = 16 << 10;

/// The encoding that `--encoding` names.
pub(super) fn named(options: &DataOptions) -> Result<Option<&'static Encoding>> {
    let Some(name) = &options.encoding else { return Ok(None) };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let unknown = || {
        Fatal::new(format!("{} is not a known encoding", quoted(name.as_bytes())))
            .with_help("common ones are windows-1252, latin1, macintosh, shift_jis, gbk and utf-16le")
    };
    known(name).or_else(|| known(&name.replace(['-', '_'], ""))).map(Some).ok_or_else(unknown)
}

/// Reads until the bytes so far are `enough`, and gives them with the rest of the source.
pub(super) fn peek(mut source: Source, enough: impl Fn(&[u8]) -> bool) -> io::Result<(Vec<u8>, Source)> {
    let (mut head, mut buffer) = (Vec::new(), vec![0; PEEK_SIZE]);
    while !enough(&head) {
        match source.read(&mut buffer) {
            // A terminal would wait again if it were read past its end.
            Ok(0) => return Ok((head, Box::new(io::empty()))),
            Ok(count) => head.extend_from_slice(&buffer[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok((head, source))
}

/// A byte-order mark overrides the encoding that was `given`.
pub(super) fn decoded(
    source: Source,
    given: Option<&'static Encoding>,
    origin: &mut Origin,
) -> io::Result<Source> {
    let (head, rest) =
        peek(source, |head| !MARKS.iter().any(|mark| mark.len() > head.len() && mark.starts_with(head)))?;
    if UTF32_MARKS.iter().any(|mark| head.starts_with(mark)) {
        return Err(io::Error::other("it is in UTF-32; convert it with `iconv -f UTF-32 -t UTF-8`"));
    }
    let (encoding, mark_length) = Encoding::for_bom(&head).unwrap_or((given.unwrap_or(UTF_8), 0));
    origin.skip(mark_length);
    origin.transform_if(encoding != UTF_8);
    let mut head = io::Cursor::new(head);
    head.set_position(mark_length as u64);
    let source = head.chain(rest);
    Ok(match encoding == UTF_8 {
        true => Box::new(source),
        // The decoder loses the end of its last character if it is asked for less than a whole one.
        false => Box::new(io::BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_sniffing(false).build(source),
        )),
    })
}

/// Turns carriage returns into newlines where the terminator would not otherwise find the ends of lines.
pub(super) fn with_newlines(
    source: Source,
    terminator: &Terminator,
    origin: &mut Origin,
) -> io::Result<Source> {
    let has_quoting = matches!(terminator, Terminator::Csv(_));
    let (source, has_returns): (Source, _) = match terminator {
        Terminator::Line | Terminator::Csv(_) => {
            let enough = |head: &[u8]| {
                head.len() >= LINE_END_SAMPLE || first_line_end(head, has_quoting) == Some(b'\n')
            };
            let (head, rest) = peek(source, enough)?;
            let has_returns = first_line_end(&head, has_quoting) == Some(b'\r');
            (Box::new(io::Cursor::new(head).chain(rest)), has_returns)
        }
        Terminator::Paragraph => (source, true),
        Terminator::Byte(_) | Terminator::Regex(_) | Terminator::End => (source, false),
    };
    origin.transform_if(has_returns);
    Ok(if has_returns { Box::new(ReturnsAsNewlines { source, after_return: false }) } else { source })
}

/// LF if any line ends in one; else CR if any ends in that. Once one has, a newline in quotes ends no line.
fn first_line_end(text: &[u8], has_quoting: bool) -> Option<u8> {
    let (mut found, mut is_quoted) = (None, false);
    for at in memchr::memchr3_iter(b'\n', b'\r', QUOTE, text) {
        match text[at] {
            QUOTE => is_quoted ^= has_quoting,
            b'\n' if !is_quoted || found.is_none() => return Some(b'\n'),
            b'\r' if !is_quoted => found = Some(b'\r'),
            _ => {}
        }
    }
    found
}

/// CR and CRLF both become LF.
struct ReturnsAsNewlines {
    source: Source,
    after_return: bool,
}

impl Read for ReturnsAsNewlines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.source.read(buffer)?, 0);
            for at in 0..count {
                let byte = buffer[at];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return & (byte == b'\n')));
                self.after_return = byte == b'\r';
            }
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
