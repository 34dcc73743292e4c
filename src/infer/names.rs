//! The names that a certificate uses, as the file that it will join must spell them.

use super::algebra::{Function, Multivariate, Names, Scalar, Tidy};
use super::parameters::{Further, position};
use super::script::{Reason, Step};
use super::term::{Level, PARAMETER, Term};
use crate::elaborate::shipped::usual_import;
use crate::elaborate::tree::{DefId, PRELUDE, Program};
use crate::syntax::FileId;
use std::cell::RefCell;
use std::collections::BTreeSet;

/// The parameter, and the indices of sums inside one another.
pub(super) const LEVELS: usize = 4;

pub(super) struct Vocabulary<'p> {
    pub program: &'p Program,
    pub scope: FileId,
    pub further: Further,
    variables: Vec<String>,
    /// The polynomials in the further parameters that some text so far divides by.
    divisors: RefCell<BTreeSet<Multivariate>>,
    /// The bases with roots that some text so far raises to a power.
    bases: RefCell<BTreeSet<Scalar>>,
}

/// The shipped module that declares a name.
fn home_of(name: &str) -> &'static str {
    match name {
        "sqrt" => "real_functions",
        "harmonic2" => "harmonics",
        "finProd" | "product_last" => "combinatorics",
        _ if name.starts_with("choose") => "combinatorics",
        _ => "sums",
    }
}

/// The name, with as many primes as it needs to be none of `taken` and to hide nothing in the file.
pub(super) fn primed(program: &Program, scope: FileId, wish: &str, taken: &[String]) -> String {
    let files = program.module_at(scope).imports.iter().chain([&scope]);
    let mut name = wish.to_owned();
    while taken.contains(&name)
        || files.clone().any(|&file| program.module_at(file).declared.contains(&*name))
    {
        name.push('\'');
    }
    name
}

impl<'p> Vocabulary<'p> {
    pub fn of(program: &'p Program, scope: FileId, id: DefId) -> Self {
        let def = &program.defs[id.0];
        let parameter = &*def.locals[def.params[position(def, id)].0].name;
        let (further, (divisors, bases)) = (Further::of(program, id), Default::default());
        let mut words = Self { program, scope, further, variables: Vec::new(), divisors, bases };
        let mut wishes = [parameter, "k", "j", "i", "m"].to_vec();
        wishes.retain(|&wish| wish != parameter);
        for wish in [if parameter == "_" { "n" } else { parameter }].into_iter().chain(wishes) {
            words.variables.push(words.fresh(wish));
        }
        words
    }

    /// A name like this one that hides nothing.
    pub fn fresh(&self, wish: &str) -> String {
        primed(self.program, self.scope, wish, &[&self.variables[..], &self.further.names].concat())
    }

    pub fn variable(&self, level: Level) -> &str {
        &self.variables[level]
    }

    pub fn nat(&self) -> String {
        self.program.shown_name(self.scope, PRELUDE, "Nat")
    }

    /// The shipped module that declares a name, if it is in scope.
    fn home(&self, name: &str) -> Option<FileId> {
        self.program.module_at(self.scope).imports.iter().copied().find(|&file| {
            let module = self.program.module_at(file);
            module.shipped && &*module.name == home_of(name)
        })
    }

    /// A definition or a theorem of the library, which the answer may have to import.
    pub fn library(&self, name: &str) -> String {
        match self.home(name) {
            Some(home) => self.program.shown_name(self.scope, home, name),
            None if self.fresh(name) == name => name.to_owned(),
            None => format!("{}.{name}", usual_import(home_of(name))),
        }
    }

    pub fn is_library(&self, def: DefId, name: &str) -> bool {
        let header = &self.program.defs[def.0].header;
        &*header.name == name && Some(header.keyword.file) == self.home(name)
    }

    /// The line that brings the library's functions in these texts into scope, if one is needed.
    pub fn import(&self, texts: &[String]) -> String {
        let is_missing = |name: &&str| {
            let call = format!("{}(", self.library(name));
            self.home(name).is_none() && texts.iter().any(|text| text.contains(&call))
        };
        // The module of each imports those of the later ones.
        let missing = ["harmonic2", "sqrt", "harmonic", "factorial"].into_iter().find(is_missing);
        missing
            .map(|name| format!("\nimport {}\n", usual_import(home_of(name))))
            .unwrap_or_default()
    }

    pub fn def(&self, def: DefId) -> String {
        let header = &self.program.defs[def.0].header;
        match header.keyword.file {
            home if home == self.scope => header.name.to_string(),
            home => self.program.shown_name(self.scope, home, &header.name),
        }
    }

    pub fn call(&self, def: DefId, argument: &str) -> String {
        self.instance(&self.def(def), def, argument)
    }

    pub fn has_further(&self, def: DefId) -> bool {
        self.program.defs[def.0].params.len() > 1
    }

    /// A definition, or a theorem about it, at an argument and at its further parameters.
    pub fn instance(&self, name: &str, def: DefId, argument: &str) -> String {
        let further = self.has_further(def).then(|| self.further.names.clone());
        format!("{name}({})", self.among(further, argument.to_owned()))
    }

