//! Writes statements as lines. Within a statement, the lines end where its author ended them.

use super::columns::{Stop, arc_cells, has_blank, shares_line};
use super::statements::{Role, Statement};
use super::words::{Gap, Word};
use crate::syntax::print_skel::PAGE_WIDTH;

/// How much further a line is indented that has nothing to be aligned with.
const HANGING: usize = 2;

/// A line that starts with one of these goes under the first of them, or after the name of its arc.
const CLAUSES: &[&str] = &["FOR", "WHEN", "DO", "WAIT", "THEN"];

#[derive(Default)]
struct Line {
    code: String,
    width: usize,
    indent: usize,
    comment: String,
}

/// A statement, or a bracket in it, that is open.
#[derive(Clone, Copy)]
struct Frame {
    /// Where its further lines start.
    column: usize,
    /// That of the line on which it was opened.
    indent: usize,
    is_broken: bool,
}

#[derive(Default)]
struct Page {
    lines: Vec<Line>,
}

pub fn write(statements: &[Statement], stops: &[Vec<Stop>]) -> String {
    let mut page = Page::default();
    for (place, (statement, stops)) in statements.iter().zip(stops).enumerate() {
        if shares_line(statements, place) {
            page.put(" ");
        } else {
            let follows = place.checked_sub(1).map(|before| statements[before].role);
            page.begin(statement, matches!(follows, None | Some(Role::Heading | Role::Keyword)));
        }
        page.statement(statement, stops);
    }
    page.finish()
}

impl Page {
    fn line(&mut self) -> &mut Line {
        self.lines.last_mut().expect("each text begins with a new line")
    }

    fn new_line(&mut self, indent: usize) {
        self.lines.push(Line { indent, ..Line::default() });
        self.pad_to(indent);
    }

    fn put(&mut self, text: &str) {
        self.line().code += text;
        self.line().width += text.chars().count();
    }

    fn pad_to(&mut self, column: usize) {
        let blanks = column.saturating_sub(self.line().width);
        self.put(&" ".repeat(blanks));
    }

    /// Writes the comments above a statement, and starts its line. No block starts or ends with an
    /// empty line.
    fn begin(&mut self, statement: &Statement, mut is_first: bool) {
        let (first, indent) = (&statement.words[0], statement.indent);
        let is_closing = statement.role == Role::End || first.is("ELSE");
        let inside = if first.is_any(&["END", "ELSE"]) { indent + HANGING } else { indent };
        for &(gap, comment) in &first.above {
            if gap == Gap::EmptyLine && !is_first {
                self.new_line(0);
            }
            self.new_line(inside);
            self.put(comment);
            is_first = false;
        }
        if first.gap == Gap::EmptyLine && !is_first && !is_closing {
            self.new_line(0);
        }
        self.new_line(indent);
    }

    fn statement(&mut self, statement: &Statement, stops: &[Stop]) {
        let Statement { words, indent, role, .. } = *statement;
        let mut frames = vec![Frame { column: indent + HANGING, indent, is_broken: false }];
        let mut clause_column = indent + HANGING;
        for (place, word) in words.iter().enumerate() {
            let closed = (word.closes() && frames.len() > 1).then(|| frames.pop()).flatten();
            let is_outermost = frames.len() == 1;
            let frame = frames.last_mut().expect("a statement's own frame stays");
            if place > 0 && word.starts_line() {
                self.hang(frame, &words[place - 1], indent, is_outermost);
                let outer = outer_column(statement, place, clause_column).filter(|_| is_outermost);
                let column = outer.unwrap_or(frame.column);
                self.break_before(word, closed.map_or(column, |closed| closed.indent));
            } else {
                self.put(if place > 0 && has_blank(statement, place) { " " } else { "" });
                let stop = stops.iter().rfind(|&&(at, _)| at == place);
                self.pad_to(stop.map_or(0, |&(_, column)| indent + column));
                if place > 0 && aligns_what_follows(&words[place - 1], role, is_outermost, place) {
                    (frame.column, frame.is_broken) = (self.line().width, false);
                }
            }
            if role == Role::Arc && place == first_clause(words) {
                clause_column = self.line().width;
            }
            self.put(word.written);
            self.line().comment = word.beside.join(" ");
            if word.opens() {
                let line = self.line();
                let indent = if word.is("case") {
                    line.width - "case".len()
                } else {
                    line.indent.max(indent)
                };
                frames.push(Frame { column: indent + HANGING, indent, is_broken: word.is("case") });
            }
        }
    }

    /// A first line that ends in `:` or `:=` leaves nothing to be aligned with, and a bracket far
    /// to the right no room.
    fn hang(&mut self, frame: &mut Frame, last: &Word, indent: usize, is_outermost: bool) {
        let is_cramped = !is_outermost && frame.column > PAGE_WIDTH / 2;
        if !frame.is_broken && (last.is_any(&[":", ":="]) || is_cramped) {
            frame.column = self.line().indent.max(indent) + HANGING;
        }
        frame.is_broken = true;
    }

    fn break_before(&mut self, word: &Word, column: usize) {
        for (_, comment) in &word.above {
            self.new_line(column);
            self.put(comment);
        }
        self.new_line(column);
    }

    /// The comments beside neighbouring lines start in one column.
    fn finish(self) -> String {
        let mut text = String::new();
        for run in
            self.lines.chunk_by(|one, other| !one.comment.is_empty() && !other.comment.is_empty())
        {
            let widest = run.iter().map(|line| line.width).max().unwrap_or(0);
            for Line { code, comment, width, .. } in run {
                // A width in a format string may not pass 65,535.
                text += format!("{code}{}  {comment}", " ".repeat(widest - width)).trim_end();
                text.push('\n');
            }
        }
        text.truncate(text.trim_end().len());
        if text.is_empty() { text } else { text + "\n" }
    }
}

/// The place of the word under which the further clauses of an arc go.
fn first_clause(words: &[Word]) -> usize {
    match arc_cells(words) {
        [_, source, ..] if source >= 2 && words[source - 1].is(":") => source,
        [.., rest] => rest,
    }
}

/// Where a line starts that begins a further clause of an arc, or assignment of a command.
fn outer_column(statement: &Statement, place: usize, clause_column: usize) -> Option<usize> {
    let Statement { words, indent, role, .. } = *statement;
    match role {
        Role::Arc if CLAUSES.contains(&words[place].written) => Some(clause_column),
        Role::Other if words[0].is_name() && words[place - 1].is(",") => Some(indent),
        _ => None,
    }
}

/// Whether further lines go under the word after `before`, which is at `place`.
fn aligns_what_follows(before: &Word, role: Role, is_outermost: bool, place: usize) -> bool {
    let is_lead = match role {
        Role::Arc | Role::Change => CLAUSES.contains(&before.written),
        _ => before.is_any(&[":=", "UNTIL"]) || place == 1 && before.token.is_reserved_word(),
    };
    before.opens() || is_outermost && is_lead
}
