//! Baselines, coverage, JUnit and watching.
