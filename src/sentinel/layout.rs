//! The classes of a design, with their sizes and the names of the variables that stand for them.

use crate::diagnostic::{ErrorKind, Result, Source, Span};
use crate::syntax::sentinel::{Action, Manner, Sentinel};
use crate::syntax::skel::{Part, Program};
use crate::syntax::synchronizer::{self, Demand, Design, OfClass};
use crate::syntax::tree::{Expression, Name};
use crate::system::Domain;
use crate::system::lower;

const MOST_CLIENTS: i128 = crate::diagnostic::ceilings::CLIENTS.most as i128;

pub struct Layout<'a> {
    pub source: &'a Source,
    pub design: &'a Design,
    pub classes: Vec<Class<'a>>,
}

/// A class is a family of client processes that bears its name.
pub struct Class<'a> {
    pub declared: &'a synchronizer::Class,
    pub name: &'a str,
    pub size: usize,
    /// The array that has `Idle`, `Req` or `Exec` for each client.
    pub status: String,
    /// The array of the waiting clients in their order of arrival, filled up with zeros.
    pub queue: String,
    /// Where a priority asks it: the array that tells for each client whether it had no request
    /// when the sentinel looked at the queue, as long as that look lasts.
    pub excused: Option<String>,
    /// The ways in which the sentinel executes its operations.
    pub manners: Vec<&'a Manner>,
    /// With several of those, the array that has the number of the one that was used.
    pub manner: Option<String>,
}

impl PartialEq for Class<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<'a> Layout<'a> {
    pub fn new(source: &'a Source, design: &'a Design) -> Result<Self> {
        require_distinct_names(design)?;
        let mut layout = Layout { source, design, classes: Vec::new() };
        for declared in &design.synchronizer.classes {
            layout.classes.push(layout.lay_out(declared)?);
        }
        let queues = design.sentinel.iter().flat_map(|sentinel| &sentinel.queues);
        for entry in design.synchronizer.operations.iter().chain(queues) {
            layout.class(&entry.class)?;
        }
        design.sentinel.iter().try_for_each(|sentinel| layout.require_one_queue_each(sentinel))?;
        Ok(layout)
    }

    fn lay_out(&self, declared: &'a synchronizer::Class) -> Result<Class<'a>> {
        let name = declared.name.text.as_str();
        let sentinel = self.design.sentinel.as_ref();
        let mut queues = sentinel.iter().flat_map(|sentinel| &sentinel.queues);
        let queue = match queues.find(|queue| queue.class.text == name) {
            Some(queue) => queue.name.text.clone(),
            None => self.fresh(&format!("{name}_queue")),
        };
        let manners = sentinel.map_or(Vec::new(), |sentinel| manners(sentinel, &queue));
        let is_watched = self.design.synchronizer.statements.iter().any(|statement| {
            matches!(&statement.demand, Demand::Priority { is_strict: false, higher, .. }
                if self.class_name(&higher.text) == name)
        });
        Ok(Class {
            declared,
            name,
            size: self.size(&declared.clients)?,
            status: self.fresh(&format!("{name}_status")),
            queue,
            excused: (is_watched && sentinel.is_some())
                .then(|| self.fresh(&format!("{name}_excused"))),
            manner: (manners.len() > 1).then(|| self.fresh(&format!("{name}_manner"))),
            manners,
        })
    }

    fn size(&self, clients: &Expression) -> Result<usize> {
        let parts = self.design.surroundings.parts.iter();
        let parts = parts.filter(|part| matches!(part, Part::Constants(_))).cloned().collect();
        let (_, mut readings) = lower::probed(self.source, &Program { parts }, &[(None, clients)])?;
        match readings.pop().flatten().and_then(|mut all| all.pop()).map(|one| one.domain) {
            Some(Domain::Range { low: size @ 1..=MOST_CLIENTS, high }) if size == high => {
                Ok(size as usize)
            }
            _ => Err(ErrorKind::Type.at(
                clients.span,
                format!("the number of clients is a constant from 1 to {MOST_CLIENTS}"),
            )),
        }
    }

    fn require_one_queue_each(&self, sentinel: &Sentinel) -> Result<()> {
        self.classes.iter().try_for_each(|Class { name, .. }| {
            let mut own = sentinel.queues.iter().filter(|queue| queue.class.text == *name);
            match (own.next(), own.next()) {
                (Some(_), None) => Ok(()),
                (_, Some(second)) => {
                    Err(ErrorKind::Name.at(second.name.span, format!("`{name}` has two queues")))
                }
                (None, _) => Err(ErrorKind::Name
                    .at(sentinel.queues[0].name.span, format!("`{name}` has no queue"))
                    .help(format!("add `{name}q : {name}`"))),
            }
        })
    }

    /// `name`, with as many `_` after it as set it apart from the names in the file.
    pub fn fresh(&self, name: &str) -> String {
        let mut name = name.to_string();
        while self.design.names.contains(&name) {
            name.push('_');
        }
        name
    }

    pub fn operation(&self, name: &str) -> Option<&'a OfClass> {
        self.design.synchronizer.operations.iter().find(|operation| operation.name.text == name)
    }

