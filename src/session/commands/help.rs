//! The built-in manual. In its text, `== word ...` starts the page of those words, and examples start with `  > `.

use crate::session::error::{Cause, Outcome};
use crate::session::files::examples::EXAMPLES;
use crate::support::text::closest;
use crate::syntax::ast::Word;
use crate::syntax::error::did_you_mean;

const MANUAL: &str = include_str!("help.txt");
const OVERVIEW: &str = "commands";

fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    MANUAL.split("== ").filter_map(|page| page.split_once('\n'))
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    pages().flat_map(|(topics, _)| topics.split_whitespace())
}

pub fn page(topic: Option<&Word>) -> Outcome<String> {
    let wanted = topic.map_or(OVERVIEW.to_owned(), |word| word.text.to_lowercase());
    let Some((_, page)) = pages().find(|(topics, _)| topics.split_whitespace().any(|topic| topic == wanted)) else {
        let advice = closest(&wanted, topics()).map_or_else(|| "`help` lists the topics".to_owned(), did_you_mean);
        return Err(Cause::UnknownTopic(wanted.into()).noting(advice));
    };
    let examples: Vec<String> =
        EXAMPLES.iter().map(|example| format!("  {:<14}{}", example.name, example.summary())).collect();
    Ok(page.trim_end().replace("{examples}", &examples.join("\n")))
}
