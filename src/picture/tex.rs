//! TikZ in the paper's notation. The file compiles by itself, and can be `\input` in a document that loads `tikz`.

use unicode_width::UnicodeWidthStr;

use super::layered::{BOX_HEIGHT, Point, arrange};
use super::{Picture, printable};
use crate::support::budget::{Budget, Halt};

/// Points for a unit of the layout, and the largest picture in points that TeX can measure with room to spare.
const SCALE: f64 = 0.72;
const LARGEST: f64 = 12_000.0;

const OPENING: &str = r"% Compile this file by itself, or \input it in a document that has \usepackage{tikz}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\ccpshOpen{}\def\ccpshClose{}%
\else
  \def\ccpshOpen{\documentclass[tikz,border=4pt]{standalone}\begin{document}}\def\ccpshClose{\end{document}}%
\fi
\ccpshOpen
";

const CLOSING: &str = "\\end{tikzpicture}%\n\\ccpshClose\n";
const SEAL: &str = "% Drawn by ccpsh, checksum ";

/// The small Greek letters in order, and the capitals that differ from Latin ones.
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
    ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";

/// The figure under a first line that shows edits.
fn sealed(figure: &str) -> String {
    format!("{SEAL}{:08x}\n{figure}", crc32fast::hash(figure.as_bytes()))
}

/// Whether a `.tex` file is one picture of ours and nothing else. One without a checksum is judged line by line.
pub fn is_figure(text: &str) -> bool {
    if let Some((_, figure)) = text.strip_prefix(SEAL).and_then(|rest| rest.split_once('\n')) {
        return sealed(figure) == text;
    }
    let starts =
        ["\\begin{tikzpicture}[>=stealth", "  \\draw[", "    .. controls ", "  \\node", "  \\definecolor{ccpshFill}"];
    let is_drawn = |line: &str| starts.iter().any(|start| line.starts_with(start));
    text.strip_prefix(OPENING)
        .and_then(|rest| rest.strip_suffix(CLOSING))
        .is_some_and(|body| body.lines().all(is_drawn))
}

/// A character as text, with only what every LaTeX has. One that it lacks shows as its code.
fn character(c: char) -> String {
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' | '^' | '~' | '"' | '<' | '>' | '|' | '`' | '\'' => format!("\\texttt{{\\char{}}}", c as u32),
        '-' => "-{}".to_owned(),
        'Ð' | 'ð' | 'Þ' | 'þ' => format!("[U+{:04X}]", c as u32),
        ' '..='~' | 'À'..='ÿ' => c.to_string(),
        _ => match GREEK.split(' ').find_map(|entry| entry.strip_prefix(c)) {
            Some(name) => format!("\\ensuremath{{\\{name}}}"),
            None => format!("[U+{:04X}]", c as u32),
        },
    }
}

fn plain(text: &str) -> String {
    printable(text).map(character).collect()
}

