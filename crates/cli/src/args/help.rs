//! The order of `--help`: commands in groups, and the common options before the rare ones.

use clap::{Arg, Command};

use super::shared::SECOND_FILE;

const COMMANDS: [(&str, &[&str]); 5] = [
    ("Find pairs", &["closest", "within", "nearest", "farthest"]),
    ("Finish a job", &["thin", "groups", "dbscan", "match", "tree"]),
    ("Count and measure", &["count", "select", "rdf"]),
    ("Files", &["inspect", "index", "generate", "completions"]),
    ("Learn", &["explain", "compare"]),
];

/// The options that few need, by their ids. `-h` leaves them out.
const RARE: [(&str, &str); 2] = [
    (
        "If a file is misread",
        "input_format encoding delimiter decimal header footer quotes comments skip_lines hash_base crs",
    ),
    ("Speed", "threads no_verify stats seed algorithm"),
];

pub(crate) fn grouped(program: Command) -> Command {
    let (mut list, style) = (String::new(), program.get_styles().get_header());
    for (heading, names) in COMMANDS {
        list += &format!("{style}{heading}:{style:#}\n");
        for command in names.iter().filter_map(|name| program.find_subcommand(name)) {
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            list += &format!("  {:13}{about}\n", command.get_name());
        }
        list += "\n";
    }
    list += &format!("{style}Options:{style:#}\n");
    let template =
        format!("{{about}}\n\n{{usage-heading}} {{usage}}\n\n{list}{{options}}{{after-help}}");
    program.help_template(template).mut_subcommands(common_first)
}

/// Headings come in the order of their first options, and an option that is changed goes to the end.
fn common_first(mut command: Command) -> Command {
    let ids = |command: &Command, is_meant: &dyn Fn(&Arg) -> bool| {
        Vec::from_iter(
            command.get_arguments().filter(|arg| is_meant(arg)).map(|arg| arg.get_id().clone()),
        )
    };
    for id in ids(&command, &|arg| arg.get_help_heading() == Some(SECOND_FILE)) {
        command = command.mut_arg(id, |arg| arg);
    }
    for (heading, names) in RARE {
        // Without a heading it is one of the command's own, as the algorithm of `explain` is.
        let is_rare = |arg: &Arg| {
            arg.get_help_heading().is_some() && names.split(' ').any(|name| arg.get_id() == name)
        };
        for id in ids(&command, &is_rare) {
            command = command.mut_arg(id, |arg| arg.help_heading(heading).hide_short_help(true));
        }
    }
    command
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::args::Cli;

    #[test]
    fn every_command_is_listed_and_the_common_options_come_first() {
        let mut program = grouped(Cli::command());
        let overview = program.render_help().to_string();
        for name in Cli::command().get_subcommands().map(Command::get_name) {
            assert!(overview.contains(&format!("\n  {name} ")), "{name}");
        }
        let closest = program.find_subcommand_mut("closest").unwrap();
        let (short, long) =
            (closest.render_help().to_string(), closest.render_long_help().to_string());
        let common = ["--metric", "--columns", "--output", "--to-label"]
            .map(|flag| long.find(&format!("{flag} <")));
        assert!(common[0].is_some() && common.is_sorted() && short.contains("--metric"));
        for name in RARE.iter().flat_map(|group| group.1.split(' ')) {
            let line = format!("\n      --{}", name.replace('_', "-"));
            assert!(long.find(&line) > common[3] && !short.contains(&line), "{name}");
        }
    }
}
