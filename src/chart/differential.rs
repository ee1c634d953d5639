//! Compares the chart, under every strategy and with each optimisation on and off, with a naive
//! enumerator that shares no code with it. The random grammars have nested and shared values, empty
//! rules, cycles and nameless categories, and the input is a lattice.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::{Mode, Parser};
use crate::forest::{Count, Tree};
use crate::grammar::{Lattice, Token};
use crate::limits::{Budget, Cancel, Limits};
use crate::testing;

/// As in Prolog. A variable may stand for a whole nested value, which is how values get shared.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Atom(u8),
    Variable(u8),
    Pair(Box<[Term; 2]>),
}

impl Term {
    fn map_variables(&self, change: &mut impl FnMut(u8) -> Term) -> Term {
        match self {
            Term::Atom(_) => self.clone(),
            Term::Variable(variable) => change(*variable),
            Term::Pair(parts) => Term::Pair(Box::new(parts.each_ref().map(|part| part.map_variables(change)))),
        }
    }

    fn contains(&self, other: &Term) -> bool {
        self == other || matches!(self, Term::Pair(parts) if parts.iter().any(|part| part.contains(other)))
    }
}

/// The values of the features `c`, `f`, `g` and `h`. Only `h` nests, so categories stay finitely many.
type Category = [Term; 4];
/// The mother first.
type Rule = Vec<Category>;
/// The number of trees for each category over a span.
type Cell = BTreeMap<Category, u64>;
/// A start, an end and the number of a word.
type Arc = (usize, usize, usize);

const INFINITE: u64 = u64::MAX;
/// The enumerator gives up on a span that has more, as it would take minutes.
const MOST_CATEGORIES: usize = 7;

fn map_variables(categories: &[Category], mut change: impl FnMut(u8) -> Term) -> Rule {
    categories.iter().map(|category| category.each_ref().map(|term| term.map_variables(&mut change))).collect()
}

/// Numbers the variables in order, so that variants are equal.
fn normal(categories: &[Category]) -> Rule {
    let mut seen = Vec::new();
    map_variables(categories, |variable| {
        if !seen.contains(&variable) {
            seen.push(variable);
        }
        Term::Variable(seen.iter().position(|&other| other == variable).unwrap() as u8)
    })
}

/// The first pair of parts in which two terms differ.
fn disagreement<'a>(left: &'a Term, right: &'a Term) -> Option<(&'a Term, &'a Term)> {
    match (left, right) {
        _ if left == right => None,
        (Term::Pair(lefts), Term::Pair(rights)) => (0..2).find_map(|part| disagreement(&lefts[part], &rights[part])),
        _ => Some((left, right)),
    }
}

/// The rule after its last daughter has been unified with `found`, by Robinson's method, and removed.
fn consume(rule: &Rule, found: &Category) -> Option<Rule> {
    let apart = map_variables(std::slice::from_ref(found), |variable| Term::Variable(100 + variable));
    let (mut all, last) = ([&rule[..], &apart].concat(), rule.len() - 1);
    while let Some(pair) = (0..4).find_map(|feature| disagreement(&all[last][feature], &all[last + 1][feature])) {
        let ((old @ Term::Variable(_), new) | (new, old @ Term::Variable(_))) = pair else { return None };
        if new.contains(old) {
            return None;
        }
        all =
            map_variables(
                &all,
                |variable| if Term::Variable(variable) == *old { new.clone() } else { Term::Variable(variable) },
            );
    }
    Some(normal(&all[..last]))
}

fn subsumes(general: &Category, specific: &Category) -> bool {
    consume(&vec![general.clone(), general.clone()], specific) == Some(vec![specific.clone()])
}

struct Naive<'a> {
    rules: &'a BTreeSet<Rule>,
    cells: BTreeMap<(usize, usize), Cell>,
}

