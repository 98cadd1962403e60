"""Runs cinch and the C compiler, and keeps what they make in a cache that processes share."""

import contextlib
import ctypes
import fcntl
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from . import _native

Json: TypeAlias = dict[str, Any]

PACKAGE = Path(__file__).absolute().parent
CINCH = PACKAGE / "bin" / "cinch"
DEFAULT_FLAGS = "-O3 -march=native -fopenmp"
KEPT_SECONDS = 30 * 24 * 3600


def run_cinch(words: list[str], schedule: Json | Path) -> tuple[str, str]:
    """What the command prints, and its notes."""
    text = None
    if isinstance(schedule, Path):
        words = [*words, "-s", str(schedule)]
    else:
        words, keys = [*words, "-s", "-"], dict(schedule)
        # Errors then count columns in the expression as the user typed it.
        if isinstance(keys.get("expression"), str):
            words += ["--", keys.pop("expression")]
        text = "{" + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in keys.items()) + "}"
    done = subprocess.run(
        [CINCH, *words], input=text or "", capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    if done.returncode != 0:
        refused = done.returncode in (1, 2)
        raise (ValueError if refused else RuntimeError)(done.stderr.rstrip() or f"cinch ended with {done.returncode}")
    return done.stdout, done.stderr


def _identity(program: str | Path) -> str:
    """Changes when the program is upgraded or replaced."""
    path = Path(shutil.which(program) or program).resolve()
    return f"{path} {path.stat().st_size} {path.stat().st_mtime_ns}" if path.is_file() else str(program)


@cache
def _processor() -> str:
    """-march=native ties a kernel to the processor, and machines may share a home folder."""
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), "")
    return os.uname().machine


def _c_compiler() -> list[str]:
    named = shlex.split(os.environ.get("CC", ""))
    for words in [named] if named else (["gcc"], ["cc"], ["clang"]):
        if shutil.which(words[0]):
            return words
    missing = f"$CC names {named[0]!r}, which is not installed" if named else "there is none on $PATH"
    raise RuntimeError(
        f"cinch needs a C compiler, and {missing}\n"
        "  install GCC (on Debian and Ubuntu: apt install gcc libc6-dev), or name another compiler in $CC"
    )


@contextlib.contextmanager
def _cache_folder() -> Iterator[Path]:
    """A temporary one if the user's cannot be written."""
    root = os.environ.get("XDG_CACHE_HOME", "")
    folder = Path(root if os.path.isabs(root) else os.path.expanduser("~/.cache"), "cinch", "python")
    if folder.is_absolute():
        with contextlib.suppress(OSError):
            folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            folder.mkdir(0o700, exist_ok=True)
    if folder.is_absolute() and os.access(folder, os.W_OK):
        yield folder
    else:
        with tempfile.TemporaryDirectory(prefix="cinch-") as temporary:
            yield Path(temporary)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Only saves work: files appear by rename, so a file system without locks is safe too."""
    with path.open("w") as file:
        with contextlib.suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            # Closing would not unlock while a child that was forked meanwhile has the file open.
            with contextlib.suppress(OSError):
                fcntl.flock(file, fcntl.LOCK_UN)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _read_record(stem: Path) -> Json | None:
    """Nothing if a file is missing or damaged."""
    try:
        record: Json = json.loads(stem.with_suffix(".json").read_bytes())
        for suffix, digest in record["files"].items():
            if _digest(stem.with_suffix(suffix).read_bytes()) != digest:
                return None
        for suffix in (".json", *record["files"]):
            os.utime(stem.with_suffix(suffix))
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return record


def _prune(folder: Path) -> None:
    for path in folder.iterdir():
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


@contextlib.contextmanager
def _cached(key: list[Any], make: Callable[[Path], Json]) -> Iterator[tuple[Json, Path]]:
    """What `make` returns, and the path of the kernel.so that it may leave in the folder it is given."""
    with _cache_folder() as folder:
        stem = folder / _digest(json.dumps([_identity(CINCH), *key], sort_keys=True).encode())
        record = _read_record(stem)
        if record is None:
            with _locked(stem.with_suffix(".lock")):
                record = _read_record(stem) or _make_record(stem, make)
        yield record["made"], stem.with_suffix(".so")


def _make_record(stem: Path, make: Callable[[Path], Json]) -> Json:
    with tempfile.TemporaryDirectory(dir=stem.parent) as scratch:
        record: Json = {"made": make(Path(scratch)), "files": {}}
        library, text = Path(scratch, "kernel.so"), Path(scratch, "record.json")
        if library.exists():
            record["files"][".so"] = _digest(library.read_bytes())
            library.replace(stem.with_suffix(".so"))
            _prune(stem.parent)
        text.write_text(json.dumps(record))
        text.replace(stem.with_suffix(".json"))
    return record


def signature_of(schedule: Json | Path, expression: str | None = None) -> Json:
    """What `cinch explain --signature` prints. `expression` takes the place of a file's."""
    words = ["explain", "--signature", *([f" {expression}"] if expression else [])]
    key = _digest(schedule.read_bytes()) if isinstance(schedule, Path) else schedule
    with _cached([words, key], lambda _: json.loads(run_cinch(words, schedule)[0])) as (signature, _):
        return signature


