//! Chooses a dialect from a text's own evidence, that of its neighbours, and a trial where those leave a doubt.

use super::clue::{GUILE, MIT, System, TRIAL_ORDER};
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
    if let Some(format) = header::other_format(name, trial.start()) {
        let mut found = Detection::new(
            TRIAL_ORDER[0],
            Confidence::Unreadable,
            message!("it is {format}"),
        );
        found.other_format = Some(format);
        return Ok(found);
    }
    let own_systems = own
        .into_iter()
        .flat_map(|own| [Some(own.system), own.also, own.runner_up]);
    let likely = own_systems
        .flatten()
        .chain(neighbours.map(|found| found.system));
    let likely: Systems = likely.filter(|system| system.is_supported()).collect();
    if likely.iter().any(|system| system.dialect.is_described()) {
        trial.forgo_digest();
    }
    // The implementation that the neighbours agree on.
    let host = neighbours.filter(|found| found.confidence == Confidence::Implied);
    match own.map(|own| (own, own.confidence)) {
        Some((own, Confidence::Declared)) => return accept(own, trial),
        Some((own, Confidence::Implied)) => return accept_unless_refused(own, &likely, trial),
        Some((own, Confidence::Standard)) => {
            if let Some(found) = as_standard(own, name, host, trial)? {
                return Ok(found);
            }
        }
        _ => {
            if let Some(host) = host {
                return accept_unless_refused(host, &likely, trial);
            }
        }
    }
    if let Some(own) = own
        && !own.system.is_supported()
    {
        return accept(own, trial);
    }
    by_trial(&likely, trial)
}

/// As [`accept`], unless that dialect refuses the text and another `likely` one reads it.
fn accept_unless_refused(
    evidence: &Detection,
    likely: &[System],
    trial: &Trial<'_>,
) -> Result<Detection, Error> {
    let chosen = evidence.system;
    let mut others = likely
        .iter()
        .filter(|other| other.dialect != chosen.dialect)
        .peekable();
    if chosen.is_supported() && others.peek().is_some() && !trial.accepts(chosen)? {
        for &other in others {
            if trial.accepts(other)? {
                let reason = message!(
                    "there is evidence for it, and {} refuses the text",
                    chosen.dialect.title()
                );
                return Ok(Detection::new(other, Confidence::Hinted, reason));
            }
        }
    }
    accept(evidence, trial)
}

/// Takes evidence at its word. If it names a Scheme that has no dialect here, the name is kept, and the dialect is
/// the one that does best by the text.
fn accept(evidence: &Detection, trial: &Trial<'_>) -> Result<Detection, Error> {
    let mut found = evidence.clone();
    if evidence.system.is_supported() {
        return Ok(found);
    }
    let tried = by_trial(&[System::of(evidence.system.dialect)], trial)?;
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
fn by_trial(preferred: &[System], trial: &Trial<'_>) -> Result<Detection, Error> {
    let mut systems = Systems::new();
    for system in preferred.iter().copied().chain(TRIAL_ORDER) {
        if !systems.contains(&system) {
            systems.push(system);
        }
    }
    for (index, &system) in systems.iter().enumerate() {
        if !trial.accepts(system)? {
            continue;
        }
        // MIT Scheme reads any capital letter differently, which is worth saying only if nothing points elsewhere.
        let may_be_mit = preferred.is_empty() || preferred.contains(&MIT);
        let later = systems[index + 1..].iter().copied();
        let others: Systems = later
            .filter(|&other| other.dialect != system.dialect && (other != MIT || may_be_mit))
            .collect();
        if let Some(rival) = trial.rival(system, &others)? {
            return ambiguous(system, &rival, trial);
        }
        let mut found = immaterial(system);
        if index > 0 && preferred.is_empty() {
            explain_if_alone(&mut found, &others, trial)?;
        }
        return Ok(found);
    }
    if has_lilypond_music(trial.start()) {
        let reason = "it has LilyPond's `#{ … #}`, and LilyPond runs Guile".into();
        return Ok(Detection::new(GUILE, Confidence::Hinted, reason));
    }
    let (system, first_error) = trial.nearest(&systems)?;
    let title = system.dialect.title();
    let reason = message!("no dialect reads all of it, and {title} finds the least wrong");
    let mut found = Detection::new(system, Confidence::Unreadable, reason);
    found.span = first_error.map(|error| error.span());
    Ok(found)
}

fn immaterial(system: System) -> Detection {
    let reason = "every dialect that accepts it reads it alike".into();
    Detection::new(system, Confidence::Immaterial, reason)
}

/// If none of `others` accepts the text, says which form made the choice. That form could as well be a mistake.
fn explain_if_alone(
    found: &mut Detection,
    others: &[System],
    trial: &Trial<'_>,
) -> Result<(), Error> {
    for &other in others {
        if trial.accepts(other)? {
            return Ok(());
        }
    }
    if let Some(error) = trial.first_error(TRIAL_ORDER[0])? {
        let title = found.system.dialect.title();
        found.reason = message!(
            "only {title} accepts it, so it is read as that; in R7RS, {}",
            error.message()
        );
        found.span = Some(error.span());
        found.location = error.location();
    }
    Ok(())
}

fn has_lilypond_music(text: &[u8]) -> bool {
    let find = memchr::memmem::find;
    find(text, b"#{").is_some_and(|start| find(&text[start..], b"#}").is_some())
}

fn ambiguous(chosen: System, rival: &Rival, trial: &Trial<'_>) -> Result<Detection, Error> {
    let difference = trial.difference(chosen, rival)?;
    // The read itself reports such a byte, unless the chosen dialect keeps it.
    if difference.has_stray_byte {
        return Ok(immaterial(chosen));
    }
    let mut found = Detection::new(chosen, Confidence::Ambiguous, difference.description);
    found.span = difference.span;
    found.location = difference.location;
    found.rival = Some(rival.system.dialect);
    Ok(found)
}
