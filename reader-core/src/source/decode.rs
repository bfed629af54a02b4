//! Transcoding to UTF-8, in chunks.

use encoding_rs::DecoderResult;

use super::sniff::{Verdict, sniff};
use crate::error::{Error, Full, TryGrow};

/// Stands in the UTF-8 text for a malformed sequence, so that the error is found at its place.
const MALFORMED: u8 = 0xff;

/// A character encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Codec);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Codec {
    /// ISO 8859-1 itself. The WHATWG tables that `encoding_rs` follows give that name to Windows-1252.
    Latin1,
    Ascii,
    Whatwg(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub(super) const UTF_8: Encoding = Encoding(Codec::Whatwg(encoding_rs::UTF_8));
    pub(super) const UTF_16LE: Encoding = Encoding(Codec::Whatwg(encoding_rs::UTF_16LE));
    pub(super) const UTF_16BE: Encoding = Encoding(Codec::Whatwg(encoding_rs::UTF_16BE));

    /// The encoding with one of its usual names, such as `latin1`, `windows-1252`, `utf-16le` or `shift_jis`.
    pub fn from_name(name: &str) -> Option<Encoding> {
        let lower = name.trim().to_ascii_lowercase();
        let name = ["-unix", "-dos", "-mac"].iter().find_map(|end| lower.strip_suffix(end)).unwrap_or(&lower);
        let squeezed = name.replace(['-', '_'], "");
        let label = match squeezed.as_str() {
            "latin1" | "l1" | "iso88591" | "isolatin1" => return Some(Encoding(Codec::Latin1)),
            "ascii" | "usascii" => return Some(Encoding(Codec::Ascii)),
            "latin9" => "iso-8859-15",
            "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "utf16" => "utf-16",
            "utf8sig" => "utf-8",
            "macroman" => "macintosh",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" | "euckr" => "euc-kr",
            "eucjp" => "euc-jp",
            _ => name,
        };
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        find(label).or_else(|| find(&squeezed)).map(|encoding| Encoding(Codec::Whatwg(encoding)))
    }

    /// The standard name.
    pub fn name(self) -> &'static str {
        match self.0 {
            Codec::Latin1 => "ISO-8859-1",
            Codec::Ascii => "US-ASCII",
            Codec::Whatwg(encoding) => encoding.name(),
        }
    }
}

/// Finds an input's encoding from its first bytes, then turns its chunks into UTF-8.
pub(crate) struct Decoder {
    declared: Option<Encoding>,
    obeys_coding_comment: bool,
    /// The first bytes, while they do not yet show the encoding.
    held: Vec<u8>,
    chosen: Option<Encoding>,
    state: Option<encoding_rs::Decoder>,
    /// Why the input is not text at all. Nothing of it is decoded.
    pub refusal: Option<Error>,
    is_refused: bool,
}

impl Decoder {
    pub fn new(declared: Option<Encoding>, obeys_coding_comment: bool) -> Decoder {
        let (held, chosen, state, refusal) = (Vec::new(), None, None, None);
        Decoder { declared, obeys_coding_comment, held, chosen, state, refusal, is_refused: false }
    }

    /// The encoding, if it is known and is not UTF-8.
    #[inline]
    pub fn foreign(&self) -> Option<Encoding> {
        self.chosen.filter(|&encoding| encoding != Encoding::UTF_8)
    }

    /// Whether a whole input can be read as it is, with no call to [`Decoder::decode`].
    #[inline]
    pub fn is_utf8(&self, whole: &[u8]) -> bool {
        let verdict = sniff(whole, true, self.declared, self.obeys_coding_comment);
        matches!(verdict, Verdict::Is(encoding) if encoding == Encoding::UTF_8)
    }

    /// Gives up the first bytes, if they have not shown the encoding yet.
    pub fn take_held(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held)
    }

    pub fn decode(&mut self, chunk: &[u8], is_last: bool, out: &mut Vec<u8>) -> Result<(), Full> {
        if self.is_refused {
            return Ok(());
        } else if let Some(encoding) = self.chosen {
            return self.transcode(encoding, chunk, is_last, out);
        }
        let mut held = std::mem::take(&mut self.held);
        if !held.is_empty() {
            held.try_extend(chunk)?;
        }
        let start = if held.is_empty() { chunk } else { &held };
        match sniff(start, is_last, self.declared, self.obeys_coding_comment) {
            Verdict::Undecided => self.held = start.to_vec(),
            Verdict::Refused(error) => (self.refusal, self.is_refused) = (Some(error), true),
            Verdict::Is(encoding) => {
                self.chosen = Some(encoding);
                self.transcode(encoding, start, is_last, out)?;
            }
        }
        Ok(())
    }

    fn transcode(
        &mut self,
        encoding: Encoding,
        mut chunk: &[u8],
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Result<(), Full> {
        let decoder = match encoding.0 {
            _ if encoding == Encoding::UTF_8 => return out.try_extend(chunk),
            Codec::Ascii => {
                out.try_reserve(chunk.len())?;
                out.extend(chunk.iter().map(|&byte| if byte.is_ascii() { byte } else { MALFORMED }));
                return Ok(());
            }
            Codec::Latin1 => return out.try_extend(encoding_rs::mem::decode_latin1(chunk).as_bytes()),
            Codec::Whatwg(codec) => {
                self.state.get_or_insert_with(|| codec.new_decoder_without_bom_handling())
            }
        };
        let mut piece = [0; 1024];
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(chunk, &mut piece, is_last);
            out.try_extend(&piece[..written])?;
            chunk = &chunk[read..];
            match result {
                DecoderResult::InputEmpty => return Ok(()),
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => out.try_push(MALFORMED)?,
            }
        }
    }
}
