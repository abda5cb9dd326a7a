//! How the time and the peak memory of `synth` grow with the number of processes.

mod support;

use support::{COLUMNS, measure};

const SERIES: [(&str, &[u32]); 4] = [
    ("mutex", &[2, 4, 8, 12, 16, 24]),
    ("lock", &[2, 4, 8, 12, 16, 24]),
    ("barrier", &[2, 4, 8, 16, 32, 64]),
    ("forks", &[5, 10, 20, 40, 80]),
];

fn main() -> anyhow::Result<()> {
    println!("{:8} {:>3}  {COLUMNS}", "spec", "N");
    for (name, sizes) in SERIES {
        for size in sizes {
            let run = measure(&["synth", &format!("specs/{name}.skel"), &format!("-DN={size}")])?;
            println!("{name:8} {size:3}  {}", run.cells());
            // A larger one would only reach the limit too.
            if run.verdict() == "unknown" {
                break;
            }
        }
    }
    Ok(())
}
