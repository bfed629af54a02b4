//! Chooses a dialect from a text's own evidence, that of its neighbours, and a trial where those leave a doubt.

use super::clue::{System, TRIAL_ORDER};
use super::trial::{Rival, Systems, Trial};
use super::{Confidence, Detection, header};
use crate::Error;

/// The rules come in the order of their strength.
pub(super) fn settle(
    name: &str,
    own: Option<&Detection>,
    neighbours: Option<&Detection>,
    trial: &Trial<'_>,
) -> Result<Detection, Error> {
    // The implementation that the neighbours agree on.
    let host = neighbours.filter(|found| found.confidence == Confidence::Implied);
    match own.map(|own| (own, own.confidence)) {
        Some((own, Confidence::Declared | Confidence::Implied)) => return accept(own, trial),
        Some((own, Confidence::Standard)) => {
            if let Some(found) = as_standard(own, name, host, trial)? {
                return Ok(found);
            }
        }
        _ => {
            if let Some(host) = host {
                return accept(host, trial);
            }
        }
    }
    if let Some(own) = own
        && !own.system.is_supported()
    {
        return accept(own, trial);
    }
    let hints = own.into_iter().chain(neighbours).map(|found| found.system);
    by_trial(hints.filter(|system| system.is_supported()), trial)
}

/// Takes evidence at its word. If it names a Scheme that has no dialect here, the name is kept, and the dialect is
/// the one that does best by the text.
fn accept(evidence: &Detection, trial: &Trial<'_>) -> Result<Detection, Error> {
    let mut found = evidence.clone();
    if evidence.system.is_supported() {
        return Ok(found);
    }
    let tried = by_trial([System::of(evidence.system.dialect)], trial)?;
    found.system = System {
        unsupported: evidence.system.unsupported,
        ..tried.system
    };
    if tried.confidence == Confidence::Unreadable {
        found.confidence = Confidence::Unreadable;
    }
    Ok(found)
}

/// Settles a text that is written to a standard. It gives `None` if the text departs from that standard and
/// nothing says how.
fn as_standard(
    own: &Detection,
    name: &str,
    host: Option<&Detection>,
    trial: &Trial<'_>,
) -> Result<Option<Detection>, Error> {
    if let Some(host) = host
        && host.system.is_supported()
        && trial.accepts(host.system)?
    {
        if let Some(rival) = trial.rival(host.system, &[own.system])? {
            return ambiguous(host.system, &rival, trial).map(Some);
        }
        let chosen = if trial.accepts(own.system)? {
            own
        } else {
            host
        };
        return Ok(Some(chosen.clone()));
    }
    let is_named_for_standard = header::from_name(name).is_some();
    if is_named_for_standard || trial.accepts(own.system)? {
        return Ok(Some(own.clone()));
    }
    Ok(None)
}

/// Chooses the first system that accepts the text, trying the `preferred` ones before the rest.
fn by_trial(
    preferred: impl IntoIterator<Item = System>,
    trial: &Trial<'_>,
) -> Result<Detection, Error> {
    let mut systems = Systems::new();
    for system in preferred.into_iter().chain(TRIAL_ORDER) {
        if !systems.contains(&system) {
            systems.push(system);
        }
    }
    for (index, &system) in systems.iter().enumerate() {
        if !trial.accepts(system)? {
            continue;
        }
        let later = systems[index + 1..].iter().copied();
        let others: Systems = later
            .filter(|other| other.dialect != system.dialect)
            .collect();
        if let Some(rival) = trial.rival(system, &others)? {
            return ambiguous(system, &rival, trial);
        }
        let reason = "every dialect that accepts it reads it alike".into();
        return Ok(Detection::new(system, Confidence::Immaterial, reason));
    }
    let (system, first_error) = trial.nearest(&systems)?;
    let title = system.dialect.title();
    let reason = message!("no dialect reads all of it, and {title} finds the least wrong");
    let mut found = Detection::new(system, Confidence::Unreadable, reason);
    found.span = first_error.map(|error| error.span());
    Ok(found)
}

fn ambiguous(chosen: System, rival: &Rival, trial: &Trial<'_>) -> Result<Detection, Error> {
    let difference = trial.difference(chosen, rival)?;
    let mut found = Detection::new(chosen, Confidence::Ambiguous, difference.description);
    found.span = difference.span;
    found.location = difference.location;
    found.rival = Some(rival.system.dialect);
    Ok(found)
}
