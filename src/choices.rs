//! Enumerations that a user chooses from by name: on the command line, in documents and tables, and in the window.
//!
//! [`choices!`] declares one in a single list, so that a new variant is one entry. The lookups are a private trait, so
//! the public enumerations owe nothing to clap or serde.

/// One variant of a [`Choice`], with everything that users call it.
pub(crate) struct ChoiceEntry<T> {
    pub value: T,
    /// Its name on the command line and in tables.
    pub word: &'static str,
    /// Its entry in the window's menu.
    pub caption: &'static str,
    pub help: &'static str,
}

pub(crate) trait Choice: Copy + PartialEq + Send + Sync + 'static {
    const ALL: &[ChoiceEntry<Self>];
    /// The variants' names in documents, which are those in Rust, in the order of [`ALL`](Self::ALL).
    const IDENTIFIERS: &[&str];

    fn index(self) -> usize {
        Self::ALL.iter().position(|variant| variant.value == self).expect("every variant is listed")
    }

    fn word(self) -> &'static str {
        Self::ALL[self.index()].word
    }

    fn captions() -> impl Iterator<Item = (Self, &'static str)> {
        Self::ALL.iter().map(|variant| (variant.value, variant.caption))
    }

    /// Ignores letter case.
    fn from_word(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|variant| variant.word.eq_ignore_ascii_case(word)).map(|variant| variant.value)
    }
}

/// Declares a public enumeration and its [`Choice`]. An entry is one line of help, the variant, its word and its
/// caption. With `-> Type` after the name, each entry ends in `=> value`, and the method `definition` returns that.
macro_rules! choices {
    ($(#[$meta:meta])* pub enum $name:ident -> $definition:ty {
        $(#[doc = $help:literal] $(#[$default:ident])? $variant:ident($word:literal, $caption:literal) => $value:expr,)*
    }) => {
        choices!($(#[$meta])* pub enum $name { $(#[doc = $help] $(#[$default])? $variant($word, $caption),)* });

        impl $name {
            pub(crate) fn definition(self) -> $definition {
                match self { $(Self::$variant => $value,)* }
            }
        }
    };
    ($(#[$meta:meta])* pub enum $name:ident {
        $(#[doc = $help:literal] $(#[$default:ident])? $variant:ident($word:literal, $caption:literal),)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name { $(#[doc = $help] $(#[$default])? $variant,)* }

        impl $crate::choices::Choice for $name {
            const ALL: &[$crate::choices::ChoiceEntry<Self>] = &[$($crate::choices::ChoiceEntry {
                value: Self::$variant, word: $word, caption: $caption, help: $help.trim_ascii(),
            },)*];
            const IDENTIFIERS: &[&str] = &[$(stringify!($variant),)*];
        }
    };
}

pub(crate) use choices;
