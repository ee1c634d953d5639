//! Input that was once lost or misread without a word: files, corpora, NLTK's notation and trees.

mod writes;
