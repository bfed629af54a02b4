//! The small maps inside readtables and options, which are copied for each change.

use core::borrow::Borrow;

use crate::allocation::{AllocFailure, Allocator, PlainBuffer, Shared};

#[derive(Debug)]
pub(crate) struct Sorted<K, V>(PlainBuffer<(K, V)>);

impl<K, V> Default for Sorted<K, V> {
    fn default() -> Self {
        Sorted(PlainBuffer::new(&Allocator::GLOBAL))
    }
}

impl<K: Ord + Clone, V: Clone> Sorted<K, V> {
    pub fn try_clone(&self) -> Result<Self, AllocFailure> {
        PlainBuffer::collect(self.0.iter().cloned(), &Allocator::GLOBAL).map(Sorted)
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.0
            .binary_search_by(|entry| entry.0.borrow().cmp(key))
            .ok()
            .map(|index| &self.0[index].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(K, V)> + Clone {
        self.0.iter()
    }

    pub fn insert(&mut self, key: K, value: V) -> Result<(), AllocFailure> {
        match self.0.binary_search_by(|entry| entry.0.cmp(&key)) {
            Ok(index) => self.0[index].1 = value,
            Err(index) => self.0.try_insert(index, (key, value))?,
        }
        Ok(())
    }
}

/// A text that is cheap to clone.
#[derive(Clone, Debug)]
pub(crate) struct Name(Shared<PlainBuffer<u8>>);

impl Name {
    pub fn new(text: &str) -> Result<Name, AllocFailure> {
        Shared::new(
            PlainBuffer::collect(text.bytes(), &Allocator::GLOBAL)?,
            Allocator::GLOBAL,
        )
        .map(Name)
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl Borrow<[u8]> for Name {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Name {}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<core::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> core::cmp::Ordering {
        self.0[..].cmp(&other.0)
    }
}
