//! Simple types with variables. Equal types have equal handles.

use crate::{Kernel, List, Result, key::key_of, next_index, require, within};
use rustc_hash::FxHashMap;

/// A type of one kernel. The default is `BOOL`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(u32);

impl Type {
    /// The truth values.
    pub const BOOL: Self = Self(0);
    /// The integers.
    pub const INT: Self = Self(1);
    /// The real numbers.
    pub const REAL: Self = Self(2);

    /// Whether it is `INT` or `REAL`.
    pub fn is_number(self) -> bool {
        self == Self::INT || self == Self::REAL
    }
}

/// What a type is made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// [`Type::BOOL`]
    Bool,
    /// [`Type::INT`]
    Int,
    /// [`Type::REAL`]
    Real,
    /// Any type. No type is empty.
    Variable(u32),
    /// All functions from its first argument to its second.
    Function,
    /// What [`Kernel::declare_data`] returned.
    Data(u32),
}

type Parts = (Head, List<Type>);

#[derive(Clone)]
struct Node {
    parts: Parts,
    /// Bounded, so that plain recursion over a type is safe.
    size: usize,
    generic: bool,
    /// A hash of its structure, which does not depend on what other types were made.
    key: u64,
}

pub(crate) struct Types {
    nodes: Vec<Node>,
    table: FxHashMap<Parts, Type>,
}

impl Types {
    pub(crate) fn new() -> Self {
        let basic = [Head::Bool, Head::Int, Head::Real].map(|head| (head, List::default()));
        let node = |(parts, key)| Node { parts, size: 1, generic: false, key };
        let nodes = basic.clone().into_iter().zip(0..).map(node).collect();
        Self { nodes, table: basic.into_iter().zip([Type::BOOL, Type::INT, Type::REAL]).collect() }
    }

    /// Another kernel's handle reads as `BOOL`, and `check_type` keeps it from being stored.
    #[inline]
    fn node(&self, ty: Type) -> &Node {
        self.nodes.get(ty.0 as usize).unwrap_or_else(|| &self.nodes[0])
    }
}

impl Kernel {
    /// The type `head<arguments>`.
    pub fn make_type(&self, head: Head, arguments: &[Type]) -> Result<Type> {
        let arity = match head {
            Head::Function => 2,
            Head::Data(data) => self.data(data)?.exposed.len(),
            _ => 0,
        };
        require(arguments.len() == arity, "a type has the wrong number of arguments")?;
        arguments.iter().try_for_each(|&argument| self.check_type(argument))?;
        let (mut types, parts) = (self.types.borrow_mut(), (head, List::from(arguments)));
        if let Some(&known) = types.table.get(&parts) {
            return Ok(known);
        }
        let size = 1 + arguments.iter().map(|&ty| types.node(ty).size).sum::<usize>();
        within(size <= 4_000, "4,000 parts in a type")?;
        let generic =
            matches!(head, Head::Variable(_)) || arguments.iter().any(|&ty| types.node(ty).generic);
        let own = if let Head::Data(data) = head { self.data(data)?.key } else { key_of(head) };
        let key = arguments.iter().fold(own, |key, &ty| key_of((key, types.node(ty).key)));
        let ty = Type(next_index(types.nodes.len())?);
        types.nodes.push(Node { parts: parts.clone(), size, generic, key });
        types.table.insert(parts, ty);
        Ok(ty)
    }

    pub(crate) fn type_key(&self, ty: Type) -> u64 {
        self.types.borrow().node(ty).key
    }

    pub(crate) fn check_type(&self, ty: Type) -> Result<()> {
        require((ty.0 as usize) < self.types.borrow().nodes.len(), "a type is not this kernel's")
    }

    /// A type's head and arguments.
    #[inline]
    pub fn type_parts(&self, ty: Type) -> (Head, List<Type>) {
        self.types.borrow().node(ty).parts.clone()
    }

    /// The argument type and the result type of a function type.
    #[inline]
    pub fn function_parts(&self, ty: Type) -> Option<(Type, Type)> {
        let (head, arguments) = self.type_parts(ty);
        (head == Head::Function).then(|| (arguments[0], arguments[1]))
    }

    #[inline]
    pub(crate) fn is_generic(&self, ty: Type) -> bool {
        self.types.borrow().node(ty).generic
    }

    /// Replaces type variables, all at once.
    pub fn substitute_type(&self, ty: Type, types: &[(u32, Type)]) -> Result<Type> {
        if types.is_empty() || !self.is_generic(ty) {
            return Ok(ty);
        }
        let (head, arguments) = self.type_parts(ty);
        if let Some(&(_, image)) = types.iter().find(|(index, _)| head == Head::Variable(*index)) {
            return self.check_type(image).map(|()| image);
        }
        self.make_type(head, &arguments.try_map(|argument| self.substitute_type(argument, types))?)
    }

    /// Extends `types` so that it turns `pattern` into `ty`, and says whether that can be done.
    pub fn match_type(&self, pattern: Type, ty: Type, types: &mut Vec<(u32, Type)>) -> bool {
        let all = self.types.borrow();
        if !all.node(pattern).generic {
            return pattern == ty;
        }
        let ((head, patterns), (found, arguments)) =
            (&all.node(pattern).parts, &all.node(ty).parts);
        let Head::Variable(variable) = *head else {
            let mut pairs = patterns.iter().zip(arguments.iter());
            return head == found && pairs.all(|(&part, &ty)| self.match_type(part, ty, types));
        };
        let known = types.iter().find(|(index, _)| *index == variable).map(|&(_, image)| image);
        types.extend(known.is_none().then_some((variable, ty)));
        known.is_none_or(|image| image == ty)
    }

    /// The type variables in a type, with repeats.
    pub fn type_variables(&self, ty: Type) -> Vec<u32> {
        match self.type_parts(ty) {
            (Head::Variable(variable), _) => vec![variable],
            (_, arguments) => arguments.iter().flat_map(|&ty| self.type_variables(ty)).collect(),
        }
    }
}
