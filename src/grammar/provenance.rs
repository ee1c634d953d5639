//! Where each value and each link of a compiled rule or entry was written.
//!
//! Structures carry no positions, so that they can be shared and a large lexicon stays small.
//! Instead each notation can go through one of its clauses again, macros and templates included, and
//! tell a [`Tracer`] what it says of which [`Site`]. The facts of disjuncts that the compiled clause
//! did not take are then dropped, and what is left answers questions the same way for every notation.
//!
//! A typed clause has thousands of facts, from a hundred supertypes, so it is asked about one site at a time.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{EntryId, Grammar, Macro, Rule, RuleId};
use crate::fs::{Fs, Node, Step, Symbol, Value, steps};
use crate::limits::deeper;
use crate::source::Span;

/// Macros that double at each level have exponentially many uses.
const MOST_USES: usize = 2_000;
/// Likewise, links can give one value exponentially many paths.
const MOST_SITES: usize = 5_000;
/// The links of two disjuncts can together make a cycle, round which a path would grow for ever.
const MOST_GROWTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Clause {
    Rule(RuleId),
    Entry(EntryId),
}

/// What has a provenance.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Clause(Clause),
    /// One of the start's alternatives.
    Start(usize),
}

/// The type that a path below the mother (0) or a daughter has once the clause is in its tree.
pub(crate) type TypeAt<'a> = &'a dyn Fn(usize, &[Symbol]) -> Option<Symbol>;

/// Tells the tracer the facts of its clause.
pub(crate) type Trace = fn(&mut Tracer);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    /// 0 is the mother, or an entry's category.
    Category(usize),
    Variable(usize),
    /// A rule as a structure whose features are the names of its categories.
    Rule,
}

/// A place in a clause, as the text names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub anchor: Anchor,
    pub path: Vec<Step>,
}

impl Site {
    pub const RULE: Site = Site { anchor: Anchor::Rule, path: Vec::new() };

    pub fn category(root: usize) -> Self {
        Site { anchor: Anchor::Category(root), path: Vec::new() }
    }

    pub fn at(root: usize, path: &[Symbol]) -> Self {
        Site { anchor: Anchor::Category(root), path: path.iter().map(|&feature| Step::Feature(feature)).collect() }
    }

    pub fn then(&self, path: &[Step]) -> Self {
        Site { anchor: self.anchor, path: [&self.path, path].concat() }
    }

    /// The rest of this site's path, if it lies at or below the other.
    pub fn below(&self, other: &Site) -> Option<&[Step]> {
        self.path.strip_prefix(&other.path[..]).filter(|_| self.anchor == other.anchor)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Says {
    /// The site holds one of these atoms, or a term with this functor.
    Value(Vec<Symbol>),
    /// The site is of this type, or of one below it.
    Type(Symbol),
    Same(Site),
}

#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub site: Site,
    pub says: Says,
    /// The use of each macro, template or type of a value that leads to it, the outermost first, and last its own text.
    pub spans: Vec<Span>,
    /// It belongs to a type that no definition on the way names: unification has arrived at that.
    pub is_inferred: bool,
}

impl Fact {
    /// Its own text.
    pub fn span(&self) -> Span {
        self.spans[self.spans.len() - 1]
    }
}

/// Collects the facts of one clause.
pub(crate) struct Tracer<'a> {
    pub grammar: &'a Grammar,
    pub clause: Clause,
    /// The text of the clause.
    pub span: Span,
    fs: Fs,
    facts: Vec<Fact>,
    /// The facts of each disjunct, inner ones first.
    disjuncts: Vec<Range<usize>>,
    uses: Vec<Span>,
    use_count: usize,
    variable_count: usize,
}

