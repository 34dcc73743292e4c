//! Chooses the shortest among a few ways of writing a form.

use super::form::factorial_ratio;
use super::shape::{Factor, Names, Product, Sum};
use super::{Form, Fraction, Function, Kind, Multivariate, Polynomial, Scalar};
use num_traits::One;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The most that is added to or taken from an exponent or an argument.
const MAX_OFFSET: i64 = 64;

/// A form as a textbook would print it.
#[derive(Clone, Debug)]
pub(crate) struct Tidy {
    form: Form,
    shape: Sum,
}

impl Tidy {
    /// A text that is defined wherever the form is.
    pub(crate) fn of(form: &Form) -> Self {
        Self::for_indices_from(form, form.defined_from())
    }

    /// A text that need not be defined below `from`, which allows such as `2^(n - 1)`.
    pub(crate) fn for_indices_from(form: &Form, from: i64) -> Self {
        let style = Style { lowest_offset: -from.clamp(0, MAX_OFFSET), harmonic_offset: 0 };
        let mut offsets = BTreeSet::from([0]);
        if form.harmonic_powers(0) > 1 {
            offsets.extend([-1, 1]);
            offsets.extend(form.terms().flat_map(|(_, f)| offsets_at_roots(f.denominator(), 1)));
        }
        let shapes = style.allowed(offsets).into_iter().flat_map(|harmonic_offset| {
            let form = form.with_harmonic_plus(0, &-&Function::Harmonic.change(1, harmonic_offset));
            Style { harmonic_offset, ..style }.shapes(&form)
        });
        let shape = shapes.min_by_key(|sum| sum.length() + sum.awkwardness());
        Self { form: form.clone(), shape: shape.unwrap_or_default() }
    }

    /// A polynomial, factored as far as rational roots and repeated factors go.
    pub(crate) fn factored(fraction: &Fraction) -> Self {
        Self { form: fraction.clone().into(), shape: Product::factored(fraction).into() }
    }

    /// The polynomials in the parameters that the text divides by.
    pub(crate) fn divisors(&self) -> Vec<Multivariate> {
        self.shape.constants().iter().flat_map(Scalar::divisors).collect()
    }

    pub(crate) fn form(&self) -> &Form {
        &self.form
    }

    /// From here on no divisor is 0, and no exponent or argument is negative.
    pub(crate) fn defined_from(&self) -> i64 {
        // An offset brings in new divisors only where it makes an argument negative.
        self.form.defined_from().max(self.shape.arguments_from())
    }

    /// The expression, with `n + shift` in the place of the variable `n`.
    pub(crate) fn text(&self, names: &Names, shift: i64) -> String {
        self.shape.text(names, shift)
    }
}

#[derive(Clone, Copy)]
struct Style {
    lowest_offset: i64,
    /// The forms in hand are over `harmonic(n + harmonic_offset)`.
    harmonic_offset: i64,
}

impl Style {
    /// Nearest to 0 first, since the first wins a tie.
    fn allowed(self, offsets: BTreeSet<i64>) -> Vec<i64> {
        let mut allowed = Vec::from_iter(offsets.range(self.lowest_offset..=MAX_OFFSET).copied());
        allowed.sort_by_key(|offset| offset.abs());
        allowed
    }

    fn shapes(self, form: &Form) -> Vec<Sum> {
        let mut shapes = vec![self.term_by_term(form)];
        let families = form.families();
        if families.len() > 1 && families.len() < form.terms().count() {
            let mut parts: Vec<_> = families.into_iter().collect();
            parts.sort_by_key(|(family, _)| Reverse(family.growth()));
            shapes.push(Sum(parts
                .iter()
                .flat_map(|(_, part)| shortest(self.shapes(part)).0)
                .collect()));
        }
        let terms: Vec<_> = form.terms().collect();
        match terms.as_slice() {
            [] => {}
            [(kind, fraction)] if kind.base == -Scalar::one() => {
                let products = self.products(kind, fraction).into_iter();
                shapes.extend(products.map(|product| with_sign_in_exponent(product).into()));
            }
            [_] => {}
            _ => shapes.extend(self.with_common_factor(form)),
        }
        shapes
    }

