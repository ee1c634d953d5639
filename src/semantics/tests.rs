use super::Mrs;

const AS_ACE: &str = r#"[ LTOP: h0 INDEX: e2 [ e TENSE: past ] RELS: < [ named<0:3> LBL: h4 CARG: "A \"b\"" ARG0: x3 [ x NUM: sg ] ] [ "_hum_v_rel"<4:10> LBL: h1 ARG0: e2 ARG1: x3 ] > HCONS: < h0 qeq h1 > ICONS: < > ]"#;

fn are_isomorphic(left: &str, right: &str) -> bool {
    let [left, right] = [left, right].map(|text| Mrs::read(text).unwrap().hypergraph());
    left.is_isomorphic(&right)
}

#[test]
fn what_ace_writes_is_written_back_unchanged() {
    assert_eq!(Mrs::read(AS_ACE).unwrap().to_string(), AS_ACE);
}

#[test]
fn the_dialects_of_simple_mrs_give_one_meaning() {
    let as_pydelphin = r#"[ <0:10> "Ab hummed." TOP: h7 INDEX: e1 [ e TENSE: past ]
        RELS: < [ _hum_v<4:10> "hummed" LBL: h2 ARG0: e1 ARG1: x9 [ x NUM: sg ] ]
                [ named<@1> LBL: h3 ARG0: x9 CARG: "A \"b\"" ] > HCONS: < h7 qeq h2 > ]"#;
    let as_the_lkb = r#"[LTOP:h1 INDEX:e2 [e TENSE:PAST] RELS:<[NAMED_REL<0 1> ARG0:x3 [x NUM:SG] LBL:h5
        CARG:"A \"b\""]['_hum_v_rel LBL:h6 ARG0:e2 [ e TENSE: PAST ] ARG1:x3]> HCONS:<h1 QEQ h6>]"#;
    assert!(are_isomorphic(AS_ACE, as_pydelphin));
    assert!(are_isomorphic(AS_ACE, as_the_lkb));
}

#[test]
fn any_change_but_a_renaming_gives_another_meaning() {
    for (old, new) in [("past", "pres"), ("ARG1: x3", "ARG1: x8"), ("qeq h1", "qeq h4"), ("\"A ", "\"a "), ("x3", "i3")]
    {
        assert!(!are_isomorphic(AS_ACE, &AS_ACE.replace(old, new)), "{new}");
    }
}

/// Colours alone cannot tell one cycle of six from two of three.
#[test]
fn meanings_that_look_alike_locally_are_told_apart() {
    let cycles = |next: [usize; 6]| {
        let relations = (0..6).map(|own| format!("[ p LBL: h9 ARG0: x{own} ARG1: x{} ]", next[own]));
        format!("[ RELS: < {} > ]", relations.collect::<String>())
    };
    assert!(!are_isomorphic(&cycles([1, 2, 3, 4, 5, 0]), &cycles([1, 2, 0, 4, 5, 3])));
    assert!(are_isomorphic(&cycles([1, 2, 3, 4, 5, 0]), &cycles([5, 0, 1, 2, 3, 4])));
}

#[test]
fn a_mistake_has_its_place() {
    assert_eq!(Mrs::read("[ RELS: < [ LBL: h1 ] > ]").unwrap_err(), (12, "a predicate"));
    assert_eq!(Mrs::read("[ LTOP h1 ]").unwrap_err(), (7, "`:`"));
    for end in (0..AS_ACE.len()).filter(|&end| AS_ACE.is_char_boundary(end)) {
        assert!(Mrs::read(&AS_ACE[..end]).is_err());
    }
}
