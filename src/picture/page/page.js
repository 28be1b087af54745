// Draws the graph once, and then changes only its blocks and styles. All text goes in as text, never as markup.
const byId = id => document.getElementById(id);
const { title, summary, rounds, states, transitions, drawing, colours } = JSON.parse(byId("data").textContent).data;
const MOST_ITEMS = 200;
const LARGE = 100;
let round = 0, selected = null, view;
const nodes = [], lines = [], lineOf = [];

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const write = (parent, { at: [x, y], content, role }) => add(parent, "text", { x, y, class: role }, content);
const curve = ([start, ...rest]) => `M${start}C${rest.join(" ")}`;
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const name = state => states[state].text.length <= 36 ? states[state].text : `state ${states[state].number}`;
const shortened = text => text.length <= 90 ? text : `${text.slice(0, 87)}...`;
// The store says most about a state whose process is long.
const gist = ({ text, brief }) => text.length <= 60 || !brief ? shortened(text) : `... ${brief}`;
const step = transition => `--${transitions[transition][1]}--> ${name(transitions[transition][2])}`;
const ends = transition => [transitions[transition][0], transitions[transition][2]];
const redundantIn = number => rounds.redundant.filter(({ rounds: [first, last] }) => first <= number && number <= last);

function blockOf(state, number = round) {
  let block = rounds.blocks[state];
  while (block >= rounds.counts[number]) block = rounds.parents[block];
  return block;
}

function draw() {
  for (const { arrows, path, labels } of drawing.lines) {
    const line = add(byId("base"), "g", { class: "line" });
    add(line, "path", { d: curve(path) });
    labels.forEach(label => write(line, label));
    arrows.forEach(transition => lineOf[transition] = lines.length);
    lines.push(line);
  }
  drawing.entries.forEach(path => add(byId("base"), "path", { class: "entry", d: curve(path) }));
  drawing.nodes.forEach(({ centre: [x, y], size: [width, height], texts }, state) => {
    const { text, initial, derived } = states[state];
    const node = add(byId("base"), "g", { class: `node${initial ? " initial" : ""}${derived ? " derived" : ""}` });
    add(node, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 6 });
    texts.forEach(own => write(node, own));
    add(node, "title", {}, text.slice(0, 400));
    node.dataset.state = state;
    nodes.push(node);
  });
  byId("graph").classList.toggle("large", states.length > LARGE);
}

// Lays bold copies over the dimmed graph. Notes say what a state or a second transition is there for.
function light({ states = [], transitions: first = [], second = [], notes = [] } = {}) {
  const layer = byId("light");
  layer.replaceChildren();
  for (const transition of [...first, ...second]) {
    const line = layer.appendChild(lines[lineOf[transition]].cloneNode(true)), path = line.firstChild;
    const { x, y } = path.getPointAtLength(path.getTotalLength() / 2), isSecond = second.includes(transition);
    if (line.children.length === 1) write(line, { at: [x, y - 9], content: transitions[transition][1].slice(0, 80), role: "label" });
    if (isSecond) write(line, { at: [x, y + 11], content: "dominates", role: "note" });
    line.classList.toggle("second", isSecond);
  }
  const all = new Set([...states, ...[...first, ...second].flatMap(ends)]);
  all.forEach(state => layer.appendChild(nodes[state].cloneNode(true)));
  for (const [state, content] of notes) {
    const [x, y] = drawing.nodes[state].centre;
    write(layer, { at: [x, y + 22], content, role: "note" });
  }
  byId("graph").classList.toggle("lit", all.size > 0);
  return [...all];
}

const movesOf = state => [...transitions.keys()].filter(transition => transitions[transition][0] === state);
const rest = () => light(selected === null ? {} : { states: [selected], transitions: movesOf(selected) });

function approach(states) {
  showBlocks(false);
  view.fit(states.map(state => drawing.nodes[state].centre), 150);
}

function visit(state) {
  select(state);
  if (states.length > LARGE) approach([state, ...movesOf(state).map(move => transitions[move][2])]);
}

