//! Makes a model smaller by trying changes, and keeping those after which it is still a model.

use super::kripke::{Edge, Kripke};
use crate::system::Run;

/// Lassos up to this length are tried with every loop.
const SHORT: usize = 6;

/// `is_model` gives `None` once it will try no more.
pub fn shrink_lasso(mut run: Run, mut is_model: impl FnMut(&Run) -> Option<bool>) -> Run {
    let mut shrink = || {
        for length in 1..run.states.len().min(SHORT + 1) {
            for start in 0..length {
                let short = lasso(&run, 0..length, start);
                if is_model(&short)? {
                    run = short;
                    return drop_states(&mut run, &mut is_model);
                }
            }
        }
        drop_states(&mut run, &mut is_model)
    };
    shrink();
    run
}

fn lasso(run: &Run, positions: impl Iterator<Item = usize>, start: usize) -> Run {
    let states: Vec<_> = positions.map(|position| run.states[position].clone()).collect();
    let loop_start = Some(start.min(states.len() - 1));
    Run { steps: vec![0; states.len()], loop_start, states, ..Run::default() }
}

fn drop_states(run: &mut Run, is_model: &mut impl FnMut(&Run) -> Option<bool>) -> Option<()> {
    let mut position = run.states.len();
    while position > 0 && run.states.len() > 1 {
        position -= 1;
        let start = run.loop_start?;
        let others = (0..run.states.len()).filter(|&other| other != position);
        let shorter = lasso(run, others, start - usize::from(position < start));
        if is_model(&shorter)? {
            *run = shorter;
        }
    }
    // A loop that ends as the stem does can start one state earlier.
    while let Some(start) = run.loop_start?.checked_sub(1)
        && run.states.last() == run.states.get(start)
    {
        *run = lasso(run, 0..run.states.len() - 1, start);
    }
    Some(())
}

/// `is_model` gives `None` once it will try no more.
pub fn shrink_kripke(
    mut kripke: Kripke,
    mut is_model: impl FnMut(&Kripke) -> Option<bool>,
) -> Kripke {
    let mut shrink = || {
        merge_states(&mut kripke, &mut is_model)?;
        drop_edges(&mut kripke, &mut is_model)?;
        merge_states(&mut kripke, &mut is_model)
    };
    shrink();
    kripke
}

fn merge_states(
    kripke: &mut Kripke,
    is_model: &mut impl FnMut(&Kripke) -> Option<bool>,
) -> Option<()> {
    let mut later = 1;
    'states: while later < kripke.states.len() {
        for earlier in (0..later).filter(|&other| kripke.states[other] == kripke.states[later]) {
            for heirs in [&[earlier][..], &[later], &[earlier, later]] {
                let smaller = merged(kripke, earlier, later, heirs);
                if is_model(&smaller)? {
                    *kripke = smaller;
                    continue 'states;
                }
            }
        }
        later += 1;
    }
    Some(())
}

/// `earlier` stands for `later` too, and has the edges of `heirs`.
fn merged(kripke: &Kripke, earlier: usize, later: usize, heirs: &[usize]) -> Kripke {
    let redirected =
        |&edge: &Edge| if edge.target == later { Edge { target: earlier, ..edge } } else { edge };
    kripke.rewired(|state| {
        let sources = if state == earlier { heirs } else { &[state] };
        sources.iter().flat_map(|&source| &kripke.edges[source]).map(redirected).collect()
    })
}

fn drop_edges(
    kripke: &mut Kripke,
    is_model: &mut impl FnMut(&Kripke) -> Option<bool>,
) -> Option<()> {
    let (mut state, mut place) = (0, 0);
    while let Some(edges) = kripke.edges.get(state) {
        let Some(&dropped) = edges.get(place).filter(|_| edges.len() > 1) else {
            (state, place) = (state + 1, 0);
            continue;
        };
        let smaller = kripke.rewired(|source| {
            let edges = kripke.edges[source].iter().copied();
            edges.filter(|&edge| (source, edge) != (state, dropped)).collect()
        });
        if is_model(&smaller)? {
            *kripke = smaller;
        } else {
            place += 1;
        }
    }
    Some(())
}
