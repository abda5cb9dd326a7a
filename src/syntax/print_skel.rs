//! A program as tidy `.skel` text.

use std::fmt::{Display, Formatter, Result};

use super::print::{Joined, Within};
use super::skel::{AccessClause, Arc, Declaration, Part, Process, Program, Scheduling};
use super::tree::{
    Claim, Definition, Expression, Form, Junction, NamedType, Precedence, Specification,
};

pub const PAGE_WIDTH: usize = 100;

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let paragraph = |part: &Part| match part {
            Part::Constants(_) | Part::Types(_) | Part::Variables(_) => Some(0),
            Part::Definitions(_) => Some(1),
            Part::Process(_) => None,
            _ => Some(2),
        };
        let paragraphs = self
            .parts
            .chunk_by(|one, other| paragraph(one).is_some() && paragraph(one) == paragraph(other));
        Joined(paragraphs.map(|parts| Joined(parts, "")), "\n").fmt(f)
    }
}

/// A keyword, and its entries one below the other.
fn section(f: &mut Formatter, keyword: &str, entries: &[impl Display]) -> Result {
    let mut headings = std::iter::once(keyword).chain(std::iter::repeat(""));
    match entries {
        [] => writeln!(f, "{keyword}"),
        _ => entries.iter().try_for_each(|entry| {
            writeln!(f, "{:1$} {entry};", headings.next().unwrap_or_default(), keyword.len())
        }),
    }
}

impl Display for Part {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Part::Constants(constants) => section(f, "CONST", constants),
            Part::Types(types) => {
                let entry = |one: &NamedType| format!("{} := {}", one.name.text, one.of);
                section(f, "TYPE", &Vec::from_iter(types.iter().map(entry)))
            }
            Part::Variables(variables) => section(f, "VAR", variables),
            Part::Definitions(definitions) => section(f, "DEFINE", definitions),
            Part::Process(process) => process.fmt(f),
            Part::Initial(condition) => writeln!(f, "INIT {condition};"),
            Part::Justice(condition) => writeln!(f, "JUSTICE {condition};"),
            Part::Compassion([request, response]) => {
                writeln!(f, "COMPASSION ({request}, {response});")
            }
            Part::Specification(specification) => writeln!(f, "{specification};"),
            Part::Access(AccessClause { access, states, .. }) => {
                let states = Joined(states.iter().map(|state| &state.text), ", ");
                writeln!(f, "{} {states};", access.keyword())
            }
        }
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.binders.iter().try_for_each(|binder| write!(f, "forall({binder} : "))?;
        write!(f, "{} := {}{}", self.name, self.value, ")".repeat(self.binders.len()))
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{} : {}", self.name.text, self.of)?;
        self.initial.as_ref().map_or(Ok(()), |initial| write!(f, " := {initial}"))
    }
}

impl Display for Specification {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self.claim {
            Claim::Ctl(_) => "CTLSPEC",
            Claim::Ltl(_) => "LTLSPEC",
            Claim::Invariant(_) => "INVARSPEC",
            Claim::Compute(..) => "COMPUTE",
            Claim::Psl { .. } => "PSLSPEC",
        })?;
        self.name.as_ref().map_or(Ok(()), |name| write!(f, " NAME {name} :="))?;
        write!(f, " {}", self.claim)
    }
}

impl Scheduling {
    fn prefix(self) -> &'static str {
        match self {
            Scheduling::Unfair => "",
            Scheduling::Fair => "FAIR ",
            Scheduling::StronglyFair => "STRONGLY FAIR ",
        }
    }
}

impl Process {
    /// Its name with its indices, as in `P[i : 1..N]`.
    pub fn title(&self) -> String {
        let indices =
            self.family.iter().map(|one| format!("[{} : {}]", one.index.text, one.domain));
        self.name.text.clone() + &String::from_iter(indices)
    }

