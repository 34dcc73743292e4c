//! The values of a type in order of size.

use super::machine::Machine;
use super::random::ratio;
use super::table::{Contents, Table};
use super::value::{Fields, Shape, Value};
use crate::elaborate::tree::{DataId, Name, Program, Type};
use num_integer::Integer;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// At most this many values are listed for one type and size.
const MOST_OF_A_SIZE: usize = 200;
/// Values with parts are listed up to this size.
pub(super) const LARGEST_COMPOUND: u64 = 14;
/// A type with more values than this is treated as infinite.
const MOST_IN_A_FINITE_TYPE: usize = 4096;
/// So is one whose values nest deeper than this, or have more parts than this to work out.
const DEEPEST_FINITE_TYPE: usize = 32;
const FINITE_TYPE_WORK: usize = 1 << 16;

/// The most parts in a computed value that goes into a sample.
const MOST_PARTS: u64 = 200;

/// Depends on the program alone, so it is kept from one theorem to the next.
#[derive(Default)]
pub(super) struct SmallValues {
    sized: FxHashMap<(Type, u64), Rc<[Value]>>,
    finite: FxHashMap<Type, Option<Vec<Value>>>,
}

/// The types of a constructor's fields, at the given arguments of its data type.
pub(super) fn field_types(program: &Program, id: DataId, args: &[Type], index: usize) -> Vec<Type> {
    fn instantiate(ty: &Type, params: &[Name], args: &[Type]) -> Type {
        let each = |types: &[Type]| types.iter().map(|ty| instantiate(ty, params, args)).collect();
        match ty {
            _ if params.is_empty() => ty.clone(),
            Type::Var(name) => {
                let given = params.iter().zip(args).find(|(param, _)| *param == name);
                given.map_or(ty, |(_, arg)| arg).clone()
            }
            Type::Data(id, parts) => Type::Data(*id, each(parts)),
            Type::Tuple(parts) => Type::Tuple(each(parts)),
            Type::Function(parts, result) => {
                Type::Function(each(parts), instantiate(result, params, args).into())
            }
            Type::Bool | Type::Int | Type::Real => ty.clone(),
        }
    }
    let data = &program.datas[id.0];
    let fields = data.constructors[index].fields.iter();
    fields.map(|(_, ty)| instantiate(ty, &data.params, args)).collect()
}

/// The types of the fields of a value of this type and shape.
pub(super) fn types_within(program: &Program, ty: &Type, shape: Shape) -> Vec<Type> {
    match (shape, ty) {
        (Shape::Constructor(id, index), Type::Data(_, args)) => {
            field_types(program, id, args, index)
        }
        (_, Type::Tuple(parts)) => parts.to_vec(),
        _ => Vec::new(),
    }
}

/// What "smallest" means for a sample: `p/q` has the size `|p| + q - 1`, and a constructor with
/// fields or an entry of a table adds 1 to the sizes of its parts.
pub(super) fn size_of(value: &Value) -> u64 {
    let sum = |sizes: &mut dyn Iterator<Item = u64>| sizes.fold(0, u64::saturating_add);
    match value {
        Value::Bool(truth) => u64::from(*truth),
        Value::Number(number) => number.to_i64().map(i64::unsigned_abs).unwrap_or_else(|| {
            let (top, bottom) = number.to_big().into_raw();
            (top.magnitude() + bottom.magnitude() - 1u8).to_u64().unwrap_or(u64::MAX)
        }),
        Value::Node(node) => {
            let own = u64::from(node.shape != Shape::Tuple && !node.fields.is_empty());
            sum(&mut node.fields.iter().map(size_of).chain([own]))
        }
        Value::Run(run) => run.size(),
        Value::Table(table) => {
            let Contents { entries, above, otherwise, .. } = &*table.contents.borrow();
            let entries = entries.iter().flat_map(|(key, value)| [1, size_of(key), size_of(value)]);
            let above = above.iter().flat_map(|(_, value)| [1, size_of(value)]);
            sum(&mut entries.chain(above).chain([size_of(otherwise)]))
        }
        _ => 0,
    }
}

/// Whether a computed value is plain, and small enough to become part of a sample, whose values
/// are walked without counting steps.
pub(super) fn is_modest(value: &Value) -> bool {
    fn fits(value: &Value, room: &mut u64) -> bool {
        let own = value.rational().map_or(1, |number| number.bits() / 64);
        let Some(left) = room.checked_sub(own) else { return false };
        *room = left;
        value.fields().iter().all(|field| fits(field, room))
    }
    value.fingerprint().is_some() && fits(value, &mut { MOST_PARTS })
}

