"""The thyroid axis as a drawing, in the hormones' colours. Its text takes the page's own colour."""

from lfm_core.presentation.figures.style import COLOURS, NEUTRAL

DESCRIPTION = (
    "The hypothalamus drives the pituitary with TRH, which is hidden. The pituitary drives the thyroid with "
    "TSH. The thyroid releases T4, which tissues turn into T3. T4 and TSH both hold the pituitary back."
)
ORGANS = {"Hypothalamus": 10, "Pituitary": 160, "Thyroid": 310, "Tissues": 460}
# The box of an organ.
LEFT = 230
WIDTH = 230
HEIGHT = 62
MIDDLE = LEFT + WIDTH // 2


def axis_diagram() -> str:
    """The drawing as SVG. It is all on one line, so that Markdown leaves it alone."""
    hypothalamus, pituitary, thyroid, tissues = ORGANS.values()
    parts = [
        *(_organ(name, top) for name, top in ORGANS.items()),
        _drive(hypothalamus, pituitary, "trh", "TRH", "hidden, so we reconstruct it", dashed=True),
        _drive(pituitary, thyroid, "tsh", "TSH", "measured in blood"),
        _drive(thyroid, tissues, "ft4", "T4", "measured as FT4"),
        _line(f"M{LEFT + WIDTH} {tissues + 31}h56m-12 -10l12 10l-12 10", COLOURS["ft3"]),
        _label(LEFT + WIDTH + 68, tissues + 28, "T3", "measured as FT3", COLOURS["ft3"]),
        _line(f"M{MIDDLE} {thyroid + 104}H70V{pituitary + 18}H{LEFT - 10}m0 -11v22", COLOURS["ft4"]),
        _text(70, pituitary - 2, "T4 feeds back", 19, COLOURS["ft4"]),
        _line(f"M{MIDDLE} {pituitary + 104}H160V{pituitary + 46}H{LEFT - 10}m0 -11v22", COLOURS["tsh"]),
        _text(160, pituitary + 129, "TSH feeds back", 19, COLOURS["tsh"]),
    ]
    frame = f'viewBox="40 0 650 535" role="img" aria-label="{DESCRIPTION}"'
    return f'<div class="axis-diagram"><svg {frame}>{"".join(parts)}</svg></div>'


def _organ(name: str, top: int) -> str:
    box = f'x="{LEFT}" y="{top}" width="{WIDTH}" height="{HEIGHT}" rx="14"'
    look = f'fill="{NEUTRAL}" fill-opacity="0.12" stroke="{NEUTRAL}" stroke-width="1.5"'
    return f"<rect {box} {look}/>" + _text(MIDDLE, top + 40, name, 26, extra='text-anchor="middle"')


def _drive(source: int, target: int, hormone: str, name: str, note: str, dashed: bool = False) -> str:
    """An arrow from one organ down to the next, named after its hormone."""
    colour = COLOURS[hormone]
    start = source + HEIGHT + 4
    end = target - 6
    shaft = _line(f"M{MIDDLE} {start}V{end}", colour, 'stroke-dasharray="7 11"' if dashed else "")
    head = _line(f"M{MIDDLE - 11} {end - 13}l11 13l11 -13", colour)
    return shaft + head + _label(MIDDLE + 28, start + 36, name, note, colour)


def _label(x: int, y: int, name: str, note: str, colour: str) -> str:
    return _text(x, y, name, 28, colour, 'font-weight="700"') + _text(x, y + 24, note, 20)


def _line(path: str, colour: str, extra: str = "") -> str:
    pen = 'fill="none" stroke-width="4.5" stroke-linecap="round" stroke-linejoin="round"'
    return f'<path d="{path}" stroke="{colour}" {pen} {extra}/>'


def _text(x: int, y: int, words: str, size: int, colour: str = "currentColor", extra: str = "") -> str:
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="{colour}" {extra}>{words}</text>'
