"""`hpt-explorer demo`: simulate one of the paper's examples, and score each preset against its truth."""

from collections.abc import Mapping

from lfm_core.cli import terminal
from lfm_core.demos import DEMOS, Demo
from lfm_core.demos.demo import END_SHARE
from lfm_core.errors import EstimationError
from lfm_core.estimation.result import Estimate
from lfm_core.presentation.exports.json_results.document import json_text
from lfm_core.presentation.exports.json_results.values import rounded_list
from lfm_core.presentation.exports.summary.text_parts import table_text
from lfm_core.presentation.words.parts import ABSENT, Table
from lfm_core.presentation.words.wording import number

MEANINGS = {
    "paper": "the paper's estimator and settings",
    "default": "automatic settings",
    "kalman_paper": "the paper's smoother, briefly trained",
    "kalman": "Kalman smoother, trained like the default",
}
HEADINGS = ["Estimate", "Mean squared error", "Interior", "Lowest value", ""]
NOTE = (
    f"The interior leaves out {END_SHARE:.0%} of the record at each end. The paper does not publish its true "
    "force, so these errors compare with each other, and not with the paper's."
)


def demo(name: str, seed: int, as_json: bool) -> bool:
    """Run the command, and return whether every preset gave an estimate."""
    example = DEMOS[name](seed)
    estimates = {preset: _estimate(example, preset) for preset in example.presets}
    terminal.show(_json(example, estimates) if as_json else _summary(example, seed, estimates))
    return all(estimates.values())


def _estimate(example: Demo, preset: str) -> Estimate | None:
    try:
        with terminal.progress_line(f"Estimating ({preset})") as progress:
            return example.run(preset, progress)
    except EstimationError as error:
        terminal.complain(f"The estimate {preset!r} failed: {error}")
        return None


def _json(example: Demo, estimates: Mapping[str, Estimate | None]) -> str:
    forces = {
        name: found and rounded_list(example.force_at_samples(found)) for name, found in estimates.items()
    }
    time = rounded_list(example.measurements.time)
    truth = rounded_list(example.truth[example.force_name])
    return json_text({"time": time, "truth": truth, "estimates": forces})


def _summary(example: Demo, seed: int, estimates: Mapping[str, Estimate | None]) -> str:
    rows = [[preset, *_scores(example, found), MEANINGS[preset]] for preset, found in estimates.items()]
    force = f"{example.force_name} ({example.units[example.force_name]})"
    title = f"{example.title}, seed {seed}: {force} from {len(example.measurements.time):,} samples"
    return table_text(Table(title, HEADINGS, rows, NOTE)) + "\n"


def _scores(example: Demo, found: Estimate | None) -> list[str]:
    if found is None:
        return ["failed", ABSENT, ABSENT]
    return [
        number(example.mean_squared_error(found)),
        number(example.interior_error(found)),
        number(round(example.force_at_samples(found).min(), 4)),
    ]
