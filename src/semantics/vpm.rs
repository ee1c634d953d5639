//! The variable property mapping: from the types and paths of a grammar's variables to those of its MRSs, and back.

use super::Mrs;

#[derive(Clone, Debug)]
struct PropertyMapping {
    from: Vec<String>,
    to: Vec<String>,
    /// The grammar's value must be the very one, and not just below it.
    is_exact: bool,
    /// Whether it applies forwards, and whether backwards.
    directions: [bool; 2],
}

/// Some paths, the properties that they become, and how. The first section has neither, and maps a variable's type.
#[derive(Clone, Debug, Default)]
struct Section {
    /// From 0.
    line: usize,
    paths: Vec<String>,
    properties: Vec<String>,
    mappings: Vec<PropertyMapping>,
}

/// Without a file, variables stay as the grammar has them.
#[derive(Debug, Default)]
pub(crate) struct Vpm(Vec<Section>);

/// Whether the type with the first name is at or above that with the second.
pub(crate) type Subsumes<'a> = &'a dyn Fn(&str, &str) -> bool;

impl Vpm {
    /// Also returns the lines that are malformed, from 0, each with what it should be like.
    pub fn read(text: &str) -> (Vpm, Vec<(usize, &'static str)>) {
        let (mut sections, mut mistakes) = (vec![Section::default()], Vec::new());
        for (number, line) in text.split('\n').enumerate() {
            let words: Vec<&str> = line.split(';').next().unwrap_or_default().split_whitespace().collect();
            if words.is_empty() {
                continue;
            }
            let operator = words.iter().position(|word| [":", "<>", ">>", "<<", "==", "=>", "<="].contains(word));
            let Some(at) = operator.filter(|&at| 0 < at && at + 1 < words.len()) else {
                mistakes.push((number, "expected `PATHS : PROPERTIES`, or values on both sides of <>, >> or <<"));
                continue;
            };
            let [from, to] = [&words[..at], &words[at + 1..]]
                .map(|side| side.iter().map(|&word| word.to_owned()).collect::<Vec<_>>());
            let section = sections.last_mut().expect("there is the first");
            match words[at] {
                ":" => sections.push(Section { line: number, paths: from, properties: to, mappings: Vec::new() }),
                _ if (from.len(), to.len()) != (section.paths.len().max(1), section.properties.len().max(1)) => {
                    mistakes.push((number, "this line needs one value for each path and each property of its section"));
                }
                operator => {
                    let directions = [!["<<", "<="].contains(&operator), ![">>", "=>"].contains(&operator)];
                    section.mappings.push(PropertyMapping { from, to, is_exact: operator.contains('='), directions });
                }
            }
        }
        (Vpm(sections), mistakes)
    }

    /// The mapping in the other direction.
    pub fn reversed(&self) -> Vpm {
        let mut sections = self.0.clone();
        for section in &mut sections {
            std::mem::swap(&mut section.paths, &mut section.properties);
            for mapping in &mut section.mappings {
                std::mem::swap(&mut mapping.from, &mut mapping.to);
                mapping.directions.reverse();
            }
        }
        Vpm(sections)
    }

    /// The line, from 0, of the section that has this property or path on either side.
    pub fn line_of(&self, name: &str) -> Option<usize> {
        let has = |section: &&Section| {
            section.paths.iter().chain(&section.properties).any(|own| own.eq_ignore_ascii_case(name))
        };
        self.0.iter().find(has).map(|section| section.line)
    }

    /// The variables keep their names.
    pub fn apply_to(&self, mut mrs: Mrs, subsumes: Subsumes) -> Mrs {
        for variable in &mut mrs.variables {
            (variable.sort, variable.properties) =
                self.apply(&variable.sort, std::mem::take(&mut variable.properties), subsumes);
        }
        mrs
    }

    pub fn sort<'a>(&'a self, sort: &'a str, subsumes: Subsumes) -> &'a str {
        self.0.first().and_then(|sorts| sorts.map(sort, &[Some(sort)], subsumes).pop().flatten()).unwrap_or(sort)
    }

    /// A variable's sort, such as `x`, and its properties.
    pub fn apply(
        &self,
        sort: &str,
        values: Vec<(String, String)>,
        subsumes: Subsumes,
    ) -> (String, Vec<(String, String)>) {
        let Some((_, sections)) = self.0.split_first() else { return (sort.to_owned(), values) };
        let mut properties = Vec::new();
        for section in sections {
            let value_at = |path: &String| {
                values.iter().find(|(own, _)| own.eq_ignore_ascii_case(path)).map(|(_, value)| value.as_str())
            };
            let found: Vec<Option<&str>> = section.paths.iter().map(value_at).collect();
            for (property, value) in section.properties.iter().zip(section.map(sort, &found, subsumes)) {
                properties.extend(value.map(|value| (property.clone(), value.to_owned())));
            }
        }
        (self.sort(sort, subsumes).to_owned(), properties)
    }
}

impl Section {
    /// What the first mapping that fits gives. `*` is any value, `!` is none, and `[e]` asks for a type of variable.
    fn map<'a>(&'a self, sort: &str, values: &[Option<&'a str>], subsumes: Subsumes) -> Vec<Option<&'a str>> {
        let is_of_sort = |written: &str| written.starts_with('[') && subsumes(written.trim_matches(['[', ']']), sort);
        let fits = |mapping: &&PropertyMapping| {
            mapping.from.iter().zip(values).all(|(wanted, value)| match (wanted.as_str(), value) {
                ("*", _) => value.is_some(),
                ("!", _) => value.is_none(),
                _ if wanted.starts_with('[') => is_of_sort(wanted),
                (_, Some(value)) => wanted.eq_ignore_ascii_case(value) || !mapping.is_exact && subsumes(wanted, value),
                (_, None) => false,
            })
        };
        let Some(mapping) = self.mappings.iter().filter(|mapping| mapping.directions[0]).find(fits) else {
            return Vec::new();
        };
        let given = |(index, written): (usize, &'a String)| match written.as_str() {
            "*" => values.get(index).copied().flatten(),
            "!" => None,
            _ => Some(written.as_str()).filter(|written| !is_of_sort(written)),
        };
        mapping.to.iter().enumerate().map(given).collect()
    }
}
