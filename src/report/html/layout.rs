//! Places the boxes of a graph in rows, and routes its links between them.
//!
//! `layout-rs` orders and spaces the boxes. It guesses the width of text and knows no ports, so it
//! is given each label as a box of a known size, and the links are attached here.

use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// Blocks, labels and rows that links pass through. More are slow to place and cannot be read.
const MOST_PLACES: usize = 1200;
/// The same in one row. The time to untangle a row grows with a high power of its length.
const MOST_IN_ROW: usize = 48;

const BLOCK_GAP: Point = Point { x: 24., y: 30. };
const LABEL_GAP: Point = Point { x: 12., y: 16. };
/// At the top it holds the arrow to the initial state.
const BORDER: Point = Point { x: 8., y: 26. };
const MOST_PORT_DISTANCE: f64 = 22.;

pub struct Block {
    pub size: Point,
    /// Room to keep free on its right.
    pub margin: f64,
}

/// It joins two different blocks.
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Point,
}

pub struct Placement {
    pub size: Point,
    /// Beside each block.
    pub centres: Vec<Point>,
    /// Beside each link.
    pub routes: Vec<Route>,
}

pub struct Route {
    /// From the border of one block to that of the other, all downwards or all upwards.
    pub points: Vec<Point>,
    pub label: Point,
}

impl Link {
    /// The upper block and the lower: earlier ones stand higher.
    fn ends(&self) -> [usize; 2] {
        [self.from.min(self.to), self.from.max(self.to)]
    }
}

/// `None` if the graph is empty or too large.
pub fn place(blocks: &[Block], links: &[Link]) -> Option<Placement> {
    // In this order the library's search for cycles, which follows every path, has none to follow.
    let mut order = Vec::from_iter(0..links.len());
    order.sort_by_key(|&link| links[link].ends());
    if blocks.is_empty() || !is_small(blocks.len(), links, &order) {
        return None;
    }
    // The library asserts facts about floating-point sums. A slip there must not cost the page.
    let mut placement = std::panic::catch_unwind(|| arrange(blocks, links, &order)).ok()?;
    attach(&mut placement, blocks, links);
    for (route, _) in placement.routes.iter_mut().zip(links).filter(|(_, it)| it.from > it.to) {
        route.points.reverse();
    }
    Some(placement)
}

/// Judged with each block as high as it can stand, and a row for labels between two of blocks.
fn is_small(blocks: usize, links: &[Link], order: &[usize]) -> bool {
    let mut rows = vec![0; blocks];
    for [upper, lower] in order.iter().map(|&link| links[link].ends()) {
        rows[lower] = rows[lower].max(rows[upper] + 2);
    }
    let crossed = links.iter().map(Link::ends).flat_map(|[up, down]| rows[up] + 1..rows[down]);
    let mut places = Vec::from_iter(rows.iter().copied().chain(crossed).take(MOST_PLACES + 1));
    places.sort_unstable();
    places.len() <= MOST_PLACES && places.chunk_by(usize::eq).all(|row| row.len() <= MOST_IN_ROW)
}

fn element(size: Point, margin: f64, gap: Point) -> Element {
    let (shape, look) = (ShapeKind::new_box(""), StyleAttr::simple());
    let (whole, centre) = (size.add(Point::new(margin, 0.)), Point::new(-margin / 2., 0.));
    let pos = Position::new(Point::zero(), whole, centre, gap);
    Element { pos, ..Element::create(shape, look, Orientation::TopToBottom, size) }
}

/// The routes run downwards, and lack their ends.
fn arrange(blocks: &[Block], links: &[Link], order: &[usize]) -> Placement {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let mut add = |size, margin, gap| graph.add_node(element(size, margin, gap));
    let nodes = Vec::from_iter(blocks.iter().map(|it| add(it.size, it.margin, BLOCK_GAP)));
    let labels = Vec::from_iter(links.iter().map(|link| add(link.label, 0., LABEL_GAP)));
    for &link in order {
        let [upper, lower] = links[link].ends();
        graph.add_edge(Arrow::default(), nodes[upper], labels[link]);
        graph.add_edge(Arrow::default(), labels[link], nodes[lower]);
    }
    let mut bends = Bends::default();
    graph.do_it(false, false, false, &mut bends);
    let frame = Frame::new(&graph);
    let mut routes = Vec::from_iter(order.iter().zip(bends.0.chunks(2)).map(|(&link, halves)| {
        let label = graph.pos(labels[link]).center();
        let through = halves.join(&label).into_iter().flat_map(|bend| frame.crossing(bend));
        (link, Route { points: through.collect(), label: frame.inside(label) })
    }));
    routes.sort_by_key(|&(link, _)| link);
    let centre = |&node: &NodeHandle| frame.inside(graph.pos(node).center());
    Placement {
        size: frame.size,
        centres: nodes.iter().map(centre).collect(),
        routes: routes.into_iter().map(|(_, route)| route).collect(),
    }
}

/// The extent of a placed graph, and of each of its rows.
struct Frame {
    origin: Point,
    size: Point,
    /// The top and the bottom of the tallest box in each row.
    rows: Vec<(f64, f64)>,
}

