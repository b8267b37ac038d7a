"""The page: a result or a comparison as one HTML file that needs no network."""

from latenet.report.page.of_comparison import comparison_page
from latenet.report.page.of_result import result_page

__all__ = ["comparison_page", "result_page"]
