"""Repeats that are kept in a file as they finish, so that a benchmark can be resumed."""

import json

import pandas as pd


def repeated(one_repeat, wanted, store):
    """A table with a row for each dict in `wanted`, whose values are `one_repeat`'s arguments."""

    def key(row):
        return tuple(row[name] for name in wanted[0])

    if not wanted:
        raise SystemExit("None of these problems has any of these methods or twins.")
    store.parent.mkdir(parents=True, exist_ok=True)
    lines = store.read_text().splitlines() if store.exists() else []
    done = {key(row): row for row in map(json.loads, lines)}
    for repeat in wanted:
        if key(repeat) not in done:
            done[key(repeat)] = repeat | one_repeat(*repeat.values())
            with store.open("a") as file:
                file.write(json.dumps(done[key(repeat)]) + "\n")
    return pd.DataFrame(done[key(repeat)] for repeat in wanted)
