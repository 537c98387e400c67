//! Large events, while they wait for their clients. Streams that send the same text hold one copy of it.

use std::sync::Arc;

use bytes::Bytes;

use crate::app::{Capacity, Share};
use crate::error::Result;
use crate::shared::Shared;

/// A smaller piece is not worth hashing, and is not counted in `limits.buffers_mb`.
const SHARED_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct LargePieces(Shared<Piece>);

struct Piece {
    text: String,
    _share: Share,
}

struct Held(Arc<Piece>);

impl AsRef<[u8]> for Held {
    fn as_ref(&self) -> &[u8] {
        self.0.text.as_bytes()
    }
}

impl LargePieces {
    /// Fails if no other stream holds this text, and `limits.buffers_mb` has no room for it.
    pub fn hold(&self, text: String, capacity: &Capacity) -> Result<Bytes> {
        if text.len() <= SHARED_BYTES {
            return Ok(text.into());
        }

        let content = blake3::hash(text.as_bytes());
        let piece = self.0.get_or_try_insert(content, || {
            let mut share = None;
            capacity.buffer(&mut share, text.len()).map(|()| Piece { text, _share: share })
        })?;
        Ok(Bytes::from_owner(Held(piece)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Limits;

    #[test]
    fn the_same_text_is_counted_once_and_only_while_it_is_held() {
        let capacity = Capacity::new(&Limits { buffers_mb: 2, ..Limits::default() });
        let pieces = LargePieces::default();
        let hold = |letter: &str| pieces.hold(letter.repeat(600 << 10), &capacity);

        let copies: Vec<_> = (0..10).map(|_| hold("a").unwrap()).collect();
        assert!(copies.iter().all(|copy| copy.as_ptr() == copies[0].as_ptr()));
        assert!(hold("b").is_err());

        drop(copies);
        assert!(hold("b").unwrap().starts_with(b"bbb"));
    }
}
