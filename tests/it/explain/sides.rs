//! In every notation, a clash gives first what the rule wants and then what it found, however much else each side says.

use fastrand::Rng;
use serde_json::json;

use crate::support::Folder;

/// The value of the feature `f`, and which of the features `a`, `b` and `c` have the value `any` beside it.
struct Side {
    value: &'static str,
    others: Vec<&'static str>,
}

impl Side {
    fn random(value: &'static str, random: &mut Rng) -> Self {
        Side { value, others: ["a", "b", "c"].into_iter().filter(|_| random.bool()).collect() }
    }

    /// Each feature and its value in a pattern, with a separator between them.
    fn written(&self, pattern: &str, separator: &str) -> String {
        let pairs = self.others.iter().map(|other| (*other, "any")).chain([("f", self.value)]);
        pairs
            .map(|(feature, value)| pattern.replace('§', feature).replace('¤', value))
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn arguments(&self) -> String {
        let others = ["a", "b", "c"].map(|other| if self.others.contains(&other) { "any" } else { "_" });
        format!("{},{}", others.join(","), self.value)
    }
}

/// The files of a grammar in which a rule, or else the start category, wants one thing of the word `w`, which has another.
fn grammar(notation: &str, wanted: &Side, found: &Side, random: &mut Rng) -> Vec<(String, String)> {
    let both = |pattern, separator| [wanted, found].map(|side| side.written(pattern, separator));
    let text = match notation {
        "prop" => {
            let [wanted, found] = both("agr:§:¤", ", ");
            format!("x ===> s if s:cat:s, x:(cat:x, {wanted}).\nw ---> cat:x, {found}.\nstart cat:s.")
        }
        "fcfg" => {
            let [wanted, found] = both("§=¤", ", ");
            format!("S -> X[agr=[{wanted}]]\nX[agr=[{found}]] -> 'w'")
        }
        "pl" => format!("s --> x(agr({})).\nx(agr({})) --> [w].", wanted.arguments(), found.arguments()),
        "apsg" => {
            let [wanted, found] = both("§=¤", ", ");
            format!(
                "start s.\ncat x#[a=(any,no), b=(any,no), c=(any,no), f=(one,two)].\ns => x#[{wanted}].\nx#[{found}] => 'w."
            )
        }
        "yap" => {
            let [wanted, found] = both("§=¤;", " ");
            format!(
                "enum V {{any, one, two}};\ncategory S {{}};\ncategory X {{ V a; V b; V c; V f; }};\n\
                 S {{}} -> `X {{{wanted}}};\n\"w\" : X {{{found}}};"
            )
        }
        "lfg" => {
            format!("S -> X: ^ = !, {}.\nw: X, {}.", wanted.written("! § = ¤", ", "), found.written("^ § = ¤", ", "))
        }
        "grm" => {
            let lexicon = format!("\\w w\n\\c X\n\\f {}\n", found.written("<agr §> = ¤", " "));
            return vec![
                ("g.grm".into(), format!("Rule S -> X {}", wanted.written("<X agr §> = ¤", " "))),
                ("g.lex".into(), lexicon),
            ];
        }
        _ => return typed_grammar(wanted, found, random),
    };
    vec![(format!("g.{notation}"), text)]
}

/// A node of a subtype has more features, and one that only names a type has none until it is expanded.
fn typed_grammar(wanted: &Side, found: &Side, random: &mut Rng) -> Vec<(String, String)> {
    let mut types = "string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
        value := *top*. one := value. two := value. any := value. agr := *top* & [ F value ].
        with-a := agr & [ A value ]. with-b := with-a & [ B value ]. with-c := with-b & [ C value ].
        sign := *top* & [ STEM list, AGR agr, ARGS list ].\n"
        .to_owned();
    let [wanted, found] = [wanted, found].map(|side| {
        let description = format!("[ {} ]", side.written("§ ¤", ", "));
        types += &format!("is-{} := with-c & {description}.\n", side.value);
        if random.bool() { description } else { format!("is-{}", side.value) }
    });
    let (of_rule, of_root) = if random.bool() { (&*wanted, "agr") } else { ("agr", &*wanted) };
    let top = format!(
        ":begin :type.\n{types}:end :type.
        :begin :instance :status lex-entry.\nw := sign & [ STEM < \"w\" >, AGR {found} ].\n:end :instance.
        :begin :instance :status rule.
        pair := sign & [ AGR #agr, ARGS < [ STEM < \"w\" >, AGR #agr & {of_rule} ], [ STEM < \"w\" > ] > ].\n:end :instance.
        :begin :instance.\nroot := sign & [ AGR {of_root} ].\n:end :instance."
    );
    let config = "grammar-top := \"top.tdl\". orth-path := STEM. parsing-roots := root. list-type := list.
        cons-type := cons. null-type := null. deleted-daughters := ARGS.";
    vec![("config.tdl".into(), config.into()), ("top.tdl".into(), top)]
}

#[test]
fn what_is_wanted_comes_before_what_is_found() {
    let mut random = Rng::with_seed(1);
    for (notation, cases) in
        [("prop", 4), ("fcfg", 4), ("pl", 4), ("apsg", 4), ("yap", 4), ("lfg", 4), ("grm", 4), ("tdl", 30)]
    {
        for _ in 0..cases {
            let mut values = ["one", "two"];
            random.shuffle(&mut values);
            let [wanted, found] = values.map(|value| Side::random(value, &mut random));
            let files = grammar(notation, &wanted, &found, &mut random);
            let files: Vec<(&str, &str)> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
            let loaded = files.iter().map(|(name, _)| *name).filter(|&name| name != "top.tdl");
            let question = if notation == "tdl" { "why w w" } else { "why w" };
            let run = Folder::with(&files).pipe(&loaded.chain(["--json"]).collect::<Vec<_>>(), question);
            let findings = run.exits(0).records("why")[0]["findings"].as_array().unwrap().clone();
            let clash = findings.iter().find(|finding| finding["values"].is_array()).expect(&run.stdout);
            // Where both sides only name their types, it is those that clash.
            let named = json!(values.map(|value| format!("is-{value}")));
            assert!(clash["values"] == json!(values) || clash["values"] == named, "{clash} in {files:?}");
        }
    }
}
