//! A picture of each process's skeleton, for Graphviz.

use crate::syntax::skel::{Arc, Process, Program, region};

pub fn export(program: &Program) -> String {
    let mut lines = vec!["digraph skeletons {".to_string(), "  node [shape=Mrecord];".to_string()];
    lines.extend(program.processes().flat_map(cluster));
    lines.join("\n") + "\n}\n"
}

/// Every name is quoted, so none is taken for a keyword. None holds a quote itself.
fn cluster(process: &Process) -> Vec<String> {
    let name = &process.name.text;
    let node = |state: usize| format!("\"{name}.{}\"", process.states[state].text);
    let family = process.family.as_ref().map(|it| format!("[{} : {}]", it.index.text, it.range()));
    let mut lines = vec![
        format!("  subgraph \"cluster_{name}\" {{"),
        format!("    label=\"{name}{}\";", family.unwrap_or_default()),
        format!("    \"{name}\" [shape=point];"),
    ];
    for (place, state) in process.states.iter().enumerate() {
        lines.push(format!("    {} [label=\"{}\"];", node(place), state.text));
    }
    lines.push(format!("    \"{name}\" -> {};", node(0)));
    for arc in &process.arcs {
        for (source, target) in process.ends(arc) {
            let [from, to] = [source, target].map(|end| region(&process.states[end].text));
            let style = if from == to && source != target { ", style=dashed" } else { "" };
            let source = node(source);
            let target = node(target);
            let label = label(arc);
            lines.push(format!("    {source} -> {target} [label=\"{label}\"{style}];"));
        }
    }
    lines.push("  }".to_string());
    lines
}

fn label(arc: &Arc) -> String {
    arc.clauses().iter().map(|clause| format!(" {clause}\\l")).collect()
}
