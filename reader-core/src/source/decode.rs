//! Transcoding to UTF-8, in chunks.

use crate::allocation::{Allocator, Metered, PlainBuffer};
use encoding_rs::DecoderResult;

use super::encoding::{Codec, Encoding, HAS_LEGACY_ENCODINGS};
use super::push_char;
use super::sniff::{CODING_REACH, Verdict, sniff};
use crate::error::{AllocFailure, Error};
use crate::span::Span;

/// Stands in the UTF-8 text for a malformed sequence, so that the error is found at its place.
const MALFORMED: u8 = 0xff;

/// The first chunk is transcoded this many bytes at a time, so that little room is reserved in vain.
const STEP: usize = 16 << 10;

/// Finds an input's encoding from its first bytes, then turns its chunks into UTF-8.
pub(crate) struct Decoder {
    declared: Option<Encoding>,
    obeys_coding_comment: bool,
    /// The first bytes, while they do not yet show the encoding.
    held: PlainBuffer<u8>,
    /// The encoding, once it is known.
    chosen: Option<Encoding>,
    state: Option<encoding_rs::Decoder>,
    /// The bytes so far of a character that may be overridden.
    code: u32,
    /// Why the input is not text at all. Nothing of it is decoded.
    pub refusal: Option<Error>,
    /// It stays set after the refusal has been taken to be reported.
    is_refused: bool,
}

impl Decoder {
    pub fn new(
        declared: Option<Encoding>,
        obeys_coding_comment: bool,
        allocator: Allocator,
    ) -> Decoder {
        Decoder {
            declared,
            obeys_coding_comment,
            held: PlainBuffer::new(&allocator),
            chosen: None,
            state: None,
            code: 0,
            refusal: None,
            is_refused: false,
        }
    }

    /// A decoder with the same settings, for another input.
    pub fn fresh(&self) -> Decoder {
        Decoder::new(
            self.declared,
            self.obeys_coding_comment,
            *self.held.allocator(),
        )
    }

    /// Makes ready for another input.
    #[inline]
    pub fn restart(&mut self) {
        self.held.clear();
        self.chosen = None;
        self.state = None;
        self.code = 0;
        self.refusal = None;
        self.is_refused = false;
    }

    /// Takes the input to be UTF-8, unless some of it has been taken otherwise.
    #[inline]
    pub fn assume_utf8(&mut self) -> bool {
        if !self.held.is_empty() || self.is_refused {
            return false;
        }
        self.chosen.get_or_insert(Encoding::UTF_8);
        self.is_idle()
    }

    /// Whether chunks are known to need no decoding.
    #[inline]
    pub fn is_idle(&self) -> bool {
        matches!(
            self.chosen,
            Some(Encoding {
                codec: Codec::Utf8,
                ..
            })
        )
    }

    /// The encoding, if it is known and is not UTF-8.
    #[inline]
    pub fn foreign(&self) -> Option<Encoding> {
        self.chosen
            .filter(|encoding| !matches!(encoding.codec, Codec::Utf8))
    }

    /// Whether a whole input can be read as it is, with no call to [`Decoder::decode`].
    #[inline]
    pub fn is_utf8(&self, whole: &[u8]) -> bool {
        let verdict = sniff(whole, true, self.declared, self.obeys_coding_comment);
        matches!(
            verdict,
            Verdict::Is(Encoding {
                codec: Codec::Utf8,
                ..
            })
        )
    }

    /// The first bytes, if they have not shown the encoding yet.
    pub fn held(&mut self) -> &mut PlainBuffer<u8> {
        &mut self.held
    }

