//! Encodings and their names.
//!
//! `encoding_rs` follows the WHATWG, which gives some names to a vendor's variant of their encoding.
//! Each such name has a list here of the codes where its own standard, and `iconv`, differ.

use oem_cp::code_table as oem;

pub(super) const HAS_LEGACY_ENCODINGS: bool = cfg!(feature = "legacy-encodings");

/// A character encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    name: &'static str,
    pub(super) codec: Codec,
    overrides: &'static [Override],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    Utf8,
    /// Each byte is the character with its code.
    Latin1,
    /// The characters of the bytes from 128 on.
    Table(&'static [char; 128]),
    Whatwg(&'static encoding_rs::Encoding),
}

/// The first and last code of a range, and the character of the first; [`NONE`] if they stand for none.
type Override = (u16, u16, u32);

const NONE: u32 = 0x11_0000;
const C1_CONTROLS: &[Override] = &[(0x80, 0x9f, 0x80)];

macro_rules! overrides {
    ($($code:literal $c:literal)* $(; $range:expr)*) => { &[$(($code, $code, $c),)* $($range,)*] };
}

/// The first two are `iconv`'s yen sign and overline, where everyone else has `\` and `~`.
const SHIFT_JIS: &[Override] = overrides!(0x5c 0xa5 0x7e 0x203e 0x8160 0x301c 0x8161 0x2016 0x817c 0x2212 0x8191 0xa2 0x8192 0xa3 0x81ca 0xac);
const EUC_JP: &[Override] =
    overrides!(0xa1c1 0x301c 0xa1c2 0x2016 0xa1dd 0x2212 0xa1f1 0xa2 0xa1f2 0xa3 0xa2cc 0xac);
const KOI8_RU: &[Override] = overrides!(0x93 0x201c 0x96 0x201d 0x97 0x2014 0x98 0x2116 0x99 0x2122 0x9b 0xbb 0x9c 0xae 0x9d 0xab 0x9f 0xa4);
const BIG5_HKSCS: &[Override] = overrides!(
    0xa145 0x2022 0xa14e 0xff64 0xa1c2 0x203e 0xa1e3 0x223c 0xa1f2 0x2641 0xa1f3 0x2609 0xa241 0xff0f
    0xa242 0xff3c 0xa244 0xa5 0xa246 0xa2 0xa247 0xa3
);
const ICONV_BIG5: &[Override] = overrides!(
    0xf9fe 0x2593; (0xc6a1, 0xc6fe, 0xf6b1); (0xc740, 0xc77e, 0xf70f); (0xc7a1, 0xc7fe, 0xf74e);
    (0xc840, 0xc87e, 0xf7ac); (0xc8a1, 0xc8fe, 0xf7eb)
);
const ICONV_GB18030: &[Override] = overrides!(
    0xa3a0 0xe5e5 0xfe51 0x20087 0xfe52 0x20089 0xfe53 0x200cc 0xfe6c 0x215d7 0xfe76 0x2298f 0xfe91 0x241fe
);

const CODE_PAGES: &[(&str, &[char; 128])] = &[
    ("IBM437", &oem::DECODING_TABLE_CP437),
    ("IBM737", &oem::DECODING_TABLE_CP737),
    ("IBM775", &oem::DECODING_TABLE_CP775),
    ("IBM850", &oem::DECODING_TABLE_CP850),
    ("IBM852", &oem::DECODING_TABLE_CP852),
    ("IBM855", &oem::DECODING_TABLE_CP855),
    ("IBM858", &oem::DECODING_TABLE_CP858),
];

impl Encoding {
    pub(crate) const UTF_8: Encoding = Encoding {
        name: "UTF-8",
        codec: Codec::Utf8,
        overrides: &[],
    };
    pub(super) const UTF_16LE: Encoding = Encoding::whatwg("UTF-16LE", encoding_rs::UTF_16LE, &[]);
    pub(super) const UTF_16BE: Encoding = Encoding::whatwg("UTF-16BE", encoding_rs::UTF_16BE, &[]);
    /// Stands for every other name in a build without their tables. The decoder refuses it.
    const LEFT_OUT: Encoding = Encoding::whatwg(
        "an encoding that is left out",
        encoding_rs::REPLACEMENT,
        &[],
    );
    const LATIN_1: Encoding = Encoding {
        name: "ISO-8859-1",
        codec: Codec::Latin1,
        overrides: &[],
    };
    const ASCII: Encoding = Encoding {
        name: "US-ASCII",
        overrides: &[(0x80, 0xff, NONE)],
        ..Encoding::LATIN_1
    };

    const fn whatwg(
        name: &'static str,
        base: &'static encoding_rs::Encoding,
        overrides: &'static [Override],
    ) -> Self {
        Encoding {
            name,
            codec: Codec::Whatwg(base),
            overrides,
        }
    }

    /// The encoding with one of its usual names, such as `latin1`, `windows-1252`, `utf-16le` or `shift_jis`.
    pub fn from_name(name: &str) -> Option<Encoding> {
        Encoding::find(name, false)
    }

    /// With `is_iconv`, also what glibc's `iconv` alone does. Guile decodes with that.
    pub(super) fn find(name: &str, is_iconv: bool) -> Option<Encoding> {
        let mut lower = arrayvec::ArrayString::<40>::from(name.trim()).ok()?;
        lower.make_ascii_lowercase();
        let name = ["-unix", "-dos", "-mac"]
            .iter()
            .find_map(|end| lower.strip_suffix(end))
            .unwrap_or(&lower);
        let mut squeezed = arrayvec::ArrayString::<40>::new();
        name.split(['-', '_'])
            .for_each(|piece| squeezed.push_str(piece));
        let label = match squeezed.as_str() {
            "latin1" | "l1" | "iso88591" | "isolatin1" | "csisolatin1" | "iso88591:1987"
            | "isoir100" | "cp819" | "ibm819" => return Some(Encoding::LATIN_1),
            "ascii" | "usascii" | "ansix3.41968" | "iso646us" | "csascii" => {
                return Some(Encoding::ASCII);
            }
            "utf8" | "utf8sig" => return Some(Encoding::UTF_8),
            "latin9" => "iso-8859-15",
            "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "utf16" => "utf-16",
            "macroman" => "macintosh",
            "cp932" => "windows-31j",
            "cp936" => "gbk",
            "cp949" | "euckr" => "euc-kr",
            "eucjp" => "euc-jp",
            _ => name,
        };
        if !HAS_LEGACY_ENCODINGS {
            return Some(Encoding::LEFT_OUT);
        }
        let number = squeezed.strip_prefix("cp").or(squeezed.strip_prefix("ibm"));
        if let Some(&(name, table)) = CODE_PAGES
            .iter()
            .find(|(name, _)| name.strip_prefix("IBM") == number)
        {
            return Some(Encoding {
                name,
                codec: Codec::Table(table),
                overrides: &[],
            });
        }
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        Some(Encoding::variant(
            find(label).or_else(|| find(&squeezed))?,
            &squeezed,
            is_iconv,
        ))
    }

    /// What `label`, which the WHATWG gives to `base`, stands for.
    fn variant(base: &'static encoding_rs::Encoding, label: &str, is_iconv: bool) -> Encoding {
        let (name, overrides): (_, &[Override]) = match (base.name(), label) {
            ("UTF-8", _) => return Encoding::UTF_8,
            ("Shift_JIS", "cp932" | "ms932" | "windows31j") => ("Windows-31J", &[]),
            (name @ "Shift_JIS", _) => (name, &SHIFT_JIS[if is_iconv { 0 } else { 2 }..]),
            (name @ "EUC-JP", _) => (name, EUC_JP),
            ("KOI8-U", "koi8ru") => ("KOI8-RU", KOI8_RU),
            (name @ "KOI8-U", _) => (name, overrides!(0xae 0x255d 0xbe 0x256c)),
            ("windows-1254", _) if !label.contains("1254") => ("ISO-8859-9", C1_CONTROLS),
            ("windows-874", "tis620") => ("TIS-620", &[(0x80, 0xa0, NONE)]),
            ("windows-874", "iso885911") => ("ISO-8859-11", C1_CONTROLS),
            ("GBK", _) if label.contains("2312") => {
                ("GB2312", overrides!(0xa1a4 0x30fb 0xa1aa 0x2015))
            }
            ("Big5", "big5hkscs") => ("Big5-HKSCS", BIG5_HKSCS),
            (name @ "Big5", _) if is_iconv => (name, ICONV_BIG5),
            (name @ "gb18030", _) if is_iconv => (name, ICONV_GB18030),
            (name @ "macintosh", _) if is_iconv => (name, overrides!(0xc6 0x394 0xf0 0xe01e)),
            (name, _) => (name, &[]),
        };
        Encoding::whatwg(name, base, overrides)
    }

    /// The standard name.
    pub fn name(self) -> &'static str {
        self.name
    }

    pub(super) fn has_overrides(self) -> bool {
        !self.overrides.is_empty()
    }

    /// What the bytes `code` stand for, if the codec has it wrong. The inner `None` is for no character.
    pub(super) fn overridden(self, code: u32) -> Option<Option<char>> {
        let code = u16::try_from(code).ok()?;
        let &(first, _, c) = self
            .overrides
            .iter()
            .find(|(first, last, _)| (first..=last).contains(&&code))?;
        Some(char::from_u32(c + u32::from(code - first)))
    }
}
