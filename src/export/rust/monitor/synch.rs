//! The synch functions of a monitor as Rust functions.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::diagnostic::{Result, Source};
use crate::export::rust::commands::{assignments_by, step_pattern};
use crate::export::rust::expression::{Speller, place};
use crate::export::rust::text::documentation;
use crate::export::rust::vocabulary::Vocabulary;
use crate::syntax::build::integer;
use crate::syntax::monitor::{Action, Branch, Conditional, Synch};
use crate::syntax::tree::Name;
use crate::typed::monitor::Protocol;
use crate::typed::rolled::{Arc, Effect, Program, roll};

/// A counter has 30 bits, which is more than any machine has threads or tasks.
const MOST_PROCESSES: i128 = (1 << 30) - 1;

/// Its columns are the variables and then the counters. Its one process has an arc for each
/// conditional, and after that one for each of its actions; and last one for each type.
pub fn rolled(source: &Source, protocol: &Protocol) -> Result<Program> {
    let monitor = protocol.monitor;
    let most = |counter: &Name| integer(if monitor.is_first(counter) { 1 } else { MOST_PROCESSES });
    let mut program = protocol.vocabulary(most);
    program.parts.push(protocol.conditionals_as_process());
    roll(source, &program)
}

/// Goes through the conditionals in the order of [`rolled`].
pub struct Writer<'a> {
    vocabulary: &'a Vocabulary,
    /// The constant that numbers each counter.
    counters: &'a [(&'a Name, Ident)],
    arcs: std::slice::Iter<'a, Arc>,
    /// How many `Choice`s there are so far.
    pub choices: usize,
}

impl<'a> Writer<'a> {
    pub fn new(
        program: &'a Program,
        vocabulary: &'a Vocabulary,
        counters: &'a [(&Name, Ident)],
    ) -> Self {
        Writer { vocabulary, counters, arcs: program.processes[0].arcs.iter(), choices: 0 }
    }

    fn next_arc(&mut self) -> &'a Arc {
        self.arcs.next().expect("each conditional and each action has an arc")
    }

    /// One that reads the caller's index from the variable that [`Writer::index`] declares.
    fn speller(&self, arc: &Arc) -> Speller<'a> {
        let mut speller = Speller::new(self.vocabulary, "step");
        arc.parameters.iter().for_each(|index| _ = speller.bind(index.id, "member", true));
        speller
    }

    /// Declares the caller's index, if one of `arcs` reads it.
    fn index<'r>(&self, arcs: impl IntoIterator<Item = &'r Arc>) -> Option<TokenStream> {
        let mut indices = arcs.into_iter().filter_map(|arc| Some((arc, arc.parameters.first()?)));
        let (_, index) = indices.find(|(arc, index)| {
            arc.effects
                .iter()
                .flat_map(Effect::terms)
                .chain([&arc.guard])
                .chain(arc.choices.iter().map(|it| &it.first))
                .any(|term| term.mentions(index.id))
        })?;
        let name = Speller::new(self.vocabulary, "step").bind(index.id, "member", true);
        Some(quote!(let #name = MEMBER;))
    }

    fn counter(&self, name: &Name) -> &Ident {
        &self.counters.iter().find(|(other, _)| *other == name).expect("a set is counted").1
    }

    pub fn function(&mut self, function: &Synch, name: &Ident) -> TokenStream {
        let (mut tested, mut last, mut used) = (TokenStream::new(), None, Vec::new());
        for conditional in &function.conditionals {
            let arc = self.next_arc();
            let (effects, rest) =
                (assignments_by(self.speller(arc), arc), self.conditional(conditional));
            match arc.guard.as_literal() {
                Some(0) => continue,
                _ if last.is_some() => continue,
                Some(_) => last = Some(quote!(#effects Some(#rest))),
                None => {
                    let guard = self.speller(arc).expression(&arc.guard);
                    tested.extend(quote!(if #guard { #effects return Some(#rest); }));
                }
            }
            used.push(arc);
        }
        let text = documentation(&format!("`SYNCH {}`", function.name.text));
        let generics = function.member.as_ref().map(|_| quote!(<const MEMBER: i64>));
        let index = self.index(used.iter().copied());
        let (step, last) = (step_pattern(used), last.unwrap_or(quote!(None)));
        quote! {
            #text #[inline(always)]
            fn #name #generics (#step: &mut Step) -> Option<Conditional> { #index #tested #last }
        }
    }

    fn conditional(&mut self, conditional: &Conditional) -> TokenStream {
        let set = conditional.waits_in.as_ref().map(|set| self.counter(set));
        let waits_in = set.map_or(quote!(None), |set| quote!(Some(#set)));
        let choices =
            Vec::from_iter(conditional.priorities.iter().map(|equals| self.choice(equals)));
        let plan =
            if choices.is_empty() { quote!(&[]) } else { quote!(const { &[#(#choices),*] }) };
        quote!(Conditional { waits_in: #waits_in, plan: #plan })
    }

    fn choice(&mut self, equals: &[Branch]) -> TokenStream {
        let number = place(self.choices);
        self.choices += 1;
        let branch =
            |branch: &Branch| Vec::from_iter(branch.iter().map(|action| self.action(action)));
        let branches = Vec::from_iter(equals.iter().map(branch));
        quote!(Choice { number: #number, branches: &[#(&[#(#branches),*]),*] })
    }

    fn action(&mut self, Action { retries, takes_all, set, .. }: &Action) -> TokenStream {
        let arc = self.next_arc();
        let (step, effects) = (step_pattern([arc]), assignments_by(self.speller(arc), arc));
        let index = self.index([arc]);
        let wakes = if *retries { quote!(None) } else { quote!(Some(|#step| { #index #effects })) };
        let set = self.counter(set);
        quote!(Action { wait_set: #set, takes_all: #takes_all, wakes: #wakes })
    }
}
