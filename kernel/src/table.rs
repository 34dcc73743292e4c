//! A list that only grows.

/// How many entries are stored side by side.
const BLOCK: usize = 2_048;

/// A list in blocks, so that growing neither copies it nor asks for twice its memory.
pub(crate) struct Table<T> {
    blocks: Vec<Vec<T>>,
    length: usize,
}

impl<T> Table<T> {
    pub(crate) fn new() -> Self {
        Self { blocks: Vec::new(), length: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> Option<&T> {
        self.blocks.get(index as usize / BLOCK)?.get(index as usize % BLOCK)
    }

    pub(crate) fn push(&mut self, entry: T) {
        if self.length.is_multiple_of(BLOCK) {
            self.blocks.push(Vec::with_capacity(BLOCK));
        }
        self.blocks[self.length / BLOCK].push(entry);
        self.length += 1;
    }
}