impl Machine<'_> {
    /// Values of exactly this [`size_of`]. Of functions, only those with at most one entry.
    pub fn values_of_size(&mut self, ty: &Type, size: u64) -> Rc<[Value]> {
        let whole = size.min(i64::MAX as u64) as i64;
        match ty {
            Type::Bool => {
                return (size < 2).then_some(Value::Bool(size == 1)).into_iter().collect();
            }
            Type::Int | Type::Real if size == 0 => return [Value::ZERO].into(),
            Type::Int => return [Value::int(whole), Value::int(-whole)].into(),
            Type::Var(_) => return [Value::int(whole)].into(),
            Type::Real => {
                let bottoms = (1..=whole).take(MOST_OF_A_SIZE);
                let pairs = bottoms.map(|bottom| (whole - bottom + 1, bottom));
                let pairs = pairs.filter(|(top, bottom)| top.gcd(bottom) == 1);
                let both = |(top, bottom): (i64, i64)| [ratio(top, bottom), ratio(-top, bottom)];
                return pairs.flat_map(both).map(Value::Number).collect();
            }
            _ if size > LARGEST_COMPOUND => return [].into(),
            _ => {}
        }
        let key = (ty.clone(), size);
        if let Some(known) = self.small_values.sized.get(&key) {
            return known.clone();
        }
        let values: Rc<[Value]> = self.compounds_of_size(ty, size).into();
        self.small_values.sized.insert(key, values.clone());
        values
    }

    fn compounds_of_size(&mut self, ty: &Type, size: u64) -> Vec<Value> {
        let mut found = Vec::new();
        match ty {
            Type::Function(params, result) => found = self.functions_of_size(params, result, size),
            Type::Tuple(parts) if parts.len() > 1 => {
                // By halves, so that a wide tuple does not take quadratic room.
                let (front, back) = parts.split_at(parts.len() / 2);
                let (front, back) = (Type::Tuple(front.into()), Type::Tuple(back.into()));
                for front_size in 0..=size {
                    let fronts = self.values_of_size(&front, front_size);
                    let backs = self.values_of_size(&back, size - front_size);
                    let room = MOST_OF_A_SIZE - found.len();
                    found.extend(join_each(&fronts, &backs).take(room));
                }
            }
            Type::Tuple(parts) => match parts.first() {
                Some(only) => found.extend(self.values_of_size(only, size).iter().map(singleton)),
                None => found.extend((size == 0).then(|| Value::node(Shape::Tuple, Fields::new()))),
            },
            Type::Data(id, args) if self.program.is_run(*id) => {
                found = self.runs_of_size(ty, &args[0], size)
            }
            Type::Data(id, args) => {
                for index in 0..self.program.datas[id.0].constructors.len() {
                    let types = field_types(self.program, *id, args, index);
                    let Some(inner) = size.checked_sub(u64::from(!types.is_empty())) else {
                        continue;
                    };
                    let rows = self.values_of_size(&Type::Tuple(types.into()), inner);
                    let shape = Shape::Constructor(*id, index);
                    found.extend(rows.iter().map(|row| Value::node(shape, row.fields().into())));
                }
            }
            _ => {}
        }
        found.truncate(MOST_OF_A_SIZE);
        found
    }

    fn functions_of_size(&mut self, params: &Arc<[Type]>, result: &Type, size: u64) -> Vec<Value> {
        let constants = self.values_of_size(result, size);
        let mut tables: Vec<_> = constants.iter().cloned().map(Contents::constant).collect();
        let key = if let [only] = &params[..] { only.clone() } else { Type::Tuple(params.clone()) };
        let row = Type::Tuple([result.clone(), key, result.clone()].into());
        for row in size
            .checked_sub(1)
            .map(|size| self.values_of_size(&row, size))
            .unwrap_or_default()
            .iter()
        {
            if let [otherwise, key, value] = row.fields()
                && key.fingerprint().is_some()
                && (value.fingerprint().is_some() || otherwise.fingerprint().is_some())
                && !value.is_same_plain(otherwise)
            {
                let entries = vec![(key.clone(), value.clone())];
                tables.push(Contents { entries, ..Contents::constant(otherwise.clone()) });
            }
        }
        tables.into_iter().map(|contents| Table::value(params, result, contents)).collect()
    }

    /// Up to `count` values, smallest first.
    pub fn first_values(&mut self, ty: &Type, count: usize) -> Vec<Value> {
        let mut found = Vec::new();
        for size in 0..=LARGEST_COMPOUND.max(count as u64) {
            let room = count - found.len();
            if room == 0 {
                break;
            }
            found.extend(self.values_of_size(ty, size).iter().take(room).cloned());
        }
        self.meter.used += 2 * found.len() as u64;
        found
    }

    /// All values of a type that has only a few.
    pub fn every_value(&mut self, ty: &Type) -> Option<Vec<Value>> {
        let program = self.program;
        let list = || list_finite(program, ty, 0, &mut { FINITE_TYPE_WORK });
        self.small_values.finite.entry(ty.clone()).or_insert_with(list).clone()
    }
}

fn singleton(value: &Value) -> Value {
    Value::node(Shape::Tuple, std::slice::from_ref(value).into())
}

/// Each of some tuples followed by each of some others.
fn join_each<'a>(fronts: &'a [Value], backs: &'a [Value]) -> impl Iterator<Item = Value> + 'a {
    fronts.iter().flat_map(move |front| {
        backs.iter().map(move |back| {
            Value::node(Shape::Tuple, front.fields().iter().chain(back.fields()).cloned().collect())
        })
    })
}

fn list_finite(program: &Program, ty: &Type, depth: usize, work: &mut usize) -> Option<Vec<Value>> {
    let mut found = Vec::new();
    match ty {
        _ if depth > DEEPEST_FINITE_TYPE => return None,
        Type::Bool => found.extend([false, true].map(Value::Bool)),
        Type::Tuple(parts) => {
            found.push(Value::node(Shape::Tuple, Fields::new()));
            for part in parts.iter() {
                let values = list_finite(program, part, depth + 1, work)?;
                let values: Vec<_> = values.iter().map(singleton).collect();
                found = join_each(&found, &values).take(MOST_IN_A_FINITE_TYPE + 1).collect();
                *work = work.checked_sub(found.len())?;
                if found.len() > MOST_IN_A_FINITE_TYPE {
                    return None;
                }
            }
        }
        Type::Data(id, args) => {
            for index in 0..program.datas[id.0].constructors.len() {
                let types = Type::Tuple(field_types(program, *id, args, index).into());
                let rows = list_finite(program, &types, depth + 1, work)?;
                let shape = Shape::Constructor(*id, index);
                found.extend(rows.iter().map(|row| Value::node(shape, row.fields().into())));
            }
        }
        _ => return None,
    }
    *work = work.checked_sub(found.len())?;
    (found.len() <= MOST_IN_A_FINITE_TYPE).then_some(found)
}
