//! A monitor as a Rust module for any number of threads: its handles and its tables.

use super::spelling::{camel, fill, snake};
use super::start::{initial_state, initial_value};
use super::synch::{self, Functions};
use crate::budget::Limits;
use crate::diagnostic::Result;
use crate::export::names::Names;
use crate::syntax::monitor::Monitor;
use crate::system::System;
use crate::typed::monitor::{Activity, Place, Protocol};

const MODULE: &str = include_str!("templates/monitor.txt");
const SECTION: &str = include_str!("templates/section.txt");

const CONSTRUCTOR: &str = "    /// A new `$type`, in its first section.
    pub fn $method(&self) -> $handle<'_> {
        $handle(Process { monitor: &self.0, gate: channel() })
    }
";

pub fn export(system: &System, monitor: &Monitor, limits: &Limits) -> Result<String> {
    let protocol = &Protocol::new(&system.source, monitor)?;
    let mut names = synch::names();
    let program = synch::flat(&system.source, protocol)?;
    let start = initial_state(system, limits)?;
    let functions = &Functions::new(monitor, &program, &mut names);
    let own_type = names.unique(camel(&monitor.name.text));
    let places = protocol.places.iter().filter(|place| place.activity == Activity::Running);
    let sections = Sections::new(protocol, functions, places.collect(), &mut names);
    let each =
        |text: &dyn Fn(usize) -> String| (0..sections.places.len()).map(text).collect::<String>();
    let (mut fields, mut values) = (String::new(), String::new());
    for (variable, field, of_type) in functions.fields() {
        fields += &format!("    {field}: {of_type},\n");
        values += &format!(
            "            {field}: {},\n",
            initial_value(functions, &program, variable, &start)
        );
    }
    let filling = [
        ("title", &monitor.name.text),
        ("monitor", &own_type),
        ("scope", &scope(monitor)),
        ("constructors", &sections.constructors(&mut names)),
        ("handles", &each(&|section| sections.handle(section))),
        ("sections", &each(&|section| sections.row(section))),
        ("constants", &functions.constants()),
        ("fields", &fields),
        ("values", &values),
        ("methods", &functions.methods()),
    ];
    Ok(fill(MODULE, &filling.map(|(key, value)| (key, value.as_str()))))
}

fn scope(monitor: &Monitor) -> String {
    let fixed = monitor
        .types
        .iter()
        .filter_map(|one| Some(format!("`{}[{}]`", one.name.text, one.number.as_ref()?)));
    match fixed.collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => "The verdicts below are for any number of handles.".into(),
        fixed => {
            format!("The verdicts below assume these numbers of handles: {fixed}.")
        }
    }
}

/// The code sections of all types, each with the name of its handle.
struct Sections<'a> {
    protocol: &'a Protocol<'a>,
    functions: &'a Functions<'a>,
    places: Vec<&'a Place<'a>>,
    handles: Vec<String>,
}

impl<'a> Sections<'a> {
    fn new(
        protocol: &'a Protocol,
        functions: &'a Functions,
        places: Vec<&'a Place>,
        names: &mut Names,
    ) -> Self {
        let handle = |place: &&Place| {
            let of_type = &protocol.monitor.types[place.of_type].name.text;
            names.unique(camel(of_type) + &camel(&place.section.name.text))
        };
        Sections { protocol, functions, handles: places.iter().map(handle).collect(), places }
    }

    fn type_name(&self, section: usize) -> &str {
        &self.protocol.monitor.types[self.places[section].of_type].name.text
    }

    fn next(&self, section: usize) -> usize {
        let after = self.protocol.after(self.places[section]);
        self.places.iter().take_while(|place| place.tally != after.tally).count()
    }

    fn constructors(&self, names: &mut Names) -> String {
        let starts =
            (0..self.places.len()).filter(|&section| self.protocol.is_start(self.places[section]));
        let constructor = |section| {
            let of_type = self.type_name(section);
            let handle = &self.handles[section];
            let method = names.unique(snake(of_type));
            fill(CONSTRUCTOR, &[("type", of_type), ("method", &method), ("handle", handle)])
        };
        starts.map(constructor).collect::<Vec<_>>().join("\n")
    }

    fn handle(&self, section: usize) -> String {
        let place = self.places[section];
        let next = self.next(section);
        let filling = [
            ("type", self.type_name(section)),
            ("section", &place.section.name.text),
            ("handle", &self.handles[section]),
            ("following", &self.places[next].section.name.text),
            ("function", self.functions.method(place.function)),
            ("next", &self.handles[next]),
            ("number", &section.to_string()),
        ];
        fill(SECTION, &filling)
    }

    fn row(&self, section: usize) -> String {
        let place = self.places[section];
        let counter = self.functions.counter(place.counter);
        let function = self.functions.method(place.function);
        format!(
            "    Section {{ counter: {counter}, next: {}, function: State::{function} }},\n",
            self.next(section)
        )
    }
}
