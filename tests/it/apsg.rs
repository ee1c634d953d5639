//! The APSG notation.
