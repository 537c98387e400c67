//! A position in the log, as the id of an event. It is encrypted, since a plain count would tell one
//! tenant how much the others write. The key is the database's own, so an id from another is not taken.

const TAG_CHARS: usize = 16;

#[derive(Clone)]
pub struct Cursor([u8; 32]);

impl Cursor {
    pub fn new(secret: &str) -> Self {
        Self(*blake3::hash(secret.as_bytes()).as_bytes())
    }

    fn scramble(&self, role: u8, number: u64) -> u64 {
        let mut input = [role; 9];
        input[1..].copy_from_slice(&number.to_le_bytes());

        let hash = blake3::keyed_hash(&self.0, &input);
        u64::from_le_bytes(hash.as_bytes().first_chunk().copied().unwrap_or_default())
    }

    /// A tag that only the key's holder can make, and the position under a pad that follows from the tag.
    pub fn encode(&self, position: u64) -> String {
        let tag = self.scramble(0, position);
        format!("{tag:016x}{:016x}", position ^ self.scramble(1, tag))
    }

    pub fn decode(&self, id: &str) -> Option<u64> {
        let (tag, hidden) = id.split_at_checked(TAG_CHARS)?;
        let [tag, hidden] = [tag, hidden].map(|digits| u64::from_str_radix(digits, 16).ok());

        let position = hidden? ^ self.scramble(1, tag?);
        (self.encode(position) == id).then_some(position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_read_only_with_its_own_key() {
        let id = Cursor::new("one").encode(7);

        assert_eq!(Cursor::new("one").decode(&id), Some(7));
        assert_eq!(Cursor::new("two").decode(&id), None);
        for other in ["", "7", "éééééééééé", &id[1..], &format!("{id}0")] {
            assert_eq!(Cursor::new("one").decode(other), None);
        }
    }
}
