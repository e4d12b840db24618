// Draws the rows that lfm_core/tuning/panel.py describes, and sends back what is entered. See panel.py.

// After an answer as slow as this, a drag waits for its end, or each step would cost a long solve.
const SLOW_MS = 1500;
// A hand that has rested this long gets the whole page for its value, with new axes and any warnings.
const REST_MS = 600;
// Previews are kept ready for this many solved values in the direction of the drag, and this many behind it.
const AHEAD = 5;
const BEHIND = 2;
const HINT = "Drag a slider, use the arrow keys, or type a value. Point at a control to have it explained.";

// live_chart.js gives the chart its methods. They are missing if a stock chart has taken its place.
const chart = () => document.querySelector(".st-key-tuning-view .js-plotly-plot");

// A preview's curve comes as 32-bit numbers in Base64.
function unpacked(text) {
  return new Float32Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

// One slider, from the moment that it is pressed until it is let go. The server solves for every `stride`-th
// of its values, and the curves between two of those are interpolated.
class Drag {
  gesture = performance.now();
  // By entry: the curves, or null where the server has none to give.
  previews = new Map();
  // The positions that the hand has passed, and the chart has not yet shown.
  unshown = [];
  direction = 1;

  constructor(key, { options, stride }, position) {
    this.key = key;
    this.options = options;
    this.stride = stride;
    this.position = position;
    this.entered = this.entry;
  }

  get entry() {
    return this.options[this.position];
  }

  moveTo(position) {
    this.direction = Math.sign(position - this.position) || this.direction;
    this.position = position;
    this.unshown.push(position);
  }

  receive(previews) {
    for (const entry in previews) this.previews.set(entry, previews[entry]?.map(unpacked) ?? null);
  }

  // The solved positions on either side of a position. They are the same if it is solved itself.
  around(position) {
    const below = position - (position % this.stride);
    return [below, below === position ? below : Math.min(below + this.stride, this.options.length - 1)];
  }

  // The entries whose previews are still missing, the most urgent first.
  wanted() {
    const away = (count, direction) =>
      Array.from({ length: count }, (_, step) => this.position + (step + 1) * this.stride * direction);
    const positions = [this.position, ...away(AHEAD, this.direction), ...away(BEHIND, -this.direction)]
      .filter((position) => position in this.options)
      .flatMap((position) => this.around(position));
    return [...new Set(positions.map((position) => this.options[position]))].filter(
      (entry) => !this.previews.has(entry),
    );
  }

  // The curves at a position: undefined until their previews have come, and null if there are none.
  curvesAt(position) {
    const [below, above] = this.around(position);
    const first = this.previews.get(this.options[below]);
    const second = this.previews.get(this.options[above]);
    if (first === undefined || second === undefined) return undefined;
    if (!first || !second || first.some((curve, trace) => curve.length !== second[trace]?.length)) return null;
    const share = above === below ? 0 : (position - below) / (above - below);
    return first.map((curve, trace) => curve.map((value, at) => value + share * (second[trace][at] - value)));
  }

  // Shows the latest position whose previews have come. Returns false if the chart cannot follow that way.
  show() {
    const latest = this.unshown.findLastIndex((position) => this.curvesAt(position) !== undefined);
    if (latest < 0) return true;
    const position = this.unshown[latest];
    this.unshown.splice(0, latest + 1);
    const curves = this.curvesAt(position);
    return Boolean(curves && chart()?.showPreview?.({ entry: this.options[position], curves }));
  }
}

// The exchange with the server. One message is under way at a time. What is entered meanwhile waits, and
// only its latest value is sent, so that the last value of a drag is always the one that stays.
class Connection {
  waiting = {};
  gesture = null;
  underWay = null;
  drag = null;
  isSlow = false;

  enter(key, entry, gesture = null) {
    this.waiting[key] = entry;
    this.gesture = gesture;
    this.flush();
  }

  beginDrag(drag) {
    this.drag = drag;
    this.flush();
  }

  dragTo(position) {
    this.drag.moveTo(position);
    clearTimeout(this.rest);
    if (!this.isSlow) this.rest = setTimeout(() => this.enterDragged(), REST_MS);
    this.followDrag();
  }

  followDrag() {
    if (this.drag && !this.drag.show() && !this.isSlow) this.enterDragged();
    this.flush();
  }

  enterDragged() {
    const { drag } = this;
    if (drag.entered === drag.entry) return;
    drag.entered = drag.entry;
    this.enter(drag.key, drag.entry, drag.gesture);
  }

  endDrag() {
    clearTimeout(this.rest);
    this.enterDragged();
    this.drag = null;
    this.dropStalePreview();
  }

  // Once the server has the hand's last value, its own figure is the one to show, whatever came of it.
  dropStalePreview() {
    const isBehind = this.drag && this.drag.entered !== this.drag.entry;
    if (!isBehind && !this.hasEntriesPending()) chart()?.dropPreview?.();
  }

  answer(serial, previews) {
    const message = this.underWay;
    if (message?.serial !== serial) return;
    this.underWay = null;
    this.isSlow = performance.now() - serial > SLOW_MS;
    if (message.entries) {
      this.dropStalePreview();
    } else if (message.gesture === this.drag?.gesture) {
      this.drag.receive(previews);
    }
    this.followDrag();
  }

  hasEntriesPending() {
    return Object.keys(this.waiting).length > 0 || Boolean(this.underWay?.entries);
  }

  isPending(key) {
    return key in this.waiting || key in (this.underWay?.entries ?? {});
  }

  flush() {
    if (this.underWay) return;
    const { drag } = this;
    if (Object.keys(this.waiting).length > 0) {
      this.post({ entries: this.waiting, gesture: this.gesture });
      this.waiting = {};
    } else if (drag && !this.isSlow && drag.wanted().length > 0) {
      this.post({ key: drag.key, wanted: drag.wanted(), gesture: drag.gesture });
    }
  }

  post(message) {
    this.underWay = { ...message, serial: performance.now() };
    this.send(this.underWay);
  }
}

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Elements are kept by key, so that a slider stays under the hand, and the focus where it is.
function arrange(parent, parts, connection) {
  const keys = new Set(parts.map((part) => part.key));
  for (const child of [...parent.children]) if (!keys.has(child.dataset.key)) child.remove();
  parts.forEach((part, position) => {
    let element = [...parent.children].find((child) => child.dataset.key === part.key);
    if (!element) {
      element = KINDS[part.kind](part.key, connection);
      element.dataset.key = part.key;
      element.classList.add(part.kind);
    }
    if (parent.children[position] !== element) parent.insertBefore(element, parent.children[position]);
    element.show(part);
  });
}

function named(input, label, help) {
  if (input.ariaLabel !== label) input.ariaLabel = label;
  if (input.ariaDescription !== help) input.ariaDescription = help;
}

function writeText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function textBox(key, connection) {
  const box = make("input", { type: "text", spellcheck: false, autocomplete: "off" });
  box.oninput = () => (box.isBeingTyped = true);
  box.onblur = () => (box.isBeingTyped = false);
  box.onchange = () => {
    box.isBeingTyped = false;
    connection.enter(key, box.value.trim());
  };
  box.write = (text) => box.isBeingTyped || connection.isPending(key) || (box.value = text);
  return box;
}

function slider(key, connection) {
  const label = make("span");
  const detail = make("small");
  const box = textBox(key, connection);
  const range = make("input", { type: "range" });
  let scale = { options: [], stride: 1 };
  const isHeld = () => connection.drag?.key === key;
  const press = () => {
    if (!isHeld()) connection.beginDrag(new Drag(key, scale, range.valueAsNumber));
  };
  const release = () => {
    if (isHeld()) connection.endDrag();
  };
  range.onpointerdown = press;
  // A key that is held down drags the slider too.
  range.onkeydown = (event) => {
    if (event.repeat) press();
  };
  range.onpointerup = range.onpointercancel = range.onkeyup = range.onblur = release;
  range.oninput = () => {
    box.value = range.ariaValueText = scale.options[range.value];
    if (isHeld()) connection.dragTo(range.valueAsNumber);
    else connection.enter(key, box.value);
  };
  const show = (part) => {
    writeText(label, part.label);
    writeText(detail, part.detail);
    named(range, part.label, part.help);
    named(box, `${part.label}, value`, part.help);
    // The scale is made around the value, and must not shift under the hand.
    if (isHeld() || connection.isPending(key)) return;
    scale = part;
    Object.assign(range, { max: part.options.length - 1, ariaValueText: part.entry });
    range.value = part.options.indexOf(part.entry);
    box.write(part.entry);
  };
  return make("div", { show }, make("div", {}, label, " ", detail), range, box);
}

function tickBox(text) {
  return (key, connection) => {
    const box = make("input", { type: "checkbox" });
    const label = make("span");
    const detail = make("small");
    box.onchange = () => connection.enter(key, box.checked);
    const show = (part) => {
      if (!connection.isPending(key)) box.checked = part.entry;
      box.disabled = Boolean(part.disabled);
      writeText(label, text ?? part.label);
      writeText(detail, part.detail ?? "");
      named(box, part.label, part.help);
    };
    return make("label", { show }, box, make("span", {}, label, " ", detail));
  };
}

function selection(key, connection) {
  const list = make("select");
  const label = make("span");
  list.onchange = () => connection.enter(key, list.value);
  const show = (part) => {
    if (list.listed !== String(part.options)) {
      list.replaceChildren(...part.options.map(([value, name]) => new Option(name, value)));
      list.listed = String(part.options);
    }
    if (!connection.isPending(key)) list.value = part.entry;
    writeText(label, part.label);
    named(list, part.label, part.help);
  };
  return make("label", { show }, label, list);
}

function limit(key, connection) {
  const box = textBox(key, connection);
  box.show = (part) => {
    box.write(part.entry);
    box.placeholder = part.label.split(" ")[0].toLowerCase();
    named(box, part.label, part.help);
  };
  return box;
}

function action(key, connection) {
  const button = make("button", { onclick: () => connection.enter(key, true) });
  button.show = (part) => {
    writeText(button, part.label);
    named(button, part.label, part.help);
  };
  return button;
}

function row(key, connection) {
  const controls = make("div");
  const note = make("p", { role: "status" });
  const show = (part) => {
    arrange(controls, part.controls, connection);
    writeText(note, part.note);
  };
  return make("div", { show }, controls, note);
}

function words(tag) {
  return () => {
    const element = make(tag, { show: (part) => writeText(element, part.text) });
    return element;
  };
}

const KINDS = {
  row,
  slider,
  selection,
  limit,
  action,
  switch: tickBox(),
  learn: tickBox("learn"),
  heading: words("h2"),
  text: words("p"),
};

function newPanel() {
  const rows = make("div", { className: "rows" });
  const help = make("p", { className: "help" });
  let explained = null;
  const explain = () => writeText(help, explained?.isConnected ? explained.ariaDescription : HINT);
  const attend = ({ target }) => {
    const control = target.closest("[data-key]:not(.row, .heading, .text)");
    explained = control?.querySelector("input, select") ?? control ?? explained;
    explain();
  };
  rows.addEventListener("pointerover", attend);
  rows.addEventListener("focusin", attend);
  return make("div", { className: "tuning-panel", rows, explain }, rows, help);
}

export default function ({ parentElement, data, setStateValue }) {
  const { rows, previews, scope, answered } = JSON.parse(data);
  const panel = parentElement.querySelector(".tuning-panel") ?? parentElement.appendChild(newPanel());
  if (panel.scope !== scope) {
    panel.rows.replaceChildren();
    panel.scope = scope;
    panel.connection = new Connection();
  }
  panel.connection.send = (message) => setStateValue("message", { ...message, scope });
  panel.connection.answer(answered, previews);
  if (rows) {
    arrange(panel.rows, rows, panel.connection);
  } else if (panel.rows.children.length === 0) {
    // Streamlit has rebuilt the panel during a drag, whose answers hold no rows. Any other message gets them.
    panel.connection.send({ serial: performance.now() });
  }
  panel.explain();
}
