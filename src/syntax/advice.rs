//! The wording of syntax errors: what was found, and what its author may have meant.

use super::stream::Stream;
use super::token::{Dialect, Kind, SKEL_KEYWORDS, SMV_SECTIONS, Token};
use super::{finite, foreign};
use crate::diagnostic::{Diagnostic, ErrorKind};

impl Stream<'_> {
    /// The error for finding the next token where `wanted` should stand.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        if let Some(error) = foreign::construct(self).or_else(|| finite::operator(self)) {
            return error;
        }
        let token = self.peek();
        let found = match token.kind {
            Kind::Stray => return self.stray(),
            Kind::End => "the end".to_string(),
            _ => format!("`{}`", token.text),
        };
        let error = ErrorKind::Syntax.at(token.span, format!("expected {wanted}, found {found}"));
        let advice = (self.habit(wanted).map(String::from))
            .or_else(|| self.misspelt_sign(wanted))
            .or_else(|| self.misspelt_word(wanted));
        advice.into_iter().fold(error, Diagnostic::help)
    }

    /// The advice for what other languages for protocols would accept here.
    fn habit(&self, wanted: &str) -> Option<&'static str> {
        let (previous, token) = (self.previous(), self.peek());
        let is_assignment = || {
            let mut rest = self.tokens_from(self.offset()).iter();
            rest.find(|one| one.is_any(&[":=", "->", ":", ";", "DO"])).is_some_and(|it| it.is(":="))
        };
        Some(match wanted {
            _ if !self.has_protocol_forms() => return None,
            "`STATES`" if [1, 3].iter().any(|&at| self.ahead(at).is("->")) => {
                "list the states before the arcs, as in `STATES idle, busy;`"
            }
            "`}`" if token.is(":") => {
                "build a record with the name of its type, as in `Message(get, 1)`"
            }
            "`:=`" if previous.is(")") && token.is_any(&[";", ","]) => {
                "a function changes nothing: assign its value, as in `q := append(q, v)`"
            }
            "an arc or `END`" | "`->`" if is_assignment() => {
                "the assignments of an arc come after `DO`, and are joined by `,`"
            }
            _ => return None,
        })
    }

    fn misspelt_sign(&self, wanted: &str) -> Option<String> {
        let (previous, token) = (self.previous(), self.peek());
        let sign = |first: &Token, second: &Token| {
            (first.span.end == second.span.start).then(|| [first.text, second.text].concat())
        };
        let signs = [sign(previous, token), sign(token, self.ahead(1))];
        let advice = signs.iter().flatten().find_map(|sign| match sign.as_str() {
            "//" | "/*" if self.dialect == Dialect::Smv => Some(
                "a comment starts with `--`; for those of C and Cadence SMV, use `--preprocess cpp`",
            ),
            "//" | "/*" => Some("a comment starts with `--`"),
            "==" => Some("write a single `=`"),
            "&&" => Some("write a single `&`"),
            "||" => Some("write a single `|`"),
            "=>" => Some("implication is written `->`"),
            "<=>" => Some("equivalence is written `<->`"),
            "<>" => Some("write `!=` for a difference, or `F` for eventually"),
            "[]" => Some("always is written `G`"),
            _ => None,
        });
        let assigns = wanted == "`:=`" && token.is("=");
        advice.or(assigns.then_some("assignment is written `:=`")).map(String::from)
    }

    fn misspelt_word(&self, wanted: &str) -> Option<String> {
        let (previous, token) = (self.previous(), self.peek());
        let mut names = [token, previous].into_iter().filter(|word| word.kind == Kind::Name);
        // Before a missing `;`, a name such as `f` is hardly meant as an operator.
        let is_likely = |word: &&Token| word.text.len() > 1 || wanted != "`;`";
        if let Some(advice) =
            names.clone().filter(is_likely).find_map(|word| self.recased(word.text))
        {
            Some(advice)
        } else if let Some(sign) = names.find_map(|word| connective(word.text)) {
            Some(format!("this connective is written `{sign}`"))
        } else if self.dialect == Dialect::Formula && is_run_of_operators(previous.text) {
            let spaced = Vec::from_iter(previous.text.chars().map(String::from)).join(" ");
            let glued = previous.text;
            Some(format!("`{glued}` is a proposition; write `{spaced}`, or give `--notation spot`"))
        } else if token.is("init") && !self.ahead(1).is("(") {
            Some("keywords are in capitals: write `INIT`".to_string())
        } else if self.dialect == Dialect::Smv && token.is(":=") && previous.is(")") {
            Some("`init(...) :=` and `next(...) :=` are in lower case, under `ASSIGN`".to_string())
        } else {
            None
        }
    }

    /// The advice for a name that is a keyword but for its case.
    pub fn recased(&self, name: &str) -> Option<String> {
        let (upper, lower) = (name.to_uppercase(), name.to_lowercase());
        let is_section = SMV_SECTIONS.contains(&upper.as_str());
        if self.dialect.reserves(&upper) || self.context.notation.reserved.contains(&&*upper) {
            Some(format!("keywords are in capitals: write `{upper}`"))
        } else if self.dialect.reserves(&lower) && !SKEL_KEYWORDS.contains(&name) {
            Some(format!("this keyword is in lower case: write `{lower}`"))
        } else if self.dialect == Dialect::Smv && matches!(name, "PROCESS" | "CONST" | "FAIR") {
            Some(format!("`{name}` belongs to a program: name the file `.skel`"))
        } else if self.dialect != Dialect::Smv && is_section && name == upper {
            Some(format!("`{name}` belongs to SMV: put it in a `.smv` file, for `synskel check`"))
        } else {
            None
        }
    }

    fn stray(&self) -> Diagnostic {
        let Token { text, span, .. } = *self.peek();
        let character = text.chars().next().unwrap_or_default();
        let code = if character.is_ascii_graphic() {
            String::new()
        } else {
            format!(" (U+{:04X})", u32::from(character))
        };
        let shown = if character.is_ascii_graphic() {
            text.into()
        } else {
            character.escape_debug().to_string()
        };
        let error = ErrorKind::Syntax.at(span, format!("unexpected character `{shown}`{code}"));
        if self.context.text.get(span.start as usize..).is_some_and(|rest| rest.starts_with("```"))
        {
            return error
                .help("a Markdown fence needs such a line both before the model and after it");
        }
        let instead = meant(character).map(|meant| format!("write `{meant}`"));
        let advice = instead.or_else(|| remedy(character).map(String::from));
        advice.into_iter().fold(error, Diagnostic::help)
    }
}

