//! The exit codes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Yes = 0,
    No = 1,
    WrongInput = 2,
    Undecided = 3,
    Disagreement = 4,
}

impl Exit {
    /// Of several, the one that matters most.
    pub fn worst(exits: &[Exit]) -> Exit {
        [Exit::Disagreement, Exit::WrongInput, Exit::No, Exit::Undecided]
            .into_iter()
            .find(|exit| exits.contains(exit))
            .unwrap_or(Exit::Yes)
    }
}