impl Naive<'_> {
    fn apply(&self, rule: &Rule, (start, end): (usize, usize), trees: u64, into: &mut Cell) {
        if rule.len() == 1 {
            if start == end {
                let count = into.entry(rule[0].clone()).or_default();
                *count = count.saturating_add(trees);
            }
            return;
        }
        for middle in start..=end {
            for (found, &below) in self.cells.get(&(middle, end)).into_iter().flatten() {
                if let Some(rest) = consume(rule, found) {
                    self.apply(&rest, (start, middle), trees.saturating_mul(below), into);
                }
            }
        }
    }

    /// Recounts until nothing changes. A count that grows for longer than a tree can be tall never stops.
    fn settle(&mut self, span: (usize, usize), lexical: &Cell, allowed: impl Fn(&Category) -> bool) -> Option<()> {
        self.cells.remove(&span);
        let mut round = 0;
        loop {
            let mut cell = lexical.clone();
            for rule in self.rules {
                self.apply(rule, span, 1, &mut cell);
            }
            cell.retain(|category, _| allowed(category));
            let old = self.cells.remove(&span).unwrap_or_default();
            if round > cell.len() + 1 {
                for (_, count) in cell.iter_mut().filter(|(category, count)| old.get(*category) != Some(count)) {
                    *count = INFINITE;
                }
            }
            self.cells.insert(span, cell.clone());
            if cell.len() > MOST_CATEGORIES {
                return None;
            }
            if cell == old {
                return Some(());
            }
            round += 1;
        }
    }

    fn parse(
        rules: &BTreeSet<Rule>,
        lexicon: &[BTreeSet<Category>],
        (last, arcs): &(usize, BTreeSet<Arc>),
        subsumption: bool,
    ) -> Option<BTreeMap<(usize, usize), Cell>> {
        let mut naive = Naive { rules, cells: BTreeMap::new() };
        for span in (0..=*last).flat_map(|length| (0..=last - length).map(move |start| (start, start + length))) {
            let mut lexical = Cell::new();
            for &(_, _, word) in arcs.iter().filter(|&&(start, end, _)| (start, end) == span) {
                for entry in &lexicon[word] {
                    *lexical.entry(entry.clone()).or_default() += 1;
                }
            }
            naive.settle(span, &lexical, |_| true)?;
            if subsumption {
                let all: Vec<Category> = naive.cells[&span].keys().cloned().collect();
                let survives = |category: &Category| {
                    all.contains(category) && !all.iter().any(|other| other != category && subsumes(other, category))
                };
                naive.settle(span, &lexical, survives)?;
                // A survivor that was built only from what it subsumes lies on a cycle.
                for category in all.iter().filter(|category| !naive.cells[&span].contains_key(*category)) {
                    lexical.insert(category.clone(), INFINITE);
                }
                naive.settle(span, &lexical, survives)?;
            }
        }
        Some(naive.cells)
    }
}

fn written(term: &Term) -> String {
    match term {
        Term::Atom(atom) => format!("a{atom}"),
        Term::Variable(variable) => format!("V{variable}"),
        Term::Pair(parts) => format!("p({}, {})", written(&parts[0]), written(&parts[1])),
    }
}

fn description(category: &Category) -> String {
    let [c, f, g, h] = category.each_ref().map(written);
    format!("(c:{c}, agr:(f:{f}, in:g:{g}), h:{h})")
}

fn as_text(rules: &BTreeSet<Rule>, lexicon: &[BTreeSet<Category>], goal: &Option<Category>) -> String {
    let mut text: String = goal.iter().map(|goal| format!("start {}.\n", description(goal))).collect();
    for rule in rules {
        let daughters: Vec<String> = (1..rule.len()).map(|index| format!("n{index}")).collect();
        let daughters = if daughters.is_empty() { "[]".to_owned() } else { daughters.join(",") };
        let parts: Vec<String> =
            rule.iter().enumerate().map(|(index, category)| format!("n{index}:{}", description(category))).collect();
        text += &format!("{daughters} ===> n0 if {}.\n", parts.join(", "));
    }
    for (word, entries) in lexicon.iter().enumerate() {
        text.extend(entries.iter().map(|entry| format!("w{word} ---> {}.\n", description(entry))));
    }
    text
}

/// Variables 0 to 2 stand for atoms, and 3 and 4 for pairs.
fn category() -> impl Strategy<Value = Category> {
    let simple = |atoms: u8, weight| prop_oneof![weight => (0..atoms).prop_map(Term::Atom), 2 => (0..3u8).prop_map(Term::Variable)];
    let pair = (simple(2, 1), simple(2, 1)).prop_map(|(left, right)| Term::Pair(Box::new([left, right])));
    let nested = prop_oneof![1 => pair, 2 => (3..5u8).prop_map(Term::Variable)];
    (simple(3, 30), simple(2, 1), simple(2, 1), nested).prop_map(|(c, f, g, h)| [c, f, g, h])
}

