//! Unsound statements and unfit witnesses are refused, with the reason.

use super::*;
use crate::security::{MAX_MESSAGES, MAX_SHORT};

fn fault(state: impl FnOnce(&mut Statement<'_>)) -> Option<Unsound> {
    let mut statement = Statement::new("test");
    state(&mut statement);
    unsound(statement.build())
}

fn unsound<T>(result: Result<T, Error>) -> Option<Unsound> {
    result.err().map(|error| match error {
        Error::Unsound(reason) => reason,
        other => panic!("{other}"),
    })
}

#[test]
fn a_witness_too_long_to_bind_is_refused() {
    let binding = Some(Unsound::Binding { log_limit: 40 });
    // 23 parts bind within 2^40 at σ = 2^23, which serves a squared norm of 13,256,071.
    let edge = 13_256_071 - 22 * 256;
    assert_eq!(fault(|s| drop(s.short(1, edge))), None);
    for bound in [edge + 1, 1 << 100, u128::MAX] {
        assert_eq!(fault(|s| drop(s.short(1, bound))), binding);
    }
    assert_eq!(fault(|s| drop([s.short(1, u128::MAX), s.short(1, 2)])), binding);
}

#[test]
fn a_projection_that_proves_nothing_is_refused() {
    let projecting = |bound, exact: bool| {
        fault(|s| {
            let m = s.message();
            s.project(&[m], bound);
            exact.then(|| s.bits(1));
        })
    };
    let approximate = |bound| projecting(bound, false);
    assert_eq!((projecting(1 << 70, true), approximate(1 << 72)), (None, None));
    assert!(matches!(approximate(1 << 74), Some(Unsound::TooWide(_))));
    assert_eq!(projecting(1 << 80, true), Some(Unsound::Wraps));
    assert!(approximate(u128::MAX).is_some());
    assert_eq!(fault(|s| drop(s.bounded(1, u128::MAX))), Some(Unsound::Wraps));
}

#[test]
fn a_range_that_wraps_or_is_empty_is_refused() {
    let ranged = |bits| {
        fault(|s| {
            let m = s.message();
            s.require_range(m, bits);
        })
    };
    assert_eq!([99, 100].map(ranged), [None, Some(Unsound::Wraps)]);
    assert_eq!(ranged(u32::MAX), Some(Unsound::Wraps));
    let empty = fault(|s| {
        let m = s.message();
        s.require_within(m, core::ops::RangeInclusive::new(1, 0));
    });
    assert_eq!(empty, Some(Unsound::EmptyRange));
}

#[test]
fn a_statement_past_a_limit_is_refused_before_memory_is_taken() {
    let too_large = |fault| matches!(fault, Some(Unsound::TooLarge { .. }));
    for len in [MAX_SHORT + 1, usize::MAX] {
        assert!(too_large(fault(|s| drop(s.short(len, 1)))));
        assert!(too_large(fault(|s| drop(s.bounded(len, 1)))));
        assert!(too_large(fault(|s| drop(s.bits(len)))));
    }
    assert_eq!(fault(|s| drop(s.short(MAX_SHORT, 1))), None);
    assert!(too_large(fault(|s| drop([s.short(MAX_SHORT, 1), s.short(1, 1)]))));
    assert!(too_large(fault(|s| (0..=MAX_MESSAGES).for_each(|_| _ = s.message()))));
    assert!(too_large(fault(|s| {
        let m = s.message();
        s.project(&[m; MAX_SHORT + 1], 1);
    })));
}

#[test]
fn a_variable_of_another_statement_is_refused() {
    let foreign = Statement::new("other").message();
    let uses: [fn(&mut Statement<'_>, Var); 7] = [
        |s, var| _ = s.define(var),
        |s, var| s.require_zero(var),
        |s, var| s.require_zero(Quadratic::product(var, var)),
        |s, var| s.require_constant_term_zero(var),
        |s, var| s.require_integer(var),
        |s, var| s.require_range(var, 3),
        |s, var| s.project(&[var], 1),
    ];
    for with in uses {
        let refusal = fault(|s| {
            s.message();
            with(s, foreign);
        });
        assert_eq!(refusal, Some(Unsound::ForeignVariable));
    }
}

#[test]
fn a_relaxed_statement_has_only_linear_equations_and_enough_of_them() {
    let relaxed = |binding, more: fn(&mut Statement<'_>, Var)| {
        let mut statement = Statement::new("test");
        let w = statement.short(4, 4 * 256);
        require_preimage(&mut statement, &w, &secret(1));
        more(&mut statement, w[0]);
        unsound(statement.build_relaxed(binding))
    };
    let others: [fn(&mut Statement<'_>, Var); 5] = [
        |s, _| _ = s.message(),
        |s, w| s.project(&[w], 256),
        |s, w| s.require_integer(w),
        |s, w| s.require_constant_term_zero(w),
        |s, w| s.require_zero(Quadratic::product(w, w)),
    ];
    for more in others {
        assert_eq!(relaxed(Binding::ThreeRows, more), Some(Unsound::NotRelaxed));
    }
    assert_eq!(relaxed(Binding::SixteenRows, |_, _| ()), Some(Unsound::Unbound { rows: 16 }));
    let unused = relaxed(Binding::ThreeRows, |s, _| drop(s.short(1, 1)));
    assert_eq!(unused, Some(Unsound::Unbound { rows: 3 }));
    let used_by_name = relaxed(Binding::ThreeRows, |s, _| {
        let extra = s.short(1, 1)[0];
        let name = s.define(extra);
        s.require_zero(name);
    });
    assert_eq!(used_by_name, None);
}

#[test]
fn a_branch_with_a_quadratic_is_refused() {
    for shapes in [[Shape::Quadratic, Shape::Linear], [Shape::Relaxed, Shape::Quadratic]] {
        let [first, second] = shapes.map(|shape| preimage(shape, &secret(1)).0);
        assert_eq!(unsound(Or::new(first, second)), Some(Unsound::QuadraticBranch));
    }
}

#[test]
fn a_witness_outside_its_bound_is_refused() {
    for shape in SHAPES {
        let (relation, w) = preimage(shape, &secret(1));
        for large in [33, 1 << 40, i64::MAX, i64::MIN] {
            let values = [short(&[large]), short(&[]), short(&[]), short(&[])];
            let refusal = round_trip(&relation, &Witness::new().short(&w, &values));
            assert_eq!(refusal, Err(Error::Unsatisfied("the bound on a short vector")));
        }
    }
    let mut statement = Statement::new("projected");
    let m = statement.message();
    statement.project(&[m], 25);
    let relation = statement.build().unwrap();
    for value in [slots(&[5, 1]), Slots::constant((1i128 << 64).into())] {
        let refusal = round_trip(&relation, &Witness::new().message(m, &value));
        assert_eq!(refusal, Err(Error::Unsatisfied("the bound on a projected vector")));
    }
}

#[test]
fn a_witness_of_the_wrong_shape_is_refused() {
    let ((relation, w), values, one) =
        (preimage(Shape::Linear, &secret(1)), secret(1), slots(&[1]));
    let (_, foreign) = preimage(Shape::Linear, &secret(1));
    let whole = || Witness::new().short(&w, &values);
    for witness in [
        Witness::new(),
        Witness::new().short(&w, &values[1..]),
        Witness::new().short(&foreign, &values),
        whole().short(&w[..1], &values[..1]),
        whole().message(w[0], &one),
    ] {
        assert_eq!(round_trip(&relation, &witness), Err(Error::WitnessShape));
    }
}

#[test]
fn checking_names_the_kind_of_equation_that_fails() {
    let broken = |state: fn(&mut Statement<'_>, Var)| {
        let mut statement = Statement::new("test");
        let m = statement.message();
        state(&mut statement, m);
        statement.build().unwrap().check(&Witness::new().message(m, &slots(&[2, 1]))).unwrap_err()
    };
    let kinds = [
        broken(|s, m| s.require_zero(m)),
        broken(|s, m| s.require_zero(Quadratic::product(m, m))),
        broken(|s, m| s.require_constant_term_zero(m)),
        broken(|s, m| s.require_integer(m)),
    ];
    let names =
        ["a linear equation", "a quadratic equation", "an equation mod q", "an equation mod q"];
    assert_eq!(kinds, names.map(Error::Unsatisfied));
}

#[test]
fn both_loops_of_restarts_are_capped() {
    let mut statement = Statement::new("hopeless");
    let w = statement.short(1, 1 << 20);
    statement.project(&w, 1 << 24);
    let (relation, value) = (statement.build().unwrap(), [short(&[1])]);
    let witness = Witness::new().short(&w, &value);

    let mut projecting = prover(&relation, &witness, &entropy(0));
    projecting.branches[0].witness.projected.fill(1 << 22);
    assert_eq!(projecting.heads().err(), Some(Error::TooManyRestarts));
    let mut responding = prover(&relation, &witness, &entropy(0)).heads().unwrap();
    responding.branches[0].witness.shorts[0] = Short::from_fn(|_| 1 << 22);
    assert_eq!(responding.last_moves(), Err(Error::TooManyRestarts));
}