fn is_run_of_operators(word: &str) -> bool {
    word.len() > 1 && word.chars().all(|letter| "FGXYZOH".contains(letter))
}

fn connective(word: &str) -> Option<&'static str> {
    match word.to_lowercase().as_str() {
        "and" => Some("&"),
        "or" => Some("|"),
        "not" => Some("!"),
        "implies" => Some("->"),
        "iff" => Some("<->"),
        _ => None,
    }
}

/// What a character may stand for, where that is too uncertain to read it so.
fn meant(character: char) -> Option<&'static str> {
    Some(match character {
        '~' | '∼' => "!",
        '^' => "xor",
        '%' => "mod",
        '⊃' => "->",
        '≡' => "<->",
        '←' => ":=",
        '…' | '‥' => "..",
        '·' | '∗' | '⋅' => "*",
        '÷' | '∕' => "/",
        '∣' | '¦' => "|",
        '\u{37e}' | '；' => ";",
        '：' | '∶' => ":",
        '，' => ",",
        '（' => "(",
        '）' => ")",
        _ => return None,
    })
}

fn remedy(character: char) -> Option<&'static str> {
    Some(match character {
        '‐'..='―' | '−' => {
            "this is a typographic dash: write `-`, or `--` to start a comment"
        }
        '“'..='‟' | '«' | '»' => "this is a typographic quote: write `\"`",
        '\'' | '‘' | '’' | '′' | '`' | '´' => {
            "write `next(x)` for a primed variable, and a quoted name between `\"`"
        }
        '"' => "a quoted name ends with `\"` on the same line",
        '#' => "a comment starts with `--`",
        '\\' => "write `&` and `|` for the connectives; LaTeX and rich text are not read",
        '∀' | '∃' => {
            "write `A` or `E` for paths, and in a program `forall(...)` or `exists(...)`"
        }
        'ﬀ'..='ﬆ' => "this is a ligature: type its letters one by one",
        _ if character.is_control() || character == char::REPLACEMENT_CHARACTER => {
            "this is not plain text: save the file as text in UTF-8"
        }
        _ if character.is_alphanumeric() => {
            "a name has only ASCII letters and digits, unless it stands between `\"`"
        }
        _ => return None,
    })
}
