//! The table of constructs: each kind of token, to be read inside long lists.
//!
//! A line of `constructs.tsv` has a name, a dialect, a feature to switch on or nothing, and the text. In the text,
//! `⏎` stands for a newline.

use reader_core::{Dialect, Feature};

/// How many times a construct is repeated in one list.
pub const PER_LIST: usize = 100;

/// A row of the table.
pub struct Construct {
    /// What it is called in the tables.
    pub name: &'static str,
    /// The dialect that it is read in.
    pub dialect: Dialect,
    /// A feature that is switched on for it.
    pub feature: Option<Feature>,
    /// How it is written.
    pub text: &'static str,
}

impl Construct {
    fn from_line(line: &'static str) -> Construct {
        let fields = Vec::from_iter(line.split('\t'));
        let [name, dialect, feature, text] = fields[..] else {
            panic!("a row has four fields: {line}")
        };
        let dialect = Dialect::from_name(dialect).expect("the dialect is known");
        let feature = (!feature.is_empty())
            .then(|| Feature::from_name(feature).expect("the feature is known"));
        Construct {
            name,
            dialect,
            feature,
            text,
        }
    }

    /// A text of so many lists, each with [`PER_LIST`] copies of the construct.
    pub fn in_lists(&self, lists: usize) -> String {
        let item = self.text.replace('⏎', "\n") + " ";
        format!("({})\n", item.repeat(PER_LIST)).repeat(lists)
    }
}

/// Every row of the table.
pub fn all() -> impl Iterator<Item = Construct> {
    include_str!("../constructs.tsv")
        .lines()
        .map(Construct::from_line)
}
