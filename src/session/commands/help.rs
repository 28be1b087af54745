//! The built-in manual. In its text, `== word ...` starts the page of those words, and examples start with `  > `.

use crate::session::error::{Cause, Outcome};
use crate::session::files::examples::{self, EXAMPLES};
use crate::session::report::Body;
use crate::support::text::closest;
use crate::syntax::ast::Word;
use crate::syntax::error::did_you_mean;

const MANUAL: &str = include_str!("help.txt");
const OVERVIEW: &str = "commands";

fn pages() -> impl Iterator<Item = (&'static str, &'static str)> {
    MANUAL.split("== ").filter_map(|page| page.split_once('\n'))
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    pages().flat_map(|(topics, _)| topics.split_whitespace()).chain(EXAMPLES.iter().map(|example| example.name))
}

/// A word that names both a page and an example gets both.
pub fn page(topic: Option<&Word>) -> Outcome<Body> {
    let wanted = topic.map_or(OVERVIEW.to_owned(), |word| word.text.to_lowercase());
    let page = pages().find(|(topics, _)| topics.split_whitespace().any(|topic| topic == wanted));
    let example = examples::find(&wanted);
    if page.is_none() && example.is_none() {
        let advice = closest(&wanted, topics()).map_or_else(|| "`help` lists the topics".to_owned(), did_you_mean);
        return Err(Cause::UnknownTopic(wanted.into()).noting(advice));
    }
    let list: Vec<String> =
        EXAMPLES.iter().map(|example| format!("  {:<14}{}", example.name, example.summary())).collect();
    let page = page.map(|(_, page)| page.trim_end().replace("{examples}", &list.join("\n")));
    let heading = example.map(|example| format!("This is the example that `demo {}` goes through:\n\n", example.name));
    let prose = Vec::from_iter(page.into_iter().chain(heading)).join("\n\n");
    let script = example.map_or("", |example| example.script.trim_end());
    Ok(Body::Help { script_start: prose.len(), text: prose + script })
}
