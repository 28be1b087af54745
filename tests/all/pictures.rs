//! Pictures are read back from their SVG: they fit a page, nothing overlaps, and they are the graph that was listed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::{Shell, folder, joined, list, number, quoted, read, state, text};
use crate::oracle::generate::{Case, Profile};

/// Left, top, right and bottom.
type Area = [f64; 4];

fn meet(a: Area, b: Area) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

fn around([x, y]: [f64; 2], reach: f64) -> Area {
    [x - reach, y - reach, x + reach, y + reach]
}

struct Svg {
    size: [f64; 2],
    boxes: Vec<Area>,
    /// With whether each is bold.
    texts: Vec<(Area, String, bool)>,
    /// Points along each line.
    lines: Vec<Vec<[f64; 2]>>,
}

fn numbers(text: &str) -> Vec<f64> {
    text.split([' ', 'M', 'C']).filter(|word| !word.is_empty()).map(|word| word.parse().unwrap()).collect()
}

impl Svg {
    fn of(shell: &mut Shell, command: &str) -> (Value, Self) {
        let folder = folder(&[]);
        let report = shell.json(&format!("{command}; export {}", quoted(&folder, "p.svg")));
        let source = read(folder.path().join("p.svg"));
        let document = roxmltree::Document::parse(&source).unwrap();
        let get = |node: roxmltree::Node, name| numbers(node.attribute(name).unwrap())[0];
        let root = document.root_element();
        let mut svg =
            Self { size: [get(root, "width"), get(root, "height")], boxes: vec![], texts: vec![], lines: vec![] };
        assert_eq!(numbers(root.attribute("viewBox").unwrap())[2..], svg.size, "scaled down: {command}");
        for node in root.children() {
            match node.tag_name().name() {
                "rect" if node.has_attribute("x") => {
                    let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| get(node, name));
                    svg.boxes.push([x, y, x + width, y + height]);
                }
                "text" => {
                    // A monospaced letter is 0.6 of its size wide.
                    let (content, size) =
                        (node.text().unwrap(), node.attribute("font-size").map_or(13.0, |size| numbers(size)[0]));
                    let (width, y) = (content.chars().count() as f64 * size * 0.6, get(node, "y"));
                    let x = get(node, "x") - if node.has_attribute("text-anchor") { 0.0 } else { width / 2.0 };
                    svg.texts.push((
                        [x, y - size * 0.75, x + width, y + size * 0.2],
                        content.to_owned(),
                        node.has_attribute("font-weight"),
                    ));
                }
                "path" => {
                    let all = numbers(node.attribute("d").unwrap());
                    let at = |curve: &[f64], t: f64| {
                        let weights =
                            [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
                        [0, 1].map(|axis| (0..4).map(|place| curve[2 * place + axis] * weights[place]).sum())
                    };
                    svg.lines.push(
                        all.windows(8)
                            .step_by(6)
                            .flat_map(|curve| (0..=40).map(move |t| at(curve, f64::from(t) / 40.0)))
                            .collect(),
                    );
                }
                _ => {}
            }
        }
        (report, svg)
    }

    /// The bold text in a box or on its upper left.
    fn name(&self, [left, top, right, bottom]: Area) -> &str {
        &self.texts.iter().find(|(area, _, bold)| *bold && meet(*area, [left, top - 4.0, right, bottom])).unwrap().1
    }

    fn links(&self) -> BTreeSet<[String; 2]> {
        let end = |at: [f64; 2]| {
            self.boxes.iter().find(|&&area| meet(area, around(at, 1.0))).map(|&area| self.name(area).to_owned())
        };
        self.lines.iter().filter_map(|line| Some([end(line[0])?, end(line[line.len() - 1]).unwrap()])).collect()
    }

    fn has(&self, wanted: &str) -> bool {
        self.texts.iter().any(|(_, text, _)| text == wanted)
    }

