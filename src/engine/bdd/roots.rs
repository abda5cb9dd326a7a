//! The edges that a collection keeps, and the names by which they are found again after it.

use super::store::Edge;

/// The place of an edge among the [`Roots`]. Unlike the edge, it lasts through collection and sifting.
#[derive(Clone, Copy)]
pub struct Root(usize);

#[derive(Default)]
pub struct Roots<'e> {
    /// Each edge with its number of references. A free slot holds a constant.
    slots: Vec<(Edge<'e>, u32)>,
    free: Vec<Root>,
    /// What a halted operation had built, kept so that sifting finds an order that suits it.
    pub unfinished: Vec<Edge<'e>>,
}

impl<'e> Roots<'e> {
    /// A new root, with one reference.
    pub fn insert(&mut self, edge: Edge<'e>) -> Root {
        let root = self.free.pop().unwrap_or_else(|| {
            self.slots.push((edge, 0));
            Root(self.slots.len() - 1)
        });
        self.slots[root.0] = (edge, 1);
        root
    }

    pub fn retain(&mut self, root: Root) {
        self.slots[root.0].1 += 1;
    }

    pub fn release(&mut self, root: Root) {
        let (edge, references) = &mut self.slots[root.0];
        *references -= 1;
        if *references == 0 {
            *edge = Edge::TRUE;
            self.free.push(root);
        }
    }

    /// Every edge that it holds.
    pub fn edges(&self) -> Vec<Edge<'e>> {
        self.slots.iter().map(|&(edge, _)| edge).chain(self.unfinished.iter().copied()).collect()
    }

    /// Gives each root a new edge, in the order of [`Roots::edges`].
    pub fn redirect(&mut self, edges: impl IntoIterator<Item = Edge<'e>>) {
        self.slots.iter_mut().zip(edges).for_each(|(slot, edge)| slot.0 = edge);
    }
}

impl<'e> std::ops::Index<Root> for Roots<'e> {
    type Output = Edge<'e>;

    fn index(&self, root: Root) -> &Edge<'e> {
        &self.slots[root.0].0
    }
}
