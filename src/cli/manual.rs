//! One manual page for all commands.

use std::io;

use clap::Command;
use clap_mangen::Man;

type PagePart = fn(&Man, &mut dyn io::Write) -> io::Result<()>;

/// The page, in roff.
pub(super) fn page(command: Command) -> String {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let opening: [PagePart; 3] = [Man::render_title, Man::render_name_section, Man::render_synopsis_section];
    let mut page = render(&command, &opening) + &notes(&command, ".SH");
    for subcommand in command.get_subcommands() {
        page += &format!(".SH \"STRANDPACK {}\"\n", subcommand.get_name().to_uppercase());
        let usage = subcommand.clone().render_usage().to_string();
        page += &format!("{}\n.PP\n{}\n", escaped(&usage), subcommand.get_about().unwrap_or_default());
        page += &render(subcommand, &[Man::render_options_section]).replace("\n.SH ", "\n.SS ");
        page += &notes(subcommand, ".SS");
    }
    page
}

fn render(command: &Command, parts: &[PagePart]) -> String {
    let (manual, mut roff) = (Man::new(command.clone()), Vec::new());
    for part in parts {
        part(&manual, &mut roff).expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&roff).into_owned()
}

/// The text after the options. A line that ends in a colon is a heading; indented lines keep their breaks.
fn notes(command: &Command, heading: &str) -> String {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let line = |line: &str| {
        let line = escaped(line);
        match (line.strip_prefix("  "), line.strip_suffix(':')) {
            (Some(literal), _) => format!(".nf\n\\&{literal}\n.fi\n"),
            (None, Some(title)) => format!("{heading} \"{}\"\n", title.to_uppercase()),
            (None, None) => format!(".PP\n\\&{line}\n"),
        }
    };
    text.lines().filter(|line| !line.is_empty()).map(line).collect()
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}
