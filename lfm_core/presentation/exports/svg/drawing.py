"""A figure as an SVG file, drawn without a browser.

It reads the part of Plotly's language that our figures use: lines, areas, marks and texts on axes with stated
ranges, rectangles, annotations and a legend. Text stays text, so that a drawing program can edit it.
"""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lfm_core.presentation.exports.svg.scales import Scale
from lfm_core.presentation.figures.style import GRID_COLOUR, NEUTRAL, Spec
from lfm_core.presentation.words.printable import printable

# All sizes are in pixels.
WIDTH = 760
FONT_SIZE = 12
LINE_HEIGHT = 16
# Plotly widens its margins to fit the axes' titles. Here they are set.
LABELLED_MARGIN = 78
RIGHT_MARGIN = 22
BOTTOM_MARGIN = 48
# No font is measured, so a legend's entries are spaced by the usual width of a letter.
LETTER_WIDTH = 6.4
KEY_WIDTH = 26
DASHES = {"solid": "none", "dash": "8 5", "dot": "2 4", "dashdot": "8 4 2 4", "longdash": "14 5"}
ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# The corners of each mark that is not a circle, for a radius of 1.
OUTLINES = {
    "square": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "diamond": [(0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)],
    "triangle-up": [(0, -1), (1.15, 0.7), (-1.15, 0.7)],
    "triangle-down": [(0, 1), (1.15, -0.7), (-1.15, -0.7)],
    "triangle-left": [(-1, 0), (0.7, 1.15), (0.7, -1.15)],
    "triangle-right": [(1, 0), (-0.7, 1.15), (-0.7, -1.15)],
    "x-thin": [(-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1), (0, 0)],
}
# By Plotly's names, such as "x", "y2" and "y2 domain"; and the whole chart's as "x paper", "y paper".
Scales = Mapping[str, Scale]


def figure_svg(figure: go.Figure) -> str:
    """Draw a figure of `presentation.figures` on a white ground."""
    layout = figure.layout.to_plotly_json()
    traces = [trace.to_plotly_json() for trace in figure.data]
    shapes = layout.get("shapes", ())
    is_labelled = {"title", "ticktext"} & set(layout["yaxis"])
    left = LABELLED_MARGIN if is_labelled else layout["margin"]["l"]
    entries = [part for part in (*traces, *shapes) if part.get("showlegend") and layout["showlegend"]]
    legend, top = _legend(entries, left)
    height = layout["height"] + top - layout["margin"]["t"]
    across = Scale.of_shares(left, WIDTH - RIGHT_MARGIN)
    up = Scale.of_shares(height - BOTTOM_MARGIN, top)
    scales = _scales(layout, across, up)
    parts = [
        _element("rect", width=WIDTH, height=height, fill="#fff"),
        *(_shape(shape, scales) for shape in shapes),
        *_axes(scales),
        *(_trace(trace, scales[trace.get("xaxis", "x")], scales[trace["yaxis"]]) for trace in traces),
        *(_annotation(note, scales) for note in layout.get("annotations", ())),
        *legend,
    ]
    size = {"width": WIDTH, "height": height, "viewBox": f"0 0 {WIDTH} {height}"}
    font = {"font_family": "Helvetica, Arial, sans-serif", "font_size": FONT_SIZE}
    content = "\n".join(["", *filter(None, parts), ""])
    return _element("svg", content, xmlns="http://www.w3.org/2000/svg", **size, **font) + "\n"


def _scales(layout: Spec, across: Scale, up: Scale) -> Scales:
    scales = {"x paper": across, "y paper": up}
    for key, axis in layout.items():
        if re.fullmatch(r"[xy]axis\d*", key):
            name = key.replace("axis", "")
            scales[name] = (across if name[0] == "x" else up).part(axis)
            scales[f"{name} domain"] = Scale.of_shares(scales[name].start, scales[name].end)
    return scales


