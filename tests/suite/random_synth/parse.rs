//! Reads the part of `.skel` that random specifications and their programs use, without `synskel`.

/// A word or a number without operands, or an operator with them.
#[derive(Clone, Debug, PartialEq)]
pub struct Term(pub String, pub Vec<Term>);

pub struct Variable {
    pub name: String,
    pub bounds: [Term; 2],
    pub initial: Option<Term>,
}

pub struct Arc {
    pub ends: [String; 2],
    pub guard: Option<Term>,
    pub is_open: bool,
    pub assignments: Vec<(String, Term)>,
}

pub struct Process {
    pub name: String,
    pub is_fair: bool,
    pub is_strongly_fair: bool,
    /// The bounds of the index `i`.
    pub family: Option<[Term; 2]>,
    pub states: Vec<String>,
    pub arcs: Vec<Arc>,
}

#[derive(Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub processes: Vec<Process>,
    pub justice: Vec<Term>,
    /// Each under its keyword.
    pub properties: Vec<Term>,
}

const SIGNS: [&str; 7] = ["<->", "->", ":=", "..", "<=", ">=", "!="];

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 9] = [
    &["->"],
    &["<->"],
    &["?"],
    &["|"],
    &["&"],
    &["U", "W", "S"],
    &["=", "!=", "<", "<=", ">", ">="],
    &["+", "-"],
    &["mod"],
];
const COMPARISONS: usize = 6;

pub fn parse(text: &str) -> Program {
    let lines = text.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    let code = Vec::from_iter(lines).join("\n");
    let (mut parser, mut program) = (Parser(&code), Program::default());
    while !parser.peek().is_empty() {
        match parser.peek() {
            "STRONGLY" | "FAIR" | "PROCESS" => program.processes.push(parser.process()),
            "JUSTICE" => program.justice.extend(parser.clause().1),
            "INVARSPEC" | "CTLSPEC" | "LTLSPEC" => program.properties.push(parser.clause()),
            _ => program.variables.push(parser.variable()),
        }
    }
    program
}

fn word(text: &str) -> Term {
    Term(text.to_string(), Vec::new())
}

struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        let rest = self.0.trim_start();
        let sign = SIGNS.iter().find(|sign| rest.starts_with(*sign)).map_or(1, |sign| sign.len());
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        &rest[..if word > 0 { word } else { sign.min(rest.len()) }]
    }

    fn next(&mut self) -> String {
        let token = self.peek();
        self.0 = &self.0.trim_start()[token.len()..];
        token.to_string()
    }

    fn takes(&mut self, token: &str) -> bool {
        self.peek() == token && !self.next().is_empty()
    }

    fn expect(&mut self, tokens: &str) {
        tokens.split(' ').for_each(|token| assert!(self.takes(token), "{token} at {}", self.0));
    }

    fn term_before(&mut self, tokens: &str) -> Term {
        let term = self.term(0);
        self.expect(tokens);
        term
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.takes(",") {
            items.push(item(self));
        }
        items
    }

    fn clause(&mut self) -> Term {
        Term(self.next(), vec![self.term_before(";")])
    }

    fn variable(&mut self) -> Variable {
        self.takes("VAR");
        let name = self.next();
        self.expect(":");
        let bounds = match self.takes("boolean") {
            true => ["FALSE", "TRUE"].map(word),
            false => [self.term_before(".."), self.term(0)],
        };
        let initial = self.takes(":=").then(|| self.term(0));
        self.expect(";");
        Variable { name, bounds, initial }
    }

    fn process(&mut self) -> Process {
        let (is_strongly_fair, is_fair) = (self.takes("STRONGLY"), self.takes("FAIR"));
        self.expect("PROCESS");
        let name = self.next();
        let family = self.takes("[").then(|| {
            self.expect("i :");
            [self.term_before(".."), self.term_before("]")]
        });
        self.expect("STATES");
        let (states, mut arcs) = (self.list(Self::next), Vec::new());
        self.expect(";");
        while !self.takes("END") {
            arcs.push(self.arc());
        }
        Process { name, is_fair, is_strongly_fair, family, states, arcs }
    }

    fn arc(&mut self) -> Arc {
        let source = self.next();
        self.expect("->");
        let ends = [source, self.next()];
        let (guard, is_open) = match self.takes("WHEN").then(|| self.term(0)) {
            Some(guard) if guard == word("?") => (None, true),
            Some(Term(_, operands)) if operands.last() == Some(&word("?")) => {
                (Some(operands[0].clone()), true)
            }
            guard => (guard, false),
        };
        let assignment = |parser: &mut Self| {
            let name = parser.next();
            parser.expect(":=");
            (name, parser.term(0))
        };
        let assignments = if self.takes("DO") { self.list(assignment) } else { Vec::new() };
        self.expect(";");
        Arc { ends, guard, is_open, assignments }
    }

    fn term(&mut self, level: usize) -> Term {
        let Some(operators) = LEVELS.get(level) else { return self.primary() };
        let mut left = self.term(level + 1);
        while operators.contains(&self.peek()) {
            let operator = self.next();
            let operands = match operator.as_str() {
                "?" => vec![left, self.term_before(":"), self.term(level)],
                "->" => vec![left, self.term(level)],
                _ => vec![left, self.term(level + 1)],
            };
            left = Term(operator, operands);
        }
        left
    }

    fn primary(&mut self) -> Term {
        let token = self.next();
        let operands = match token.as_str() {
            "(" => return self.term_before(")"),
            "!" => vec![self.primary()],
            "{" => {
                let members = self.list(|parser| parser.term(0));
                self.expect("}");
                members
            }
            "forall" | "exists" | "count" => {
                self.expect("(");
                ["in", "..", ":", ")"].map(|end| self.term_before(end)).to_vec()
            }
            "A" | "E" => {
                self.expect("[");
                vec![self.term_before("]")]
            }
            "AX" | "EX" | "AF" | "EF" | "AG" | "EG" | "X" | "F" | "G" | "Y" | "Z" | "O" | "H" => {
                let mover = self.takes("{").then(|| self.term_before("}"));
                [self.term(COMPARISONS)].into_iter().chain(mover).collect()
            }
            _ => return self.place(token),
        };
        Term(token, operands)
    }

    fn place(&mut self, name: String) -> Term {
        let place = Term(name, Vec::from_iter(self.takes("[").then(|| self.term_before("]"))));
        if self.takes(".") { Term(".".to_string(), vec![place, word(&self.next())]) } else { place }
    }
}
