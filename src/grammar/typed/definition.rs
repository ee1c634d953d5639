//! The definitions of types and instances, compiled. They outlive the load, since a large lexicon is far smaller in
//! this form than as structures, and since provenance follows them through the supertypes.
//!
//! A description is flat code for a walk over a structure: go into a feature, say something of the node
//! there, come out again. Lists are spelt out as their features.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::fs::{Symbol, Symbols};
use crate::source::At;
use crate::source::{Diagnostic, FileId, Span};

/// The three kinds of name, each numbered from 0 as it is first met.
#[derive(Debug)]
pub(crate) struct Names {
    /// Of types and instances, in lower case.
    pub defined: Symbols,
    /// In upper case.
    pub features: Symbols,
    /// With their quotes, or for a regular expression with its `^` and `$`.
    pub strings: Symbols,
    pub dialect: Dialect,
}

/// Which program a grammar was written for. ACE and the LKB read the same TDL a little differently.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub is_lkb: bool,
    /// FIRST, REST, LIST and LAST, which the notation for lists stands for. They are the first features of the [`Names`].
    pub list_features: [String; 4],
}

impl Dialect {
    pub fn ace() -> Self {
        Dialect { is_lkb: false, list_features: ["FIRST", "REST", "LIST", "LAST"].map(str::to_owned) }
    }
}

impl Names {
    pub fn new(dialect: Dialect) -> Self {
        let mut features = Symbols::default();
        for name in &dialect.list_features {
            features.intern(name);
        }
        Names { defined: Symbols::default(), features, strings: Symbols::default(), dialect }
    }
}

/// The types that the notation for lists stands for. The configuration names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ListType {
    List,
    Cons,
    Null,
    Difference,
}

/// Its symbols are those of the [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Enter(Symbol),
    Leave,
    Type(Symbol),
    List(ListType),
    Text(Symbol),
    Pattern(Symbol),
    /// Tags are numbered within their definition.
    Tag(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub op: Op,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Affix {
    pub is_prefix: bool,
    /// What the stem has and what the word has instead, as written.
    pub subrules: Vec<[At; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Symbol,
    pub name_at: At,
    pub end: usize,
    pub is_addendum: bool,
    /// It has a syntax error. Its code has only the supertypes that came before that.
    pub is_misread: bool,
    pub code: Range<usize>,
    pub affix: Option<Box<Affix>>,
}

impl Definition {
    /// One that says nothing yet.
    pub fn new(name: Symbol, name_at: At) -> Self {
        Definition { name, name_at, end: name_at.1, is_addendum: false, is_misread: false, code: 0..0, affix: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Environment {
    Config,
    Types,
    /// With their status, which may be empty.
    Instances(String),
}

#[derive(Debug)]
pub(crate) enum Statement {
    Define(usize),
    Begin(Environment, At),
    End(At),
    Include(String, At),
    /// A letter set or a wild card: `!` or `?`, its name, and its letters.
    Letters([char; 2], String),
    Setting {
        key: String,
        at: At,
        values: Vec<(String, At)>,
        is_addendum: bool,
    },
}

#[derive(Debug, Default)]
pub(crate) struct ParsedFile {
    pub statements: Vec<Statement>,
    pub definitions: Vec<Definition>,
    pub code: Vec<Instruction>,
    pub diagnostics: Vec<(At, Diagnostic)>,
}

/// One definition or addendum.
#[derive(Clone, Debug)]
pub(crate) struct DefinitionPart {
    pub file: FileId,
    pub parsed: Arc<ParsedFile>,
    pub index: usize,
}

impl DefinitionPart {
    /// A definition that stands in no file as it is here.
    pub fn made_up(file: FileId, definition: Definition, code: Vec<Instruction>) -> DefinitionPart {
        let definitions = vec![Definition { code: 0..code.len(), ..definition }];
        DefinitionPart { file, parsed: Arc::new(ParsedFile { definitions, code, ..ParsedFile::default() }), index: 0 }
    }

    pub fn definition(&self) -> &Definition {
        &self.parsed.definitions[self.index]
    }

    pub fn code(&self) -> &[Instruction] {
        &self.parsed.code[self.definition().code.clone()]
    }

    pub fn span(&self) -> Span {
        Span::new(self.file, self.definition().name_at.0, self.definition().end)
    }

    pub fn name_span(&self) -> Span {
        self.definition().name_at.span(self.file)
    }

    pub fn span_of(&self, instruction: &Instruction) -> Span {
        Span { file: self.file, start: instruction.start, end: instruction.end }
    }

    /// The instructions that speak of the root, and those that go into its features.
    pub fn outermost(&self) -> impl Iterator<Item = &Instruction> {
        let mut depth = 0usize;
        self.code().iter().filter(move |instruction| {
            let is_outermost = depth == 0;
            match instruction.op {
                Op::Enter(_) => depth += 1,
                Op::Leave => depth -= 1,
                _ => {}
            }
            is_outermost
        })
    }
}

/// A type or an instance: its definition, and then its addenda. The top type has neither.
#[derive(Clone, Debug)]
pub(crate) struct Defined {
    pub name: Symbol,
    pub parts: Vec<DefinitionPart>,
}

impl Defined {
    pub fn is_misread(&self) -> bool {
        self.parts.iter().any(|part| part.definition().is_misread)
    }

    pub fn instructions(&self) -> impl Iterator<Item = (&DefinitionPart, &Instruction)> {
        self.parts.iter().flat_map(|part| part.code().iter().map(move |instruction| (part, instruction)))
    }

    pub fn outermost(&self) -> impl Iterator<Item = (&DefinitionPart, &Instruction)> {
        self.parts.iter().flat_map(|part| part.outermost().map(move |instruction| (part, instruction)))
    }
}

/// Definitions in the order in which their names were first defined.
#[derive(Debug, Default)]
pub(crate) struct Definitions {
    pub all: Vec<Defined>,
    pub by_name: FxHashMap<Symbol, usize>,
}

/// Each file as it was read, with whether that was as a configuration.
pub(crate) type ParsedFiles = Vec<(FileId, bool, Arc<ParsedFile>)>;

/// The code of instances, without their strings.
pub(crate) type Shapes = FxHashSet<Vec<Op>>;

#[derive(Debug)]
pub(crate) struct LexicalEntry {
    pub span: Span,
    pub defined: Defined,
    /// At least one.
    pub words: Vec<Symbol>,
    pub is_generic: bool,
}