    fn fault(&self) -> Option<String> {
        let ([width, height], texts) = (self.size, Vec::from_iter(self.texts.iter().map(|text| text.0)));
        let inside = |a: Area, b: Area| b[0] <= a[0] && b[1] <= a[1] && a[2] <= b[2] && a[3] <= b[3];
        let clash = |all: &[Area]| (0..all.len()).any(|own| all[..own].iter().any(|&other| meet(all[own], other)));
        let dots = || self.lines.iter().flatten().map(|&at| around(at, 0.0));
        let is_on_line = |[left, top, right, bottom]: Area| {
            dots().any(|dot| meet(dot, [left + 0.6, top + 0.6, right - 0.6, bottom - 0.6]))
        };
        let faults = [
            (width > 1400.0 || height > 1900.0, "too large"),
            (width > 2.0 * height || height > 2.0 * width, "out of proportion"),
            (
                !dots()
                    .chain(texts.clone())
                    .chain(self.boxes.clone())
                    .all(|area| inside(area, [0.0, 0.0, width, height])),
                "cut off",
            ),
            (clash(&self.boxes) || clash(&texts), "two of a kind overlap"),
            (
                texts.iter().any(|&text| self.boxes.iter().any(|&area| meet(text, area) && !inside(text, area))),
                "a text is on a border",
            ),
            (self.boxes.iter().any(|&area| is_on_line(area)), "a line runs through a state"),
            (texts.iter().any(|&area| is_on_line(area)), "a line runs through a text"),
        ];
        faults.into_iter().find(|(holds, _)| *holds).map(|(_, fault)| format!("{fault}, at {width} by {height}"))
    }
}

fn links(report: &Value, name: impl Fn(&Value) -> String) -> BTreeSet<[String; 2]> {
    list(&report["transitions"]).iter().map(|step| [name(&step["from"]), name(&step["to"])]).collect()
}

