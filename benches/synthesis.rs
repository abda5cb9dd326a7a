//! How the time and the peak memory of `synth`, and the length of its program, grow with the number
//! of processes.

mod support;

use support::{COLUMNS, measure};

const SERIES: [(&str, &[u32]); 7] = [
    ("mutex", &[4, 16, 64]),
    ("lock", &[4, 16, 64]),
    ("upgradable_lock", &[4, 8, 16]),
    ("radios", &[6, 16, 32]),
    ("fifo_lock", &[4, 6]),
    ("barrier", &[4, 16, 64]),
    ("forks", &[5, 20, 80]),
];

fn main() -> anyhow::Result<()> {
    println!("{:16} {:>3}  {COLUMNS}  bytes", "spec", "N");
    for (name, sizes) in SERIES {
        for size in sizes {
            let run = measure(&["synth", &format!("specs/{name}.skel"), &format!("-DN={size}")])?;
            let bytes = run.document["program"].as_str().map_or(0, str::len);
            println!("{name:16} {size:3}  {} {bytes:6}", run.cells());
            // A larger one would only reach the limit too.
            if run.verdict() == "unknown" {
                break;
            }
        }
    }
    Ok(())
}
