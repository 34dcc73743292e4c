//! The hash that orders terms. It has 64 bits everywhere, so normal forms are the same everywhere.

use std::hash::{Hash, Hasher};

struct Key(u64);

impl Hasher for Key {
    fn write_u64(&mut self, word: u64) {
        self.0 = self.0.wrapping_add(word).wrapping_mul(0xf135_7aea_2e62_a9c5);
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}

pub(crate) fn key_of(value: impl Hash) -> u64 {
    let mut key = Key(0);
    value.hash(&mut key);
    key.finish()
}
