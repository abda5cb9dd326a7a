//! The integration tests, in one binary so that linking happens once.

mod arithmetic;
mod explicit;
mod random_smv;
mod support;
