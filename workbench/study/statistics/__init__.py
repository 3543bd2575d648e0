"""What a study's runs show, and how surely. `docs/reports.md` gives each method."""

from workbench.study.statistics.summary import ProblemSummary, Summary, summarise

__all__ = ["ProblemSummary", "Summary", "summarise"]
