//! Tests of the program as its users run it. They are one binary, so that it is linked once.

mod analysis_files;
mod approx;
mod apsg;
mod bad_input;
mod commands;
mod corpus;
mod dcg;
mod delphin;
mod examples;
mod explain;
mod export;
mod faults_input;
mod faults_patr;
mod fuzz;
mod generate;
mod installed;
mod jsgf;
mod lfg;
#[cfg(unix)]
mod limits;
mod lint;
mod lkb;
mod meaning_pictures;
mod morphology;
mod nltk;
mod patr;
mod pictures;
mod prop;
mod published;
mod ranking;
mod realise;
mod regression;
mod saved;
mod scale;
mod sessions;
mod support;
mod tdl;
mod tdl_reading;
#[cfg(unix)]
mod terminal;
mod typed;
mod views;
