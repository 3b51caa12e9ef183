//! One node for each common leaf, such as `Int`, `'a` or `0`.
//!
//! Half of a type's nodes are leaves, and making and freeing them costs more than reading them. A shared leaf
//! has no place in the source, so only types that are read on their own use these.

use super::{Parsed, Parser};
use crate::syntax::lexer::Token;
use crate::{Type, TypeKind};
use std::sync::OnceLock;

const SLOT_BITS: u32 = 10;

/// A slot keeps the first leaf that falls into it, with the bytes of its token.
static LEAVES: [OnceLock<(u64, Type)>; 1 << SLOT_BITS] = [const { OnceLock::new() }; 1 << SLOT_BITS];

impl Parser<'_> {
    /// As [`Self::new_operand`], but a short leaf that was seen before is not made again.
    #[inline]
    pub(super) fn shared_operand(&mut self) -> Parsed<Type> {
        let first = self.next;
        let bytes = &self.text.as_bytes()[first.start..first.end];
        if bytes.len() > size_of::<u64>() {
            return self.new_operand();
        }
        let key = bytes.iter().fold(0, |key, &byte| key << 8 | u64::from(byte));
        let slot = &LEAVES[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOT_BITS)) as usize];
        if let Some((_, leaf)) = slot.get().filter(|(known, _)| *known == key) {
            self.advance();
            let goes_on = match first.token {
                Token::Digits => matches!(self.next.token, Token::DotDot | Token::Dot | Token::Word),
                Token::Atom => self.at(Token::Open),
                _ => false,
            };
            if !goes_on {
                return Ok(leaf.clone());
            }
            self.next = first;
        }
        let ty = self.new_operand()?;
        if self.end == first.end && !matches!(ty.kind(), TypeKind::Named(..)) {
            slot.get_or_init(|| (key, ty.kind().clone().into()));
        }
        Ok(ty)
    }
}
