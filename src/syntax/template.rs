//! Parses a template, and substitutes trees for its holes.

use super::driver::parse_at;
use super::stream::ExpressionParser;
use super::token::Dialect;
use super::tree::Expression;
use crate::diagnostic::Span;

/// What stands for `$` while a template is parsed.
const HOLE: &str = "__hole";

/// What `parser` makes of `template`, at `span`, with `holes[0]` for `$0` and so on.
pub fn instantiate(
    parser: ExpressionParser,
    span: Span,
    template: &str,
    holes: &[&Expression],
) -> Expression {
    let parsed = parse_at(Dialect::Skel, &template.replace('$', HOLE), span, parser);
    parsed.expect("a template follows the grammar").replaced(&mut |part| {
        let number: usize = part.as_name()?.strip_prefix(HOLE)?.parse().ok()?;
        holes.get(number).map(|&hole| hole.clone())
    })
}
