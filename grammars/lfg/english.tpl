# Annotation templates for English, in the labels of Collins's parser. They are built in.
#
# Head rules mark one daughter HEAD. Each template then names one other daughter, and where two
# would give a daughter different functions, the earlier wins. So the particular come first.
# Function tags and traces are used where a tree has them, and position where it has not.
version 1.
option traces.
option explicit-sets.

class NOUN = NN | NNS | NNP | NNPS | NX- | NML.
class VERB = VB | VBD | VBG | VBN | VBP | VBZ | AUX.
class AUXILIARY = VERB/be | VERB/have | VERB/do | MD | TO.
class ADJECTIVE = JJ | JJR | JJS | ADJP-.
class ADVERB = RB | RBR | RBS | WRB | ADVP- | WHADVP-.
class NUMBER = CD | QP-.
class CURRENCY = $ | "#".
class PREPOSITION = IN | TO.
class CONJUNCTION = CC | CONJP.
class COORDINATOR = HEAD&CONJUNCTION.
class NOMINAL = NP- | NPB.
class NOUN-PHRASE = NOMINAL | NX- | NML | NAC- | WHNP-.
class SENTENCE = S- | SG- | SINV- | SQ-.
class CLAUSE = SENTENCE | SBARQ- | FRAG-.
class WH = WHNP- | WHADVP- | WHADJP- | WHPP-.
class ADVERBIAL = -ADV | -VOC | -BNF | -DIR | -EXT | -LOC | -MNR | -TMP | -PRP.
class SUBJECT = -SBJ | NP-A | S-A | SG-A | SBAR-A | SBARQ-A | UCP-A.
class COMPLEMENTISER = IN/that | IN/whether | IN/for | DT/that | WDT/that.

# ---- Heads. The first rule that matches decides.

head VP- > {~CONJUNCTION} AUXILIARY {~CONJUNCTION&~VP-} VP-:h *.
head VP- > * [VP- | VERB] {~NOMINAL} CONJUNCTION:h * [VP- | VERB] *.
head VP- > * [VERB:h | MD:h | TO:h] *.
head SENTENCE, VP-, RRC-, PRN-, FRAG- > * VP-:h *.
head SINV-, SQ- > * [VERB:h | MD:h] *.
head VP- > * WORD&~ADVERB:h *.
head SENTENCE > * -PRD:h *.

head NPB, NX-, NML, NAC- > * NOUN CONJUNCTION:h NOUN (POS).
head ~NPB > * ~CONJUNCTION&~ADVERB * CONJUNCTION:h {~CONJUNCTION} ~CONJUNCTION.
head ADVP- > * ADVERB CONJUNCTION:h * ADVERB *.

head SENTENCE > * SUBJECT * [ADJP-:h | NOMINAL:h | PP-:h | ADVP-:h | UCP-:h] *.
head SBAR- > * IN&~COMPLEMENTISER:h * CLAUSE *.
head SBAR-, SBARQ-, SENTENCE > * CLAUSE:h *.
head SBAR-, SBARQ-, SENTENCE > * SBAR-:h *.

head NPB, NOUN-PHRASE > * NOUN:h {~NOUN}.
head NPB, QP-, ADJP- > * CURRENCY:h *.
head NP-, WHNP-, NAC- > * NOUN-PHRASE:h *.
head NPB, NOUN-PHRASE > * [PRP:h | EX:h | WP:h] *.
head NPB, NOUN-PHRASE, QP- > * NUMBER:h {~NUMBER}.
head NPB, NOUN-PHRASE, ADJP-, WHADJP- > * WORD&ADJECTIVE:h {~ADJECTIVE}.
head ADJP-, WHADJP- > * [ADJP-:h | VBN:h | VBG:h] *.
head ADJP- > * NOUN:h {~NOUN}.
head PP-, WHPP- > * PREPOSITION:h {~WORD}.
head PP-, WHPP- > * [PREPOSITION:h | VERB:h | RP:h] *.
head PP- > * PP-:h *.
head ADVP-, WHADVP- > * WORD&~DT:h {~WORD}.
head ADVP-, WHADVP- > * ADVERB:h *.
head NPB, NOUN-PHRASE, QP-, ADJP- > * WORD&~POS:h {~WORD | POS}.
head FRAG- > * -SBJ * ~PRN:h *.
head PRN-, FRAG- > * [CLAUSE:h | NOMINAL:h] *.
head ANY > * ~MOVED&~CONJUNCTION:h *.

