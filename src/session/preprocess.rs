//! Runs a text through a preprocessor.
