//! Theory exploration, as in QuickSpec and HipSpec: conjectures the small laws of a signature.
//!
//! Terms are enumerated by size, with no variable twice, and grouped by their values on the samples.
//! A term that falls into the group of an earlier one gives an equation, and is not built on. A law
//! that evaluation or an earlier law gives is left out. Laws that repeat a variable come from
//! templates: that a function distributes over an operation, and the properties of an order.

use super::conjecture::Conjecture;
use super::evaluation::Evaluator;
use super::interpolation::Interpolator;
use super::signature::{Signature, Symbol};
use super::testing::{Evidence, Observation, Tester, test};
use crate::budget::induction::{LARGEST_FITTED, LARGEST_TERM, MOST_LAWS, MOST_TERMS};
use crate::logic::Logic;
use excert_kernel::{Op, Result, Term, Type};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy)]
struct Entry {
    term: Term,
    ty: Type,
    size: usize,
    /// A bit for each variable of the signature.
    variables: u64,
}

struct Explorer<'e> {
    logic: &'e Logic,
    evaluator: &'e Evaluator<'e>,
    tester: &'e dyn Tester,
    signature: &'e Signature,
    /// The terms that larger ones are built from, the smallest first.
    entries: Vec<Entry>,
    groups: FxHashMap<(Type, Rc<[Observation]>), Entry>,
    /// Every equation found so far, as its larger side and its smaller one.
    equations: Vec<(Term, Term)>,
    laws: Vec<Conjecture>,
    interpolator: Interpolator<'e>,
    tried: usize,
}

/// The smallest first.
pub(super) fn laws(
    evaluator: &Evaluator<'_>,
    tester: &dyn Tester,
    goal: Term,
) -> Result<Vec<Conjecture>> {
    let (logic, signature) = (evaluator.logic, &Signature::of(evaluator, goal)?);
    let is_subject = |symbol: &Symbol| {
        evaluator.library.definition(symbol.op).is_some_and(|d| d.may_repeat)
            && !evaluator.is_known_by_laws(symbol.op)
    };
    if !signature.symbols.iter().any(is_subject) {
        return Ok(Vec::new());
    }
    let (entries, groups, equations, laws) = Default::default();
    let interpolator = Interpolator::new(logic, tester);
    let mut explorer = Explorer {
        logic,
        evaluator,
        tester,
        signature,
        entries,
        groups,
        equations,
        laws,
        interpolator,
        tried: 0,
    };
    let variables = signature.variables.iter().zip(0..u64::BITS).map(|(&x, bit)| (x, 1 << bit));
    let constants =
        signature.functions.iter().chain(&[Term::TRUE, Term::FALSE]).map(|&term| (term, 0));
    for (term, variables) in variables.chain(constants) {
        let entry = Entry { term, ty: logic.type_of(term), size: 1, variables };
        explorer.entries.push(entry);
        explorer.groups.insert((entry.ty, tester.observe(term, 0)), entry);
    }
    explorer.relations()?;
    for size in 1..=LARGEST_TERM {
        for symbol in &signature.symbols {
            explorer.build(symbol, size - 1, &mut Vec::new())?;
        }
    }
    explorer.homomorphisms()?;
    Ok(explorer.laws)
}

