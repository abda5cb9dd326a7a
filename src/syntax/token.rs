//! The lexer: splits text into tokens and comments.

use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy, space0};
use nom::combinator::{cond, not, opt, recognize, verify};
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::psl::operator::PslOperator;
use super::spot;
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, Span, ceilings};

/// The notations differ in what a name may hold and in which words they reserve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Smv,
    Skel,
    Formula,
    /// Formulas as Spot reads them.
    Spot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A reserved word or a sign.
    Fixed,
    Number,
    Word,
    Real,
    /// A character that belongs to no token. Only text that is skipped may hold one.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.kind == Kind::Fixed && self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        self.kind == Kind::Fixed && texts.contains(&self.text)
    }

    pub fn is_sign(&self) -> bool {
        self.kind == Kind::Fixed && !self.is_reserved_word()
    }

    pub fn is_reserved_word(&self) -> bool {
        self.kind == Kind::Fixed && self.text.starts_with(char::is_alphabetic)
    }
}

/// The words that start a part of an SMV file.
#[rustfmt::skip]
pub const SMV_SECTIONS: &[&str] = &[
    "MODULE", "VAR", "IVAR", "FROZENVAR", "DEFINE", "MDEFINE", "CONSTANTS", "ASSIGN", "INIT",
    "INVAR", "TRANS", "FAIRNESS", "JUSTICE", "COMPASSION", "ISA", "SPEC", "CTLSPEC", "LTLSPEC",
    "INVARSPEC", "PSLSPEC", "COMPUTE",
];

#[rustfmt::skip]
pub const SKEL_KEYWORDS: &[&str] = &[
    "CONST", "VAR", "DEFINE", "STRONGLY", "FAIR", "PROCESS", "STATES", "WHEN", "DO", "END", "INIT",
    "JUSTICE", "CTLSPEC", "LTLSPEC", "INVARSPEC",
];

#[rustfmt::skip]
fn is_operator_word(word: &str) -> bool {
    matches!(word,
        "TRUE" | "FALSE" | "xor" | "xnor" | "EX" | "AX" | "EF" | "AF" | "EG" | "AG" | "E" | "A"
        | "X" | "F" | "G" | "Y" | "Z" | "O" | "H" | "U" | "V" | "S" | "T"
        | "BU" | "EBF" | "ABF" | "EBG" | "ABG")
}

#[rustfmt::skip]
fn is_expression_word(word: &str) -> bool {
    matches!(word,
        "case" | "esac" | "mod" | "union" | "in" | "array" | "of" | "boolean" | "word" | "NAME")
}

impl Dialect {
    pub fn reserves(self, word: &str) -> bool {
        is_operator_word(word)
            || match self {
                Dialect::Smv => {
                    is_expression_word(word)
                        || matches!(word, "next" | "init" | "self" | "process" | "IN")
                        || word.starts_with(char::is_uppercase) && SMV_SECTIONS.contains(&word)
                }
                Dialect::Skel => is_expression_word(word) || SKEL_KEYWORDS.contains(&word),
                Dialect::Formula | Dialect::Spot => matches!(word, "SPEC" | "CTLSPEC" | "LTLSPEC"),
            }
    }

    pub fn is_formula(self) -> bool {
        matches!(self, Dialect::Formula | Dialect::Spot)
    }

    fn continues_name(self, character: char) -> bool {
        character.is_ascii_alphanumeric()
            || character == '_'
            || self == Dialect::Smv && matches!(character, '$' | '#' | '-')
    }
}

type Lexed<'a> = IResult<&'a str, &'a str, ()>;

/// Web pages and joined files leave characters without width behind.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// `# 12 "model.smv"`, which `cpp` leaves behind. In a program, `#` also numbers a state's copy.
fn line_marker(dialect: Dialect, text: &str) -> Lexed<'_> {
    let file = cond(dialect != Dialect::Smv, tag(" \""));
    recognize((char('#'), space0, digit1, file, take_till(|character| character == '\n')))
        .parse(text)
}

/// White space, a comment or a line marker.
fn trivia(dialect: Dialect, text: &str) -> Lexed<'_> {
    if dialect == Dialect::Spot && spot::sign(text).is_some() {
        return Err(nom::Err::Error(()));
    }
    let line_comment = recognize((tag("--"), take_till(|character| character == '\n')));
    let block_comment = recognize((tag("/--"), take_until("--/"), tag("--/")));
    let marker = |text| line_marker(dialect, text);
    alt((take_while1(is_blank), line_comment, block_comment, marker)).parse(text)
}

