//! The declarations of a typed grammar: its types, variables and templates.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::syntax::{At, Node, Statement, TypedNames};
use crate::fs::Symbol;
use crate::notation::loader::Loader;
use crate::source::{Diagnostic, FileId, Span, did_you_mean};

pub(super) const PHON: &str = "Phon";
pub(super) const HEAD_LEX: &str = "HeadLex";

/// The numbers index [`Declarations::definitions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    String,
    List,
    Enum(usize),
    Struct(usize),
    Category(usize),
    Restrictor(usize),
}

#[derive(Clone, Default)]
pub(super) struct TypeDefinition {
    pub name: String,
    pub values: Vec<Symbol>,
    /// For a restrictor, those that it unifies.
    pub features: Vec<(Symbol, Type)>,
    /// For a category itself, and for a restrictor its category.
    pub category: usize,
}

#[derive(Default)]
pub(super) struct Declarations {
    pub definitions: Vec<TypeDefinition>,
    pub types: FxHashMap<String, Type>,
    pub variables: FxHashMap<String, Type>,
    pub templates: FxHashMap<String, (Span, Rc<Node>)>,
    pub phon: Option<Symbol>,
    pub head_lex: Option<Symbol>,
    pub incorporated: FxHashMap<Symbol, Vec<Vec<Symbol>>>,
}

struct Declaring<'a, 'b> {
    loader: &'a mut Loader<'b>,
    declarations: Declarations,
    file: FileId,
}

impl Declarations {
    /// Statements may come in any order, so names are collected before anything refers to them.
    pub fn new(loader: &mut Loader, statements: &[(Span, Statement)]) -> Self {
        let types = [("STRING".to_owned(), Type::String), ("FS_LIST".to_owned(), Type::List)].into_iter().collect();
        let Some(&(first, _)) = statements.first() else { return Declarations { types, ..Self::default() } };
        let mut declaring =
            Declaring { loader, declarations: Declarations { types, ..Self::default() }, file: first.file };
        for pass in [Declaring::name, Declaring::fill, Declaring::refer] {
            for (span, statement) in statements {
                declaring.file = span.file;
                pass(&mut declaring, statement);
            }
        }
        declaring.declarations
    }

    pub fn name_of(&self, kind: Type) -> &str {
        match kind {
            Type::String => "STRING",
            Type::List => "FS_LIST",
            Type::Enum(index) | Type::Struct(index) | Type::Category(index) | Type::Restrictor(index) => {
                &self.definitions[index].name
            }
        }
    }

    pub fn features_of(&self, kind: Type) -> &[(Symbol, Type)] {
        match kind {
            Type::Struct(index) | Type::Category(index) | Type::Restrictor(index) => &self.definitions[index].features,
            _ => &[],
        }
    }

    /// The feature with this name and its type, or an error that suggests another.
    pub fn feature(&self, loader: &Loader, owner: Type, name: &str) -> Result<(Symbol, Type), Diagnostic> {
        let features = self
            .features_of(owner)
            .iter()
            .map(|&(feature, kind)| (loader.builder.symbols.name(feature), (feature, kind)));
        features.clone().find(|&(known, _)| known == name).map(|(_, feature)| feature).ok_or_else(|| {
            let names: Vec<&str> = features.map(|(name, _)| name).collect();
            let listing = || (!names.is_empty()).then(|| format!("its features are {}", names.join(", ")));
            let help = did_you_mean(name, names.iter().copied()).or_else(listing);
            Diagnostic::error(format!("`{}` has no feature `{name}`", self.name_of(owner))).help(help)
        })
    }

    /// Whether a value of type `outer` holds one of type `inner`, or is one.
    fn holds(&self, outer: Type, inner: Type) -> bool {
        let (mut pending, mut seen) = (vec![outer], Vec::new());
        while let Some(kind) = pending.pop().filter(|&kind| kind != inner) {
            if !seen.contains(&kind) {
                seen.push(kind);
                pending.extend(self.features_of(kind).iter().map(|&(_, kind)| kind));
            }
            if pending.is_empty() {
                return false;
            }
        }
        true
    }
}

impl Declaring<'_, '_> {
    fn text(&self, at: At) -> String {
        at.text(&self.loader.sources.get(self.file).text).to_owned()
    }

    fn symbol(&mut self, at: At) -> Symbol {
        let name = self.text(at);
        self.loader.builder.symbols.intern(&name)
    }

    fn error<T>(&mut self, at: At, error: Diagnostic) -> Option<T> {
        self.loader.report(at.span(self.file), error);
        None
    }

    fn twice(&mut self, at: At) -> Option<()> {
        self.error(at, Diagnostic::error(format!("`{}` is declared twice", self.text(at))))
    }

    fn type_named(&mut self, at: At) -> Option<Type> {
        let (name, types) = (self.text(at), &self.declarations.types);
        let unknown = Diagnostic::error(format!("unknown type `{name}`"));
        match types.get(&name) {
            Some(&kind) => Some(kind),
            None => self.error(at, unknown.help(did_you_mean(&name, types.keys().map(String::as_str)))),
        }
    }

    fn category_named(&mut self, at: At) -> Option<usize> {
        match self.type_named(at)? {
            Type::Category(index) => Some(index),
            _ => self.error(at, Diagnostic::error(format!("`{}` is not a category", self.text(at)))),
        }
    }

    fn feature(&mut self, owner: Type, at: At) -> Option<(Symbol, Type)> {
        self.declarations.feature(self.loader, owner, &self.text(at)).map_or_else(|error| self.error(at, error), Some)
    }

