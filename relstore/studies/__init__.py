"""Many runs under one name: plan a study, then run it here, in several processes or on a Dask cluster."""

from relstore.studies.plans import Plan, all_pairs, each_model, sweep
from relstore.studies.records import Study, StudyResult, find_study, study_results
from relstore.studies.running import Tally, run_study

__all__ = [
    "Plan",
    "Study",
    "StudyResult",
    "Tally",
    "all_pairs",
    "each_model",
    "find_study",
    "run_study",
    "study_results",
    "sweep",
]
