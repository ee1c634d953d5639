//! Why a sentence fails, and why it is ambiguous.
