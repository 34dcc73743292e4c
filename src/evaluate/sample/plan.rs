//! A theorem and its proof, compiled into what is to be tested.

use crate::elaborate::tree::{
    BinaryOp, Block, Closing, DefId, Expr, ExprKind, Guard, Have, Justification, LocalId, Pattern,
    Program, Proof, Step, Theorem, Type,
};
use crate::evaluate::code::{Code, Compiler, Matcher};
use crate::evaluate::library::shipped_name;
use crate::evaluate::quantifier::is_comparison;
use crate::syntax::Span;
use excert_kernel::Rational;
use std::ops::Range;
use std::rc::Rc;

/// How many of the user's definitions are searched for numbers worth trying.
const DEFINITIONS_SEARCHED: usize = 8;

pub(super) struct Plan {
    pub domain: Domain,
    pub claim: Claim,
    pub proof: Vec<Action>,
    /// The steps, in the order in which they are written.
    pub checks: Vec<Check>,
    /// Numbers in the text that small samples would not come near.
    pub constants: Vec<Rational>,
    /// Whether some `have` has parameters.
    pub has_inner_params: bool,
}

pub(super) struct Check {
    pub span: Span,
    /// The guards on the way to it that speak only of the theorem's parameters.
    pub wishes: Vec<Rc<Condition>>,
}

/// Variables to sample, and what is asked of them.
pub(super) struct Domain {
    pub params: Vec<LocalId>,
    /// The conjuncts of the `requires`, in order.
    pub requires: Vec<Rc<Condition>>,
    /// Those of the claim's premises, without which a sample says little.
    pub wishes: Vec<Rc<Condition>>,
}

pub(super) struct Condition {
    pub test: Test,
    pub reads: Vec<LocalId>,
}

pub(super) enum Test {
    Compare(BinaryOp, [Code; 2], Span),
    Holds(Code),
    Is(Code, Matcher),
}

/// `premise ==> ... ==> conclusion`, where a `let` is a premise that binds.
pub(super) struct Claim {
    pub premises: Vec<Test>,
    /// How many of them its proof assumes: for a `have` those before any `let`, and else none.
    pub assumed: usize,
    pub conclusion: Test,
    /// The conjuncts of the conclusion that fail once their sides meet or cross.
    pub bounds: Vec<Test>,
    pub span: Span,
}

pub(super) enum Action {
    /// The goal is said to follow here.
    Close(usize),
    Let(Test),
    Have(Box<(Domain, Claim, Part)>),
    /// The first term, then each link's relation, term and proof.
    Calc(Code, Vec<(BinaryOp, Span, Code, Part)>),
    Cases(Vec<(Vec<Test>, Part)>),
}

/// A part of a proof, and the checks that lie in it.
pub(super) struct Part {
    pub actions: Vec<Action>,
    pub checks: Range<usize>,
}

struct Planner<'p> {
    compiler: Compiler<'p>,
    params: &'p [LocalId],
    checks: Vec<Check>,
    wishes: Vec<Rc<Condition>>,
    has_inner_params: bool,
}

impl Plan {
    pub fn new(program: &Program, theorem: &Theorem) -> Self {
        let compiler = Compiler::outermost(program, &theorem.locals);
        let mut planner = Planner {
            compiler,
            params: &theorem.params,
            checks: Vec::new(),
            wishes: Vec::new(),
            has_inner_params: false,
        };
        let domain = planner.domain(&theorem.params, &theorem.requires, &theorem.shows);
        let claim = planner.claim(&theorem.shows, 0);
        let proof = match &theorem.justification {
            Justification::Proof(proof) => planner.proof(proof, None).actions,
            Justification::Axiom | Justification::Broken | Justification::Unread => Vec::new(),
        };
        let constants = constants(program, theorem);
        let Planner { checks, has_inner_params, .. } = planner;
        Self { domain, claim, proof, checks, constants, has_inner_params }
    }

    /// Its conclusion is the part of the statement that is [`plotted`].
    pub fn for_plot(program: &Program, theorem: &Theorem) -> Self {
        let (mut plan, part) = (Self::new(program, theorem), plotted(program, theorem));
        if !matches!(part.kind, ExprKind::Let(..)) {
            plan.claim.conclusion = test(&mut Compiler::outermost(program, &theorem.locals), part);
        }
        plan
    }
}

