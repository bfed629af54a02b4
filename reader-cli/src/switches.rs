//! A pair of flags for each feature of the syntax, and an option for each limit, made from the library's lists.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, value_parser};
use reader_core::{Feature, Limit, Options};

pub struct Switches {
    features: Vec<(Feature, bool)>,
    limits: Vec<(Limit, usize)>,
}

/// The features before this one have flags of their own, with shorter names.
fn features() -> impl Iterator<Item = Feature> {
    Feature::ALL
        .iter()
        .copied()
        .skip_while(|&feature| feature != Feature::PortableScan)
}

fn negation(feature: Feature) -> String {
    format!("no-{}", feature.name())
}

fn bound(limit: Limit) -> String {
    format!("max-{}", limit.name())
}

impl Switches {
    pub fn apply(&self, options: Options) -> Options {
        let options = self
            .features
            .iter()
            .fold(options, |options, &(feature, on)| {
                options.feature(feature, on)
            });
        self.limits
            .iter()
            .fold(options, |options, &(limit, value)| {
                options.limit(limit, value)
            })
    }
}

impl FromArgMatches for Switches {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Switches, clap::Error> {
        let switched = |feature: Feature| {
            let is_on = matches.get_flag(feature.name());
            (is_on || matches.get_flag(&negation(feature))).then_some((feature, is_on))
        };
        Ok(Switches {
            features: features().filter_map(switched).collect(),
            limits: Limit::ALL
                .iter()
                .filter_map(|&limit| Some((limit, *matches.get_one(&bound(limit))?)))
                .collect(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Switches::from_arg_matches(matches).map(|switches| *self = switches)
    }
}

impl Args for Switches {
    fn augment_args(command: Command) -> Command {
        let limits = Limit::ALL.iter().map(|&limit| {
            let help = format!(
                "{} [default: {}]",
                limit
                    .description()
                    .trim_end_matches('.')
                    .replace("between resets", "in one file"),
                limit.default_value()
            );
            let option = Arg::new(bound(limit))
                .long(bound(limit))
                .value_name("N")
                .value_parser(value_parser!(usize));
            option
                .help(help)
                .help_heading("Limits")
                .hide_short_help(true)
        });
        let flag = |name: String| Arg::new(name.clone()).long(name).action(ArgAction::SetTrue);
        let features = features().flat_map(|feature| {
            let on = flag(feature.name().into()).help(feature.description().trim_end_matches('.'));
            let on =
                on.help_heading("Syntax (each also as --no-NAME; the defaults are the dialect's)");
            [
                on.hide_short_help(true).overrides_with(negation(feature)),
                flag(negation(feature)).hide(true),
            ]
        });
        command.args(limits).args(features)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Switches::augment_args(command)
    }
}
