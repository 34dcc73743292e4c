//! Binding and substitution. With de Bruijn indices nothing can be captured.

use crate::{Head, Kernel, Op, ROOM, Result, Term, Type, next_index, require};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

struct Transformation<'a, Replace> {
    kernel: &'a Kernel,
    types: &'a [(u32, Type)],
    /// Given a subterm and the number of binders above it: its image, or `None` to look inside.
    replace: Replace,
    done: FxHashMap<(Term, u32), Term>,
    types_done: FxHashMap<Type, Type>,
}

impl<Replace: Fn(Term, u32) -> Result<Option<Term>>> Transformation<'_, Replace> {
    fn run(&mut self, term: Term, depth: u32) -> Result<Term> {
        let kernel = self.kernel;
        if let Some(image) = (self.replace)(term, depth)? {
            return Ok(image);
        }
        let (op, arguments) = (kernel.op(term), kernel.arguments(term));
        // A small term is quicker to do again than to remember.
        let is_large = arguments.len() > 4 || kernel.read(term, |node| node.depth > 2);
        if is_large && let Some(&image) = self.done.get(&(term, depth)) {
            return Ok(image);
        }
        let inner = depth + u32::from(op == Op::Lambda);
        let images = arguments.try_map(|part| kernel.nested(|| self.run(part, inner)))?;
        let image = kernel.reduce(op, &images, self.type_image(kernel.type_of(term))?)?;
        if is_large {
            self.done.reserve(ROOM.saturating_sub(self.done.len()));
            self.done.insert((term, depth), image);
        }
        Ok(image)
    }

    fn type_image(&mut self, ty: Type) -> Result<Type> {
        if self.types.is_empty() || !self.kernel.is_generic(ty) {
            return Ok(ty);
        }
        Ok(match self.types_done.entry(ty) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(self.kernel.substitute_type(ty, self.types)?),
        })
    }
}

impl Kernel {
    fn transform(
        &self,
        term: Term,
        types: &[(u32, Type)],
        replace: impl Fn(Term, u32) -> Result<Option<Term>>,
    ) -> Result<Term> {
        let (done, types_done) = Default::default();

        let mut work = Transformation { kernel: self, types, replace, done, types_done };
        self.nested(|| work.run(term, 0))
    }

    /// Makes a term that is known to be well typed, reducing it by beta and eta.
    pub(crate) fn reduce(&self, op: Op, arguments: &[Term], ty: Type) -> Result<Term> {
        match (op, arguments) {
            (Op::Apply, &[function, argument]) if self.op(function) == Op::Lambda => {
                self.fill(self.arguments(function)[0], &[], &[argument])
            }
            (Op::Lambda, &[body]) if self.op(body) == Op::Apply => match *self.arguments(body) {
                [f, x] if self.op(x) == Op::Bound(0) && self.uses_of_binder(f).is_empty() => {
                    self.fill(f, &[], &[x])
                }
                _ => self.store(op, arguments, ty),
            },
            _ => self.store(op, arguments, ty),
        }
    }

