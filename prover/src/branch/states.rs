//! The private state of each theory, kept by its type so that a branch need not know the theories.
//!
//! A copy of a branch shares each state until one of the two changes it.

use smallvec::SmallVec;
use std::any::{Any, TypeId};
use std::rc::Rc;

#[derive(Clone, Default)]
pub(crate) struct States(SmallVec<[(TypeId, Rc<dyn Any>); 8]>);

impl States {
    fn place<T: Any>(&self) -> Option<usize> {
        self.0.iter().position(|(kind, _)| *kind == TypeId::of::<T>())
    }

    /// `None` until it has been changed.
    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0[self.place::<T>()?].1.downcast_ref()
    }

    pub fn get_mut<T: Any + Clone + Default>(&mut self) -> &mut T {
        let place = self.place::<T>().unwrap_or_else(|| {
            self.0.push((TypeId::of::<T>(), Rc::new(T::default())));
            self.0.len() - 1
        });
        let state = &mut self.0[place].1;
        if Rc::strong_count(state) > 1 {
            *state = Rc::new(state.downcast_ref::<T>().cloned().unwrap_or_default());
        }
        let state = Rc::get_mut(state).and_then(|state| state.downcast_mut());
        state.expect("the state has this type, and is no longer shared")
    }
}
