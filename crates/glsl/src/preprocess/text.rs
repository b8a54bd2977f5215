//! Turns bytes, as people save them, into plain text.

use crate::budget;
use crate::diagnostic::{Position, Result, ensure};

/// Stands for every byte outside ASCII, which only comments may hold.
pub const FOREIGN: u8 = 0x7f;

/// By its byte-order mark, or by the NULs beside its first characters. This catches UTF-32 too.
fn is_utf16(source: &[u8]) -> bool {
    matches!(
        source,
        [0xff, 0xfe, ..]
            | [0xfe, 0xff, ..]
            | [0, 0, 0xfe, 0xff, ..]
            | [1..=255, 0, 1..=255, 0, ..]
            | [0, 1..=255, 0, 1..=255, ..]
    )
}

/// Joins the pieces of a shader's source. Each ends at a NUL, since programs give the length of a
/// string with its terminator, or of the whole buffer that they read a file into.
pub fn join(pieces: &[&[u8]]) -> Vec<u8> {
    let mut source = Vec::with_capacity(pieces.iter().map(|piece| piece.len()).sum());
    for piece in pieces {
        let end = piece.iter().position(|&byte| byte == 0).filter(|_| !is_utf16(piece));
        source.extend_from_slice(&piece[..end.unwrap_or(piece.len())]);
    }
    source
}

fn newline_length(rest: &[u8]) -> usize {
    match rest {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// Gives ASCII text with `\n` for every line ending and continued lines joined. The newlines that
/// joining removes follow the joined line, so later lines keep their numbers.
pub fn normalize(source: &[u8]) -> Result<String> {
    let start = Position { line: 1, column: 1, file: 0 };
    ensure!(source.len() <= budget::SOURCE_BYTES, start, "the source is over {} bytes", budget::SOURCE_BYTES);
    ensure!(!is_utf16(source), start, "the source is UTF-16; save it as UTF-8 or ASCII");
    let is_cut_short = matches!(source, [byte] if byte.is_ascii_graphic());
    ensure!(
        !is_cut_short,
        start,
        "the source ends after one character; if it is UTF-16, save it as UTF-8 or ASCII"
    );
    let is_utf8 = std::str::from_utf8(source).is_ok();
    let mut text = Vec::with_capacity(source.len() + 64);
    let mut joined = 0;
    let mut rest = source;
    loop {
        let plain = rest.iter().take_while(|&&byte| (b' '..FOREIGN).contains(&byte) && byte != b'\\').count();
        text.extend_from_slice(&rest[..plain]);
        rest = &rest[plain..];
        let taken = match rest {
            // Editors for DOS end a file with Ctrl-Z.
            [] | [0x1a] => break,
            [0xef, 0xbb, 0xbf, ..] => 3,
            [0, ..] => 1,
            // A character of Shift-JIS, GBK or Big5 may end in a backslash, which continues nothing.
            [0x80..=0xff, b'\\', ..] if !is_utf8 => {
                text.push(FOREIGN);
                2
            }
            [b'\\', after @ ..] if newline_length(after) > 0 => {
                joined += 1;
                1 + newline_length(after)
            }
            [b'\r' | b'\n', ..] => {
                text.resize(text.len() + 1 + std::mem::take(&mut joined), b'\n');
                newline_length(rest)
            }
            [byte, ..] => {
                text.push((*byte).min(FOREIGN));
                1
            }
        };
        rest = &rest[taken..];
    }
    Ok(String::from_utf8(text).unwrap_or_default())
}
