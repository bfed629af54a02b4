//! Enums whose variants have a stable number and a name, for the C ABI and the command line.

/// Declares such an enum. Numbers follow the order of declaration, so new variants go last.
macro_rules! named_enum {
    ($(#[$meta:meta])* $type:ident { $($(#[doc = $doc:literal])* $variant:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type { $($(#[doc = $doc])* $variant,)* }

        impl $type {
            /// Every variant. Its index here is its stable number.
            pub const ALL: &'static [$type] = &[$($type::$variant,)*];

            /// The stable name, in lower case with hyphens.
            pub const fn name(self) -> &'static str {
                match self { $($type::$variant => $name,)* }
            }

            /// The variant with this name.
            pub fn from_name(name: &str) -> Option<$type> {
                Self::ALL.iter().copied().find(|variant| variant.name() == name)
            }

            /// What the variant means, in a sentence or two.
            pub fn description(self) -> &'static str {
                match self { $($type::$variant => concat!($($doc),*).trim_start(),)* }
            }
        }
    };
}

pub(crate) use named_enum;
