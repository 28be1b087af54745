//! Chooses what a picture shows and how it is laid out, so that it fits a page.
//!
//! The more that a graph itself shows the better, and then the plainer its shape. The first choice that fits is taken.

use super::drawing::{Draft, Drawing, Measure};
use super::geometry::{Layout, Point, Sketch, components, point};
use super::layered::Layers;
use super::legend::{self, Legend};
use super::options::{Shape, Texts};
use super::{MOST_FITTED, Picture, grid, round};
use crate::support::budget::{Budget, Halt};

/// Scaled to a line of 16 cm, the first width has letters of 6 points.
const EASY_WIDTH: f64 = 1000.0;
const MOST_WIDTH: f64 = 1400.0;
/// The height of a page, as a multiple of its width.
const TALL: f64 = 1.35;

const MOST_BANDS: usize = 12;
/// Beyond this ratio of its sides, stretching does not make a layout fill its frame.
const THIN: f64 = 5.5;

/// The width of the page that it needs.
fn span(size: Point) -> f64 {
    size.x.max(size.y / TALL)
}

fn ratio(size: Point) -> f64 {
    (size.x / size.y).max(size.y / size.x)
}

struct Candidate {
    drawing: Drawing,
    is_thin: bool,
}

pub fn fit(picture: &Picture, measure: Measure, may_tag: bool, budget: &Budget) -> Result<Drawing, Halt> {
    let draft = |texts, has_tags| Draft { picture, texts, measure, has_tags };
    if picture.is_tangle() {
        let draft = draft(if picture.is_live && picture.has_briefs() { Texts::Stores } else { Texts::Bare }, false);
        let layout = if picture.is_live { grid::arrange(&draft.sketch()) } else { round::unchecked(&draft.sketch()) };
        return Ok(framed(&draft, layout, Shape::Round).drawing);
    }
    let all = [
        (Texts::Full, EASY_WIDTH),
        (Texts::Stores, MOST_WIDTH),
        (Texts::Numbers, MOST_WIDTH),
        (Texts::Bare, MOST_WIDTH),
    ];
    let is_wanted = |texts: Texts| match (picture.options.texts, texts) {
        (Some(wanted), _) => wanted == texts,
        (None, Texts::Full) => !(picture.is_brief && picture.has_briefs()),
        (None, Texts::Stores) => picture.has_briefs(),
        // A page can be zoomed.
        (None, Texts::Numbers | Texts::Bare) => !(picture.is_live && picture.has_briefs()),
    };
    let mut smallest: Option<Drawing> = None;
    for (texts, most) in all.into_iter().filter(|&(texts, _)| is_wanted(texts)) {
        let mut candidates = Vec::new();
        for shape in shapes(picture, &draft(texts, false).sketch()) {
            let draft = draft(texts, may_tag && texts == Texts::Full && shape == Shape::Right);
            candidates.extend(candidate(&draft, shape, budget)?);
            let is_easy = |last: &mut Candidate| match picture.is_automaton {
                true => span(last.drawing.size) <= if last.is_thin { EASY_WIDTH } else { MOST_WIDTH },
                false => !last.is_thin && span(last.drawing.size) <= EASY_WIDTH,
            };
            if let Some(easy) = candidates.pop_if(is_easy) {
                return Ok(easy.drawing);
            }
        }
        let earlier = smallest.filter(|_| !picture.is_live || texts != Texts::Stores);
        let drawings = candidates.into_iter().map(|candidate| candidate.drawing).chain(earlier);
        smallest = drawings.min_by(|a, b| span(a.size).total_cmp(&span(b.size)));
        // A large graph fits no page, and leaving its labels out would not mend that.
        let is_enough = texts == Texts::Numbers
            && picture.vertices.len() > MOST_FITTED
            && picture.arrows.len() <= 3 * picture.vertices.len();
        if let Some(drawing) = smallest.take_if(|drawing| span(drawing.size) <= most || is_enough) {
            return Ok(drawing);
        }
    }
    let fallback = || {
        let draft = draft(picture.options.texts.unwrap_or(Texts::Numbers), false);
        Ok(candidate(&draft, Shape::Right, budget)?.expect("one band has no turn").drawing)
    };
    let drawing = smallest.map_or_else(fallback, Ok::<_, Halt>)?;
    let is_scaled =
        picture.vertices.len() <= MOST_FITTED && picture.options.texts.is_none() && picture.options.shape.is_none();
    Ok(Drawing { zoom: if is_scaled { (MOST_WIDTH / span(drawing.size)).min(1.0) } else { 1.0 }, ..drawing })
}

