//! Random trees, with brackets where the manual's table of operators asks for them.

use super::FILE;
use crate::syntax::Span;
use crate::syntax::ast::*;
use excert_kernel::Rational;
use fastrand::Rng;
use num_rational::BigRational;

const NOWHERE: Span = Span { file: FILE, start: 0, end: 0 };
const NAMES: [&str; 7] = ["x", "n'", "é", "λ1", "_rest", "iffy", "auto"];
const CAPITALS: [&str; 4] = ["Int", "List", "Node", "Ω"];
const RELATIONS: [Relation; 6] = {
    use Relation::*;
    [NotEqual, Equal, Less, LessEqual, Greater, GreaterEqual]
};

const NOT: u8 = 6;
const COMPARISON: u8 = 7;
const TERM: u8 = 8;
const NEGATION: u8 = 11;
const ATOM: u8 = 13;
/// Each operator with its level, and the loosest level of its left and its right operand.
const OPERATORS: [(Operator, u8, u8, u8); 13] = [
    (Operator::Iff, 2, 2, 3),
    (Operator::Implies, 3, 4, 3),
    (Operator::Or, 4, 4, 5),
    (Operator::And, 5, 5, NOT),
    (Operator::Cons, TERM, 9, TERM),
    (Operator::Concat, TERM, 9, TERM),
    (Operator::Add, 9, 9, 10),
    (Operator::Subtract, 9, 9, 10),
    (Operator::Multiply, 10, 10, NEGATION),
    (Operator::Divide, 10, 10, NEGATION),
    (Operator::Div, 10, 10, NEGATION),
    (Operator::Mod, 10, 10, NEGATION),
    (Operator::Power, 12, ATOM, NEGATION),
];

pub(super) struct Trees {
    rng: Rng,
    /// How many more levels may be nested.
    room: u32,
}

fn node(kind: ExprKind) -> Expr {
    Expr { kind, span: NOWHERE, height: 0 }
}