# What has only been moved along takes its function from its trace.
ANY:m > * MOVED&~HEAD:x * @ [m:_===x].

# ---- Coordination. The conjuncts are members of the mother, and share her functions.

ANY:m > * HEAD&CC:c * @ [m:^ CONJ_FORM===c:CONJ_FORM].
ANY:m > * HEAD&CONJP:c * @ [m:^ CONJ===c].
ANY:m > * HEAD:h * @ [m:^===h].

class VERBAL = VP- | VERB.
class CLAUSAL = CLAUSE | SBAR-&~ADVERBIAL.
class NOMINAL-CONJUNCT = NOUN-PHRASE&~ADVERBIAL | NOUN.
VP-:m > [* VERBAL:x * COORDINATOR * | * COORDINATOR * VERBAL:x *] @ [m:^$===x].
CLAUSE, SBAR-:m > [* CLAUSAL:x * COORDINATOR * | * COORDINATOR * CLAUSAL:x *] @ [m:^$===x].
NPB, NX-, NML, NAC-:m > * NOUN:x "," * COORDINATOR * @ [m:^$===x].
NP-, WHNP-:m > [* NOMINAL-CONJUNCT:x * COORDINATOR * | * COORDINATOR * NOMINAL-CONJUNCT:x *] @ [m:^$===x].
PP-:m > [* PP-:x * COORDINATOR * | * COORDINATOR * PP-:x *] @ [m:^$===x].
ADJP-:m > [* ADJECTIVE:x * COORDINATOR * | * COORDINATOR * ADJECTIVE:x *] @ [m:^$===x].
UCP-:m > * ~CONJUNCTION&~ADVERB&~DT&~PRN&~HEAD:x * @ [m:^$===x].
ADJP-, ADVP-, QP-, PP-, NOUN-PHRASE, FRAG-, UCP-:m > * ~CONJUNCTION&~PRN:x COORDINATOR * @ [m:^$===x].
ADJP-, ADVP-, QP-, PP-, NOUN-PHRASE, FRAG-, UCP-:m > * COORDINATOR {ADVERB | DT} ~PRN&~POS:x {~WORD} @ [m:^$===x].
NPB:m > * COORDINATOR NOUN:x POS @ [m:^$===x].
# Without a conjunction: "she sang; he danced".
CLAUSE:m > * HEAD&CLAUSE:h * CLAUSE&~ADVERBIAL:x * @ [m:^===h, h:$===x].
VP-:m > * HEAD&VP-:h * VP-:x * @ [m:^===h, h:$===x].
# "either", a "but" that opens a sentence, or an "and" between modifiers.
ANY:m > * CONJUNCTION:c * @ [m:^ CONJ$===c].

# ---- Auxiliaries are co-heads of the main verb.

class INVERTED = SINV- | SQ-.
class HELPED = HEAD&VP-.
VP-, INVERTED:m > * MD:a * HELPED * @ [m:^===a].
VP-:m > * TO:a * HELPED * @ [m:^ INF===a:INF] @ [a:! INF = +].
VP-, INVERTED:m > * VERB/have:a * HELPED * @ [m:^ TNS_ASP===a:TNS_ASP] @ [a:^ TNS_ASP PERF = +].
VP-, INVERTED:m > * VERB/be:a * HELPED/VBG * @ [m:^ TNS_ASP===a:TNS_ASP] @ [a:^ TNS_ASP PROG = +].
VP-, INVERTED:m > * VERB/be:a * HELPED/VBN * @ [m:^ TNS_ASP===a:TNS_ASP] @ [a:^ PASSIVE = +].
VP-, INVERTED:m > * VERB:a * HELPED * @ [m:^ TNS_ASP===a:TNS_ASP].

# ---- Subjects.

S-, SG-:m > * SUBJECT:s {~SUBJECT} HEAD * @ [m:^ SUBJ===s].
CLAUSE, PRN-:m > * -SBJ&~HEAD:s {~-SBJ} @ [m:^ SUBJ===s].
class BARE = NOMINAL&~ADVERBIAL&~-PRD&~-TPC.
S-, PRN-, FRAG-:m > {~SUBJECT} BARE:s {~BARE&~SUBJECT} HELPED * @ [m:^ SUBJ===s].
INVERTED:m > {~-SBJ} [VERB | MD] {~BARE&~-SBJ} BARE:s {~-SBJ} @ [m:^ SUBJ===s].
INVERTED:m > {~VERB&~MD&~-SBJ} HELPED {~BARE&~-SBJ} BARE:s {~-SBJ} @ [m:^ SUBJ===s].

