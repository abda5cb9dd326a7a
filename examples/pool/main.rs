//! Six tasks on tokio share two connections. One that waits too long is cancelled, which is a move
//! of the program, and tries again later.
//!
//! ```sh
//! synskel synth examples/pool/pool.skel | synskel export - --to rust --async -o examples/pool/pool.rs
//! cargo run --example pool
//! ```

mod pool;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tokio::time::{sleep, timeout};

const QUERIES: u32 = 20;
const QUERY_TIME: Duration = Duration::from_millis(2);
const PATIENCE: Duration = Duration::from_millis(4);

/// Stands for a connection to a server, which takes one query at a time.
struct Connection {
    is_busy: AtomicBool,
}

static CONNECTIONS: [Connection; 2] = [const { Connection { is_busy: AtomicBool::new(false) } }; 2];

impl Connection {
    async fn query(&self) {
        assert!(!self.is_busy.swap(true, Relaxed), "two tasks have one connection");
        sleep(QUERY_TIME).await;
        self.is_busy.store(false, Relaxed);
    }
}

/// Makes its queries, and tells how often it gave up waiting.
async fn client(mut handle: pool::TaskIdle) -> u32 {
    let (mut made, mut timeouts) = (0, 0);
    while made < QUERIES {
        match timeout(PATIENCE, handle.acquire_any()).await {
            Ok(lease) => {
                CONNECTIONS[usize::from(lease.slot()) - 1].query().await;
                made += 1;
            }
            Err(_) => timeouts += 1,
        }
    }
    timeouts
}

fn main() -> std::io::Result<()> {
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_time().build()?;
    let clients = pool::Handles::new().task.map(|handle| runtime.spawn(client(handle)));
    for (number, client) in (1..).zip(clients) {
        println!(
            "task {number} made {QUERIES} queries, after {} timeouts",
            runtime.block_on(client)?
        );
    }
    Ok(())
}
