import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from emulator.kernel import cache, compiled_plant, jit
from emulator.kernel.engine import KernelEngine
from ladder.reader.plant import parse_plant

DELAY = "inputs: {a: {initial: true}}\noutputs: {x: }\nrungs: [[a, ton: 50ms, coil: x]]"
DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[:-40],
    "one bit": lambda content: content[:200] + bytes([content[200] ^ 1]) + content[201:],
    "zeroed": lambda content: bytes(len(content)),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    expiry(DELAY)  # the scan loop stays loaded, so only plants get into this cache
    monkeypatch.setenv("RUNGSMITH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def compilations(folder, monkeypatch):
    made, real = [], compiled_plant.tuned_code
    monkeypatch.setattr(
        compiled_plant, "tuned_code", lambda *args: made.append(args) or real(*args)
    )
    return made


def expiry(text, compiled=True):
    engine = KernelEngine(parse_plant(text), compiled=compiled)
    engine.run(100, stop_on=["x"])
    return engine.scans - 1


def test_a_plant_is_compiled_once_and_even_a_short_job_gets_that_code(compilations):
    assert expiry(DELAY) == expiry(f"doc: The same logic.\n{DELAY}") == expiry(DELAY, None) == 5
    assert len(compilations) == 1


def test_an_edit_never_gets_the_old_code(compilations):
    edits = DELAY, DELAY.replace("50ms", "60ms"), f"scan: 5ms\n{DELAY}", DELAY.replace("ton", "tp")
    assert [expiry(text) for text in edits] == [5, 6, 10, 0]


def test_the_key_depends_on_the_processor_and_the_version(monkeypatch):
    targets = jit.Target("a"), jit.Target("b"), jit.Target("a", "c"), jit.Target("a", "c", "+avx2")
    keys = {cache.key_for(target, "plant") for target in targets}
    monkeypatch.setattr(cache, "_version", lambda: b"next")
    assert len(keys | {cache.key_for(targets[0], "plant")}) == 5


def test_a_fingerprint_covers_data_files_and_ignores_bytecode(tmp_path):
    def after_writing(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return cache.fingerprint.__wrapped__(tmp_path)

    edits = ("a.py", "1"), ("a.py", "2"), ("library/b.yaml", "1"), ("library/b.yaml", "2")
    prints = [after_writing(*edit) for edit in edits]
    assert len(set(prints)) == 4
    assert after_writing("__pycache__/a.pyc", "1") == prints[-1]


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_code_is_made_again(damage, folder, compilations):
    expiry(DELAY)
    (file,) = folder.iterdir()
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert expiry(DELAY) == expiry(DELAY) == 5
    assert len(compilations) == 2


def test_code_under_another_name_is_not_used(folder):
    cache.store("one", b"code")
    (folder / "one.kernel").rename(folder / "two.kernel")
    assert cache.load("two") is None


def test_a_cache_that_cannot_be_written_only_costs_time(folder, compilations):
    folder.write_text("a file is in the way", encoding="utf-8")
    assert expiry(DELAY) == expiry(DELAY) == 5
    assert len(compilations) == 2


def test_the_least_used_is_dropped(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    for age, key in enumerate("ab"):
        cache.store(key, b"code")
        os.utime(folder / f"{key}.kernel", (age, age))
    cache.load("a")
    cache.store("c", b"code")
    assert sorted(file.stem for file in folder.iterdir()) == ["a", "c"]


def test_racing_writers_and_cleaners_never_give_wrong_code(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 2)
    keys = list("abc" * 60)
    with ThreadPoolExecutor(6) as pool:
        found = pool.map(lambda key: cache.fetch(key, lambda: key.encode() * 50_000), keys)
        assert all(
            content == key.encode() * 50_000 for key, content in zip(keys, found, strict=True)
        )
    assert {file.suffix for file in folder.iterdir()} == {".kernel"}


def test_threads_compile_and_run_plants_side_by_side(folder):
    texts = [DELAY.replace("50ms", f"{n % 4 + 1}0ms") for n in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(expiry, texts)) == [1, 2, 3, 4] * 3