// Each of `all` becomes a text, what pointing at it lights up, and what a click does if not zoom to that.
function list(parent, heading, all, describe) {
  if (all.length > 0) add(parent, "h2", {}, `${heading} (${all.length.toLocaleString("en")})`);
  const more = from => {
    for (const [text, lit, click] of all.slice(from, from + MOST_ITEMS).map(describe)) {
      const item = add(holder, "div", { class: "item", tabindex: 0, role: "button" });
      text.split("\n").forEach(line => add(item, "div", {}, line));
      item.onpointerenter = item.onfocus = () => light(lit);
      item.onpointerleave = item.onblur = rest;
      item.onclick = click ?? (() => approach(light(lit)));
      item.onkeydown = event => event.key === "Enter" && item.click();
    }
    if (from + MOST_ITEMS >= all.length) return;
    const button = add(holder, "button", {}, "Show more");
    button.onclick = () => { button.remove(); more(from + MOST_ITEMS); };
  };
  const holder = add(parent, "div", { "data-list": heading });
  more(0);
}

function select(state) {
  const panel = byId("state");
  selected = state;
  panel.replaceChildren();
  rest();
  document.querySelector("aside").scrollTop = 0;
  if (state === null) return add(panel, "p", { class: "hint" }, "Click a state to see it in full. Drag to pan, and scroll to zoom.");
  const { number, text, initial, derived } = states[state], moves = movesOf(state);
  const facts = [`State ${number}`, initial && "initial", derived && "derived", rounds && `in B${blockOf(state)}`];
  const redundant = new Set(rounds ? redundantIn(round).map(own => own.transition) : []);
  add(panel, "h2", {}, facts.filter(Boolean).join(", "));
  add(panel, "p", { class: "code" }, text);
  if (moves.length === 0) add(panel, "p", {}, text.endsWith(" ...") ? "Its moves lie beyond the depth." : "It has no move.");
  list(panel, "Moves", moves, move => {
    const [, label, to] = transitions[move];
    return [`--${label}--> ${states[to].number}: ${gist(states[to])}${redundant.has(move) ? "\nredundant" : ""}`, { transitions: [move] }, () => visit(to)];
  });
}

function card(heading, state, block, onclick) {
  const button = add(byId("blocks"), "button", { class: "card" });
  button.style.background = `#${colours[block % colours.length]}`;
  add(button, "b", {}, heading);
  add(button, "div", {}, states[state].brief || name(state));
  button.onclick = onclick;
}

// Hundreds of states at once say nothing, so a large graph opens on cards: the split at hand, and then one for each block, or
// without rounds for each store. What happens in the store `false` comes last.
function drawBlocks(groups) {
  const cards = byId("blocks"), isFalse = state => states[state].brief === "false";
  cards.replaceChildren();
  const splits = rounds?.splits.filter(own => own.round === round) ?? [];
  const split = splits.find(own => !isFalse(own.states[0])) ?? splits[0];
  if (split) {
    add(cards, "p", { class: "code" }, `${split.lines.join(", ")}.`);
    split.states.forEach((state, place) => card(`${["From", "To", "No match at"][place]} state ${state}, B${blockOf(state)}`,
      state, blockOf(state), () => approach(light(splitLit(split)))));
  }
  const order = groups.map((members, block) => ({ members, block }))
    .sort((a, b) => isFalse(a.members[0]) - isFalse(b.members[0]) || b.members.length - a.members.length);
  add(cards, "p", {}, `${count(states.length, "state")} in ${count(groups.length, rounds ? "block" : "store")}` +
    `${groups.length > MOST_ITEMS ? `, of which these are the ${MOST_ITEMS} largest` : ""}. Click one to see it in the graph.`);
  for (const { members, block } of order.slice(0, MOST_ITEMS)) {
    card(`${rounds ? `B${block}: ` : ""}${count(members.length, "state")}`, members[0], block,
      () => { select(members[0]); approach(light({ states: members })); });
  }
}

function showBlocks(isShown) {
  byId("blocks").hidden = !isShown;
  byId("swap").textContent = isShown ? "Graph" : rounds ? "Blocks" : "Stores";
}

function byStores() {
  const groups = new Map();
  states.forEach(({ brief }, state) => groups.set(brief, groups.get(brief) ?? []).get(brief).push(state));
  return [...groups.values()];
}

const splitLit = ({ states, transitions }) => ({ states, transitions, notes: [[states[2], "has no match"]] });

