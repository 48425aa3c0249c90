"""The process that runs searches and validations."""

from dashboard.actions.improving import Asked, Improver
from dashboard.model.jobs import Job
from dashboard.model.worker import in_subprocess
from tests.app.visitor import Visitor
from tests.app.worker_tasks import count_threads, count_until_stopped


def test_no_thread_waits_on_the_input_while_the_worker_computes():
    """On Windows, such a thread makes the import of a compiled module hang."""
    assert in_subprocess(Job(lambda action: action(), None), count_threads) == [1, 1]


def test_the_worker_stops_at_the_report_that_is_answered_so():
    job = Job(lambda action: action(), None)
    job.report = lambda step: step == 7
    assert in_subprocess(job, count_until_stopped) == 7


def test_an_impossible_target_is_told_in_the_page_s_unit():
    visitor = Visitor("layout=cube&unit=mi")
    Improver(visitor.state).start(Asked("mean", {"target": 0.5}, {}))
    visitor.settle()
    assert "a mean distance of 0.5 mi needs" in visitor.error
