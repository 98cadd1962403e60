import numpy as np
import pytest


@pytest.fixture(autouse=True)
def quick_compiler(monkeypatch):
    """tcc builds a kernel in milliseconds."""
    monkeypatch.setenv("CC", "tcc")
    monkeypatch.setenv("CFLAGS", "")


@pytest.fixture
def gcc(quick_compiler, monkeypatch):
    """For threads and complex values."""
    monkeypatch.setenv("CC", "gcc")
    monkeypatch.setenv("CFLAGS", "-O0 -fopenmp -DCINCH_GRAIN=1")


@pytest.fixture
def rng():
    return np.random.default_rng(1)
