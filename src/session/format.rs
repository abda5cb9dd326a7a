//! Gives a `.skel` text its standard layout.

use super::Error;
use crate::budget::on_deep_stack;
use crate::diagnostic::{ErrorKind, Source};
use crate::syntax::format::formatted;
use crate::synth::Synthesis;

impl Source {
    /// Its text as `synskel fmt` lays it out. Only blanks and line ends differ. A text with a syntax
    /// error, and an SMV model, are refused.
    ///
    /// ```
    /// let source = synskel::Source::new("lamp.skel", "PROCESS Lamp STATES off,lit; off->lit; END");
    /// assert_eq!(source.formatted()?, "PROCESS Lamp\n  STATES off, lit;\n  off -> lit;\nEND\n");
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn formatted(&self) -> Result<String, Error> {
        let text = match self.is_program() {
            true => on_deep_stack(|| formatted(self.text())),
            false => Err(ErrorKind::Unsupported
                .at(None, format!("only `.skel` is formatted, and {} is not", self.name()))),
        };
        text.map_err(|error| Error::new(error, self))
    }
}

impl Synthesis {
    /// Lays out its program, if it has one. The caller must be on a deep stack.
    pub(super) fn format(&mut self) {
        if let Synthesis::Synthesized(solution) = self
            && let Ok(text) = formatted(&solution.program)
        {
            solution.program = text;
        }
    }
}
