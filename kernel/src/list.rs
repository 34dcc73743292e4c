//! Lists that never change, and allocate only when they are long.

use crate::Result;
use std::{array, cmp::Ordering, fmt, hash, ops::Deref, rc::Rc};

const SHORT: usize = 5;

/// A slice that is cheap to make and to clone. It compares and hashes as the slice does.
#[derive(Clone)]
pub struct List<T>(Repr<T>);

#[derive(Clone)]
enum Repr<T> {
    /// A length, and the items followed by padding.
    Short(u8, [T; SHORT]),
    Long(Rc<[T]>),
}

impl<T> Deref for List<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Repr::Short(length, items) => &items[..usize::from(*length).min(SHORT)],
            Repr::Long(items) => items,
        }
    }
}

impl<T: Copy + Default> FromIterator<T> for List<T> {
    #[inline]
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        let (mut items, mut short, mut length) = (items.into_iter(), [T::default(); SHORT], 0_u8);
        while let Some(item) = items.next() {
            let Some(place) = short.get_mut(usize::from(length)) else {
                return Self(Repr::Long(short.into_iter().chain([item]).chain(items).collect()));
            };
            (*place, length) = (item, length + 1);
        }
        Self(Repr::Short(length, short))
    }
}

impl<T: Copy + Default> From<&[T]> for List<T> {
    #[inline]
    fn from(items: &[T]) -> Self {
        Self(match u8::try_from(items.len()) {
            Ok(length) if items.len() <= SHORT => {
                Repr::Short(length, array::from_fn(|at| items.get(at).copied().unwrap_or_default()))
            }
            _ => Repr::Long(items.into()),
        })
    }
}

impl<T: Copy> List<T> {
    /// The image of each item, or the first error.
    #[inline]
    pub(crate) fn try_map(mut self, mut image: impl FnMut(T) -> Result<T>) -> Result<Self> {
        for item in self.items_mut() {
            *item = image(*item)?;
        }
        Ok(self)
    }

    #[inline]
    fn items_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Repr::Short(length, items) => &mut items[..usize::from(*length)],
            Repr::Long(items) => Rc::make_mut(items),
        }
    }
}

impl<T: Copy + Ord> List<T> {
    pub(crate) fn sorted(mut self) -> Self {
        self.items_mut().sort_unstable();
        self
    }
}

impl<T: PartialEq> List<T> {
    #[inline]
    pub(crate) fn is(&self, items: &[T]) -> bool {
        self.len() == items.len() && self.iter().zip(items).all(|(a, b)| a == b)
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
    }
}

impl<T: Eq> Eq for List<T> {}

impl<T: Ord> Ord for List<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<T: Ord> PartialOrd for List<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: hash::Hash> hash::Hash for List<T> {
    fn hash<Hasher: hash::Hasher>(&self, hasher: &mut Hasher) {
        (**self).hash(hasher);
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(out)
    }
}

impl<T: Copy + Default> Default for List<T> {
    fn default() -> Self {
        Self::from_iter([])
    }
}
