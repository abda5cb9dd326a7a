//! A graph of states as SVG, or as a table where it is too large to be read as a picture.

use layout::core::geometry::Point;
use maud::{Markup, html};

use super::label::{CHARACTER, Lines, round};
use super::layout::{Block, Link, Placement, place};

const NODE_PADDING: Point = Point { x: 24., y: 14. };
const LABEL_PADDING: Point = Point { x: 8., y: 4. };
const LEAST_PORT_DISTANCE: f64 = 13.;
/// Room for the names of two members of a family.
const LEAST_FAMILY_NODE: Point = Point { x: 88., y: 38. };
/// How far a loop reaches out of its state, and the least height that it takes.
const LOOP: Point = Point { x: 26., y: 22. };
const HEAD: Point = Point { x: 4., y: 8. };
const START_LENGTH: f64 = 20.;

/// The first node is the initial one.
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Several processes move through it, and the script names those that are in each state.
    pub has_members: bool,
}

pub struct Node {
    pub name: String,
    pub note: String,
}

#[derive(Default)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// Each entry starts a line.
    pub label: Vec<String>,
    /// Its place among the arcs of a process.
    pub arc: Option<usize>,
    pub is_dashed: bool,
}

pub fn picture(graph: &Graph) -> Markup {
    let blocks = Vec::from_iter((0..graph.nodes.len()).map(|node| graph.block(node)));
    let between = Vec::from_iter(graph.edges.iter().filter(|edge| edge.from != edge.to));
    let link = |edge: &&Edge| Link { from: edge.from, to: edge.to, label: edge.label_size() };
    let Some(placement) = place(&blocks, &Vec::from_iter(between.iter().map(link))) else {
        return table(graph);
    };
    let Placement { size, centres, routes } = &placement;
    let (width, height) = (size.x.ceil(), size.y.ceil());
    html! {
        svg width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) } {
            (start(centres[0].sub(Point::new(0., blocks[0].size.y / 2.))))
            @for (edge, route) in between.iter().zip(routes) {
                (graph.edge(edge, &curve(&route.points), route.label))
            }
            @for (node, (block, &centre)) in blocks.iter().zip(centres).enumerate() {
                (graph.loops(node, centre, block.size))
                (graph.node(node, centre, block.size))
            }
        }
    }
}

impl Edge {
    fn label_size(&self) -> Point {
        Lines::wrap(&self.label).size(LABEL_PADDING)
    }

    fn loop_height(&self) -> f64 {
        self.label_size().y.max(LOOP.y)
    }
}

impl Node {
    fn lines(&self) -> Lines {
        Lines::wrap(&[self.name.clone(), self.note.clone()])
    }
}

impl Graph {
    fn loops_of(&self, node: usize) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.from == node && edge.to == node)
    }

    /// The edges that meet the top of a node, or its bottom if those are more.
    fn most_ports(&self, node: usize) -> usize {
        let own = self.edges.iter().filter(|edge| (edge.from == node) != (edge.to == node));
        let (above, below): (Vec<&Edge>, Vec<&Edge>) =
            own.partition(|it| it.from.min(it.to) < node);
        above.len().max(below.len())
    }

    /// Loops stand one above the other on the right of their state, which is as tall as they are.
    fn block(&self, node: usize) -> Block {
        let text = self.nodes[node].lines().size(NODE_PADDING);
        let least = if self.has_members { LEAST_FAMILY_NODE } else { Point::zero() };
        let loops: f64 = self.loops_of(node).map(Edge::loop_height).sum();
        let reach = self.loops_of(node).map(|edge| LOOP.x + edge.label_size().x);
        let ports = (self.most_ports(node) + 1) as f64 * LEAST_PORT_DISTANCE;
        Block {
            size: Point::new(text.x.max(least.x).max(ports), text.y.max(least.y).max(loops)),
            margin: reach.fold(0., f64::max),
        }
    }

    fn node(&self, node: usize, centre: Point, size: Point) -> Markup {
        let Node { name, note } = &self.nodes[node];
        html! {
            g.node data-state=(name) {
                title { (name) @if !note.is_empty() { ": " (note) } }
                (rectangle(centre, size))
                g { (self.nodes[node].lines().around(centre)) }
                @if self.has_members {
                    text.members x=(round(centre.x)) y=(round(centre.y + CHARACTER.y / 2. + 1.)) {}
                }
            }
        }
    }

    fn loops(&self, node: usize, centre: Point, size: Point) -> Markup {
        let side = centre.x + size.x / 2.;
        let mut top = centre.y - self.loops_of(node).map(Edge::loop_height).sum::<f64>() / 2.;
        let loops = self.loops_of(node).map(|edge| {
            let middle = top + edge.loop_height() / 2.;
            top += edge.loop_height();
            let label = Point::new(side + LOOP.x + edge.label_size().x / 2., middle);
            self.edge(edge, &ear(Point::new(side, middle)), label)
        });
        html! { @for one in loops { (one) } }
    }

    fn edge(&self, edge: &Edge, arrow: &Markup, label: Point) -> Markup {
        let [from, to] = [edge.from, edge.to].map(|node| &self.nodes[node].name);
        html! {
            g.edge.dashed[edge.is_dashed] data-from=(from) data-to=(to) data-arc=[edge.arc] {
                title { (from) " -> " (to) " " (edge.label.join(" ")) }
                (arrow)
                @if !edge.label.is_empty() {
                    (rectangle(label, edge.label_size()))
                    (Lines::wrap(&edge.label).around(label))
                }
            }
        }
    }
}

