//! Reading compressed operands as a stream.

use std::io::{self, BufReader, Read};

use super::encoding::peek;
use super::main_input::Source;

/// The most memory that a file can make its decoder use.
const MAX_DECODER_MEMORY: u64 = 1 << 30;

const BUFFER_SIZE: usize = 64 << 10;
const LONGEST_MAGIC: usize = 6;

#[derive(Clone, Copy, Debug)]
enum Format {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Format {
    fn of_name(name: &[u8]) -> Option<Self> {
        let suffixes = [(".gz", Self::Gzip), (".zst", Self::Zstd), (".bz2", Self::Bzip2), (".xz", Self::Xz)];
        suffixes.into_iter().find(|(suffix, _)| name.ends_with(suffix.as_bytes())).map(|(_, format)| format)
    }

    fn starts(self, head: &[u8]) -> bool {
        match self {
            Self::Gzip => head.starts_with(b"\x1f\x8b"),
            // The second form is a skippable frame, with which a parallel compressor begins.
            Self::Zstd => matches!(head, [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]),
            Self::Bzip2 => matches!(head, [b'B', b'Z', b'h', b'1'..=b'9', ..]),
            Self::Xz => head.starts_with(b"\xfd7zXZ\0"),
        }
    }

    /// Each decoder reads on through any number of joined members.
    fn decoder(self, source: Source) -> io::Result<Source> {
        let source = BufReader::with_capacity(BUFFER_SIZE, source);
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(source)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?;
                decoder.window_log_max(MAX_DECODER_MEMORY.ilog2())?;
                Box::new(decoder)
            }
            Self::Xz => {
                let stream = liblzma::stream::Stream::new_stream_decoder(
                    MAX_DECODER_MEMORY,
                    liblzma::stream::CONCATENATED,
                )?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(source, stream))
            }
        })
    }
}

/// Says of a decoder's own errors that they are about compression.
struct Decoding(Source);

impl Read for Decoding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            io::ErrorKind::UnexpectedEof => io::Error::other("the compressed data ends too soon"),
            _ => io::Error::other(format!("cannot decompress it: {error}")),
        })
    }
}

/// Decompresses a source whose name and first bytes agree on a format, and says whether they did.
pub(super) fn decompressed(source: Source, name: &[u8]) -> io::Result<(Source, bool)> {
    let Some(format) = Format::of_name(name) else { return Ok((source, false)) };
    let (head, rest) = peek(source, |head| head.len() >= LONGEST_MAGIC)?;
    let is_compressed = format.starts(&head);
    let source = Box::new(io::Cursor::new(head).chain(rest));
    Ok((if is_compressed { Box::new(Decoding(format.decoder(source)?)) } else { source }, is_compressed))
}
