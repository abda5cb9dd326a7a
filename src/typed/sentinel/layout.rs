//! The classes of a design, with their sizes and the names of the variables that stand for them.

use std::sync::OnceLock;

use super::counting::Counting;
use super::duplicates::duplicates;
use super::executions::executions;
use crate::diagnostic::{ErrorKind, Result, Source, Span};
use crate::syntax::outside_comments;
use crate::syntax::sentinel::{Execution, Manner, Sentinel};
use crate::syntax::skel::{Declaration, Part, Program};
use crate::syntax::synchronizer::{self, Demand, Design, OfClass};
use crate::syntax::tree::{Expression, Name};
use crate::typed::errors::{gather, require_none};
use crate::typed::skel::probed;
use crate::typed::term::Reads;
use crate::typed::types::Sort;

const MOST_CLIENTS: i128 = crate::diagnostic::ceilings::CLIENTS.most as i128;

pub struct Layout<'a> {
    pub source: &'a Source,
    pub design: &'a Design,
    pub classes: Vec<Class<'a>>,
    /// `None` in the exact model, which has a process for every client.
    pub counting: Option<Counting>,
    /// Beside each command, whether it is a counting loop.
    pub(super) counting_loops: OnceLock<Vec<bool>>,
}

/// A class is a family of client processes that bears its name.
#[derive(Clone)]
pub struct Class<'a> {
    pub declared: &'a synchronizer::Class,
    pub name: &'a str,
    pub size: usize,
    /// How many of its clients are members of the family. The others are counted.
    pub kept: usize,
    /// The array that has `Idle`, `Req` or `Exec` for each client.
    pub status: String,
    /// The array of the waiting clients in their order of arrival, filled up with zeros.
    pub queue: String,
    /// In that array its clients are numbered on from those of the classes before it in the queue.
    pub offset: usize,
    /// The number of all clients that use its queue.
    pub capacity: usize,
    /// Where a priority asks it: the array that tells for each client whether it had no request
    /// when the sentinel looked at the queue, as long as that look lasts.
    pub excused: Option<String>,
    /// The commands that may service its requests.
    pub(super) executions: Vec<&'a Execution>,
    /// The ways in which the sentinel executes its operations.
    pub manners: Vec<&'a Manner>,
    /// With several of those, the array that has the number of the one that was used.
    pub manner: Option<String>,
}

impl Class<'_> {
    pub fn shares_queue(&self) -> bool {
        self.capacity > self.size
    }
}

impl PartialEq for Class<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<'a> Layout<'a> {
    pub fn new(source: &'a Source, design: &'a Design) -> Result<Self> {
        require_none(duplicates(design))?;
        let mut layout = Layout {
            source,
            design,
            classes: Vec::new(),
            counting: None,
            counting_loops: OnceLock::new(),
        };
        layout.classes = gather(design.synchronizer.classes.iter().map(|one| layout.lay_out(one)))?;
        layout.share_queues();
        let queues = design.sentinel.iter().flat_map(|sentinel| &sentinel.queues);
        let of_queues = gather(queues.map(|entry| layout.class(&entry.class)));
        // A misspelled class may be why another has no queue.
        let of_queues = of_queues.and_then(|_| {
            design.sentinel.iter().try_for_each(|sentinel| layout.require_one_queue_each(sentinel))
        });
        let synchronizer = &design.synchronizer;
        let operations = synchronizer.operations.iter().map(|entry| layout.class(&entry.class));
        let of_changes = gather(operations).and_then(|_| {
            gather(synchronizer.changes.iter().map(|one| layout.subject(&one.subject)))
        });
        require_none(of_queues.err().into_iter().chain(of_changes.err()))?;
        Ok(layout)
    }

    fn share_queues(&mut self) {
        for at in 0..self.classes.len() {
            let queue = &self.classes[at].queue;
            let clients = |classes: &[Class]| {
                classes.iter().filter(|one| one.queue == *queue).map(|one| one.size).sum()
            };
            (self.classes[at].offset, self.classes[at].capacity) =
                (clients(&self.classes[..at]), clients(&self.classes));
        }
    }