impl Trees {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), room: 4 }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn several<T>(&mut self, fewest: usize, make: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(fewest..=2)).map(|_| make(self)).collect()
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.rng.bool().then(|| make(self))
    }

    /// Makes a tree of one of `kinds` kinds, of which the first `leaves` nest nothing.
    fn nested<T>(&mut self, leaves: u32, kinds: u32, make: impl FnOnce(&mut Self, u32) -> T) -> T {
        let room = self.room;
        let kind = self.rng.u32(..if room == 0 { leaves } else { kinds });
        self.room = room.saturating_sub(1);
        let made = make(self, kind);
        self.room = room;
        made
    }

    fn one_of(&mut self, names: &[&str]) -> Ident {
        Ident { text: self.pick(names).into(), span: NOWHERE }
    }

    fn name(&mut self) -> Ident {
        self.one_of(&NAMES)
    }

    fn path(&mut self, names: &[&str]) -> Path {
        Path { module: (self.rng.u32(..4) == 0).then(|| self.name()), name: self.one_of(names) }
    }

    fn whole(&mut self) -> Rational {
        BigRational::from_integer((self.rng.u128(..) >> self.rng.u32(..128)).into()).into()
    }

    fn group(&mut self) -> Group {
        Group { names: self.several(1, Self::name), ty: self.ty() }
    }

    fn ty(&mut self) -> Type {
        let kind = self.nested(1, 4, |t, kind| match kind {
            0 => TypeKind::Named(t.path(&CAPITALS), Vec::new()),
            1 => TypeKind::Named(t.path(&CAPITALS), t.several(1, Self::ty)),
            2 => TypeKind::Brackets(t.several(1, Self::ty)),
            _ => {
                let mut from = t.ty();
                if let TypeKind::Function(..) = from.kind {
                    from = Type { kind: TypeKind::Brackets(vec![from]), span: NOWHERE };
                }
                TypeKind::Function(from.into(), t.ty().into())
            }
        });
        Type { kind, span: NOWHERE }
    }

    fn pattern(&mut self) -> Pattern {
        let kind = self.nested(5, 9, |t, kind| match kind {
            0 => PatternKind::Wildcard,
            1 => PatternKind::Whole(t.whole()),
            2 => PatternKind::Whole(-&t.whole()),
            3 => PatternKind::Bool(t.rng.bool()),
            4 => PatternKind::Named(t.path(&NAMES), Vec::new()),
            5 => PatternKind::Named(t.path(&CAPITALS), t.several(0, Self::pattern)),
            6 => PatternKind::Brackets(t.several(1, Self::pattern)),
            7 => PatternKind::List(t.several(0, Self::pattern)),
            _ => {
                let mut head = t.pattern();
                if let PatternKind::Cons(..) = head.kind {
                    head = Pattern { kind: PatternKind::Brackets(vec![head]), span: NOWHERE };
                }
                PatternKind::Cons(head.into(), t.pattern().into())
            }
        });
        Pattern { kind, span: NOWHERE }
    }

    fn expr(&mut self) -> Expr {
        self.operand(0, true)
    }

    /// An expression of level `loosest` or tighter. A binder reaches as far right as it can, so it
    /// goes without brackets only when it comes `last`.
    fn operand(&mut self, loosest: u8, last: bool) -> Expr {
        use ExprKind::*;
        self.nested(4, 24, |t, kind| {
            let (operator, own, left, right) = t.pick(&OPERATORS);
            let fits = match kind {
                0..=7 => true,
                8..=12 => last,
                13 => NOT >= loosest,
                14 => NEGATION >= loosest,
                15 | 16 => COMPARISON >= loosest,
                _ => own >= loosest,
            };
            let last = last || !fits;
            let boxed = |t: &mut Self| Box::new(t.expr());
            let made = node(match kind {
                0 => Whole(t.whole()),
                1 => Decimal(BigRational::new(t.rng.u32(..3000).into(), 1000.into()).into()),
                2 => Bool(t.rng.bool()),
                3 => Name(t.path(&NAMES)),
                4 => Brackets(t.several(1, Self::expr)),
                5 => List(t.several(0, Self::expr)),
                6 => Call(t.callee().into(), t.several(1, Self::expr)),
                7 => Match(boxed(t), t.several(1, |t| (t.pattern(), t.expr()))),
                8 => Lambda(t.binders(), boxed(t)),
                9 => If(boxed(t), boxed(t), boxed(t)),
                10 => Let(t.pattern().into(), boxed(t), boxed(t)),
                11 => Quantified(
                    [Quantifier::Forall, Quantifier::Exists][t.rng.usize(..2)],
                    t.group().into(),
                    boxed(t),
                ),
                12 => QuantifiedIn(
                    [Quantifier::Forall, Quantifier::Exists][t.rng.usize(..2)],
                    t.name(),
                    boxed(t),
                    boxed(t),
                    boxed(t),
                ),
                13 => Not(t.operand(NOT, last).into()),
                14 => Negate(t.operand(NEGATION, last).into()),
                15 | 16 => {
                    let first = t.operand(TERM, false);
                    let inner = t.maybe(|t| (t.pick(&RELATIONS), t.operand(TERM, false)));
                    let end = (t.pick(&RELATIONS), t.operand(TERM, last));
                    Compare(first.into(), inner.into_iter().chain([end]).collect())
                }
                _ => Binary(operator, t.operand(left, false).into(), t.operand(right, last).into()),
            });
            if fits { made } else { node(Brackets(vec![made])) }
        })
    }

    fn callee(&mut self) -> Expr {
        match self.operand(ATOM, false) {
            Expr { kind: ExprKind::Whole(_) | ExprKind::Decimal(_), .. } => {
                node(ExprKind::Name(self.path(&NAMES)))
            }
            callee => callee,
        }
    }

    /// Names without a type come last, or they would share the next one.
    fn binders(&mut self) -> Vec<Binders> {
        let typed = self.maybe(|t| Binders { names: t.several(1, Self::name), ty: Some(t.ty()) });
        let last = Binders { names: self.several(1, Self::name), ty: self.maybe(Self::ty) };
        typed.into_iter().chain([last]).collect()
    }

    fn hint(&mut self) -> Hint {
        let argument = |t: &mut Self| Argument {
            span: NOWHERE,
            name: t.maybe(Self::name),
            value: t.maybe(Self::expr),
        };
        Hint { span: NOWHERE, name: self.path(&NAMES), args: self.several(0, argument) }
    }

    fn proof(&mut self) -> Proof {
        self.nested(1, 3, |t, kind| {
            if kind == 0 {
                return Proof::By(NOWHERE, t.several(1, Self::hint));
            }
            let mut block = t.arm();
            if block.closing.is_none() {
                let guard = |t: &mut Self| match t.maybe(Self::pattern) {
                    // Only a pattern that a `Bool` can fit takes a whole formula as its subject.
                    Some(shape)
                        if !matches!(shape.kind, PatternKind::Bool(_) | PatternKind::Wildcard) =>
                    {
                        (t.operand(TERM, false), Some(shape))
                    }
                    shape => (t.expr(), shape),
                };
                block.cases = t.several(0, |t| Case {
                    span: NOWHERE,
                    guards: t.several(1, guard),
                    arm: t.arm(),
                });
                let otherwise = t.maybe(|t| Case { span: NOWHERE, guards: vec![], arm: t.arm() });
                block.cases.extend(otherwise);
            }
            Proof::Block(block.into())
        })
    }

    fn arm(&mut self) -> Block {
        let (steps, closing) = (self.several(0, Self::step), self.maybe(Self::proof));
        Block { end: NOWHERE, steps, closing, cases: Vec::new() }
    }

    fn step(&mut self) -> Step {
        let link = |t: &mut Self| Link {
            relation: t.pick(&RELATIONS[1..]),
            relation_span: NOWHERE,
            term: t.operand(TERM, true),
            proof: t.proof(),
        };
        match self.rng.u32(..3) {
            0 => Step::Let(self.pattern(), self.expr()),
            1 => Step::Calc(self.operand(TERM, false), self.several(1, link)),
            _ => {
                let (name, params) = self.maybe(|t| (t.name(), t.several(0, Self::group))).unzip();
                let (claim, proof) = (self.expr(), self.proof());
                Step::Have { name, params: params.unwrap_or_default(), claim, proof }
            }
        }
    }

    /// Some `requires` and the `others`, in any order.
    fn clauses(&mut self, others: impl IntoIterator<Item = ClauseKind>) -> Vec<Clause> {
        let mut kinds = self.several(0, |_| ClauseKind::Requires);
        kinds.extend(others);
        self.rng.shuffle(&mut kinds);
        let clause = |kind| {
            let terms = match kind {
                ClauseKind::Decreases => self.several(1, Self::expr),
                ClauseKind::Mark(_) => self.several(0, Self::expr),
                _ => vec![self.expr()],
            };
            Clause { span: NOWHERE, kind, terms }
        };
        kinds.into_iter().map(clause).collect()
    }

    /// The first two kinds may stand in a `mutual` block.
    fn decl(&mut self, kinds: u32) -> Decl {
        let (kind, params) = (self.rng.u32(..kinds), self.several(0, Self::group));
        let decreases = self.maybe(|_| ClauseKind::Decreases);
        let name = self.one_of(if kind < 3 { &NAMES } else { &CAPITALS });
        let kind = match kind {
            0 => {
                let ensures = self.several(0, |_| ClauseKind::Ensures);
                let clauses = self.clauses(ensures.into_iter().chain(decreases));
                let (result, body, proof) = (self.ty(), self.expr(), self.maybe(Self::proof));
                let is_loop =
                    clauses.iter().all(|clause| matches!(clause.kind, ClauseKind::Requires));
                DeclKind::Def(Def { is_loop, params, result, clauses, body, proof }.into())
            }
            1 => {
                let marks = self.several(0, |t| ClauseKind::Mark(t.name())).into_iter();
                let clauses = self.clauses(marks.chain(decreases).chain([ClauseKind::Shows]));
                let support = Support::Proof(self.proof());
                DeclKind::Theorem(Theorem { params, clauses, support })
            }
            2 => {
                let clauses = self.clauses([ClauseKind::Shows]);
                DeclKind::Theorem(Theorem { params, clauses, support: Support::Axiom })
            }
            3 => {
                let refinement = self.maybe(|t| (t.name(), t.expr()));
                let params = self.several(0, Self::name);
                DeclKind::Alias(Alias { params, base: self.ty(), refinement }.into())
            }
            _ => {
                let constructors = self.several(1, |t| Constructor {
                    name: t.one_of(&CAPITALS),
                    fields: t.several(0, Self::group),
                });
                let params = self.several(0, Self::name);
                let mut defaults = self.several(0, Self::ty);
                defaults.truncate(params.len());
                DeclKind::Data(Data { params, defaults, constructors })
            }
        };
        Decl { keyword: NOWHERE, span: NOWHERE, name, kind }
    }

    pub fn file(&mut self) -> File {
        let imports = self.several(0, |t| match t.rng.bool() {
            true => Import { target: t.one_of(&["a b.xcert", "../l'été.xcert"]), quoted: true },
            false => Import { target: t.name(), quoted: false },
        });
        let items = self.several(1, |t| match t.rng.u32(..4) {
            0 => Item { mutual: Some(NOWHERE), members: t.several(1, |t| t.decl(2)) },
            _ => Item { mutual: None, members: vec![t.decl(5)] },
        });
        File { imports, items, ..File::default() }
    }
}
