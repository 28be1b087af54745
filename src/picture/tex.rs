//! TikZ in the paper's notation. The file compiles by itself, and can be `\input` in a document that loads `tikz`.

use unicode_width::UnicodeWidthStr;

use super::drawing::{Drawing, Role, Text};
use super::fitting::fit;
use super::geometry::Point;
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
/// In a document, a picture that is too large for the line or the page is scaled down.
const BOXING: &str = r"\ifx\ccpshBox\undefined\newsavebox\ccpshBox\fi
\ifx\ccpshClose\empty\setbox\ccpshBox\hbox\bgroup\fi
";
const UNBOXING: &str = r"\end{tikzpicture}%
\ifx\ccpshClose\empty\egroup
  \ifdim\wd\ccpshBox>\linewidth\sbox\ccpshBox{\resizebox{\linewidth}{!}{\usebox\ccpshBox}}\fi
  \ifdim\ht\ccpshBox>.92\textheight\sbox\ccpshBox{\resizebox{!}{.92\textheight}{\usebox\ccpshBox}}\fi
  \noindent\usebox\ccpshBox
\fi
\ccpshClose
";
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
        '→' => "\\ensuremath{\\rightarrow}".to_owned(),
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
    let mut tex = "$".to_owned();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length =
            if is_letter(first) { rest.find(|c| !is_letter(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
        let (word, after) = rest.split_at(length);
        tex += &match word {
            "tell" | "ask" => format!("\\mathbf{{{word}}}"),
            "0" if tex.ends_with("\\langle ") && after.starts_with(',') => "\\mathbf{0}".to_owned(),
            "'" if after.starts_with(is_letter) => "\\texttt{\\char13}".to_owned(),
            "|" => "\\mid ".to_owned(),
            "/" if after.starts_with(' ') => "\\mathrel{/}".to_owned(),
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
        '+' | '-' | '/' => 14.0,
        '→' => 16.0,
        ' ' | ',' | '.' | '\'' | '(' | ')' | '⟨' | '⟩' | 'i' | 'l' => 4.2,
        'A'..='Z' | 'm' | 'w' | '∨' | '¬' | '*' | '⊔' | '&' | '@' | '#' => 10.5,
        _ if character(c).starts_with("[U+") && c.is_alphanumeric() => 62.0,
        _ => 6.9 * c.to_string().width() as f64,
    };
    text.chars().map(advance).sum()
}

pub fn draw(picture: &Picture, budget: &Budget) -> Result<String, Halt> {
    let Drawing { nodes, lines, entries, legend, size, zoom, .. } = fit(picture, measure, true, budget)?;
    let shrink = (LARGEST / (SCALE * size.x.max(size.y))).min(zoom);
    let at = |point: Point| format!("({:.1}pt,{:.1}pt)", point.x * SCALE * shrink, -point.y * SCALE * shrink);
    let line = |path: &[Point], style: &str| {
        let curves =
            path[1..].chunks(3).map(|c| format!("\n    .. controls {} and {} .. {}", at(c[0]), at(c[1]), at(c[2])));
        format!("  \\draw[->{style}] {}{};\n", at(path[0]), curves.collect::<String>())
    };
    let text = |Text { at: place, content, role, is_formula }: &Text, colour: &str| {
        let style = match role {
            Role::State => "anchor=mid",
            Role::Label => "anchor=mid, font=\\footnotesize",
            Role::Number => "anchor=mid, font=\\small\\bfseries",
            Role::Tag => "anchor=mid, font=\\scriptsize\\bfseries",
            Role::Block => "anchor=mid, font=\\scriptsize",
            Role::Key => "anchor=mid west, font=\\small\\bfseries",
            Role::Legend => "anchor=mid west",
        };
        let content = match role {
            Role::Block => format!("$B_{{{}}}$", &content[1..]),
            _ if *is_formula => mathematics(content),
            _ => plain(content),
        };
        format!("  \\node[{style}{colour}] at {} {{{content}}};\n", at(*place))
    };
    let mut tex = format!(
        "{OPENING}{BOXING}\\begin{{tikzpicture}}[>=stealth, font=\\small, every node/.style={{inner sep=1pt, scale={shrink:.4}}}]\n  \
         \\path (0,0) {};\n",
        at(size)
    );
    for own in &lines {
        let (style, colour) =
            if picture.arrows[own.arrows[0]].redundant { (", dashed, gray", ", gray") } else { ("", "") };
        tex += &line(&own.path, style);
        tex.extend(own.labels.iter().map(|label| text(label, colour)));
    }
    tex.extend(entries.iter().map(|entry| line(entry, "")));
    for (vertex, node) in picture.vertices.iter().zip(&nodes) {
        let style = [(vertex.initial, ", very thick"), (vertex.derived, ", dashed")]
            .map(|(has, style)| if has { style } else { "" });
        let [from, to] = node.rect.corners().map(at);
        tex += &format!("  \\definecolor{{ccpshFill}}{{HTML}}{{{}}}\n", vertex.fill());
        tex += &format!(
            "  \\draw[rounded corners={:.1}pt, fill=ccpshFill{}] {from} rectangle {to};\n",
            4.0 * shrink,
            style.concat()
        );
        tex.extend(node.texts.iter().map(|own| text(own, "")));
    }
    tex.extend(legend.iter().map(|own| text(own, "")));
    Ok(sealed(&(tex + UNBOXING)))
}