    /// The fastest growing term comes first.
    fn term_by_term(self, form: &Form) -> Sum {
        let mut terms: Vec<_> = form.terms().collect();
        terms.sort_by_key(|(kind, f)| {
            Reverse((kind.growth(), f.degree(), kind.harmonic(), kind.harmonics, kind.base.clone()))
        });
        Sum(terms.into_iter().flat_map(|(kind, fraction)| self.term(kind, fraction).0).collect())
    }

    fn term(self, kind: &Kind, fraction: &Fraction) -> Sum {
        if *kind == Kind::plain() {
            return rational_function(fraction);
        }
        shortest(self.products(kind, fraction).into_iter().map(Sum::from))
    }

    fn with_common_factor(self, form: &Form) -> Vec<Sum> {
        let families: Vec<Kind> = form.families().into_keys().collect();
        let family = if let [only] = families.as_slice() { only.clone() } else { Kind::plain() };
        let fractions = || form.terms().map(|(_, fraction)| fraction);
        let above = fractions().fold(Polynomial::default(), |all, f| all.gcd(f.numerator()));
        let below = fractions().fold(Polynomial::one(), |all, f| all.lcm(f.denominator()));
        let mut shapes = Vec::new();
        for common in BTreeSet::from([Fraction::new(&above, &below), above.into()]) {
            let Some(inverse) = Form::term(family.clone(), common.clone()).recip() else {
                continue;
            };
            let rest = form * &inverse;
            let content = |f: &Fraction| f.numerator().content() / f.denominator().content();
            let contents: Vec<Scalar> = rest.terms().map(|(_, f)| content(f)).collect();
            let sign =
                if contents.iter().all(Scalar::has_minus) { -Scalar::one() } else { Scalar::one() };
            let measure = Scalar::common_measure(&contents) * &sign;
            for scale in BTreeSet::from([sign / measure.denominator(), measure]) {
                let outside = common.scaled(&scale);
                if family == Kind::plain()
                    && outside.as_constant().is_some_and(|c| c.without_minus().is_one())
                {
                    continue;
                }
                let inside = self.term_by_term(&rest.scaled(&scale.recip()));
                for mut product in self.products(&family, &outside) {
                    product.factors.push((Factor::Group(inside.clone()), 1));
                    shapes.push(product.into());
                }
            }
        }
        shapes
    }

    /// The ways to write one term as a product, the best liked first.
    fn products(self, kind: &Kind, fraction: &Fraction) -> Vec<Product> {
        let offsets = |exponent: i32, stride: i64| {
            let sides = [fraction.numerator(), fraction.denominator()]
                .into_iter()
                .filter(|_| exponent != 0);
            let offsets = sides.flat_map(|side| offsets_at_roots(side, stride)).chain([0]);
            Self { lowest_offset: stride * self.lowest_offset, ..self }.allowed(offsets.collect())
        };
        let mut products = Vec::new();
        for double in offsets(kind.doubled, 2) {
            let fraction = fraction * &factorial_ratio(2, double, -kind.doubled);
            for single in offsets(kind.factorial, 1) {
                let rational =
                    Product::factored(&(&fraction * &factorial_ratio(1, single, -kind.factorial)));
                let call = |(function, stride, exponent)| {
                    let offset = match (function, stride) {
                        (Function::Factorial, 1) => single,
                        (Function::Factorial, _) => double,
                        (Function::Harmonic, 1) => self.harmonic_offset,
                        _ => 0,
                    };
                    (Factor::Call(function, stride, offset), exponent)
                };
                for mut product in self.with_power(rational, &kind.base) {
                    product.factors.extend(kind.functions().map(call));
                    products.push(product);
                }
            }
        }
        products.sort_by_key(|product| product.factors.len());
        products
    }

