//! Shader text as people save it.

use vertigl_glsl::join;

use crate::{fragment, red};

/// `@` marks where a test puts foreign characters.
const SOURCE: &str = "#version 120
// @
#define HALF \\
    0.5 /* @
*/
// @
void main() { gl_FragColor = vec4(HALF * __LINE__); }
";
const EXPECTED: [f32; 8] = [3.5; 8];

fn with_comments(characters: &[u8]) -> Vec<u8> {
    SOURCE.split('@').map(str::as_bytes).collect::<Vec<_>>().join(characters)
}

#[test]
fn any_line_ending_counts_one_line() {
    for ending in ["\n", "\r\n", "\r"] {
        assert_eq!(red(SOURCE.replace('\n', ending)), EXPECTED, "{ending:?}");
    }
}

#[test]
fn the_ends_of_a_file_may_have_marks_or_lack_a_newline() {
    for source in [
        format!("\u{feff}{SOURCE}"),
        format!("{SOURCE}\x1a"),
        format!("{SOURCE}// end"),
        format!("{SOURCE}#if 0\n#endif"),
    ] {
        assert_eq!(red(&source), EXPECTED, "{source}");
    }
}

#[test]
fn comments_may_be_in_any_encoding() {
    // The last two are Shift-JIS and Big5 characters whose second byte is a backslash.
    for characters in ["café 表".as_bytes(), b"caf\xe9", b"\x95\x5c", b"\xa5\x5c"] {
        assert_eq!(red(with_comments(characters)), EXPECTED, "{characters:x?}");
    }
    assert!(fragment("float caf\u{e9};").err().unwrap().contains("0:1(10): error: only comments"));
}

#[test]
fn pieces_may_be_split_anywhere_and_end_at_a_nul() {
    let source = format!("\u{feff}{}", SOURCE.replace('\n', "\r\n")).into_bytes();
    for at in 0..=source.len() {
        let (first, second) = source.split_at(at);
        assert_eq!(join(&[first, second]), source);
        assert_eq!(join(&[&[first, b"\0"].concat(), &[second, b"\0\0junk"].concat()]), source);
    }
}

#[test]
fn utf_16_is_named() {
    for (mark, unit) in
        [("\u{feff}", u16::to_le_bytes as fn(_) -> _), ("\u{feff}", u16::to_be_bytes), ("", u16::to_le_bytes)]
    {
        let whole: Vec<u8> = format!("{mark}{SOURCE}").encode_utf16().flat_map(unit).collect();
        // Without a length, the source ends at its first NUL.
        for source in [&whole[..], whole.split(|&byte| byte == 0).next().unwrap()] {
            assert!(fragment(join(&[source])).err().unwrap().contains("UTF-16"), "{source:x?}");
        }
    }
}
