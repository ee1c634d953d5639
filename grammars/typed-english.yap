% English questions and relative clauses in the typed formalism.
%
%     chartwright typed-english.yap -e 'rec which knight does the queen think that we saw' -e draw
%
% Mother and head (marked `) share every feature that they both have, unless
% both mention it. Slash lists the phrase that is missing inside, and a trace
% (marked *) stands where it is missing.

auto Phon, HeadLex;

enum NUMBER {sg, pl};
enum PERSON {1st, 2nd, 3rd};
enum CASE   {nom, acc};
enum FORM   {fin, base};
enum BOOL   {yes, no};

struct AGR { NUMBER Number; PERSON Person; };

category TOP  {};
category S    { BOOL Inverted; FS_LIST Slash; };
category SBAR { FS_LIST Slash; };
category REL  { AGR Agr; };
category VP   { FORM Form; AGR Agr; FS_LIST Slash; };
category V    { FORM Form; AGR Agr; FS_LIST Comps; };
category AUX  { AGR Agr; };
category NP   { AGR Agr; CASE Case; BOOL Wh; };
category N    { AGR Agr; };
category DET  { AGR Agr; BOOL Wh; };
category PP   { FS_LIST Slash; };
category P    {};
category COMP {};
category RELPRO { CASE Case; };

% The staged parser compiles these into its context-free first stage.
VP incorporates {Form};
V  incorporates {Form};
NP incorporates {Wh};
DET incorporates {Wh};

% A filler and its trace agree in these, but the trace has no sound of its own.
restrictor+ FILLER(NP) {Agr, Case};
restrictor+ CHOSEN(PP) {HeadLex};

AGR agr;
CASE case;
BOOL wh;
FS_LIST gap;
FILLER filler;
CHOSEN chosen;

% SENTENCES

TOP {} -> `S {Slash=[];};

% who + sleeps
TOP {} -> NP {Wh=yes; Case=nom; Agr=agr;} `VP {Form=fin; Agr=agr; Slash=[];};

% who + does the queen see _
TOP {} -> NP {Wh=yes;}=filler `S {Inverted=yes; Slash=[filler];};

S {Inverted=no;}  -> NP {Wh=no; Case=nom; Agr=agr;} `VP {Form=fin; Agr=agr;};
S {Inverted=yes;} -> AUX {Agr=agr;} NP {Wh=no; Case=nom; Agr=agr;} `VP {Form=base;};

SBAR {} -> COMP {} `S {Inverted=no;};

% VERB PHRASES

VP {Slash=[];} -> `V {Comps=[];};
VP {Slash=[];} -> `V {Comps=[NP {}];} NP {Wh=no; Case=acc;};
VP {Slash=[filler];} -> `V {Comps=[NP {}];} NP* {Case=acc;}=filler;
VP {Slash=gap;} -> `V {Comps=[chosen];} PP {Slash=gap;}=chosen;
VP {Slash=gap;} -> `V {Comps=[SBAR {}];} SBAR {Slash=gap;};

% Nothing is taken out of a modifier.
VP {} -> `VP {} PP {Slash=[];};

PP {Slash=[];} -> `P {} NP {Wh=no; Case=acc;};
PP {Slash=[filler];} -> `P {} NP* {Case=acc;}=filler;

% NOUN PHRASES have no Slash, so nothing is taken out of them either.

NP {Wh=wh;} -> DET {Wh=wh; Agr=agr;} `N {Agr=agr;};
N {} -> `N {} PP {Slash=[];};
N {} -> `N {Agr=agr;} REL {Agr=agr;};

% who + sleeps; whom + the queen saw _
REL {} -> RELPRO {Case=nom;} `VP {Form=fin; Slash=[];};
REL {Agr=agr;} -> RELPRO {Case=case;} `S {Inverted=no; Slash=[NP {Agr=agr; Case=case;}];};

% TEMPLATES

Noun     : N {Agr.Person=3rd;};
Singular : Noun {Agr.Number=sg;};
Plural   : Noun {Agr.Number=pl;};
Pronoun  : NP {Wh=no;};
Name     : Pronoun {Agr={Number=sg; Person=3rd;};};

Past     : V {Form=fin;};
SForm    : V {Form=fin; Agr={Number=sg; Person=3rd;};};
Base     : V {Form=base;};
PluralForm : V {Form=fin; Agr.Number=pl;};
IYouForm : V {Form=fin; Agr={Number=sg; Person=(1st; 2nd);};};

% WORDS

"the"   : DET {Wh=no;};
"a"     : DET {Wh=no; Agr.Number=sg;};
"these" : DET {Wh=no; Agr.Number=pl;};
"which" : DET {Wh=yes;};

"knight"  : Singular {};
"knights" : Plural {};
"queen"   : Singular {};
"queens"  : Plural {};
"dragon"  : Singular {};
"castle"  : Singular {};
"sword"   : Singular {};

"gawain" : Name {};
"she"    : Name {Case=nom;};
"her"    : Name {Case=acc;};
"i"      : Pronoun {Agr={Number=sg; Person=1st;}; Case=nom;};
"we"     : Pronoun {Agr={Number=pl; Person=1st;}; Case=nom;};
"us"     : Pronoun {Agr={Number=pl; Person=1st;}; Case=acc;};
"who"    : NP {Wh=yes; Agr={Number=sg; Person=3rd;};};
"whom"   : NP {Wh=yes; Agr={Number=sg; Person=3rd;}; Case=acc;};

"who"  : RELPRO {};
"whom" : RELPRO {Case=acc;};
"that" : COMP {};
"on"   : P {};
"in"   : P {};
"with" : P {};

"did"  : AUX {};
"does" : AUX {Agr={Number=sg; Person=3rd;};};
"do"   : AUX {Agr.Number=pl;};
"do"   : AUX {Agr={Number=sg; Person=(1st; 2nd);};};

"sleep"  : Base {Comps=[];};
"sleep"  : PluralForm {Comps=[];};
"sleep"  : IYouForm {Comps=[];};
"sleeps" : SForm {Comps=[]; HeadLex="sleep";};
"slept"  : Past {Comps=[]; HeadLex="sleep";};

"see"  : Base {Comps=[NP {}];};
"see"  : PluralForm {Comps=[NP {}];};
"see"  : IYouForm {Comps=[NP {}];};
"sees" : SForm {Comps=[NP {}]; HeadLex="see";};
"saw"  : Past {Comps=[NP {}]; HeadLex="see";};

% HeadLex lets a verb choose its preposition.
"rely"   : Base {Comps=[PP {HeadLex="on";}];};
"rely"   : PluralForm {Comps=[PP {HeadLex="on";}];};
"rely"   : IYouForm {Comps=[PP {HeadLex="on";}];};
"relies" : SForm {Comps=[PP {HeadLex="on";}]; HeadLex="rely";};

"think"  : Base {Comps=[SBAR {}];};
"think"  : PluralForm {Comps=[SBAR {}];};
"think"  : IYouForm {Comps=[SBAR {}];};
"thinks" : SForm {Comps=[SBAR {}]; HeadLex="think";};
