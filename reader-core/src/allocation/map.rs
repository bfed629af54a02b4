//! A hash map that has no way to grow but one that can fail.

use core::hash::{BuildHasher, Hash};

use foldhash::SharedSeed;
use hashbrown::HashMap;

use super::{AllocFailure, Limited, Metered, OnceCache};

/// A hasher with a secret seed, so that an input cannot be made to collide.
pub(crate) type Seeded = foldhash::quality::SeedableRandomState;

/// A hasher with a random seed. Two calls may give different seeds, so keep it for as long as its hashes.
///
/// `foldhash` would allocate, and take a lock, to make a seed of its own.
pub(crate) fn seeded() -> Seeded {
    static SEEDS: OnceCache<(u64, SharedSeed), 16> = OnceCache::new();
    let make = || {
        let [own, shared] = randomness();
        (own, SharedSeed::from_u64(shared))
    };
    match SEEDS.find_or_insert(|_| true, make) {
        Some((own, shared)) => Seeded::with_seed(*own, shared),
        // Other threads are filling every slot at this moment.
        None => Seeded::with_seed(randomness()[0], SharedSeed::global_fixed()),
    }
}

#[cfg(feature = "std")]
fn randomness() -> [u64; 2] {
    let random = std::hash::RandomState::new();
    [random.hash_one(0), random.hash_one(1)]
}

/// Hashes the addresses of the stack and the code, which are as random as the system makes them.
#[cfg(not(feature = "std"))]
fn randomness() -> [u64; 2] {
    let stack = core::ptr::from_ref(&core::hint::black_box(0u8)).addr();
    let code = (randomness as *const ()).addr();
    [0, 1].map(|seed| foldhash::quality::FixedState::with_seed(seed).hash_one((stack, code)))
}

pub(crate) struct Map<K, V>(HashMap<K, V, Seeded, Metered>);

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn new(allocator: &Metered) -> Map<K, V> {
        Map(HashMap::with_hasher_in(seeded(), allocator.clone()))
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.get_mut(key)
    }

    /// Sets a key's value, and gives its former one.
    pub fn try_insert(&mut self, key: K, value: V) -> Result<Option<V>, AllocFailure> {
        if self.0.len() == self.0.capacity() {
            // The table doubles, and the old one lives until the new one is filled.
            self.0
                .allocator()
                .allowance(2 * self.0.allocation_size(), 0)?;
            self.0.try_reserve(1).map_err(|_| AllocFailure::System)?;
        }
        Ok(self.0.insert(key, value))
    }

    /// Empties the map. A large one is freed, since wiping it for each later datum would take quadratic time.
    #[inline]
    pub fn clear(&mut self) {
        if self.0.is_empty() {
            return;
        }
        if self.0.capacity() > 1024 {
            self.free()
        } else {
            self.0.clear()
        }
    }

    /// Empties the map and gives its memory back.
    pub fn free(&mut self) {
        *self = Map::new(self.0.allocator());
    }
}
