//! From bytes as they were saved to plain text. Every reader starts from here.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::error::Quoted;
use super::{Error, ErrorKind, Result, limits};

const GZIP: &[u8] = b"\x1f\x8b";

const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "zip"),
    (b"BZh91AY", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
];

pub fn load(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(Error::from_io)?;
    limits::bytes(file.metadata().map_err(Error::from_io)?.len())?;
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    file.take(limits::MAX_BYTES + 1).read_to_end(&mut bytes).map_err(Error::from_io)?;
    Ok(bytes)
}

/// The text, with no byte-order mark and with `\n` at the end of each line.
///
/// What cannot be decoded becomes U+FFFD. That does no harm in a comment, and [`name`] refuses it.
pub fn text(bytes: &[u8]) -> Result<String> {
    limits::bytes(bytes.len() as u64)?;
    let bytes = unpacked(bytes)?;
    let text = unicode(&bytes);
    // DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if let Some(at) = text.find('\0') {
        let cause = "there is a zero byte here, so this is not a text file";
        return Err(Error::new(ErrorKind::Encoding, cause).at(1 + text[..at].matches('\n').count()));
    }
    if text.trim().is_empty() {
        return Err(Error::malformed("the file is empty"));
    }
    Ok(text)
}

/// Refuses a name whose letters are unknown. Two such names could not be told apart.
pub fn name(name: &str) -> Result<&str> {
    if name.contains(char::REPLACEMENT_CHARACTER) {
        let cause = format!("the name {} is not in UTF-8; save the file as UTF-8", Quoted(name));
        return Err(Error::new(ErrorKind::Encoding, cause));
    }
    if name.contains(char::is_control) {
        return Err(Error::malformed(format!("the name {} has a control character", Quoted(name))));
    }
    Ok(name)
}

fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if let Some((_, archive)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        let cause = format!("the file is packed with {archive}; unpack it, or pack it with gzip");
        return Err(Error::new(ErrorKind::Encoding, cause));
    }
    if !bytes.starts_with(GZIP) {
        return Ok(bytes.into());
    }
    let stream = || MultiGzDecoder::new(bytes).take(limits::MAX_BYTES + 1);
    let damaged =
        |error| Error::new(ErrorKind::Encoding, format!("the gzip stream is damaged: {error}"));
    // The size that a stream states may be false, so a first pass measures it and keeps nothing.
    let size = io::copy(&mut stream(), &mut io::sink()).map_err(damaged)?;
    limits::bytes(size)?;
    let mut unpacked = Vec::with_capacity(size as usize);
    stream().read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked.into())
}

/// With no byte-order mark, the zeros of the first character give the encoding away.
fn unicode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes).into(),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes).into(),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes).into(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes).into(),
        _ => String::from_utf8_lossy(bytes),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
