//! A plain type checker for the typed tree, with no inference and no widening.

use crate::elaborate::tree::*;

pub fn program(program: &Program) {
    for def in &program.defs {
        let mut audit = Audit::new(program, &def.locals, &def.params);
        audit.conditions(&def.requires);
        def.decreases.iter().for_each(|part| audit.expr(part));
        audit.at(&def.body, &def.locals[def.result.0].ty);
        def.proof.iter().for_each(|proof| audit.proof(proof));
        audit.bind(def.result);
        audit.conditions(&def.ensures);
        Audit::new(program, &def.locals, &def.params).at(def.written(), &def.body.ty);
    }
    for theorem in program.theorem_ids().map(|id| program.theorem(id)) {
        let mut audit = Audit::new(program, &theorem.locals, &theorem.params);
        audit.conditions(&theorem.requires);
        audit.at(&theorem.shows, &Type::Bool);
        let patterns = theorem.marks.iter().flat_map(|mark| &mark.patterns);
        theorem.decreases.iter().chain(patterns).for_each(|expr| audit.expr(expr));
        if let Justification::Proof(proof) = &theorem.justification {
            audit.proof(proof);
        }
    }
}

/// Whether `actual` is `general` at the choice of variables so far, which it extends.
fn fits(general: &Type, actual: &Type, chosen: &mut Vec<(Name, Type)>) -> bool {
    let same_shape = match (general, actual) {
        (Type::Var(name), _) => {
            chosen.push((name.clone(), actual.clone()));
            return chosen.iter().all(|(other, ty)| other != name || ty == actual);
        }
        (Type::Data(a, _), Type::Data(b, _)) => a == b,
        _ => std::mem::discriminant(general) == std::mem::discriminant(actual),
    };
    same_shape
        && general.parts().count() == actual.parts().count()
        && general.parts().zip(actual.parts()).all(|(g, a)| fits(g, a, chosen))
}

struct Audit<'a> {
    program: &'a Program,
    locals: &'a [Local],
    ever_bound: Vec<bool>,
    in_scope: Vec<LocalId>,
}

impl<'a> Audit<'a> {
    fn new(program: &'a Program, locals: &'a [Local], params: &[LocalId]) -> Self {
        let ever_bound = vec![false; locals.len()];
        let mut audit = Self { program, locals, ever_bound, in_scope: Vec::new() };
        params.iter().for_each(|&param| audit.bind(param));
        audit
    }

    fn bind(&mut self, id: LocalId) {
        assert!(!std::mem::replace(&mut self.ever_bound[id.0], true), "two binders share a local");
        assert_ne!(self.locals[id.0].ty, Type::Var("?".into()));
        self.in_scope.push(id);
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.in_scope.len();
        inside(self);
        self.in_scope.truncate(outer);
    }

    fn types(&self, ids: &[LocalId]) -> Vec<Type> {
        ids.iter().map(|id| self.locals[id.0].ty.clone()).collect()
    }

    fn fields(&self, id: DataId, index: usize, ty: &Type) -> Vec<Type> {
        let Type::Data(actual, args) = ty else { panic!("{ty:?} is not a data type") };
        assert_eq!(*actual, id);
        let data = &self.program.datas[id.0];
        data.constructors[index].fields.iter().map(|(_, ty)| ty.at(&data.params, args)).collect()
    }

    fn at(&mut self, expr: &Expr, ty: &Type) {
        assert_eq!(expr.ty, *ty, "{}", self.program.text(expr.span));
        self.expr(expr);
    }

    fn all_at(&mut self, exprs: &[Expr], types: &[Type]) {
        assert_eq!(exprs.len(), types.len());
        exprs.iter().zip(types).for_each(|(expr, ty)| self.at(expr, ty));
    }

    fn conditions(&mut self, exprs: &[Expr]) {
        exprs.iter().for_each(|expr| self.at(expr, &Type::Bool));
    }

