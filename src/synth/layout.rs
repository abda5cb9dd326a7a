//! Writes a completion into the text of its specification. All that it does not change, comments
//! and layout included, stays as the user wrote it.

use std::ops::Range;

use super::completion::{Addition, Completion};
use crate::diagnostic::Span;
use crate::syntax::skel::{Arc, Part, Process, Program, parse_expression, recover_program};
use crate::syntax::splice::{Edit, spliced};
use crate::syntax::tree::{Expression, Form, Junction, Precedence};
use crate::syntax::{Dialect, Joined, PAGE_WIDTH, Token, Within, tokenize};

/// A specification's text, and the edits to make in it.
struct Editor<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    comments: Vec<Span>,
    edits: Vec<Edit>,
}

/// Where the parts of an arc are in the text.
struct ArcText {
    /// Up to its `;`, without that.
    whole: Range<usize>,
    /// Where its `WHEN` or `DO` starts, or else its last token ends.
    head_end: usize,
    /// Without `WHEN` and `?`.
    guard: Range<usize>,
    /// Without `DO`.
    assignments: Range<usize>,
}

/// The text of `written`, whose constants may have been replaced, after `completion`.
pub fn completed_text(text: &str, written: &Program, completion: &Completion) -> String {
    let tokens = tokenize(Dialect::Skel, text).expect("the specification has been read");
    let mut editor =
        Editor { text, tokens, comments: recover_program(text).comments, edits: Vec::new() };
    editor.replace_constants(written);
    let additions_of =
        |owner| Vec::from_iter(completion.additions.iter().filter(|one| one.process == owner));
    if let Some(first) = written.processes().next() {
        editor.add_shared(first, &additions_of(None));
    }
    for ((number, process), arcs) in written.processes().enumerate().zip(&completion.arcs) {
        editor.add_local(process, &additions_of(Some(number)));
        for (before, after) in process.arcs.iter().zip(arcs) {
            if std::slice::from_ref(before) != after {
                editor.replace_arc(before, after);
            }
        }
    }
    editor.finish()
}

