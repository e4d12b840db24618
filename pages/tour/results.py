"""What the tour computes. It is all from bundled or simulated data, so visitors share it."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from lfm_core.clinical.fit.analysis import analyse
from lfm_core.clinical.result import PatientResult, with_findings
from lfm_core.clinical.virtual.virtual_patient import random_patient
from lfm_core.demos import DEMOS
from lfm_core.presentation.figures.tour.window_figure import window_figure
from lfm_core.tour.guessing import Attempt, search
from lfm_core.tour.moving_window import moving_windows, whole_curve
from lfm_core.tuning.subjects import Choices, DemoSubject, PatientSubject, Run, Subject, with_estimation
from pages.ui.state import example_dataset

HEIGHT = 480
HORIZON = 8
WATCHED_HOURS = 48
# No feedback of TSH on itself, and a response to TRH that is far from saturating.
PROPORTIONAL_PITUITARY = {"SS": 0.0, "DH": 1e-5}
shared = st.cache_resource(show_spinner="Computing")


@shared
def demo_run(name: str, preset: str, seed: int) -> tuple[Subject, Run]:
    subject = DemoSubject(name, DEMOS[name](seed))
    return subject, subject.solve(Choices(estimation=subject.demo.presets[preset]))


@shared
def example_result(name: str) -> PatientResult:
    return with_findings(analyse(example_dataset(name).records[0]))


@shared
def window_animation(delay: int) -> tuple[go.Figure, float]:
    """The figure, and the root-mean-square error of what is kept."""
    patient = random_patient(0, WATCHED_HOURS)
    subject = PatientSubject(patient.record, patient.true_trh)
    windows = moving_windows(subject, subject.solve(Choices()), HORIZON, delay)
    time_h, trh = whole_curve(windows)
    error = float(np.sqrt(np.mean((trh - subject.truth("trh", time_h)) ** 2)))
    return window_figure(subject, windows, HEIGHT), error


@shared
def published_day() -> tuple[PatientSubject, Run]:
    subject = PatientSubject(example_dataset("published-day").records[0])
    return subject, subject.solve(Choices())


@shared
def search_of_published_day() -> list[Attempt]:
    return search(*published_day())


@shared
def proportional_pituitary() -> Run:
    """The published day, if the pituitary answered TRH in proportion."""
    subject, usual = published_day()
    return subject.solve(with_estimation(Choices(), parameters=PROPORTIONAL_PITUITARY), usual)


def prepare_all() -> None:
    """Compute every step, so that no press of a clicker has to wait."""
    search_of_published_day()
    example_result("published-day")
    proportional_pituitary()
    example_result("published-trh-test")
    for name, preset in (("ballistic", "default"), ("transcription", "kalman"), ("transcription", "default")):
        demo_run(name, preset, 0)
    window_animation(HORIZON // 2)
