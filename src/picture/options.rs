//! What `set picture` chooses. Whatever it leaves open is chosen to fit the page.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub texts: Option<Texts>,
    pub shape: Option<Shape>,
    /// Whether edges say `true`, and whether all that happens in the store `false` is drawn.
    pub shows_true: bool,
    pub shows_false: bool,
}

/// What the graph itself shows. The rest is in a legend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Texts {
    Full,
    /// Of a state its store, or in a folded system also the calls that it is at.
    Stores,
    /// Of a state only its number.
    Numbers,
    /// And no labels.
    Bare,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Right,
    Down,
    /// To the right and back, in bands.
    Folded,
    Round,
}

impl Options {
    pub const WORDS: [&str; 11] =
        ["auto", "full", "stores", "numbers", "bare", "right", "down", "folded", "round", "true", "false"];

    /// `None` if a word is unknown, or contradicts another.
    pub fn parse(text: &str) -> Option<Self> {
        let mut options = Self::default();
        for word in text.split([' ', ',']).filter(|word| !word.is_empty()) {
            let is_second = match Self::WORDS.iter().position(|&known| known == word)? {
                0 => false,
                place @ 1..5 => options
                    .texts
                    .replace([Texts::Full, Texts::Stores, Texts::Numbers, Texts::Bare][place - 1])
                    .is_some(),
                place @ 5..9 => {
                    options.shape.replace([Shape::Right, Shape::Down, Shape::Folded, Shape::Round][place - 5]).is_some()
                }
                9 => std::mem::replace(&mut options.shows_true, true),
                _ => std::mem::replace(&mut options.shows_false, true),
            };
            if is_second {
                return None;
            }
        }
        Some(options)
    }

    pub fn words(self) -> String {
        let places = [
            self.texts.map(|texts| 1 + texts as usize),
            self.shape.map(|shape| 5 + shape as usize),
            self.shows_true.then_some(9),
            self.shows_false.then_some(10),
        ];
        let words: Vec<&str> = places.into_iter().flatten().map(|place| Self::WORDS[place]).collect();
        if words.is_empty() { Self::WORDS[0].to_owned() } else { words.join(" ") }
    }
}