def _scale_of(part: Spec, direction: str, scales: Scales) -> Scale:
    """The scale on which a shape or an annotation gives its x or its y."""
    name = part[f"{direction}ref"]
    return scales[f"{direction} paper" if name == "paper" else name]


def _trace(trace: Spec, x_scale: Scale, y_scale: Scale) -> str:
    if all(x is None for x in trace["x"]):
        return ""
    points = np.column_stack([x_scale(trace["x"]), y_scale(trace["y"])])
    if trace["mode"] == "lines":
        return _path(trace, points)
    parts = []
    if "markers" in trace["mode"]:
        parts.append(_marks(trace["marker"], points))
    if "text" in trace["mode"]:
        baseline = -9 if "markers" in trace["mode"] else 4
        paint = _paint("fill", trace["textfont"].get("color", "#000"))
        for (x, y), text in zip(points, trace["text"], strict=True):
            parts.append(_text(text, x, y + baseline, text_anchor="middle", **paint))
    return "".join(parts)


def _path(trace: Spec, points: np.ndarray) -> str:
    """A line or a shaded area. A missing point breaks it."""
    known = np.isfinite(points).all(axis=1)
    moves = np.where(np.concatenate([[False], known[:-1]]), "L", "M")
    path = "".join(f"{move}{x:.1f} {y:.1f}" for move, (x, y) in zip(moves[known], points[known], strict=True))
    if "fill" in trace:
        return _element("path", d=path, **_paint("fill", trace["fillcolor"]))
    return _element("path", d=path, fill="none", **_stroke(trace["line"]))


def _marks(marker: Spec, points: np.ndarray) -> str:
    radius = marker["size"] / 2
    symbols = np.broadcast_to(marker.get("symbol", "circle"), len(points))
    known = np.isfinite(points).all(axis=1)
    marks = []
    for point, symbol in zip(points[known], symbols[known], strict=True):
        look = {"fill": "none", **_paint("stroke", marker["color"])} if symbol.endswith("-open") else {}
        if outline := OUTLINES.get(symbol.removesuffix("-open")):
            corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in point + radius * np.array(outline))
            marks.append(_element("polygon", points=corners, **look))
        else:
            marks.append(_element("circle", cx=point[0], cy=point[1], r=radius, **look))
    return _element("g", "".join(marks), **_paint("fill", marker["color"]))


def _shape(shape: Spec, scales: Scales) -> str:
    """A line or a rectangle, cut at the chart's edges."""
    edges = scales["x paper"].start, scales["x paper"].end
    left, right = np.clip(_scale_of(shape, "x", scales)([shape["x0"], shape["x1"]]), *edges)
    bottom, top = _scale_of(shape, "y", scales)([shape["y0"], shape["y1"]])
    if shape["type"] == "line":
        return _element("line", x1=left, y1=bottom, x2=right, y2=top, **_stroke(shape["line"]))
    size = {"width": right - left, "height": bottom - top}
    return _element("rect", x=left, y=top, **size, **_paint("fill", shape["fillcolor"]))


def _legend(entries: list[Spec], left: float) -> tuple[list[str], int]:
    """The legend's parts, and the height that they take."""
    parts = []
    x = left
    y = LINE_HEIGHT
    for entry in entries:
        width = KEY_WIDTH + LETTER_WIDTH * len(html.unescape(entry["name"])) + 20
        if x > left and x + width > WIDTH:
            x = left
            y += LINE_HEIGHT
        parts += [_key(entry, x, y - 4), _text(entry["name"], x + KEY_WIDTH + 5, y)]
        x += width
    return parts, y + LINE_HEIGHT


def _key(entry: Spec, x: float, y: float) -> str:
    """The small picture of a trace or a shape in the legend."""
    if "marker" in entry:
        return _marks(entry["marker"], np.array([[x + KEY_WIDTH / 2, y]]))
    if "fillcolor" in entry:
        return _element(
            "rect", x=x, y=y - 5, width=KEY_WIDTH, height=10, **_paint("fill", entry["fillcolor"])
        )
    return _element("line", x1=x, y1=y, x2=x + KEY_WIDTH, y2=y, **_stroke(entry["line"]))


