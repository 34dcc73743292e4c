//! The order of the moves: cheap and sure ones first.
//!
//! The search takes the first move of a table that finds something, and then starts again from the
//! top. So a move sees only branches on which every earlier one is stuck.
//!
//! Rows that are marked `thorough` are left out of the first search for a goal. Such a row changes no
//! proof that was found without it, nor what that proof costs.

use super::deepening::deepen;
use crate::branch::{Branch, Split, propagate};
use crate::fuel::Flow;
use crate::theories::{
    archimedes, arithmetic, choices, clauses, conditions, datatypes, definitions, division, events,
    exponentials, extensionality, integers, linearity, logarithms, orders, pointwise, powers,
    products, quantifiers, ranges, sums, witnesses,
};

pub(super) struct Move {
    /// As a trace shows it.
    pub name: &'static str,
    pub action: Action,
    pub when: When,
    /// Whether the next move has its turn before the table starts again.
    pub with_next: bool,
    /// Whether only the thorough search makes it.
    pub thorough: bool,
    /// Whether its split only tries values out, and so is no case to tell a user of.
    pub probes: bool,
}

pub(super) enum Action {
    Deduce(fn(&mut Branch<'_>) -> Flow<bool>),
    Split(fn(&mut Branch<'_>) -> Flow<Option<Split>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// Only if a term or a bound has come since it last found nothing. For moves that are dear.
    Changed,
    /// Only at level 0 of the main proof of `auto`.
    Opening,
}

const fn deduce(name: &'static str, make: fn(&mut Branch<'_>) -> Flow<bool>) -> Move {
    Move {
        name,
        action: Action::Deduce(make),
        when: When::Always,
        with_next: false,
        thorough: false,
        probes: false,
    }
}

const fn split(name: &'static str, choose: fn(&mut Branch<'_>) -> Flow<Option<Split>>) -> Move {
    Move {
        name,
        action: Action::Split(choose),
        when: When::Always,
        with_next: false,
        thorough: false,
        probes: false,
    }
}

impl Move {
    const fn when(self, when: When) -> Self {
        Self { when, ..self }
    }

    const fn thorough(self) -> Self {
        Self { thorough: true, ..self }
    }

    const fn probing(self) -> Self {
        Self { probes: true, ..self }
    }

    const fn with_next(self) -> Self {
        Self { with_next: true, ..self }
    }
}

use When::{Changed, Opening};

/// What needs no case split and no side proof. It comes before each of the other tables.
pub(super) const SATURATION: &[Move] = &[
    deduce("propagate", |branch| propagate(branch).map(|()| false)),
    deduce("match", |branch| quantifiers::find_instances(branch).map(|()| false)),
    deduce("instantiate", quantifiers::instantiate).with_next(),
    deduce("unfold", definitions::unfold),
    deduce("compare-constructors", orders::compare_constructors),
    deduce("decide-comparisons", arithmetic::decide_comparisons).when(Changed),
    deduce("bound-quotients", arithmetic::bound_quotients).when(Changed),
    deduce("share-equalities", arithmetic::share_equalities).when(Changed),
];

/// To refute a branch.
pub(super) const REFUTATION: &[Move] = &[
    deduce("bound-sizes", datatypes::bound_sizes).thorough(),
    deduce("bound-ifs", choices::bound).thorough(),
    split("split-if", choices::split),
    deduce("cut-sums", ranges::cut_at_tests).thorough(),
    deduce("bound-products", products::bound).thorough(),
    deduce("instantiate-at-points", quantifiers::instantiate_at_points).thorough(),
    deduce("join-sums", ranges::join_adjacent).when(Changed).thorough(),
    // `auto` looks at the goal's own sums and unfolds the program before it tries general laws.
    deduce("equate-goal-functions", extensionality::equate_in_goal).when(Opening),
    deduce("spread-sums", linearity::spread_sums).when(Opening),
    deduce("deepen", deepen).when(Opening),
    deduce("instantiate-late", quantifiers::instantiate_late),
    deduce("unfold-late", definitions::unfold_late),
    // The simplex's solution shows that these splits are needed.
    split("split-violated-clause", clauses::split_violated),
    split("split-violated-disequation", arithmetic::split_violated_disequation).probing(),
    // Instances that a theory picks, and that need no side proof.
    deduce("take-logarithms", exponentials::begin_with_logarithms),
    deduce("relate-powers", powers::relate).with_next(),
    deduce("relate-exponentials", exponentials::relate).with_next(),
    deduce("factor-logarithms", logarithms::factor),
    deduce("spread-sums", linearity::spread_sums),
    deduce("decide-signs", arithmetic::decide_by_signs).when(Changed),
    deduce("reduce-quotients", division::reduce).when(Changed).thorough(),
    deduce("order-powers", powers::order).when(Changed).thorough(),
    deduce("logarithms-of-powers", logarithms::add_powers).when(Changed).thorough(),
    deduce("compare-logarithms", logarithms::compare).when(Changed),
    deduce("fix-integer", integers::fix_value).when(Changed).thorough(),
    split("split-clause", clauses::split_any),
    deduce("nonlinear", arithmetic::nonlinear).when(Changed),
    split("branch-and-bound", arithmetic::branch_and_bound).probing(),
    split("order-logarithms", logarithms::split_on_order).probing(),
    deduce("add-secants", exponentials::add_secants).when(Changed),
    deduce("expand-exponentials", exponentials::expand),
    split("order-exponentials", exponentials::split_on_order).probing(),
    deduce("invert-exponentials", exponentials::invert),
    // Side proofs, under binders.
    deduce("pointwise-equation", pointwise::equate).when(Changed).thorough(),
    deduce("equate-likely-functions", extensionality::equate_likely),
    deduce("spread-all", linearity::spread_all),
    deduce("pointwise", pointwise::compare).when(Changed),
    deduce("pointwise-signs", pointwise::find_signs).thorough(),
    deduce("partition", events::partition).thorough(),
    deduce("pointwise-calls", pointwise::compare_calls).thorough(),
    deduce("equate-functions", extensionality::equate_all),
    deduce("exponentiate", logarithms::exponentiate),
    deduce("reindex-sums", sums::reindex),
    deduce("nonlinear-wide", arithmetic::nonlinear_wide).when(Changed),
    deduce("compare-data", orders::compare_data).thorough(),
    deduce("refine-exponentials", exponentials::refine).when(Changed),
    deduce("archimedes", archimedes::suppose).thorough(),
    deduce("instantiate-ranges", ranges::instantiate).thorough(),
    deduce("try-witnesses", witnesses::try_next).thorough(),
    deduce("instantiate-bounds", quantifiers::instantiate_bounds).thorough(),
    deduce("linearise-powers", powers::linearise).thorough(),
    split("bisect", integers::bisect).probing().thorough(),
    deduce("compare-quotients", division::compare).thorough(),
    deduce("positivity", arithmetic::positivity).when(Changed).thorough(),
    split("split-cofactor", integers::split_cofactor).probing().thorough(),
    deduce("deepen", deepen),
    // Once no level has anything left to add.
    deduce("acyclicity", datatypes::measure_cycles),
    deduce("compare-data", orders::compare_data),
    deduce("logarithms-of-sums", logarithms::add_sums),
    split("split-argument", clauses::split_argument),
    split("split-disequation", arithmetic::split_disequation).probing(),
    split("split-equal-arguments", arithmetic::split_equal_arguments).probing(),
];

/// To rewrite a term under a binder. There is no split, so that the result is one equation.
pub(super) const SIMPLIFICATION: &[Move] = &[
    deduce("instantiate-late", quantifiers::instantiate_late).with_next(),
    deduce("unfold-late", definitions::unfold_late),
    deduce("prove-conditions", conditions::prove_conditions),
    deduce("refute-choices", conditions::refute_choices),
    deduce("settle-choices", conditions::settle_choices).thorough(),
    deduce("spread-all", linearity::spread_all),
];
