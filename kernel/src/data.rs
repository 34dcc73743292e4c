//! Data types. Their values are finite trees, so each has a size.

use crate::{Error, Head, Kernel, List, Result, Type, key::key_of, next_index, require};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(crate) struct Data {
    /// For each parameter, whether it occurs inside a function type.
    pub(crate) exposed: Vec<bool>,
    constructors: Vec<Vec<Type>>,
    pub(crate) key: u64,
}

type Inhabited = FxHashMap<(u32, Vec<bool>), bool>;

impl Kernel {
    /// Declares a data type by the field types of each constructor, for use in [`Head::Data`].
    /// Type variables below `parameters` are its parameters, and the next one is the type itself:
    /// so it can recur only at its own parameters.
    pub fn declare_data(&self, parameters: u16, constructors: Vec<Vec<Type>>) -> Result<u32> {
        let itself = u32::from(parameters);
        let fields = || constructors.iter().flatten().copied();
        fields().try_for_each(|field| self.check_type(field))?;
        let mut variables = fields().flat_map(|field| self.type_variables(field));
        require(variables.all(|index| index <= itself), "a field has an unknown type variable")?;
        let exposed = |variable: u32| fields().any(|field| self.exposes(field, variable));
        require(!exposed(itself), "a data type recurs inside a function type")?;
        next_index(constructors.len())?;
        let shape = key_of((parameters, constructors.len()));
        let key = fields().fold(shape, |key, field| key_of((key, self.type_key(field))));
        let data = Data { exposed: (0..itself).map(exposed).collect(), constructors, key };
        let (given, mut known) = (vec![true; parameters.into()], Inhabited::default());
        let inhabited = self.nested(|| self.has_value(&data, &given, &mut known))?;
        require(inhabited, "a data type has no value")?;
        let index = next_index(self.datas.borrow().len())?;
        self.datas.borrow_mut().push(Rc::new(data));
        Ok(index)
    }

    pub(crate) fn data(&self, index: u32) -> Result<Rc<Data>> {
        let data = self.datas.borrow().get(index as usize).cloned();
        data.ok_or(Error::Refused("a data type is not declared"))
    }

    /// Whether the variable occurs inside a function type, even through another data type.
    fn exposes(&self, ty: Type, variable: u32) -> bool {
        let (head, arguments) = self.type_parts(ty);
        arguments.iter().enumerate().any(|(place, &argument)| match head {
            Head::Data(data) if self.data(data).is_ok_and(|data| !data.exposed[place]) => {
                self.exposes(argument, variable)
            }
            _ => self.type_variables(argument).contains(&variable),
        })
    }

    /// Whether some constructor needs no value of the type itself, nor of a parameter without one.
    fn has_value(&self, data: &Data, parameters: &[bool], known: &mut Inhabited) -> Result<bool> {
        for fields in &data.constructors {
            if !self.inhabited(fields, parameters, known)?.contains(&false) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For each type, whether it has a value.
    fn inhabited(
        &self,
        types: &[Type],
        given: &[bool],
        known: &mut Inhabited,
    ) -> Result<Vec<bool>> {
        let mut one = |ty: Type| match self.type_parts(ty) {
            (Head::Variable(index), _) => Ok(given.get(index as usize) == Some(&true)),
            (Head::Data(index), arguments) => {
                let key = (index, self.inhabited(&arguments, given, known)?);
                if key.1.contains(&false) && !known.contains_key(&key) {
                    let answer = self.has_value(&*self.data(index)?, &key.1, known)?;
                    known.insert(key.clone(), answer);
                }
                Ok(known.get(&key) != Some(&false))
            }
            _ => Ok(true),
        };
        types.iter().map(|&ty| self.nested(|| one(ty))).collect()
    }

    /// How many constructors a type has: none, unless it is a data type.
    pub fn constructor_count(&self, ty: Type) -> u32 {
        let (Head::Data(index), _) = self.type_parts(ty) else { return 0 };
        self.data(index).and_then(|data| next_index(data.constructors.len())).unwrap_or(0)
    }

    /// The types of a constructor's fields in the data type `ty`.
    pub fn field_types(&self, ty: Type, constructor: u32) -> Result<List<Type>> {
        let missing = Error::Refused("a type has no such constructor");
        let (Head::Data(index), arguments) = self.type_parts(ty) else { return Err(missing) };
        let types: List<_> = (0..).zip(arguments.iter().copied().chain([ty])).collect();
        let data = self.data(index)?;
        let fields = data.constructors.get(constructor as usize).ok_or(missing)?;
        fields.iter().map(|&field| self.substitute_type(field, &types)).collect()
    }
}
