//! The dialects of SMV.
