"""A dosing schedule as its daily mean."""

import re

_AMOUNT = r"(?:\d+(?:\.\d+)?|\.\d+)"
_FOR_DAYS = rf"({_AMOUNT})x([1-7])"
SCHEDULE_FORMS = "75, or 75/100 on alternate days, or 700/week, or 100x5+50x2 for the days of a week"


def daily_mean(schedule: str) -> float | None:
    """The mean amount a day, in the schedule's own unit. None unless it has one of SCHEDULE_FORMS."""
    text = re.sub(r"\s*([/x+])\s*", r"\1", schedule.strip().lower().replace("×", "x"))
    if weekly := re.fullmatch(rf"({_AMOUNT})/week", text):
        return float(weekly[1]) / 7
    if re.fullmatch(rf"{_AMOUNT}(/{_AMOUNT})*", text):
        amounts = [float(amount) for amount in text.split("/")]
        return sum(amounts) / len(amounts)
    if re.fullmatch(rf"{_FOR_DAYS}(\+{_FOR_DAYS})+", text):
        parts = [(float(amount), int(days)) for amount, days in re.findall(_FOR_DAYS, text)]
        # "50x2" alone could mean twice a day, so all seven days must be accounted for.
        if sum(days for _, days in parts) == 7:
            return sum(amount * days for amount, days in parts) / 7
    return None


def schedule_words(schedule: str, unit: str) -> str | None:
    """A schedule in words, to stand beside its daily mean; None for one amount a day."""
    text = schedule.strip().lower().replace("x", "×")
    if re.fullmatch(_AMOUNT, text):
        return None
    if "week" in text:
        return f"{text.partition('/')[0].strip()} {unit} a week"
    return f"{text} {unit} on alternate days" if "/" in text else f"{text} days, in {unit}"
