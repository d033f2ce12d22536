"""Progress, Ctrl-C and threads."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

import epsqcd


def test_progress_goes_to_a_function_or_to_standard_error(smallest, capsys):
    seen = []
    epsqcd.Overlap(smallest, progress=lambda *state: seen.append(state)).index()
    assert len({stage for stage, _ in seen}) > 1
    assert all(0 <= fraction <= 1 for _, fraction in seen)
    epsqcd.Overlap(smallest).index()
    assert capsys.readouterr().err == ""
    epsqcd.Overlap(smallest, progress=True).index()
    assert f"\repsqcd: {seen[0][0]}" in capsys.readouterr().err


def test_another_thread_runs_and_ctrl_c_stops_the_call(smallest):
    # Python forces no switch of threads meanwhile, so the signal can only come if the call releases the GIL.
    overlap = epsqcd.Overlap(smallest, backend="reference", progress=lambda *_: started.set())
    started = threading.Event()
    sender = threading.Thread(target=lambda: started.wait() and signal.raise_signal(signal.SIGINT))
    handler, interval = signal.signal(signal.SIGINT, signal.default_int_handler), sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        sender.start()
        with pytest.raises(KeyboardInterrupt):
            overlap.propagator(0.1)
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)
        started.set()
        sender.join()
    assert overlap.cost.solve_seconds == 0


def test_an_object_is_usable_after_its_progress_function_raised(smallest):
    calls = []

    def progress(stage, fraction):
        calls.append(stage)
        if len(calls) == 2:
            overlap.index()

    overlap = epsqcd.Overlap(smallest, progress=progress)
    with pytest.raises(RuntimeError, match="its own progress function"):
        overlap.index()
    assert overlap.index() == epsqcd.Overlap(smallest).index()


def test_threads_give_the_same_results(smallest):
    shared = epsqcd.Overlap(smallest, threads=1)
    jobs = [shared.index] * 2 + [lambda: epsqcd.Overlap(smallest, threads=1).propagator(0.5).pion[0]] * 2
    with ThreadPoolExecutor(len(jobs)) as pool:
        assert list(pool.map(lambda job: job(), jobs)) == [job() for job in jobs]


def test_threads_take_turns_at_the_precision_of_mpfr(smallest):
    def progress(stage, fraction):
        # The other thread now waits for this one's precision, and has to do so without the GIL.
        waiting.append(pool.submit(epsqcd.minmax, 0.1, degree=10, digits=40))
        assert not wait(waiting, timeout=0.1).done
        raise InterruptedError

    waiting = []
    with ThreadPoolExecutor(1) as pool, pytest.raises(InterruptedError):
        epsqcd.Overlap(smallest, backend="reference", digits=16, progress=progress).index()
    assert waiting[0].result() == epsqcd.minmax(0.1, degree=10, digits=40)
