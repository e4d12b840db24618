"""Results as strict JSON. Scripts rely on every key, so keys may be added but never changed."""

import json

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.clinical.groups.occasions import occasion_name
from lfm_core.clinical.groups.subgroups import Subgroup
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.exports.json_results.patient import patient_document
from lfm_core.presentation.exports.json_results.study import (
    changes_document,
    comparisons_document,
    subgroup_document,
    summary_document,
)
from lfm_core.presentation.exports.json_results.values import Document, warning_document

FORMAT_VERSION = 1


def results_json(cohort: Cohort) -> str:
    """Write a cohort's results as the JSON of `hpt-explorer fit --json`.

    Args:
        cohort: The results, as `analyse_cohort` gives them.

    Returns:
        The JSON text. Levels are in mIU/L and pmol/L whatever is displayed, and the same measurements always
        give the same text.
    """
    study = cohort.study
    is_plain = len(study.subgroups) == 1 and study.subgroups[0].group is None
    return json_text(
        {
            "summary": summary_document(cohort.summary),
            "patients": [_patient(result) for result in cohort.patients],
            "mean_profile": cohort.mean and _patient(cohort.mean),
            "cosinor": subgroup_document(study.subgroups[0])["cosinor"] if is_plain else None,
            "groups": [_group(group, cohort) for group in study.groups if group.group],
            "occasions": [
                {"name": subgroup.occasion, "group": subgroup.group} | subgroup_document(subgroup)
                for subgroup in study.subgroups
                if subgroup.occasion
            ],
            **comparisons_document(study),
            "warnings": [
                *(warning_document(notice) | {"file": name} for name, notice in cohort.file_warnings),
                *map(warning_document, study.notices),
            ],
        }
    )


def json_text(content: Document) -> str:
    """Write a document as one line of strict JSON, with the format's version first."""
    return json.dumps({"format_version": FORMAT_VERSION, **content}, allow_nan=False) + "\n"


def _patient(result: PatientResult, first: PatientResult | None = None) -> Document:
    """Give one patient or occasion. `first` is passed for a later occasion, whose change counts from it."""
    record = result.analysis.record
    occasions = result.occasions
    return patient_document(result) | {
        "group": record.group,
        "occasion": occasion_name(record),
        "change_since_first": first and changes_document(first, result),
        "occasions": [_patient(later, occasions[0] if i else None) for i, later in enumerate(occasions)],
    }


def _group(group: Subgroup, cohort: Cohort) -> Document:
    mean = cohort.group_means.get(str(group.group))
    return {
        "name": group.group,
        **subgroup_document(group),
        "summary": summary_document(cohort.group_summaries[str(group.group)]),
        "mean_profile": mean and _patient(mean),
    }