    fn name(&mut self, statement: &Statement) -> Option<()> {
        let (at, kind): (At, fn(usize) -> Type) = match *statement {
            Statement::Enum { name, .. } => (name, Type::Enum),
            Statement::Record { is_category, name, .. } => {
                (name, if is_category { Type::Category } else { Type::Struct })
            }
            Statement::Restrictor { name, .. } => (name, Type::Restrictor),
            Statement::Auto(ref features) => return features.iter().try_for_each(|&feature| self.automatic(feature)),
            _ => return None,
        };
        let (name, index) = (self.text(at), self.declarations.definitions.len());
        if self.declarations.types.contains_key(&name) {
            return self.twice(at);
        }
        self.declarations.types.insert(name.clone(), kind(index));
        self.declarations.definitions.push(TypeDefinition { name, category: index, ..TypeDefinition::default() });
        Some(())
    }

    fn automatic(&mut self, at: At) -> Option<()> {
        match self.text(at).as_str() {
            PHON => self.declarations.phon = Some(self.symbol(at)),
            HEAD_LEX => self.declarations.head_lex = Some(self.symbol(at)),
            other => {
                return self.error(
                    at,
                    Diagnostic::error(format!("`{other}` is not automatic; only {PHON} and {HEAD_LEX} are")),
                );
            }
        }
        Some(())
    }

    fn fill(&mut self, statement: &Statement) -> Option<()> {
        let (Statement::Enum { name, .. } | Statement::Record { name, .. }) = statement else { return None };
        match (statement, self.type_named(*name)?) {
            (Statement::Enum { values, .. }, Type::Enum(index)) => {
                self.declarations.definitions[index].values = values.iter().map(|&value| self.symbol(value)).collect();
            }
            (Statement::Record { fields, .. }, owner @ (Type::Struct(index) | Type::Category(index))) => {
                let automatic = [self.declarations.phon, self.declarations.head_lex].into_iter().flatten();
                let automatic =
                    automatic.filter(|_| owner == Type::Category(index)).map(|feature| (feature, Type::String));
                self.declarations.definitions[index].features = automatic.collect();
                fields.iter().for_each(|field| _ = self.field(owner, index, field));
            }
            _ => {}
        }
        Some(())
    }

    fn field(&mut self, owner: Type, index: usize, field: &TypedNames) -> Option<()> {
        let kind = self.type_named(field.kind)?;
        if matches!(kind, Type::Restrictor(_)) {
            return self.error(field.kind, Diagnostic::error("a restrictor is a type of variables, not of features"));
        } else if self.declarations.holds(kind, owner) {
            let error = Diagnostic::error(format!("`{}` would contain itself", self.declarations.name_of(owner)));
            return self.error(field.kind, error.help("an FS_LIST can hold any category".to_owned()));
        }
        for &at in &field.names {
            let feature = self.symbol(at);
            let is_automatic =
                kind == Type::String && [self.declarations.phon, self.declarations.head_lex].contains(&Some(feature));
            let features = &mut self.declarations.definitions[index].features;
            if features.iter().all(|&(other, _)| other != feature) {
                features.push((feature, kind));
            } else if !is_automatic {
                self.twice(at);
            }
        }
        Some(())
    }

    fn refer(&mut self, statement: &Statement) -> Option<()> {
        match statement {
            Statement::Variables(TypedNames { kind, names }) => {
                let kind = self.type_named(*kind)?;
                for &at in names {
                    let name = self.text(at);
                    if let Some(earlier) =
                        self.declarations.variables.insert(name.clone(), kind).filter(|&earlier| earlier != kind)
                    {
                        let [earlier, kind] = [earlier, kind].map(|kind| self.declarations.name_of(kind));
                        self.error::<()>(
                            at,
                            Diagnostic::error(format!("the variable `{name}` is declared as {earlier} and as {kind}")),
                        );
                    }
                }
            }
            Statement::Restrictor { keeps, name, category, features } => {
                let (Type::Restrictor(index), category) = (self.type_named(*name)?, self.category_named(*category)?)
                else {
                    return None;
                };
                let listed: Vec<_> =
                    features.iter().filter_map(|&at| self.feature(Type::Category(category), at)).collect();
                let all = self.declarations.definitions[category].features.iter().copied();
                self.declarations.definitions[index].features =
                    all.filter(|feature| listed.contains(feature) == *keeps).collect();
                self.declarations.definitions[index].category = category;
            }
            Statement::Incorporates { category: name, paths } => {
                let (owner, name) = (Type::Category(self.category_named(*name)?), self.symbol(*name));
                let paths: Vec<Vec<Symbol>> =
                    paths.iter().filter_map(|path| self.enumerated_path(owner, path)).collect();
                self.declarations.incorporated.entry(name).or_default().extend(paths);
            }
            _ => {}
        }
        Some(())
    }

    fn enumerated_path(&mut self, mut kind: Type, written: &[At]) -> Option<Vec<Symbol>> {
        let path = written
            .iter()
            .map(|&at| self.feature(kind, at).inspect(|feature| kind = feature.1).map(|feature| feature.0));
        let path: Vec<Symbol> = path.collect::<Option<_>>()?;
        if matches!(kind, Type::Enum(_)) {
            return Some(path);
        }
        let error = format!("only an enumeration can be incorporated, and this is {}", self.declarations.name_of(kind));
        self.error(written[written.len() - 1], Diagnostic::error(error))
    }
}
