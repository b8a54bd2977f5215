//! Splits text into tokens.

use crate::budget;
use crate::diagnostic::{Position, Result, ensure, fail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    /// An operator, or any other character.
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// Where its spelling lies in the text.
    pub start: u32,
    pub length: u16,
    pub position: Position,
    pub starts_line: bool,
    pub after_space: bool,
    /// It named a macro while that was being expanded, so it never expands.
    pub spent: bool,
}

impl Token {
    pub fn spelling<'s>(&self, text: &'s str) -> &'s str {
        &text[self.start as usize..][..self.length.into()]
    }
}

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// A number takes any letters that follow it, so that the parser can reject a bad suffix.
fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = text[end..] {
        end += 2;
    }
    end + text[end..].iter().take_while(|byte| is_word_byte(byte)).count()
}

/// The kind and length of the token that `text` begins with.
pub fn first_token(text: &[u8]) -> (TokenKind, usize) {
    let length = match text {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return (TokenKind::Number, number_length(text)),
        [byte, ..] if is_word_byte(byte) => {
            return (TokenKind::Word, text.iter().take_while(|byte| is_word_byte(byte)).count());
        }
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [first, b'=', ..] if b"+-*/%<>=!&^|".contains(first) => 2,
        [first, second, ..] if first == second && b"+-<>&^|#".contains(first) => 2,
        _ => 1,
    };
    (TokenKind::Symbol, length)
}

/// Splits normalized text into tokens, of which the last is [`TokenKind::End`].
pub fn scan(text: &str) -> Result<Vec<Token>> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::with_capacity(bytes.len().min(budget::TOKENS) / 3);
    let (mut at, mut line, mut line_start) = (0, 1, 0);
    let (mut starts_line, mut after_space) = (true, false);
    loop {
        let column = u16::try_from(at - line_start + 1).unwrap_or(u16::MAX);
        let position = Position { line, column, file: 0 };
        match &bytes[at..] {
            [b' ' | b'\t' | 0x0b | 0x0c, ..] => at += 1,
            [b'\n', ..] => {
                at += 1;
                (line, line_start, starts_line) = (line + 1, at, true);
            }
            [b'/', b'/', ..] => at = text[at..].find('\n').map_or(text.len(), |length| at + length),
            [b'/', b'*', ..] => {
                let Some(length) = text[at + 2..].find("*/") else {
                    fail!(position, "this comment is never closed");
                };
                for (offset, _) in text[at..at + 2 + length].match_indices('\n') {
                    (line, line_start) = (line + 1, at + offset + 1);
                }
                at += length + 4;
            }
            rest => {
                let (kind, length) = if rest.is_empty() { (TokenKind::End, 0) } else { first_token(rest) };
                ensure!(
                    length <= budget::TOKEN_BYTES,
                    position,
                    "a token is over {} bytes",
                    budget::TOKEN_BYTES
                );
                ensure!(tokens.len() < budget::TOKENS, position, "the source has too many tokens");
                starts_line |= rest.is_empty();
                let (start, length) = (at as u32, length as u16);
                tokens.push(Token { kind, start, length, position, starts_line, after_space, spent: false });
                if rest.is_empty() {
                    return Ok(tokens);
                }
                at += usize::from(length);
                (starts_line, after_space) = (false, false);
                continue;
            }
        }
        after_space = true;
    }
}

/// The value of an integer literal's digits, in the base that their prefix gives.
pub fn integer_value(digits: &str) -> Option<u64> {
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    let valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    valid.then(|| u64::from_str_radix(digits, radix).unwrap_or(u64::MAX))
}