impl<'a> Tracer<'a> {
    /// `None` for an entry.
    pub fn rule(&self) -> Option<&'a Rule> {
        let Clause::Rule(rule) = self.clause else { return None };
        Some(self.grammar.rule(rule))
    }

    /// The whole text of the file that a span is in.
    pub fn text_around(&self, span: Span) -> &'a str {
        &self.grammar.sources.get(span.file).text
    }

    /// A name that the compiled grammar lacks is in no structure, so any symbol can stand for it.
    fn symbol(&self, name: &str) -> Symbol {
        self.grammar.symbols.get(name).unwrap_or(Symbol::JOBS)
    }

    pub fn variable(&mut self) -> Site {
        self.variable_count += 1;
        Site { anchor: Anchor::Variable(self.variable_count), path: Vec::new() }
    }

    pub fn feature(&self, site: &Site, name: &str) -> Site {
        let feature = self.symbol(name);
        let role = self.rule().and_then(|rule| rule.names.iter().position(|&role| role == feature));
        match role {
            Some(root) if *site == Site::RULE => Site::category(root),
            _ => site.then(&[Step::Feature(feature)]),
        }
    }

    pub fn argument(&self, site: &Site, functor: &str, position: usize) -> Site {
        site.then(&[Step::Argument(self.symbol(functor), position)])
    }

    pub fn value(&mut self, site: &Site, name: &str, span: Span) {
        self.one_of(site, &[name], span);
    }

    pub fn one_of(&mut self, site: &Site, names: &[&str], span: Span) {
        self.note(site, Says::Value(names.iter().map(|name| self.symbol(name)).collect()), span);
    }

    /// For a value whose symbol is not spelt as the text is.
    pub fn whatever_is_at(&mut self, site: &Site, span: Span) {
        if let Some(name) = value_at(&self.fs, site).and_then(|value| self.fs.node(value).name()) {
            self.note(site, Says::Value(vec![name]), span);
        }
    }

    /// For a construct that links two sites or only parts of them, as the compiled clause shows.
    pub fn whatever_is_shared(&mut self, site: &Site, other: &Site, span: Span) {
        let (Some(own), Some(others)) = (value_at(&self.fs, site), value_at(&self.fs, other)) else { return };
        if own == others {
            return self.link(site, other, span);
        }
        for (step, _) in steps(self.fs.node(own)) {
            if step != Step::Feature(Symbol::TYPE) {
                deeper(|| self.whatever_is_shared(&site.then(&[step]), &other.then(&[step]), span));
            }
        }
    }

    /// The atom or functor that the compiled clause has at a site.
    pub fn name_at(&self, site: &Site) -> Option<&'a str> {
        Some(self.grammar.symbols.name(self.fs.node(value_at(&self.fs, site)?).name()?))
    }

    pub fn link(&mut self, site: &Site, other: &Site, span: Span) {
        self.note(site, Says::Same(other.clone()), span);
    }

    fn note(&mut self, site: &Site, says: Says, span: Span) {
        self.facts.push(Fact {
            site: site.clone(),
            says,
            spans: [&self.uses[..], &[span]].concat(),
            is_inferred: false,
        });
    }

    /// Traces the body of the macro or template that is used at `span`.
    pub fn through(&mut self, span: Span, body: impl FnOnce(&mut Self)) {
        self.use_count += 1;
        if self.use_count <= MOST_USES {
            self.uses.push(span);
            deeper(|| body(self));
            self.uses.pop();
        }
    }

    /// Traces one of several alternatives. Its facts are kept if the compiled clause bears them all out.
    pub fn disjunct(&mut self, body: impl FnOnce(&mut Self)) {
        let first = self.facts.len();
        deeper(|| body(self));
        self.disjuncts.push(first..self.facts.len());
    }

    fn finish(self) -> Provenance {
        let mut provenance = Provenance { fs: self.fs, facts: self.facts };
        let mut is_kept = vec![true; provenance.facts.len()];
        for disjunct in self.disjuncts {
            if disjunct.clone().any(|fact| is_kept[fact] && provenance.belies(&provenance.facts[fact])) {
                is_kept[disjunct].fill(false);
            }
        }
        let mut is_kept = is_kept.into_iter();
        provenance.facts.retain(|_| is_kept.next() == Some(true));
        provenance
    }
}

/// The facts of one compiled rule or entry, in the order written.
pub(crate) struct Provenance {
    fs: Fs,
    pub facts: Vec<Fact>,
}

/// A fact, and the links within the clause that bring it to the site that was asked about.
pub(crate) struct Trail<'a> {
    pub fact: &'a Fact,
    pub links: Vec<&'a Fact>,
}

impl Provenance {
    /// Whether the compiled clause shows that a fact is not one of its own.
    fn belies(&self, fact: &Fact) -> bool {
        let is_checkable = |site: &Site| matches!(site.anchor, Anchor::Category(_));
        if !is_checkable(&fact.site) {
            return false;
        }
        let Some(value) = value_at(&self.fs, &fact.site) else { return true };
        match &fact.says {
            Says::Value(names) => !allows(names, self.fs.node(value)),
            Says::Type(_) => false,
            Says::Same(other) => is_checkable(other) && value_at(&self.fs, other) != Some(value),
        }
    }

