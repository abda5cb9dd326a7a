//! The user's text, with the derived assignments and the replaced constants spliced in.

use super::candidates::Candidate;
use super::sites::Site;
use crate::syntax::Joined;
use crate::syntax::monitor::Monitor;
use crate::syntax::splice::{Edit, spliced};

pub struct Draft<'a> {
    text: &'a str,
    pub sites: &'a [Site<'a>],
    /// Those for `-D`.
    replacements: Vec<Edit>,
}

impl<'a> Draft<'a> {
    /// `written` is the tree of `text` before any of `constants` is replaced.
    pub fn new(
        text: &'a str,
        written: &Monitor,
        sites: &'a [Site],
        constants: &[(String, String)],
    ) -> Self {
        let given =
            |name: &str| constants.iter().rfind(|(own, _)| own == name).map(|it| it.1.clone());
        let values = written
            .constants()
            .filter_map(|it| Some((it.value.span.range(), given(it.name.as_name()?)?)));
        let numbers = written.types.iter().filter_map(|one| {
            let (value, end) = (given(&one.name.text)?, one.name.span.range().end);
            Some(
                one.number
                    .as_ref()
                    .map_or((end..end, format!("[{value}]")), |it| (it.span.range(), value)),
            )
        });
        Draft { text, sites, replacements: values.chain(numbers).collect() }
    }

    /// With one candidate for each site.
    pub fn completed(&self, chosen: &[&Candidate]) -> String {
        spliced(self.text, self.edits(chosen))
    }

    /// The same with each site on a line of its own, so that a run tells which it passes; and
    /// those lines.
    pub fn spread(&self, chosen: &[&Candidate]) -> (String, Vec<usize>) {
        let starts = self.sites.iter().map(|site| site.span.range().start);
        let breaks = starts.clone().map(|start| (start..start, "\n".to_string()));
        let edits = Vec::from_iter(self.edits(chosen).into_iter().chain(breaks));
        let line = |start: usize| {
            let earlier = edits.iter().filter(|(range, _)| range.end <= start).cloned();
            1 + spliced(&self.text[..start], earlier.collect()).matches('\n').count()
        };
        let lines = starts.map(line).collect();
        (spliced(self.text, edits), lines)
    }

    /// The conditional of a site, before and after.
    pub fn change(&self, site: &Site, chosen: &[&Candidate]) -> [String; 2] {
        let own = site.conditional.span.range();
        let inside = self.edits(chosen).into_iter().filter(|(range, _)| own.contains(&range.start));
        let shifted =
            inside.map(|(range, text)| (range.start - own.start..range.end - own.start, text));
        let before = &self.text[own.clone()];
        [before.into(), spliced(before, shifted.collect())]
    }

    fn edits(&self, chosen: &[&Candidate]) -> Vec<Edit> {
        let filled = self.sites.iter().zip(chosen).filter(|(_, candidate)| !candidate.is_empty());
        let insertions = filled.map(|(site, candidate)| {
            let start = if site.written.is_empty() { " DO" } else { "," };
            (site.end..site.end, format!("{start} {}", spelled(candidate)))
        });
        insertions.chain(self.replacements.iter().cloned()).collect()
    }
}

pub fn spelled(candidate: &Candidate) -> String {
    Joined(candidate.iter().map(|it| format!("{} := {}", it.name, it.value)), ", ").to_string()
}
