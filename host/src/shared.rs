//! Values that are found by their content for as long as something else holds them.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

type Values<T> = HashMap<blake3::Hash, Weak<T>>;

pub struct Shared<T>(Mutex<Values<T>>);

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Shared<T> {
    pub fn get(&self, content: &blake3::Hash) -> Option<Arc<T>> {
        self.0.lock().get(content).and_then(Weak::upgrade)
    }

    pub fn insert(&self, content: blake3::Hash, value: T) -> Arc<T> {
        insert(&mut self.0.lock(), content, value)
    }

    /// `make` runs under the lock, so it must be quick.
    pub fn get_or_try_insert<E>(
        &self,
        content: blake3::Hash,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut values = self.0.lock();
        match values.get(&content).and_then(Weak::upgrade) {
            Some(value) => Ok(value),
            None => Ok(insert(&mut values, content, make()?)),
        }
    }
}

fn insert<T>(values: &mut Values<T>, content: blake3::Hash, value: T) -> Arc<T> {
    // Sweeping only when the map would grow spares most inserts a pass over it.
    if values.len() == values.capacity() {
        values.retain(|_, value| value.strong_count() > 0);
    }

    let value = Arc::new(value);
    values.insert(content, Arc::downgrade(&value));
    value
}
