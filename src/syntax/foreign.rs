//! Recognises the constructs of neighbouring tools where a parse fails, and names the way out.

use super::stream::Stream;
use super::token::{Dialect, Kind, Token};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

const TIMED: &str = "nuXmv's timed models";

const SCALE: &str = "scale the quantity to an integer range";
const TICKS: &str = "count time in a variable with a range, one tick a step";
const CONSTRAIN: &str = "state it as an `LTLSPEC`; an assumption becomes `FAIRNESS` or a premise";
const DECLARE: &str = "declare it under `VAR` or `IVAR`, or pass it as a parameter";
const ASSIGN: &str = "write `ASSIGN next(x) := case ... esac;` for each variable";

/// Words that start a statement: their tool, and what to write instead.
#[rustfmt::skip]
const STATEMENTS: &[(&[&str], &str, &str)] = &[
    (&["FUN"], "nuXmv", "declare a `FROZENVAR` array in place of an uninterpreted function"),
    (&["URGENT"], TIMED, TICKS),
    (&["PRED", "PREDICATES", "MIRROR"], "nuXmv", "leave out this hint for abstraction"),
    (&["PARSYNTH"], "nuXmv", "make the parameters `FROZENVAR`s, and check an `LTLSPEC`"),
    (&["INPUT", "OUTPUT"], "CMU SMV and Cadence SMV", DECLARE),
    (&["IMPLEMENTS"], "CMU SMV", "leave it out, and state what the module must do as properties"),
    (&["OPAQUE"], "CMU SMV", "leave it out; it only hides the names of a module"),
    (&["PRINT"], "CMU SMV", "leave it out; `--count` counts the states, and `--witness` shows one"),
    (&["input", "output"], "Cadence SMV", DECLARE),
    (&["typedef", "scalarset", "ordset"], "Cadence SMV", "write a range or an enumeration at each variable"),
    (&["struct"], "Cadence SMV", "declare the fields in a `MODULE`"),
    (&["assert", "assume", "prove", "using", "subcase"], "Cadence SMV", CONSTRAIN),
    (&["layer", "breaking"], "Cadence SMV", "write the abstraction as a model of its own"),
    (&["if", "else", "switch", "default"], "Cadence SMV", ASSIGN),
    (&["for", "forall", "chain"], "Cadence SMV", "write the loop out, or use a family in a `.skel` program"),
];

fn belongs(span: Span, what: &str, tool: &str, way_out: &str) -> Diagnostic {
    let text = format!("`{what}` belongs to {tool}, and is not supported");
    ErrorKind::Unsupported.at(span, text).help(way_out)
}

/// The error for such a construct, if one is why `input` cannot be read further.
pub fn construct(input: &Stream) -> Option<Diagnostic> {
    let (token, after) = (input.peek(), input.ahead(1));
    let (both, is_smv) = (token.span.to(after.span), input.dialect == Dialect::Smv);
    match (token.text, after.text) {
        _ if is_smv && let Some(error) = braces(input) => Some(error),
        _ if token.kind == Kind::Real || is_exponent(input) => Some(real(token.span)),
        ("'", _) if matches!(input.previous().text, "f" | "F") && after.kind == Kind::Number => {
            Some(real(token.span))
        }
        ("#", "include" | "define" | "undef" | "if" | "ifdef" | "ifndef" | "else" | "endif") => {
            let error = ErrorKind::Unsupported.at(both, "this is a directive for a preprocessor");
            Some(error.help(match input.dialect {
                Dialect::Smv => "read the file with `--preprocess cpp`",
                _ => "expand it first with `cpp -P`, and give `-` as the file",
            }))
        }
        _ if !is_smv => None,
        ("@", word) => Some(belongs(both, &format!("@{word}"), TIMED, TICKS)),
        ("~", _) if matches!(input.previous().text, "X" | "Y") => {
            Some(belongs(token.span, "~", TIMED, TICKS))
        }
        ("~", _) => {
            let way_out = "write `!`, and put a comparison after it in parentheses";
            Some(belongs(token.span, "~", "Cadence SMV", way_out))
        }
        _ => macro_of_m4(input).or_else(|| statement(input)),
    }
}

fn real(span: Span) -> Diagnostic {
    ErrorKind::Unsupported
        .at(span, "real numbers belong to nuXmv, and are not supported")
        .help(SCALE)
}