    fn pattern(&mut self, pattern: &Pattern, ty: &Type) {
        let (parts, types) = match (pattern, ty) {
            (Pattern::Bind(id), _) if self.locals[id.0].ty == *ty => return self.bind(*id),
            (Pattern::Wildcard, _) | (Pattern::Bool(_), Type::Bool) => return,
            (Pattern::Number(_), Type::Int | Type::Real) => return,
            (Pattern::Tuple(parts), Type::Tuple(types)) => (parts, types.to_vec()),
            (Pattern::Construct(id, index, parts), _) => (parts, self.fields(*id, *index, ty)),
            _ => panic!("{pattern:?} does not match {ty:?}"),
        };
        assert_eq!(parts.len(), types.len());
        parts.iter().zip(&types).for_each(|(part, ty)| self.pattern(part, ty));
    }

    fn arm(&mut self, subject: &Expr, pattern: &Pattern, body: &Expr, ty: &Type) {
        self.scoped(|audit| {
            audit.pattern(pattern, &subject.ty);
            audit.at(body, ty);
        });
    }

    fn under(&mut self, binders: &[LocalId], body: &Expr, ty: &Type) {
        self.scoped(|audit| {
            binders.iter().for_each(|&id| audit.bind(id));
            audit.at(body, ty);
        });
    }

    fn expr(&mut self, expr: &Expr) {
        use {BinaryOp::*, ExprKind as K, Type::*};
        match (&expr.kind, &expr.ty) {
            (K::Number(number), Int) => assert!(number.is_integer()),
            (K::Number(_), Real) | (K::Bool(_), Bool) => {}
            (K::Local(id), ty) => {
                assert!(self.in_scope.iter().rev().any(|known| known == id));
                assert_eq!(self.locals[id.0].ty, *ty);
            }
            (K::Call(id, args), ty) => {
                let def = &self.program.defs[id.0];
                let mut chosen = Vec::new();
                assert!(fits(&def.locals[def.result.0].ty, ty, &mut chosen));
                self.arguments(&def.locals, &def.params, args.iter().map(Some), chosen);
            }
            (K::Construct(id, index, args), ty) => self.all_at(args, &self.fields(*id, *index, ty)),
            (K::List(items), Data(LIST, args)) => {
                items.iter().for_each(|item| self.at(item, &args[0]))
            }
            (K::Tuple(items), Tuple(types)) => self.all_at(items, types),
            (K::Apply(function, args), ty) => {
                let params = args.iter().map(|arg| arg.ty.clone()).collect();
                self.at(function, &Function(params, ty.clone().into()));
                args.iter().for_each(|arg| self.expr(arg));
            }
            (K::Lambda(params, body), Function(types, result)) => {
                assert_eq!(self.types(params), **types);
                self.under(params, body, result);
            }
            (K::Unary(UnaryOp::ToReal, a), Real) => self.at(a, &Int),
            (K::Unary(UnaryOp::Size, a), Int) => self.expr(a),
            (K::Unary(UnaryOp::Choice, a), ty) => {
                self.at(a, &Function([ty.clone()].into(), Bool.into()))
            }
            (&K::Unary(UnaryOp::Field(index, field), ref a), ty) => {
                let fields = match &a.ty {
                    Data(id, _) => self.fields(*id, index as usize, &a.ty),
                    Tuple(parts) => parts.to_vec(),
                    other => panic!("{other:?} has no fields"),
                };
                assert_eq!(fields[field as usize], *ty);
                self.expr(a);
            }
            (K::Is(subject, pattern), Bool) => {
                self.expr(subject);
                self.pattern(pattern, &subject.ty);
            }
            (K::Unary(UnaryOp::Not, a), ty @ Bool)
            | (K::Unary(UnaryOp::Log2, a), ty @ Real)
            | (K::Unary(UnaryOp::Negate | UnaryOp::Abs, a), ty @ (Int | Real)) => self.at(a, ty),
            (K::Binary(op, a, b), ty) => {
                let operand = match (op, ty, &a.ty) {
                    (Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, Bool, _) => {
                        &a.ty
                    }
                    (Iff | Implies | Or | And, Bool, _)
                    | (Min | Max, ..)
                    | (Add | Subtract | Multiply | Power, Int | Real, _)
                    | (Divide, Real, _)
                    | (Div | Mod, Int, _) => ty,
                    _ => panic!("{op:?} cannot give {ty:?} from {:?}", a.ty),
                };
                self.at(a, operand);
                self.at(b, if *op == Power { &Int } else { operand });
            }
            (K::If(condition, a, b), ty) => {
                self.at(condition, &Bool);
                self.at(a, ty);
                self.at(b, ty);
            }
            (K::Let(pattern, value, body), ty) => {
                self.expr(value);
                self.arm(value, pattern, body, ty);
            }
            (K::Match(subject, arms), ty) => {
                self.expr(subject);
                arms.iter().for_each(|(pattern, body)| self.arm(subject, pattern, body, ty));
            }
            (K::Forall(id, body), Bool) => self.under(&[*id], body, &Bool),
            (K::ForallIn(id, lo, hi, body), Bool) => {
                assert_eq!(self.locals[id.0].ty, Int);
                self.at(lo, &Int);
                self.at(hi, &Int);
                self.under(&[*id], body, &Bool);
            }
            _ => panic!("{} cannot have type {:?}", self.program.text(expr.span), expr.ty),
        }
    }

