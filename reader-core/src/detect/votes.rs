//! Weighs what the files around a text say.

use super::clue::{RACKET, System};
use super::{Confidence, Detection};
use crate::syntax::Dialect;

/// A hint is one vote, and any stronger evidence is this many.
const FULL_VOTE: usize = 3;

/// Whether a file for this system says which implementation its neighbours are for. A standard names none.
/// Racket's files say what they are, so a neighbour that does not is unlikely to be Racket's.
fn is_telling(system: System) -> bool {
    !system.is_standard() && system != RACKET
}

/// The evidence of each neighbour.
struct Votes<'a>(&'a [Detection]);

impl Votes<'_> {
    /// A clue that two systems share counts for the second if another neighbour is surely for that one.
    fn choice_of(&self, found: &Detection) -> System {
        let is_backed = |&system: &System| {
            let mut sure = self
                .0
                .iter()
                .filter(|other| other.confidence != Confidence::Hinted);
            sure.any(|other| other.system == system)
        };
        found.also.filter(is_backed).unwrap_or(found.system)
    }

    fn count(&self, is_wanted: impl Fn(System) -> bool) -> usize {
        let wanted = self
            .0
            .iter()
            .filter(|found| is_wanted(self.choice_of(found)));
        let weights = wanted.map(|found| match found.confidence {
            Confidence::Hinted => 1,
            _ => FULL_VOTE,
        });
        weights.sum()
    }

    /// Guix and Guile count as one.
    fn count_for(&self, system: System) -> usize {
        self.count(|other| {
            other.dialect == system.dialect && other.unsupported == system.unsupported
        })
    }

    /// The system with the most votes. A telling one beats any other.
    fn leader(&self) -> Option<System> {
        let systems = self.0.iter().map(|found| found.system);
        systems.max_by_key(|&system| (is_telling(system), self.count_for(system)))
    }

    fn confidence_in(&self, leader: System) -> Confidence {
        if leader.is_standard() {
            return Confidence::Standard;
        }
        let own = self.count_for(leader);
        let has_enough = own >= FULL_VOTE;
        // It has four fifths of the telling votes.
        let is_nearly_unanimous = own * 5 >= self.count(is_telling) * 4;
        let is_mostly_standard = self.count(System::is_standard) > own * 4;
        if is_telling(leader) && has_enough && is_nearly_unanimous && !is_mostly_standard {
            return Confidence::Implied;
        }
        Confidence::Hinted
    }
}

/// What the neighbours say together, or `None` if there are none.
pub(super) fn verdict(neighbours: &[Detection]) -> Option<Detection> {
    let votes = Votes(neighbours);
    let mut leader = votes.leader()?;
    let confidence = votes.confidence_in(leader);
    let any_has_gexps = neighbours.iter().any(|found| found.system.has_gexps);
    leader.has_gexps = leader.dialect == Dialect::Guile && any_has_gexps;
    Some(Detection::new(
        leader,
        confidence,
        "the files around it say so".into(),
    ))
}
