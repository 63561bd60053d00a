//! The blocks that were used last, within a limit on memory.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Error;
use super::block::Block;

/// `docs/terrain.md` states this figure.
const MOST_BYTES: usize = 400 << 20;

/// A raster's index, and the first column and row of one of its blocks.
pub(super) type Key = (usize, [usize; 2]);

#[derive(Default)]
struct Entry {
    /// Threads that want the same block wait here for the first, and hold up no others.
    block: Arc<OnceLock<Result<Arc<Block>, Error>>>,
    bytes: usize,
    used: u64,
}

#[derive(Default)]
struct Entries {
    by_key: HashMap<Key, Entry>,
    bytes: usize,
    clock: u64,
}

pub(super) struct Cache {
    entries: Mutex<Entries>,
    most_bytes: usize,
}

impl Default for Cache {
    fn default() -> Self {
        Self { entries: Mutex::default(), most_bytes: MOST_BYTES }
    }
}

impl Cache {
    /// A failure is kept too, so that a damaged block is not unpacked again and again.
    pub fn get(&self, key: Key, read: impl FnOnce() -> Result<Block, Error>) -> Result<Arc<Block>, Error> {
        let lock = || self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = lock().touch(key).block.clone();
        let mut is_new = false;
        let block = slot.get_or_init(|| {
            is_new = true;
            read().map(Arc::new)
        });
        if let (true, Ok(block)) = (is_new, block) {
            lock().admit(key, block.bytes(), self.most_bytes);
        }
        block.clone()
    }
}

impl Entries {
    fn touch(&mut self, key: Key) -> &mut Entry {
        self.clock += 1;
        let entry = self.by_key.entry(key).or_default();
        entry.used = self.clock;
        entry
    }

    fn admit(&mut self, key: Key, bytes: usize, most_bytes: usize) {
        self.touch(key).bytes = bytes;
        self.bytes += bytes;
        while self.bytes > most_bytes {
            let others = self.by_key.iter().filter(|(other, entry)| **other != key && entry.bytes > 0);
            let Some((&oldest, _)) = others.min_by_key(|(_, entry)| entry.used) else { break };
            self.bytes -= self.by_key.remove(&oldest).map_or(0, |entry| entry.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_block_that_was_used_longest_ago_makes_room() {
        let (cache, mut read) = (Cache { most_bytes: 72, ..Cache::default() }, Vec::new());
        for raster in [0, 1, 0, 2, 0, 1] {
            let make = || {
                read.push(raster);
                Ok(Block::new(super::super::Cells::Real(vec![0.0; 9]), [3, 3]))
            };
            cache.get((raster, [0; 2]), make).unwrap();
        }
        assert_eq!(read, [0, 1, 2, 1]);
        assert_eq!(cache.entries.lock().unwrap().bytes, 72);
    }
}
