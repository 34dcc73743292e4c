//! The exact expected cost of a recursion over one size.
//!
//! `recurrence` writes the cost as a scratch definition, which `solve` solves. In that certificate the
//! program's expected cost then takes the place of the definition, and a lemma that of its equation.

mod recurrence;

use super::certify::Host;
use super::names::primed;
use crate::elaborate::Input;
use crate::elaborate::tree::{DefId, Expr, ExprKind, Looping, Pattern, Program, Type};
use crate::evaluate::{Evaluated, evaluate};
use crate::syntax::{FileId, format};

use recurrence::Recurrence;
use std::collections::BTreeMap;

/// How many recursions a program may rest on.
const MOST_RECURSIONS: usize = 8;

/// The text to append to the host, which the kernel has accepted there.
pub(super) fn certificate(
    host: &Host,
    program: &Program,
    scope: FileId,
    def: DefId,
) -> Option<String> {
    let home = |name| Some(program.defs[program.shipped_def(name)?.0].header.keyword.file);
    let spelling = Spelling { program, scope, monad: home("expectCost")?, sums: home("finSum")? };
    let recurrences = recurrences(&spelling, def)?;
    let (mut scratch, mut lemmas) = (format!("{}\n", host.text), String::new());
    for (&id, recurrence) in &recurrences {
        scratch += &spelling.definition(id, recurrence)?;
        lemmas += &spelling.lemmas(id, recurrence, &recurrences)?;
    }
    let path = host.path.map(ToOwned::to_owned);
    let input = Input { name: host.name.to_owned(), path, bytes: scratch.into_bytes() };
    let solved = super::solve(crate::check::Input(input), &spelling.scratch(def)).ok()?;
    let solved = spelling.about_programs(&solved, &recurrences);
    let text = format!("\n{}", format(&(lemmas + &spelling.concluded(def, &solved)?)).ok()?);
    host.check(&text).is_accepted.then_some(text)
}

/// The recurrences of a program and of the recursions under it, if there is a recursion.
fn recurrences(spelling: &Spelling, def: DefId) -> Option<BTreeMap<DefId, Recurrence>> {
    let (mut found, mut pending) = (BTreeMap::new(), vec![def]);
    while let Some(id) = pending.pop() {
        if found.contains_key(&id) {
            continue;
        }
        let def = &spelling.program.defs[id.0];
        let types = || def.params.iter().map(|param| &def.locals[param.0].ty);
        let is_over_a_size = types().any(|ty| *ty == Type::Int)
            && types().all(|ty| matches!(ty, Type::Int | Type::Real));
        if !is_over_a_size || !matches!(def.looping, Looping::No) || found.len() > MOST_RECURSIONS {
            return None;
        }
        let recurrence = recurrence::of(spelling, id)?;
        if recurrence.calls.iter().any(|&callee| callee > id) {
            return None;
        }
        pending.extend(&recurrence.calls);
        found.insert(id, recurrence);
    }
    (!found[&def].calls.is_empty()).then_some(found)
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_'".contains(character)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character| !is_in_name(character))
}

/// Where the bracket that opens the text is closed.
fn closing(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.find(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    })
}

/// How the host spells things.
struct Spelling<'p> {
    program: &'p Program,
    scope: FileId,
    monad: FileId,
    sums: FileId,
}