fn rules() -> impl Strategy<Value = BTreeSet<Rule>> {
    let length = prop_oneof![1 => Just(1usize), 3 => Just(2), 8 => Just(3), 2 => Just(4)];
    let rule = length.prop_flat_map(|length| prop::collection::vec(category(), length));
    prop::collection::btree_set(rule.prop_map(|rule| normal(&rule)), 3..8)
}

/// A sentence, with up to two more arcs.
fn lattice() -> impl Strategy<Value = (usize, BTreeSet<Arc>)> {
    let more = prop::collection::vec((0..4usize, 1..4usize, 0..2usize), 0..3);
    (prop::collection::vec(0..2usize, 0..5), more).prop_map(|(words, more)| {
        let mut arcs: BTreeSet<Arc> = words.iter().enumerate().map(|(start, &word)| (start, start + 1, word)).collect();
        let more = more.into_iter().map(|(start, length, word)| (start, start + length, word));
        arcs.extend(more.filter(|&(_, end, _)| end <= words.len()));
        (words.len(), arcs)
    })
}

fn modes(subsumption: bool) -> [Mode; 7] {
    use super::Strategy::{Auto, Chart, Staged};
    [
        (false, false, Chart),
        (true, false, Chart),
        (false, true, Chart),
        (true, true, Chart),
        (false, false, Staged),
        (true, true, Staged),
        (true, true, Auto),
    ]
    .map(|(prune, quick_check, strategy)| Mode { subsumption, prune, quick_check, strategy, few_categories: 2 })
}

proptest! {
    #![proptest_config(testing::seeded(120))]

    #[test]
    fn the_chart_agrees_with_a_naive_enumerator(
        rules in rules(),
        lexicon in prop::collection::vec(prop::collection::btree_set(category().prop_map(|entry| normal(&[entry]).remove(0)), 1..4), 2),
        goal in prop::option::of(category()),
        lattices in prop::collection::vec(lattice(), 2),
        subsumption: bool,
    ) {
        let text = as_text(&rules, &lexicon, &goal);
        let grammar = testing::grammar("prop", &text);
        let charts: Option<Vec<_>> = lattices.iter().map(|lattice| Naive::parse(&rules, &lexicon, lattice, subsumption)).collect();
        prop_assume!(charts.is_some());
        let charts = charts.unwrap();
        for mode in modes(subsumption) {
            let mut parser = Parser::new(grammar.clone(), mode);
            for ((last, arcs), chart) in lattices.iter().zip(&charts) {
                let token = |&(start, end, word): &Arc| Token::of_word(start, end, grammar.lexicon.word(&format!("w{word}")).unwrap());
                let lattice = Lattice::new(arcs.iter().map(token).collect(), *last);
                let counts = parser.parse(lattice, &mut Budget::untimed(Limits::default(), &Cancel::default()), None).unwrap();
                let is_goal = |found: &Category| goal.as_ref().is_none_or(|goal| consume(&vec![goal.clone()], found).is_some());
                let parses: Vec<u64> = chart[&(0, *last)].iter().filter(|(found, _)| is_goal(found)).map(|(_, &trees)| trees).collect();
                let total = parses.iter().fold(0, |total: u64, &trees| total.saturating_add(trees));
                let expected = if total == INFINITE { Count::Infinite } else { Count::Finite(total.into()) };
                prop_assert_eq!((counts.total(), counts.roots().len()), (expected, parses.len()), "{:?} {:?} in\n{}", mode, arcs, text);

                for (&(start, end), cell) in chart.iter().filter(|_| !mode.prune && !parser.is_staged()) {
                    let edges = parser.inactive(start, end).filter(|&edge| !parser.forest().is_dropped(edge));
                    prop_assert_eq!(edges.count(), cell.len(), "the whole chart from {} to {} in\n{}", start, end, text);
                }

                let unpack = |number: u64| Tree::unpack(&grammar, parser.forest(), &counts, &[], number.into(), &Limits::default()).unwrap();
                let trees: BTreeSet<String> = (0..20).filter_map(unpack).map(|tree| format!("{:?}", tree.nodes)).collect();
                prop_assert!(if total == INFINITE { !trees.is_empty() } else { trees.len() as u64 == total.min(20) }, "{}", text);
            }
        }
    }
}
