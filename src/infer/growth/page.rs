//! The text of a certificate, and its check by the kernel.

use super::numbers::{Order, log_above, raised, whole};
use super::reading::HOLE;

use crate::infer::algebra::{Q, integer};
use crate::infer::certify::Host;
use crate::infer::names::Vocabulary;
use crate::infer::script::distinct;
use crate::syntax::format;

use num_traits::{One, Zero};
use std::fmt::Display;

pub(super) struct Page<'w, 'p> {
    pub words: &'w Vocabulary<'p>,
    /// The definition, and its parameter.
    pub t: String,
    pub n: String,
    /// What the definition requires of its parameter.
    pub domain: i64,
    pub stem: String,
    pub theorems: Vec<String>,
}

pub(super) fn scaled(factor: &Q, text: &str) -> String {
    match text {
        "1" => factor.to_string(),
        _ if factor.is_one() => text.to_owned(),
        _ if factor.numer().is_one() => format!("{text} / {}", factor.denom()),
        _ => format!("{factor} * {text}"),
    }
}

pub(super) fn shifted(text: &str, shift: i64) -> String {
    match shift {
        0 => text.to_owned(),
        1.. => format!("{text} + {shift}"),
        _ => format!("{text} - {}", -shift),
    }
}

/// [`shifted`], as a factor.
pub(super) fn grouped(text: &str, shift: i64) -> String {
    if shift == 0 { text.to_owned() } else { format!("({})", shifted(text, shift)) }
}

pub(super) fn by(hints: impl IntoIterator<Item = String>) -> String {
    let hints = distinct(hints);
    if hints.is_empty() { "by algebra".into() } else { format!("by {}", hints.join(", ")) }
}

impl Page<'_, '_> {
    pub fn at_n(&self, text: &str) -> String {
        text.replace(HOLE, &self.n)
    }

    pub fn value(&self, argument: &str) -> String {
        format!("{}({argument})", self.t)
    }

    /// A call of a shipped name, which is qualified if the user has one like it.
    pub fn shipped(&self, module: &str, name: &str, arguments: &[&dyn Display]) -> String {
        let (program, scope) = (self.words.program, self.words.scope);
        let files = program.module_at(scope).imports.iter().chain([&scope]);
        let mut modules = files.map(|&file| program.module_at(file));
        let is_taken = modules.any(|m| !m.shipped && m.declared.contains(name)) || name == self.n;
        let home = if is_taken { format!("{module}.") } else { String::new() };
        let arguments: Vec<_> = arguments.iter().map(ToString::to_string).collect();
        format!("{home}{name}({})", arguments.join(", "))
    }

    pub fn law(&self, name: &str, arguments: &[&dyn Display]) -> String {
        self.shipped("recurrences", name, arguments)
    }

    pub fn order(&self, x: &str, power: &dyn Display, logs: i64) -> String {
        self.law("powLog", &[&x, power, &logs])
    }

    pub fn rises(&self, x: &str, y: &str, power: &dyn Display, logs: i64) -> String {
        self.law("powLog_rises", &[&x, &y, power, &logs])
    }

    /// A bound on an order up to `top`, and its law. The power is at most `degree`.
    pub fn at_most(
        &self,
        x: &str,
        power: &dyn Display,
        [degree, logs, top]: [i64; 3],
    ) -> (Q, String) {
        let level = log_above(&integer(2), &integer(top));
        let law = self.law("powLog_at_most", &[&x, power, &logs, &top, &degree, &level]);
        (raised(&integer(top), degree) * raised(&integer(level), logs), law)
    }

    /// The law that writes an order at the parameter as [`Self::plain`] does.
    pub fn spelling(&self, Order { power, logs }: &Order) -> String {
        match whole(&Q::from(power.denom().clone())) {
            1 => self.law("powLog_whole", &[&self.n, power, logs]),
            2 => self.law("powLog_root", &[&self.n, &power.floor(), logs]),
            _ => self.law("powLog_plain", &[&self.n, power, logs]),
        }
    }

    /// An order at the parameter, as a paper would write it. Irrational powers come as text.
    pub fn plain(&self, power: Result<&Q, &str>, logs: i64) -> String {
        let to = |base: String, exponent: i64| match exponent {
            0 => None,
            1 => Some(base),
            _ => Some(format!("{base}^{exponent}")),
        };
        let pow = |power: &dyn Display| Some(self.shipped("reals", "pow", &[&self.n, power]));
        let [first, root] = match power {
            Ok(power) if (power * integer(2)).is_integer() => [
                to(self.n.clone(), whole(&power.floor())),
                (!power.fract().is_zero()).then(|| self.shipped("reals", "sqrt", &[&self.n])),
            ],
            Ok(power) => [pow(power), None],
            Err(text) => [pow(&text), None],
        };
        let logs = to(self.shipped("prelude", "log2", &[&self.n]), logs);
        let factors: Vec<_> = [first, root, logs].into_iter().flatten().collect();
        if factors.is_empty() { "1".into() } else { factors.join(" * ") }
    }

    pub fn name(&self, role: &str) -> String {
        self.words.fresh(&format!("{}_{role}", self.stem))
    }

    /// One of the certificate's own lemmas, at an argument.
    pub fn cite(&self, role: &str, argument: &str) -> String {
        format!("{}({argument})", self.name(role))
    }

    /// A lemma for the parameter from `from` on, and below `end`. `rest` starts with the claim.
    pub fn lemma(&mut self, comment: &str, role: &str, from: i64, end: Option<i64>, rest: &str) {
        let (n, nat) = (&self.n, self.words.nat());
        let requires = match (from.max(self.domain), end) {
            (0, None) => String::new(),
            (0, Some(end)) => format!("requires {n} < {end}"),
            (from, None) => format!("requires {n} >= {from}"),
            (from, Some(end)) => format!("requires {from} <= {n} < {end}"),
        };
        let heading = match role {
            "bounds" => format!("theorem {}_bounds", self.stem),
            _ => format!("lemma {}", self.name(role)),
        };
        let text = format!("-- {comment}\n{heading}({n}: {nat}) {requires} shows {rest}");
        self.theorems.push(self.at_n(&text));
    }

    /// The text, once the kernel has accepted just that text. Hints that are not used are left out.
    pub fn certified(&self, host: &Host) -> Option<String> {
        let laid_out = |text: &str| format(text).ok().map(|text| format!("\n{text}"));
        let text = laid_out(&format!("import recurrences\n\n{}", self.theorems.join("\n\n")))?;
        let mut shorter = text.clone();
        let verdict = Some(host.check(&text)).filter(|verdict| verdict.is_accepted)?;
        for &(start, end) in verdict.unused_hints.iter().rev() {
            let (before, after) = (shorter[..start].trim_end(), &shorter[end..]);
            shorter = match (before.strip_suffix(','), after.strip_prefix(',')) {
                (Some(before), _) => format!("{before}{after}"),
                (None, Some(after)) => format!("{before}{after}"),
                (None, None) => format!("{before} algebra{after}"),
            };
        }
        let shorter = laid_out(&shorter).filter(|shorter| *shorter != text);
        Some(shorter.filter(|shorter| host.check(shorter).is_accepted).unwrap_or(text))
    }
}