impl Frame {
    fn new(graph: &VisualGraph) -> Frame {
        let extent = |nodes: &[NodeHandle]| {
            let nothing = (Point::splat(f64::INFINITY), Point::splat(f64::NEG_INFINITY));
            nodes.iter().map(|&node| graph.pos(node).bbox(false)).fold(nothing, |all, one| {
                let low = Point::new(all.0.x.min(one.0.x), all.0.y.min(one.0.y));
                (low, Point::new(all.1.x.max(one.1.x), all.1.y.max(one.1.y)))
            })
        };
        let (low, high) = extent(&Vec::from_iter(graph.iter_nodes()));
        let rows = (0..graph.dag.num_levels()).map(|level| extent(graph.dag.row(level)));
        let origin = low.sub(BORDER);
        Frame {
            origin,
            size: high.sub(origin).add(Point::splat(BORDER.x)),
            rows: rows.map(|(low, high)| (low.y, high.y)).collect(),
        }
    }

    fn inside(&self, point: Point) -> Point {
        point.sub(self.origin)
    }

    /// A link goes straight through a row, so that it keeps clear of the boxes there. A row of mere
    /// points has none, and leaves it room to curve.
    fn crossing(&self, bend: Point) -> impl Iterator<Item = Point> {
        let row = self.rows.iter().find(|&&(top, bottom)| top <= bend.y && bend.y <= bottom);
        let row = row.filter(|&&(top, bottom)| bottom - top > 2.);
        let heights = row.into_iter().flat_map(|&(top, bottom)| [top, bottom]);
        heights.map(move |y| self.inside(Point::new(bend.x, y)))
    }
}

/// Spreads the links along the bottom and the top of each block, so that they do not cross there.
fn attach(Placement { centres, routes, .. }: &mut Placement, blocks: &[Block], links: &[Link]) {
    for (node, block) in blocks.iter().enumerate() {
        for is_top in [false, true] {
            let heading = |&link: &usize| {
                let points = &routes[link].points;
                let nearest = if is_top { points.last() } else { points.first() };
                nearest.unwrap_or(&centres[links[link].ends()[usize::from(!is_top)]]).x
            };
            let own = (0..links.len()).filter(|&it| links[it].ends()[usize::from(is_top)] == node);
            let mut own = Vec::from_iter(own);
            own.sort_by(|one, other| heading(one).total_cmp(&heading(other)));
            for (link, offset) in own.iter().zip(ports(block, own.len(), is_top)) {
                let points = &mut routes[*link].points;
                points.insert(if is_top { points.len() } else { 0 }, centres[node].add(offset));
            }
        }
    }
}

/// From left to right, as offsets from the centre.
fn ports(block: &Block, count: usize, is_top: bool) -> impl Iterator<Item = Point> {
    let distance = (block.size.x / (count as f64 + 1.)).min(MOST_PORT_DISTANCE);
    let (middle, y) = ((count as f64 - 1.) / 2., block.size.y * if is_top { -0.5 } else { 0.5 });
    (0..count).map(move |place| Point::new((place as f64 - middle) * distance, y))
}

/// Where each arrow passes through a row. It is all that is taken from the library's drawing.
#[derive(Default)]
struct Bends(Vec<Vec<Point>>);

impl RenderBackend for Bends {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let inner = path.iter().take(path.len().saturating_sub(1)).skip(1);
        self.0.push(inner.map(|&(_, point)| point).collect());
    }

    fn draw_rect(
        &mut self,
        _: Point,
        _: Point,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_graph(seed: u64) -> (Vec<Block>, Vec<Link>) {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = random.usize(1..12);
        let mut length = |most: u32| f64::from(random.u32(1..most)) * 7.25;
        let blocks = Vec::from_iter((0..count).map(|_| Block {
            size: Point::new(24. + length(20), 20. + length(5)),
            margin: length(9) - 7.25,
        }));
        let links = (0..random.usize(0..24)).map(|_| Link {
            from: random.usize(..count),
            to: random.usize(..count),
            label: if random.bool() { Point::splat(1.) } else { Point::new(90.5, 34.) },
        });
        (blocks, links.filter(|link| link.from != link.to).collect())
    }

    #[test]
    fn a_row_that_would_take_long_to_untangle_is_refused() {
        let star = |count: usize| {
            let block = |_| Block { size: Point::splat(30.), margin: 0. };
            let link = |to| Link { from: 0, to, label: Point::splat(1.) };
            place(&Vec::from_iter((0..=count).map(block)), &Vec::from_iter((1..=count).map(link)))
        };
        assert!(star(MOST_IN_ROW).is_some() && star(MOST_IN_ROW + 1).is_none());
    }

    #[test]
    fn blocks_stay_apart_and_routes_join_their_ends() {
        for seed in 0..300 {
            let (blocks, links) = random_graph(seed);
            let Placement { centres, routes, .. } = place(&blocks, &links).expect("a small graph");
            let touches = |point: Point, reach: Point, node: usize| {
                let (apart, room) = (point.sub(centres[node]), blocks[node].size.add(reach));
                apart.x.abs() * 2. < room.x && apart.y.abs() * 2. < room.y
            };
            for (one, other) in (0..blocks.len()).flat_map(|one| (0..one).map(move |it| (one, it)))
            {
                assert!(!touches(centres[one], blocks[one].size, other), "seed {seed}");
            }
            for (link, Route { points, .. }) in links.iter().zip(&routes) {
                assert!(touches(points[0], Point::splat(1.), link.from), "seed {seed}");
                assert!(
                    touches(points[points.len() - 1], Point::splat(1.), link.to),
                    "seed {seed}"
                );
            }
        }
    }
}