/// A configuration or a constraint, from the shell's Unicode notation.
fn mathematics(text: &str) -> String {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tex, mut rest) = ("$".to_owned(), text);
    while let Some(first) = rest.chars().next() {
        let length =
            if is_letter(first) { rest.find(|c| !is_letter(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let (word, after) = rest.split_at(length);
        tex += &match word {
            "tell" | "ask" => format!("\\mathbf{{{word}}}"),
            "0" if tex.ends_with("\\langle ") && after.starts_with(',') => "\\mathbf{0}".to_owned(),
            "⟨" => "\\langle ".to_owned(),
            "⟩" => "\\rangle ".to_owned(),
            "→" => "\\rightarrow ".to_owned(),
            "∥" => "\\parallel ".to_owned(),
            "⊔" => "\\sqcup ".to_owned(),
            "∃" => "\\exists ".to_owned(),
            "∨" => "\\vee ".to_owned(),
            "¬" => "\\neg ".to_owned(),
            "≠" => "\\neq ".to_owned(),
            "*" => "\\cdot ".to_owned(),
            "%" => "\\bmod ".to_owned(),
            "≤" => "\\leq ".to_owned(),
            "≥" => "\\geq ".to_owned(),
            _ if first.is_ascii_digit() || (word.len() == 1 && first != '_') => word.to_owned(),
            _ => format!("\\textit{{{}}}", plain(word)),
        };
        rest = after;
    }
    tex + "$"
}

/// In units of the layout, a little generous. Signs get space around them in mathematics.
fn measure(text: &str) -> f64 {
    let advance = |c: char| match c {
        '<' | '>' | '=' | '≤' | '≥' | '≠' => 16.5,
        '%' => 34.0,
        '+' | '-' => 14.0,
        '→' => 16.0,
        ' ' | ',' | '.' | '\'' | '(' | ')' | '⟨' | '⟩' | 'i' | 'l' => 4.2,
        'A'..='Z' | 'm' | 'w' | '∨' | '¬' | '*' | '⊔' | '&' | '@' | '#' => 10.5,
        _ if character(c).starts_with("[U+") && c.is_alphanumeric() => 62.0,
        _ => 6.9 * c.to_string().width() as f64,
    };
    text.chars().map(advance).sum()
}

pub fn draw(picture: &Picture, budget: &Budget) -> Result<String, Halt> {
    let layout = arrange(picture, &measure, budget)?;
    let shrink = (LARGEST / (SCALE * layout.size.x.max(layout.size.y))).min(1.0);
    let unit = SCALE * shrink;
    let at = |point: Point| format!("({:.1}pt,{:.1}pt)", point.x * unit, -point.y * unit);
    let typeset = if picture.formulas { mathematics } else { plain };
    let mut tex = format!(
        "{OPENING}\\begin{{tikzpicture}}[>=stealth, font=\\small, every node/.style={{inner sep=1pt, scale={shrink:.4}}}]\n"
    );
    for line in &layout.lines {
        let (style, colour) = if line.redundant { (", dashed, gray", ", gray") } else { ("", "") };
        let curves = line.path[1..]
            .chunks(3)
            .map(|c| format!("\n    .. controls {} and {} .. {}", at(c[0]), at(c[1]), at(c[2])));
        tex += &format!("  \\draw[->{style}] {}{};\n", at(line.path[0]), curves.collect::<String>());
        for &(label, foot) in &line.labels {
            tex += &format!(
                "  \\node[anchor=base, font=\\footnotesize{colour}] at {} {{{}}};\n",
                at(foot),
                typeset(label)
            );
        }
    }
    for (vertex, &(centre, width)) in picture.vertices.iter().zip(&layout.boxes) {
        let corner = |side: f64| Point { x: centre.x + side * width / 2.0, y: centre.y + side * BOX_HEIGHT / 2.0 };
        let style = [(vertex.initial, ", very thick"), (vertex.derived, ", dashed")]
            .map(|(has, style)| if has { style } else { "" });
        tex += &format!("  \\definecolor{{ccpshFill}}{{HTML}}{{{}}}\n", vertex.fill());
        let (from, to) = (at(corner(-1.0)), at(corner(1.0)));
        tex += &format!(
            "  \\draw[rounded corners={:.1}pt, fill=ccpshFill{}] {from} rectangle {to};\n",
            4.0 * shrink,
            style.concat()
        );
        tex += &format!("  \\node at {} {{{}}};\n", at(centre), typeset(&vertex.text));
        if vertex.initial {
            let entry = |distance: f64| at(Point { x: corner(-1.0).x - distance, ..centre });
            tex += &format!("  \\draw[->] {} -- {};\n", entry(22.0), entry(1.0));
        }
        if let Some(block) = vertex.block {
            tex += &format!("  \\node[anchor=south west, font=\\scriptsize] at {from} {{$B_{{{block}}}$}};\n");
        }
    }
    Ok(sealed(&(tex + CLOSING)))
}
