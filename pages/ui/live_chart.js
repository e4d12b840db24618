// Streamlit calls the default export again whenever the data change. See live_chart.py.

// Text grows with a window wider than this. Large text is already 1.2 times the usual on a laptop.
const GROWS_FROM = { usual: 1600, large: 1140 };
// On a phone the legend takes several rows, which must not come out of the panels.
const NARROW = 640;
const NARROW_EXTRA = 120;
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

// Where a trace's points would lie at these heights, in pixels. A missing value gives null.
function pointsOf(chart, trace, heights) {
  const { xaxis, [trace.yaxis.replace("y", "yaxis")]: yaxis } = chart._fullLayout;
  // Reading a date is the slow part, and the times stay the same throughout a drag.
  chart.lefts[trace.uid] ??= Array.from(trace.x, (x) => xaxis.d2p(x));
  return chart.lefts[trace.uid].map((left, place) => {
    const top = yaxis.d2p(heights[place]);
    return Number.isFinite(top) ? [left.toFixed(2), top.toFixed(2)] : null;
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

// Moves what Plotly has drawn of a trace to these heights. Returns false if it cannot.
function moveTrace(chart, trace, heights) {
  if (heights.length !== (trace.x?.length ?? 0)) return false;
  if (heights.length === 0) return true;
  const drawn = (kind) => chart.querySelectorAll(`.scatterlayer .trace${trace.uid} .${kind}`);
  const points = pointsOf(chart, trace, heights);
  const path = pathThrough(points, trace.line?.shape === "vh");
  // A line with gaps is drawn in pieces, of which the first can hold them all.
  drawn("js-line").forEach((piece, place) => change(piece, "d", place ? "" : path));
  drawn("js-fill").forEach((area) => change(area, "d", path && `${path}Z`));
  const marks = drawn("point");
  const places = points.filter(Boolean);
  if (trace.mode.includes("markers") && marks.length !== places.length) return false;
  marks.forEach((mark, place) => change(mark, "transform", `translate(${places[place]})`));
  return true;
}

// Moves every curve, on the axes as they stand, in a tenth of the time that Plotly's quickest redraw takes.
// It stays, even over a new figure, until it is dropped. Returns false if the curves do not suit the figure.
function showPreview(chart, preview) {
  const traces = chart._fullData ?? [];
  chart.shown = null;
  const fits = (trace, place) => moveTrace(chart, trace, preview.curves[place]);
  const isShown = traces.length === preview.curves.length && traces.every(fits);
  chart.preview = isShown ? preview : null;
  return isShown;
}

function dropPreview(chart) {
  chart.preview = null;
  // The page's new figure may come just after this, and one drawing is enough.
  requestAnimationFrame(() => drawOrGiveUp(chart));
}

async function draw(chart) {
  const Plotly = await plotlyFrom(chart.order.library);
  if (!chart.isConnected) return;
  const { figure, config, room, zoomGroup, largeText } = chart.order;
  const scale = Math.min(Math.max(innerWidth / GROWS_FROM[largeText ? "large" : "usual"], 1), 1.6);
  const { data, layout, frames } = parsed(figure, scale);
  const free = room === null ? "0px" : `100vh - ${room}px - var(--more-room, 0px)`;
  const isNarrow = innerWidth < NARROW;
  const height = `max(${layout.height + (isNarrow ? NARROW_EXTRA : 0)}px, ${free})`;
  chart.style.height = `var(--chart-height, ${height})`;
  const size = { width: chart.clientWidth, height: chart.clientHeight, uirevision: zoomGroup };
  const shown = JSON.stringify([figure, size, themed(layout, chart).font]);
  if (shown === chart.shown) return;
  chart.shown = shown;
  data.forEach((trace, place) => (trace.uid = `number${place}`));
  clearInterval(chart.player?.timer);
  // Plotly leaves a legend where it was when its number of rows changes, so such a chart starts afresh.
  if (chart.lefts && chart.isNarrow !== isNarrow) {
    Plotly.purge(chart);
    chart.lefts = null;
  }
  chart.isNarrow = isNarrow;
  await Plotly.react(chart, {
    data,
    // A new revision makes Plotly draw again what a preview has moved, even if the figure is the same.
    layout: { ...themed(layout, chart), ...size, datarevision: performance.now() },
    config: { ...config, responsive: false },
  });
  if (!chart.lefts) chart.on("plotly_relayout", () => (chart.lefts = {}));
  chart.lefts = {};
  if (chart.preview) showPreview(chart, chart.preview);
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
function drawOrGiveUp(chart) {
  draw(chart).catch(() => chart.isConnected && chart.giveUp());
}

export default function ({ parentElement, data, setStateValue }) {
  const chart = parentElement.firstElementChild ?? parentElement.appendChild(document.createElement("div"));
  chart.order = data;
  chart.giveUp = () => setStateValue("failed", true);
  chart.showPreview = (preview) => showPreview(chart, preview);
  chart.dropPreview = () => dropPreview(chart);
  if (chart.watcher) {
    drawOrGiveUp(chart);
  } else {
    chart.watcher = new ResizeObserver(() => drawOrGiveUp(chart));
    chart.watcher.observe(chart);
  }
}