fn name(dialect: Dialect, text: &str) -> Lexed<'_> {
    let first = satisfy(|character| character.is_ascii_alphabetic() || character == '_');
    let plain = recognize((first, take_while(|character| dialect.continues_name(character))));
    let quoted = recognize((char('"'), take_till(|c| c == '"' || c == '\n'), char('"')));
    if !dialect.is_formula() {
        return alt((plain, quoted)).parse(text);
    }
    // `P[1].idle` is one proposition.
    let word = || take_while1(|character| dialect.continues_name(character));
    let selector = alt((recognize((char('.'), word())), recognize((char('['), digit1, char(']')))));
    alt((recognize((plain, many0_count(selector))), quoted)).parse(text)
}

fn word_constant(text: &str) -> Lexed<'_> {
    let digits =
        take_while(|character: char| character.is_ascii_alphanumeric() || character == '_');
    recognize((char('0'), opt(one_of("us")), one_of("bBoOdDhH"), digit0, char('_'), digits))
        .parse(text)
}

fn sign(text: &str) -> Lexed<'_> {
    let long = ["<->", "->", ":=", "::", "..", "!=", "<=", ">=", "<<", ">>"];
    match long.iter().find(|&sign| text.starts_with(sign)) {
        Some(sign) => take(sign.len()).parse(text),
        None => recognize(one_of("()[]{},;:.?!&|=<>+-*/")).parse(text),
    }
}

/// Other spellings of SMV's signs and words, which formulas may use. The longer come first.
#[rustfmt::skip]
const SYNONYMS: &[(&str, &str)] = &[
    ("<=>", "<->"), ("=>", "->"), ("&&", "&"), ("||", "|"), ("~", "!"), ("[]", "G"), ("<>", "F"),
    ("/\\", "&"), ("\\/", "|"),
    ("True", "TRUE"), ("true", "TRUE"), ("False", "FALSE"), ("false", "FALSE"),
];

/// What a symbol from a paper stands for, in every notation. A dash may be half of a `--`, so it
/// is not among them.
fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '¬' => "!",
        '∧' | '⋀' => "&",
        '∨' | '⋁' => "|",
        '⊕' | '⊻' => "xor",
        '→' | '⇒' | '⟶' | '⟹' => "->",
        '↔' | '⇔' | '⟷' | '⟺' => "<->",
        '⊤' => "TRUE",
        '⊥' => "FALSE",
        '≠' => "!=",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≔' => ":=",
        '×' => "*",
        '∈' => "in",
        '□' | '◻' | '☐' => "G",
        '◇' | '◊' | '⋄' | '♢' => "F",
        '○' | '◯' => "X",
        _ => return None,
    })
}

fn synonym(text: &str) -> Option<(&str, (Kind, &str))> {
    let word = name(Dialect::Formula, text).ok().map(|(_, word)| word);
    let is_next =
        |spelling: &str| word.map_or_else(|| text.starts_with(spelling), |word| word == spelling);
    let &(spelling, meaning) = SYNONYMS.iter().find(|(spelling, _)| is_next(spelling))?;
    Some((&text[spelling.len()..], (Kind::Fixed, meaning)))
}

/// For Spot, `"a"` is `a`. A letter that may be an operator keeps its quotes.
fn quoted_word(text: &str) -> Lexed<'_> {
    let word =
        verify(|text| name(Dialect::Spot, text), |word: &str| !matches!(word, "W" | "R" | "M"));
    let is_plain = not(char('"'));
    delimited((char('"'), is_plain), word, char('"')).parse(text)
}

fn spot_spelling(text: &str) -> Option<(usize, &str)> {
    spot::sign(text).or_else(|| spot::keyword(name(Dialect::Spot, text).ok()?.1))
}

fn token(dialect: Dialect, text: &str) -> IResult<&str, (Kind, &str), ()> {
    let mut characters = text.chars();
    match dialect {
        _ if let Some(meaning) = characters.next().and_then(symbol) => {
            return Ok((characters.as_str(), (Kind::Fixed, meaning)));
        }
        Dialect::Spot if let Some((length, meaning)) = spot_spelling(text) => {
            return Ok((&text[length..], (Kind::Fixed, meaning)));
        }
        Dialect::Spot if let Ok((rest, word)) = quoted_word(text) => {
            return Ok((rest, (Kind::Name, word)));
        }
        Dialect::Formula | Dialect::Spot if let Some(synonym) = synonym(text) => {
            return Ok(synonym);
        }
        Dialect::Skel if let Some(rest) = text.strip_prefix('#') => {
            return Ok((rest, (Kind::Fixed, "#")));
        }
        _ => {}
    }
    let classify = |word| (if dialect.reserves(word) { Kind::Fixed } else { Kind::Name }, word);
    alt((
        (|text| name(dialect, text)).map(classify),
        sign.map(|text| (Kind::Fixed, text)),
        word_constant.map(|text| (Kind::Word, text)),
        recognize((digit1, char('.'), digit1)).map(|text| (Kind::Real, text)),
        digit1.map(|text| (Kind::Number, text)),
        take(1usize).map(|text| (Kind::Stray, text)),
    ))
    .parse(text)
}

