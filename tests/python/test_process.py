"""The cache, threads, forks and memory."""

import ctypes
import gc
import os
import subprocess
import sys
import textwrap
import threading

import cinch
import numpy as np
import pytest
import scipy.sparse as sp
from samples import assert_equal, reversed_rows, sample


def start(script):
    preamble = "import os, cinch, numpy as np, scipy.sparse as sp\n"
    return subprocess.Popen([sys.executable, "-c", preamble + textwrap.dedent(script)])


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """An empty cache, and a compiler that counts its runs."""
    log, compiler = tmp_path / "log", tmp_path / "counting cc"
    log.touch()
    compiler.write_text(f'#!/bin/sh\necho >>"{log}"\nexec tcc "$@"\n')
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", f'"{compiler}"')
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return lambda: len(log.read_text())


def test_processes_that_race_build_once(builds):
    racers = start("""
        for _ in range(2):
            os.fork()
        right = cinch.kernel("s = x(i) * x(i)")(x=[1.0, 2.0]) == 5
        try:
            while True:
                right &= os.wait()[1] == 0
        except ChildProcessError:
            os._exit(0 if right else 1)
    """)
    assert racers.wait(120) == 0
    assert builds() == 1


def test_each_combination_is_built_once(builds, monkeypatch):
    arguments = [np.ones(3), np.ones(3, np.float32), sp.coo_array(np.ones(3))]
    for x in arguments:
        cinch.kernel("s = x(i)")(x=x)
    monkeypatch.delattr(subprocess, "run")
    assert [cinch.kernel("s = x(i)")(x=2 * x) for x in arguments] == [6, 6, 6]
    assert builds() == 3


@pytest.mark.parametrize("suffix", [".so", ".json"])
def test_a_damaged_cache_is_mended(suffix, builds, tmp_path):
    cinch.kernel("s = x(i)")(x=[1.0])
    for path in tmp_path.glob(f"cache/cinch/python/*{suffix}"):
        half = path.read_bytes()[: path.stat().st_size // 2]
        path.unlink()
        path.write_bytes(half)
    assert cinch.kernel("s = x(i)")(x=[4.0]) == 4
    assert builds() == 2


def test_without_a_cache(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.devnull)
    assert cinch.kernel("s = x(i)")(x=[4.0]) == 4


def test_a_missing_or_broken_c_compiler(monkeypatch, tmp_path):
    for compiler, message in (("no-such-cc", "'no-such-cc', which is not installed"), ("false", "built no kernel")):
        monkeypatch.setenv("CC", compiler)
        with pytest.raises(RuntimeError, match=message):
            cinch.kernel("s = x(i)")(x=[1.0])
    monkeypatch.delenv("CC")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RuntimeError, match="apt install gcc"):
        cinch.kernel("s = x(i)")(x=[1.0])


def test_a_child_that_is_forked_after_threads_ran(gcc, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    parent = start("""
        import signal
        A, x = sp.eye_array(5000, format="csr"), np.ones(5000)
        def threaded_call():
            assert cinch.einsum("ij,j", A, x).sum() == 5000
            assert len(os.listdir("/proc/self/task")) >= 3
        threaded_call()
        if os.fork() == 0:
            signal.alarm(60)
            threaded_call()
            assert cinch.kernel("s = 2 * x(i)")(x) == 10000
            os._exit(0)
        assert os.wait()[1] == 0
        threaded_call()
    """)
    assert parent.wait(120) == 0


def test_python_runs_while_a_kernel_does():
    add, y, x = cinch.kernel("y(i) += x(i)"), np.zeros(1 << 20), np.ones(1 << 20)
    half_done = threading.Event()

    def work():
        for _ in range(2000):
            if not half_done.is_set():
                add(y=y, x=x)

    worker = threading.Thread(target=work)
    worker.start()
    while worker.is_alive():
        # One read of both ends, which no other Python thread can interrupt.
        first, last = y[:: len(y) - 1].tolist()
        if first != last:
            half_done.set()
    assert half_done.is_set()


class Counts(ctypes.Structure):
    _fields_ = [("fields", ctypes.c_size_t * 10)]


def allocated_bytes():
    gc.collect()
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Counts
    counts = mallinfo2().fields
    mapped, in_use = counts[4], counts[7]
    return mapped + in_use + 16 * sys.getallocatedblocks()


def assert_no_leak(action, times):
    for _ in range(100):
        action()
    before = allocated_bytes()
    for _ in range(times):
        action()
    assert allocated_bytes() - before < 4 * times


def test_calls_leak_nothing(rng):
    B = sp.csr_array(sample(rng, 3, 3))
    double = cinch.kernel("A(i,j) = 2 * B(i,j)", formats={"A": "csr"})
    assert_no_leak(lambda: double(B=B), 100_000)
    assert_equal(double(B=B), 2 * B)


def test_copies_and_refusals_leak_nothing(rng):
    b = sample(rng, 30, 30)
    unsorted, large = reversed_rows(b), sp.csr_array(b)
    add = cinch.kernel("A(i,j) = B(i,j) + C(i,j)", formats={"A": "coo"})

    def action():
        add(B=unsorted, C=large.copy())
        try:
            add(B=unsorted, C=large[:5])
        except ValueError:
            return
        pytest.fail("the shapes differ")

    assert_no_leak(action, 2000)


def test_plans_leak_nothing(rng):
    B = sp.csr_array(sample(rng, 5, 5))
    square = cinch.kernel("A(i,j) = B(i,k) * B(k,j)", formats={"A": "csr"})
    assert_no_leak(lambda: square.prepare(B=B)(B=B), 3000)