    /// If it fails, it has taken nothing of `chunk`.
    pub fn decode(
        &mut self,
        chunk: &[u8],
        is_last: bool,
        out: &mut PlainBuffer<u8>,
        meter: &Metered,
    ) -> Result<(), AllocFailure> {
        if self.is_refused {
            return Ok(());
        }
        if let Some(encoding) = self.chosen {
            return self.transcode(encoding, chunk, is_last, out, meter);
        }
        // The verdict never needs more than `CODING_REACH` bytes, so no more are copied.
        let held_before = self.held.len();
        let (head, tail) = chunk.split_at(chunk.len().min(CODING_REACH));
        self.held.try_extend(head)?;
        let encoding = match sniff(
            &self.held,
            is_last && tail.is_empty(),
            self.declared,
            self.obeys_coding_comment,
        ) {
            Verdict::Undecided => return Ok(()),
            Verdict::Refused(error) => return self.refuse(error),
            Verdict::Is(Encoding {
                codec: Codec::Whatwg(_),
                ..
            }) if !HAS_LEGACY_ENCODINGS => {
                return self.refuse(Error::left_out("legacy-encodings").at(Span::default()));
            }
            Verdict::Is(encoding) => encoding,
        };
        let held = self.held.take();
        let out_before = out.len();
        let mut decoded = core::iter::once(&held[..])
            .chain(tail.chunks(STEP))
            .try_for_each(|piece| self.transcode(encoding, piece, false, out, meter));
        if is_last && decoded.is_ok() {
            decoded = self.transcode(encoding, &[], true, out, meter);
        }
        self.held = held;
        if decoded.is_ok() {
            self.chosen = Some(encoding);
            self.held.clear();
        } else {
            // Nothing had been decoded before, so a new decoder is as this one was.
            self.state = None;
            self.code = 0;
            self.held.truncate(held_before);
            out.truncate(out_before);
        }
        decoded
    }

    fn refuse(&mut self, error: Error) -> Result<(), AllocFailure> {
        self.refusal = Some(error);
        self.is_refused = true;
        self.held.clear();
        Ok(())
    }

    pub(super) fn transcode(
        &mut self,
        encoding: Encoding,
        chunk: &[u8],
        is_last: bool,
        out: &mut PlainBuffer<u8>,
        meter: &Metered,
    ) -> Result<(), AllocFailure> {
        if matches!(encoding.codec, Codec::Utf8) {
            out.reserve_within(chunk.len(), meter)?;
            return out.try_extend(chunk);
        }
        // With room for the worst case, the decoder's state never runs ahead of the text.
        out.reserve_within(chunk.len().saturating_mul(3).saturating_add(16), meter)?;
        let upper_half = match encoding.codec {
            Codec::Whatwg(codec) if HAS_LEGACY_ENCODINGS => {
                let decoder = self
                    .state
                    .get_or_insert_with(|| codec.new_decoder_without_bom_handling());
                if !encoding.has_overrides() {
                    return run(decoder, chunk, is_last, out).map(drop);
                }
                for &byte in chunk {
                    let start = out.len();
                    self.code = self.code << 8 | u32::from(byte);
                    let is_well_formed = run(decoder, &[byte], false, out)?;
                    if out.len() > start
                        && let Some(c) = encoding.overridden(core::mem::take(&mut self.code))
                        && is_well_formed
                    {
                        out.truncate(start);
                        push_decoded(out, c)?;
                    }
                }
                return run(decoder, &[], is_last, out).map(drop);
            }
            Codec::Table(table) => Some(table),
            _ => None,
        };
        for run in chunk.split_inclusive(|byte| !byte.is_ascii()) {
            let Some((&last, ascii)) = run.split_last() else {
                continue;
            };
            let own = match upper_half {
                Some(half) if !last.is_ascii() => half[usize::from(last - 0x80)],
                _ => char::from(last),
            };
            out.try_extend(ascii)?;
            push_decoded(out, encoding.overridden(last.into()).unwrap_or(Some(own)))?;
        }
        Ok(())
    }
}

pub(super) fn push_decoded(out: &mut PlainBuffer<u8>, c: Option<char>) -> Result<(), AllocFailure> {
    match c {
        Some(c) => push_char(out, c),
        None => out.try_push(MALFORMED),
    }
}

/// Decodes all of `chunk`, and says whether it was well formed.
fn run(
    decoder: &mut encoding_rs::Decoder,
    mut chunk: &[u8],
    is_last: bool,
    out: &mut PlainBuffer<u8>,
) -> Result<bool, AllocFailure> {
    let mut piece = [0; 256];
    let mut is_well_formed = true;
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(chunk, &mut piece, is_last);
        out.try_extend(&piece[..written])?;
        chunk = &chunk[read..];
        match result {
            DecoderResult::InputEmpty => return Ok(is_well_formed),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => {
                out.try_push(MALFORMED)?;
                is_well_formed = false;
            }
        }
    }
}
