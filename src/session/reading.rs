//! How a text is to be read.