impl Spelling<'_> {
    fn summing(&self, name: &str) -> String {
        self.program.shown_name(self.scope, self.sums, name)
    }

    fn name(&self, id: DefId) -> &str {
        &self.program.defs[id.0].header.name
    }

    fn derived(&self, id: DefId, ending: &str) -> String {
        primed(self.program, self.scope, &format!("{}_{ending}", self.name(id)), &[])
    }

    /// The definition that stands for a program's expected cost.
    fn scratch(&self, id: DefId) -> String {
        self.derived(id, "mean")
    }

    fn parameters(&self, id: DefId) -> Vec<String> {
        let def = &self.program.defs[id.0];
        def.params.iter().map(|param| def.locals[param.0].name.to_string()).collect()
    }

    /// As `expectCost(walk(n))`.
    fn measured(&self, measure: &str, id: DefId, arguments: &str) -> String {
        let called = match self.program.defs[id.0].header.keyword.file {
            home if home == self.scope => self.name(id).to_owned(),
            home => self.program.shown_name(self.scope, home, self.name(id)),
        };
        let measure = self.program.shown_name(self.scope, self.monad, measure);
        format!("{measure}({called}({arguments}))")
    }

    /// The parameters in their brackets, the `requires` and the `decreases`, as they were written.
    fn signature(&self, id: DefId) -> Option<[String; 3]> {
        let def = &self.program.defs[id.0];
        let (name, text) = (def.header.name_span, |expr: &Expr| self.program.text(expr.span));
        let rest = self.program.source(name.file).text[name.end as usize..].trim_start();
        let parameters = &rest[..=closing(rest)?];
        let end = self.program.source(name.file).text.len() - rest.len() + parameters.len();
        let clauses = def.requires.iter().filter(|clause| clause.span.start as usize >= end);
        let requires = clauses.map(|clause| format!(" requires {}", text(clause))).collect();
        let metrics = def.decreases.iter().map(text).collect::<Vec<_>>().join(", ");
        let decreases = if metrics.is_empty() { metrics } else { format!(" decreases {metrics}") };
        Some([parameters.to_owned(), requires, decreases])
    }

    fn definition(&self, id: DefId, Recurrence { cost, .. }: &Recurrence) -> Option<String> {
        let (name, [parameters, requires, decreases]) = (self.scratch(id), self.signature(id)?);
        Some(format!("def {name}{parameters}: prelude.Real{requires}{decreases} := {cost}\n"))
    }

    fn is_declared_proper(&self, id: DefId) -> bool {
        let proper = self.program.shipped_def("proper");
        let mut ensures = self.program.defs[id.0].ensures.iter();
        ensures.any(|claim| matches!(claim.kind, ExprKind::Call(def, _) if Some(def) == proper))
    }

    /// That the cost satisfies its recurrence, and before that what this needs.
    fn lemmas(
        &self,
        id: DefId,
        recurrence: &Recurrence,
        all: &BTreeMap<DefId, Recurrence>,
    ) -> Option<String> {
        let (name, arguments) = (self.name(id), self.parameters(id).join(", "));
        let [parameters, requires, _] = self.signature(id)?;
        let masses = |of: &dyn Fn(DefId) -> bool| -> String {
            let callees = all.keys().filter(|&&it| recurrence.calls.contains(&it) && of(it));
            let needed = callees.filter(|&&callee| !self.is_declared_proper(callee));
            needed.map(|&callee| self.derived(callee, "whole") + ", ").collect()
        };
        let mut text = String::new();
        if !self.is_declared_proper(id) && all.values().any(|it| it.calls.contains(&id)) {
            text += &format!(
                "-- The chances of {name} add up to 1.\n\
                 lemma {}{parameters}{requires} shows {} = 1 by {}auto\n\n",
                self.derived(id, "whole"),
                self.measured("probMass", id, &arguments),
                masses(&|callee| callee != id),
            );
        }
        let ends: String = recurrence.hints.iter().map(|hint| format!("{hint}, ")).collect();
        text += &format!(
            "-- The recurrence for the expected cost of {name}.\n\
             lemma {}{parameters}{requires} shows {} = {} by {}{ends}auto\n\n",
            self.derived(id, "unfolded"),
            self.measured("expectCost", id, &arguments),
            self.about_programs(&recurrence.cost, all),
            masses(&|_| true),
        );
        Some(text)
    }

    /// Puts the expected cost for each scratch definition in a term, and its lemma in a hint.
    fn about_programs(&self, mut rest: &str, all: &BTreeMap<DefId, Recurrence>) -> String {
        let scratches: BTreeMap<_, _> = all.keys().map(|&id| (self.scratch(id), id)).collect();
        let (mut text, mut depth) = (String::new(), 0);
        // The depths at which a call ends that needs a second bracket.
        let mut open = Vec::new();
        while let Some(first) = rest.chars().next() {
            let length = rest.find(|character| !is_in_name(character)).unwrap_or(rest.len());
            let token;
            (token, rest) = rest.split_at(length.max(first.len_utf8()));
            depth += i32::from(first == '(') - i32::from(first == ')');
            let Some(&id) = scratches.get(token) else {
                text += token;
                if first == ')' && open.pop_if(|at| *at == depth).is_some() {
                    text.push(')');
                }
                continue;
            };
            let before = text.trim_end();
            if text.rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with("--")) {
                text += &format!("the expected cost of {}", self.name(id));
            } else if depth == 0 && (before.ends_with(',') || words(before).last() == Some("by")) {
                text += &self.derived(id, "unfolded");
            } else {
                text += self.measured("expectCost", id, "").trim_end_matches(['(', ')']);
                open.push(depth);
            }
        }
        text
    }

    /// The solver's certificate, ending in a theorem about every argument that the program takes.
    fn concluded(&self, id: DefId, solved: &str) -> Option<String> {
        let (lemma, name) = (format!("{}_closed_form", self.scratch(id)), self.name(id));
        let [parameters, requires, _] = self.signature(id)?;
        let statement = solved.split_once(&format!("theorem {lemma}"))?.1;
        let statement = statement.lines().take_while(|line| {
            !["proof", "by", "decreases"].contains(&line.split_whitespace().next().unwrap_or(""))
        });
        let statement = statement.map(str::trim).collect::<Vec<_>>().join(" ");
        let (heading, claim) = statement.split_once(" shows ")?;
        if heading == format!("{parameters}{requires}") {
            return Some(solved.replace(&lemma, &format!("{name}_cost")));
        }

        let (variables, form) = (self.parameters(id), claim.split_once(" = ")?.1);
        let (mut choices, mut cases) = (String::new(), String::new());
        if let [size] = &variables[..] {
            let from = heading.rsplit_once(&format!("requires {size} >= "));
            let from = from.map_or(Some(0), |(_, from)| from.parse().ok())?;
            let exceptions = self.first_costs(id, from)?;
            for run in exceptions.chunk_by(|a, b| a.1 == b.1) {
                let (last, cost) = &run[run.len() - 1];
                let relation = if run.len() == 1 && *last >= 0 { "=" } else { "<=" };
                choices += &format!("if {size} {relation} {last} then {cost} else ");
            }
            for (n, cost) in exceptions {
                let call = self.measured("expectCost", id, &n.to_string());
                cases += &match n {
                    ..0 => format!("case {size} < 0: by auto "),
                    _ => format!("case {size} = {n}: have {call} = {cost} by auto "),
                };
            }
        }
        let cited = format!("by {lemma}({})", variables.join(", "));
        let proof =
            if cases.is_empty() { cited } else { format!("proof {cases}otherwise: {cited} qed") };
        Some(format!(
            "{}\n-- The expected cost of {name}.\n\
             theorem {name}_cost{parameters}{requires} shows {} = {choices}{form} {proof}\n",
            solved.replace(&format!("theorem {lemma}"), &format!("lemma {lemma}")),
            self.measured("expectCost", id, &variables.join(", ")),
        ))
    }

    /// The costs at the sizes below `from` that the program takes. -1 stands for all below 0.
    fn first_costs(&self, id: DefId, from: i64) -> Option<Vec<(i64, String)>> {
        let def = &self.program.defs[id.0];
        let expr = |kind, ty: &Type| Expr { kind, ty: ty.clone(), span: def.header.name_span };
        let value = |expr: &Expr| match evaluate(
            self.program,
            self.scope,
            &def.locals,
            expr,
            Default::default(),
        ) {
            Ok(Evaluated::Value(text)) => Some(text),
            _ => None,
        };
        let mut costs = Vec::new();
        for n in -1..from {
            let size = expr(ExprKind::Number(n.into()), &Type::Int);
            let holds = |clause: &Expr| {
                let (size, clause) = (Box::new(size.clone()), Box::new(clause.clone()));
                let at = ExprKind::Let(Pattern::Bind(def.params[0]), size, clause);
                value(&expr(at, &Type::Bool)).is_some_and(|truth| truth == "true")
            };
            if def.requires.iter().all(holds) {
                let call = expr(ExprKind::Call(id, vec![size]), &def.locals[def.result.0].ty);
                let cost = ExprKind::Call(self.program.shipped_def("expectCost")?, vec![call]);
                costs.push((n, value(&expr(cost, &Type::Real))?));
            }
        }
        Some(costs)
    }
}
