//! Bytes to text, however an editor has saved them.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-16 and UTF-32 show by a byte-order mark, or by the zeros round a first character in ASCII.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => UTF_16LE.decode_without_bom_handling(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => UTF_16BE.decode_without_bom_handling(bytes).0,
        _ => str::from_utf8(bytes).map_or_else(|_| mixed(bytes), Cow::Borrowed),
    }
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let character = |&unit| char::from_u32(number(unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

/// One comment from an old editor must not spoil the UTF-8 in the rest of a file.
fn mixed(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text.into()
}

/// With `\n` for each kind of line end, and without the marks that open and close some files.
pub fn normalized(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    let mut lines = Cow::Borrowed(text);
    for end in ["\r\r\n", "\r\n", "\r", "\u{2028}", "\u{2029}"] {
        if lines.contains(end) {
            lines = lines.replace(end, "\n").into();
        }
    }
    lines.into_owned()
}