/// The signs that only PSL has, the longer first, each with what it is read as.
#[rustfmt::skip]
const PSL_SIGNS: &[(&str, &str)] = &[
    ("|->", "|->"), ("|=>", "|=>"), ("[->", "[->"), ("[+]", "[+]"), ("[*", "[*"), ("[=", "[="),
    ("&&", "&&"), ("||", "||"), ("==", "="), ("^", "xor"), ("%", "mod"),
];

/// A word or a sign that is reserved only within a `PSLSPEC`.
fn psl_token(text: &str) -> Option<(&str, (Kind, &str))> {
    let Ok((after, stem)) = name(Dialect::Smv, text) else {
        let &(sign, meaning) = PSL_SIGNS.iter().find(|(sign, _)| text.starts_with(sign))?;
        return Some((&text[sign.len()..], (Kind::Fixed, meaning)));
    };
    let endings = ["!_", "!", ""].into_iter().filter(|ending| after.starts_with(ending));
    let word = endings.map(|ending| &text[..stem.len() + ending.len()]).find(|&word| {
        PslOperator::spelled(word).is_some() || matches!(word, "select" | "endcase")
    })?;
    Some((&text[word.len()..], (Kind::Fixed, if word == "endcase" { "esac" } else { word })))
}

/// The tokens of `text`, the last of which is [`Kind::End`].
pub fn tokenize(dialect: Dialect, text: &str) -> Result<Vec<Token<'_>>> {
    tokenize_with_comments(dialect, text, |_| {})
}

/// Like [`tokenize`], and gives `on_comment` the span of each comment, with its delimiters.
pub fn tokenize_with_comments(
    dialect: Dialect,
    text: &str,
    mut on_comment: impl FnMut(Span),
) -> Result<Vec<Token<'_>>> {
    ceilings::FILE_BYTES.admit(text.len(), Span::default())?;
    let (mut rest, mut tokens) = (text, Vec::<Token>::new());
    let mut is_in_psl = false;
    loop {
        while let Ok((after, skipped)) = trivia(dialect, rest) {
            if skipped.starts_with(['-', '/']) {
                on_comment(Span::new(text.len() - rest.len(), text.len() - after.len()));
            }
            rest = after;
        }
        let start = text.len() - rest.len();
        if rest.starts_with("/--") {
            let error =
                ErrorKind::Syntax.at(Span::new(start, start + 3), "this comment never ends");
            return Err(error.help("close it with `--/`"));
        }
        let lexed = is_in_psl.then(|| psl_token(rest)).flatten();
        let Some((after, (kind, spelling))) = lexed.or_else(|| token(dialect, rest).ok()) else {
            let end = tokens.last().map_or(0, |last| last.span.end);
            tokens.push(Token { kind: Kind::End, text: "", span: Span { start: end, end } });
            return Ok(tokens);
        };
        let span = Span::new(start, text.len() - after.len());
        checkpoint();
        ceilings::NAME_LENGTH.admit(spelling.len(), span)?;
        tokens.push(Token { kind, text: spelling, span });
        rest = after;
        if kind == Kind::Fixed && spelling.len() > 2 && SMV_SECTIONS.contains(&spelling) {
            is_in_psl = spelling == "PSLSPEC";
        }
    }
}

/// The stretches of a `.skel` text that lie between its comments.
pub fn outside_comments(text: &str) -> Vec<&str> {
    let (mut stretches, mut start) = (Vec::new(), 0);
    // After an error, the rest of the text is one stretch.
    _ = tokenize_with_comments(Dialect::Skel, text, |comment| {
        stretches.push(&text[start..comment.range().start]);
        start = comment.range().end;
    });
    stretches.push(&text[start..]);
    stretches
}

/// The spellings of the tokens, made only as far as they are asked for.
pub fn spellings(dialect: Dialect, mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let (start, _) = many0_count(|text| trivia(dialect, text)).parse(text).ok()?;
        let (rest, (_, spelling)) = token(dialect, start).ok()?;
        checkpoint();
        text = rest;
        Some(spelling)
    })
}
