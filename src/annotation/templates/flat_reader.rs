//! Reads templates in the flat notation: `dom(X,Y), cat(X,S), cat(Y,NP) implies SUBJ(X,Y)`.

use super::reader::TemplateReader;
use super::syntax::{Condition, Fragment, Relation};
use super::test::Test;
use crate::equations::Misread;
use crate::limits::Limit;
use crate::source::Diagnostic;

const CONDITIONS: [&str; 3] = ["dom", "pre", "cat"];

impl TemplateReader<'_> {
    pub fn sees_condition(&mut self) -> bool {
        let mut ahead = self.scanner().clone();
        ahead.bare_name().is_some() && ahead.sees("(")
    }

    pub fn fragment(&mut self) -> Result<Fragment, Misread> {
        let (mut tests, mut conditions) = (Vec::<Vec<Test>>::new(), Vec::new());
        loop {
            let (name, span) = self.spanned_name("a condition")?;
            if !CONDITIONS.contains(&&*name) {
                let help = "the conditions are `dom(X,Y)`, `pre(X,Y)` and `cat(X,LABEL)`".to_owned();
                return Err((span, Diagnostic::error(format!("unknown condition `{name}`")).help(help)));
            }
            self.scanner().expect("(")?;
            let first = self.new_variable()?;
            self.scanner().expect(",")?;
            let mut test = None;
            match &*name {
                "dom" => conditions.push(Condition::Dominates(first, self.new_variable()?)),
                "pre" => conditions.push(Condition::Precedes(first, self.new_variable()?)),
                _ => test = Some(self.tests("|")?),
            }
            tests.resize(self.variables.len(), Vec::new());
            tests[first].extend(test);
            let within = self.scanner().limits.check(Limit::Nesting, tests.len());
            within.map_err(|stop| (span, stop.blame("this fragment")))?;
            self.scanner().expect(")")?;
            if !self.scanner().eat(",") {
                break;
            }
        }
        if !self.scanner().eat_any(&["implies", "Implies", "=>"]) {
            return Err(self.scanner().expected("`,` or `implies`"));
        }
        let mut conclusions = Vec::new();
        let mut has_more = !self.scanner().sees("@");
        while has_more {
            conclusions.extend(self.conclusion()?);
            has_more = self.scanner().eat(",");
        }
        Ok(Fragment { tests: tests.into_iter().map(Test::All).collect(), conditions, conclusions })
    }

    /// `SUBJ(X,Y)`, `ADJUNCT$(X,Y)` or `eq(X,Y)`. `None` if it has a variable that is not defined.
    fn conclusion(&mut self) -> Result<Option<Relation>, Misread> {
        let start = self.scanner().position();
        self.scanner().continue_line();
        self.scanner().eat_keyword("eq");
        let function = self.function()?;
        self.scanner().expect("(")?;
        let parent = self.known_variable()?;
        self.scanner().expect(",")?;
        let child = self.known_variable()?;
        self.scanner().expect(")")?;
        let span = self.scanner().since(start);
        Ok(parent.zip(child).map(|(parent, child)| Relation { parent, child, function, span }))
    }
}
