import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from pipeline.corridor import read_inputs
from pipeline.errors import InputError, ReaderplanError
from pipeline.operations.history.replan import replan
from pipeline.operations.history.survey import Job
from pipeline.operations.hosting import workers


def test_calls_run_side_by_side_and_items_are_drawn_only_as_needed():
    together, drawn, finished = threading.Barrier(3, timeout=60), [], []

    def items():
        for item in range(12):
            drawn.append(item)
            assert len(drawn) - len(finished) <= 3
            yield item

    with ThreadPoolExecutor(12) as pool:
        for item, future in workers.Workers(3).each_finished(lambda _: pool.submit(together.wait), items()):
            future.result()
            finished.append(item)
    assert sorted(finished) == list(range(12))


def test_a_worker_with_another_version_is_refused(monkeypatch):
    class Client:
        def submit(self, call, pure):
            monkeypatch.setattr(workers, "__version__", "0.0.1")
            future = Future()
            future.set_result(call())
            return future

    with pytest.raises(ReaderplanError, match=r"worker has readerplan 0\.0\.1"):
        workers.Workers(1, Client()).call(abs, -1)


def test_corridors_planned_in_threads_come_out_as_they_do_alone(examples, corridor):
    folders = [examples / "hcm", examples / "i35", examples / "starter", corridor(ab=-1.0)]
    jobs = [Job(str(folder), read_inputs(folder), None) for folder in folders]

    def result(job):
        try:
            return replan(job).plan | {"solve_seconds": 0}
        except InputError as error:
            return str(error)

    alone, interval = [result(job) for job in jobs], sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(result, jobs * 6)) == alone * 6
    finally:
        sys.setswitchinterval(interval)
    assert [result(job) for job in jobs] == alone
