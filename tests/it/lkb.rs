//! Grammars that have only an LKB script.

use crate::support::{Folder, Run};

const SCRIPT: &str = r#";;; A comment, and #| in it.
(lkb-load-lisp (this-directory) "globals")
(lkb-load-lisp (this-directory) "absent.lsp" t)
#| (read-tdl-lex-file-aux (lkb-pathname (parent-directory) "old.tdl")) |#
#+:null (read-tdl-lex-file-aux (lkb-pathname (parent-directory) "old.tdl"))
(load-irregular-spellings (lkb-pathname (parent-directory) "irregs.tab"))
(let ((folder (parent-directory)))
  (read-tdl-type-files-aux (list (merge-pathnames (make-pathname :name "types" :type "tdl") folder))))
(read-cached-lex-if-available (list (lkb-pathname (parent-directory) "lexicon.tdl")))
(batch-check-lexicon)
(read-morph-file-aux (lkb-pathname (parent-directory) "inflr.tdl"))
(when (lkb-version-after-p "2000/01/01") (read-tdl-grammar-file-aux (lkb-pathname (parent-directory) "rules.tdl")))
(read-tdl-parse-node-file-aux (lkb-pathname (parent-directory) "nodes.tdl"))
"#;

const GLOBALS: &str = "(def-lkb-parameter *toptype* 'top)
(defparameter *orth-path* '(PATH) \"where the spelling is\")
(setf *list-head* '(hd) *list-tail* '(tl))
(defparameter *start-symbol* 'clause)
(defparameter *lex-rule-suffix* \"_rule\")
(defparameter *simple-tree-display* t)
(defun make-orth-tdfs (orth) (list #\\( orth))
";

const TYPES: &str = "string := top. *list* := top. *null* := *list*. *ne-list* := *list* & [ HD top, TL *list* ].
*dlist* := top & [ LIST *list*, LAST *list* ].
cat := top. stem := cat. n := cat. v := cat.
sign := top & [ ORTH KIND, CAT cat, ARGS *list* ]. word := sign, status: lex-entry. clause := sign.
";

/// `written` makes the value of ORTH out of a string.
fn grammar(kind: &str, path: &str, written: fn(&str) -> String) -> Folder {
    let entry =
        |name: &str, word: &str, cat: &str| format!("{name} := word & [ ORTH {}, CAT {cat} ].\n", written(word));
    let lexicon = [
        ("owl", "\"owl\"", "stem"),
        ("goose", "\"goose\"", "stem"),
        ("hoot", "\"hoot\"", "v"),
        ("fly", "\"fly off\"", "v"),
    ];
    Folder::with(&[
        ("lkb/script", SCRIPT),
        ("lkb/globals.lsp", &GLOBALS.replace("PATH", path)),
        ("types.tdl", &TYPES.replace("KIND", kind)),
        ("lexicon.tdl", &lexicon.map(|(name, word, cat)| entry(name, word, cat)).concat()),
        ("inflr.tdl", "plural_rule :=\n%suffix (* s)\nword & [ CAT n, ARGS < [ CAT stem ] > ].\n"),
        ("irregs.tab", "\"\nGEESE PLURAL GOOSE\n\"\n"),
        ("rules.tdl", "s-rule := clause & [ CAT #Cat, ARGS < word & [ CAT n ], word & [ CAT #cat & v ] > ].\n"),
        ("nodes.tdl", "s := clause.\nnoun := [ CAT n ].\nverb := [ CAT v ].\nother := sign.\n"),
    ])
}

fn with_strings() -> Folder {
    grammar("string", "orth", str::to_owned)
}

fn run(folder: &Folder, commands: &str) -> Run {
    folder.pipe(&[".", "--json"], commands)
}

#[test]
fn orth_may_be_a_string_a_list_or_a_difference_list() {
    let list = |word: &str| format!("< {word} >");
    let difference = |word: &str| format!("<! {word} !>");
    let grammars = [
        with_strings(),
        grammar("*list*", "orth", list),
        grammar("*dlist*", "orth", difference),
        grammar("*dlist*", "orth list", difference),
        grammar("*dlist*", "orth list hd", difference),
    ];
    for folder in grammars {
        let run = run(&folder, "rec Owls hoot.\nrec owl hoot\nrec geese fly off\nrec gooses hoot\nrec owls");
        assert_eq!(
            run.exits(0).fields("rec", "parses"),
            ["1", "0", "1", "1", "0"],
            "{}",
            folder.read("lkb/globals.lsp")
        );
    }
}

#[test]
fn one_warning_says_what_was_passed_over_and_labels_are_the_names_of_their_instances() {
    let folder = with_strings();
    let warnings = folder.pipe(&["lkb/script", "--json"], "").exits(0).places("warning");
    assert_eq!(
        warnings,
        ["10:1 no Lisp is run, so this is passed over: the code in globals.lsp, `batch-check-lexicon`"]
    );
    folder.pipe(&["."], "rec owls hoot").has("NOUN").has("VERB").has("OTHER");
}

#[test]
fn an_irregular_form_blocks_the_regular_one_only_if_the_grammar_says_so() {
    let folder = with_strings();
    folder.write("lkb/globals.lsp", folder.read("lkb/globals.lsp") + "(setq *irregular-forms-only-p* t)");
    assert_eq!(run(&folder, "rec geese hoot\nrec gooses hoot").fields("rec", "parses"), ["1", "0"]);
}

#[test]
fn what_cannot_be_followed_is_an_error_at_its_place() {
    let faults = [
        ("(read-tdl-lex-file-aux (choose-lexicon))", "14:1 only running Lisp would tell which files this reads"),
        ("(read-tdl-lex-file-aux (list", "14:24 this bracket is never closed"),
        ("(read-tdl-lex-file-aux \"gone.tdl\")", "14:1 cannot read ./lkb/gone.tdl: no such file or directory"),
        ("(load \"script\")", "14:1 ./lkb/script includes itself"),
    ];
    for (line, error) in faults {
        let folder = with_strings();
        folder.write("lkb/script", format!("{SCRIPT}{line}"));
        assert_eq!(run(&folder, "").exits(2).places("error")[0], error);
    }
}
