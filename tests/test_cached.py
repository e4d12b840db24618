from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Barrier

from lfm_core.cached import cached_property


@dataclass(frozen=True)
class Upload:
    meeting: Barrier
    readings: list = field(default_factory=list)

    @cached_property
    def outcome(self):
        self.meeting.wait(timeout=30)
        self.readings.append("read")
        return len(self.readings)


def test_two_instances_compute_at_the_same_time():
    # Behind a shared lock the second could not reach the barrier, and the first would give up.
    meeting = Barrier(2)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda upload: upload.outcome, [Upload(meeting), Upload(meeting)])) == [1, 1]


def test_an_instance_computes_once():
    upload = Upload(Barrier(1))
    assert [upload.outcome, upload.outcome] == [1, 1]
    assert upload.readings == ["read"]
