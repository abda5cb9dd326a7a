//! Divides a well-formed text into statements, and finds how far each is indented.

use super::words::Word;

const INDENT: usize = 2;

pub struct Statement<'a> {
    pub words: &'a [Word<'a>],
    pub role: Role,
    pub indent: usize,
    /// The number of the process, monitor, synchronizer or sentinel that it is in.
    pub block: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `PROCESS P`, or `WHILE ... DO`.
    Heading,
    /// `END`, and the end of the text.
    End,
    /// `VAR` and its like, before their entries.
    Keyword,
    /// One of `VAR`, `TYPE` or `STATES`.
    Declaration,
    /// One of `CONST` or `DEFINE`.
    Definition,
    /// Also a conditional of a synch function.
    Arc,
    /// `reads ASSERT ... CALL ...;`
    Section,
    /// A statement of a synchronizer.
    Rule,
    /// `ON ... DO ...;`
    Change,
    Other,
}

impl Role {
    pub fn is_entry(self) -> bool {
        matches!(self, Role::Declaration | Role::Definition)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    Process,
    Monitor,
    Synch,
    Other,
}

#[rustfmt::skip]
const RULES: &[&str] = &["CONSTRAINT", "INVARIANT", "EXCLUSION", "STRICT", "PRIORITY", "SCHEDULING"];

/// After a property or a fairness condition without a `;`, these start the next statement.
#[rustfmt::skip]
const STARTS: &[&str] = &[
    "CONST", "VAR", "DEFINE", "STRONGLY", "FAIR", "PROCESS", "END", "INIT", "JUSTICE", "CTLSPEC",
    "LTLSPEC", "INVARSPEC", "MONITOR", "SYNCHRONIZER", "SENTINEL",
];

#[derive(Default)]
struct Reader<'a> {
    open: Vec<Block>,
    blocks: usize,
    /// The keyword whose entries may follow.
    keyword: Option<&'a str>,
}

/// The last of `words` is the end of the text.
pub fn statements<'a>(mut words: &'a [Word<'a>]) -> Vec<Statement<'a>> {
    let (mut reader, mut statements) = (Reader::default(), Vec::new());
    while !words.is_empty() {
        let statement = reader.statement(words);
        words = &words[statement.words.len()..];
        statements.push(statement);
    }
    statements
}

impl<'a> Reader<'a> {
    fn statement(&mut self, words: &'a [Word<'a>]) -> Statement<'a> {
        let first = &words[0];
        if first.is_any(&["SYNCH", "END"]) {
            self.open.pop_if(|block| *block == Block::Synch);
        }
        if first.is_any(&["END", "ELSE"]) {
            self.open.pop();
        }
        self.blocks += usize::from(self.open.is_empty());
        let (mut indent, heading) = (INDENT * self.open.len(), heading(words));
        let (role, length) = match (heading, self.keyword.take()) {
            _ if words.len() == 1 || first.is("END") => (Role::End, 1),
            (Some((block, length)), _) => {
                self.open.push(block);
                (Role::Heading, length)
            }
            _ if self.is_keyword(words) => {
                self.keyword = Some(first.token.text);
                (Role::Keyword, 1)
            }
            (_, Some(keyword)) if is_entry(keyword, words) => {
                (self.keyword, indent) = (Some(keyword), indent + keyword.len() + 1);
                let defines = matches!(keyword, "CONST" | "DEFINE");
                (if defines { Role::Definition } else { Role::Declaration }, length(words))
            }
            _ => (self.role(&words[..length(words)]), length(words)),
        };
        Statement { words: &words[..length], role, indent, block: self.blocks }
    }

    fn is_keyword(&self, words: &[Word]) -> bool {
        words[0].is_any(&["CONST", "VAR", "DEFINE"])
            || words[0].is("STATES") && self.open.last() == Some(&Block::Monitor)
            || words[0].written == "TYPE" && self.open.is_empty() && words[1].is_name()
    }

    fn role(&self, words: &[Word]) -> Role {
        let is_clause = words[0].is_any(&["STATES", "JUSTICE"])
            || matches!(words[0].written, "READS" | "WRITES" | "COMPASSION")
                && words.get(1).is_some_and(|next| next.is_name() || next.is("("));
        match self.open.last() {
            _ if words[0].is_any(RULES) => Role::Rule,
            _ if words[0].is("ON") => Role::Change,
            Some(Block::Process) if words.iter().any(|word| word.is("CALL")) => Role::Section,
            Some(Block::Process | Block::Synch) if !is_clause => Role::Arc,
            _ => Role::Other,
        }
    }
}

