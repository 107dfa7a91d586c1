"""Reports: a run, a study or the papers as one HTML file that needs no network and runs no script."""

from relstore.report.papers_page import papers_report
from relstore.report.run_page import RunReport, run_report
from relstore.report.study_page import study_report

__all__ = ["RunReport", "papers_report", "run_report", "study_report"]