    fn class_name<'b>(&self, subject: &'b str) -> &'b str
    where
        'a: 'b,
    {
        self.operation(subject).map_or(subject, |operation| &operation.class.text)
    }

    pub fn class_named(&self, name: &str) -> Option<&Class<'a>> {
        self.classes.iter().find(|class| class.name == name)
    }

    /// The class with that name, or that of the operation with that name.
    pub fn class_of(&self, subject: &str) -> Option<&Class<'a>> {
        self.class_named(self.class_name(subject))
    }

    pub fn class_with_queue(&self, queue: &str) -> Option<&Class<'a>> {
        self.classes.iter().find(|class| class.queue == queue)
    }

    pub fn class(&self, name: &Name) -> Result<&Class<'a>> {
        self.class_named(&name.text).ok_or_else(|| {
            ErrorKind::Name
                .at(name.span, format!("`{}` is not a class", name.text))
                .suggest(&name.text, self.classes.iter().map(|class| class.name))
        })
    }

    /// Like [`Layout::class_of`], with an error.
    pub fn subject(&self, name: &Name) -> Result<&Class<'a>> {
        self.class_of(&name.text).ok_or_else(|| {
            let operations = self.design.synchronizer.operations.iter();
            let known = operations.map(|operation| operation.name.text.as_str());
            ErrorKind::Name
                .at(name.span, format!("`{}` is neither a class nor an operation", name.text))
                .suggest(&name.text, known.chain(self.classes.iter().map(|class| class.name)))
        })
    }

    pub fn queue(&self, name: &Name) -> Result<&Class<'a>> {
        self.class_with_queue(&name.text).ok_or_else(|| {
            ErrorKind::Name
                .at(name.span, format!("`{}` is not a queue", name.text))
                .suggest(&name.text, self.classes.iter().map(|class| class.queue.as_str()))
        })
    }

    /// The source at `span` on one line, without comments.
    pub fn excerpt(&self, span: Span) -> String {
        let lines = self.source.text()[span.range()].lines();
        let code = lines.map(|line| line.split_once("--").map_or(line, |(code, _)| code));
        code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

fn manners<'a>(sentinel: &'a Sentinel, queue: &str) -> Vec<&'a Manner> {
    let mut manners = Vec::new();
    for command in sentinel.commands() {
        if let Action::Execute(execution) = &command.action
            && execution.queue.text == queue
            && !manners.contains(&&execution.manner)
        {
            manners.push(&execution.manner);
        }
    }
    manners
}

/// Only the parameters of different classes may share a name.
fn require_distinct_names(
    Design { surroundings, synchronizer, sentinel, .. }: &Design,
) -> Result<()> {
    let definitions = surroundings.parts.iter().flat_map(|part| match part {
        Part::Constants(all) | Part::Definitions(all) => &all[..],
        _ => &[],
    });
    let queues = sentinel.iter().flat_map(|sentinel| &sentinel.queues);
    let own = sentinel.iter().flat_map(|sentinel| &sentinel.variables);
    let names = (synchronizer.classes.iter().map(|class| &class.name))
        .chain(synchronizer.operations.iter().chain(queues).map(|entry| &entry.name))
        .chain(synchronizer.variables.iter().chain(own).map(|variable| &variable.name));
    let mut declared: Vec<(&str, Span)> =
        definitions.filter_map(|one| Some((one.name.as_name()?, one.name.span))).collect();
    let require_new = |declared: &[(&str, Span)], name: &Name| {
        declared.iter().find(|(text, _)| *text == name.text).map_or(Ok(()), |&(_, other)| {
            let text = format!("`{}` is declared twice", name.text);
            Err(ErrorKind::Name.at(name.span, text).note(other, "also here"))
        })
    };
    for name in names {
        require_new(&declared, name)?;
        declared.push((&name.text, name.span));
    }
    let mut parameters = synchronizer.classes.iter().flat_map(|class| &class.parameters);
    parameters.try_for_each(|parameter| require_new(&declared, &parameter.index))
}
