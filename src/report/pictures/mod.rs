//! Trees and charts as files for other programs.
