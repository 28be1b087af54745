//! Cuts a script into commands and a command into tokens.
//!
//! Three things depend on context and are settled here, so that the grammar stays LR(1): which words are commands,
//! whether `<` and `>` compare or enclose, and whether a line's end ends the command.

use smol_str::SmolStr;
use unicode_normalization::UnicodeNormalization;

use super::ast::{MAX_NUMBER, Operator, Quantifier};
use super::error::{Fault, SyntaxError};
use super::source::Span;
use super::token::{Bracket, Comparison, Lexeme, Token, Verb};

pub struct Lexer<'a> {
    text: &'a str,
    position: usize,
    /// The tokens of the current command, up to its first fault.
    pub lexemes: Vec<Lexeme>,
    /// The brackets that are open, innermost last.
    pub open: Vec<(Bracket, Span)>,
    in_formula: bool,
    /// Where the last index of a name ended, and the last range or condition.
    index_end: usize,
    prefix_end: usize,
}

fn is_blank(c: char) -> bool {
    c != '\n' && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{1a}'))
}

pub fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || ('\u{300}'..='\u{36f}').contains(&c)
}

pub fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '’' | '″')
}

#[inline]
fn prefix(text: &str, accepts: impl Fn(char) -> bool) -> &str {
    let ascii = text.bytes().take_while(|&byte| byte.is_ascii() && accepts(byte.into())).count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => &text[..text.find(|c| !accepts(c)).unwrap_or(text.len())],
        _ => &text[..ascii],
    }
}

/// The ASCII parts of names, of which a long script mostly consists.
const IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte: u8 = 0;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The name, number or reserved word that `text` starts with; empty if there is none.
fn word(text: &str) -> &str {
    let plain = text.bytes().take_while(|&byte| IS_PLAIN[usize::from(byte)]).count();
    if text.as_bytes().get(plain).is_none_or(|&next| next.is_ascii() && next != b'\'') {
        return &text[..plain];
    }
    let stem = prefix(text, is_name_part).len();
    if stem == 0 { "" } else { &text[..stem + prefix(&text[stem..], is_prime).len()] }
}

