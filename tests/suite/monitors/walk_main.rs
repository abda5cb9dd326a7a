//! The start of the program that `random.rs` compiles beside exported monitors. Two processes of
//! each type call and give up at random, and each change of the state is printed as a formula.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// The section of a process, and whether it is inside the call that ends it.
type Whereabouts = Cell<(usize, bool)>;

type Task<'a> = Pin<Box<dyn Future<Output = ()> + 'a>>;

async fn pause(whereabouts: &Whereabouts, section: usize) {
    whereabouts.set((section, false));
    let mut polls = [Poll::Pending, Poll::Ready(())].into_iter();
    poll_fn(|_| polls.next().unwrap()).await;
    whereabouts.set((section, true));
}

fn walk<'a>(
    places: &'a [Whereabouts; 4],
    spawn: impl Fn(usize) -> Task<'a>,
    state: impl Fn() -> String,
) {
    let poll = |task: &mut Task| _ = task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    let (mut tasks, mut steps, mut seed) = ([0, 1, 2, 3].map(&spawn), BTreeSet::new(), 1_u64);
    tasks.iter_mut().for_each(poll);
    for _ in 0..2000 {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
        let (mover, before) = ((seed >> 62) as usize, state());
        match places[mover].get() {
            (0, true) => tasks[mover] = spawn(mover),
            (_, true) => continue,
            _ => {}
        }
        poll(&mut tasks[mover]);
        (0..4).filter(|&other| places[other].get().1).for_each(|other| poll(&mut tasks[other]));
        steps.insert(format!("EF (settled & {before} & EX E [!settled U settled & {}])", state()));
    }
    println!("{}", Vec::from_iter(steps).join(" & "));
}

macro_rules! process {
    ($start:expr, $place:expr, $first:ident, $second:ident) => {{
        let (mut handle, place) = ($start, $place);
        Box::pin(async move {
            loop {
                pause(place, 0).await;
                let inside = handle.$first().await;
                pause(place, 1).await;
                handle = inside.$second().await;
            }
        })
    }};
}

macro_rules! explore {
    ($module:ident, $call:ident) => {{
        let (monitor, places) = ($module::Random::default(), <[Whereabouts; 4]>::default());
        let spawn = |number: usize| -> Task {
            match number < 2 {
                true => process!(monitor.one(), &places[number], second, first),
                false => process!(monitor.two(), &places[number], third, $call),
            }
        };
        walk(&places, spawn, || {
            let now = monitor.variables();
            let (left, right, near, far) = (now.left(), now.right(), now.near(), now.far());
            let sign = if now.flag() { "" } else { "!" };
            format!("{sign}flag & left = {left} & right = {right} & near = {near} & far = {far}")
        });
    }};
}