impl Explorer<'_> {
    fn is_done(&self) -> bool {
        self.tried >= MOST_TERMS || self.laws.len() >= MOST_LAWS
    }

    /// Applies the symbol to `chosen` and to further entries whose sizes add up to `room`.
    fn build(&mut self, symbol: &Symbol, room: usize, chosen: &mut Vec<Entry>) -> Result<()> {
        let used = chosen.iter().fold(0, |all, entry| all | entry.variables);
        let Some(&ty) = symbol.parameters.get(chosen.len()) else {
            if room > 0 {
                return Ok(());
            }
            let arguments: Vec<_> = chosen.iter().map(|entry| entry.term).collect();
            let term = self.logic.make(symbol.op, &arguments, symbol.result)?;
            let size = 1 + chosen.iter().map(|entry| entry.size).sum::<usize>();
            return self.consider(Entry { term, ty: symbol.result, size, variables: used });
        };
        let later = symbol.parameters.len() - chosen.len() - 1;
        for place in 0..self.entries.len() {
            let entry = self.entries[place];
            if entry.size + later > room || self.is_done() {
                break;
            }
            // `f(x, x)` is the one way in which a variable may repeat.
            let is_diagonal = room == 1 && matches!(chosen[..], [first] if first.size == 1);
            if entry.ty == ty
                && (later > 0 || entry.size == room)
                && (entry.variables & used == 0 || is_diagonal)
            {
                chosen.push(entry);
                self.build(symbol, room - entry.size, chosen)?;
                chosen.pop();
            }
        }
        Ok(())
    }

    fn consider(&mut self, entry: Entry) -> Result<()> {
        let (logic, term) = (self.logic, entry.term);
        let rewrites = |&(large, small): &(Term, Term)| {
            matches(logic, large, term, &mut Vec::new())
                && !matches(logic, large, small, &mut Vec::new())
        };
        if self.equations.iter().any(rewrites) {
            return Ok(());
        }
        if entry.ty.is_number() {
            return self.fit(entry);
        }
        self.tried += 1;
        let values = self.tester.observe(term, 0);
        if values.iter().all(|value| *value == Observation::Unknown) {
            // Such a value may still be measured, as a distribution is by its cost.
            self.entries.push(entry);
            return Ok(());
        }
        let twin = *self.groups.entry((entry.ty, values)).or_insert(entry);
        if twin.term == term
            || twin.variables & !entry.variables != 0
            || !self.equate(term, twin.term)?
        {
            let is_linear = logic
                .arguments(term)
                .windows(2)
                .all(|pair| pair[0] != pair[1] || entry.variables == 0);
            self.entries.extend(is_linear.then_some(entry));
        }
        Ok(())
    }

    /// Conjectures an equation, and says whether the samples support it.
    fn equate(&mut self, large: Term, small: Term) -> Result<bool> {
        let logic = self.logic;
        let is_instance = |a: Term, b: Term| {
            self.equations.iter().any(|&(left, right)| {
                let images = &mut Vec::new();
                matches(logic, left, a, images) && matches(logic, right, b, images)
            })
        };
        if is_instance(large, small) || is_instance(small, large) {
            return Ok(true);
        }
        let formula = match small {
            Term::TRUE | Term::FALSE => logic.literal(large, small == Term::TRUE)?,
            _ => logic.equal(large, small)?,
        };
        let holds = self.evaluator.evaluate(large)? == self.evaluator.evaluate(small)?
            || self.conjecture(Vec::new(), formula)?;
        self.equations.extend(holds.then_some((large, small)));
        Ok(holds)
    }

    fn conjecture(&mut self, premises: Vec<Term>, conclusion: Term) -> Result<bool> {
        let law =
            Conjecture::where_defined(self.logic, self.evaluator.library, premises, conclusion)?;
        let holds = test(self.logic, self.tester, &law.premises, conclusion) == Evidence::Supported;
        // The library has stated what there is to say of its own functions.
        let is_new = |&part: &Term| {
            matches!(self.logic.op(part), Op::Defined(_))
                && !self.evaluator.is_known_by_laws(self.logic.op(part))
        };
        if holds && self.logic.subterms(conclusion, |_| true).iter().any(is_new) {
            self.laws.push(law);
        }
        Ok(holds)
    }

    /// Gives a number a closed form, or else bounds.
    fn fit(&mut self, Entry { term, size, .. }: Entry) -> Result<()> {
        let logic = self.logic;
        let arguments = logic.arguments(term);
        let is_plain = arguments.iter().all(|&x| matches!(logic.op(x), Op::Variable(_)));
        let is_repeated = arguments.windows(2).any(|pair| pair[0] == pair[1]);
        let has_constructor = |&part: &Term| matches!(logic.op(part), Op::Construct(_));
        if size > LARGEST_FITTED.max(arguments.len() + 3)
            || is_repeated
            || logic.subterms(term, |part| logic.op(part) != Op::Lambda).iter().any(has_constructor)
        {
            return Ok(());
        }
        if self.interpolator.has_seen_a_variant_of(term)? {
            return Ok(());
        }
        self.tried += 1;
        for formula in self.interpolator.equations(term)? {
            if self.conjecture(Vec::new(), formula)? {
                self.equations.push((term, Term::TRUE));
                return Ok(());
            }
        }
        for formula in self.interpolator.bounds(term)? {
            self.conjecture(Vec::new(), formula)?;
        }
        if is_plain {
            self.interpolator.add_measure(term);
        }
        Ok(())
    }

    fn variables_of(&self, ty: Type) -> Vec<Term> {
        self.signature.variables.iter().copied().filter(|&x| self.logic.type_of(x) == ty).collect()
    }

    /// For each relation: that it is equality, or else that it is total, asymmetric or transitive.
    fn relations(&mut self) -> Result<()> {
        let logic = self.logic;
        for symbol in self.signature.symbols.iter().filter(|symbol| symbol.result == Type::BOOL) {
            let [first, second] = *symbol.parameters else { continue };
            let (true, [x, y, z]) = (first == second, &self.variables_of(first)[..]) else {
                continue;
            };
            let related = |a: &Term, b: &Term| logic.make(symbol.op, &[*a, *b], Type::BOOL);
            let (forth, back) = (related(x, y)?, related(y, x)?);
            if !self.equate(forth, logic.equal(*x, *y)?)? {
                self.conjecture(vec![logic.not(forth)?], back)?;
                self.conjecture(vec![forth], logic.not(back)?)?;
                self.conjecture(vec![forth, related(y, z)?], related(x, z)?)?;
            }
        }
        Ok(())
    }

    /// `f(z, g(x, y)) = h(f(z, x), f(z, y))`, with the operands of `h` in either order.
    fn homomorphisms(&mut self) -> Result<()> {
        let (logic, symbols) = (self.logic, &self.signature.symbols);
        let operations = |ty: Type| {
            let closed = symbols
                .iter()
                .filter(move |symbol| symbol.result == ty && *symbol.parameters == [ty, ty]);
            closed.map(|symbol| symbol.op).filter(|op| matches!(op, Op::Defined(_)))
        };
        for f in
            symbols.iter().filter(|f| f.parameters.len() == 2 && matches!(f.op, Op::Defined(_)))
        {
            for place in [0, 1] {
                let (ty, others) =
                    (f.parameters[place], self.variables_of(f.parameters[1 - place]));
                let (&[x, y, ..], Some(&z)) = (&self.variables_of(ty)[..], others.last()) else {
                    continue;
                };
                let at = |value: Term| {
                    logic.make(f.op, &if place == 0 { [value, z] } else { [z, value] }, f.result)
                };
                let connectives = [Op::And, Op::Or].into_iter().filter(|_| f.result == Type::BOOL);
                let outer: Vec<_> = operations(f.result).chain(connectives).collect();
                for g in operations(ty) {
                    let whole = at(logic.make(g, &[x, y], ty)?)?;
                    for (&h, parts) in outer.iter().flat_map(|h| [(h, [x, y]), (h, [y, x])]) {
                        if self.equate(
                            whole,
                            logic.make(h, &[at(parts[0])?, at(parts[1])?], f.result)?,
                        )? {
                            break;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether the term is the pattern with values for its variables, which extend `images`.
fn matches(logic: &Logic, pattern: Term, term: Term, images: &mut Vec<(Term, Term)>) -> bool {
    if let Op::Variable(_) = logic.op(pattern) {
        let known =
            images.iter().find(|(variable, _)| *variable == pattern).map(|&(_, image)| image);
        images.extend(known.is_none().then_some((pattern, term)));
        return known
            .map_or_else(|| logic.type_of(pattern) == logic.type_of(term), |image| image == term);
    }
    logic.op(pattern) == logic.op(term) && logic.type_of(pattern) == logic.type_of(term) && {
        let (patterns, parts) = (logic.arguments(pattern), logic.arguments(term));
        patterns.len() == parts.len()
            && patterns.iter().zip(parts.iter()).all(|(&a, &b)| matches(logic, a, b, images))
    }
}
