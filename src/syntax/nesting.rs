//! Keeps trees as low as the passes that recurse over them need.

use super::stream::{Nesting, Problem, Stream, stop};
use crate::budget::{checkpoint, is_stack_low};
use crate::diagnostic::{ErrorKind, Result, Span, ceilings};

/// Refuses to go below `depth`.
pub fn check_nesting(depth: usize, span: Span) -> Result<()> {
    if is_stack_low() {
        let help = match cfg!(debug_assertions) {
            true => "an optimised build takes deeper nesting",
            false => "group its operands, or give a part of it a variable",
        };
        let error = ErrorKind::Limit.at(span, "this is nested too deeply for the stack");
        return Err(error.help(help));
    }
    ceilings::NESTING.admit(depth, span)
}

type Moved<'a> = std::result::Result<Stream<'a>, nom::Err<Problem>>;

impl<'a> Stream<'a> {
    /// At the start of an operand.
    pub fn descend(self) -> Moved<'a> {
        let depth = self.nesting.depth + 1;
        self.nested(Nesting { depth, lowest: depth })
    }

    /// At an operator that takes all of the present operand as its left side.
    pub fn sink(self) -> Moved<'a> {
        self.nested(Nesting { lowest: self.nesting.lowest + 1, ..self.nesting })
    }

    /// After the operand that began at `start`.
    pub fn ascend(mut self, start: &Stream) -> Self {
        let lowest = self.nesting.lowest.max(start.nesting.lowest);
        self.nesting = Nesting { lowest, ..start.nesting };
        self
    }

    fn nested(mut self, nesting: Nesting) -> Moved<'a> {
        checkpoint();
        check_nesting(nesting.lowest as usize, self.peek().span).map_err(stop)?;
        self.nesting = nesting;
        Ok(self)
    }
}