    fn lay_out(&self, declared: &'a synchronizer::Class) -> Result<Class<'a>> {
        let name = declared.name.text.as_str();
        let sentinel = self.design.sentinel.as_ref();
        let mut queues = sentinel.iter().flat_map(|sentinel| &sentinel.queues);
        let queue = match queues.find(|queue| queue.class.text == name) {
            Some(queue) => queue.name.text.clone(),
            None => self.fresh(&format!("{name}_queue")),
        };
        let sharers = sentinel.iter().flat_map(|it| &it.queues).filter(|it| it.name.text == queue);
        let others = Vec::from_iter(sharers.map(|it| &it.class.text[..]).filter(|&it| it != name));
        let executions = sentinel.map_or(Vec::new(), |it| executions(it, &queue, &others));
        let manners = manners(&executions);
        let size = self.size(&declared.clients)?;
        Ok(Class {
            declared,
            name,
            size,
            kept: size,
            offset: 0,
            capacity: size,
            status: self.fresh(&format!("{name}_status")),
            queue,
            excused: sentinel.and_then(|_| self.excuses(name)),
            manner: (manners.len() > 1).then(|| self.fresh(&format!("{name}_manner"))),
            manners,
            executions,
        })
    }

    /// The name of the array of excuses, if a priority that is not strict favours the class.
    pub fn excuses(&self, class: &str) -> Option<String> {
        let is_watched = self.design.synchronizer.statements.iter().any(|statement| {
            matches!(&statement.demand, Demand::Priority { is_strict: false, higher, .. }
                if self.class_name(&higher.text) == class)
        });
        is_watched.then(|| self.fresh(&format!("{class}_excused")))
    }

    /// The constants are tried alone first, so that an error in another declaration is reported
    /// with those of the whole design.
    pub fn value_of(&self, written: &Expression) -> Result<Option<i128>> {
        let mut constants = self.design.declarations();
        constants.retain(|part| matches!(part, Part::Constants(_)));
        match self.constant(constants, written) {
            Ok(Some(value)) => Ok(Some(value)),
            _ => self.constant(self.design.declarations(), written),
        }
    }

    fn size(&self, clients: &Expression) -> Result<usize> {
        let size = self.value_of(clients)?;
        let text = format!("the number of clients is a constant from 1 to {MOST_CLIENTS}");
        let size = size.filter(|size| (1..=MOST_CLIENTS).contains(size));
        size.map(|size| size as usize).ok_or_else(|| ErrorKind::Type.at(clients.span, text))
    }

    /// The value of `written` among these declarations, if it is a constant integer.
    fn constant(&self, parts: Vec<Part>, written: &Expression) -> Result<Option<i128>> {
        let (model, probes) = probed(self.source, &Program { parts }, &[(None, written)])?;
        let terms = &model.terms;
        let term = probes.into_iter().flatten().flatten().find(|&term| {
            terms[term].sort == Sort::Integer && !terms[term].reads.has(Reads::VARIABLE)
        });
        Ok(term.and_then(|term| terms.constant_integer(term)))
    }

    fn require_one_queue_each(&self, sentinel: &Sentinel) -> Result<()> {
        let checked = self.classes.iter().map(|Class { name, .. }| {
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
        });
        gather(checked).map(drop)
    }

    pub fn server_name(&self) -> String {
        self.fresh("sentinel")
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

    /// Whether `subject` is that class or one of its operations.
    pub fn is_of(&self, subject: &Name, class: &Class) -> bool {
        self.class_of(&subject.text).is_some_and(|own| own == class)
    }

    /// The place of `class` among all.
    pub fn number_of(&self, class: &Class) -> usize {
        self.classes.iter().take_while(|&other| other != class).count()
    }

    /// The classes whose requests wait in `queue`.
    pub fn sharers(&self, queue: &str) -> Vec<&Class<'a>> {
        self.classes.iter().filter(|class| class.queue == queue).collect()
    }

    /// The classes whose requests a command may service.
    pub fn serviced_by(&self, execution: &Execution) -> Vec<&Class<'a>> {
        let may_be =
            |class: &&Class| class.executions.iter().any(|it| std::ptr::eq(*it, execution));
        self.classes.iter().filter(may_be).collect()
    }

    /// The first of its sharers.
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
        let code = outside_comments(&self.source.text()[span.range()]).into_iter();
        code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

impl Design {
    /// The variables of the resource, and then those of the sentinel.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &Declaration> {
        let own = self.sentinel.iter().flat_map(|sentinel| &sentinel.variables);
        self.synchronizer.variables.iter().chain(own)
    }

    /// Its constants, definitions and variables.
    pub(super) fn declarations(&self) -> Vec<Part> {
        let parts = self.surroundings.parts.iter();
        let named = parts.filter(|part| matches!(part, Part::Constants(_) | Part::Definitions(_)));
        named.cloned().chain([Part::Variables(self.variables().cloned().collect())]).collect()
    }
}

fn manners<'a>(executions: &[&'a Execution]) -> Vec<&'a Manner> {
    let mut manners = Vec::new();
    for Execution { manner, .. } in executions {
        if !manners.contains(&manner) {
            manners.push(manner);
        }
    }
    manners
}