@dataclass(frozen=True)
class Library:
    entry: int  # the address of its cinch_entry
    source: str
    notes: str


def load_kernel(schedule: Json, name: str, tensors: int, plans: bool) -> Library:
    compiler, flags = _c_compiler(), shlex.split(os.environ.get("CFLAGS", DEFAULT_FLAGS))
    arguments = ",".join(f"cinch_tensors+{at}" for at in range(tensors))
    flags += [f"-DCINCH_ENTRY_NAME={name}", f"-DCINCH_ENTRY_ARGUMENTS={arguments}", f"-DCINCH_ENTRY_PLANS={plans:d}"]
    # Without -Bsymbolic, a kernel with the name of a function that the process already has would call that one.
    flags += ["-shared", "-fPIC", *(["-Wl,-Bsymbolic"] if os.uname().sysname != "Darwin" else [])]
    entry = (PACKAGE / "entry.c").read_text()

    def build(folder: Path) -> Json:
        source, notes = run_cinch(["compile"], schedule)
        (folder / "kernel.c").write_text(source + entry, encoding="utf-8")
        command = [*compiler, *flags, f"-I{PACKAGE}", str(folder / "kernel.c"), "-o", str(folder / "kernel.so"), "-lm"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace", check=False)
        if done.returncode != 0 or not (folder / "kernel.so").exists():
            raise RuntimeError(
                f"the C compiler {compiler[0]!r} built no kernel:\n{done.stderr[:4000]}"
                "  check $CC and $CFLAGS, and that the C library's headers (libc6-dev) and OpenMP are installed"
            )
        return {"source": source, "notes": notes}

    key = [schedule, [_identity(word) for word in compiler], flags, entry, _processor()]
    with _cached(key, build) as (made, path):
        # It is never unloaded: results and OpenMP's threads may outlive any owner.
        library = ctypes.CDLL(str(path))
    _watch_threads(library)
    return Library(_address(library.cinch_python_entry), made["source"], made["notes"])


def _address(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


# omp_pause_resource_all of each copy of GCC's OpenMP runtime in the process, by address.
_pauses: dict[int, Callable[[int], int]] = {}


def _watch_threads(library: ctypes.CDLL) -> None:
    # LLVM's runtime looks after itself.
    if hasattr(library, "omp_pause_resource_all") and not hasattr(library, "__kmpc_fork_call"):
        _pauses.setdefault(_address(library.omp_pause_resource_all), library.omp_pause_resource_all)


def _end_threads() -> None:
    """A forked child would wait for ever on the parent's idle threads. Both start new ones when they need them."""
    omp_pause_soft = 1
    for pause in list(_pauses.values()):
        pause(omp_pause_soft)


_watch_threads(ctypes.CDLL(_native.__file__))
os.register_at_fork(before=_end_threads)
