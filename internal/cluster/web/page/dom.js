// Building elements, and wording figures. Text enters the page only as text nodes, never as markup.

const $ = id => document.getElementById(id);

// present flattens children, and drops those that a condition left out.
const present = children => children.flat(Infinity).filter(child => child || child === 0);

// element('p.hint', {onclick}, 'text', child) builds an element. Names with a dash are attributes, and others properties.
function element(selector, properties, ...children) {
  const [tag, ...classes] = selector.split('.');
  const made = document.createElement(tag);
  if (classes.length) made.className = classes.join(' ');
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes('-')) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...present(children));
  return made;
}

// fill replaces an element's children. The keyboard's focus stays on the child with the same id.
function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.id;
  parent.replaceChildren(...present(children));
  if (focused) $(focused)?.focus();
}

// say sets an element's text, unless it has it: a screen reader would read it again.
function say(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

const button = (selector, text, action, properties) => element(selector, {type: 'button', onclick: action, ...properties}, text);
const option = (value, text, selected) => element('option', {value, selected: Boolean(selected)}, text);
const tile = (label, value, aside) => element('div', {}, element('dt', {}, label), element('dd', {}, value), aside && element('dd.aside', {}, aside));

function faultList(title, faults) {
  return element('div.notice', {}, element('h3', {}, title),
    element('ul.faults', {}, faults.map(f => element('li', {}, f.place && element('span.place', {}, f.place), f.cause))));
}

const figure = (x = 0) => x.toLocaleString('en-GB', {maximumFractionDigits: Math.abs(x) < 1000 ? 2 : 0});
const count = (n = 0, one, many = one + 's') => `${figure(n)} ${n === 1 ? one : many}`;
// Twelve digits undo the rounding of a double: 0.57 × 100 is 56.99999999999999.
const toPercent = share => Number((share * 100).toPrecision(12));
const toShare = percent => Number((percent / 100).toPrecision(12));
const months = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
// A schedule's dates have no zone, so they never pass through Date.
const day = iso => `${Number(iso.slice(8, 10))} ${months[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`;
const sentence = text => text.charAt(0).toUpperCase() + text.slice(1);
