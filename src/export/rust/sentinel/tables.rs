//! The commands of a sentinel as a Rust function, and the moves of its clients as constants.

use proc_macro2::TokenStream;
use quote::quote;

use crate::export::rust::commands::{assignments, step_pattern};
use crate::export::rust::expression::{Speller, place};
use crate::export::rust::interface::Interface;
use crate::export::rust::text::comment;
use crate::syntax::sentinel::{Action, Execution, Manner};
use crate::typed::rolled::Arc;
use crate::typed::sentinel::{Layout, Served};

struct Writer<'a> {
    layout: &'a Layout<'a>,
    served: &'a Served<'a>,
    interface: &'a Interface<'a>,
}

pub fn items(layout: &Layout, served: &Served, interface: &Interface) -> TokenStream {
    let writer = Writer { layout, served, interface };
    let (commands, rest) = interface.program.processes[0].arcs.split_at(served.commands.len());
    let (requests, terminations) = rest.split_at(layout.classes.len());
    let classes = layout.classes.iter().zip(requests).enumerate().map(|(number, (class, arc))| {
        let (clients, request) = (place(class.size), writer.change(number, arc));
        quote!(Class { clients: #clients, request: #request })
    });
    let terminations = served
        .terminations
        .iter()
        .zip(terminations)
        .map(|(&(class, _), arc)| writer.change(class, arc));
    let parameters = place(most_parameters(served));
    let arms = commands.iter().enumerate().map(|(number, arc)| writer.arm(number, arc));
    let body = match commands.len() {
        0 => quote!(
            fn command(_: &mut Step, _: usize) -> Option<Outcome> {
                None
            }
        ),
        _ => {
            let taken = commands.iter().enumerate().filter(|&(number, _)| !writer.is_void(number));
            let step = step_pattern(taken.map(|(_, arc)| arc));
            quote! {
                fn command(#step: &mut Step, number: usize) -> Option<Outcome> {
                    match number { #(#arms)* _ => None }
                }
            }
        }
    };
    quote! {
        /// Takes a step of the sentinel, unless it waits or has ended.
        #body
        impl Server {
            const PARAMETERS: usize = #parameters;
            const CLASSES: &[Class] = &[#(#classes),*];
            /// One for each class and each manner in which its operations are executed.
            const TERMINATIONS: &[Change] = &[#(#terminations),*];
        }
    }
}

pub fn most_parameters(served: &Served) -> usize {
    served.queues.iter().map(|queue| queue.arguments.len()).max().unwrap_or(0)
}

impl Writer<'_> {
    /// The closure for a move of a client of that class.
    fn change(&self, class: usize, arc: &Arc) -> TokenStream {
        let Interface { program, vocabulary, .. } = self.interface;
        let effects = assignments(arc, vocabulary);
        let arguments = &self.served.queues[class].arguments;
        if arguments.is_empty() || arc.effects.is_empty() {
            let step = step_pattern([arc]);
            return quote!(|#step, _| { #effects });
        }
        let columns = program.columns.iter().zip(&vocabulary.columns);
        let setters = columns
            .filter(|(column, _)| arguments.contains(&column.name()))
            .map(|(_, names)| &names.setter);
        let places = (0..).map(place);
        quote!(|step, arguments| { #(step.#setters(arguments[#places]);)* step.commit(); #effects })
    }

    /// Whether a command is a test after which control goes the same way in either case.
    fn is_void(&self, number: usize) -> bool {
        let [next, otherwise] = self.served.successors[number];
        matches!(self.served.commands[number].action, Action::If(..)) && next == otherwise
    }

    fn arm(&self, number: usize, arc: &Arc) -> TokenStream {
        let (command, vocabulary) = (self.served.commands[number], &self.interface.vocabulary);
        let [next, otherwise] = self.served.successors[number].map(place);
        let test = Speller::new(vocabulary, "step").expression(&arc.guard);
        let [onward, aside] =
            [&next, &otherwise].map(|it| quote!(Outcome { next: #it, service: None }));
        let body = match (&command.action, arc.guard.as_literal()) {
            (Action::Execute(execution), _) => self.service(execution, arc, quote!(#next)),
            _ if self.is_void(number) => quote!(Some(#onward)),
            (_, Some(1)) if arc.effects.is_empty() => quote!(Some(#onward)),
            (_, Some(1)) => {
                let effects = assignments(arc, vocabulary);
                quote!({ #effects Some(#onward) })
            }
            (Action::Wait(_), Some(_)) => quote!(None),
            (_, Some(_)) => quote!(Some(#aside)),
            (Action::Wait(_), None) => quote!({ let holds = #test; holds.then_some(#onward) }),
            (_, None) => quote!({
                let next = if #test { #next } else { #otherwise };
                Some(Outcome { next, service: None })
            }),
        };
        let (text, number) =
            (comment(&format!("`{}`", self.layout.excerpt(command.span))), place(number));
        quote!(#text #number => #body,)
    }

    /// The arc's first assignment only tells the position.
    fn service(
        &self,
        Execution { queue, manner, .. }: &Execution,
        arc: &Arc,
        next: TokenStream,
    ) -> TokenStream {
        let vocabulary = &self.interface.vocabulary;
        let class =
            self.layout.classes.iter().take_while(|class| class.queue != queue.text).count();
        let termination =
            self.served.terminations.iter().take_while(|&&one| one != (class, manner)).count();
        let position = Speller::new(vocabulary, "step").expression(&arc.effects[0].value);
        let effects =
            assignments(&Arc { effects: arc.effects[1..].to_vec(), ..arc.clone() }, vocabulary);
        let (class, termination, is_awaited) =
            (place(class), place(termination), *manner == Manner::Awaited);
        quote!({
            #effects
            let service = Service {
                class: #class,
                position: #position,
                termination: #termination,
                is_awaited: #is_awaited,
            };
            Some(Outcome { next: #next, service: Some(service) })
        })
    }
}
