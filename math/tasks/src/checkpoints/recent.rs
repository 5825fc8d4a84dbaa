//! A cache of the few values that were used last.

use std::sync::Mutex;

pub struct Recent<K, V, const MOST: usize>(Mutex<Vec<(K, V)>>);

impl<K, V, const MOST: usize> Default for Recent<K, V, MOST> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V, const MOST: usize> Recent<K, V, MOST> {
    /// The value leaves the cache while it is in use, so no thread waits for another's work.
    pub fn with<T>(&self, key: K, make: impl FnOnce() -> V, work: impl FnOnce(&mut V) -> T) -> T {
        let lock = || self.0.lock().expect("nothing panics under the lock");
        let kept = lock().extract_if(.., |entry| entry.0 == key).next();
        let mut value = kept.map_or_else(make, |entry| entry.1);
        let result = work(&mut value);
        let mut entries = lock();
        entries.insert(0, (key, value));
        entries.truncate(MOST);
        result
    }
}
