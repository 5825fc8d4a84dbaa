//! The groups of commands in `--help`, and the examples there and in the manual page.

use clap::Command;

/// Each heading, and the commands under it. The reader's come before the cluster's.
const GROUPS: &[(&str, &[&str])] = &[
    ("Read and cite", &["bound", "results", "cite", "table", "plot", "verify"]),
    ("Compute on this machine", &["run", "plan", "eval", "zeros"]),
    ("Keep and share work", &["certificate", "import", "merge", "delete", "backup", "restore"]),
    (
        "Run a cluster",
        &[
            "coordinator",
            "worker",
            "submit",
            "status",
            "jobs",
            "workers",
            "cancel",
            "retry",
            "drain",
            "access",
            "dashboard-token",
        ],
    ),
    ("Set up and get help", &["completions", "man", "help"]),
];

/// A command, what an example of it does, and the example's arguments. The first are the program's own.
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("", "What can be cited for θ from 10^19 on", "bound theta --from 1e19"),
    ("", "Bound R(x) up to 10^12 on this machine", "run --to 1e12"),
    ("", "Draw the result", "plot 1 -o r.svg"),
    ("", "See what a larger job would take", "plan --to 1e16"),
    ("bound", "Enclose the number of primes up to 10^18", "bound pi --at 1e18"),
    ("bound", "On a range, for a paper", "bound psi --from 1e12 --to 3e15 --format latex"),
    ("bound", "For all large x, from your own job", "bound theta --from e^43 --certificate c.json"),
    ("bound", "The primes that are 3 mod 4", "bound pi --modulus 4 --residue 3 --at 1e7"),
    ("bound", "The least x from which θ is within 0.01x/log² x", "bound theta --log-power 2 --eta 0.01"),
    ("bound", "A table for many starts", "bound one-over-p --log-power 3 --from @starts.csv --format csv"),
    ("results", "Those that are published", "results"),
    ("cite", "Add the entries to a bibliography", "cite > psibound.bib"),
    ("run", "A table, with a certificate", "run --to 1e12 --certificate c.json"),
    ("run", "Watch it in a browser", "run --to 1e14 --http 127.0.0.1:7920"),
    ("run", "Prove a bound with the least work", "run --from 1e10 --to 1e13 --prove 0.94"),
    ("run", "Bounds for all x", "run --to inf --height 1e7 --certificate c.json"),
    ("run", "Mertens' function M(x)", "run --function mobius --to 1e12"),
    ("run", "The primes in every class of three moduli", "run --modulus 3,4,12 --to 1e9"),
    ("run", "Rest on Platt's zeros", "run --to 1e14 --zeros lmfdb/"),
    ("plan", "What a sharper table would take", "plan --to 1e16 --tolerance 0.02"),
    (
        "coordinator",
        "Serve a cluster, with a dashboard",
        "coordinator --listen 0.0.0.0:7919 --http 127.0.0.1:7920",
    ),
    ("worker", "Work within a batch job's limits", "worker --access worker.toml --memory 8G --time-limit 4h"),
    ("submit", "Queue a job, and follow it", "submit --to 1e16 --access admin.toml --wait"),
    ("status", "Follow job 1 to its end", "status 1 --watch --access admin.toml"),
    ("jobs", "For a script", "jobs --access admin.toml --format json"),
    ("workers", "See who holds which task", "workers --access admin.toml"),
    ("cancel", "Stop job 1", "cancel 1 --access admin.toml"),
    ("retry", "Go on with job 1", "retry 1 --access admin.toml"),
    ("delete", "Remove job 2 from the database in this folder", "delete 2"),
    ("drain", "Free a host at once", "drain node17 --now --access admin.toml"),
    ("access", "Replace the workers' token", "access rotate worker"),
    ("backup", "From the database in this folder", "backup monday.db"),
    ("restore", "Into an empty Postgres database", "restore monday.db --db postgres://psibound@db/psibound"),
    ("dashboard-token", "The password that a browser asks for", "dashboard-token --access admin.toml"),
    ("table", "From the database in this folder, for a paper", "table 1 --format latex --digits 3"),
    ("table", "From a certificate", "table c.json --format csv"),
    ("table", "One class of a job with --modulus", "table 1 --modulus 4 --residue 3"),
    ("plot", "From a coordinator", "plot 1 --access admin.toml -o r.svg"),
    ("plot", "Zoom into a row", "plot c.json --from 1.2e10 --to 1.3e10 -o r.svg"),
    ("plot", "Compare with other bounds", "plot c.json --overlay theirs.csv -o r.svg"),
    ("plot", "The relative bound for θ over all x", "plot c.json --relative theta -o theta.svg"),
    ("certificate", "Write job 1's", "certificate 1 -o c.json"),
    ("import", "Take up a partial certificate here", "import c.json"),
    ("merge", "Pool two people's work", "merge ours.json theirs.json -o both.json"),
    ("verify", "Check it, and redo two of its tasks", "verify c.json --recompute 2"),
    ("eval", "Enclose ψ(10^12)", "eval 1e12"),
    ("eval", "In the class of 3 mod 4", "eval 1e10 --modulus 4 --residue 3"),
    ("zeros", "The first ten", "zeros list --from-index 1 --count 10"),
    ("zeros", "How many lie up to a height, at once", "zeros index 30610046000"),
    ("zeros", "Prove that those up to a height are all on the line", "zeros count --to 1e6"),
    ("zeros", "Compare a table with the generator", "zeros check zeros1.gz"),
    ("zeros", "Make a table", "zeros export --to 1e5 -o zeros.txt"),
    ("completions", "For the current bash", "completions bash > psibound.bash && . ./psibound.bash"),
    ("man", "Read it", "man | man -l -"),
];

