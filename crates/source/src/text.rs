//! Undoes what editors do to a text file: encodings, byte-order marks and line ends.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, to text whose lines end in
/// `\n`.
///
/// Bytes of a legacy code page become U+FFFD. The languages read here are ASCII outside comments,
/// so which code page it was cannot change their meaning.
pub fn decode(bytes: &[u8]) -> String {
    // Without a mark, the zeros around a first ASCII character tell the encoding.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    const DOS_END_OF_FILE: char = '\u{1A}';
    text.trim_end_matches([DOS_END_OF_FILE, '\0'])
        .replace('\u{FEFF}', "")
        .replace('\u{A0}', " ")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let decode = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(decode).collect()
}
