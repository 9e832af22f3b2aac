"""A benchmark's stored repeats must not outlive the code that made them."""

import re
import runpy
from pathlib import Path

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_a_change_of_code_but_not_of_comments_starts_a_new_store(tmp_path):
    repeated = runpy.run_path(str(BENCHMARKS / "repeats.py"))["repeated"]
    module, code, calls = repeated.__globals__, tmp_path / "code/method.py", []
    module["_present_code"] = lambda: module["code_digest"]([code.parent])
    code.parent.mkdir()

    def one_repeat(seed):
        calls.append(seed)
        return {"made_by": len(calls)}

    def made_by(text):
        code.write_text(text)
        return repeated(one_repeat, [{"seed": 0}], tmp_path / "store.jsonl").made_by[0]

    assert [made_by(text) for text in ("a = 1", "a = 1  # why", "a = 2", "a = 1")] == [1, 1, 2, 1]


def test_every_benchmark_that_keeps_a_file_names_it_by_the_code():
    keeping = [
        path
        for path in BENCHMARKS.glob("*.py")
        if re.search(r"np\.save|pickle\.dump|RunStore\(|\.open\(\"a\"\)", path.read_text())
    ]
    assert len(keeping) >= 7
    assert [path.name for path in keeping if "of_this_code(" not in path.read_text()] == []