impl Editor<'_> {
    fn finish(self) -> String {
        let last_edited = self.edits.iter().map(|(range, _)| range.end).max().unwrap_or(0);
        let end = self.text.trim_end().len().max(last_edited);
        spliced(&self.text[..end], self.edits) + "\n"
    }

    /// The place of the token that starts at `span`.
    fn token_at(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.span.start < span.start)
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    /// The blanks that start the line of `at`, and whether `at` comes right after them.
    fn indentation(&self, at: usize) -> (&str, bool) {
        let before = &self.text[self.line_start(at)..at];
        (&before[..before.len() - before.trim_start().len()], before.trim_start().is_empty())
    }

    /// A replaced value has the place of the one in the text.
    fn replace_constants(&mut self, written: &Program) {
        for part in &written.parts {
            let Part::Constants(constants) = part else { continue };
            for value in constants.iter().map(|constant| &constant.value) {
                if parse_expression(&self.text[value.span.range()]).as_ref() != Ok(value) {
                    self.edits.push((value.span.range(), value.to_string()));
                }
            }
        }
    }

    /// They go before the first process and the comment on it, unless that heads the file.
    fn add_shared(&mut self, first: &Process, additions: &[&Addition]) {
        if additions.is_empty() {
            return;
        }
        let before_name = self.tokens[..self.token_at(first.name.span)].iter().rev();
        let heading =
            before_name.take_while(|token| token.is_any(&["PROCESS", "FAIR", "STRONGLY"]));
        let start = heading.last().map_or(0, |token| token.span.start as usize);
        let (mut at, opening) = match self.indentation(start) {
            (_, true) => (self.line_start(start), ""),
            (_, false) => (start, "\n"),
        };
        let above = self.comments.iter().rev().skip_while(|comment| comment.end as usize > start);
        let remarks = above.map(|comment| comment.range()).fold(at, |below, comment| {
            let is_adjacent = self.text.get(comment.end..below) == Some("\n")
                && self.indentation(comment.start).1;
            if is_adjacent { self.line_start(comment.start) } else { below }
        });
        let opening = if remarks == 0 && at > 0 { "\n" } else { opening };
        at = if remarks == 0 { at } else { remarks };
        let lines = additions.iter().map(|one| format!("-- {}\n{}", one.comment, one.part));
        self.edits.push((at..at, format!("{opening}{}\n", String::from_iter(lines))));
    }

    /// They go before `STATES`.
    fn add_local(&mut self, process: &Process, additions: &[&Addition]) {
        if additions.is_empty() {
            return;
        }
        let at = self.tokens[self.token_at(process.states[0].span) - 1].span.start as usize;
        let (indentation, starts_line) = self.indentation(at);
        let indentation =
            if starts_line { indentation.to_string() } else { format!("{indentation}  ") };
        let lines = additions
            .iter()
            .map(|one| format!("-- {}\n{indentation}{}{indentation}", one.comment, one.part));
        let opening = if starts_line { String::new() } else { format!("\n{indentation}") };
        self.edits.push((at..at, opening + &String::from_iter(lines)));
    }

    fn locate(&self, arc: &Arc) -> ArcText {
        let first = self.token_at(arc.name.as_ref().unwrap_or(&arc.source).span);
        let before = self.tokens[..first].iter().rev();
        let fairness = before.take_while(|token| token.is_any(&["FAIR", "STRONGLY"])).count();
        let rest = &self.tokens[first - fairness..];
        let mut open_cases = 0;
        let length = rest.iter().take_while(|token| {
            open_cases += i32::from(token.is("case")) - i32::from(token.is("esac"));
            open_cases > 0 || !token.is(";")
        });
        let (tokens, end) = rest.split_at(length.count());
        let keyword = |word| tokens.iter().position(|token| token.is(word));
        let (when, assigns) = (keyword("WHEN"), keyword("DO"));
        let between = |first: Option<usize>, after: usize| match tokens
            .get(first.map_or(after, |at| at + 1)..after)
        {
            Some([first, .., last] | [first @ last]) => first.span.to(last.span).range(),
            _ => 0..0,
        };
        let open_tokens = if arc.open.is_some() { 2 } else { 0 };
        ArcText {
            whole: rest[0].span.start as usize..end[0].span.start as usize,
            head_end: when
                .or(assigns)
                .map_or(tokens[tokens.len() - 1].span.end, |at| tokens[at].span.start)
                as usize,
            guard: between(when, assigns.unwrap_or(tokens.len()) - open_tokens),
            assignments: between(assigns, tokens.len()),
        }
    }

    fn replace_arc(&mut self, before: &Arc, after: &[Arc]) {
        let old = self.locate(before);
        let new_line = format!("\n{}", self.indentation(old.whole.start).0);
        let head_end = old.head_end;
        let keeps_head = |arc: &Arc| arc.head() == before.head();
        let rewritten = if after.iter().any(keeps_head) { head_end } else { old.whole.start };
        let is_kept = |comment: &Range<usize>| {
            let is_in = |part: &Range<usize>| part.contains(&comment.start);
            !is_in(&(rewritten..old.whole.end)) || is_in(&old.guard) || is_in(&old.assignments)
        };
        // Comments among the clauses, or in a head that is written anew, move above the arc.
        let displaced =
            self.comments.iter().map(|comment| comment.range()).filter(|comment| !is_kept(comment));
        let mut lines = Vec::from_iter(displaced.map(|comment| self.text[comment].to_string()));
        let column = self.text[self.line_start(old.whole.start)..old.whole.start].chars().count();
        lines.extend(after.iter().map(|arc| {
            let head = match keeps_head(arc) {
                true => self.text[old.whole.start..head_end].to_string(),
                false if arc.parameters.is_empty() => arc.head(),
                false => format!("{} FOR {}", arc.head(), Joined(&arc.parameters, ", ")),
            };
            let clauses = self.clauses(&old, before, arc);
            match laid_out(&head, column, &clauses) {
                // A name and parameters would push the clauses far to the right.
                long if long.contains('\n')
                    && !head.contains('\n')
                    && !arc.parameters.is_empty() =>
                {
                    laid_out(&format!("{}{new_line}  ", head.trim_end()), column, &clauses)
                }
                text => text,
            }
        }));
        let (mut start, mut end) = (old.whole.start, old.whole.end + 1);
        if lines.is_empty() && self.indentation(start).1 && self.text[end..].starts_with('\n') {
            (start, end) = (self.line_start(start), end + 1);
        }
        self.edits.push((start..end, lines.join(&new_line)));
    }

    /// The guard of `arc`, one operand at a time, and its assignments. What it keeps of the arc
    /// `before` it is in the user's own text.
    fn clauses(&self, old: &ArcText, before: &Arc, arc: &Arc) -> Vec<(&'static str, String)> {
        let mut clauses =
            Vec::from_iter(self.guard(old, before.guard.as_ref(), arc.guard.as_ref()));
        let kept = (!before.assignments.is_empty()
            && arc.assignments.starts_with(&before.assignments))
        .then(|| self.text[old.assignments.clone()].to_string());
        let added = &arc.assignments[if kept.is_some() { before.assignments.len() } else { 0 }..];
        let assignments =
            Vec::from_iter(kept.into_iter().chain(added.iter().map(ToString::to_string)));
        clauses.extend((!assignments.is_empty()).then(|| ("DO", assignments.join(", "))));
        clauses
    }

    fn guard(
        &self,
        old: &ArcText,
        before: Option<&Expression>,
        guard: Option<&Expression>,
    ) -> Vec<(&'static str, String)> {
        let Some(guard) = guard else { return Vec::new() };
        let (kept, conjuncts) =
            (before.map(Expression::conjuncts).unwrap_or_default(), guard.conjuncts());
        let conjunct = |one: &&Expression| Within(Precedence::Until, one).to_string();
        let (sign, operands): (_, Vec<String>) = match (before, &guard.form) {
            (Some(before), _) if conjuncts.starts_with(&kept) => {
                let (own, added) = (&self.text[old.guard.clone()], &conjuncts[kept.len()..]);
                let is_bare = old.guard.start == before.span.start as usize;
                let needs_parentheses =
                    is_bare && !added.is_empty() && before.precedence() < Precedence::And;
                let own = if needs_parentheses { format!("({own})") } else { own.to_string() };
                ("&", std::iter::once(own).chain(added.iter().map(conjunct)).collect())
            }
            (_, Form::Chain(Junction::And, _)) => ("&", conjuncts.iter().map(conjunct).collect()),
            (_, Form::Chain(Junction::Or, all)) => {
                ("|", all.iter().map(|one| Within(Precedence::And, one).to_string()).collect())
            }
            _ => ("&", vec![guard.to_string()]),
        };
        std::iter::once("WHEN").chain(std::iter::repeat(sign)).zip(operands).collect()
    }
}

/// An arc that starts in that column: on one line if it fits, and else with a line for each clause.
fn laid_out(head: &str, column: usize, clauses: &[(&str, String)]) -> String {
    if clauses.is_empty() {
        return format!("{};", head.trim_end_matches([' ', '\t']));
    }
    let head =
        if head.ends_with(char::is_whitespace) { head.to_string() } else { format!("{head} ") };
    let column = match head.rsplit_once('\n') {
        Some((_, last)) => last.chars().count(),
        None => column + head.chars().count(),
    };
    let joined = |width: usize, separator: &str| {
        let each = clauses.iter().enumerate().map(|(place, (keyword, text))| {
            format!("{keyword:>0$} {text}", if place == 0 { 0 } else { width })
        });
        Vec::from_iter(each).join(separator)
    };
    match joined(0, " ") {
        line if column + line.len() < PAGE_WIDTH => format!("{head}{line};"),
        _ => format!("{head}{};", joined("WHEN".len(), &format!("\n{}", " ".repeat(column)))),
    }
}
