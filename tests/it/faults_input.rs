//! Input that was once lost or misread without a word: files, corpora, NLTK's notation and trees.

mod corpora;
mod nltk;
mod trees;
mod writes;