    /// Every site that the links make the same as this one, nearest first, each with the links on the way.
    pub fn aliases(&self, site: &Site) -> Vec<(Site, Vec<&Fact>)> {
        let mut seen = FxHashSet::from_iter([site.clone()]);
        let mut pending = VecDeque::from([(site.clone(), Vec::new())]);
        let (mut aliases, longest) = (Vec::new(), site.path.len() + MOST_GROWTH);
        while let Some((site, links)) = pending.pop_front() {
            for link in &self.facts {
                let Says::Same(other) = &link.says else { continue };
                for (from, to) in [(&link.site, other), (other, &link.site)] {
                    let Some(rest) = site.below(from) else { continue };
                    let alias = to.then(rest);
                    if alias.path.len() <= longest && seen.len() < MOST_SITES && seen.insert(alias.clone()) {
                        pending.push_back((alias, [&links[..], &[link]].concat()));
                    }
                }
            }
            aliases.push((site, links));
        }
        aliases
    }

    /// What puts the value at a site there, nearest first. For a structure, that is whatever fills it.
    pub fn of_value(&self, site: &Site) -> Vec<Trail<'_>> {
        let Some(node) = value_at(&self.fs, site).map(|value| self.fs.node(value)) else { return Vec::new() };
        let mut trails = Vec::new();
        for (alias, links) in self.aliases(site) {
            for fact in &self.facts {
                let gives_it = match (&fact.says, fact.site.below(&alias)) {
                    (Says::Value(names), Some([])) => allows(names, node),
                    (_, Some([_, ..])) => matches!(node, Node::Map(_)),
                    _ => false,
                };
                if gives_it {
                    trails.push(Trail { fact, links: links.clone() });
                }
            }
        }
        trails
    }

    /// The fewest links that make two sites the same. `None` if nothing does.
    pub fn of_link(&self, site: &Site, other: &Site) -> Option<Vec<&Fact>> {
        self.aliases(site).into_iter().find(|(alias, _)| alias == other).map(|(_, links)| links)
    }
}

fn value_at(fs: &Fs, site: &Site) -> Option<Value> {
    let Anchor::Category(root) = site.anchor else { return None };
    let mut value = fs.roots().nth(root)?;
    for step in &site.path {
        value = steps(fs.node(value)).into_iter().find(|(other, _)| other == step)?.1;
    }
    Some(value)
}

fn allows(names: &[Symbol], node: Node) -> bool {
    match node {
        Node::Set(members) => members.iter().all(|member| names.contains(&member)),
        _ => node.name().is_some_and(|name| names.contains(&name)),
    }
}

impl Grammar {
    pub fn span_of(&self, clause: Clause) -> Span {
        match clause {
            Clause::Rule(rule) => self.rule(rule).span,
            Clause::Entry(entry) => self.lexicon.entry(entry).span,
        }
    }

    /// The text of a macro, and that of each further definition which is an alternative to it.
    pub fn definitions_of(&self, defined: &Macro) -> Vec<Span> {
        let further = self.written.redefinitions.iter().filter(|(first, _)| *first == defined.span);
        [defined.span].into_iter().chain(further.map(|&(_, span)| span)).collect()
    }

    /// Goes through a clause again, so it costs about what loading that clause did.
    pub fn provenance(&self, clause: Clause) -> Provenance {
        let span = self.span_of(clause);
        let fs = match clause {
            Clause::Rule(rule) => self.rule(rule).fs.clone(),
            Clause::Entry(entry) => self.category_of(self.lexicon.entry(entry)),
        };
        let mut tracer = Tracer {
            grammar: self,
            clause,
            span,
            fs,
            facts: Vec::new(),
            disjuncts: Vec::new(),
            uses: Vec::new(),
            use_count: 0,
            variable_count: 0,
        };
        if let Some(Some(trace)) = self.written.tracers.get(span.file.index()) {
            trace(&mut tracer);
        }
        tracer.finish()
    }

    /// At least the facts that bear on one site.
    pub fn provenance_at(&self, subject: Subject, site: &Site, type_at: TypeAt) -> Provenance {
        let facts = match (&self.typed, subject) {
            (Some(typed), _) => typed.facts_at(self, subject, site, type_at).unwrap_or_default(),
            (None, Subject::Clause(clause)) => return self.provenance(clause),
            (None, Subject::Start(_)) => Vec::new(),
        };
        Provenance { fs: Fs::atom(Symbol::NIL), facts }
    }

    /// Whether some text is in one of the notation's [library files](super::Conventions::library_files).
    pub fn is_in_library(&self, span: Span) -> bool {
        let file = self.sources.get(span.file).path.file_name();
        file.is_some_and(|file| self.conventions.library_files.iter().any(|name| file == *name))
    }
}
