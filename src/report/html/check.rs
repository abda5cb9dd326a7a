//! The section for a file that was checked: its verdicts and warnings, or why it has none.

use maud::{Markup, html};

use super::page::Section;
use super::phrases::{badge, counted, printed, prose};
use super::run::Setting;
use super::viewer::{Violation, viewer};
use super::{skeleton, source, violation};
use crate::check::{Answer, Report, Verdict};
use crate::diagnostic::{Message, Source};
use crate::report::{audit, text};
use crate::session::Model;
use crate::syntax::skel::parse_program;
use crate::system::{Property, Trace, Warning};

/// The verdicts on a model.
pub fn report(model: &Model, report: &Report) -> Section {
    let first_run = report.answers.iter().position(|answer| answer.trace.is_some());
    let is_open =
        |place: usize| first_run == Some(place) || report.answers[place].verdict == Verdict::Fails;
    let results = html! {
        (warnings(&report.warnings, model, first_run.is_none()))
        h2 { "Properties" }
        div.card {
            @for (place, one) in report.answers.iter().enumerate() {
                (answer(one, model, is_open(place)))
            }
            @if report.answers.is_empty() { p.entry { "The model states no property." } }
        }
        @match &report.reachable {
            Some(Ok(states)) => p { "Reachable states: " (states.to_string()) },
            Some(Err(reason)) => p { "Reachable states: unknown (" (prose(reason)) ")" },
            None => {},
        }
        (printed(|out| audit::summary(out, report)))
    };
    Section {
        title: model.source().name().into(),
        summary: summary(report),
        results,
        figures: skeleton::of_model(model),
        sources: source::of_model("Source", model),
    }
}

/// The error that kept `file` from having verdicts, with the run that reaches it.
pub fn refusal(file: &str, messages: &[Message], source: &Source, run: Option<&Trace>) -> Section {
    let program = parse_program(source.text()).ok();
    let setting = Setting { program: program.as_ref(), source: Some(source) };
    let results = html! {
        div.card {
            @for message in messages {
                div.entry { (badge("error", Some(false))) (located(message, source)) }
            }
            @if let Some(run) = run { (viewer(run, None, Some(Violation::fault(run)), setting)) }
        }
    };
    Section {
        title: file.into(),
        summary: badge("error", Some(false)),
        results,
        figures: run.and(program.as_ref()).map(skeleton::of_program).unwrap_or_default(),
        sources: source::listing("Source", source, source::dialect(program.is_some())),
    }
}

fn summary(report: &Report) -> Markup {
    let count = |test: fn(&Verdict) -> bool| {
        report.answers.iter().filter(|answer| test(&answer.verdict)).count()
    };
    let kinds = [
        (count(|verdict| *verdict == Verdict::Fails), ["fails", "fail"], Some(false)),
        (count(|verdict| matches!(verdict, Verdict::Unknown(_))), ["unknown"; 2], None),
        (count(|verdict| *verdict == Verdict::Holds), ["holds", "hold"], Some(true)),
        (count(|verdict| matches!(verdict, Verdict::Value(_))), ["computed"; 2], Some(true)),
    ];
    html! {
        @for (count, words, is_good) in kinds.into_iter().filter(|&(count, ..)| count > 0) {
            (badge(&format!("{count} {}", words[usize::from(count > 1)]), is_good))
        }
        @if !report.warnings.is_empty() {
            (badge(&counted(report.warnings.len(), "warning"), None))
        }
    }
}

fn answer(answer: &Answer, model: &Model, is_open: bool) -> Markup {
    let (is_good, remark) = match &answer.verdict {
        Verdict::Holds | Verdict::Value(_) => (Some(true), answer.remark.as_ref()),
        Verdict::Fails => (Some(false), answer.remark.as_ref()),
        Verdict::Unknown(reason) => (None, Some(reason)),
    };
    let heading = html! {
        span.number { (answer.property.number) }
        (badge(&text::word(&answer.verdict), is_good))
        span.text {
            (property(&answer.property))
            @if let Some(remark) = remark { span.remark { (prose(remark)) } }
            @if let Some(depth) = answer.depth { span.remark { (text::cleared(depth)) } }
        }
    };
    let violation = (answer.verdict == Verdict::Fails)
        .then(|| Violation::of_property(violation::of_answer(answer, model)));
    let explanation = answer.explanation.as_ref();
    let run =
        answer.trace.as_ref().map(|run| viewer(run, explanation, violation, Setting::of(model)));
    entry(&heading, run, is_open)
}

/// A line of a list, which unfolds if it has a run.
fn entry(heading: &Markup, run: Option<Markup>, is_open: bool) -> Markup {
    match run {
        Some(run) => html! { details open[is_open] { summary.entry { (heading) } (run) } },
        None => html! { div.entry { (heading) } },
    }
}

pub fn property(property: &Property) -> Markup {
    html! {
        @if let Some(name) = &property.name { b { (name) } " " }
        code { (property.text) }
        @if !property.instance.is_empty() { span.muted { " in " (property.instance) } }
    }
}

/// With `are_open`, their runs start unfolded.
pub fn warnings(warnings: &[Warning], model: &Model, are_open: bool) -> Markup {
    warning_list(warnings.iter().map(|warning| {
        let run = warning.trace.as_ref().map(|run| viewer(run, None, None, Setting::of(model)));
        entry(&warning_heading(warning, model.source()), run, are_open)
    }))
}

/// Warnings without a run, about `source` unless they name another text.
pub fn text_warnings(warnings: &[Warning], source: &Source) -> Markup {
    warning_list(warnings.iter().map(|one| entry(&warning_heading(one, source), None, false)))
}

fn warning_heading(warning: &Warning, source: &Source) -> Markup {
    let source = warning.source().unwrap_or(source);
    html! { (badge(&warning.code.to_string(), None)) (located(&warning.message, source)) }
}

fn warning_list(entries: impl ExactSizeIterator<Item = Markup>) -> Markup {
    html! {
        @if entries.len() > 0 {
            h2 { "Warnings" }
            div.card { @for entry in entries { (entry) } }
        }
    }
}

fn located(message: &Message, source: &Source) -> Markup {
    html! {
        span.text {
            (prose(&message.text))
            @if let Some(span) = message.span { (source::excerpt(source, span)) }
            @if let Some(help) = &message.help { span.remark { "help: " (prose(help)) } }
            @for (span, note) in &message.notes {
                span.remark { "note: " (prose(note)) }
                (source::excerpt(source, *span))
            }
        }
    }
}