# ---- Fronted phrases. A trace gives them their second function; without one, it is guessed.

class QUOTED = S- | SINV- | SQ- | SBARQ-.
SENTENCE:m > * -TPC:t {~-TPC} HEAD * @ [m:^ TOPIC===t].
SENTENCE:m > * QUOTED&~ADVERBIAL:t {~QUOTED&~-TPC} HELPED&GAPPED * @ [m:^ TOPIC===t].
SENTENCE:m > * QUOTED&~ADVERBIAL:t {~QUOTED&~-TPC} HELPED&~GAPPED * @ [m:^ TOPIC===t] @ [t:[^ COMP = !] || []].
SBAR:m > * WH:w {~WH} HEAD * @ [m:^ TOPIC-REL===w].
SBAR-, SBARQ-:m > * WH:w {~WH} HEAD * @ [m:^ FOCUS===w].
SBAR-, SBARQ-:m > * WHNP-:w * HEAD&~GAPPED * @ [] @ [w:[^ SUBJ = !] || [^ OBJ = !] || []].
SBAR-, SBARQ-:m > * [WHADVP-:w | WHPP-:w] * HEAD&~GAPPED * @ [] @ [w:! $ ^ ADJUNCT].
SBARQ-, SQ-:m > * HEAD:h * @ [] @ [h:^ CLAUSE_TYPE = INTERROGATIVE].

SBAR-:m > * COMPLEMENTISER:c {~COMPLEMENTISER} HEAD&CLAUSE * @ [m:^ COMP_FORM===c:PRED].
SBAR-:m > * HEAD&WORD {~CLAUSE} CLAUSE:c * @ [m:^ COMP===c].

# ---- The complements of verbs, adjectives and nouns.

class PREDICATE = HEAD&WORD | COORDINATOR.
class OBJECT = NP-A&~-PRD | NPB.
class COPULA = HEAD&VERB/be | HEAD&VERB/become | HEAD&VERB/remain | HEAD&VERB/seem.
class OPEN = SG-A | SG-CLR | SG-PRD | VP-.
class CLOSED = S-A | S-CLR | SBAR-A | SBAR-CLR | SBARQ-A | SQ-A | SINV-A.
class OBLIQUE = PP-CLR | PP-DTV | PP-PUT | ADVP-PUT.

VP-:m > * PREDICATE {~OBJECT&~OPEN} OPEN&~GAPPED:x * @ [m:^ XCOMP===x] @ [x:! SUBJ = ^ SUBJ].
VP-:m > * PREDICATE * OBJECT {~OPEN} OPEN&~GAPPED:x * @ [m:^ XCOMP===x] @ [x:[! SUBJ = ^ OBJ] || []].
VP-:m > * HEAD&WORD {~OPEN} OPEN:x * @ [m:^ XCOMP===x].
VP-, INVERTED:m > * PREDICATE {~-PRD} -PRD:p * @ [m:^ PREDLINK===p].
VP-:m > * COPULA {ADVERB} OBJECT:p {~-PRD} @ [m:^ PREDLINK===p].
VP-:m > * PREDICATE {~ADJP-&~OBJECT&~-PRD} ADJP-&~ADVERBIAL:p {~-PRD} @ [m:^ PREDLINK===p].
INVERTED:m > * COPULA * NOMINAL {ADVERB} [NOMINAL:p | ADJP-:p] {~-PRD} @ [m:^ PREDLINK===p].
VP-:m > * PREDICATE {~OBJECT} OBJECT:o * @ [m:^ OBJ===o].
VP-:m > * PREDICATE {~OBJECT} OBJECT {~OBJECT} OBJECT:o * @ [m:^ OBJ2===o].
VP-:m > * HEAD&VERB (PRT) NP&~ADVERBIAL&~-CLR&~/NNP&~GAPPED:o {PP-} @ [m:^ OBJ===o].
VP-:m > * PREDICATE {~CLOSED} CLOSED:c * @ [m:^ COMP===c].
VP-:m > * HEAD&VBN {~PP/by} PP/by:p * @ [m:^ OBL-AG===p].
VP-, ADJP-:m > * PREDICATE {~OBLIQUE} OBLIQUE:p * @ [m:^ OBL===p].
VP-:m > * PREDICATE {~PRT&~RP} [PRT:p | RP:p] * @ [m:^ PRT===p].