fn pair(point: Point) -> String {
    format!("{},{}", round(point.x), round(point.y))
}

fn rectangle(centre: Point, size: Point) -> Markup {
    let corner = centre.sub(size.scale(0.5));
    html! {
        rect x=(round(corner.x)) y=(round(corner.y))
            width=(round(size.x)) height=(round(size.y)) rx="7" {}
    }
}

/// A line, and a head at `tip` that points along the unit vector `direction`.
fn arrow(path: &str, tip: Point, direction: Point) -> Markup {
    let base = tip.sub(direction.scale(HEAD.y));
    let side = direction.transpose().scale(HEAD.x);
    let corners = [tip, base.add(side), base.sub(side)].map(pair).join(" ");
    html! { path d=(path) {} polygon points=(corners) {} }
}

/// An arrow that is upright at each of its points, and straight under its head.
fn curve(points: &[Point]) -> Markup {
    let [first, between @ .., tip] = points else { return html! {} };
    let direction = Point::new(0., (tip.y - first.y).signum());
    let (mut path, mut last) = (format!("M{}", pair(*first)), *first);
    for &next in between.iter().chain([&tip.sub(direction.scale(HEAD.y))]) {
        let [leave, enter] = [last, next].map(|end| Point::new(end.x, (last.y + next.y) / 2.));
        path += &format!("C{}", [leave, enter, next].map(pair).join(" "));
        last = next;
    }
    arrow(&path, *tip, direction)
}

/// A loop that leaves a state's right side just above `at`, and comes back just below.
fn ear(at: Point) -> Markup {
    let offsets = [(0., -6.), (LOOP.x, -9.), (LOOP.x + 2., 6.), (HEAD.y, 6.), (0., 6.)];
    let [from, out, back, base, tip] = offsets.map(|(x, y)| at.add(Point::new(x, y)));
    let path = format!("M{}C{}", pair(from), [out, back, base].map(pair).join(" "));
    arrow(&path, tip, Point::new(-1., 0.))
}

fn start(tip: Point) -> Markup {
    let dot = tip.sub(Point::new(0., START_LENGTH));
    html! {
        g.start { circle cx=(round(dot.x)) cy=(round(dot.y)) r="3" {} (curve(&[dot, tip])) }
    }
}

/// It has the picture's classes, so the script marks it alike.
fn table(graph: &Graph) -> Markup {
    let mut leaving = vec![Vec::new(); graph.nodes.len()];
    graph.edges.iter().for_each(|edge| leaving[edge.from].push(edge));
    html! {
        p.muted { "Too large to draw. Each state, and where it leads:" }
        table {
            @for (Node { name, note }, edges) in graph.nodes.iter().zip(leaving) {
                tr {
                    td.node data-state=(name) {
                        b { (name) } " " (note) @if graph.has_members { " " span.members {} }
                    }
                    td {
                        @for edge in edges {
                            @let to = &graph.nodes[edge.to].name;
                            div.edge data-from=(name) data-to=(to) data-arc=[edge.arc] {
                                "→ " (to) " " (edge.label.join(" "))
                            }
                        }
                    }
                }
            }
        }
    }
}
