//! The laws of unification and subsumption, on random structures with sharing and terms.

use proptest::prelude::*;

use super::*;

#[derive(Clone, Debug)]
enum Shape {
    Atom(u32),
    Variable,
    Set(Vec<u32>),
    Map(Vec<Option<Shape>>),
    Term(Box<Shape>, Box<Shape>),
    Shared(usize, Box<Shape>),
}

fn build(shape: &Shape, shared: &[Value], workspace: &mut Workspace) -> Option<Value> {
    Some(match shape {
        Shape::Atom(atom) => Value::atom(Symbol(*atom)),
        Shape::Set(members) => workspace.set(&members.iter().map(|&member| Symbol(member)).collect::<Vec<_>>())?,
        Shape::Variable => workspace.variable(),
        Shape::Map(values) => {
            let map = workspace.map(&mut []);
            for (feature, value) in (0..).zip(values) {
                let Some(value) = value else { continue };
                let value = build(value, shared, workspace)?;
                let single = workspace.map(&mut [(Symbol(feature), value)]);
                workspace.unify(map, single).ok()?;
            }
            map
        }
        Shape::Term(left, right) => {
            let arguments = [build(left, shared, workspace)?, build(right, shared, workspace)?];
            workspace.term(Symbol::CONS, &arguments)
        }
        Shape::Shared(tag, shape) => {
            let value = build(shape, shared, workspace)?;
            workspace.unify(value, shared[*tag]).ok()?;
            value
        }
    })
}

fn structure() -> impl Strategy<Value = Fs> {
    let leaf = prop_oneof![
        2 => (0..2u32).prop_map(Shape::Atom),
        2 => Just(Shape::Variable),
        1 => prop::sample::subsequence(vec![0, 1, 29, 30, 95], 2..5).prop_map(Shape::Set),
        3 => (0..2usize).prop_map(|tag| Shape::Shared(tag, Box::new(Shape::Variable))),
    ];
    let map = |inner| prop::collection::vec(prop::option::of(inner), 3).prop_map(Shape::Map);
    let shape = leaf.prop_recursive(2, 8, 3, move |inner| {
        prop_oneof![
            4 => map(inner.clone()),
            1 => (inner.clone(), inner.clone()).prop_map(|(left, right)| Shape::Term(left.into(), right.into())),
            1 => (0..2usize, inner).prop_map(|(tag, shape)| Shape::Shared(tag, shape.into())),
        ]
    });
    map(shape.boxed()).prop_filter_map("unsatisfiable", |shape| {
        let mut workspace = Workspace::default();
        let shared = [workspace.variable(), workspace.variable()];
        let root = build(&shape, &shared, &mut workspace)?;
        workspace.extract(&[root]).ok().map(Extracted::to_fs)
    })
}

fn unify(left: &Fs, right: &Fs) -> Option<Fs> {
    let mut workspace = Workspace::default();
    let (left, right) = (workspace.load(left).root(0), workspace.load(right).root(0));
    workspace.unify(left, right).ok()?;
    workspace.extract(&[left]).ok().map(Extracted::to_fs)
}

fn subsumes(general: &Fs, specific: &Fs) -> bool {
    Subsumption::default().holds(general, specific)
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn unification_is_idempotent_commutative_and_associative(a in structure(), b in structure(), c in structure()) {
        prop_assert_eq!(unify(&a, &a), Some(a.clone()));
        prop_assert_eq!(unify(&a, &b), unify(&b, &a));
        prop_assert_eq!(unify(&a, &b).and_then(|ab| unify(&ab, &c)), unify(&b, &c).and_then(|bc| unify(&a, &bc)));
    }

    #[test]
    fn subsuming_is_adding_nothing(a in structure(), b in structure()) {
        prop_assert_eq!(subsumes(&a, &b), unify(&a, &b) == Some(b.clone()));
        prop_assert_eq!(subsumes(&a, &b) && subsumes(&b, &a), a == b);
    }

    #[test]
    fn unification_is_the_least_upper_bound(a in structure(), b in structure(), c in structure()) {
        if let Some(ab) = unify(&a, &b) {
            prop_assert!(subsumes(&a, &ab) && subsumes(&b, &ab));
            prop_assert!(PathFilter::of(&a).may_subsume(&PathFilter::of(&ab)));
        }
        if let Some(bound) = unify(&c, &a).and_then(|ca| unify(&ca, &b)) {
            prop_assert!(subsumes(&a, &bound), "subsumption is transitive");
            prop_assert!(unify(&a, &b).is_some_and(|ab| subsumes(&ab, &bound)));
        }
    }

    #[test]
    fn a_conflict_is_found_exactly_when_unification_clashes(a in structure(), b in structure()) {
        let mut workspace = Workspace::default();
        let (left, right) = (workspace.load(&a).root(0), workspace.load(&b).root(0));
        let clashes = workspace.clone().unify(left, right).is_err();
        let mut symbols = Symbols::with_reserved();
        (0..100).for_each(|number| _ = symbols.intern(&number.to_string()));
        prop_assert_eq!(Conflict::find(&mut workspace, &symbols, left, right).is_some(), clashes);
    }
}

#[test]
fn a_cycle_fails_even_below_a_dropped_root() {
    let mut workspace = Workspace::default();
    let (node, other) = (workspace.variable(), workspace.variable());
    let outer = workspace.map(&mut [(Symbol(0), node)]);
    workspace.unify(node, outer).unwrap();
    assert!(workspace.extract(&[node]).is_err());
    assert!(workspace.extract(&[other]).is_ok());
    assert!(workspace.extract_dropping(&[other], &[node]).is_err());
}

#[test]
fn depth_costs_no_stack() {
    let mut workspace = Workspace::default();
    let leaf = workspace.variable();
    let root = (0..200_000).fold(leaf, |inner, _| workspace.map(&mut [(Symbol(0), inner)]));
    let deep = workspace.extract(&[root]).unwrap().to_fs();
    assert!(unify(&deep, &deep) == Some(deep.clone()) && subsumes(&deep, &deep));
}
