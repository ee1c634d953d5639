//! Bytes to text: by the encoding asked for, else by byte-order mark, else as UTF-8, else as
//! Windows-1252. The result is in NFC with `\n` line ends, so no reader needs to care.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::WINDOWS_1252;
use encoding_rs_io::DecodeReaderBytesBuilder;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Diagnostic;

/// An encoding that overrides detection.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    /// Takes the WHATWG labels, and spellings such as Python's `latin-1` and `utf_16_le`.
    pub fn named(name: &str) -> Option<Self> {
        let squeezed = name.replace(['-', '_'], "").to_lowercase();
        [name, &name.replace('_', "-"), &squeezed, &squeezed.replace("utf", "utf-").replace("sig", "")]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Encoding)
    }

    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

/// Decodes a whole file. The error holds the text up to the first byte that is not valid in the
/// encoding that was asked for or marked.
pub(crate) fn decode(bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<String, (String, Encoding)> {
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    // "UTF-16" does not say which byte order, so there the mark decides.
    let is_utf16 = |encoding: &'static encoding_rs::Encoding| encoding.name().starts_with("UTF-16");
    let stated = match (encoding, marked) {
        (Some(asked), Some(marked)) if is_utf16(asked.0) && is_utf16(marked) => Some(marked),
        (asked, marked) => asked.map(|asked| asked.0).or(marked),
    };
    let Some(stated) = stated else {
        return Ok(normalise(guess(bytes)));
    };
    let (text, malformed) = stated.decode_with_bom_removal(&bytes);
    let mut text = normalise(text.into_owned());
    if malformed {
        text.truncate(text.find(char::REPLACEMENT_CHARACTER).unwrap_or(text.len()));
        return Err((text, Encoding(stated)));
    }
    Ok(text)
}

/// Line by line, so that one line pasted in from an old file does not garble the others.
fn guess(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let lines = error.as_bytes().split_inclusive(|byte| b"\r\n".contains(byte));
        lines
            .map(|line| {
                str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
            })
            .collect()
    })
}

fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // Nothing below U+0300, whose first byte is 0xCC, composes or decomposes.
    let is_plain = |text: &str| text.bytes().fold(0, u8::max) < 0xCC;
    if is_plain(&text) || text.split('\n').all(|line| is_plain(line) || is_nfc(line)) {
        return text;
    }
    text.split_inclusive('\n').map(nfc).collect()
}

pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// The decoded lines of a stream, read as they are needed.
pub(crate) struct Lines<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    after_carriage_return: bool,
    /// Reading never waits for another program.
    is_file: bool,
}

/// No sentence or command comes near this; a stream without line ends must not fill the memory.
const LONGEST_LINE: usize = 1 << 26;

impl<'a> Lines<'a> {
    pub fn new(reader: impl Read + 'a, encoding: Option<Encoding>) -> Self {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding.map(|encoding| encoding.0))
            .bom_override(true)
            .strip_bom(true)
            .build(reader);
        Lines {
            reader: BufReader::with_capacity(1 << 16, Box::new(decoded)),
            after_carriage_return: false,
            is_file: false,
        }
    }

    /// Also gives the size of a plain file.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<(Self, Option<u64>), Diagnostic> {
        let (file, size) = super::open(path)?;
        Ok((Lines { is_file: size.is_some(), ..Lines::new(file, encoding) }, size))
    }

    /// The first byte to come that is not white space, if it is near.
    pub fn first_mark(&mut self) -> Option<u8> {
        self.reader.fill_buf().ok()?.iter().copied().find(|byte| !byte.is_ascii_whitespace())
    }

    /// Whether a line can be had without waiting for the stream.
    pub fn is_ready(&self) -> bool {
        self.is_file || self.reader.buffer().iter().skip(1).any(|&byte| byte == b'\n' || byte == b'\r')
    }

    fn read_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let taken = end.unwrap_or(buffer.len());
            line.extend_from_slice(&buffer[..taken]);
            if end.is_some() {
                self.after_carriage_return = buffer[taken] == b'\r';
                self.reader.consume(taken + 1);
                return Ok(Some(line));
            }
            self.reader.consume(taken);
            if line.len() > LONGEST_LINE {
                return Err(io::Error::other("a line is longer than 64 MiB"));
            }
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_line().transpose().map(|line| line.map(|bytes| normalise(guess(bytes))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(to_bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let saved = [
            "café\n€\n".as_bytes().to_vec(),
            "\u{feff}café\r\n€\r\n".as_bytes().to_vec(),
            "cafe\u{301}\r€\r".as_bytes().to_vec(),
            b"caf\xe9\n\x80\n".to_vec(),
            b"caf\xc3\xa9\n\x80\n".to_vec(),
            utf16("café\r\n€\r\n", u16::to_le_bytes),
            utf16("café\n€\n", u16::to_be_bytes),
        ];
        for bytes in saved {
            let lines: Vec<String> = Lines::new(&bytes[..], None).map(Result::unwrap).collect();
            assert_eq!(lines, ["café", "€"]);
            assert_eq!(decode(bytes, None).unwrap(), "café\n€\n");
        }
    }

    #[test]
    fn a_stated_encoding_overrides_and_is_checked() {
        assert_eq!(decode(b"\xe4\xe0".to_vec(), Encoding::named("windows-1251")).unwrap(), "да");
        assert_eq!(decode("é".into(), Encoding::named("latin-1")).unwrap(), "Ã©");
        assert_eq!(decode(b"caf\xe9!".to_vec(), Encoding::named("utf8")).unwrap_err().0, "caf");
    }
}
