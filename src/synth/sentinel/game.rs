//! Looks ahead where conditions and orders do not: the general synthesizer completes a program in
//! which the clients are counted, and its guards become part of a plan.
//!
//! That program shows only what a sentinel can know: the lengths of the queues, the numbers of
//! running operations, the resource, the stages, and the parameters of the request to be serviced.

use super::formulas::{among_classes, applied_to_class, linear_formulas};
use super::order::{Event, Order};
use super::plan::{NOWHERE, Plan};
use super::strategy::with_strategy;
use crate::budget::Budget;
use crate::diagnostic::Source;
use crate::syntax::build::{all, any, boolean, name, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, quote};
use crate::syntax::skel::{Part, parse_program};
use crate::syntax::synchronizer::Demand;
use crate::syntax::tree::{Definition, Expression, Form};
use crate::synth::outcome::{Result, Stop, SynthOptions};
use crate::synth::search::Found;
use crate::synth::specification::Specification;
use crate::system::lower;
use crate::typed::sentinel::{Class, Clause, Layout, has_eventuality};

/// What the game asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goals {
    /// The invariants and the orders, with no fault and no deadlock.
    Safety,
    /// Also what must happen at last.
    Liveness,
}

pub struct Game<'a> {
    pub layout: &'a Layout<'a>,
    /// For each class, what the paper derives.
    pub conditions: Vec<Vec<Clause>>,
    pub orders: &'a [&'a Order],
    pub goals: Goals,
}