    /// `product * base^n`, with and without the coefficient's powers of `base` in the exponent.
    fn with_power(self, product: Product, base: &Scalar) -> Vec<Product> {
        if base.is_one() {
            return vec![product];
        }
        let size = Scalar::height;
        let left = |offset: i64| &product.coefficient / base.power(offset);
        let mut absorbed = 0;
        for step in [1, -1] {
            while (self.lowest_offset..=MAX_OFFSET).contains(&(absorbed + step))
                && size(&left(absorbed + step)) * size(base) == size(&left(absorbed))
                && !size(base).is_one()
            {
                absorbed += step;
            }
        }
        let offsets = if absorbed == 0 { vec![0] } else { vec![absorbed, 0] };
        let divides = (base * base.denominator()).is_one();
        let written = |offset: i64| {
            let mut factors = product.factors.clone();
            factors.push(match divides {
                true => (Factor::Power(base.recip(), offset), -1),
                false => (Factor::Power(base.clone(), offset), 1),
            });
            Product { coefficient: left(offset), factors }
        };
        offsets.into_iter().map(written).collect()
    }
}

/// Lets a power of -1 take the sign.
fn with_sign_in_exponent(mut product: Product) -> Product {
    for (factor, _) in &mut product.factors {
        if let Factor::Power(_, offset) = factor {
            *offset += 1;
            product.coefficient = -product.coefficient;
        }
    }
    product
}

/// The offsets at which `factorial` or `harmonic` takes in a whole run of linear factors.
fn offsets_at_roots(polynomial: &Polynomial, stride: i64) -> Vec<i64> {
    let roots =
        polynomial.rational_roots().into_iter().map(|(root, _)| root * Scalar::from(stride));
    let near = roots
        .filter_map(|root| root.as_integer())
        .filter(|r| (-MAX_OFFSET..MAX_OFFSET).contains(r));
    let offsets: Vec<i64> = near.map(|root| if root < 0 { -root } else { -root - 1 }).collect();
    let ends_run =
        |offset: &i64| offset.abs() <= 2 || !offsets.contains(&(offset + offset.signum()));
    offsets.iter().copied().filter(ends_run).collect()
}

fn shortest(shapes: impl IntoIterator<Item = Sum>) -> Sum {
    shapes.into_iter().min_by_key(Sum::length).unwrap_or_default()
}

fn rational_function(fraction: &Fraction) -> Sum {
    let factored = Sum::from(Product::factored(fraction));
    let (whole, remainder) = fraction.numerator().div_rem(fraction.denominator());
    if remainder.is_zero() {
        // A tie goes to `2 * n + 2`, but to `n * (n + 1)`.
        return match whole.degree() {
            0 | 1 => shortest([whole.into(), factored]),
            _ => shortest([factored, whole.into()]),
        };
    }
    let whole = rational_function(&whole.into());
    let proper = Fraction::new(&remainder, fraction.denominator());
    let after_whole = |parts: Vec<Fraction>| {
        let parts = parts.iter().flat_map(|part| Sum::from(Product::factored(part)).0);
        Sum(whole.0.iter().cloned().chain(parts).collect())
    };
    shortest([factored, after_whole(vec![proper.clone()]), after_whole(partial_fractions(&proper))])
}

/// One part for each power of each linear divisor, and one for the other divisors.
fn partial_fractions(proper: &Fraction) -> Vec<Fraction> {
    let (mut above, mut below) = (proper.numerator().clone(), proper.denominator().clone());
    let mut parts = Vec::new();
    for (pole, times) in below.rational_roots().into_iter().rev() {
        let linear = Polynomial::variable_plus(-pole);
        let at_pole = |p: &Polynomial| p.div_rem(&linear).1.leading();
        let mut power = (0..times).fold(Polynomial::one(), |all, _| &all * &linear);
        below = below.quotient(&power);
        for _ in 0..times {
            let weight = at_pole(&above) / at_pole(&below);
            above = (&above - &below.scaled(&weight)).quotient(&linear);
            parts.push(Fraction::new(&Polynomial::constant(weight), &power));
            power = power.quotient(&linear);
        }
    }
    parts.push(Fraction::new(&above, &below));
    parts
}
