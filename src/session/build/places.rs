//! Leads from a place in a synthesized text back to the user's own text.
//!
//! Both trees are read as lists of landmarks: declarations, processes, states, arcs, clauses and
//! properties. A place belongs to the last landmark before it.

use crate::diagnostic::{Message, Span};
use crate::session::Model;
use crate::syntax::skel::{Arc, Part, Process, Program, region};
use crate::syntax::synchronizer::Design;
use crate::syntax::tree::Name;
use crate::syntax::{Dialect, Token, TokenKind, tokenize};
use crate::typed::Notation;

struct Landmark {
    /// The place of the process that it is in.
    process: Option<usize>,
    /// The same in both texts. That of a process itself is empty.
    label: String,
    span: Span,
}

/// Where a message about the whole of `model` points: at its first open guard, or else at the name
/// of what it describes.
pub fn anchor(model: &Model) -> Option<Span> {
    match &model.notation {
        Notation::Smv => None,
        Notation::Monitor(monitor, _) => Some(monitor.name.span),
        Notation::Synchronizer(design, _) => Some(design.synchronizer.name.span),
        Notation::Program(program) => {
            let mut arcs = program.processes().flat_map(|process| &process.arcs);
            let open = arcs.find_map(|arc| arc.open.as_ref());
            open.or(program.processes().next().map(|first| &first.name)).map(|name| name.span)
        }
    }
}

/// A model, and the one that synthesis has made of it.
pub struct Places<'a> {
    written: &'a Model,
    synthesized: &'a Model,
    /// The landmarks of each, in the order of its text.
    own: Vec<Landmark>,
    made: Vec<Landmark>,
}

impl<'a> Places<'a> {
    /// `origins` has the user's arc for each arc of each process, or is empty.
    pub fn new(written: &'a Model, synthesized: &'a Model, origins: &[Vec<usize>]) -> Self {
        let processes = written.notation.program().into_iter().flat_map(Program::processes);
        let processes = Vec::from_iter(processes);
        let origin = |process: usize, place: usize, arc: &Arc| match origins.get(process) {
            Some(origins) => origins.get(place).copied(),
            None => likeliest_origin(processes.get(process)?, arc),
        };
        let own = landmarks(&written.notation, &|_, place, _| Some(place));
        Places { written, synthesized, own, made: landmarks(&synthesized.notation, &origin) }
    }

    /// `message`, which is about the synthesized text, with its places in the user's.
    pub fn led_back(&self, message: Message) -> Message {
        let notes = message.notes.into_iter();
        Message {
            span: message.span.and_then(|span| self.place(span)),
            notes: notes.filter_map(|(span, note)| Some((self.place(span)?, note))).collect(),
            ..message
        }
    }

    /// What was added to a process is shown at its name. What else was added has no place.
    fn place(&self, span: Span) -> Option<Span> {
        let Landmark { process, label, .. } =
            self.made.iter().rfind(|landmark| landmark.span.start <= span.start)?;
        let find = |label: &str| {
            self.own.iter().position(|own| own.process == *process && own.label == label)
        };
        match find(label) {
            Some(place) => Some(self.same_words(span, place).unwrap_or(self.own[place].span)),
            None => find("").map(|place| self.own[place].span),
        }
    }

    /// Where the user wrote the words at `span`, between the landmark at `place` and the next.
    fn same_words(&self, span: Span, place: usize) -> Option<Span> {
        let (words, text) =
            (self.synthesized.source().text().get(span.range())?, self.written.source().text());
        let start = self.own[place].span.start as usize;
        let end = self.own.get(place + 1).map_or(text.len(), |next| next.span.start as usize);
        // Synthesis lays the text out anew, so the blanks may differ.
        let (wanted, own) = (tokens(words)?, tokens(text.get(start..end)?)?);
        let is_same = |run: &&[Token]| run.iter().zip(&wanted).all(|(a, b)| a.text == b.text);
        let run = own.windows(wanted.len()).find(is_same)?;
        let within = run.first()?.span.to(run.last()?.span).range();
        Some(Span::new(start + within.start, start + within.end))
    }
}

/// Those of a piece of text, if it has any.
fn tokens(text: &str) -> Option<Vec<Token<'_>>> {
    let mut tokens = tokenize(Dialect::Skel, text).ok()?;
    tokens.retain(|token| token.kind != TokenKind::End);
    (!tokens.is_empty()).then_some(tokens)
}

/// The arc of `written` that `step` most resembles. A refinement's steps join copies of its states.
fn likeliest_origin(written: &Process, step: &Arc) -> Option<usize> {
    let is_alike =
        |own: &Name, made: &Name| own.text == "*" || region(&own.text) == region(&made.text);
    let stays = region(&step.source.text) == region(&step.target.text);
    let likeness = |own: &Arc| {
        let (leaves, enters) =
            (is_alike(&own.source, &step.source), is_alike(&own.target, &step.target));
        let is_split = own.open.is_some() || own.guard.is_some() || !own.assignments.is_empty();
        let is_part = stays && step.source != step.target && is_split;
        (own.name.is_some() && own.name == step.name, is_part && (leaves || enters), leaves, enters)
    };
    (0..written.arcs.len()).rev().max_by_key(|&place| likeness(&written.arcs[place]))
}

/// Gives the user's arc for the arc at a place in a process.
type Origin<'a> = &'a dyn Fn(usize, usize, &Arc) -> Option<usize>;