/// In a section, its name has passed for that of a variable by the time that the parse fails.
fn macro_of_m4(input: &Stream) -> Option<Diagnostic> {
    let is_macro = |at: &Stream| match at.peek().text {
        "define" | "include" | "ifdef" | "ifelse" | "divert" | "changequote" => at.ahead(1).is("("),
        word => word == "dnl",
    };
    let places = [*input, input.seek(input.offset().saturating_sub(1))];
    let found = places.into_iter().find(|at| is_macro(at) && at.starts_line())?;
    let error = ErrorKind::Unsupported.at(found.peek().span, "this is a macro of `m4`");
    Some(error.help("read the file with `--preprocess m4`"))
}

/// The `e3` of `1e3`.
fn is_exponent(input: &Stream) -> bool {
    let (previous, token) = (input.previous(), input.peek());
    let exponent = token.text.strip_prefix(['e', 'E']);
    previous.kind == Kind::Number
        && previous.span.end == token.span.start
        && exponent.is_some_and(|digits| digits.parse::<i32>().is_ok())
}

/// `module main(a, b) {`, anywhere in the text: what comes before it is as foreign.
fn braces(input: &Stream) -> Option<Diagnostic> {
    // The search is linear in the text, and such a file fails by its first heading.
    if !input.context.log.borrow().errors.is_empty() {
        return None;
    }
    let is_heading = |token: &Token| token.text.eq_ignore_ascii_case("module");
    let tokens = input.tokens_from(0);
    let mut headings = (0..tokens.len()).filter(|&at| is_heading(&tokens[at]));
    let brace = headings.find_map(|heading| {
        let rest = input.tokens_from(heading + 2);
        let ends = |token: &Token| token.is(")") || is_heading(token);
        let parameters = if rest.first()?.is("(") { rest.iter().position(ends)? + 1 } else { 0 };
        rest.get(parameters).filter(|token| token.is("{") && tokens[heading + 1].kind == Kind::Name)
    })?;
    let way_out =
        "write `MODULE name(...)` without braces, and then sections such as `VAR` and `ASSIGN`";
    Some(belongs(brace.span, "module { ... }", "Cadence SMV", way_out))
}

/// These words are not reserved, so one counts only where a statement or a type would start.
fn statement(input: &Stream) -> Option<Diagnostic> {
    let (previous, token, after) = (input.previous(), input.peek(), input.ahead(1));
    let opens = |token: &Token| {
        !token.is_sign() && token.kind != Kind::End || token.is("(") || token.is("{")
    };
    let starts_item = |token: &Token| token.is_reserved_word() || token.is(";") || token.is(":");
    let is_previous =
        opens(token) && input.read_so_far().iter().nth_back(2).is_some_and(starts_item);
    let candidates = [
        is_previous.then_some(previous),
        opens(after).then_some(token),
        (after.is(":") && input.ahead(2).text == "assert").then(|| input.ahead(2)),
    ];
    candidates.into_iter().flatten().find_map(|word| {
        let (_, tool, way_out) =
            STATEMENTS.iter().find(|(words, ..)| words.contains(&word.text))?;
        Some(belongs(word.span, word.text, tool, way_out))
    })
}

/// The error for a function that only nuXmv has, if `name` is one.
pub fn foreign_function(name: &str, span: Span) -> Option<Diagnostic> {
    let way_out = match name {
        "READ" | "WRITE" | "CONSTARRAY" | "typeof" => "use an `array 0..n of ...`, and `a[i]`",
        "floor" | "sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "exp" | "ln" | "pow"
        | "sqrt" => "list the values that are needed in a `case`",
        "time_until" | "time_since" | "noncontinuous" => {
            return Some(belongs(span, name, TIMED, TICKS));
        }
        _ => return None,
    };
    Some(belongs(span, name, "nuXmv", way_out))
}

pub fn is_integer_type(name: &str) -> bool {
    matches!(name, "integer" | "Integer")
}

/// The error for nuXmv's infinite types, if `name` is one.
pub fn unbounded_type(name: &str, span: Span, is_smv: bool) -> Option<Diagnostic> {
    let (owner, way_out) = match name {
        _ if is_integer_type(name) && is_smv => (
            "nuXmv",
            "give a range, such as `0..65535`, or one for all with `--integers=-128..127`",
        ),
        _ if is_integer_type(name) => {
            ("nuXmv", "give a range, such as `0..65535`; it costs only its bits")
        }
        "real" | "Real" | "continuous" => (
            "nuXmv",
            "give a range, and count in a unit small enough, as `0..1000` for thousandths",
        ),
        "clock" => (TIMED, "give a range, and count time in it, one tick a step"),
        _ => return None,
    };
    let text = format!("`{name}` belongs to {owner}, and has infinitely many values");
    Some(ErrorKind::Unsupported.at(span, text).help(way_out))
}