    fn arguments<'e>(
        &mut self,
        locals: &[Local],
        params: &[LocalId],
        args: impl ExactSizeIterator<Item = Option<&'e Expr>>,
        mut chosen: Vec<(Name, Type)>,
    ) {
        assert_eq!(params.len(), args.len());
        for (param, arg) in params.iter().zip(args) {
            if let Some(arg) = arg {
                assert!(fits(&locals[param.0].ty, &arg.ty, &mut chosen));
                self.expr(arg);
            }
        }
    }

    fn proof(&mut self, proof: &Proof) {
        let hints = match proof {
            Proof::Block(block) => return self.scoped(|audit| audit.block(block)),
            Proof::By(_, hints) => hints,
        };
        for hint in hints {
            let defs = &self.program.defs;
            let (locals, params, args) = match &hint.kind {
                HintKind::Def(id, args) => (&defs[id.0].locals, &defs[id.0].params, args),
                HintKind::Theorem(id, args) => {
                    let theorem = self.program.statement(*id);
                    (&theorem.locals, &theorem.params, args)
                }
                HintKind::Have(id, args) => {
                    assert!(self.in_scope.contains(id));
                    args.iter().flatten().for_each(|arg| self.expr(arg));
                    continue;
                }
                HintKind::Algebra | HintKind::Auto | HintKind::Todo | HintKind::Completeness(_) => {
                    continue;
                }
            };
            self.arguments(locals, params, args.iter().map(Option::as_ref), Vec::new());
        }
    }

    fn block(&mut self, block: &Block) {
        block.steps.iter().for_each(|step| self.step(step));
        match &block.closing {
            Closing::Implicit => {}
            Closing::Proof(proof) => self.proof(proof),
            Closing::Cases(cases) => cases.iter().for_each(|case| self.scoped(|a| a.case(case))),
        }
    }

    fn case(&mut self, case: &Case) {
        for guard in &case.guards {
            match guard {
                Guard::Holds(condition) => self.at(condition, &Type::Bool),
                Guard::Is(subject, pattern) => {
                    self.expr(subject);
                    self.pattern(pattern, &subject.ty);
                }
            }
        }
        self.block(&case.arm);
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Have(have) => {
                self.scoped(|audit| {
                    have.params.iter().for_each(|&param| audit.bind(param));
                    audit.conditions(&have.requires);
                    audit.at(&have.claim, &Type::Bool);
                    audit.proof(&have.proof);
                });
                have.name.iter().for_each(|&name| self.bind(name));
            }
            Step::Let(pattern, value) => {
                self.expr(value);
                self.pattern(pattern, &value.ty);
            }
            Step::Calc(first, links) => {
                self.expr(first);
                for link in links {
                    self.at(&link.term, &first.ty);
                    self.proof(&link.proof);
                }
            }
        }
    }
}
