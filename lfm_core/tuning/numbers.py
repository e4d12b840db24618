"""Numbers of any size, short enough for a slider."""

import math


def number_text(value: float) -> str:
    if value == math.inf:
        return "∞"
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value if isinstance(value, int) else float(f'{value:.3g}'):g}"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"
