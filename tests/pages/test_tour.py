import pytest

from pages.tour.steps import STEPS
from pages.tour.talk import Talk

# The steps of both earlier releases, each with words from its heading.
RELEASED_LINKS = {
    "The question": "drive the thyroid",
    "The idea": "hidden force",
    "Ballistic target": "hidden force",
    "A floor": "cannot be negative",
    "Constraints": "cannot be negative",
    "As samples arrive": "keep arriving",
    "Moving window": "keep arriving",
    "A real day": "band",
    "Night surge": "band",
    "How sure?": "timing",
    "A blind test": "blind test",
    "Injection": "blind test",
    "The answer": "So, when",
}


def figure(visitor, title):
    return visitor.widget("metric", title).value


def percent(visitor, title):
    return float(figure(visitor, title).removesuffix("%"))


def test_next_alone_tells_the_whole_story_and_keeps_its_secret_until_it_is_revealed(open_app):
    visitor = open_app("Tour")
    seen = []
    while not visitor.widget("button", "Next").disabled:
        seen.append((visitor.app.header[0].value, "inject" in visitor.text.lower()))
        visitor.press("Next")
    assert len(dict(seen)) == len(STEPS) - 1
    assert "cannot tell" in visitor.text
    assert [told for heading, told in seen if told or "blind test" in heading] == [False, True]
    assert not any("inject" in name.lower() for name in STEPS)


def test_links_to_the_steps_of_earlier_releases_work(open_app):
    visitor = open_app("Tour")
    for name, words in RELEASED_LINKS.items():
        visitor.app.query_params["step"] = name
        assert words in visitor.run().app.header[0].value


def test_a_guess_by_night_misses_less_than_one_by_day_and_the_estimator_least(open_app):
    visitor = open_app("Tour").set("segmented_control", "Step", "A guess")
    title = "TSH misses the samples by"
    flat = percent(visitor, title)
    by_day = percent(visitor.set("slider", "Its peak, over its mean", 1.5), title)
    by_night = percent(visitor.set("select_slider", "TRH peaks at", 2.0), title)
    assert by_night < flat / 2
    assert flat < by_day
    visitor.set("segmented_control", "Step", "The search")
    assert percent(visitor, "Your guess misses by") == by_night
    assert percent(visitor, "The estimate") < by_night / 2


@pytest.mark.parametrize("heard", [[4], [1, 4], [2, 2, 3, 4]])
def test_each_press_counts_once_however_the_messages_are_merged(heard):
    talk = Talk({"a": 1, "b": 2, "c": 1, "d": 1}, "a")
    presses = ["back", "next", "next", "next"]
    for count in heard:
        talk.take_presses("browser", presses[:count])
    assert (talk.step, talk.stage) == ("c", 0)


def test_the_floor_removes_the_negative_values(open_app):
    visitor = open_app("Tour").set("segmented_control", "Step", "A floor")
    assert figure(visitor, "Time below zero") != "0 %"
    assert figure(visitor.press("Next"), "Time below zero") == "0 %"


def test_another_pituitary_changes_the_peaks_height_and_not_its_time(open_app):
    visitor = open_app("Tour").set("segmented_control", "Step", "How sure?").press("Next")
    first, second = (
        int(time[:2]) + int(time[3:5]) / 60 for time in figure(visitor, "TRH peaks at").split(" or ")
    )
    usual, other = (float(height[2:]) - 1 for height in figure(visitor, "Height of the peak").split(" or "))
    assert abs((first - second + 12) % 24 - 12) <= 0.5 and usual > 1.5 * other
