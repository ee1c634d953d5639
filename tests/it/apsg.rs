//! The APSG notation.

use crate::support::{check_counts, json, json_on_file, shared, text};

const AGREEMENT: &str = "
    s => np#[n=!], vp#[n=!]. /* before its declarations */
    cat s#[n=(sg,du,pl)]. cat np#[n=(sg,du,pl)]. cat vp#[n=(sg,du,pl)].
    np#[n=(sg,du)] => 'few. np#[n=pl] => 'many | 'a.m., '\"b, c\". np => 'any, cat.
    cat => [] | 'cat.
    vp#[n=(du,pl)] => 'go. vp#[n=sg] => 'goes|'isn't.";

#[test]
fn value_lists_intersect_and_count_once() {
    let cases = [
        (1, "few go"),
        (1, "few goes"),
        (1, "many go"),
        (0, "many goes"),
        (1, "any go"),
        (1, "any cat isn't"),
        (0, "few"),
    ];
    check_counts("apsg", AGREEMENT, &cases);
    text("apsg", AGREEMENT, "rec few go").has("n : |du|");
    text("apsg", AGREEMENT, "rec any go\ntree").has("n : (1) |du ; pl|");
    text("apsg", AGREEMENT, "rec(['a.m.','b, c',go]).").has("1 parse");
    assert_eq!(json("apsg", AGREEMENT, "set start np#[n=pl]\nrec few\nrec any").fields("rec", "parses"), ["0", "1"]);
}

#[test]
fn what_is_undeclared_is_an_error_with_its_place() {
    let grammar = "cat np#[num=(sg,pl)].\nnp#[nun=sg] => 'a.\nnp#[num=du] => 'b.\ns => np#[num=!].\nnp#[num=!] => 'c.\ns => np\ns => , np.";
    let expected = [
        "2:5 `np` has no feature `nun`",
        "3:9 `du` is not a value of `num` in `np`",
        "4:10 `!` needs the left side to have the feature `num` too",
        "5:5 `!` can stand only on the right side of a rule",
        "6:8 this clause lacks its full stop",
        "7:6 expected a name, a word or `[`, found `,`",
    ];
    assert_eq!(json("apsg", grammar, "").exits(2).has("did you mean `num`?").places("error"), expected);
}

#[test]
#[ignore = "needs ../shared"]
fn the_sentences_of_pereiras_paper() {
    let corpus = "1 : i give a cake to tom\n1 : tom sleeps\n1 : i eat every nice cake\n* i sleeps\n* i eats a cake\n* i give\n* tom eat";
    json_on_file(&shared("apsg/pereira.apsg"), &format!("recfile -\n{corpus}")).exits(0);
}
