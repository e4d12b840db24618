// Streamlit calls the default export again whenever the data change. See live_chart.py.

function plotlyFrom(address) {
  // Streamlit's own charts may have loaded it already.
  window.liveChartPlotly ??= window.Plotly ?? new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
  return window.liveChartPlotly;
}

function themed(layout, element) {
  const colour = (name) => getComputedStyle(element).getPropertyValue(`--st-${name}`).trim();
  return {
    ...layout,
    font: { color: colour("text-color"), family: colour("font"), ...layout.font },
    hoverlabel: { bgcolor: colour("secondary-background-color"), bordercolor: colour("gray-color") },
    modebar: { bgcolor: "rgba(0,0,0,0)", color: colour("gray-color"), activecolor: colour("text-color") },
  };
}

export default function ({ parentElement, data }) {
  const chart = parentElement.firstElementChild ?? parentElement.appendChild(document.createElement("div"));
  const { layout: { height, ...layout }, ...figure } = JSON.parse(data.figure);
  chart.style.height = data.room === null ? `${height}px` : `max(${height}px, 100vh - ${data.room}px)`;

  const draw = async () => {
    const Plotly = await plotlyFrom(data.library);
    if (!chart.isConnected || chart.draw !== draw) return;
    const size = { width: chart.clientWidth, height: chart.clientHeight, uirevision: data.zoomGroup };
    const config = { ...data.config, responsive: false };
    await Plotly.react(chart, { ...figure, layout: { ...themed(layout, chart), ...size }, config });
  };
  chart.draw = draw;
  if (chart.watcher) draw();
  else (chart.watcher = new ResizeObserver(() => chart.draw())).observe(chart);
}
