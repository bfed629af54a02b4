//! Looks characters up in the tables that the build script packs.

use arrayvec::ArrayVec;

use super::class::Class::{self, *};

/// Every `step`th code from the first to the last maps to the one that is the distance away.
type Move = (u32, u32, u8, i32);

include!(concat!(env!("OUT_DIR"), "/unicode.rs"));

pub(super) fn class_of(c: char) -> Class {
    let run = CLASSES[CLASSES.partition_point(|run| run >> 3 <= u32::from(c)) - 1];
    [Invisible, Space, Private, Subsequent, Bracket, Initial][run as usize & 7]
}

fn moved(c: char, moves: &[Move]) -> char {
    let code = u32::from(c);
    (moves.get(moves.partition_point(|&(_, last, ..)| last < code)))
        .filter(|&&(first, _, step, _)| first <= code && (code - first).is_multiple_of(step.into()))
        .and_then(|&(.., distance)| char::from_u32(code.wrapping_add_signed(distance)))
        .unwrap_or(c)
}

/// The first character of the lower case of `c`, which is not ASCII.
pub(super) fn lowered(c: char) -> char {
    moved(c, LOWERED)
}

/// The full case folding of `c`, which is not ASCII.
pub(super) fn folded(c: char) -> ArrayVec<char, 3> {
    match EXPANDED.binary_search_by_key(&u32::from(c), |codes| codes[0].into()) {
        Ok(index) => {
            let codes = EXPANDED[index][1..].iter().take_while(|&&code| code != 0);
            codes
                .filter_map(|&code| char::from_u32(code.into()))
                .collect()
        }
        Err(_) => [moved(c, FOLDED)].into_iter().collect(),
    }
}

#[cfg(test)]
mod tests {
    use caseless::Caseless;
    use unicode_general_category::get_general_category;

    use super::*;

    #[test]
    fn the_packed_tables_answer_as_their_sources_do() {
        for c in '\u{80}'..=char::MAX {
            assert!(
                folded(c)
                    .into_iter()
                    .eq(std::iter::once(c).default_case_fold()),
                "{c:?}"
            );
            assert_eq!(Some(lowered(c)), c.to_lowercase().next());
            let categories = match class_of(c) {
                Invisible => "Cc Cf Zl Zp Cn",
                Space => "Zs",
                Private => "Co",
                Subsequent => "Nd Mc Me",
                Bracket => "Ps Pe Pi Pf",
                Initial => "Lu Ll Lt Lm Lo Mn Nl No Pd Pc Po Sc Sm Sk So",
            };
            assert!(
                categories.contains(get_general_category(c).abbreviation()),
                "{c:?}"
            );
        }
    }
}