/// In the order of preference.
fn shapes(picture: &Picture, sketch: &Sketch) -> Vec<Shape> {
    let component = components(sketch);
    let on_cycles = component.iter().filter(|&own| component.iter().filter(|&other| other == own).count() >= 3).count();
    match picture.options.shape {
        Some(shape) => vec![shape],
        None if 2 * on_cycles >= component.len() => vec![Shape::Round, Shape::Right, Shape::Down, Shape::Folded],
        None => vec![Shape::Right, Shape::Down, Shape::Folded, Shape::Round],
    }
}

fn candidate(draft: &Draft, shape: Shape, budget: &Budget) -> Result<Option<Candidate>, Halt> {
    let sketch = draft.sketch();
    if shape == Shape::Round {
        let relaxed = round::arrange(&sketch, &round::relaxed(&sketch), budget)?;
        let is_easy = relaxed.as_ref().is_some_and(|layout| layout.size.x.max(layout.size.y) <= EASY_WIDTH);
        let circle = if is_easy { None } else { round::arrange(&sketch, &round::circle(&sketch), budget)? };
        let layout = relaxed.into_iter().chain(circle).min_by(|a, b| a.size.length().total_cmp(&b.size.length()));
        return Ok(layout.map(|layout| framed(draft, layout, shape)));
    }
    let layers = Layers::new(&sketch, shape == Shape::Down, budget)?;
    let bands = if shape == Shape::Folded { 2..=MOST_BANDS } else { 1..=1 };
    // Lines that turn round side by side are hard to follow, so whole states are not worth many.
    let most_turning = match (draft.picture.options.shape, draft.texts) {
        (Some(_), _) => usize::MAX,
        (None, Texts::Full) => 2,
        (None, Texts::Stores | Texts::Numbers | Texts::Bare) => 6,
    };
    let layouts =
        bands.filter(|&bands| layers.turning(bands) <= most_turning).map(|bands| (bands, layers.layout(bands, 1.0)));
    let candidates = layouts.map(|(bands, layout)| (bands, layout.size, framed(draft, layout, shape)));
    // Of two foldings that are about as large, the one with fewer bands.
    let cost = |(bands, _, own): &(usize, Point, Candidate)| span(own.drawing.size) * (1.0 + *bands as f64 / 10.0);
    let Some((bands, size, plain)) = candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))) else { return Ok(None) };
    // A layout that is too flat for its frame gets more air between its lanes.
    let (long, short) = if shape == Shape::Down { (size.y, size.x) } else { (size.x, size.y) };
    let stretch = (long / 2.0 / short * 1.15).min(2.6);
    let stretched = (stretch > 1.15 && plain.drawing.legend.is_empty()).then(|| layers.layout(bands, stretch));
    let is_thin = plain.is_thin;
    Ok(Some(stretched.map_or(plain, |layout| Candidate { is_thin, ..framed(draft, layout, shape) })))
}

/// With the legend below or beside the graph, in a frame whose sides are at most as 2 to 1.
fn framed(draft: &Draft, layout: Layout, shape: Shape) -> Candidate {
    let entries = draft.legend();
    let graph = layout.size;
    let widths = [640.0, 820.0, EASY_WIDTH, 1200.0, MOST_WIDTH];
    let below = widths.into_iter().map(|width| (width.max(graph.x), false));
    let beside = widths.into_iter().map(|width| (width - graph.x, true)).filter(|&(width, _)| width >= 260.0);
    let whole = |(legend, is_beside): &(Legend, bool)| match is_beside {
        true => point(graph.x + legend.size.x, graph.y.max(legend.size.y)),
        false => point(graph.x.max(legend.size.x), graph.y + legend.size.y),
    };
    let legends =
        below.chain(beside).map(|(width, is_beside)| (legend::arrange(&entries, width, draft.measure), is_beside));
    // Wrapped lines are harder to read, so they count against a legend.
    let cost = |own: &(Legend, bool)| span(whole(own)).max(640.0) + 4.0 * own.0.texts.len() as f64 + ratio(whole(own));
    let chosen = legends.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
    let used = whole(&chosen);
    let (legend, is_beside) = chosen;
    let size = point(used.x.ceil(), used.y.ceil());
    let size = size.max(point((size.y / 2.0).ceil(), (size.x / 2.0).ceil()));
    let [graph_at, legend_at] = match is_beside {
        true => [point(0.0, (used.y - graph.y) / 2.0), point(graph.x, (used.y - legend.size.y) / 2.0)],
        false => [point((used.x - graph.x) / 2.0, 0.0), point((used.x - legend.size.x) / 2.0, graph.y)],
    };
    let origins = [graph_at, legend_at].map(|at| at + (size - used) * 0.5);
    Candidate { drawing: draft.drawing((layout, shape), legend, origins, size), is_thin: ratio(used) > THIN }
}
