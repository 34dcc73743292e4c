//! Types and data declarations.

use crate::theory::{Theory, refused};
use excert_kernel::{Head, Type};

#[test]
fn making_and_reading_types() {
    let t = Theory::new();
    assert_eq!(t.types("Bool Int Real"), [Type::BOOL, Type::INT, Type::REAL]);
    let numbers = t.types("Bool Int Real A").into_iter().map(Type::is_number);
    assert_eq!(numbers.collect::<Vec<_>>(), [false, true, true, false]);
    assert_eq!(t.type_parts(t.ty("[Either A Int]")), (Head::Data(1), t.types("A Int")[..].into()));
    assert_eq!(t.function_parts(t.ty("[-> Int Real]")), Some((Type::INT, Type::REAL)));
    assert_eq!(t.function_parts(t.ty("[Either Int Real]")), None);
    assert_eq!(t.type_variables(t.ty("[-> C [Either Int [-> B C]]]")), [2, 1, 2]);
    for (head, arguments) in [
        (Head::Int, "Int"),
        (Head::Variable(0), "Int"),
        (Head::Function, "Int"),
        (Head::Data(0), ""),
        (Head::Data(0), "Int Int"),
    ] {
        refused(t.make_type(head, &t.types(arguments)), "a type has the wrong number of arguments");
    }
    refused(t.make_type(Head::Data(3), &[]), "a data type is not declared");
}

#[test]
fn substitution_is_simultaneous() {
    let t = Theory::new();
    let swap = [(0, t.ty("B")), (1, t.ty("[List A]"))];
    for (before, after) in
        [("Int", "Int"), ("C", "C"), ("[-> A [-> Int B]]", "[-> B [-> Int [List A]]]")]
    {
        assert_eq!(t.substitute_type(t.ty(before), &swap), Ok(t.ty(after)));
    }
}

#[test]
fn matching() {
    let t = Theory::new();
    for (pattern, ty, images) in [
        ("Int", "Int", Some("")),
        ("Int", "Real", None),
        ("Int", "A", None),
        ("[-> A A]", "[-> Int Int]", Some("Int")),
        ("[-> A A]", "[-> Int Real]", None),
        ("[-> A B]", "[-> B [List A]]", Some("B [List A]")),
        ("[-> A B]", "[Either Int Int]", None),
        ("[List A]", "Int", None),
    ] {
        let mut found = Vec::new();
        let matches = t.match_type(t.ty(pattern), t.ty(ty), &mut found);
        assert_eq!(matches.then_some(found), images.map(|all| (0..).zip(t.types(all)).collect()));
    }
}

#[test]
fn constructors_and_fields() {
    let t = Theory::new();
    let counts = t.types("[List A] [Set A] Int").into_iter().map(|ty| t.constructor_count(ty));
    assert_eq!(counts.collect::<Vec<_>>(), [2, 1, 0]);
    assert_eq!(*t.field_types(t.ty("[List B]"), 0).unwrap(), []);
    assert_eq!(*t.field_types(t.ty("[List B]"), 1).unwrap(), t.types("B [List B]"));
    refused(t.field_types(t.ty("[List B]"), 2), "a type has no such constructor");
    refused(t.field_types(Type::INT, 0), "a type has no such constructor");
}

/// With no parameter `A` is the type itself, and with one, `B` is.
#[test]
fn data_types_with_a_finite_value() {
    let t = Theory::new();
    let accepted: [(u16, &[&str]); 9] = [
        (1, &["Int"]),
        (0, &["[Data3 A]"]),
        (0, &["A A", ""]),
        (0, &["[List A]"]),
        (0, &["[Either A Int]"]),
        (0, &["[List [Either A A]] [Set Int]"]),
        (0, &["[-> Int Int]"]),
        (1, &["A", "B [-> A A]"]),
        (1, &["[Either A A] [Set A] [List B]"]),
    ];
    for ((parameters, constructors), index) in accepted.into_iter().zip(3..) {
        assert_eq!(t.data(parameters, constructors), Ok(index), "{constructors:?}");
    }
    refused(t.data(0, &["", "B"]), "a field has an unknown type variable");
    refused(t.data(1, &["A C"]), "a field has an unknown type variable");
}

/// Each type is a pair of the one before, so a search that kept no answers would take 2^40 steps.
#[test]
fn each_data_type_is_searched_once_for_a_value() {
    let t = Theory::new();
    let pair = |data| t.data(1, &[&format!("[Data{data} A] [Data{data} A]")]).unwrap();
    let last = (0..40).fold(t.data(1, &["A"]).unwrap(), |data, _| pair(data));
    refused(t.data(0, &[&format!("[Data{last} A]")]), "a data type has no value");
}
