//! What Tab offers.

use std::path::Path;

use rustyline::completion::Pair;
use smol_str::SmolStr;

use crate::session::commands::help;
use crate::session::environment::settings::Setting;
use crate::session::files;
use crate::session::files::examples::EXAMPLES;
use crate::support::text::natural_order;
use crate::syntax::ast::Equivalence;
use crate::syntax::lexer::{Lexer, is_name_part, is_prime};
use crate::syntax::token::{Bracket, Token, Verb};

const SYMBOLS: &[(&str, &str)] = &[
    ("\\approx", "≈"),
    ("\\exists", "∃"),
    ("\\geq", "≥"),
    ("\\langle", "⟨"),
    ("\\leq", "≤"),
    ("\\models", "⊨"),
    ("\\neg", "¬"),
    ("\\neq", "≠"),
    ("\\par", "∥"),
    ("\\parallel", "∥"),
    ("\\rangle", "⟩"),
    ("\\rightarrow", "→"),
    ("\\Rightarrow", "⇒"),
    ("\\sim", "∼"),
    ("\\sqcup", "⊔"),
    ("\\to", "→"),
    ("\\vdash", "⊢"),
    ("\\vee", "∨"),
];

fn pair(display: &str, replacement: &str) -> Pair {
    Pair { display: display.to_owned(), replacement: replacement.to_owned() }
}

/// Where the longest end of `text` starts whose characters all pass.
fn tail(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.trim_end_matches(passes).len()
}

/// The byte at which the completions of `typed`, the text before the cursor, start, and those completions.
pub fn complete(typed: &str, names: &[SmolStr]) -> (usize, Vec<Pair>) {
    let (tokens, open_quote) = last_command(typed);
    let verb = if let Some(Token::Verb(verb)) = tokens.first() { Some(*verb) } else { None };
    let takes_path = matches!(verb, Some(Verb::Load | Verb::Demo | Verb::Save | Verb::Export))
        || (verb == Some(Verb::Import) && tokens.len() >= 3 && !tokens.contains(&Token::Hide));
    if let Some(quote) = open_quote.filter(|_| takes_path) {
        return (quote, paths(&typed[quote..], true, verb));
    }
    let bare = takes_path || matches!(verb, Some(Verb::Set | Verb::Help));
    let start = if bare {
        tail(typed, |c| !c.is_whitespace() && !";=".contains(c))
    } else {
        tail(typed, |c| is_name_part(c) || is_prime(c))
    };
    let word = &typed[start..];
    if typed[..start].ends_with('\\') {
        let matching = SYMBOLS.iter().filter(|(name, _)| name.starts_with(&typed[start - 1..]));
        let mut symbols: Vec<Pair> = matching.map(|(name, symbol)| pair(&format!("{name} {symbol}"), symbol)).collect();
        symbols.dedup_by(|a, b| a.replacement == b.replacement);
        return (start - 1, symbols);
    }
    let before = last_command(&typed[..start]).0;
    let curly = |token: Token| before.iter().filter(|&own| *own == token).count();
    let in_braces = curly(Token::Open(Bracket::Curly)) > curly(Token::Close(Bracket::Curly));
    let has_operand = before.last().is_some_and(Token::ends_operand) && !ends_in_prefix(&typed[..start]);
    let words: Vec<&str> = match &before[..] {
        [] => Verb::ALL.iter().map(|verb| verb.word()).collect(),
        [Token::Verb(Verb::Save), Token::Text(_)] => vec!["force"],
        [Token::Verb(Verb::Import), _, _, _] => vec!["hide"],
        _ if takes_path => return (start, paths(word, false, verb)),
        [Token::Verb(Verb::Help)] => help::topics().collect(),
        [Token::Verb(Verb::Set)] => Setting::ALL.map(Setting::name).to_vec(),
        [Token::Verb(Verb::Set), Token::Text(name), ..] => {
            Setting::named(name).map_or(&[][..], Setting::words).to_vec()
        }
        [Token::Verb(Verb::Set | Verb::Help), ..] => Vec::new(),
        [Token::Verb(Verb::Go)] => vec!["back", "random"],
        [.., Token::Name(_)] if in_braces => vec!["in", "and", "or"],
        _ if in_braces => names.iter().map(SmolStr::as_str).collect(),
        [.., Token::Quote | Token::Question] => Vec::new(),
        [.., Token::By] => Equivalence::WORDS.map(|(word, _)| word).to_vec(),
        [Token::Verb(Verb::Show | Verb::Undef | Verb::Def | Verb::Conf | Verb::Const)] => {
            names.iter().map(SmolStr::as_str).collect()
        }
        _ if has_operand && is_in_constraint(&before) => vec!["and", "or"],
        _ if is_in_constraint(&before) => vec!["all", "any", "exists", "not", "true", "false"],
        [Token::Verb(Verb::Find), .., Token::Close(_) | Token::True | Token::False] if word.starts_with("alo") => {
            vec!["alone"]
        }
        _ if before.contains(&Token::Models) => vec!["some", "all", "entails", "not", "and", "or", "true", "false"],
        [Token::Verb(Verb::Lts), .., last]
            if has_operand || matches!(last, Token::Alone | Token::Consistent | Token::Folded) =>
        {
            vec!["alone", "consistent", "depth", "folded"]
        }
        [Token::Verb(Verb::Minimize), ..] if has_operand => vec!["by", "consistent"],
        [Token::Verb(Verb::Run), ..] if has_operand => vec!["for"],
        _ if has_operand => vec!["by"],
        [.., last] => {
            let back = (*last == Token::Verb(Verb::Step)).then_some("back");
            let keywords = ["tell", "ask", "exists", "par", "sum", "if", "true", "false"]
                .into_iter()
                .filter(|_| !word.is_empty() || names.is_empty());
            names.iter().map(SmolStr::as_str).chain(keywords).chain(back).collect()
        }
    };
    let word = if before.is_empty() { word.to_lowercase() } else { word.to_owned() };
    let mut matching: Vec<&str> = words.into_iter().filter(|candidate| candidate.starts_with(&word)).collect();
    matching.sort_by(|a, b| natural_order(a, b));
    matching.dedup();
    (start, matching.into_iter().map(|word| pair(word, word)).collect())
}

