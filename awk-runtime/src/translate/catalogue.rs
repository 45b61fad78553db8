//! A compiled message catalogue: a `.mo` or `.gmo` file of either byte order.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8};

use super::plural;

const MAGIC: u32 = 0x9504_12de;
/// A larger file is not read, and its messages stay untranslated.
const MAX_CATALOGUE_SIZE: u64 = 64 << 20;

/// Messages are looked up in place, and every offset is checked as it is used.
pub struct Catalogue {
    data: Vec<u8>,
    is_big_endian: bool,
    /// The header's C expression that picks a plural form.
    plural_rule: Vec<u8>,
    /// The character set of the translations, if they need converting to UTF-8.
    encoding: Option<&'static Encoding>,
}

/// Where the file's header holds these numbers.
const REVISION: usize = 4;
const COUNT: usize = 8;
const ORIGINALS: usize = 12;
const TRANSLATIONS: usize = 16;

impl Catalogue {
    pub fn load(path: &Path, utf8: bool) -> Option<Self> {
        path.metadata().ok().filter(|file| file.is_file() && file.len() <= MAX_CATALOGUE_SIZE)?;
        let mut data = Vec::new();
        File::open(path).ok()?.take(MAX_CATALOGUE_SIZE).read_to_end(&mut data).ok()?;
        Self::parse(data, utf8)
    }

    pub fn parse(data: Vec<u8>, utf8: bool) -> Option<Self> {
        let is_big_endian = data.starts_with(&MAGIC.to_be_bytes());
        let mut catalogue = Self { data, is_big_endian, plural_rule: Vec::new(), encoding: None };
        if catalogue.word(0)? != MAGIC as usize || catalogue.word(REVISION)? >> 16 > 1 {
            return None;
        }
        let header = catalogue.forms(b"").unwrap_or_default().to_vec();
        let field = |name| header.split_once_str(name)?.1.split(|byte| b";\n".contains(byte)).next();
        catalogue.plural_rule = field("plural=").unwrap_or_default().to_vec();
        catalogue.encoding =
            field("charset=").and_then(Encoding::for_label).filter(|&set| utf8 && set != UTF_8);
        Some(catalogue)
    }

    pub fn singular(&self, message: &[u8]) -> Option<Vec<u8>> {
        self.form(message, 0)
    }

    pub fn plural(&self, message: &[u8], count: u64) -> Option<Vec<u8>> {
        self.form(message, plural::evaluate(&self.plural_rule, count).unwrap_or((count != 1).into()) as usize)
    }

    /// The first form stands in for one that is missing.
    fn form(&self, message: &[u8], index: usize) -> Option<Vec<u8>> {
        let forms = self.forms(message)?.split(|&byte| byte == 0);
        let form = forms.clone().nth(index).or(forms.clone().next())?;
        Some(match self.encoding {
            Some(encoding) => encoding.decode_without_bom_handling(form).0.into_owned().into_bytes(),
            None => form.to_vec(),
        })
    }

    /// A message's translations, separated by NULs. The originals are sorted, each by its singular.
    fn forms(&self, message: &[u8]) -> Option<&[u8]> {
        let (mut low, mut high) = (0, self.word(COUNT)?);
        while low < high {
            let middle = low.midpoint(high);
            match self.string(ORIGINALS, middle)?.split(|&byte| byte == 0).next()?.cmp(message) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => return self.string(TRANSLATIONS, middle),
            }
        }
        None
    }

    fn string(&self, table: usize, index: usize) -> Option<&[u8]> {
        let entry = self.word(table)? + 8 * index;
        self.data.get(self.word(entry + 4)?..)?.get(..self.word(entry)?)
    }

    fn word(&self, at: usize) -> Option<usize> {
        let bytes = *self.data.get(at..)?.first_chunk()?;
        Some(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) } as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    const MESSAGES: [[&[u8]; 2]; 3] = [
        [b"", b"Content-Type: text/plain; charset=ISO-8859-1\nPlural-Forms: nplurals=2; plural=(n > 1);\n"],
        [b"cake\0cakes", b"g\xe2teau\0g\xe2teaux"],
        [b"yes", b"oui"],
    ];

    fn compile(word: fn(u32) -> [u8; 4]) -> Vec<u8> {
        let (mut words, mut strings) = (vec![MAGIC, 0, 3, 28, 52, 0, 0], Vec::new());
        for text in [0, 1].into_iter().flat_map(|side| MESSAGES.map(|message| message[side])) {
            words.extend([text.len() as u32, 76 + strings.len() as u32]);
            strings.extend([text, b"\0"].concat());
        }
        words.into_iter().flat_map(word).chain(strings).collect()
    }

    #[test]
    fn either_byte_order_is_read() {
        for word in [u32::to_le_bytes, u32::to_be_bytes] {
            let catalogue = Catalogue::parse(compile(word), true).unwrap();
            assert_eq!(catalogue.singular(b"yes").unwrap(), b"oui");
            assert_eq!(catalogue.singular(b"no"), None);
            assert_eq!(catalogue.plural(b"cake", 0).unwrap(), "gâteau".as_bytes());
            assert_eq!(catalogue.plural(b"cake", 2).unwrap(), "gâteaux".as_bytes());
        }
    }

    #[test]
    fn a_corrupt_file_gives_at_most_its_own_bytes() {
        let mut random = Generator::default();
        for _ in 0..5_000 {
            let mut data = compile(u32::to_le_bytes);
            let (at, length) = (random.below(data.len()), data.len());
            data[at] = random.next() as u8;
            data.truncate(random.below(4 * length));
            let found =
                Catalogue::parse(data.clone(), false).and_then(|catalogue| catalogue.plural(b"cake", 2));
            assert!(found.is_none_or(|text| data.contains_str(text)));
        }
    }
}
