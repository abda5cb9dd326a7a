//! A bounded channel with two senders and two receivers. The program counts the items and decides
//! who may go on, and the queue is its protected data.
//!
//! ```sh
//! synskel synth examples/channel/channel.skel | synskel export - --to rust -o examples/channel/channel.rs
//! cargo run --example channel
//! ```

#[expect(unsafe_code, reason = "it hands out the data that its proof protects")]
mod channel;

use std::collections::VecDeque;
use std::thread;

const MESSAGES: u64 = 50_000;

struct Sender<T>(channel::SenderIdle<VecDeque<T>>);

struct Receiver<T>(channel::ReceiverIdle<VecDeque<T>>);

fn bounded<T>() -> ([Sender<T>; 2], [Receiver<T>; 2]) {
    let channel::Handles { sender, receiver } = channel::Handles::default();
    (sender.map(Sender), receiver.map(Receiver))
}

impl<T> Sender<T> {
    fn send(&mut self, message: T) {
        self.0.send().push_back(message);
    }

    /// Gives the message back if it would have to wait.
    fn try_send(&mut self, message: T) -> Result<(), T> {
        let Some(mut queue) = self.0.try_send() else { return Err(message) };
        queue.push_back(message);
        Ok(())
    }
}

impl<T> Receiver<T> {
    fn receive(&mut self) -> T {
        self.0.receive().pop_front().expect("`items` is the length of the queue")
    }

    fn backlog(&self) -> u8 {
        self.0.variables().items()
    }
}

fn main() {
    let (mut senders, mut receivers) = bounded();
    let total: u64 = thread::scope(|scope| {
        for sender in &mut senders {
            scope.spawn(|| (1..=MESSAGES).for_each(|number| sender.send(number)));
        }
        let sums = receivers
            .each_mut()
            .map(|receiver| scope.spawn(|| (0..MESSAGES).map(|_| receiver.receive()).sum::<u64>()));
        sums.into_iter().map(|sum| sum.join().expect("no receiver panics")).sum()
    });
    assert_eq!(total, MESSAGES * (MESSAGES + 1));
    let accepted = (1..).take_while(|&number| senders[0].try_send(number).is_ok()).count();
    assert_eq!(accepted, receivers[0].backlog().into());
    println!("{} messages arrived; with nobody receiving, it takes {accepted} more", 2 * MESSAGES);
}
