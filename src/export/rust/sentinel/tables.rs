//! The commands of a sentinel as a Rust function, and the moves of its clients as constants.

use proc_macro2::TokenStream;
use quote::quote;

use crate::export::rust::commands::{assignments, step_pattern};
use crate::export::rust::expression::{Speller, place};
use crate::export::rust::interface::Interface;
use crate::export::rust::text::comment;
use crate::syntax::sentinel::{Action, Execution, Manner};
use crate::typed::Sort;
use crate::typed::rolled::Arc;
use crate::typed::sentinel::{Layout, Served};

struct Writer<'a> {
    layout: &'a Layout<'a>,
    served: &'a Served<'a>,
    interface: &'a Interface<'a>,
}

pub fn items(layout: &Layout, served: &Served, interface: &Interface) -> TokenStream {
    let writer = Writer { layout, served, interface };
    let arcs = &interface.program.processes[0].arcs;
    let (commands, rest) = arcs.split_at(served.arcs.last().map_or(0, |last| last.end));
    let (arrivals, terminations) = rest.split_at(2 * layout.classes.len());
    let classes =
        served.queues.iter().zip(arrivals.chunks(2)).enumerate().map(|(number, (own, arcs))| {
            let (clients, queue) = (place(own.clients), place(own.number));
            let [request, at_head] = [0, 1].map(|at| writer.change(number, &arcs[at]));
            quote!(Class { clients: #clients, queue: #queue, request: #request, at_head: #at_head })
        });
    let terminations = served
        .terminations
        .iter()
        .zip(terminations)
        .map(|(&(class, _), arc)| writer.change(class, arc));
    let parameters = place(most_parameters(served));
    let arms = served
        .arcs
        .iter()
        .enumerate()
        .map(|(number, own)| writer.arm(number, &commands[own.clone()]));
    let body = match commands.len() {
        0 => quote!(
            fn command(_: &mut Step, _: usize) -> Option<Outcome> {
                None
            }
        ),
        _ => {
            let taken =
                served.arcs.iter().enumerate().filter(|&(number, _)| !writer.is_void(number));
            let step = step_pattern(taken.flat_map(|(_, own)| &commands[own.clone()]));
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
        let own = columns.filter(|(column, _)| arguments.contains(&column.name()));
        let settings = own.zip((0..).map(place)).map(|((column, names), at)| {
            let (setter, test) =
                (&names.setter, (column.of.sort == Sort::Boolean).then(|| quote!(!= 0)));
            quote!(step.#setter(arguments[#at] #test);)
        });
        quote!(|step, arguments| { #(#settings)* step.commit(); #effects })
    }

    /// Whether a command is a test after which control goes the same way in either case.
    fn is_void(&self, number: usize) -> bool {
        let [next, otherwise] = self.served.successors[number];
        matches!(self.served.commands[number].action, Action::If(..)) && next == otherwise
    }

    /// A command without arcs services a request of no class, so control never reaches it.
    fn arm(&self, number: usize, arcs: &[Arc]) -> TokenStream {
        let Some(arc) = arcs.first() else { return quote!() };
        let (command, vocabulary) = (self.served.commands[number], &self.interface.vocabulary);
        let [next, otherwise] = self.served.successors[number].map(place);
        let test = Speller::new(vocabulary, "step").expression(&arc.guard);
        let [onward, aside] =
            [&next, &otherwise].map(|it| quote!(Outcome { next: #it, service: None }));
        let body = match (&command.action, arc.guard.as_literal()) {
            (Action::Execute(execution), _) => self.services(execution, arcs, &quote!(#next)),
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

    /// The service of the class that the request has.
    fn services(&self, execution: &Execution, arcs: &[Arc], next: &TokenStream) -> TokenStream {
        let classes = self.layout.serviced_by(execution).into_iter().zip(arcs);
        let services = classes.rev().map(|(class, arc)| {
            let class = self.layout.number_of(class);
            (arc, self.service(class, &execution.manner, arc, next))
        });
        let chosen = services.fold(None, |rest, (arc, service)| {
            let test = Speller::new(&self.interface.vocabulary, "step").expression(&arc.guard);
            Some(rest.map_or(service.clone(), |rest| quote!(if #test #service else #rest)))
        });
        chosen.unwrap_or_default()
    }

    /// The arc's first assignment only tells the position.
    fn service(&self, class: usize, manner: &Manner, arc: &Arc, next: &TokenStream) -> TokenStream {
        let vocabulary = &self.interface.vocabulary;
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