/// Whether the text ends in a range or a condition, which an operand must follow.
fn ends_in_prefix(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    while lexer.next_command().is_ok() && !lexer.lexemes.is_empty() && !lexer.ran_out() {}
    lexer.awaits_body()
}

/// Whether a command that starts with these tokens goes on with a constraint.
fn is_in_constraint(tokens: &[Token]) -> bool {
    let mut outer = Vec::new();
    let mut inside = matches!(tokens, [Token::Verb(Verb::Rule | Verb::Entails | Verb::Add), ..]);
    for pair in tokens.windows(2) {
        match pair {
            [before, Token::Open(bracket)] => {
                outer.push((inside, *bracket));
                inside |= matches!(
                    before,
                    Token::Tell | Token::Ask | Token::Entails | Token::Some | Token::All | Token::Star
                );
            }
            [_, Token::Close(_)] => inside = outer.pop().is_some_and(|(inside, _)| inside),
            [_, Token::Comma] => inside |= matches!(outer.last(), Some((_, Bracket::Angle))),
            _ => {}
        }
    }
    inside
}

/// The tokens of the command that `text` ends in, and where the text of a quote that is still open starts.
fn last_command(text: &str) -> (Vec<Token>, Option<usize>) {
    let mut lexer = Lexer::new(text);
    let mut tokens = Vec::new();
    loop {
        let fault = lexer.next_command().err();
        let Some(last) = lexer.lexemes.last() else { return (tokens, None) };
        let ended = fault.is_none()
            && !lexer.ran_out()
            && text[last.span.end..].trim_start_matches(' ').starts_with([';', '\n']);
        tokens = lexer.lexemes.iter().filter(|_| !ended).map(|lexeme| lexeme.token.clone()).collect();
        if let Some(fault) = fault {
            return (tokens, text[fault.span.start..].starts_with('"').then_some(fault.span.start + 1));
        }
    }
}

