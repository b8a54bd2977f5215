//! The physical layout of a module (SPIR-V, section 2.3).

use spirv::Op;

use crate::{Result, budget};

pub type Id = u32;

const HEADER_WORDS: usize = 5;

/// Checks that the bytes are a module at all.
pub fn check_header(module: &[u8]) -> Result<()> {
    if !module.starts_with(&spirv::MAGIC_NUMBER.to_ne_bytes()) {
        invalid!("the data does not begin with SPIR-V's magic number");
    }
    if !module.len().is_multiple_of(4) || module.len() < 4 * HEADER_WORDS {
        invalid!("{} bytes are not a SPIR-V header and whole words", module.len());
    }
    Ok(())
}

/// The words after the header.
pub fn words(module: &[u8]) -> Result<Vec<u32>> {
    check_header(module)?;
    if module.len() > budget::MODULE_BYTES {
        invalid!("the module has over {} bytes", budget::MODULE_BYTES);
    }
    let words = module.as_chunks().0;
    // OpenGL asks only for 1.0, but compilers stamp later versions on modules that need no more.
    let [_, major, minor, _] = u32::from_ne_bytes(words[1]).to_be_bytes();
    if major != 1 {
        invalid!("SPIR-V {major}.{minor} is not supported");
    }
    Ok(words[HEADER_WORDS..].iter().copied().map(u32::from_ne_bytes).collect())
}

pub fn instructions(mut words: &[u32]) -> Result<Vec<Instruction<'_>>> {
    let mut instructions = Vec::new();
    while let Some(&first) = words.first() {
        let op = known(Op::from_u32, first & 0xffff, "opcode")?;
        let Some([_, operands @ ..]) = words.split_off(..(first >> 16) as usize) else {
            invalid!("an Op{op:?} has no words, or runs past the end of the module");
        };
        instructions.push(Instruction { op, operands });
    }
    Ok(instructions)
}

/// The enumerant that a word stands for.
pub fn known<T>(from_word: fn(u32) -> Option<T>, word: u32, noun: &str) -> Result<T> {
    let Some(enumerant) = from_word(word) else { invalid!("{noun} {word} is unknown") };
    Ok(enumerant)
}

#[derive(Clone, Copy)]
pub struct Instruction<'m> {
    pub op: Op,
    /// Every word but the first, so the result's type and id too.
    pub operands: &'m [u32],
}

impl<'m> Instruction<'m> {
    /// The first `N` operands, and the others.
    pub fn split<const N: usize>(self) -> Result<([u32; N], &'m [u32])> {
        let Some((first, rest)) = self.operands.split_first_chunk() else {
            invalid!("an Op{:?} has too few operands", self.op);
        };
        Ok((*first, rest))
    }

    pub fn first<const N: usize>(self) -> Result<[u32; N]> {
        Ok(self.split()?.0)
    }
}

/// Splits off a literal string.
pub fn string(words: &[u32]) -> Result<(Vec<u8>, &[u32])> {
    let bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let string = Vec::from_iter(bytes.take_while(|&byte| byte != 0));
    let Some(rest) = words.get(string.len() / 4 + 1..) else { invalid!("a string has no end") };
    Ok((string, rest))
}
