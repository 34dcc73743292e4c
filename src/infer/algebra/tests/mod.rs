mod constants;
mod random;

use super::*;

fn polynomial(coefficients: &[i64]) -> Polynomial {
    Polynomial::new(coefficients.iter().copied().map(integer).collect())
}

fn ratio(above: &[i64], below: &[i64]) -> Form {
    Fraction::new(&polynomial(above), &polynomial(below)).into()
}

fn plain(coefficients: &[i64]) -> Form {
    ratio(coefficients, &[1])
}

fn names() -> Names {
    let functions = Function::ALL.map(|function| function.name().to_owned());
    let symbols = ["a", "b", "c"].map(String::from).to_vec();
    Names { variable: "n".into(), symbols, functions, sqrt: "sqrt".into() }
}

fn integer(value: i64) -> Scalar {
    value.into()
}

fn of(function: Function) -> Form {
    function.form(1, 0).unwrap()
}

/// Solves the recurrence that takes over after the values `first`.
fn solved(coefficients: &[&[i64]], right: Form, first: &[i64]) -> String {
    let coefficients: Vec<_> = coefficients.iter().map(|c| polynomial(c)).collect();
    let recurrence = Recurrence { coefficients, right, from: first.len() as i64 };
    let mut values: Vec<Scalar> = first.iter().copied().map(integer).collect();
    for n in recurrence.from..40 {
        let earlier = recurrence.coefficients[1..].iter().zip(values.iter().rev());
        let earlier: Scalar = earlier.map(|(c, value)| c.at(n) * value).sum();
        values.push((recurrence.right.at(n).unwrap() - earlier) / recurrence.coefficients[0].at(n));
    }
    let Some(answer) = closed_form(&recurrence, &mut |n| values.get(n as usize).cloned()) else {
        return "none".into();
    };
    for n in answer.from..40 {
        assert_eq!(answer.form.form().at(n).as_ref(), Some(&values[n as usize]));
    }
    assert!(answer.form.defined_from() <= answer.from);
    let text = answer.form.text(&names(), 0);
    if answer.from == 0 { text } else { format!("{text} from {}", answer.from) }
}

fn summed(summand: Form) -> String {
    solved(&[&[1], &[-1]], summand, &[0])
}

#[test]
fn sums() {
    let (n, harmonic) = (plain(&[0, 1]), of(Function::Harmonic));
    assert_eq!(summed(&n * &n), "n * (n + 1) * (2 * n + 1) / 6");
    assert_eq!(summed(ratio(&[1], &[0, 1, 1])), "n / (n + 1)");
    assert_eq!(summed(&n * &of(Function::Factorial)), "factorial(n + 1) - 1");
    assert_eq!(summed(harmonic.clone()), "(n + 1) * harmonic(n) - n");
    assert_eq!(summed(ratio(&[1], &[2, 1])), "harmonic(n + 2) - 3 / 2");
    assert_eq!(summed(Form::power(integer(3))), "(3^(n + 1) - 3) / 2");
    assert_eq!(summed(&n * &Form::power(integer(2).recip())), "2 - (n + 2) / 2^n");
    let square_step = &(&harmonic * &ratio(&[2], &[0, 1])) - &ratio(&[1], &[0, 0, 1]);
    assert_eq!(summed(square_step), "harmonic(n)^2");
    assert_eq!(summed(ratio(&[1], &[-1, 0, 4])), "n / (2 * n + 1)");
    assert_eq!(summed(ratio(&[-1, 2], &[2, -2, 3, -2, 1])), "n^2 / (n^2 + 1)");
}

#[test]
fn first_order() {
    let zero = Form::default;
    assert_eq!(solved(&[&[1], &[-2]], plain(&[0, 1]), &[0]), "2^(n + 1) - n - 2");
    assert_eq!(solved(&[&[0, 1], &[-1]], zero(), &[1]), "1 / factorial(n)");
    assert_eq!(solved(&[&[1, 1], &[-1]], zero(), &[1]), "1 / factorial(n + 1)");
    assert_eq!(solved(&[&[1], &[1]], zero(), &[1]), "(-1)^n");
    assert_eq!(solved(&[&[1], &[1]], zero(), &[-1]), "(-1)^(n + 1)");
    assert_eq!(solved(&[&[3], &[-2]], zero(), &[1]), "(2/3)^n");
    assert_eq!(
        solved(&[&[0, 1], &[-1, -1]], plain(&[-2, 2]), &[0]),
        "2 * (n + 1) * harmonic(n) - 4 * n"
    );
    assert_eq!(solved(&[&[1], &[0, -1]], of(Function::Factorial), &[1]), "factorial(n + 1)");
}

