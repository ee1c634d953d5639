//! Each type's supertypes, from its definition, and the cycles that types can form.

use petgraph::graph::DiGraph;

use crate::fs::{Symbols, TypeId};
use crate::grammar::typed::definition::{Defined, Op};
use crate::notation::loader::Loader;
use crate::source::Diagnostic;

/// The parents of each type, and the types that are misplaced: they are misread, or have a parent that is undefined or
/// leads back to them. Those keep what parents they can. Only cycles are reported here.
pub(super) fn supertypes(
    loader: &mut Loader,
    names: &Symbols,
    definitions: &[Defined],
    ids: &[Option<TypeId>],
) -> (Vec<Vec<TypeId>>, Vec<TypeId>) {
    let (mut parents, mut misplaced) = (vec![Vec::new(); definitions.len()], Vec::new());
    for ((id, defined), parents) in (0..).zip(definitions).zip(&mut parents).skip(1) {
        for (_, instruction) in defined.outermost() {
            let Op::Type(name) = instruction.op else { continue };
            match ids[name.index()] {
                Some(parent) if parents.contains(&parent) => {}
                Some(parent) => parents.push(parent),
                None => misplaced.push(id),
            }
        }
        misplaced.extend(defined.is_misread().then_some(id));
    }
    let arcs = (0..).zip(&parents).flat_map(|(id, own)| own.iter().map(move |&parent| (id, parent)));
    for CyclicComponent { members, cycle } in cyclic_components(arcs) {
        let cited = describe_cycle(loader, names, definitions, &cycle, "is below");
        loader.report(
            definitions[cycle[0] as usize].parts[0].name_span(),
            Diagnostic::error(format!("a cycle in the hierarchy: {cited}")),
        );
        for &id in &members {
            parents[id as usize].retain(|parent| members.binary_search(parent).is_err());
        }
        misplaced.extend(members);
    }
    for own in parents.iter_mut().skip(1).filter(|own| own.is_empty()) {
        own.push(0);
    }
    misplaced.sort_unstable();
    misplaced.dedup();
    (parents, misplaced)
}

/// Types that all lead to each other.
pub(super) struct CyclicComponent {
    /// Sorted.
    pub members: Vec<TypeId>,
    /// A shortest cycle through the first.
    pub cycle: Vec<TypeId>,
}

pub(super) fn cyclic_components(arcs: impl Iterator<Item = (TypeId, TypeId)>) -> Vec<CyclicComponent> {
    let graph: DiGraph<(), ()> = DiGraph::from_edges(arcs);
    let mut found = Vec::new();
    for mut component in petgraph::algo::kosaraju_scc(&graph) {
        component.sort_unstable();
        let first = component[0];
        if component.len() == 1 && !graph.contains_edge(first, first) {
            continue;
        }
        if let Some((_, cycle)) =
            petgraph::algo::astar(&graph, first, |node| graph.contains_edge(node, first), |_| 1, |_| 0)
        {
            let [members, cycle] =
                [component, cycle].map(|nodes| nodes.iter().map(|node| node.index() as TypeId).collect());
            found.push(CyclicComponent { members, cycle });
        }
    }
    found
}

/// "`a` (file:1) is below `b` (file:2), which is below `a`".
pub(super) fn describe_cycle(
    loader: &Loader,
    names: &Symbols,
    definitions: &[Defined],
    cycle: &[TypeId],
    verb: &str,
) -> String {
    let name = |id: TypeId| format!("`{}`", names.name(definitions[id as usize].name));
    let mut text = format!("{} {verb} ", name(cycle[0]));
    for &id in &cycle[1..] {
        let place = loader.sources.locate(definitions[id as usize].parts[0].name_span());
        text += &format!("{} ({}:{}), which {verb} ", name(id), place.file, place.line);
    }
    text + &name(cycle[0])
}
