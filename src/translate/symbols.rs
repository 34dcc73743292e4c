//! Which kernel type or constant stands for each of a program's, and back.

use super::formula::function_type;
use crate::elaborate::tree::{self, DataId, DefId, Name, Program};
use excert_kernel::{Error, Head, Kernel, Result, Type};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// What a declaration meets when something that it mentions was refused. That has been reported.
pub(crate) const MISSING: Error = Error::Refused("it mentions something that was refused");

/// A data type as the kernel took it: its declaration unless it is a tuple, how many parameters it
/// has, and each constructor's field types.
type Declared = (Option<DataId>, u16, Vec<Vec<Type>>);

#[derive(Default)]
pub(crate) struct Symbols {
    /// In the kernel's order.
    declared: RefCell<Vec<Declared>>,
    datas: FxHashMap<DataId, u32>,
    data_ids: FxHashMap<u32, DataId>,
    /// By the number of components.
    tuples: RefCell<FxHashMap<usize, u32>>,
    constants: FxHashMap<DefId, u32>,
    def_ids: FxHashMap<u32, DefId>,
    type_variables: RefCell<Vec<Name>>,
}

fn type_variable(kernel: &Kernel, index: usize) -> Result<Type> {
    kernel.make_type(Head::Variable(index as u32), &[])
}

fn parameter_count(count: usize) -> Result<u16> {
    u16::try_from(count).map_err(|_| Error::Limit("65,535 parameters of a type"))
}

impl Symbols {
    pub(super) fn declare_data(
        &mut self,
        kernel: &Kernel,
        program: &Program,
        id: DataId,
    ) -> Result<()> {
        let data = &program.datas[id.0];
        let own = |ty: &tree::Type| match ty {
            tree::Type::Var(name) => data.params.iter().position(|param| param == name),
            tree::Type::Data(other, _) if *other == id => Some(data.params.len()),
            _ => None,
        };
        let constructors = data.constructors.iter().map(|constructor| {
            constructor.fields.iter().map(|(_, ty)| self.translate(kernel, ty, &own)).collect()
        });
        let index = self.declare(
            kernel,
            Some(id),
            data.params.len(),
            constructors.collect::<Result<_>>()?,
        )?;
        self.datas.insert(id, index);
        self.data_ids.insert(index, id);
        Ok(())
    }

    fn declare(
        &self,
        kernel: &Kernel,
        id: Option<DataId>,
        parameters: usize,
        constructors: Vec<Vec<Type>>,
    ) -> Result<u32> {
        let parameters = parameter_count(parameters)?;
        let index = kernel.declare_data(parameters, constructors.clone())?;
        self.declared.borrow_mut().push((id, parameters, constructors));
        Ok(index)
    }

    pub fn into_declared(self) -> Vec<Declared> {
        self.declared.into_inner()
    }

    pub(super) fn declare_constant(&mut self, id: DefId, constant: u32) {
        self.constants.insert(id, constant);
        self.def_ids.insert(constant, id);
    }

    pub fn constant(&self, id: DefId) -> Result<u32> {
        self.constants.get(&id).copied().ok_or(MISSING)
    }

    pub fn def_id(&self, constant: u32) -> Option<DefId> {
        self.def_ids.get(&constant).copied()
    }

    /// The declaration of a kernel data type, unless it is a tuple.
    pub fn data_id(&self, kernel: &Kernel, ty: Type) -> Option<DataId> {
        let (Head::Data(index), _) = kernel.type_parts(ty) else { return None };
        self.data_ids.get(&index).copied()
    }

    pub fn data_index(&self, id: DataId) -> Option<u32> {
        self.datas.get(&id).copied()
    }

    /// Gives the first numbers to these type variables. Call it before any has a number.
    pub fn name_type_variables(&self, names: &[&str]) {
        self.type_variables.replace(names.iter().map(|&name| name.into()).collect());
    }

    pub fn type_variable_name(&self, index: u32) -> Option<Name> {
        self.type_variables.borrow().get(index as usize).cloned()
    }

    /// The way back. A function of several arguments takes them all at once.
    pub fn source_type(&self, kernel: &Kernel, ty: Type) -> tree::Type {
        let (head, parts) = kernel.type_parts(ty);
        let parts: Vec<_> = parts.iter().map(|&part| self.source_type(kernel, part)).collect();
        match (head, &parts[..]) {
            (Head::Bool, _) => tree::Type::Bool,
            (Head::Int, _) => tree::Type::Int,
            (Head::Real, _) => tree::Type::Real,
            (Head::Variable(index), _) => {
                tree::Type::Var(self.type_variable_name(index).unwrap_or_else(|| "a".into()))
            }
            (Head::Function, [first, tree::Type::Function(rest, result)]) => {
                let params = [first].into_iter().chain(&**rest).cloned();
                tree::Type::Function(params.collect(), result.clone())
            }
            (Head::Function, _) => tree::Type::Function(parts[..1].into(), parts[1].clone().into()),
            (Head::Data(_), _) => match self.data_id(kernel, ty) {
                Some(data) => tree::Type::Data(data, parts.into()),
                None => tree::Type::Tuple(parts.into()),
            },
        }
    }

    pub fn kernel_type(&self, kernel: &Kernel, ty: &tree::Type) -> Result<Type> {
        self.translate(kernel, ty, &|ty| {
            let tree::Type::Var(name) = ty else { return None };
            let mut names = self.type_variables.borrow_mut();
            let known = names.iter().position(|other| other == name);
            names.extend(known.is_none().then(|| name.clone()));
            Some(known.unwrap_or(names.len() - 1))
        })
    }

    /// `variable` picks the types that become type variables, and numbers them.
    fn translate(
        &self,
        kernel: &Kernel,
        ty: &tree::Type,
        variable: &dyn Fn(&tree::Type) -> Option<usize>,
    ) -> Result<Type> {
        if let Some(index) = variable(ty) {
            return type_variable(kernel, index);
        }
        let all = |types: &[tree::Type]| {
            types.iter().map(|ty| self.translate(kernel, ty, variable)).collect::<Result<Vec<_>>>()
        };
        match ty {
            tree::Type::Bool => Ok(Type::BOOL),
            tree::Type::Int => Ok(Type::INT),
            tree::Type::Real => Ok(Type::REAL),
            tree::Type::Var(_) => Err(MISSING),
            tree::Type::Data(id, arguments) => {
                kernel.make_type(Head::Data(*self.datas.get(id).ok_or(MISSING)?), &all(arguments)?)
            }
            tree::Type::Tuple(parts) => {
                kernel.make_type(Head::Data(self.tuple(kernel, parts.len())?), &all(parts)?)
            }
            tree::Type::Function(from, to) => {
                function_type(kernel, &all(from)?, self.translate(kernel, to, variable)?)
            }
        }
    }

    pub fn tuple(&self, kernel: &Kernel, length: usize) -> Result<u32> {
        if let Some(&known) = self.tuples.borrow().get(&length) {
            return Ok(known);
        }
        let fields =
            (0..length).map(|index| type_variable(kernel, index)).collect::<Result<_>>()?;
        let index = self.declare(kernel, None, length, vec![fields])?;
        self.tuples.borrow_mut().insert(length, index);
        Ok(index)
    }
}