ADJP-, NPB:m > * HEAD&WORD {~SG-} SG-:x * @ [m:^ XCOMP===x].
ADJP-, NPB:m > * HEAD&WORD {~SBAR-&~S-} [SBAR-:c | S-:c] * @ [m:^ COMP===c].
ADJP-:m > * HEAD&WORD NOMINAL:o * @ [m:^ OBJ===o].

# The subject of a passive is its object too: by the trace, or else by assumption.
VP-:m > * HEAD&VBN:v * NP-A/"*" * @ [] @ [v:^ PASSIVE = +].
VP-:m > * VERB/be * HELPED/VBN&~GAPPED:v * @ [] @ [v:[^ OBJ = ^ SUBJ] || []].

# ---- Prepositions.

class GOVERNED = ~WORD&~PRN&~ADVERBIAL&~ADVP | NOUN | NUMBER | ADJECTIVE | NOMINAL.
PP-, WHPP-:m > * PREDICATE {~GOVERNED} GOVERNED:o * @ [m:^ OBJ===o].

# ---- Noun phrases.

class DETERMINER = DT | WDT | WP.
class POSSESSOR = PRP$ | WP$ | NPB | NP-.
class WITH-SPECIFIER = NPB | NX- | NML | NAC- | WHNP-.
NOUN-PHRASE:m > * POS:p * @ [m:^===p].
NOUN-PHRASE, ADJP-, QP-, ADVP-:m > * DETERMINER:d {~DETERMINER} HEAD * @ [m:^ DET===d].
NOUN-PHRASE:m > * [PDT:d | DT:d] * @ [m:^ PREDET$===d].
WITH-SPECIFIER:m > * POSSESSOR:p {~POSSESSOR} HEAD * @ [m:^ POSS===p].
NOUN-PHRASE, ADJP-, QP-:m > * NUMBER:q * @ [m:^ QUANT$===q].
NOUN-PHRASE, ADJP-, QP-:m > * [NOUN:n | NAC-:n | FW:n | SYM:n | CURRENCY:n] * @ [m:^ MOD$===n].
NOUN-PHRASE:m > * HEAD * NOMINAL&~ADVERBIAL:a * @ [m:^ APP$===a].
NOUN-PHRASE:m > * HEAD * VP-/VBN&~GAPPED:r * @ [m:^ RELMOD$===r] @ [r:[! OBJ = ^] || []].
NOUN-PHRASE:m > * HEAD * [SBAR-&~ADVERBIAL:r | RRC-:r | VP-:r] * @ [m:^ RELMOD$===r].

# A relative clause without a pronoun, and a reduced one, share the noun itself.
dom(N,C), dom(C,W), cat(N,NP-), cat(C,SBAR), cat(W,WHNP&EMPTY) implies eq(N,W).
dom(N,V), dom(V,T), cat(N,NP-), cat(V,VP/VBN), cat(T,NP-A/"*") implies @ [V:[! OBJ = ^] || []].

# ---- Adjuncts.

VP-, SENTENCE:m > * SG-&~GAPPED:x * @ [m:^ XADJUNCT$===x] @ [x:[! SUBJ = ^ SUBJ] || []].
ANY:m > * SG-:x * @ [m:^ XADJUNCT$===x].
ANY:m > * [ADVERB:a | PP-:a | WHPP-:a | SBAR-:a | PRN-:a | INTJ-:a | LST:a | UCP-:a] * @ [m:^ ADJUNCT$===a].
ANY:m > * ADJECTIVE:a * @ [m:^ ADJUNCT$===a].
NOUN-PHRASE, ADJP-:m > * [VBN:a | VBG:a | VBD:a | WHADJP-:a] * @ [m:^ ADJUNCT$===a].
VP-, CLAUSE, SBAR-, ADJP-, ADVP-, PP-, PRN-:m > * NOMINAL:a * @ [m:^ ADJUNCT$===a].
NOUN-PHRASE:m > * NOMINAL&ADVERBIAL:a * @ [m:^ ADJUNCT$===a].
VP-, CLAUSE, NOUN-PHRASE:m > * CLAUSE:a * @ [m:^ ADJUNCT$===a].
# "more than", "up to", "because of", "so that".
QP-, PP-, SBAR-, ADVP-, CONJP:m > * PREPOSITION:a * @ [m:^ ADJUNCT$===a].
