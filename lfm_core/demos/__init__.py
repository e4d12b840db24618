"""The paper's two simulated examples, with its settings and ours."""

from lfm_core.demos.ballistic import ballistic_demo
from lfm_core.demos.demo import Demo
from lfm_core.demos.transcription import transcription_demo

DEMOS = {"transcription": transcription_demo, "ballistic": ballistic_demo}
__all__ = ["DEMOS", "Demo"]