    /// The occurrences, in a lambda's body, of the lambda's variable.
    pub(crate) fn uses_of_binder(&self, body: Term) -> Vec<Term> {
        let (mut uses, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(body, 0)]);
        while let Some((term, depth)) = pending.pop() {
            if self.read(term, |node| node.loose > depth) && seen.insert((term, depth)) {
                uses.extend((self.op(term) == Op::Bound(depth)).then_some(term));
                let inner = depth + u32::from(self.op(term) == Op::Lambda);
                pending.extend(self.arguments(term).iter().map(|&part| (part, inner)));
            }
        }
        uses
    }

    /// Moves a term under `binders` more binders.
    fn lift(&self, term: Term, binders: u32) -> Result<Term> {
        if binders == 0 || self.is_closed(term) {
            return Ok(term);
        }
        self.transform(term, &[], |part, depth| match self.op(part) {
            _ if self.read(part, |node| node.loose <= depth) => Ok(Some(part)),
            Op::Bound(index) => {
                self.store(Op::Bound(index + binders), &[], self.type_of(part)).map(Some)
            }
            _ => Ok(None),
        })
    }

    /// Replaces type variables, and removes the innermost binders by giving their variables values,
    /// the outermost first.
    pub(crate) fn fill(&self, body: Term, types: &[(u32, Type)], values: &[Term]) -> Result<Term> {
        let count = next_index(values.len())?;
        self.transform(body, types, |part, depth| match self.op(part) {
            Op::Bound(index) if index >= depth + count => {
                self.store(Op::Bound(index - count), &[], self.type_of(part)).map(Some)
            }
            Op::Bound(index) if index >= depth => {
                self.lift(values[(count - 1 - (index - depth)) as usize], depth).map(Some)
            }
            _ => Ok(self.read(part, |node| {
                (node.loose <= depth && (types.is_empty() || !node.generic)).then_some(part)
            })),
        })
    }

    /// The body of a function, under one more binder.
    pub(crate) fn body(&self, function: Term, from: Type) -> Result<Term> {
        if self.op(function) == Op::Lambda {
            return Ok(self.arguments(function)[0]);
        }
        self.build(Op::Apply, &[self.lift(function, 1)?, self.store(Op::Bound(0), &[], from)?])
    }

    /// Replaces type variables and free variables, all at once. Each image has the type that its
    /// variable gets.
    pub fn substitute(
        &self,
        term: Term,
        types: &[(u32, Type)],
        images: &[(Term, Term)],
    ) -> Result<Term> {
        self.check_term(term)?;
        let mut mask = 0;
        for &(variable, image) in images {
            self.check_term(image)?;
            require(matches!(self.op(variable), Op::Variable(_)), "a variable was expected")?;
            let ty = self.substitute_type(self.type_of(variable), types)?;
            require(ty == self.type_of(image), "a variable's value has the wrong type")?;
            mask |= self.read(variable, |node| node.variables);
        }
        self.transform(term, types, |part, depth| {
            if self.read(part, |node| {
                node.variables & mask == 0 && (types.is_empty() || !node.generic)
            }) {
                return Ok(Some(part));
            }
            let found = images.iter().find(|&&(variable, _)| variable == part);
            found.map(|&(_, image)| self.lift(image, depth)).transpose()
        })
    }

    /// Turns free variables into those of binders yet to be put round the term, outermost first.
    pub(crate) fn loosen(&self, variables: &[Term], term: Term) -> Result<Term> {
        require(self.is_closed(term), "a term has a variable without its binder")?;
        let images = variables.iter().rev().zip(0..).map(|(&variable, index)| {
            Ok((variable, self.store(Op::Bound(index), &[], self.type_of(variable))?))
        });
        self.substitute(term, &[], &images.collect::<Result<Vec<_>>>()?)
    }

    /// Puts binders round a loosened term: lambdas, or with `quantify`, `Forall`s.
    pub(crate) fn enclose(&self, variables: &[Term], body: Term, quantify: bool) -> Result<Term> {
        variables.iter().rev().try_fold(body, |body, &variable| {
            let ty =
                self.make_type(Head::Function, &[self.type_of(variable), self.type_of(body)])?;
            let function = self.reduce(Op::Lambda, &[body], ty)?;
            if quantify { self.build(Op::Forall, &[function]) } else { Ok(function) }
        })
    }

    /// The function from the variables, one after another, to the body.
    pub fn lambda(&self, variables: &[Term], body: Term) -> Result<Term> {
        self.enclose(variables, self.loosen(variables, body)?, false)
    }

    /// The formula that says that the body holds for all values of the variables.
    pub fn forall(&self, variables: &[Term], body: Term) -> Result<Term> {
        self.enclose(variables, self.loosen(variables, body)?, true)
    }

    /// A function applied to arguments, one after another.
    pub fn apply(&self, function: Term, arguments: &[Term]) -> Result<Term> {
        arguments.iter().try_fold(function, |f, &argument| self.build(Op::Apply, &[f, argument]))
    }
}
