//! The levels of the grammar, loosest first.

pub(crate) const OPEN: u8 = 1;
pub(crate) const IFF: u8 = 2;
pub(crate) const IMPLIES: u8 = 3;
pub(crate) const OR: u8 = 4;
pub(crate) const AND: u8 = 5;
pub(crate) const NOT: u8 = 6;
pub(crate) const COMPARE: u8 = 7;
pub(crate) const LIST: u8 = 8;
pub(crate) const SUM: u8 = 9;
pub(crate) const PRODUCT: u8 = 10;
pub(crate) const NEGATE: u8 = 11;
pub(crate) const POWER: u8 = 12;
pub(crate) const ATOM: u8 = 13;
