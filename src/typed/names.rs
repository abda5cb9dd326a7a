//! The tree of everything that has a name: instances, variables, array elements and definitions.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::term::VariableId;
use crate::budget::checkpoint;
use crate::diagnostic::{ErrorKind, Result, Span, ceilings};
use crate::syntax::tree::Expression;

pub type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Field(&'a str),
    Index(i128),
}

#[derive(Clone, Copy)]
pub enum Entity<'a> {
    /// Only a part of longer names, as `a` is of `a.b`.
    Prefix,
    Instance {
        is_process: bool,
    },
    /// A variable whose type is not evaluated yet.
    Pending,
    /// Its declaration has an error, so an error in a use of it would only repeat that.
    Broken,
    Variable(VariableId),
    Array {
        low: i128,
        high: i128,
    },
    /// A record or a queue, whose children are numbered from 0.
    Compound {
        parts: usize,
    },
    Definition {
        value: &'a Expression,
        scope: NodeId,
    },
    /// A definition with parameters.
    Function {
        parameters: &'a [Expression],
        body: &'a Expression,
        scope: NodeId,
    },
    /// What a definition is applied to, or an index that is no integer: its place among the typer's
    /// arguments.
    Argument(usize),
    /// Unlike a definition, it can stand for an instance or be assigned to.
    Parameter {
        value: &'a Expression,
        scope: NodeId,
    },
    /// Whether the scheduler's input, that variable, has that code.
    Running(VariableId, usize),
    /// The index of a family or of a quantifier.
    Index(i128),
    /// Whether a process, whose variable is `state`, is in the state `name` or a copy of it.
    Region {
        state: VariableId,
        name: &'a str,
    },
}

pub struct Node<'a> {
    pub entity: Entity<'a>,
    pub path: String,
    pub span: Span,
    pub parent: NodeId,
    /// The scope whose names show through this one.
    pub outer: Option<NodeId>,
    /// It is being evaluated, so meeting it again is a cycle.
    pub is_open: bool,
}

impl Node<'_> {
    fn prefix(parent: NodeId, path: String, span: Span) -> Self {
        Node { entity: Entity::Prefix, path, span, parent, outer: None, is_open: false }
    }

    pub fn is_instance(&self) -> bool {
        matches!(self.entity, Entity::Instance { .. })
    }
}

pub struct Names<'a> {
    nodes: Vec<Node<'a>>,
    children: FxHashMap<(NodeId, Key<'a>), NodeId>,
}

pub const ROOT: NodeId = 0;

impl<'a> Names<'a> {
    pub fn new() -> Self {
        let entity = Entity::Instance { is_process: false };
        let root = Node { entity, ..Node::prefix(ROOT, String::new(), Span::default()) };
        Names { nodes: vec![root], children: FxHashMap::default() }
    }

    /// The variables that `node` is or holds.
    pub fn variables_of(&self, node: NodeId) -> Vec<VariableId> {
        match self[node].entity {
            Entity::Variable(id) => vec![id],
            _ => self.parts(node).into_iter().flat_map(|part| self.variables_of(part)).collect(),
        }
    }

    /// The parts of an array, a record or a queue.
    pub fn parts(&self, node: NodeId) -> Vec<NodeId> {
        let keys = match self[node].entity {
            Entity::Array { low, high } => low..=high,
            Entity::Compound { parts } => 0..=parts as i128 - 1,
            _ => return Vec::new(),
        };
        keys.filter_map(|key| self.child(node, Key::Index(key))).collect()
    }

    pub fn child(&self, parent: NodeId, key: Key<'a>) -> Option<NodeId> {
        self.children.get(&(parent, key)).copied()
    }

    /// The child, made as a mere prefix if it is new.
    pub fn ensure(&mut self, parent: NodeId, key: Key<'a>, span: Span) -> NodeId {
        checkpoint();
        *self.children.entry((parent, key)).or_insert_with(|| {
            let path = match (&self.nodes[parent].path[..], key) {
                ("", Key::Field(name)) => name.to_string(),
                (prefix, Key::Field(name)) => format!("{prefix}.{name}"),
                (prefix, Key::Index(index)) => format!("{prefix}[{index}]"),
            };
            self.nodes.push(Node::prefix(parent, path, span));
            self.nodes.len() - 1
        })
    }

    pub fn declare(
        &mut self,
        parent: NodeId,
        key: Key<'a>,
        span: Span,
        entity: Entity<'a>,
    ) -> Result<NodeId> {
        let id = self.ensure(parent, key, span);
        let node = &mut self.nodes[id];
        ceilings::NAMES.admit(id, span)?;
        ceilings::NAME_LENGTH.admit(node.path.len(), span)?;
        if !matches!(node.entity, Entity::Prefix) {
            let error = ErrorKind::Name
                .at(span.max(node.span), format!("`{}` is declared twice", node.path));
            return Err(error.note(span.min(node.span), "first declared here"));
        }
        (node.entity, node.span) = (entity, span);
        Ok(id)
    }

    /// Declares the part with that number, whose path ends in `selector`.
    pub fn declare_part(
        &mut self,
        whole: NodeId,
        (key, selector): (i128, &str),
        entity: Entity<'a>,
    ) -> Result<NodeId> {
        let Node { path, span, .. } = &self[whole];
        let (path, span) = (format!("{path}{selector}"), *span);
        ceilings::NAME_LENGTH.admit(path.len(), span)?;
        let part = self.declare(whole, Key::Index(key), span, entity)?;
        self[part].path = path;
        Ok(part)
    }

    /// A scope inside `outer` that has no names yet.
    pub fn inner_scope(&mut self, outer: NodeId, span: Span) -> NodeId {
        self.nodes.push(Node { outer: Some(outer), ..Node::prefix(outer, String::new(), span) });
        self.nodes.len() - 1
    }

    /// `scope` and those around it, innermost first.
    pub fn scopes(&self, scope: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].outer)
    }

    /// What `name` means in `scope`. The name of a state never hides another.
    pub fn visible(&self, scope: NodeId, name: &'a str) -> Option<NodeId> {
        let mut meanings =
            self.scopes(scope).filter_map(|scope| self.child(scope, Key::Field(name)));
        meanings.find(|&node| !matches!(self[node].entity, Entity::Region { .. }))
    }

    pub fn fields(&self, node: NodeId) -> impl Iterator<Item = &'a str> {
        self.children.keys().filter_map(move |&(parent, key)| match key {
            Key::Field(name) if parent == node && !name.is_empty() => Some(name),
            _ => None,
        })
    }

    /// Every node that has a name of its own, with that name.
    pub fn named(&self) -> impl Iterator<Item = (NodeId, &'a str)> {
        self.children.iter().filter_map(|(&(_, key), &node)| match key {
            Key::Field(name) if !name.is_empty() => Some((node, name)),
            _ => None,
        })
    }

    /// The instances from `scope` up to, but without, the root.
    pub fn lineage(&self, scope: NodeId) -> impl Iterator<Item = &Node<'a>> {
        let ids = std::iter::successors(Some(scope), |&id| Some(self[id].parent))
            .take_while(|&id| id != ROOT);
        ids.map(|id| &self[id]).filter(|node| matches!(node.entity, Entity::Instance { .. }))
    }
}

impl<'a> Index<NodeId> for Names<'a> {
    type Output = Node<'a>;

    fn index(&self, id: NodeId) -> &Node<'a> {
        &self.nodes[id]
    }
}

impl IndexMut<NodeId> for Names<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Self::Output {
        &mut self.nodes[id]
    }
}
