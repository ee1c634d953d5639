//! Reads the statements of a `.lfg` file.

use crate::equations::{EMPTY_DAUGHTER, Equation, EquationReader, Misread, Name, Root, Scanner, Stated};
use crate::source::{Diagnostic, Span};

const VERSION: usize = 1;
/// A rule that is written with this, as in books, may end with its line.
const PRINTED_ARROW: &str = "\u{2192}";
const ARROWS: [&str; 3] = ["->", "-->", PRINTED_ARROW];

#[derive(Clone, Debug)]
pub(super) enum RightSidePart {
    /// Without a label, it is `e`.
    Daughter(Option<Name>, Vec<Stated>),
    /// An optional part has an empty alternative.
    Choice(Vec<Vec<RightSidePart>>),
    /// Once or more.
    Repeated(Vec<RightSidePart>),
}

pub(super) enum Statement {
    Start(Name),
    Rule(Name, Vec<RightSidePart>),
    /// A word, and each label that it can have with its equations.
    Entry(Name, Vec<(Name, Vec<Stated>)>),
    /// The reader has dealt with it.
    Other,
}

fn starred(items: Vec<RightSidePart>) -> RightSidePart {
    RightSidePart::Choice(vec![vec![RightSidePart::Repeated(items)], Vec::new()])
}

pub(super) fn statement(reader: &mut EquationReader) -> Result<(Statement, Span), Misread> {
    let start = reader.scanner.position();
    reader.begin_statement();
    let mut is_as_in_print = false;
    let statement = if reader.scanner.eat_keyword("version") {
        reader.scanner.version(VERSION).map(|()| Statement::Other)?
    } else if reader.scanner.eat_keyword("let") {
        reader.abbreviation().map(|()| Statement::Other)?
    } else if reader.scanner.eat_keyword("start") {
        Statement::Start(reader.scanner.name("a label")?)
    } else {
        let name = reader.scanner.name("a rule or a word")?;
        is_as_in_print = reader.scanner.sees(PRINTED_ARROW);
        if reader.scanner.eat_any(&ARROWS) {
            Statement::Rule(name, vec![RightSidePart::Choice(alternatives(reader)?)])
        } else if reader.scanner.eat(":") {
            Statement::Entry(name, readings(reader)?)
        } else {
            let (span, error) = reader.scanner.expected("`->` or `:`");
            let help =
                error.help.clone().unwrap_or_else(|| "a word with punctuation in it goes in double quotes".to_owned());
            return Err((span, error.help(help)));
        }
    };
    let has_line_ended = reader.scanner.starts_line() || reader.scanner.rest().is_empty();
    match reader.scanner.eat(".") || is_as_in_print && has_line_ended {
        true => Ok((statement, reader.scanner.since(start))),
        false if reader.scanner.starts_line() => {
            Err((reader.scanner.after_last(), Diagnostic::error("this statement lacks its full stop")))
        }
        false => Err(reader.scanner.expected("`;` or a full stop")),
    }
}

fn readings(reader: &mut EquationReader) -> Result<Vec<(Name, Vec<Stated>)>, Misread> {
    let mut readings = Vec::new();
    while readings.is_empty() || reader.scanner.eat(";") && !reader.scanner.sees(".") {
        let label = reader.scanner.name("the word's category")?;
        let equations = if reader.scanner.eat(",") { reader.list()? } else { Vec::new() };
        if let Some(span) = equations
            .iter()
            .find(|stated| stated.equation.mentions(|root| root == Root::Down))
            .and_then(|stated| stated.span)
        {
            return Err((span, Diagnostic::error("a word has no `!`").help("its own f-structure is `^`".to_owned())));
        }
        readings.push((label, equations));
    }
    Ok(readings)
}

/// Whether the next line starts a rule or an entry, so that this rule has lost its full stop.
fn sees_statement(scanner: &Scanner) -> bool {
    let mut ahead = scanner.clone();
    let is_named = scanner.starts_line() && ahead.name("").is_ok();
    let is_declaration = ["start", "let"].iter().any(|keyword| scanner.clone().eat_keyword(keyword));
    is_named
        && (is_declaration && ahead.sees_name() && !ahead.starts_line()
            || ahead.eat_any(&ARROWS)
            || ahead.eat(":") && ahead.sees_name())
}

fn sequence(reader: &mut EquationReader) -> Result<Vec<RightSidePart>, Misread> {
    let mut items = Vec::new();
    loop {
        if reader.scanner.eat("(") {
            let inner = alternatives(reader)?;
            reader.scanner.expect(")")?;
            let is_starred = reader.scanner.eat("*");
            items.push(if is_starred {
                starred(vec![RightSidePart::Choice(inner)])
            } else {
                RightSidePart::Choice([inner, vec![Vec::new()]].concat())
            });
        } else if reader.scanner.eat("{") {
            let choice = RightSidePart::Choice(alternatives(reader)?);
            reader.scanner.expect("}")?;
            items.push(if reader.scanner.eat("*") { starred(vec![choice]) } else { choice });
        } else if reader.scanner.sees_name() && !sees_statement(&reader.scanner) {
            items.push(daughter(reader)?);
        } else if items.is_empty() {
            return Err(reader.scanner.expected("a daughter"));
        } else {
            return Ok(items);
        }
        reader.scanner.eat(";");
    }
}

fn alternatives(reader: &mut EquationReader) -> Result<Vec<Vec<RightSidePart>>, Misread> {
    let mut alternatives = Vec::new();
    while alternatives.is_empty() || reader.scanner.eat("|") {
        alternatives.push(Scanner::nested(reader, sequence)?);
    }
    Ok(alternatives)
}

/// Equations as books print them after a daughter: `(↑SUBJ=↓) (↓CASE=NOM)`. An optional daughter also
/// starts with a bracket, but has no arrow next.
fn bracketed_equations(reader: &mut EquationReader) -> Result<Vec<Stated>, Misread> {
    let mut equations = Vec::new();
    loop {
        let mut ahead = reader.scanner.clone();
        while ahead.eat("(") {}
        if !ahead.eat_any(&["^", "!", "\u{2191}", "\u{2193}"]) || !reader.scanner.eat("(") {
            return Ok(equations);
        }
        equations.extend(reader.list()?);
        reader.scanner.expect(")")?;
    }
}

fn daughter(reader: &mut EquationReader) -> Result<RightSidePart, Misread> {
    let (start, is_quoted) = (reader.scanner.position(), reader.scanner.sees("\""));
    let label = Some(reader.scanner.name("a daughter")?).filter(|label| is_quoted || &**label != EMPTY_DAUGHTER);
    let (span, is_starred) = (reader.scanner.since(start), reader.scanner.eat("*"));
    let mut equations = if reader.scanner.eat(":") { reader.list()? } else { bracketed_equations(reader)? };
    if label.is_some() && !equations.iter().any(|stated| stated.equation.mentions(|root| root == Root::Down)) {
        equations.insert(0, Stated::new(Equation::HEAD, span));
    }
    let daughter = RightSidePart::Daughter(label, equations);
    Ok(if is_starred { starred(vec![daughter]) } else { daughter })
}