def _axes(scales: Scales) -> Iterator[str]:
    for name, scale in scales.items():
        if "anchor" in scale.axis and scale.axis.get("visible", True):
            crossing = scales[scale.axis["anchor"]]
            yield from _x_axis(scale, crossing.start) if name[0] == "x" else _y_axis(scale, crossing)


def _y_axis(y: Scale, x: Scale) -> Iterator[str]:
    for pixel, text in y.ticks():
        yield _rule(x.start, pixel, x.end, pixel, GRID_COLOUR)
        yield _text(text, x.start - 5, pixel + 4, text_anchor="end")
    yield _rule(x.start, y.start, x.start, y.end, NEUTRAL)
    if title := y.axis.get("title"):
        turned = f"translate({LINE_HEIGHT} {(y.start + y.end) / 2:.1f}) rotate(-90)"
        yield _text(title["text"], 0, 0, text_anchor="middle", transform=turned)


def _x_axis(x: Scale, bottom: float) -> Iterator[str]:
    yield _rule(x.start, bottom, x.end, bottom, NEUTRAL)
    for pixel, text in x.ticks() if x.axis.get("showticklabels", True) else ():
        yield _rule(pixel, bottom, pixel, bottom + 4, NEUTRAL)
        yield _text(text, pixel, bottom + 17, text_anchor="middle")
    if title := x.axis.get("title"):
        yield _text(title["text"], (x.start + x.end) / 2, bottom + 38, text_anchor="middle")


def _annotation(note: Spec, scales: Scales) -> str:
    x = _scale_of(note, "x", scales)(note["x"]) + note.get("xshift", 0)
    y = _scale_of(note, "y", scales).at_position(note["y"]) - note.get("yshift", 0)
    baseline = {"top": LINE_HEIGHT - 2, "middle": 4, "bottom": -4}[note.get("yanchor", "middle")]
    paint = _paint("fill", note.get("font", {}).get("color", "#000"))
    return _text(note["text"], x, y + baseline, text_anchor=ANCHORS[note["xanchor"]], **paint)


def _rule(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return _element("line", x1=x1, y1=y1, x2=x2, y2=y2, **_paint("stroke", colour))


def _text(markup: str, x: float, y: float, **attributes: str) -> str:
    """Text from Plotly's markup, in which a user's text is already escaped. It knows <b> and <br>."""
    lines = []
    for row, line in enumerate(markup.split("<br>")):
        runs = [html.escape(printable(html.unescape(run))) for run in re.split("</?b>", line)]
        runs[1::2] = [_element("tspan", run, font_weight="bold") for run in runs[1::2]]
        lines.append(_element("text", "".join(runs), x=x, y=y + row * LINE_HEIGHT, **attributes))
    return "".join(lines)


def _stroke(line: Spec) -> dict[str, Any]:
    look = {"stroke_width": 0.8 * line["width"], "stroke_dasharray": DASHES[line.get("dash", "solid")]}
    return _paint("stroke", line["color"]) | look


def _paint(part: str, colour: str) -> dict[str, str]:
    """The attributes that colour the "fill" or the "stroke". Drawing programs do not all read rgba()."""
    if found := re.fullmatch(r"rgba\((.+),(.+)\)", colour):
        return {part: f"rgb({found[1]})", f"{part}_opacity": found[2]}
    return {part: colour}


def _element(name: str, content: str = "", /, **attributes: Any) -> str:
    written = []
    for key, value in attributes.items():
        text = value if isinstance(value, str) else f"{float(value):.5g}"
        written.append(f'{key.replace("_", "-")}="{text}"')
    return f"<{name} {' '.join(written)}>{content}</{name}>"