/// The block that the first words open, and how many they are.
fn heading(words: &[Word]) -> Option<(Block, usize)> {
    let through = |end| outermost(words).find(|(_, word)| word.is(end)).map(|(at, _)| at + 1);
    let with_brackets = |name: usize| {
        let mut after = outermost(words).skip(name + 1);
        after.find(|(_, word)| !word.is_any(&["[", "]", "(", ")"])).map(|(at, _)| at)
    };
    let fairness = words.iter().take_while(|word| word.is_any(&["STRONGLY", "FAIR"])).count();
    match words[fairness].token.text {
        _ if words[fairness].is_name() => None,
        "PROCESS" => Some((Block::Process, with_brackets(fairness + 1)?)),
        "MONITOR" => Some((Block::Monitor, 2)),
        "SYNCH" => Some((Block::Synch, with_brackets(1)?)),
        "SYNCHRONIZER" => Some((Block::Other, 2)),
        "SENTINEL" | "ELSE" => Some((Block::Other, 1)),
        "WHILE" => Some((Block::Other, through("DO")?)),
        "IF" => Some((Block::Other, through("THEN")?)),
        _ => None,
    }
}

fn is_entry(keyword: &str, words: &[Word]) -> bool {
    let is = |place: usize, texts| words.get(place).is_some_and(|word| word.is_any(texts));
    let is_for = words.get(2..4).is_some_and(|pair| pair[0].written == "FOR" && pair[1].is_name());
    let is_arc = is(2, &["WHEN", "DO", ";", "*"]) || is(3, &["->", "#"]) || is_for;
    let mut statement = outermost(&words[..length(words)]);
    words[0].is_name()
        && match keyword {
            "VAR" => is(1, &[":"]) && !is_arc,
            _ => is(1, &[":=", "("]) && statement.any(|(_, word)| word.is(":=")),
        }
}

/// The number of words in the statement that starts them.
fn length(words: &[Word]) -> usize {
    let is_clause = words[0].is_any(&["INIT", "JUSTICE", "CTLSPEC", "LTLSPEC", "INVARSPEC"])
        || words[0].written == "COMPASSION" && words[1].is("(");
    let is_operand = |word: &Word| word.is_name() && !matches!(word.written, "W" | "R");
    let ends_before = |&(place, word): &(usize, &Word)| {
        let before = &words[place - 1];
        let follows_operand =
            is_operand(word) && before.ends_operand() && !matches!(before.written, "W" | "R");
        place + 1 == words.len()
            || before.is(";") && !word.closes()
            || is_clause && (word.is_any(STARTS) || follows_operand)
    };
    outermost(words).skip(1).find(ends_before).map_or(words.len(), |(place, _)| place)
}

/// The words outside all brackets, and the outermost brackets, with their places.
pub fn outermost<'a>(words: &'a [Word<'a>]) -> impl Iterator<Item = (usize, &'a Word<'a>)> {
    let mut depth = 0usize;
    words.iter().enumerate().filter(move |(_, word)| {
        depth = depth.saturating_sub(word.closes().into());
        let is_outermost = depth == 0;
        depth += usize::from(word.opens());
        is_outermost
    })
}
