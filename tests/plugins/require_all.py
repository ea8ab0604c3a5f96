"""With ROBUSTLIB_REQUIRE_ALL=1, as in CI, a test that would be skipped fails instead."""

import os

import pytest


def _forbid_skip(report):
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("ROBUSTLIB_REQUIRE_ALL") == "1":
        report.outcome = "failed"
        report.longrepr = f"{report.longrepr[2]} (ROBUSTLIB_REQUIRE_ALL=1 allows no skips)"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))
