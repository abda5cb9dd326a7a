//! The dialogue of `synskel simulate --interactive`.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::common::Common;
use super::errors::show_error;
use super::exit::Exit;
use super::files::{print, write_file};
use super::moves::{replay, show, wander};
use super::outputs::{self, Content};
use crate::check::simulate::{Offer, Simulation};
use crate::report::text;

const MOST_OFFERS: usize = 20;

const HELP: &str = "\
  NUMBER       take that move
  where EXPR   offer only moves into a state in which EXPR holds
  back [N]     undo one move, or N
  run [N]      take one random step, or N
  show         print the run so far
  save FILE    write it as JSON
  replay FILE  start anew, and follow the trace in a JSON file
  quit";

pub struct Walk<'a> {
    simulation: Simulation,
    offers: Vec<Offer>,
    common: &'a Common,
    file: &'a Path,
}

impl<'a> Walk<'a> {
    pub fn new(simulation: Simulation, common: &'a Common, file: &'a Path) -> Self {
        Walk { simulation, offers: Vec::new(), common, file }
    }

    pub fn run(mut self) -> Result<Exit> {
        print(|out| writeln!(out, "Type a move's number, or `help`."))?;
        self.offer_all()?;
        loop {
            print(|out| write!(out, "> "))?;
            let Some(line) =
                io::stdin().lines().next().transpose().context("cannot read a command")?
            else {
                break;
            };
            match line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), "")) {
                ("quit" | "exit" | "q", _) => break,
                // A command that goes wrong must not cost the walk.
                (command, operand) => {
                    _ = self
                        .obey(command, operand.trim())
                        .map_err(|error| show_error(&error, false))
                }
            }
        }
        Ok(Exit::Yes)
    }

    fn obey(&mut self, command: &str, operand: &str) -> Result<()> {
        let count = || {
            if operand.is_empty() {
                Ok(1)
            } else {
                operand.parse::<usize>().context("expected a number")
            }
        };
        match command {
            "" => {}
            "help" | "?" => return print(|out| writeln!(out, "{HELP}")),
            "show" => return print(|out| show(out, &self.simulation)),
            "save" => return self.save(Path::new(operand)),
            "where" => return self.offer_where(operand),
            "back" => self.simulation.truncate(self.simulation.length().saturating_sub(count()?)),
            "run" => {
                let steps = count()?;
                self.go(|simulation| Ok(wander(simulation, steps)?.1))?;
            }
            "replay" => self.go(|simulation| replay(simulation, Path::new(operand)))?,
            _ => self.take(command)?,
        }
        self.offer_all()
    }

    /// Makes several moves, and shows the run. The old offers lapse even if they end in a fault.
    fn go(&mut self, moves: impl FnOnce(&mut Simulation) -> Result<Option<String>>) -> Result<()> {
        self.offers.clear();
        let end = moves(&mut self.simulation)?;
        print(|out| {
            show(out, &self.simulation)
                .and_then(|()| end.map_or(Ok(()), |end| writeln!(out, "{end}")))
        })
    }

    fn take(&mut self, word: &str) -> Result<()> {
        let Ok(number) = word.parse::<usize>() else {
            bail!("there is no command `{word}`; `help` lists them")
        };
        let offer = self
            .offers
            .get(number.wrapping_sub(1))
            .with_context(|| format!("move {number} is not on offer"))?;
        self.simulation.take(offer.clone())?;
        let newly = |&(_, state): &(_, usize)| state + 1 == self.simulation.length();
        let broken = self.simulation.broken_invariants().into_iter().filter(newly);
        print(|out| {
            broken.into_iter().try_for_each(|(property, _)| {
                writeln!(out, "this state breaks {}", text::describe(property))
            })
        })
    }

    fn save(&self, path: &Path) -> Result<()> {
        outputs::admit(&[self.file], [Some((path, Content::Other))])?;
        let trace = self.simulation.trace().context("the walk has not begun")?;
        write_file(path, format!("{}\n", serde_json::to_string(&trace)?))
    }

    fn offer_all(&mut self) -> Result<()> {
        self.offers = self.simulation.offers(None, MOST_OFFERS + 1)?;
        self.list()
    }

    /// The constraint is read as one more invariant of the model.
    fn offer_where(&mut self, constraint: &str) -> Result<()> {
        let source = self
            .simulation
            .model()
            .source
            .extended(&format!("INVARSPEC NAME given_constraint := {constraint};"));
        let model = self.common.parse(&source)?;
        let stated = model
            .properties()
            .iter()
            .find(|property| property.is_called("given_constraint"))
            .cloned();
        self.offers =
            self.simulation.carried_into(model.system).offers(stated.as_ref(), MOST_OFFERS + 1)?;
        self.list()
    }

    fn list(&mut self) -> Result<()> {
        let has_more = self.offers.drain(self.offers.len().min(MOST_OFFERS)..).count() > 0;
        print(|out| {
            match self.simulation.length() {
                _ if self.offers.is_empty() => writeln!(out, "no move is on offer")?,
                0 => writeln!(out, "first states:")?,
                length => writeln!(out, "from state {length}:")?,
            }
            for (number, offer) in (1..).zip(&self.offers) {
                writeln!(out, "{number:>3}  {}", text::last_move(&self.simulation.preview(offer)))?;
            }
            if has_more { writeln!(out, "     and more; `where` narrows them") } else { Ok(()) }
        })
    }
}