/// What a statement concludes, without the `terminates` and the like that come first in one about a run.
pub(super) fn plotted<'t>(program: &Program, theorem: &'t Theorem) -> &'t Expr {
    let mut claim = &theorem.shows;
    while let ExprKind::Binary(BinaryOp::Implies, _, conclusion) = &claim.kind {
        claim = conclusion;
    }
    let mut parts = Vec::new();
    conjuncts(claim, &mut parts);
    parts.retain(|part| {
        let ExprKind::Call(id, _) = part.kind else { return true };
        !matches!(shipped_name(program, &program.defs[id.0].header), Some(["runs", _]))
    });
    if let [only] = parts[..] { only } else { claim }
}

fn conjuncts<'e>(expr: &'e Expr, found: &mut Vec<&'e Expr>) {
    if let ExprKind::Binary(BinaryOp::And, a, b) = &expr.kind {
        conjuncts(a, found);
        conjuncts(b, found);
    } else {
        found.push(expr);
    }
}

fn test(compiler: &mut Compiler, expr: &Expr) -> Test {
    match &expr.kind {
        ExprKind::Binary(op, a, b) if is_comparison(*op) || *op == BinaryOp::Iff => {
            Test::Compare(*op, [compiler.compile(a), compiler.compile(b)], expr.span)
        }
        _ => Test::Holds(compiler.compile(expr)),
    }
}

fn binding(compiler: &mut Compiler, subject: &Expr, pattern: &Pattern) -> Test {
    Test::Is(compiler.compile(subject), compiler.matcher(pattern))
}

fn guard(compiler: &mut Compiler, guard: &Guard) -> Test {
    match guard {
        Guard::Holds(condition) => test(compiler, condition),
        Guard::Is(subject, pattern) => binding(compiler, subject, pattern),
    }
}

