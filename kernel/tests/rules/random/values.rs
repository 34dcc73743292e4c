//! The values that terms stand for, and random ones of each sort.

use excert_kernel::Term;
use fastrand::Rng;
use num_rational::BigRational;
use std::rc::Rc;

/// A type without variables.
#[derive(Clone, Debug, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Function(Rc<Sort>, Rc<Sort>),
    List(Rc<Sort>),
    Either(Rc<Sort>, Rc<Sort>),
}

#[derive(Clone, Debug)]
pub enum Value {
    Truth(bool),
    Number(BigRational),
    Data(u32, Rc<[Value]>),
    /// A lambda's body, with the values of the binders round it.
    Closure(Term, Rc<[Value]>),
    /// The function whose results are drawn from this seed.
    Drawn(u64),
    /// A function on `Bool`: its results at `false` and at `true`.
    Table(Rc<[Value; 2]>),
    /// A defined constant, cut off at arguments whose metric is not below this one.
    Below(u32, Rc<[BigRational]>),
}

pub fn fraction(top: i64, bottom: i64) -> Value {
    Value::Number(BigRational::new(top.into(), bottom.into()))
}

impl Value {
    pub fn truth(&self) -> bool {
        let Self::Truth(truth) = self else { panic!("{self:?} is no truth value") };
        *truth
    }

    pub fn number(self) -> BigRational {
        let Self::Number(number) = self else { panic!("{self:?} is no number") };
        number
    }
}

impl Sort {
    pub fn fields(&self, constructor: u32) -> Vec<&Self> {
        match (self, constructor) {
            (Self::List(_), 0) => vec![],
            (Self::List(item), 1) => vec![item, self],
            (Self::Either(side, _), 0) | (Self::Either(_, side), 1) => vec![side],
            _ => panic!("{self:?} has no constructor {constructor}"),
        }
    }

    /// Values are small, so that random equations often hold.
    pub fn draw(&self, rng: &mut Rng) -> Value {
        match self {
            Self::Bool => Value::Truth(rng.bool()),
            Self::Int => fraction(rng.i64(-2..=3), 1),
            Self::Real => fraction(rng.i64(-2..=3), rng.i64(1..=2)),
            Self::Function(..) => Value::Drawn(rng.u64(..)),
            Self::List(_) | Self::Either(..) => {
                let made = rng.u32(..2);
                Value::Data(made, self.fields(made).iter().map(|field| field.draw(rng)).collect())
            }
        }
    }

    /// Some values, always in the same order, and whether they are all that there are.
    pub fn samples(&self) -> (Vec<Value>, bool) {
        match self {
            Self::Bool => (vec![Value::Truth(false), Value::Truth(true)], true),
            Self::Int => ([0, 1, -1, 2, -3, 4].map(|whole| fraction(whole, 1)).to_vec(), false),
            Self::Either(left, right) => {
                let ((left, all_left), (right, all_right)) = (left.samples(), right.samples());
                let side = |made, values: Vec<Value>| {
                    values.into_iter().map(move |value| Value::Data(made, Rc::new([value])))
                };
                (side(0, left).chain(side(1, right)).collect(), all_left && all_right)
            }
            Self::Function(from, to) if matches!((&**from, &**to), (Self::Bool, Self::Bool)) => {
                let tables = [[false, false], [false, true], [true, false], [true, true]];
                (tables.map(|table| Value::Table(Rc::new(table.map(Value::Truth)))).to_vec(), true)
            }
            _ => ((0..4).map(|seed| self.draw(&mut Rng::with_seed(seed))).collect(), false),
        }
    }
}
