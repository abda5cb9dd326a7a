//! A session: one question after another about a model, with nothing explored twice.

use std::sync::mpsc::channel;

use rustc_hash::FxHashSet;

use super::{Error, Model};
use crate::budget::{Canceller, spawn_deep};
use crate::check::{Answer, CheckOptions, Report, Verifier};
use crate::system::{Property, PropertyKind};

/// A [`Model`] with engines that keep their transition relations and reachable states from one
/// check to the next. They hold threads and memory until the session is dropped.
///
/// ```
/// use synskel::{CheckOptions, Model, PropertyKind, Session, Verdict};
///
/// let mut session = Session::new(Model::from_smv("
///     MODULE main
///     VAR n : 0..3;
///     ASSIGN init(n) := 0; next(n) := (n + 1) mod 4;
///     CTLSPEC NAME returns := AG AF n = 0
/// ")?);
/// let mut options = CheckOptions::default();
/// assert_eq!(session.check(&options)?.answers[0].verdict, Verdict::Holds);
///
/// session.add_property(PropertyKind::Invariant, "NAME small := n < 2")?;
/// options.properties = vec!["small".into()];
/// assert_eq!(session.check(&options)?.answers[0].verdict, Verdict::Fails);
/// # Ok::<(), synskel::Error>(())
/// ```
pub struct Session {
    model: Model,
    verifier: Verifier,
    /// That of the next check.
    canceller: Canceller,
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Session").field("model", &self.model).finish_non_exhaustive()
    }
}

impl Session {
    /// A session that has explored nothing yet.
    ///
    /// ```
    /// let model = synskel::Model::from_skel("PROCESS Lamp STATES off, on; off -> on; END")?;
    /// assert_eq!(synskel::Session::new(model).steps(), 0);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn new(model: Model) -> Session {
        Session { model, verifier: Verifier::default(), canceller: Canceller::new() }
    }

    /// The model, with the properties that were added.
    ///
    /// ```
    /// # use synskel::{Model, PropertyKind, Session};
    /// let mut session = Session::new(Model::from_smv("MODULE main VAR on : boolean;")?);
    /// session.add_property(PropertyKind::Ltl, "G F on")?;
    /// assert_eq!(session.model().properties()[0].kind(), PropertyKind::Ltl);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Adds a property in the scope of `main`, or of the whole program. `text` is what would follow
    /// the keyword in the file, so it may start with `NAME name :=`. An error is placed on a line
    /// after the file's last, and leaves the session as it was.
    ///
    /// The property gets the next number. Only in a monitor or a synchronizer may it come before
    /// those that are built in, whose numbers then grow.
    ///
    /// ```
    /// # use synskel::{Model, PropertyKind, Session};
    /// let mut session = Session::new(Model::from_smv("MODULE main VAR on : boolean;")?);
    /// assert_eq!(session.add_property(PropertyKind::Ctl, "AG EF on")?.number, 1);
    ///
    /// let error = session.add_property(PropertyKind::Ctl, "AG off").unwrap_err();
    /// assert_eq!(error.message(), "`off` is not declared");
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn add_property(&mut self, kind: PropertyKind, text: &str) -> Result<&Property, Error> {
        let place;
        (self.model, place) = self.model.with_property(kind, text)?;
        Ok(&self.model.properties()[place])
    }

    /// Like [`Model::check`], and from where earlier checks left off. The verdicts are the same; a
    /// trace may be another. The limits are those of this check alone.
    ///
    /// ```
    /// # use synskel::{CheckOptions, Model, Session};
    /// let mut session = Session::new(Model::from_smv("MODULE main VAR n : 1..6;")?);
    /// let mut options = CheckOptions::default();
    /// options.count = true;
    /// assert_eq!(session.check(&options)?.reachable, Some(Ok(6u8.into())));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn check(&mut self, options: &CheckOptions) -> Result<Report, Error> {
        let mut options = options.clone();
        options.limits.canceller = Some(std::mem::replace(&mut self.canceller, Canceller::new()));
        self.model.check_by(Some(&mut self.verifier), &options)
    }

    /// Like [`Session::check`], and calls `on_answer` on this thread once for each answer of the
    /// report: as soon as it is decided, or else at the end. An audit comes only with the report.
    ///
    /// ```
    /// # use synskel::{CheckOptions, Model, Session};
    /// let model = Model::from_smv("MODULE main VAR on : boolean; CTLSPEC EF on INVARSPEC on")?;
    /// let mut seen = 0;
    /// Session::new(model).check_streaming(&CheckOptions::default(), |answer| {
    ///     println!("{}: {:?}", answer.property.text, answer.verdict);
    ///     seen += 1;
    /// })?;
    /// assert_eq!(seen, 2);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn check_streaming(
        &mut self,
        options: &CheckOptions,
        mut on_answer: impl FnMut(&Answer),
    ) -> Result<Report, Error> {
        let (sender, early) = channel();
        let options = CheckOptions { early_answers: Some(sender), ..options.clone() };
        let mut given = FxHashSet::default();
        let mut give_once = |answer: &Answer| {
            if given.insert(answer.property.number) {
                on_answer(answer);
            }
        };
        let report = std::thread::scope(|scope| {
            let checking = spawn_deep(scope, move || self.check(&options));
            early.into_iter().for_each(|answer| give_once(&answer));
            checking.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        report.answers.iter().for_each(give_once);
        Ok(report)
    }

    /// A handle that stops the next check, and no other. What that check has explored is kept.
    ///
    /// ```
    /// # use synskel::{CheckOptions, Model, Session};
    /// let mut session = Session::new(Model::from_smv("MODULE main VAR on : boolean; CTLSPEC EF on")?);
    /// let canceller = session.canceller();
    /// std::thread::spawn(move || canceller.cancel()).join().unwrap();
    ///
    /// assert!(!session.check(&CheckOptions::default())?.is_complete());
    /// assert!(session.check(&CheckOptions::default())?.is_complete());
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// The work of its engines so far, in steps of about a tenth of a microsecond. On one thread
    /// it is the same in every run. A monitor or a sentinel is checked afresh each time, which is
    /// not counted.
    ///
    /// ```
    /// # use synskel::{CheckOptions, Model, Session};
    /// let mut session = Session::new(Model::from_smv("MODULE main VAR n : 0..9; CTLSPEC EF n = 7")?);
    /// session.check(&CheckOptions::default())?;
    /// assert!(session.steps() > 0);
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn steps(&self) -> u64 {
        self.verifier.steps()
    }
}
