//! Patterns are terms whose variables are numbered apart from those of any goal. A variable's slot
//! is its place among the parameters of its lemma.

pub use crate::logic::Bindings;
use crate::logic::{Logic, Query, Substitution};
use excert_kernel::{Head, Op, Result, Term, Type};

/// Pattern variables and pattern type variables are numbered from here, apart from a goal's own.
pub(crate) const FIRST_PATTERN_VARIABLE: u32 = 1 << 30;

/// The variables with which binders are opened are numbered from here.
pub(crate) const FIRST_LOCAL: u32 = 3 << 30;

/// The bit that says that a term has such a variable.
pub(crate) const LOCAL: u64 = 1 << 63;

/// Which of a lemma's variables a term is, if it is one.
pub(crate) fn pattern_slot(op: Op) -> Option<usize> {
    let Op::Variable(index) = op else { return None };
    index
        .checked_sub(FIRST_PATTERN_VARIABLE)
        .filter(|&slot| slot < 1 << 29)
        .map(|slot| slot as usize)
}

impl Bindings {
    pub fn is_complete(&self) -> bool {
        self.values.iter().all(Option::is_some)
    }

    pub(crate) fn key(&self, logic: &Logic) -> Substitution {
        logic.substitution(self)
    }

    /// Gives a variable its value, if the types allow it.
    pub fn bind(&mut self, logic: &Logic, variable: Term, value: Term) -> Result<bool> {
        let Some(slot) = pattern_slot(logic.op(variable)) else { return Ok(false) };
        let ty = logic.substitute_type(logic.type_of(variable), &self.types)?;
        self.values[slot] = match ty.is_number() {
            true => logic.coerce(value, ty)?,
            false => match_type(logic, ty, logic.type_of(value), &mut self.types).then_some(value),
        };
        Ok(self.values[slot].is_some())
    }

    /// The pattern with what is bound so far put in.
    pub fn apply(&self, logic: &Logic, pattern: Term) -> Result<Term> {
        let image =
            |variable: Term| Some((variable, self.values[pattern_slot(logic.op(variable))?]?));
        if let Some((_, value)) = image(pattern) {
            return Ok(value);
        }
        logic.cached(Query::Instance(pattern, self.key(logic)), || {
            let images: Vec<_> =
                logic.free_variables(pattern).into_iter().filter_map(image).collect();
            logic.substitute(pattern, &self.types, &images)
        })
    }
}

/// Matches a pattern's type, in which the goal's own type variables stand for themselves.
pub(crate) fn match_type(
    logic: &Logic,
    pattern: Type,
    ty: Type,
    types: &mut Vec<(u32, Type)>,
) -> bool {
    let before = types.len();
    let matched = logic.match_type(pattern, ty, types);
    if types.len() == before {
        return matched;
    }
    let rigid = types.extract_if(before.., |(variable, _)| *variable < FIRST_PATTERN_VARIABLE);
    let moved =
        rigid.filter(|&(variable, image)| logic.type_parts(image).0 != Head::Variable(variable));
    moved.count() == 0 && matched
}

/// Slots past 62 share a bit. Such a lemma is only matched less well.
pub(crate) fn slot_bit(slot: usize) -> u64 {
    1 << slot.min(62)
}

/// A bit for each pattern variable in the term.
pub(crate) fn slots(logic: &Logic, term: Term) -> u64 {
    variable_mask(logic, term) & !LOCAL
}

/// The term's [`slots`], and [`LOCAL`].
pub(crate) fn variable_mask(logic: &Logic, term: Term) -> u64 {
    if let Some(&known) = logic.masks.borrow().get(&term) {
        return known;
    }
    let mask = match logic.op(term) {
        Op::Variable(FIRST_LOCAL..) => LOCAL,
        op @ Op::Variable(_) => pattern_slot(op).map_or(0, slot_bit),
        _ => logic.arguments(term).iter().fold(0, |all, &part| all | variable_mask(logic, part)),
    };
    logic.masks.borrow_mut().insert(term, mask);
    mask
}
