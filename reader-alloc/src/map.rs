//! A hash map that has no way to grow but one that can fail.

use core::hash::{BuildHasher, Hash};

use foldhash::SharedSeed;
use hashbrown::HashMap;

use crate::{Allocator, Budget, Full, Lazy};

pub type Seeded = foldhash::quality::SeedableRandomState;

/// A hasher with this process's random seed. `foldhash` would allocate to make one of its own.
pub fn seeded() -> Seeded {
    static SEEDS: Lazy<(u64, SharedSeed)> = Lazy::new(|| {
        let [own, shared] = randomness();
        (own, SharedSeed::from_u64(shared))
    });
    Seeded::with_seed(SEEDS.0, &SEEDS.1)
}

#[cfg(feature = "std")]
fn randomness() -> [u64; 2] {
    let random = std::hash::RandomState::new();
    [random.hash_one(0), random.hash_one(1)]
}

/// Where the stack and the code are, which is as random as the system makes it.
#[cfg(not(feature = "std"))]
fn randomness() -> [u64; 2] {
    let places = (core::ptr::from_ref(&core::hint::black_box(0u8)).addr(), (randomness as *const ()).addr());
    [0, 1].map(|seed| foldhash::quality::FixedState::with_seed(seed).hash_one(places))
}

pub struct Map<K, V>(HashMap<K, V, Seeded, Allocator>);

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn new(allocator: Allocator) -> Map<K, V> {
        Map(HashMap::with_hasher_in(seeded(), allocator))
    }

    /// The bytes that it holds.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.allocation_size()
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    #[inline]
    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.get_mut(key)
    }

    /// Gives the former value.
    pub fn try_insert(&mut self, key: K, value: V) -> Result<Option<V>, Full> {
        self.0.try_reserve(1).map_err(|_| Full::System)?;
        Ok(self.0.insert(key, value))
    }

    /// As [`Map::try_insert`], paying for any growth from `budget`.
    pub fn insert_within(&mut self, key: K, value: V, budget: &Budget) -> Result<(), Full> {
        let before = self.size();
        if self.0.len() == self.0.capacity() {
            // The table doubles, and the old one lives until the new one is filled.
            budget.allowance(2 * before, 0)?;
        }
        self.try_insert(key, value)?;
        budget.spend(self.size() - before);
        Ok(())
    }

    /// Empties it. A large one is freed, since wiping it for each later datum would be quadratic.
    #[inline]
    pub fn clear(&mut self) {
        if self.0.capacity() > 1024 {
            self.free();
        } else if !self.0.is_empty() {
            self.0.clear();
        }
    }

    pub fn free(&mut self) {
        *self = Map::new(*self.0.allocator());
    }
}
