S:s > NP-A:n VP:v @ [s:^===v, v:SUBJ===n].
VP:vp > [VBZ:v|VBP:v|VBD:v] * NP-A:n * @ [vp:^===v, v:OBJ===n].
NPB:np > DT:d * [NN:n|NNS:n] @ [np:^===n, n:SPEC===dt].