function domination({ transition, by, derived }, holds) {
  const [from, target] = ends(transition);
  const where = holds ? `also in B${blockOf(target)}` : `now in B${blockOf(derived)} and not B${blockOf(target)}`;
  const text = `${name(from)} ${step(transition)}\n${holds ? "" : "was "}dominated by ${step(by)}: it derives ${name(derived)}, ${where}`;
  return [text, { states: [derived], transitions: [transition], second: [by], notes: [[derived, "derived"]] }];
}

function show(number) {
  const last = rounds.counts.length - 1, panel = byId("changes");
  byId("slider").value = round = Math.max(0, Math.min(last, number));
  byId("round").textContent = `P${round}: ${count(rounds.counts[round], "block")}${round === last ? ", stable" : ""}`;
  [byId("back").disabled, byId("next").disabled] = [round === 0, round === last];

  const members = Array.from({ length: rounds.counts[round] }, () => []);
  nodes.forEach((node, state) => {
    const block = blockOf(state), tag = node.querySelector(".block");
    members[block].push(state);
    node.classList.toggle("moved", round > 0 && block >= rounds.counts[round - 1]);
    node.firstChild.style.fill = `#${colours[block % colours.length]}`;
    if (tag.textContent !== `B${block}`) tag.textContent = `B${block}`;
  });
  const redundant = redundantIn(round), still = new Set(redundant.map(own => own.transition));
  rounds.redundant.forEach(({ transition }) => lines[lineOf[transition]].classList.toggle("redundant", still.has(transition)));

  panel.replaceChildren();
  if (round === last) add(panel, "p", {}, `Nothing has split since P${last - 1}, so the states of a block are equivalent.`);
  list(panel, "Splits", rounds.splits.filter(split => split.round === round), split => [split.lines.join("\n"), splitLit(split)]);
  list(panel, "No longer redundant", redundantIn(round - 1).filter(own => !still.has(own.transition)), own => domination(own, false));
  list(panel, "Redundant", redundant, own => domination(own, true));
  list(panel, "Blocks of several states", [...members.entries()].filter(([, own]) => own.length > 1), ([block, own]) =>
    [`B${block}: ${own.slice(0, 12).map(name).join(", ")}${own.length > 12 ? ` and ${own.length - 12} more` : ""}`, { states: own }]);
  select(selected);
  drawBlocks(members);
}

function listen() {
  const actions = { in: () => view.zoom(1.4), out: () => view.zoom(1 / 1.4), fit: () => { showBlocks(false); view.fit(); } };
  actions.swap = () => showBlocks(byId("blocks").hidden);
  const keys = { "+": actions.in, "=": actions.in, "-": actions.out, 0: actions.fit, Escape: () => select(null) };
  if (rounds) {
    Object.assign(actions, { back: () => show(round - 1), next: () => show(round + 1) });
    Object.assign(keys, { ArrowLeft: actions.back, ArrowRight: actions.next, Home: () => show(0), End: () => show(Infinity) });
    byId("slider").oninput = event => show(Number(event.target.value));
  }
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  onkeydown = event => {
    if (!keys[event.key] || event.target.id === "search" || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  byId("graph").onclick = event => {
    const node = event.target.closest(".node");
    if (view.dragged < 5) select(node && Number(node.dataset.state));
  };
  byId("search").onchange = ({ target: { value } }) => {
    const state = states.findIndex(({ number }) => number === value);
    if (state < 0) return;
    select(state);
    approach([state]);
  };
}

document.title = byId("title").textContent = title;
summary.forEach(line => add(byId("summary"), "p", {}, line));
if (drawing) {
  draw();
  byId("rounds").hidden = !rounds;
  byId("slider").max = rounds ? rounds.counts.length - 1 : 0;
  if (rounds) show(rounds.shown); else select(null);
  if (!rounds) drawBlocks(byStores());
  list(byId("states"), "States", [...states.keys()], state =>
    [`${states[state].number}: ${gist(states[state])}`, { states: [state] }, () => visit(state)]);
  view = new View(byId("graph"), byId("plane"), drawing.size);
  byId("swap").hidden = states.length <= LARGE;
  showBlocks(states.length > LARGE && (Boolean(rounds) || byStores().length > 1));
  if (states.length > LARGE && byId("blocks").hidden) visit(0);
  listen();
} else {
  document.querySelector("main").hidden = true;
}
