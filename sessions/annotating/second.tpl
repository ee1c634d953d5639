S:s > NP-A:n VP:v @ [s:^===v, v:SUBJ===n].
VP:vp > [VBZ:v|VBP:v|VBD:v] NP-A:n (NP-A:m) @ [vp:^===v, v:OBJ===n, v:OBJ2===m].
NPB:np > DT:d * [NN:n|NNS:n] @ [np:^===n, n:SPEC===d].
NPB:np > * JJ:j * [NN:n|NNS:n] @ [np:^===n, n:ADJUNCT$===j].