#[test]
fn higher_order() {
    let zero = Form::default;
    assert_eq!(solved(&[&[4], &[-4], &[1]], zero(), &[0, 1]), "2 * n / 2^n");
    assert_eq!(solved(&[&[1], &[-1], &[-2]], zero(), &[0, 1]), "(2^n - (-1)^n) / 3");
    assert_eq!(
        solved(&[&[1], &[-4], &[4]], Form::power(integer(2)), &[0, 0]),
        "n * (n - 1) * 2^n / 2"
    );
    // The roots are 2 and those of Fibonacci's recurrence, which have no share.
    assert_eq!(solved(&[&[1], &[-3], &[1], &[2]], zero(), &[1, 2, 4]), "2^n");
}

#[test]
fn exceptional_first_values() {
    let zero = Form::default;
    assert_eq!(solved(&[&[4], &[-4], &[1]], zero(), &[7, 1, 1]), "n / 2^(n - 1) from 1");
    assert_eq!(solved(&[&[1], &[1, -1]], zero(), &[1, 1]), "factorial(n - 1) from 1");
    assert_eq!(solved(&[&[3]], plain(&[1, 1]), &[0, 1]), "(n + 1) / 3 from 2");
    // The factor (n - 3) * (2 * n + 1) leads out of the class until it vanishes.
    assert_eq!(solved(&[&[1], &[3, 5, -2]], zero(), &[1]), "0 from 3");
}

#[test]
fn no_answer_outside_the_class() {
    assert_eq!(solved(&[&[1], &[-1], &[1]], Form::default(), &[0, 1]), "none");
    assert_eq!(solved(&[&[1], &[1, -3]], Form::default(), &[1]), "none");
    assert_eq!(solved(&[&[1], &[0, -1]], plain(&[1]), &[1]), "none");
    assert_eq!(summed(ratio(&[1], &[0, 0, 0, 1])), "none");
}

#[test]
fn median_of_three() {
    // Times n * (n - 1) * (n - 2), and differenced twice to remove the sum.
    let weight = polynomial(&[0, 2, -3, 1]);
    let middle = weight.shifted(-1).scaled(&integer(-2));
    let coefficients = vec![weight.clone(), middle, &weight.shifted(-2) - &polynomial(&[-24, 12])];
    let toll = &weight * &polynomial(&[2, 1]);
    let right = &(&toll - &toll.shifted(-1).scaled(&integer(2))) + &toll.shifted(-2);
    let recurrence = Recurrence { coefficients, right: Fraction::from(right).into(), from: 5 };
    let mut values = Vec::from([0, 0, 1].map(integer));
    for n in 3..20 {
        let sum: Scalar = (1..n - 1).map(|k| integer(k * (n - k - 1)) * &values[k as usize]).sum();
        values.push(integer(n + 2) + integer(12) * sum / weight.at(n));
    }
    let answer = closed_form(&recurrence, &mut |n| values.get(n as usize).cloned()).unwrap();
    assert_eq!(answer.form.form().at(19).as_ref(), values.last());
    assert_eq!(
        (answer.form.text(&names(), 0).as_str(), answer.from),
        ("12 * (n + 1) * harmonic(n) / 7 - 5 * (22 * n + 15) / 49", 6)
    );
}

#[test]
fn no_answer_past_the_counted_sizes() {
    assert_eq!(summed(ratio(&[1], &[1_000_000_000, 1])), "none");
    assert_eq!(solved(&[&[1], &[-1_000_000_000, -1]], Form::default(), &[1]), "none");
    assert_eq!(solved(&[&[-1_000_000_000, 1], &[-1]], Form::default(), &[1]), "none");
}

#[test]
fn texts_of_polynomials_and_shifts() {
    let in_k = Names { variable: "k".into(), ..names() };
    let text = |p: Polynomial| Tidy::factored(&p.into()).text(&in_k, 0);
    assert_eq!(text(polynomial(&[])), "0");
    assert_eq!(text(polynomial(&[0, 2, -3, 1])), "k * (k - 1) * (k - 2)");
    assert_eq!(text(polynomial(&[0, 1, -1])), "k * (1 - k)");
    assert_eq!(text(polynomial(&[1, 0, 2, 0, 1])), "(k^2 + 1)^2");
    let form = &Form::power(integer(2)).shifted(1) - &plain(&[2, 1]);
    assert_eq!(Tidy::of(&form).text(&names(), -1), "2^n - n - 1");
}