    /// What comes before the clauses of each arc, in columns.
    fn heads(&self) -> impl Iterator<Item = String> {
        let prefix_width = self.arcs.iter().map(|arc| arc.prefix().len()).max().unwrap_or(0);
        let source_width = self.arcs.iter().map(|arc| arc.source.text.len()).max().unwrap_or(0);
        let labelled = self.arcs.iter().filter(|arc| !arc.clauses().is_empty());
        let target_width = labelled.map(|arc| arc.target.text.len()).max().unwrap_or(0);
        self.arcs.iter().map(move |arc| match (&arc.source.text[..], &arc.target.text) {
            ("", _) => format!("  {:1$}", arc.head(), prefix_width - 1),
            (source, target) => {
                let prefix = arc.prefix();
                format!("  {prefix:prefix_width$}{source:source_width$} -> {target:target_width$}")
            }
        })
    }
}

impl Display for Process {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let indented = |f: &mut Formatter, parts: Vec<&Part>| {
            Joined(parts, "").to_string().lines().try_for_each(|line| writeln!(f, "  {line}"))
        };
        let is_assumption = |part: &&Part| matches!(part, Part::Justice(_) | Part::Compassion(_));
        let (accesses, others): (_, Vec<_>) =
            self.parts.iter().partition(|part| matches!(part, Part::Access(_)));
        let (assumptions, declarations) = others.into_iter().partition(is_assumption);
        writeln!(f, "{}PROCESS {}", self.scheduling.prefix(), self.title())?;
        indented(f, declarations)?;
        if self.has_states() {
            writeln!(f, "  STATES {};", Joined(self.states.iter().map(|state| &state.text), ", "))?;
        }
        indented(f, accesses)?;
        for (arc, head) in self.arcs.iter().zip(self.heads()) {
            let line = format!("{head} {}", arc.clauses().join(" "));
            if line.len() < PAGE_WIDTH {
                writeln!(f, "{};", line.trim_end())?;
            } else {
                writeln!(
                    f,
                    "{head} {};",
                    arc.lines().join(&format!("\n{:1$}", "", head.len() + 1))
                )?;
            }
        }
        indented(f, assumptions)?;
        writeln!(f, "END")
    }
}

impl Display for Arc {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.head())?;
        self.clauses().iter().try_for_each(|clause| write!(f, " {clause}"))
    }
}

impl Arc {
    /// Its fairness and its name, each with a blank after it.
    pub fn prefix(&self) -> String {
        let name = self.name.as_ref().map_or(String::new(), |name| format!("{}: ", name.text));
        format!("{}{name}", self.scheduling.prefix())
    }

    /// All that comes before its clauses.
    pub fn head(&self) -> String {
        match &self.source.text[..] {
            "" => self.prefix().trim_end().to_string(),
            source => format!("{}{source} -> {}", self.prefix(), self.target.text),
        }
    }

    /// Its `FOR`, its `WHEN` and its `DO`, where it has them.
    pub fn clauses(&self) -> Vec<String> {
        let guard = self
            .guard
            .iter()
            .map(ToString::to_string)
            .chain(self.open.iter().map(|open| open.text.clone()));
        let parts = [
            ("FOR", Joined(&self.parameters, ", ").to_string()),
            ("WHEN", guard.collect::<Vec<_>>().join(" & ")),
            ("DO", Joined(&self.assignments, ", ").to_string()),
        ];
        parts
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(keyword, text)| format!("{keyword} {text}"))
            .collect()
    }

    /// What a picture writes beside it: its fairness and its name, and then its clauses.
    pub fn label(&self) -> Vec<String> {
        let prefix = Some(self.prefix().trim_end().to_string()).filter(|text| !text.is_empty());
        prefix.into_iter().chain(self.clauses()).collect()
    }

    /// The clauses of an arc that is too long for one line, with a line for each part of the guard.
    fn lines(&self) -> Vec<String> {
        let mut lines = self.clauses();
        if let (Some(Expression { form: Form::Chain(junction, operands), .. }), None) =
            (&self.guard, &self.open)
        {
            let loosest =
                if *junction == Junction::Or { Precedence::And } else { Precedence::Until };
            let signs = std::iter::once("WHEN").chain(std::iter::repeat(junction.spelling()));
            let guard = usize::from(!self.parameters.is_empty());
            lines.splice(
                guard..=guard,
                signs
                    .zip(operands)
                    .map(|(sign, operand)| format!("{sign:>4} {}", Within(loosest, operand))),
            );
        }
        lines
    }
}