#[test]
fn any_graph_of_up_to_30_states_fits_a_page() {
    let (folder, mut faults) = (folder(&[]), Vec::new());
    for seed in 0..210 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = if seed % 3 == 0 { 30 } else { random.usize(1..=30) };
        let mut edges: Vec<[usize; 2]> = match seed % 7 {
            0 | 1 => (1..count).map(|to| [to - 1, to]).collect(),
            2 => (0..count).map(|from| [from, (from + 1) % count]).collect(),
            3 => (1..count).map(|to| [0, to]).collect(),
            _ => (1..count).map(|to| [random.usize(..to), to]).collect(),
        };
        let more = [0, 2, 1, 3, count / 3, count, 5 * count][seed as usize % 7];
        edges.extend((0..more).map(|_| [random.usize(..count), random.usize(..count)]));
        let length = [1, 4, 12, 40][random.usize(..4)];
        let lines = joined(edges.len(), "", |place| {
            format!("({}, {}{}, {})\n", edges[place][0], "a".repeat(length), place % 3, edges[place][1])
        });
        std::fs::write(folder.path().join("a.aut"), format!("des (0, {}, {count})\n{lines}", edges.len())).unwrap();
        let mut shell = Shell::with(&format!("import A = {}", quoted(&folder, "a.aut")));
        let listed = shell.json("lts A");
        let (_, svg) = Svg::of(&mut shell, if seed % 2 == 0 { "lts A" } else { "refine A" });
        faults.extend(svg.fault().map(|fault| format!("seed {seed}: {fault}")));
        assert_eq!(svg.links(), links(&listed, Value::to_string), "seed {seed}");
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_picture_has_each_state_that_lts_lists() {
    let (mut drawn, mut merged, mut faults) = (0, 0, Vec::new());
    for seed in 0..150 {
        let profile = Profile {
            tokens: 3,
            rules: true,
            bounds: true,
            choice: true,
            parallel: seed % 3 == 0,
            recursion: seed % 2 == 0,
            binders: seed as usize % 2,
            ..Profile::default()
        };
        let mut shell = Shell::with(&Case::new(profile, seed).script());
        if number(&shell.json("lts L")["state_count"]) > 30 {
            continue;
        }
        let (report, svg) = Svg::of(&mut shell, "lts L");
        faults.extend(svg.fault().map(|fault| format!("seed {seed}: {fault}")));
        let is_false = |id: &Value| report["states"][number(id)]["store"] == "false";
        let mut reached = vec![list(&report["states"])[0]["id"].clone()];
        let mut fair = Vec::new();
        for step in list(&report["transitions"]).iter().filter(|step| !is_false(&step["from"])) {
            let [store, label] = [&report["states"][number(&step["from"])]["store"], &step["label"]].map(text);
            if !shell.holds(&format!("entails ({store}) & ({label}) |- false")) {
                reached.push(step["to"].clone());
                fair.push(step);
            }
        }
        let is_merged = BTreeSet::from_iter(reached.iter().filter(|id| is_false(id)).map(number)).len() > 1;
        let name = |id: &Value| if is_merged && is_false(id) { "false".to_owned() } else { id.to_string() };
        if !is_false(&reached[0]) {
            let wanted = BTreeSet::from_iter(fair.iter().map(|step| [name(&step["from"]), name(&step["to"])]));
            assert_eq!(svg.links(), wanted, "seed {seed}");
            let has_left_out = fair.len() < list(&report["transitions"]).len();
            assert_eq!(svg.texts.iter().any(|(_, text, _)| text.starts_with("Left out")), has_left_out, "seed {seed}");
            merged += usize::from(has_left_out);
        }
        // Long processes give way to their stores.
        let is_wordy = reached.iter().any(|id| state(&report, id).len() > 90);
        let all = String::from_iter(svg.texts.iter().flat_map(|(_, text, _)| text.split(' ')));
        for id in reached.iter().filter(|id| !is_false(id)) {
            let wanted =
                if is_wordy { text(&report["states"][number(id)]["store"]).to_owned() } else { state(&report, id) };
            assert!(all.contains(&wanted.replace(' ', "")), "seed {seed}: {id}");
        }
        let (_, whole) = Svg::of(&mut shell, "set picture false; lts L");
        faults.extend(whole.fault().map(|fault| format!("seed {seed}, whole: {fault}")));
        assert_eq!(whole.links(), links(&report, Value::to_string), "seed {seed}");
        drawn += 1;
    }
    assert!(faults.is_empty() && drawn > 50 && merged > 5, "{faults:?}, {drawn}, {merged}");
}

#[test]
fn a_cycle_is_round_and_the_papers_example_runs_to_the_right() {
    let (_, ring) =
        Svg::of(&mut Shell::default(), "def C_{i} = ask(true) -> C_{(i+1) % 8}; set picture numbers; lts C_0");
    let centres: Vec<[f64; 2]> = ring.boxes.iter().map(|area| [area[0] + area[2], area[1] + area[3]]).collect();
    let diameters: Vec<f64> = (0..4)
        .map(|own| (centres[own][0] - centres[own + 4][0]).hypot(centres[own][1] - centres[own + 4][1]))
        .collect();
    assert!(diameters.iter().all(|own| (own / diameters[0] - 1.0).abs() < 0.1), "{diameters:?}");
    let (_, paper) = Svg::of(&mut Shell::default(), "load paper");
    assert!(paper.fault().is_none() && paper.boxes.iter().all(|area| area[2] - area[0] > 60.0));
    assert!(paper.lines.iter().all(|line| line[0][0] < line[line.len() - 1][0]));
}

#[test]
fn set_picture_chooses_otherwise() {
    let mut shell = Shell::with("def P = exists h. (tell(h) || ask(h) -> ask(a) -> 0)");
    let mut with = |words: &str| Svg::of(&mut shell, &format!("set picture {words}; lts P")).1;
    let [auto, all, numbers, bare] = ["auto", "true, false", "numbers right", "bare down"].map(&mut with);
    assert!(!auto.has("true") && all.has("true") && auto.boxes.len() < all.boxes.len());
    assert!(numbers.has("a") && numbers.boxes.iter().all(|area| area[2] - area[0] < 60.0) && numbers.has("<P, true>"));
    assert!(!bare.has("a") && bare.texts.iter().any(|(_, text, _)| text.starts_with("a → ")));
    assert!(numbers.lines.iter().all(|line| line[0][0] < line[line.len() - 1][0]));
    assert!(bare.lines.iter().all(|line| line[0][1] < line[line.len() - 1][1]));
    assert!(["folded", "round"].map(with).iter().all(|svg| svg.fault().is_none() && svg.links() == auto.links()));
    assert_eq!(shell.json("set picture FALSE down; set picture")["settings"]["picture"], "down false");
    assert!(shell.error("set picture right down").contains("`right down` is no value for picture"));
}