/// A path that cannot stand bare gets its quotes.
fn paths(typed: &str, quoted: bool, verb: Option<Verb>) -> Vec<Pair> {
    let (folder, start) = typed.split_at(tail(typed, |c| !std::path::is_separator(c)));
    let entries = files::locate(folder, Path::new(".")).read_dir().into_iter().flatten().flatten();
    let mut found: Vec<(String, bool)> =
        entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir()))).collect();
    if matches!(verb, Some(Verb::Load | Verb::Demo))
        && folder.is_empty()
        && !found.iter().any(|(name, _)| !start.is_empty() && name.starts_with(start))
    {
        found.extend(EXAMPLES.iter().map(|example| (example.name.to_owned(), false)));
    }
    found.retain(|(name, _)| name.starts_with(start) && (start.starts_with('.') || !name.starts_with('.')));
    found.sort_by(|a, b| natural_order(&a.0, &b.0));
    let opens = !quoted && found.iter().any(|(name, _)| name.contains(|c: char| c.is_whitespace() || ";#".contains(c)));
    let candidate = |(name, is_folder): &(String, bool)| {
        let end = if *is_folder {
            "/"
        } else if quoted || opens {
            "\""
        } else {
            ""
        };
        pair(
            &format!("{name}{}", end.trim_end_matches('"')),
            &format!("{}{folder}{name}{end}", if opens { "\"" } else { "" }),
        )
    };
    found.iter().map(candidate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn offered(typed: &str) -> Vec<String> {
        let (start, pairs) = complete(typed, &["Später".into(), "R'".into(), "Relay".into()]);
        pairs.into_iter().map(|pair| format!("{}{}", &typed[..start], pair.replacement)).collect()
    }

    #[test]
    fn each_place_has_its_own_words() {
        assert_eq!(offered("mini"), ["minimize"]);
        assert_eq!(offered("lts P; CHE"), ["lts P; check"]);
        assert_eq!(offered("check ⟨Später, é⟩ ∼ R"), ["check ⟨Später, é⟩ ∼ R'", "check ⟨Später, é⟩ ∼ Relay"]);
        assert_eq!(offered("lts Spä"), ["lts Später"]);
        assert_eq!(offered("check P ~ Q by w"), ["check P ~ Q by weak"]);
        assert_eq!(offered("set max-st"), ["set max-states"]);
        assert_eq!(offered("set notation u"), ["set notation unicode"]);
        assert_eq!(offered("set constraints g"), ["set constraints general"]);
        assert_eq!(offered("lts ask((a) & n"), ["lts ask((a) & not"]);
        assert_eq!(offered("lts <P, x<3 o"), ["lts <P, x<3 or"]);
        assert_eq!(offered("lts par {i i"), ["lts par {i in"]);
        assert_eq!(offered("lts par {i in 1..3} su"), ["lts par {i in 1..3} sum"]);
        assert_eq!(offered("lts tell(all {i in 1..3} an"), ["lts tell(all {i in 1..3} any"]);
        assert_eq!(offered("lts P_{Rel"), ["lts P_{Relay"]);
        assert_eq!(offered("lts P_{n} alone d"), ["lts P_{n} alone depth"]);
        assert_eq!(offered("find P |= true alo"), ["find P |= true alone"]);
        assert_eq!(offered("run Relay([1|x]) f"), ["run Relay([1|x]) for"]);
        assert_eq!(offered("minimize P by weak c"), ["minimize P by weak consistent"]);
        assert_eq!(offered("lts ask(x=[?h|_] & n"), ["lts ask(x=[?h|_] & not"]);
        assert_eq!(offered("go r"), ["go random"]);
        assert_eq!(offered("rule a \\ve"), ["rule a ∨"]);
        assert_eq!(offered("help synta"), ["help syntactic", "help syntax"]);
        assert_eq!(offered("def É = ask(a) \\to"), ["def É = ask(a) →"]);
        assert_eq!(offered("load therm"), ["load thermostat"]);
        assert_eq!(offered("demo therm"), ["demo thermostat"]);
        assert_eq!(offered("help therm"), ["help thermostat"]);
        assert_eq!(offered("def P = (tell(a) +\n  Rel"), ["def P = (tell(a) +\n  Relay"]);
    }

    #[test]
    fn a_path_with_spaces_is_quoted() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("mon été.ccp"), "").unwrap();
        let folder = folder.path().display();
        let whole = [format!("load \"{folder}/mon été.ccp\"")];
        assert_eq!(offered(&format!("load {folder}/mo")), whole);
        assert_eq!(offered(&format!("load \"{folder}/mon é")), whole);
    }
}
