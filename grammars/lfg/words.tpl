# The equations of English words, by tag and lemma. The first line that fits a word is used.
# They are built in, and apply wherever a file of templates has no `word` line of its own.
version 1.

let pred = ^ PRED = 'LEMMA'.
let pro = ^ PRED = 'pro', ^ PRON_FORM = LEMMA.

word NN @ [@pred, ^ NUM = SG].
word NNS @ [@pred, ^ NUM = PL].
word NNP @ [@pred, ^ NUM = SG, ^ PROPER = +].
word NNPS @ [@pred, ^ NUM = PL, ^ PROPER = +].

word PRP/i, PRP/me, PRP/myself, PRP$/my @ [@pro, ^ PERS = 1, ^ NUM = SG].
word PRP/we, PRP/us, PRP/ourselves, PRP$/our @ [@pro, ^ PERS = 1, ^ NUM = PL].
word PRP/you, PRP/yourself, PRP/yourselves, PRP$/your @ [@pro, ^ PERS = 2].
word PRP/they, PRP/them, PRP/themselves, PRP$/their @ [@pro, ^ PERS = 3, ^ NUM = PL].
word PRP, PRP$ @ [@pro, ^ PERS = 3, ^ NUM = SG].
word WP, WP$, WDT @ [@pro, ^ PRON_TYPE = WH].
word EX @ [^ FORM = LEMMA].

word VBZ, VBP @ [@pred, ^ TNS_ASP TENSE = PRES].
word VBD @ [@pred, ^ TNS_ASP TENSE = PAST].
word VBG @ [@pred, ^ VFORM = PRESPART].
word VBN @ [@pred, ^ VFORM = PASTPART].
# Modals and the possessive have no predicate, so that they can be co-heads.
word MD @ [^ MODAL = LEMMA].
word POS @ [^ CASE = GEN].

word JJR, RBR @ [@pred, ^ DEGREE = COMPARATIVE].
word JJS, RBS @ [@pred, ^ DEGREE = SUPERLATIVE].
word IN, TO @ [@pred, ^ PFORM = LEMMA].
word CC @ [^ CONJ_FORM = LEMMA].

# An empty element without an antecedent is a pronoun, unless a template has found it one.
word -NONE-/"*?*" @ [].
word -NONE- @ [^ PRED = 'pro', ^ PRON_TYPE = NULL] || [].
word ANY @ [@pred].