pub fn examples_of(command: &str) -> Vec<String> {
    let own = EXAMPLES.iter().filter(|example| example.0 == command);
    own.map(|(_, purpose, line)| format!("  # {purpose}\n  psibound {line}")).collect()
}

/// Ends the help of the program, and of each of its commands, with examples.
pub fn with_examples(program: Command) -> Command {
    let add = |command: Command, name: &str| match examples_of(name) {
        examples if examples.is_empty() => command,
        examples => command.after_help(format!("Examples:\n{}", examples.join("\n"))),
    };
    add(program, "").mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        add(command, &name)
    })
}

/// Lists the program's commands by group, which clap cannot.
pub fn with_groups(program: Command) -> Command {
    let (header, literal) = (program.get_styles().get_header(), program.get_styles().get_literal());
    let width = GROUPS.iter().flat_map(|group| group.1).map(|name| name.len()).max().unwrap_or(0);
    let line = |name: &&str| {
        // Clap adds `help` only later.
        let about = program.find_subcommand(name).and_then(Command::get_about);
        let about = about.map_or("Print this, or a command's help".into(), ToString::to_string);
        format!("  {literal}{name:width$}{literal:#}  {about}\n")
    };
    let group = |(heading, names): &(&str, &[&str])| {
        format!("{header}{heading}:{header:#}\n{}\n", names.iter().map(line).collect::<String>())
    };
    let groups: String = GROUPS.iter().map(group).collect();
    let template = format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{groups}{header}Options:{header:#}\n{{options}}{{after-help}}"
    );
    program.help_template(template)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_in_one_group() {
        let mut program = crate::cli::Cli::command();
        program.build();
        let mut commands: Vec<_> = program.get_subcommands().map(Command::get_name).collect();
        let mut grouped: Vec<_> = GROUPS.iter().flat_map(|group| group.1).copied().collect();
        commands.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, commands);
    }

    #[test]
    fn the_readers_commands_come_before_the_clusters() {
        let help = with_groups(with_examples(crate::cli::Cli::command())).render_help().to_string();
        let parts = ["Read and cite:\n  bound ", "Run a cluster:\n  coordinator  ", "--simd", "Examples:"];
        assert!(parts.map(|part| help.find(part).expect(part)).is_sorted(), "{help}");
    }

    #[test]
    fn every_command_has_an_example_and_every_example_parses() {
        let program = crate::cli::Cli::command();
        for command in program.get_subcommands().map(Command::get_name) {
            assert!(!examples_of(command).is_empty(), "{command}");
        }
        for (command, _, line) in EXAMPLES {
            let words = line.split(' ').take_while(|word| ![">", "|"].contains(word));
            let parsed = program.clone().try_get_matches_from(std::iter::once("psibound").chain(words));
            assert!(parsed.is_ok() && line.starts_with(command), "{line}: {parsed:?}");
        }
    }
}
