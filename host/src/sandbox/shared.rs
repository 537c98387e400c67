//! Values that are found by their content for as long as something else holds them.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

pub struct Shared<T>(Mutex<HashMap<blake3::Hash, Weak<T>>>);

impl<T> Shared<T> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn get(&self, content: &blake3::Hash) -> Option<Arc<T>> {
        self.0.lock().get(content).and_then(Weak::upgrade)
    }

    pub fn insert(&self, content: blake3::Hash, value: T) -> Arc<T> {
        let value = Arc::new(value);
        let mut values = self.0.lock();
        values.retain(|_, value| value.strong_count() > 0);
        values.insert(content, Arc::downgrade(&value));
        value
    }
}
