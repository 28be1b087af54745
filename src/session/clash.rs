//! The error for a name that ranges over numbers and is set equal to a tree.

use super::environment::Text;
use super::error::{Cause, Failure, Location};
use crate::program::Use;
use crate::program::sorts::Clash;
use crate::syntax::lexer::Lexer;
use crate::syntax::source::Place;
use crate::syntax::token::{Bracket, Comparison, Token};

/// The texts are those in which the two uses stand, if they are at hand.
pub fn failure(clash: &Clash, number_text: Option<&Text>, tree_text: Option<&Text>) -> Failure {
    let Clash { number, tree } = clash;
    let cause = if tree.call.is_some() {
        Cause::TreeForParameter(tree.name.clone())
    } else {
        Cause::TreeForNumber(tree.name.clone())
    };
    let reason = match number_text.map(|text| place(text, number, is_arithmetic)) {
        Some(place) => {
            format!("`{}` is used as a number at {}:{}:{}", number.name, place.file, place.line, place.column)
        }
        None => format!("`{}` stands in a rule, or in arithmetic", number.name),
    };
    let remedy = "to take a number out of something that may be a tree, write a guard such as `ask(m=?k & k>0)`";
    let location = tree_text.map_or(Location::Command, |text| Location::Place(place(text, tree, is_beside_a_tree)));
    cause.located(location).noting(reason).noting(remedy.to_owned())
}

/// Constraints keep no places, so it is the first occurrence of the name whose neighbours fit.
fn place(text: &Text, own: &Use, fits: fn(&[Token], &[Token]) -> bool) -> Place {
    let mut lexer = Lexer::at(&text.source.text[..text.span.end], text.span.start);
    let lexemes = lexer.next_command().map_or(&[][..], |()| &lexer.lexemes);
    let tokens = Vec::from_iter(lexemes.iter().map(|lexeme| lexeme.token.clone()));
    let is_it = |&place: &usize| match &tokens[place] {
        Token::Name(name) => *name == own.name,
        Token::Stem(stem) => own.name.starts_with(stem.as_str()),
        _ => false,
    };
    let occurrences = || (0..tokens.len()).filter(is_it);
    let found = occurrences().find(|&place| fits(&tokens[..place], &tokens[place + 1..])).or(occurrences().next_back());
    text.source.place(own.call.or(found.map(|place| lexemes[place].span)).unwrap_or(text.span))
}

fn is_arithmetic(before: &[Token], after: &[Token]) -> bool {
    before.last().into_iter().chain(after.first()).any(|token| match token {
        Token::Compare(comparison) => *comparison != Comparison::Unequal,
        token => matches!(token, Token::Plus | Token::Minus | Token::Star | Token::Slash | Token::Percent),
    })
}

fn is_beside_a_tree(before: &[Token], after: &[Token]) -> bool {
    matches!(
        after,
        [Token::Equals, Token::Quote | Token::Open(Bracket::Square), ..]
            | [Token::Equals, Token::Name(_), Token::Open(Bracket::Round), ..]
    ) || matches!(before, [.., Token::Close(_), Token::Equals] | [.., Token::Quote, _, Token::Equals])
}
