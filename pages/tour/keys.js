// Hears a keyboard, a clicker and the tour's own buttons, wherever the focus is, and lists each press.
// It runs as a plain script, which starts sooner than a component does. 3_Tour.py collects the list.

window.tourKeys ??= (() => {
  const KEYS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back" };
  // Some clickers send the vertical arrows. Outside a talk those scroll.
  const KEYS_WHILE_PRESENTING = { ArrowDown: "next", ArrowUp: "back", Escape: "leave" };
  const BUTTONS = ["next", "back", "present", "leave"];
  const heard = { browser: String(performance.timeOrigin), presses: [] };
  let cameByTab = false;

  const button = (name) => document.querySelector(`.st-key-tour-${name} button`);

  // The listeners outlive the page, so they act only while it is on show.
  function listen(kind, listener) {
    const isOnShow = () => /\/Tour\/?$/.test(location.pathname);
    addEventListener(kind, (event) => isOnShow() && listener(event), { capture: true });
  }

  function press(name) {
    heard.presses.push(name);
    dispatchEvent(new Event("tour-press"));
    if (name === "present") document.documentElement.requestFullscreen?.().catch(() => {});
    if (name === "leave" && document.fullscreenElement) document.exitFullscreen();
  }

  listen("pointerdown", () => (cameByTab = false));
  listen("keydown", (event) => {
    cameByTab ||= event.key === "Tab";
    const isPresenting = button("leave") || document.fullscreenElement;
    const name = KEYS[event.key] ?? (isPresenting && KEYS_WHILE_PRESENTING[event.key]);
    // Someone who has tabbed to a slider wants to move it.
    const isOnSlider = event.target.matches("[role=slider], [type=range]");
    const movesSlider = cameByTab && isOnSlider && event.key.startsWith("Arrow");
    const isShortcut = event.altKey || event.ctrlKey || event.metaKey;
    if (!name || movesSlider || isShortcut || event.target.closest("[role=menu]")) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) press(name);
  });
  listen("click", (event) => {
    const name = BUTTONS.find((each) => event.target.closest(`.st-key-tour-${each} button`));
    if (!name) return;
    event.stopPropagation();
    press(name);
  });
  // In full screen the browser keeps Escape for itself.
  listen("fullscreenchange", () => document.fullscreenElement || press("leave"));
  // The browser's own Back and Forward count as a press that names the new address.
  listen("popstate", () => press(location.search));
  return heard;
})();
