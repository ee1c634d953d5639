//! PC-PATR files that were once misread, and exports that their programs once refused.