impl Planner<'_> {
    fn condition(&mut self, compile: impl FnOnce(&mut Compiler) -> Test) -> Rc<Condition> {
        let (test, reads) = self.compiler.with_reads(compile);
        Rc::new(Condition { test, reads })
    }

    fn conditions(&mut self, expr: &Expr) -> Vec<Rc<Condition>> {
        let mut parts = Vec::new();
        conjuncts(expr, &mut parts);
        parts.into_iter().map(|part| self.condition(|compiler| test(compiler, part))).collect()
    }

    fn domain(&mut self, params: &[LocalId], requires: &[Expr], mut claim: &Expr) -> Domain {
        let requires = requires.iter().flat_map(|clause| self.conditions(clause)).collect();
        let mut wishes = Vec::new();
        while let ExprKind::Binary(BinaryOp::Implies, premise, conclusion) = &claim.kind {
            wishes.extend(self.conditions(premise));
            claim = conclusion;
        }
        Domain { params: params.to_vec(), requires, wishes }
    }

    fn claim(&mut self, whole: &Expr, assumed: usize) -> Claim {
        let (compiler, mut premises, mut rest) = (&mut self.compiler, Vec::new(), whole);
        loop {
            rest = match &rest.kind {
                ExprKind::Binary(BinaryOp::Implies, premise, conclusion) => {
                    premises.push(test(compiler, premise));
                    conclusion
                }
                ExprKind::Let(pattern, subject, body) if always_fits(pattern) => {
                    premises.push(binding(compiler, subject, pattern));
                    body
                }
                _ => break,
            };
        }
        let mut parts = Vec::new();
        conjuncts(rest, &mut parts);
        let bounds = parts.into_iter().filter(|part| is_bound(part));
        let bounds = bounds.map(|part| test(compiler, part)).collect();
        Claim { premises, assumed, conclusion: test(compiler, rest), bounds, span: whole.span }
    }

    fn close(&mut self, span: Span) -> Action {
        self.checks.push(Check { span, wishes: self.wishes.clone() });
        Action::Close(self.checks.len() - 1)
    }

    /// `link` is the relation of the link that it proves, if any.
    fn proof(&mut self, proof: &Proof, link: Option<Span>) -> Part {
        let first = self.checks.len();
        let mut actions = Vec::from_iter(link.map(|span| self.close(span)));
        match proof {
            Proof::By(span, _) => actions.extend(link.is_none().then(|| self.close(*span))),
            Proof::Block(block) => actions.extend(self.block(block).actions),
        }
        Part { actions, checks: first..self.checks.len() }
    }

    fn block(&mut self, block: &Block) -> Part {
        let first = self.checks.len();
        let mut actions: Vec<_> = block.steps.iter().map(|step| self.step(step)).collect();
        match &block.closing {
            Closing::Implicit => actions.push(self.close(block.end)),
            Closing::Proof(proof) => actions.extend(self.proof(proof, None).actions),
            Closing::Cases(cases) => {
                let arms = cases.iter().map(|case| self.case(&case.guards, &case.arm));
                actions.push(Action::Cases(arms.collect()));
            }
        }
        Part { actions, checks: first..self.checks.len() }
    }

    fn case(&mut self, guards: &[Guard], arm: &Block) -> (Vec<Test>, Part) {
        let outer = self.wishes.len();
        for each in guards {
            let mut wishes = match each {
                Guard::Holds(condition) => self.conditions(condition),
                Guard::Is(..) => vec![self.condition(|compiler| guard(compiler, each))],
            };
            wishes.retain(|wish| wish.reads.iter().all(|local| self.params.contains(local)));
            self.wishes.extend(wishes);
        }
        let guards = guards.iter().map(|each| guard(&mut self.compiler, each)).collect();
        let arm = self.block(arm);
        self.wishes.truncate(outer);
        (guards, arm)
    }

    fn step(&mut self, step: &Step) -> Action {
        match step {
            Step::Let(pattern, subject) => {
                Action::Let(binding(&mut self.compiler, subject, pattern))
            }
            Step::Have(have) => {
                let Have { params, requires, claim, proof, .. } = &**have;
                let domain = self.domain(params, requires, claim);
                let claim = self.claim(claim, leading_premises(claim));
                self.has_inner_params |= !params.is_empty();
                Action::Have(Box::new((domain, claim, self.proof(proof, None))))
            }
            Step::Calc(first, links) => {
                let first = self.compiler.compile(first);
                let links = links.iter().map(|link| {
                    let term = self.compiler.compile(&link.term);
                    let proof = self.proof(&link.proof, Some(link.relation_span));
                    (link.relation, link.relation_span, term, proof)
                });
                Action::Calc(first, links.collect())
            }
        }
    }
}

fn leading_premises(claim: &Expr) -> usize {
    match &claim.kind {
        ExprKind::Binary(BinaryOp::Implies, _, rest) => 1 + leading_premises(rest),
        _ => 0,
    }
}

fn is_bound(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Binary(op, side, _)
        if is_comparison(*op) && *op != BinaryOp::Equal && matches!(side.ty, Type::Int | Type::Real))
}

fn always_fits(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Wildcard | Pattern::Bind(_) => true,
        Pattern::Tuple(parts) => parts.iter().all(always_fits),
        _ => false,
    }
}

fn constants(program: &Program, theorem: &Theorem) -> Vec<Rational> {
    let written =
        searched_terms(program, theorem).into_iter().filter_map(|term| match &term.kind {
            ExprKind::Number(number) => Some(number.clone()),
            _ => None,
        });
    written.filter(|n| n.bits() <= 64 && n.to_i64().is_none_or(|whole| whole > 9)).collect()
}

/// The terms in a statement, and in the first of the user's definitions that it calls.
pub(super) fn searched_terms<'p>(program: &'p Program, theorem: &'p Theorem) -> Vec<&'p Expr> {
    let mut pending: Vec<&Expr> = theorem.requires.iter().chain([&theorem.shows]).collect();
    let (mut found, mut searched) = (Vec::new(), Vec::<DefId>::new());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Call(id, _) if searched.len() < DEFINITIONS_SEARCHED => {
                let def = &program.defs[id.0];
                let shipped = program.module_at(def.header.keyword.file).shipped;
                if !shipped && !searched.contains(id) {
                    searched.push(*id);
                    pending.push(&def.body);
                }
            }
            _ => {}
        }
        pending.extend(expr.children());
        found.push(expr);
    }
    found
}
