//! Prefab structure keys: checking them, and reducing them to their shortest form.
//!
//! A key is a name, or a list of levels from the structure up through its ancestors. A level is
//! `name [field-count] [(auto-count auto-value)] [#(mutable-index …)]`.

use crate::allocation::Buffer;

use super::memory::Class;
use super::memory::Word;
use super::{Builder, Datum, Value};
use crate::error::{AllocFailure, Error, ErrorKind};

/// The most fields that Racket allows a structure.
const MOST_FIELDS: i64 = 32768;

struct Level<'a> {
    name: Datum<'a>,
    fields: Option<i64>,
    automatic: Option<(i64, Datum<'a>)>,
    mutable: Buffer<i64>,
}

fn count(datum: Datum<'_>) -> Option<i64> {
    if let Value::Integer(n @ 0..=MOST_FIELDS) = datum.value() {
        Some(n)
    } else {
        None
    }
}

/// The levels of a key, if it is one.
fn levels(key: Datum<'_>) -> Result<Option<Buffer<Level<'_>>>, AllocFailure> {
    let allocator = key.store.allocator();
    let mut parts = key.elements()?.into_iter().flatten().peekable();
    let mut levels = Buffer::new(allocator);
    while let Some(name) = parts.next() {
        let Value::Symbol(_) = name.value() else {
            return Ok(None);
        };
        let fields = parts.next_if(|part| count(*part).is_some()).and_then(count);
        let automatic = match parts.next_if(|part| matches!(part.value(), Value::List(_))) {
            Some(part) => match part.elements()?.as_deref() {
                Some(&[number, value]) if count(number).is_some() => {
                    count(number).filter(|&n| n > 0).zip(Some(value))
                }
                _ => return Ok(None),
            },
            None => None,
        };
        let indexes = parts.next_if(|part| matches!(part.value(), Value::Vector(_)));
        let indexes = indexes
            .into_iter()
            .flat_map(Datum::children)
            .map(|index| count(index).unwrap_or(-1));
        let mut mutable = Buffer::collect(indexes, allocator)?;
        mutable.sort_unstable();
        let is_bad =
            mutable.first() == Some(&-1) || mutable.windows(2).any(|pair| pair[0] == pair[1]);
        if is_bad || fields.is_none() && !levels.is_empty() {
            return Ok(None);
        }
        levels.try_push(Level {
            name,
            fields,
            automatic,
            mutable,
        })?;
    }
    Ok(Some(levels).filter(|levels| !levels.is_empty()))
}

impl Builder<'_> {
    /// A structure from its key and then its fields.
    pub(crate) fn prefab_word(
        self,
        slots: &mut [Word],
        allow_mutable: bool,
    ) -> Result<Word, Error> {
        let bad = |why: &str| {
            Error::of(
                ErrorKind::BadPrefab,
                message!("bad prefab structure: {why}"),
            )
        };
        let field_count = slots.len() as i64 - 1;
        let key = self
            .store
            .datum(*slots.first().ok_or_else(|| bad("it needs a key"))?);
        if field_count > MOST_FIELDS {
            return Err(bad("it has more than 32768 fields"));
        }
        if !matches!(key.value(), Value::Symbol(_)) {
            let mut levels =
                levels(key)?.ok_or_else(|| bad("the first element is not a prefab key"))?;
            let declared: i64 = levels
                .iter()
                .map(|l| l.fields.unwrap_or(0) + l.automatic.map_or(0, |a| a.0))
                .sum();
            if declared > field_count || levels[0].fields.is_some() && declared != field_count {
                return Err(bad("the number of fields does not fit the key"));
            }
            levels[0].fields.get_or_insert(field_count - declared);
            if levels.iter().any(|level| {
                level
                    .mutable
                    .last()
                    .is_some_and(|&last| Some(last) >= level.fields)
            }) {
                return Err(bad("a mutable field's index is out of range"));
            }
            if !allow_mutable
                && levels
                    .iter()
                    .any(|level| !level.mutable.is_empty() || level.automatic.is_some())
            {
                return Err(bad(
                    "read-syntax does not allow mutable fields; switching off `syntax-restrictions` allows them",
                ));
            }
            slots[0] = self.shortest_key(&levels)?;
        }
        Ok(self.container_word(Class::PREFAB, slots)?)
    }

    fn shortest_key(self, levels: &[Level<'_>]) -> Result<Word, Error> {
        let mut parts = self.gather([])?;
        for (depth, level) in levels.iter().enumerate() {
            parts.try_push(level.name.word)?;
            if let Some(fields) = level.fields.filter(|_| depth > 0) {
                parts.try_push(Word::fixnum(fields))?;
            }
            if let Some((number, value)) = level.automatic {
                parts.try_push(self.list_word(&[Word::fixnum(number), value.word])?)?;
            }
            if !level.mutable.is_empty() {
                let indexes = self.gather(level.mutable.iter().copied().map(Word::fixnum))?;
                parts.try_push(self.container_word(Class::VECTOR, &indexes)?)?;
            }
        }
        Ok(if let [name] = parts[..] {
            name
        } else {
            self.list_word(&parts)?
        })
    }
}