#[inline]
fn normalised(word: &str) -> SmolStr {
    if word.is_ascii() {
        SmolStr::new(word)
    } else {
        word.replace(['′', '’'], "'").replace('″', "''").nfc().collect()
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::at(text, 0)
    }

    pub fn at(text: &'a str, position: usize) -> Self {
        Self {
            text,
            position,
            lexemes: Default::default(),
            open: Default::default(),
            in_formula: Default::default(),
            index_end: usize::MAX,
            prefix_end: usize::MAX,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// Whether the text ran out where a line's end would not have ended the command.
    pub fn ran_out(&self) -> bool {
        self.rest().is_empty() && self.goes_on()
    }

    fn goes_on(&self) -> bool {
        !self.open.is_empty() || self.awaits_body() || self.lexemes.last().is_some_and(|last| last.token.is_operator())
    }

    /// Whether the last token closes a range or a condition.
    pub fn awaits_body(&self) -> bool {
        self.lexemes.last().is_some_and(|last| last.span.end == self.prefix_end)
    }

    /// Skips blanks and comments, and line ends too if `lines`.
    fn skip(&mut self, lines: bool) {
        loop {
            self.position += prefix(self.rest(), |c| is_blank(c) || (lines && c == '\n')).len();
            if !self.rest().starts_with('#') {
                return;
            }
            self.position += self.rest().find('\n').unwrap_or(self.rest().len());
        }
    }

    /// Reads the next command into `lexemes`, which stays empty at the end of the text.
    pub fn next_command(&mut self) -> Result<(), SyntaxError> {
        self.lexemes.clear();
        self.open.clear();
        self.in_formula = false;
        loop {
            match self.text.as_bytes().get(self.position) {
                None => return Ok(()),
                Some(b' ') => self.position += 1,
                Some(b'#') => self.skip(false),
                Some(b';') => {
                    if !self.lexemes.is_empty() {
                        return Ok(());
                    }
                    self.position += 1;
                }
                Some(b'\n') => {
                    self.skip(true);
                    let continues = matches!(Token::sign(self.rest()), Some((Token::Plus | Token::Parallel, _)))
                        || word(self.rest()) == "else" && self.open_if().is_some();
                    if !(self.lexemes.is_empty() || self.goes_on() || continues) {
                        return Ok(());
                    }
                }
                Some(first) if !first.is_ascii_graphic() && self.rest().starts_with(is_blank) => self.skip(false),
                Some(first) => {
                    let start = self.position;
                    self.read_token()?;
                    // A path may start with these two as well.
                    if !first.is_ascii() && &self.text[start..self.position] == "∃" && self.rest().starts_with('_') {
                        self.subscript()?;
                    }
                }
            }
        }
    }

    fn read_token(&mut self) -> Result<(), SyntaxError> {
        let start = self.position;
        let token = self.token();
        let span = Span { start, end: self.position };
        self.push(token.map_err(|fault| SyntaxError::new(fault, span))?, span);
        Ok(())
    }

    /// Reads `_x` or `_{x, y}` after `∃` as `x.` or `x, y.`, unless what follows shows that `_x` is the name.
    fn subscript(&mut self) -> Result<(), SyntaxError> {
        let name = word(self.rest());
        let braced = self.rest().starts_with("_{");
        let goes_on = self.rest()[name.len()..].trim_start().starts_with(['.', ',', '[', '#']);
        if !braced && (goes_on || name == "_") {
            return Ok(());
        }
        self.position += 1 + usize::from(braced);
        self.skip(false);
        while !self.rest().is_empty() && !self.rest().starts_with(['}', '\n', ';']) {
            self.read_token()?;
            self.skip(false);
            if !braced {
                break;
            }
        }
        let start = self.position;
        self.position += usize::from(braced && self.rest().starts_with('}'));
        if !self.rest().trim_start_matches(is_blank).starts_with(['.', '[']) {
            self.push(Token::Dot, Span { start, end: self.position });
        }
        Ok(())
    }

    #[inline]
    fn push(&mut self, token: Token, span: Span) {
        match token {
            Token::Open(bracket) => self.open.push((bracket, span)),
            Token::Close(Bracket::Curly) => self.close_braces(span),
            Token::Close(_) => drop(self.open.pop()),
            Token::Models => self.in_formula = true,
            Token::Else => self.open_if().into_iter().for_each(|place| self.lexemes[place].token = Token::IfWithElse),
            _ => {}
        }
        self.lexemes.push(Lexeme { token, span });
    }

    /// The place of the nearest `if` that has no `else` and is in no bracket that has been closed.
    fn open_if(&self) -> Option<usize> {
        let mut depth: usize = 0;
        for (place, lexeme) in self.lexemes.iter().enumerate().rev() {
            match lexeme.token {
                Token::Close(_) => depth += 1,
                Token::Open(_) => depth = depth.checked_sub(1)?,
                Token::If if depth == 0 => return Some(place),
                _ => {}
            }
        }
        None
    }

    fn close_braces(&mut self, span: Span) {
        let Some((_, opening)) = self.open.pop() else { return };
        let place = self.lexemes.partition_point(|lexeme| lexeme.span.start < opening.start);
        let token = |place: usize| self.lexemes.get(place).map(|lexeme| &lexeme.token);
        match (token(place.wrapping_sub(1)), token(place + 2)) {
            (Some(Token::Stem(_) | Token::Infix(_)), _) => self.index_end = span.end,
            (Some(Token::Compose(_) | Token::Join(_) | Token::If), _) | (_, Some(Token::In)) => {
                self.prefix_end = span.end
            }
            _ => {}
        }
    }

    fn verb(&self) -> Option<Verb> {
        match self.lexemes.first()?.token {
            Token::Verb(verb) => Some(verb),
            _ => None,
        }
    }

    fn token(&mut self) -> Result<Token, Fault> {
        let rest = self.rest();
        if rest.starts_with('"') || rest.starts_with('“') {
            return self.quoted();
        }
        if let Some(token) = self.bare_text() {
            return Ok(token);
        }
        let goes_on_with_name = self.position == self.index_end && rest.starts_with(|c| c == '_' || is_prime(c));
        let word = if goes_on_with_name && !rest.starts_with('_') { prefix(rest, is_prime) } else { word(rest) };
        if !word.is_empty() {
            self.position += word.len();
            let has_index = word.ends_with('_') && self.rest().starts_with('{');
            return match (goes_on_with_name, has_index) {
                (true, true) => Ok(Token::Infix(normalised(word))),
                (true, false) => Ok(Token::Suffix(normalised(word))),
                (false, true) if !word.starts_with(|c: char| c.is_ascii_digit()) => Ok(Token::Stem(normalised(word))),
                // A symbol may be spelt like a reserved word.
                _ if self.follows(Token::Quote) && !word.starts_with(|c: char| c.is_ascii_digit()) => {
                    Ok(Token::Name(normalised(word)))
                }
                _ => self.classify(word),
            };
        }
        let Some((token, length)) = Token::sign(rest) else {
            let stray = rest.chars().next().unwrap_or_default();
            self.position += stray.len_utf8();
            return Err(Fault::StrayCharacter(stray));
        };
        self.position += length;
        Ok(match token {
            Token::Compare(Comparison::Less) if !self.after_operand() => Token::Open(Bracket::Angle),
            Token::Compare(Comparison::Greater) if self.closes_configuration() => Token::Close(Bracket::Angle),
            token => token,
        })
    }

    fn follows(&self, token: Token) -> bool {
        self.lexemes.last().is_some_and(|last| last.token == token)
    }

    fn after_operand(&self) -> bool {
        let last = self.lexemes.last().map(|last| &last.token);
        last.is_some_and(|last| last.ends_operand() && !matches!(last, Token::Close(Bracket::Square | Bracket::Angle)))
    }

    /// A term must follow a comparison, and an operator or `>` must follow that term.
    fn closes_configuration(&self) -> bool {
        if !matches!(self.open.last(), Some((Bracket::Angle, _))) {
            return false;
        }
        let rest = self.rest().trim_start_matches(is_blank);
        match word(rest) {
            "" => !matches!(
                Token::sign(rest),
                Some((Token::Open(Bracket::Round | Bracket::Curly) | Token::Minus | Token::Question, _))
            ),
            next if ["alone", "consistent", "depth", "folded", "for"]
                .iter()
                .any(|option| next.eq_ignore_ascii_case(option)) =>
            {
                let mut ahead = Lexer::at(rest, next.len());
                ahead.skip(true);
                let sign = Token::sign(ahead.rest());
                matches!(sign, None | Some((Token::Open(_), _))) && !["and", "or"].contains(&word(ahead.rest()))
            }
            next => next.eq_ignore_ascii_case("by"),
        }
    }

    /// A path, a setting or a topic without quotes, or in single ones.
    fn bare_text(&mut self) -> Option<Token> {
        let verb = self.verb()?;
        let due = match verb {
            Verb::Set => !self.rest().starts_with('='),
            Verb::Load | Verb::Demo | Verb::Save | Verb::Export | Verb::Help => true,
            Verb::Import => self.lexemes.len() == 3 || self.lexemes.len() > 3 && !self.rest().starts_with(','),
            _ => false,
        };
        if !due {
            return None;
        }
        let is_label = verb == Verb::Import && self.lexemes.len() > 3;
        let ends = |c: char| {
            is_blank(c) || matches!(c, '\n' | ';' | '#') || (verb == Verb::Set && c == '=') || (is_label && c == ',')
        };
        let inside = self.rest().strip_prefix('\'').map(|rest| prefix(rest, |c| c != '\'' && c != '\n'));
        if let Some(text) = inside.filter(|text| self.rest()[1 + text.len()..].starts_with('\'')) {
            self.position += text.len() + 2;
            return Some(Token::Text(text.into()));
        }
        let text = prefix(self.rest(), |c| !ends(c));
        self.position += text.len();
        Some(match verb {
            Verb::Save if text.eq_ignore_ascii_case("force") => Token::Force,
            Verb::Import if self.lexemes.len() == 4 && text.eq_ignore_ascii_case("hide") => Token::Hide,
            _ => Token::Text(text.into()),
        })
    }

    /// Only `\"` and `\\` are escapes, so that a Windows path can be typed as it is.
    fn quoted(&mut self) -> Result<Token, Fault> {
        let mut characters = self.rest().char_indices().peekable();
        let closer = if characters.next().is_some_and(|(_, c)| c == '"') { '"' } else { '”' };
        let mut text = String::new();
        while let Some((index, c)) = characters.next_if(|&(_, c)| c != '\n') {
            if c == closer {
                self.position += index + c.len_utf8();
                return Ok(Token::Text(text.into()));
            }
            let escaped = characters.next_if(|&(_, next)| c == '\\' && matches!(next, '"' | '\\'));
            text.push(escaped.map_or(c, |(_, next)| next));
        }
        self.position += prefix(self.rest(), |c| c != '\n').len();
        Err(Fault::OpenQuote)
    }

    fn classify(&self, word: &str) -> Result<Token, Fault> {
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return word
                .parse()
                .ok()
                .filter(|&number| number <= MAX_NUMBER)
                .map(Token::Number)
                .ok_or(Fault::LargeNumber);
        }
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(Fault::NameStartsWithDigit);
        }
        Ok(Token::reserved(word).or_else(|| self.contextual(word)).unwrap_or_else(|| Token::Name(normalised(word))))
    }

    /// A word that is special only in its place.
    fn contextual(&self, word: &str) -> Option<Token> {
        let Some(previous) = self.lexemes.last() else { return Verb::named(word).map(Token::Verb) };
        // None of these words has more than letters.
        if word.ends_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let next = || self.rest().trim_start_matches(is_blank).chars().next();
        let takes_options = |verbs: &[Verb]| {
            let has_ended = previous.token.ends_operand()
                || matches!(
                    previous.token,
                    Token::True | Token::False | Token::Alone | Token::Consistent | Token::Folded
                );
            has_ended
                && !self.awaits_body()
                && self.open.is_empty()
                && self.verb().is_some_and(|verb| verbs.contains(&verb))
        };
        match word {
            "par" if next() == Some('{') => return Some(Token::Compose(Operator::Parallel)),
            "sum" if next() == Some('{') => return Some(Token::Compose(Operator::Choice)),
            "all" if next() == Some('{') => return Some(Token::Join(Quantifier::All)),
            "any" if next() == Some('{') => return Some(Token::Join(Quantifier::Some)),
            "if" if next() == Some('{') => return Some(Token::If),
            "else" if previous.token.ends_operand() && !self.awaits_body() && self.open_if().is_some() => {
                return Some(Token::Else);
            }
            "in" if matches!((&previous.token, self.open.last()), (Token::Name(_), Some((Bracket::Curly, _)))) => {
                return Some(Token::In);
            }
            _ if word.eq_ignore_ascii_case("alone") && takes_options(&[Verb::Lts, Verb::Find]) => {
                return Some(Token::Alone);
            }
            _ if word.eq_ignore_ascii_case("depth") && takes_options(&[Verb::Lts, Verb::Find]) => {
                return Some(Token::Depth);
            }
            _ if word.eq_ignore_ascii_case("consistent") && takes_options(&[Verb::Lts, Verb::Minimize]) => {
                return Some(Token::Consistent);
            }
            _ if word.eq_ignore_ascii_case("folded") && takes_options(&[Verb::Lts]) => return Some(Token::Folded),
            _ if word.eq_ignore_ascii_case("for") && takes_options(&[Verb::Run]) => return Some(Token::For),
            _ => {}
        }
        if self.in_formula {
            return match word {
                _ if !matches!(next(), Some('(' | '*')) => None,
                // It starts a structure.
                _ if matches!(previous.token, Token::Equals | Token::Compare(_) | Token::Comma | Token::Parallel) => {
                    None
                }
                _ if previous.token == Token::Open(Bracket::Square) => None,
                "some" => Some(Token::Some),
                "all" => Some(Token::All),
                "entails" => Some(Token::Entails),
                _ => None,
            };
        }
        match previous.token {
            Token::Verb(Verb::Go) if word.eq_ignore_ascii_case("back") => Some(Token::Back),
            Token::Verb(Verb::Go) if word.eq_ignore_ascii_case("random") => Some(Token::Random),
            Token::Verb(Verb::Step) if word.eq_ignore_ascii_case("back") => {
                matches!(next(), None | Some('\n' | ';' | '#' | '0'..='9')).then_some(Token::Back)
            }
            Token::Verb(Verb::Undef) if word.eq_ignore_ascii_case("rule") => next()
                .is_some_and(|next| is_name_part(next) || "({¬∃".contains(next))
                .then_some(Token::Verb(Verb::Rule)),
            // No name can follow these, so `BY` is the command's own word.
            ref last if last.ends_operand() && !self.awaits_body() && word.eq_ignore_ascii_case("by") => {
                Some(Token::By)
            }
            _ => None,
        }
    }
}
