"""What a fitted day shows, in plain words: the night against the day, TRH's peak, and the pulses.

Each statement says what was found. What could not be found, and the method, stand in its `more`. An
assumption is on show only where it could have made the finding.
"""

from math import ceil, floor

from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.findings import DayFindings, doubt_about
from lfm_core.clinical.findings.extremes import SAME_DAY_H, Extreme
from lfm_core.clinical.findings.night import has_only_an_afternoon, is_night, sampled_hours
from lfm_core.clinical.findings.pulses import Pulses
from lfm_core.clinical.findings.uncertain import Uncertain
from lfm_core.clinical.fit.analysis import Analysis, fitted_stretch
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.fit.t3_pool import takes_t3
from lfm_core.presentation.words import wording
from lfm_core.presentation.words.parts import Statement
from lfm_core.presentation.words.wording import from_to, share_text
from lfm_core.records.clock import NIGHT_END_H, NIGHT_START_H, clock_text, describe_time
from lfm_core.records.phrases import counted
from lfm_core.records.record import Record

INTERVAL_NOTE = "TRH and TSH secretion are inferred from TSH. Bands and likely limits are 95 % intervals."
ASSUMES_SLEEP = "Sleep at night is assumed: shift work or jet lag moves TSH's rise."
ASSUMES_ONE_RUN = "One assay run is assumed: a change of batch between samples would shift TSH."
ASSUMPTIONS = (ASSUMES_SLEEP, ASSUMES_ONE_RUN)
NO_COUNT = "Pulses are not counted: they merge unless sampled every 20 min, for 2 h or more."
# A peak whose interval is longer than this is given by its interval, and not by one time.
LONGEST_LIKELY_H = 8.0
# Two runs of one assay can differ by this factor, which is three times its usual noise.
BATCH_SHIFT = 1.15
# Night and day are called close if the whole interval of their ratio lies within this factor of 1.
CLOSE = 1.25


def day_statements(analysis: Analysis, findings: DayFindings, surge: Surge | None = None) -> list[Statement]:
    """The findings of a fitted day, the most important first. A doubtful fit has none."""
    if analysis.profile is None or doubt_about(analysis):
        return []
    profile = analysis.profile
    stretch = fitted_stretch(analysis)
    pulses = _pulses(findings.pulses)
    if not has_night_statement(findings):
        # The surge then has a statement of its own.
        surge = None
    if findings.varies:
        found = [_night(profile, stretch, findings, surge), _peak(profile, stretch, findings), pulses]
    else:
        found = [_steady(surge, has_pulses=pulses is not None), pulses]
    return [statement for statement in found if statement]


def has_night_statement(findings: DayFindings) -> bool:
    """Whether `day_statements` already says how the night compares with the day."""
    return findings.secretion_night_to_day is not None


def _steady(surge: Surge | None, has_pulses: bool) -> Statement:
    if has_pulses:
        headline = "TSH is steady apart from its pulses"
        detail = "Its mean over a few hours moves no more than assay noise could explain."
    else:
        headline = "TSH is steady, as far as these samples show"
        detail = "Its ups and downs could be assay noise."
    more = _sentences("No peak or rhythm of TRH is therefore reported.", _surge_sentence(surge), *ASSUMPTIONS)
    return Statement("tsh", headline, detail, more)


def _night(profile: Profile, stretch: Record, findings: DayFindings, surge: Surge | None) -> Statement | None:
    """The one statement on the night. The daily rhythm and the surge describe the same rise, and join it."""
    ratio = findings.secretion_night_to_day
    clock_h = stretch.start_clock_h
    if ratio is None or clock_h is None:
        return _rhythm_alone(findings)
    by_day = "in the afternoon" if has_only_an_afternoon(profile, clock_h) else "by day"
    night_h = sampled_hours(profile, clock_h)[0].sum()
    is_whole_night = night_h > (NIGHT_END_H - NIGHT_START_H) % 24 - 0.5
    night = f"Night is {from_to(NIGHT_START_H, NIGHT_END_H, clock_text)}"
    night += "." if is_whole_night else f", of which {night_h:.0f} h were sampled."

    headline, likely = _night_headline(ratio, by_day)
    rhythm = _rhythm_sentence(stretch, findings)
    cosine = findings.cosinors.get("secretion")
    is_rhythm = cosine is not None and cosine.is_rhythm
    deciding = _deciding_assumptions(ratio)
    others = [assumption for assumption in ASSUMPTIONS if assumption not in deciding]
    detail = _sentences(likely, rhythm if is_rhythm else "", *deciding)
    more = _sentences(night, "" if is_rhythm else rhythm, _surge_sentence(surge), *others)
    return Statement("secretion", headline, detail, more)


def _night_headline(ratio: Uncertain, by_day: str) -> tuple[str, str]:
    """The headline on the ratio of night to day, and the sentence with its interval."""
    if ratio.lower > 1 or ratio.upper < 1:
        smaller, larger = sorted(abs(limit - 1) for limit in (ratio.lower, ratio.upper))
        likely = f"Likely between {round(100 * smaller)} and {share_text(larger)}."
        return f"TSH secretion is {_change(ratio.estimate)} at night than {by_day}", likely
    span = f"between {_change(ratio.lower)} and {_change(ratio.upper)}"
    if ratio.lower > 1 / CLOSE and ratio.upper < CLOSE:
        return f"TSH secretion is about the same at night as {by_day}", f"At night it is {span}."
    return f"TSH secretion is {span} at night than {by_day}", "These samples cannot narrow it further."