fn landmarks(notation: &Notation, origin: Origin) -> Vec<Landmark> {
    let within = |process| move |(label, span)| Landmark { process, label, span };
    let mut all = Vec::new();
    match notation {
        Notation::Program(program) => {
            all.extend(of_parts(&program.parts).into_iter().map(within(None)));
            for (number, process) in program.processes().enumerate() {
                all.extend(
                    of_process(process, number, origin).into_iter().map(within(Some(number))),
                );
            }
        }
        Notation::Synchronizer(design, _) => {
            all.extend(of_design(design).into_iter().map(within(None)))
        }
        Notation::Smv | Notation::Monitor(..) => {}
    }
    all.sort_by_key(|landmark| landmark.span.start);
    all
}

type Labelled = (String, Span);

fn named(kind: &str, name: &Name) -> Labelled {
    (format!("{kind} {}", name.text), name.span)
}

fn of_process(process: &Process, number: usize, origin: Origin) -> Vec<Labelled> {
    let states = process.states.iter().filter(|_| process.has_states());
    let states = states.map(|state| (format!("state {}", region(&state.text)), state.span));
    let arcs = process.arcs.iter().enumerate().map(|(place, arc)| {
        let head = arc.name.as_ref().unwrap_or(&arc.source).span.to(arc.target.span);
        (format!("arc {:?}", origin(number, place, arc)), head)
    });
    let heading = [(String::new(), process.name.span)];
    heading.into_iter().chain(of_parts(&process.parts)).chain(states).chain(arcs).collect()
}

fn of_parts(parts: &[Part]) -> Vec<Labelled> {
    let (mut all, mut properties) = (Vec::new(), 0);
    for part in parts {
        match part {
            Part::Constants(entries) | Part::Definitions(entries) => {
                all.extend(entries.iter().map(|one| (format!("value {}", one.name), one.name.span)))
            }
            Part::Types(types) => all.extend(types.iter().map(|one| named("type", &one.name))),
            Part::Variables(variables) => {
                all.extend(variables.iter().map(|one| named("variable", &one.name)))
            }
            Part::Initial(first) | Part::Justice(first) | Part::Compassion([first, _]) => {
                all.push((part.to_string(), first.span))
            }
            Part::Access(clause) => all.push((part.to_string(), clause.span)),
            Part::Specification(stated) => {
                properties += 1;
                let span = stated.name.as_ref().map_or(stated.claim.span(), |name| name.span);
                all.push((format!("property {properties}"), span));
            }
            Part::Process(_) => {}
        }
    }
    all
}

fn of_design(Design { surroundings, synchronizer, sentinel, .. }: &Design) -> Vec<Labelled> {
    let mut all = of_parts(&surroundings.parts);
    all.push(named("synchronizer", &synchronizer.name));
    all.extend(synchronizer.classes.iter().map(|class| named("class", &class.name)));
    all.extend(synchronizer.variables.iter().map(|one| named("variable", &one.name)));
    let changes = synchronizer.changes.iter().map(|change| change.subject.span);
    let statements = changes.chain(synchronizer.statements.iter().map(|one| one.span));
    all.extend(statements.enumerate().map(|(place, span)| (format!("statement {place}"), span)));
    all.extend(sentinel.iter().map(|sentinel| ("sentinel".to_string(), sentinel.span)));
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::{Atomicity, SynthOptions, Synthesis};

    const LOCK: &str = "CONST N := 2;
        FAIR PROCESS P[i : 1..N]
          VAR visits : boolean := FALSE;
          STATES idle, trying, critical;
          idle -> idle; idle -> trying;
          trying -> critical WHEN ?;
          critical -> idle DO visits := !visits;
          WRITES critical;
        END
        CTLSPEC NAME served := forall(i in 1..N : AG (P[i].trying -> AF P[i].critical));";

    /// For the last of each of `pieces` in the synthesized text: the line and the words in `text`.
    fn led_back(text: &str, atomicity: Atomicity, pieces: &[&str]) -> Vec<String> {
        let written = Model::from_skel(text).unwrap();
        let options = SynthOptions { atomicity, ..SynthOptions::default() };
        let Ok(Synthesis::Synthesized(solution)) = written.synthesize(&options) else { panic!() };
        let synthesized = Model::from_skel(&solution.program).unwrap();
        let places = Places::new(&written, &synthesized, &solution.origins);
        let shown = |piece: &&str| {
            let start = solution.program.rfind(piece).expect(&solution.program);
            places.place(Span::new(start, start + piece.len())).map_or("nowhere".into(), |span| {
                format!("{}: {}", written.source().position(span).0, &text[span.range()])
            })
        };
        pieces.iter().map(shown).collect()
    }

    #[test]
    fn what_the_user_wrote_is_found_and_what_was_added_has_its_arc() {
        let pieces = ["!visits", "WRITES critical", "AF P[i].critical", "turn mod N", "turn : 1"];
        assert_eq!(
            led_back(LOCK, Atomicity::Guarded, &pieces),
            [
                "7: !visits",
                "8: WRITES critical",
                "10: AF P[i].critical",
                "6: trying -> critical",
                "nowhere"
            ]
        );
    }

    #[test]
    fn a_text_that_is_laid_out_anew_leads_back_too() {
        let pieces = ["!visits", "WRITES critical", "served", "visits      : boolean", "WHEN"];
        assert_eq!(
            led_back(LOCK, Atomicity::ReadWrite, &pieces),
            ["7: !visits", "8: WRITES critical", "10: served", "3: visits : boolean", "6: WHEN"]
        );
    }

    #[test]
    fn a_sentinel_has_no_place_and_moves_none() {
        let design = "SYNCHRONIZER door CLASSES pass[2];
              EXCLUSION NAME alone := pass EXCLUDES pass;
            END
            INVARSPEC NAME after := TRUE;";
        assert_eq!(
            led_back(design, Atomicity::Guarded, &["pass EXCLUDES pass", "DETACH", "after"]),
            ["2: pass EXCLUDES pass", "nowhere", "4: after"]
        );
    }
}
