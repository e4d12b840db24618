"""Every control of the Tuning page, by group: what it shows, and how it changes the settings."""

from collections.abc import Callable

from lfm_core.tuning.controls.constraints import constraint_rows
from lfm_core.tuning.controls.kernel import kernel_rows
from lfm_core.tuning.controls.method import method_rows
from lfm_core.tuning.controls.model import model_rows
from lfm_core.tuning.controls.weights import weight_rows
from lfm_core.tuning.controls.widgets import PanelRow
from lfm_core.tuning.tuner import Tuner

GROUPS: dict[str, Callable[[Tuner], list[PanelRow]]] = {
    "Weights": weight_rows,
    "Kernel": kernel_rows,
    "Constraints": constraint_rows,
    "Method": lambda tuner: [*method_rows(tuner), *model_rows(tuner)],
}
