"""What a result cannot tell, as far as it concerns the results at hand."""

from collections.abc import Iterable

from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.words.caveats import LIMITS

OF_LEVELS = (
    "These results describe the samples. They are no diagnosis, target or dose advice.",
    "The indices assume a steady state. Reference ranges differ by laboratory, age and pregnancy.",
)
OF_CHANGES = (
    "Ordinary variation is that of healthy people, and one change in twenty exceeds it by chance. "
    "Illness, other drugs and missed tablets are not allowed for."
)
OF_TESTS = "A test's published figures come from other people, assays and protocols, and are no cut-off."


def limits_of(results: Iterable[PatientResult]) -> list[str]:
    """List the limits that concern these results. Those of the TRH curve only where there is one."""
    results = list(results)
    visits = [visit for result in results for visit in result.findings.visits]
    limits = list(LIMITS if any(result.analysis.profile for result in results) else OF_LEVELS)
    if any(len(result.findings.visits) > 1 for result in results):
        limits.append(OF_CHANGES)
    if any(visit.trh_tests or visit.surge for visit in visits):
        limits.append(OF_TESTS)
    return limits