impl Game<'_> {
    /// `None` if the game is lost, or cannot be stated in counts.
    pub fn plan(&self, budget: &Budget) -> Result<Option<Plan>> {
        let plan = Plan::new(self.layout, self.conditions.clone(), self.orders);
        let text = self.text(&plan);
        let Ok(program) = parse_program(&text) else { return Ok(None) };
        let Ok(system) = lower::program(&Source::new("the counted synchronizer", &text), &program)
        else {
            return Ok(None);
        };
        match Specification::new(&system, &program, &SynthOptions::default(), budget).search(false)
        {
            Ok(Found::Program(solution)) => {
                Ok(with_strategy(self.layout, plan, &program, &solution))
            }
            Ok(_) | Err(Stop::Input(_)) => Ok(None),
            Err(over) => Err(over),
        }
    }

    fn count(&self, class: &Class, role: &str) -> Expression {
        name(&self.layout.own_variable(class, role))
    }

    fn is_broken(&self) -> Expression {
        name(&self.layout.fresh("order_broken"))
    }

    /// First a process that services each class. A sentinel is a weakly fair scheduler of these.
    fn text(&self, plan: &Plan) -> String {
        let layout = self.layout;
        let (design, classes) = (layout.design, layout.classes.iter().enumerate());
        let mut declarations = design.surroundings.clone();
        declarations.parts.retain(|part| {
            matches!(part, Part::Constants(_) | Part::Types(_) | Part::Definitions(_))
        });
        declarations.parts.push(Part::Variables(design.synchronizer.variables.clone()));
        let mut lines = vec![declarations.to_string(), self.variables()];
        let process = |fair: &str, role: &str, arcs: String| {
            let [title, state] = [role, "here"].map(|word| layout.fresh(word));
            format!("{fair} PROCESS {title} STATES {state};\n{arcs}END")
        };
        for (number, class) in classes.clone() {
            let arc = self.service(number, &plan.services[number].condition);
            lines.push(process("FAIR", &format!("{}_server", class.name), arc));
        }
        for (number, class) in classes {
            lines.push(process("FAIR", &format!("{}_ends", class.name), self.termination(number)));
        }
        lines.push(process("", "clients", self.requests()));
        lines.extend(self.properties());
        lines.join("\n")
    }

    fn variables(&self) -> String {
        let counts = self.layout.classes.iter().flat_map(|class| {
            let range = quote(NOWHERE, "0..$0", &[&class.declared.clients]);
            ["waiting", "active"]
                .map(|role| format!("VAR {} : {range} := 0;\n", self.count(class, role)))
        });
        let stages = self.orders.iter().filter(|order| order.stages() > 1);
        let stages =
            stages.map(|one| format!("VAR {} : 0..{} := 0;\n", one.stage, one.stages() - 1));
        counts
            .chain(stages)
            .chain([format!("VAR {} : boolean := FALSE;", self.is_broken())])
            .collect()
    }

    fn properties(&self) -> Vec<String> {
        let layout = self.layout;
        let mut lines = vec![format!("INVARSPEC !{};", self.is_broken())];
        for statement in &layout.design.synchronizer.statements {
            if let Demand::Invariant(holds) = &statement.demand {
                lines.push(format!("INVARSPEC {holds};"));
            }
        }
        for part in &layout.design.surroundings.parts {
            match part {
                Part::Initial(holds) => lines.push(format!("INIT {};", self.counted(holds))),
                Part::Justice(holds) if self.goals == Goals::Liveness => {
                    lines.push(format!("JUSTICE {};", self.counted(holds)));
                }
                _ => {}
            }
        }
        let formulas = linear_formulas(layout).into_iter().map(|(_, formula)| formula);
        for formula in formulas.filter(|one| self.goals == Goals::Liveness && has_eventuality(one))
        {
            lines.push(format!("LTLSPEC {};", self.counted(&among_classes(layout, &formula))));
        }
        lines
    }

    /// With the parts of `condition` that counts can tell.
    fn service(&self, number: usize, condition: &[Clause]) -> String {
        let class = &self.layout.classes[number];
        let holes = [&self.count(class, "waiting"), &self.count(class, "active")];
        let is_plain = |clause: &&Clause| {
            let mut generic =
                self.layout.design.synchronizer.operations.iter().map(|one| &one.name.text);
            let counted = self.counted(&clause.holds);
            !generic.any(|own| {
                counted.mentions(own)
                    || clause.holds.mentions(own) && clause.subject.as_ref() != Some(own)
            })
        };
        let known = condition.iter().filter(is_plain).map(|clause| clause.holds.clone());
        let guard = all(std::iter::once(quote(NOWHERE, "$0 > 0", &holes)).chain(known));
        let counts = [("$0", "$0 - 1"), ("$1", "$1 + 1")];
        let counts = counts.map(|(place, value)| assign(NOWHERE, place, value, &holes));
        self.arc(Some((Primitive::Start, number)), &guard, counts.into())
    }

    fn termination(&self, number: usize) -> String {
        let active = [&self.count(&self.layout.classes[number], "active")];
        let count = assign(NOWHERE, "$0", "$0 - 1", &active);
        self.arc(Some((Primitive::Term, number)), &quote(NOWHERE, "$0 > 0", &active), vec![count])
    }

    /// An idle client may request, or rest.
    fn requests(&self) -> String {
        let is_idle = |class: &Class| Primitive::Idle.of(name(class.name));
        let requests = self.layout.classes.iter().map(|class| {
            let count = assign(NOWHERE, "$0", "$0 + 1", &[&self.count(class, "waiting")]);
            self.arc(None, &is_idle(class), vec![count])
        });
        let rest = self.arc(None, &any(self.layout.classes.iter().map(is_idle)), Vec::new());
        requests.chain([rest]).collect()
    }

    /// With what `event` does to the resource and to the orders. A service is open.
    fn arc(
        &self,
        event: Option<Event>,
        guard: &Expression,
        mut updates: Vec<Definition>,
    ) -> String {
        let layout = self.layout;
        let class = event.map(|(_, class)| &layout.classes[class]);
        let changes = layout.design.synchronizer.changes.iter().filter(|change| {
            event.zip(class).is_some_and(|((word, _), own)| {
                change.event == word && layout.is_of(&change.subject, own)
            })
        });
        updates.extend(changes.flat_map(|change| change.assignments.clone()));
        updates.extend(self.orders.iter().filter_map(|order| order.update(event)));
        let breaks = any(self.orders.iter().map(|order| not(order.allows(event))));
        if breaks != boolean(false) {
            updates.push(Definition::new(self.is_broken(), breaks));
        }
        let updates = updates.into_iter().map(|one| Definition {
            name: self.counted(&one.name),
            value: self.counted(&one.value),
            ..one
        });
        let (guard, updates) = (self.counted(guard), Vec::from_iter(updates));
        let parameters = class.iter().flat_map(|class| &class.declared.parameters);
        let parameters = parameters.filter(|one| {
            let sides = updates.iter().flat_map(|update| [&update.name, &update.value]);
            sides.chain([&guard]).any(|side| side.mentions(&one.index.text))
        });
        let parameters = parameters.map(|one| format!("{} in {}", one.index.text, one.of));
        let listed = |word: &str, items: Vec<String>| match items.is_empty() {
            true => String::new(),
            false => format!(" {word} {}", items.join(", ")),
        };
        let parameters = listed("FOR", parameters.collect());
        let updates = listed("DO", updates.iter().map(ToString::to_string).collect());
        let guard = match event {
            Some((Primitive::Start, _)) => all([guard, name("?")]),
            _ => guard,
        };
        format!("  {0} -> {0}{parameters} WHEN {guard}{updates};\n", layout.fresh("here"))
    }

    /// In the words of the counted program, in which a parameter goes by its own name.
    fn counted(&self, written: &Expression) -> Expression {
        written.clone().replaced(&mut |part| {
            let Form::Field(subject, field) = &part.form else { return None };
            let class = self.layout.class_of(subject.as_name()?)?;
            if part.as_primitive().is_none() {
                return Some(field.clone().into());
            }
            let template = match applied_to_class(self.layout, part)?.0 {
                Primitive::Req => "$0 > 0",
                Primitive::Exec => "$1 > 0",
                Primitive::Idle => "$0 + $1 < $2",
                Primitive::Start => "next($1) > $1",
                Primitive::Term => "next($1) < $1",
                _ => "$1",
            };
            let [waiting, active] = ["waiting", "active"].map(|role| self.count(class, role));
            Some(quote(NOWHERE, template, &[&waiting, &active, &class.declared.clients]))
        })
    }
}