def _change(ratio: float) -> str:
    return f"{share_text(abs(ratio - 1))} {'higher' if ratio >= 1 else 'lower'}"


def _deciding_assumptions(ratio: Uncertain) -> list[str]:
    """The assumptions whose failure could by itself have made this finding."""
    deciding = []
    if ratio.lower <= 1:
        deciding.append(ASSUMES_SLEEP)
    if 1 < ratio.lower < BATCH_SHIFT or 1 / BATCH_SHIFT < ratio.upper < 1:
        deciding.append(ASSUMES_ONE_RUN)
    return deciding


def _rhythm_sentence(stretch: Record, findings: DayFindings) -> str:
    """Whether the day follows a rhythm, and otherwise why that is not shown."""
    cosine = findings.cosinors.get("secretion")
    if cosine is None:
        return ""
    crest = wording.time_of_day(stretch, cosine.crest_h.estimate)
    if cosine.is_rhythm:
        return "It follows a daily rhythm."
    if stretch.start_clock_h is not None and not is_night(stretch.start_clock_h + cosine.crest_h.estimate):
        return (
            f"The day's swing is highest at about {crest}. Because sleep at night is assumed, a rhythm that "
            "peaks by day needs stronger evidence than one that peaks at night, and this record lacks it."
        )
    return "This record alone does not prove a daily rhythm, since slow drift could give the same swing."


def _rhythm_alone(findings: DayFindings) -> Statement | None:
    """A proven rhythm in a record whose night is not known."""
    cosine = findings.cosinors.get("secretion")
    if cosine is None or not cosine.is_rhythm:
        return None
    size = wording.with_interval(cosine.amplitude, lambda share: share_text(share / cosine.mesor))
    return Statement("secretion", "TSH secretion has a daily rhythm", f"It swings about its mean by {size}.")


def _surge_sentence(surge: Surge | None) -> str:
    if surge is None:
        return ""
    if not surge.is_clear:
        return "Measured TSH shows no nocturnal surge by the formula of Rose and Nisula (1989)."
    return (
        "The nocturnal surge, which is measured TSH's rise from its lowest three hours by day to its highest "
        f"three at night, is {surge.percent:.0f} % (Rose and Nisula, 1989)."
    )


def _peak(profile: Profile, stretch: Record, findings: DayFindings) -> Statement | None:
    """When TRH is highest, at the resolution of the chart."""
    if findings.trh is None or findings.trh.peak is None:
        return None
    peak = findings.trh.peak
    when = describe_time(stretch, peak.time_h.estimate)
    earliest, latest = _likely_times(stretch, peak)
    if peak.at_edge:
        headline = f"TRH is highest at the edge of the samples, {when}"
        detail = "The true peak may lie beyond."
    elif _likely_hours(peak) > _span_h(stretch) / 2:
        headline = "TRH has several peaks of similar height"
        detail = f"The curve is highest at {when}."
    elif _likely_hours(peak) > LONGEST_LIKELY_H:
        headline = f"TRH peaks between {earliest} and {latest}"
        detail = f"The curve is highest at {when}, with other peaks nearly as high."
    else:
        headline = f"TRH peaks at {when}"
        detail = f"Likely between {earliest} and {latest}."
    resolution = f"This is the peak of its mean over {_hours(profile.window_h)}." if profile.window_h else ""
    # After a daily tablet of T3, the trough is its feedback.
    trough = "" if takes_t3(stretch) else _trough(stretch, findings.trh.trough)
    more = _sentences(resolution, trough, NO_COUNT if findings.pulses is None else "")
    return Statement("trh", headline, detail, more)


def _trough(stretch: Record, trough: Extreme | None) -> str:
    if (
        trough is None
        or trough.at_edge
        or _likely_hours(trough) > min(LONGEST_LIKELY_H, _span_h(stretch) / 2)
    ):
        return ""
    earliest, latest = _likely_times(stretch, trough)
    return f"TRH is lowest between {earliest} and {latest}."


def _likely_hours(extreme: Extreme) -> float:
    return extreme.time_h.upper - extreme.time_h.lower


def _span_h(stretch: Record) -> float:
    """The length of the record, but at most the day within which an extreme is sought."""
    return min(float(stretch.time_h[-1] - stretch.time_h[0]), 2 * SAME_DAY_H)


def _likely_times(stretch: Record, extreme: Extreme) -> tuple[str, str]:
    """The ends of an extreme's interval, rounded outwards to five minutes."""
    earliest_h = floor(12 * extreme.time_h.lower + 1e-6) / 12
    latest_h = ceil(12 * extreme.time_h.upper - 1e-6) / 12
    return describe_time(stretch, earliest_h), describe_time(stretch, latest_h)


def _pulses(pulses: Pulses | None) -> Statement | None:
    if pulses is None or pulses.pulsatile_share is None:
        return None
    count = counted(len(pulses.times_h), "pulse")
    headline = f"{count} of TSH in {_hours(pulses.watched_h)}"
    if round(pulses.watched_h) != 24:
        headline += f", or {pulses.per_day:.0f} a day"
    share = wording.with_interval(pulses.pulsatile_share, share_text)
    more = (
        "Small pulses are missed, and a few of those counted are noise. Fewer are found with a noisier assay "
        f"or fewer samples: here the noise is about {share_text(pulses.noise)}, and blood was drawn every "
        f"{60 * pulses.interval_h:.0f} min. Compare counts only between records that are alike in both."
    )
    return Statement("secretion", headline, f"Pulses carry {share} of secretion.", more)


def _hours(hours: float) -> str:
    return wording.duration(hours).replace(".0", "")


def _sentences(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