    /// The parameters of a theorem.
    pub fn heading(&self, has_further: bool) -> String {
        let declared = self.further.names.iter().zip(&self.further.types);
        let further =
            has_further.then(|| declared.map(|(name, ty)| format!("{name}: {ty}")).collect());
        self.among(further, format!("{}: {}", self.variable(PARAMETER), self.nat()))
    }

    fn among(&self, further: Option<Vec<String>>, own: String) -> String {
        let mut all = further.unwrap_or_default();
        all.insert(self.further.position.min(all.len()), own);
        all.join(", ")
    }

    /// The parameter plus a number.
    pub fn at(&self, shift: i64) -> String {
        Term::parameter(shift).text(self)
    }

    fn names(&self) -> Names {
        Names {
            variable: self.variable(PARAMETER).to_owned(),
            symbols: self.further.names.clone(),
            functions: Function::ALL.map(|function| self.library(function.name())),
            sqrt: self.library("sqrt"),
        }
    }

    pub fn tidy(&self, form: &Tidy, shift: i64) -> String {
        self.divides_by(form.divisors());
        let bases = form.form().terms().map(|(kind, _)| &kind.base);
        self.bases.borrow_mut().extend(bases.filter(|base| base.has_root()).cloned());
        form.text(&self.names(), shift)
    }

    pub fn scalar(&self, value: &Scalar) -> String {
        if let Some(number) = value.as_rational() {
            return number.to_string();
        }
        self.divides_by(value.divisors());
        value.text(&self.names())
    }

    pub fn divides_by(&self, divisors: Vec<Multivariate>) {
        self.divisors.borrow_mut().extend(divisors);
    }

    /// Does work whose texts will not be printed.
    pub fn without_divisors<T>(&self, work: impl FnOnce() -> T) -> T {
        let (before, result) = (self.divisors.take(), work());
        self.divisors.replace(before);
        result
    }

    /// A constant to the power of the parameter plus a number.
    pub fn power(&self, base: &Scalar, shift: i64) -> String {
        let (base, exponent) = (base.base_text(&self.names()), self.at(shift));
        if shift == 0 { format!("{base}^{exponent}") } else { format!("{base}^({exponent})") }
    }

    /// Steps that write the powers of each base with a root, in texts as for `bridges`, by the
    /// lowest of them. What is left for the prover is then linear in that power.
    pub fn lowered_powers(&self, texts: &[(&str, i64)]) -> Vec<Step> {
        let mut steps = Vec::new();
        for base in self.bases.borrow().iter() {
            let (plain, variable) = (self.power(base, 0), self.at(0));
            let opening = format!("{}^({variable}", base.base_text(&self.names()));
            let shifts = texts.iter().flat_map(|&(text, by)| {
                let own = shifts_after(text, &opening)
                    .into_iter()
                    .chain(text.contains(&plain).then_some(0));
                own.map(move |shift| shift + by)
            });
            let mut shifts = shifts.collect::<BTreeSet<_>>().into_iter();
            let Some(least) = shifts.next() else { continue };
            steps.extend(shifts.map(|shift| {
                let factor = base.power(shift - least).base_text(&self.names());
                let claim =
                    format!("{} = {factor} * {}", self.power(base, shift), self.power(base, least));
                Step::Have(claim, Reason::by([]).or(["auto".to_owned()]))
            }));
        }
        steps
    }

    /// The pairs of texts that must differ, for all texts so far to be defined.
    pub fn divisors(&self) -> Vec<[String; 2]> {
        let mut all = Vec::from_iter(self.divisors.borrow().iter().map(|d| d.sides(&self.names())));
        all.sort();
        all
    }

    /// Each `c` for which the text applies a function to `stride` times the parameter plus `c`.
    pub fn shifts_in(&self, text: &str, function: Function, stride: i64) -> Vec<i64> {
        let opening =
            format!("{}({}", self.library(function.name()), Term::linear(stride, 0).text(self));
        shifts_after(text, &opening)
    }

    pub fn applied(&self, function: Function, stride: i64, shift: i64) -> String {
        format!("{}({})", self.library(function.name()), Term::linear(stride, shift).text(self))
    }

    /// The equations of the library's functions that link all their calls in some texts, each of
    /// which is taken at the parameter plus a number.
    pub fn bridges(&self, texts: &[(&str, i64)]) -> Vec<String> {
        let mut hints = Vec::new();
        for (function, stride) in Function::with_strides() {
            let shifts = texts.iter().flat_map(|&(text, by)| {
                self.shifts_in(text, function, stride)
                    .into_iter()
                    .map(move |shift| shift + stride * by)
            });
            if let Some((least, most)) = shifts.clone().min().zip(shifts.max()) {
                hints.extend(
                    (least + 1..=most).rev().map(|shift| self.applied(function, stride, shift)),
                );
            }
        }
        hints
    }
}

/// The numbers that are added between each such opening and its closing bracket.
fn shifts_after(text: &str, opening: &str) -> Vec<i64> {
    let shift = |rest: &str| match rest.split_once(')')?.0 {
        "" => Some(0),
        shift => shift.replace(' ', "").parse().ok(),
    };
    text.split(opening).skip(1).filter_map(shift).collect()
}
