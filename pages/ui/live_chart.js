// Streamlit calls the default export again whenever the data change. See live_chart.py.

// Text grows with a window wider than this. Large text is already 1.2 times the usual on a laptop.
const GROWS_FROM = { usual: 1600, large: 1140 };
// On a phone the legend takes several rows, which must not come out of the panels.
const [NARROW, NARROW_EXTRA] = [640, 120];
// A hand that has rested this long gets the whole chart, with its axes fitted again.
const PAUSE_MS = 500;
const ARRAYS = { f8: Float64Array, f4: Float32Array, i4: Int32Array, i2: Int16Array, i1: Int8Array };
const AT_ONCE = { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } };

function plotlyFrom(address) {
  // Streamlit's own charts may have loaded it already.
  window.liveChartPlotly ??= window.Plotly ?? new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
  return window.liveChartPlotly;
}

function parsed(text, scale) {
  if (scale === 1) return JSON.parse(text);
  return JSON.parse(text, (key, value) => {
    if (key === "yshift") return value * scale;
    return key.endsWith("font") && value.size ? { ...value, size: value.size * scale } : value;
  });
}

function themed(layout, element) {
  const theme = (name) => getComputedStyle(element).getPropertyValue(`--st-${name}`).trim();
  const font = { color: theme("text-color"), family: theme("font"), ...layout.template.layout.font };
  return {
    ...layout,
    font,
    template: { layout: { xaxis: { title: { font } } } },
    hoverlabel: { bgcolor: theme("secondary-background-color"), bordercolor: theme("gray-color") },
  };
}

// Plotly's JSON packs arrays of numbers.
function unpacked(values) {
  if (!values.bdata) return values;
  return [...new ARRAYS[values.dtype](Uint8Array.from(atob(values.bdata), (c) => c.charCodeAt(0)).buffer)];
}

// In pixels, on the axes as they stand. A missing value gives null.
function pointsOf(chart, trace, lefts) {
  const [across, up] = ["xaxis", trace.yaxis.replace("y", "yaxis")].map((name) => chart._fullLayout[name]);
  const heights = unpacked(trace.y);
  // The traces share their times, and reading a date is the slow part.
  const left = (x) => lefts.get(x) ?? lefts.set(x, across.d2p(x)).get(x);
  return unpacked(trace.x).map((x, place) => {
    const point = [left(x), up.d2p(heights[place])];
    return point.every(Number.isFinite) ? point.map((pixels) => pixels.toFixed(2)) : null;
  });
}

function pathThrough(points, isStepped) {
  const step = ([x, y], isJoined) => (!isJoined ? `M${x},${y}` : isStepped ? `V${y}H${x}` : `L${x},${y}`);
  return points.map((point, place) => (point ? step(point, points[place - 1]) : "")).join("");
}

// Setting the same value again would have it laid out and painted again.
function change(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

// Moves what Plotly has drawn, in a tenth of the time that its quickest redraw takes. False if it cannot.
function moveTrace(chart, trace, lefts) {
  const drawn = (kind) => chart.querySelectorAll(`.scatterlayer .trace${trace.uid} .${kind}`);
  const points = pointsOf(chart, trace, lefts);
  const path = pathThrough(points, trace.line?.shape === "vh");
  // A line with gaps is drawn in pieces, of which the first can hold them all.
  drawn("js-line").forEach((piece, place) => change(piece, "d", place ? "" : path));
  drawn("js-fill").forEach((area) => change(area, "d", path && `${path}Z`));
  const [marks, places] = [drawn("point"), points.filter(Boolean)];
  if (trace.mode.includes("markers") && marks.length !== places.length) return false;
  marks.forEach((mark, place) => change(mark, "transform", `translate(${places[place]})`));
  return true;
}

async function draw(chart, mayHurry) {
  const Plotly = await plotlyFrom(chart.order.library);
  if (!chart.isConnected) return;
  const { figure, config, room, zoomGroup, largeText } = chart.order;
  const scale = Math.min(Math.max(innerWidth / GROWS_FROM[largeText ? "large" : "usual"], 1), 1.6);
  const { data, layout, frames } = parsed(figure, scale);
  const free = room === null ? "0px" : `100vh - ${room}px - var(--more-room, 0px)`;
  const height = `max(${layout.height + (innerWidth < NARROW ? NARROW_EXTRA : 0)}px, ${free})`;
  chart.style.height = `var(--chart-height, ${height})`;
  const size = { width: chart.clientWidth, height: chart.clientHeight, uirevision: zoomGroup };
  const shown = JSON.stringify([figure, size, themed(layout, chart).font]);
  if (shown === chart.shown) return;
  const outline = JSON.stringify([size, data.map((trace) => [trace.name, trace.yaxis])]);
  clearTimeout(chart.pause);
  data.forEach((trace, place) => (trace.uid = `number${place}`));
  const lefts = new Map();
  if (mayHurry && outline === chart.outline && data.every((trace) => moveTrace(chart, trace, lefts))) {
    Object.assign(chart, { shown: null, pause: setTimeout(drawOrGiveUp, PAUSE_MS, chart, false) });
    return;
  }
  Object.assign(chart, { shown, outline });
  clearInterval(chart.player?.timer);
  await Plotly.react(chart, {
    data,
    layout: { ...themed(layout, chart), ...size },
    config: { ...config, responsive: false },
  });
  if (frames) addPlayer(Plotly, chart, frames, layout.meta.frame_ms);
}

// Plotly's own buttons lie on the axis, and no key reaches them.
function addPlayer(Plotly, chart, frames, frameMs) {
  chart.player ??= chart.parentElement.appendChild(document.createElement("button"));
  const { player } = chart;
  player.className = "chart-player";
  let next = 0;
  const step = () => {
    if (!chart.isConnected || next === frames.length) return play(false);
    Plotly.animate(chart, frames[next++], AT_ONCE).catch(() => {});
  };
  const play = (isOn) => {
    clearInterval(player.timer);
    player.timer = isOn && setInterval(step, frameMs);
    player.textContent = isOn ? "Pause" : "Play";
    next %= frames.length;
  };
  player.onclick = () => play(!player.timer);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) {
    next = frames.length - 1;
    step();
    play(false);
  } else play(true);
}

// If Plotly cannot be loaded or cannot draw, the page is told, and shows Streamlit's own chart.
function drawOrGiveUp(chart, mayHurry) {
  draw(chart, mayHurry).catch(() => chart.isConnected && chart.giveUp());
}

export default function ({ parentElement, data, setStateValue }) {
  const chart = parentElement.firstElementChild ?? parentElement.appendChild(document.createElement("div"));
  chart.order = data;
  chart.giveUp = () => setStateValue("failed", true);
  if (chart.watcher) {
    drawOrGiveUp(chart, data.hurried);
  } else {
    chart.watcher = new ResizeObserver(() => drawOrGiveUp(chart, false));
    chart.watcher.observe(chart);
  }
}
