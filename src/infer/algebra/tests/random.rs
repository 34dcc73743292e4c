//! Seeded random forms, with recurrences built for them and a reader for their texts.

use super::*;
use fastrand::Rng;
use num_traits::{One, Zero};

const CASES: usize = 60;

fn random_polynomial(rng: &mut Rng) -> Polynomial {
    let scale = integer(rng.choice([-3, -1, 1, 1, 2, 4]).unwrap()) / integer(rng.i64(1..=3));
    (0..rng.usize(0..=2)).fold(Polynomial::constant(scale), |all, _| {
        let factor = match rng.usize(0..8) {
            0 => polynomial(&[rng.i64(1..=3), rng.i64(0..=1), 1]),
            1 => polynomial(&[rng.i64(-3..=3), 2]),
            _ => polynomial(&[rng.i64(-2..=4), 1]),
        };
        &all * &factor
    })
}

fn random_term(rng: &mut Rng) -> Form {
    let (above, below) =
        rng.choice([(1, 1), (1, 1), (1, 1), (-1, 1), (2, 1), (1, 2), (-2, 3)]).unwrap();
    let kind = Kind {
        base: integer(above) / integer(below),
        factorial: rng.choice([0, 0, 0, 0, 0, 1, -1, 2]).unwrap(),
        harmonics: [rng.choice([0, 0, 0, 0, 1, 1, 2]).unwrap(), 0, 0, 0],
        doubled: 0,
    };
    let below = if rng.usize(0..3) == 0 { random_polynomial(rng) } else { Polynomial::one() };
    Form::term(kind, Fraction::new(&random_polynomial(rng), &below)).shifted(rng.i64(0..=2) / 2)
}

fn random_form(rng: &mut Rng) -> Form {
    (0..rng.usize(1..=3)).fold(Form::default(), |sum, _| &sum + &random_term(rng))
}

/// Applies `outer` after `inner`.
fn composed(outer: &[Polynomial], inner: &[Polynomial]) -> Vec<Polynomial> {
    let mut product = vec![Polynomial::default(); outer.len() + inner.len() - 1];
    for (i, a) in outer.iter().enumerate() {
        for (j, b) in inner.iter().enumerate() {
            product[i + j] = &product[i + j] + &(a * &b.shifted(-(i as i64)));
        }
    }
    product
}

fn applied(operator: &[Polynomial], form: &Form) -> Form {
    let terms = operator.iter().zip(0..).map(|(c, j)| form.shifted(-j).times(&c.clone().into()));
    terms.fold(Form::default(), |sum, term| &sum + &term)
}

/// A first-order operator that removes the highest power of `harmonic` from one family.
fn annihilator(form: &Form) -> Option<Vec<Polynomial>> {
    let (kind, fraction) = form.terms().last()?;
    let term = Form::term(kind.family(), fraction.clone());
    let ratio = (&term.shifted(-1) * &term.recip()?).as_fraction()?;
    Some(vec![ratio.numerator().clone(), -ratio.denominator()])
}

#[test]
fn a_form_is_recovered_from_a_recurrence_built_for_it() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..CASES {
        let form = random_form(&mut rng);
        let mut coefficients = vec![Polynomial::one()];
        for _ in 0..rng.usize(0..=2) {
            let rest = applied(&coefficients, &form);
            let factor =
                annihilator(&rest).filter(|factor| factor[0].degree() <= 4 && rng.usize(0..3) > 0);
            let factor = factor
                .unwrap_or_else(|| vec![random_polynomial(&mut rng), random_polynomial(&mut rng)]);
            coefficients = composed(&factor, &coefficients);
        }
        let exceptions = form.defined_from().max(rng.i64(-3..=3));
        let from = exceptions + coefficients.len() as i64 - 1;
        let recurrence = Recurrence { right: applied(&coefficients, &form), coefficients, from };
        let mut value = |n| if n < exceptions { Some(integer(987_654)) } else { form.at(n) };
        let answer = closed_form(&recurrence, &mut value);
        let answer = answer.unwrap_or_else(|| panic!("{}", Tidy::of(&form).text(&names(), 0)));
        assert_eq!((answer.form.form(), answer.from), (&form, exceptions));
        assert!(answer.form.defined_from() <= answer.from);
    }
}

#[test]
fn a_text_has_the_values_of_its_form_from_where_it_is_defined() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..CASES {
        let form = random_form(&mut rng);
        let from = form.defined_from() + rng.i64(0..=2);
        let (tidy, shift) = (Tidy::for_indices_from(&form, from), rng.i64(-2..=2));
        let (text, defined) = (tidy.text(&names(), shift), tidy.defined_from());
        assert!(defined <= from, "{text}");
        for ugly in ["+ -", "- -", "* -", " 1 * ", "(1 * "] {
            assert!(!format!(" {text}").contains(ugly), "{text}");
        }
        let read = |n: i64| Reader { rest: &text.replace(' ', ""), n: n - shift }.sum();
        for n in defined..defined + 4 {
            assert_eq!(read(n), Some(form.at(n).unwrap()), "{text} at {n}");
        }
        assert!(defined == 0 || read(defined - 1).is_none(), "{text}");
    }
}

#[test]
fn planted_roots_are_found() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..CASES {
        let mut roots = std::collections::BTreeMap::new();
        let mut product = polynomial(&[rng.choice([-2, 1, -7]).unwrap(), 0, 1]);
        for _ in 0..rng.usize(0..=4) {
            let size = rng.choice([4, 1 << 60]).unwrap();
            let (above, below) = (rng.i64(-size..size), rng.i64(1..size));
            *roots.entry(integer(above) / integer(below)).or_insert(0) += 1;
            product = &product * &polynomial(&[-above, below]);
        }
        assert_eq!(product.rational_roots(), Vec::from_iter(roots));
    }
}

/// Evaluates a text without spaces, giving nothing where the language leaves it undefined.
struct Reader<'a> {
    rest: &'a str,
    n: i64,
}

impl Reader<'_> {
    fn takes(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Option<Scalar> {
        let mut sum = if self.takes("-") { -self.product()? } else { self.product()? };
        loop {
            if self.takes("+") {
                sum = sum + self.product()?;
            } else if self.takes("-") {
                sum = sum - self.product()?;
            } else {
                return Some(sum);
            }
        }
    }

    fn product(&mut self) -> Option<Scalar> {
        let mut product = self.power()?;
        loop {
            if self.takes("*") {
                product = product * self.power()?;
            } else if self.takes("/") {
                product = product / self.power().filter(|divisor| !divisor.is_zero())?;
            } else {
                return Some(product);
            }
        }
    }

    fn power(&mut self) -> Option<Scalar> {
        let base = self.atom()?;
        Some(if self.takes("^") { base.power(self.natural()?) } else { base })
    }

    fn natural(&mut self) -> Option<i64> {
        self.atom()?.as_integer().filter(|&value| value >= 0)
    }

    fn atom(&mut self) -> Option<Scalar> {
        if self.takes("harmonic") {
            Some((1..=self.natural()?).map(|k| Scalar::one() / integer(k)).sum())
        } else if self.takes("factorial") {
            Some((1..=self.natural()?).fold(Scalar::one(), |all, k| all * integer(k)))
        } else if self.takes("n") {
            Some(integer(self.n))
        } else if self.takes("(") {
            let inner = self.sum()?;
            assert!(self.takes(")"));
            Some(inner)
        } else {
            let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
            let (digits, rest) = self.rest.split_at(length);
            self.rest = rest;
            Some(Scalar::Rational(digits.parse().unwrap()))
        }
    }
}
