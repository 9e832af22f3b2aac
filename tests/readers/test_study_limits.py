import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from windfatigue import InputError
from windfatigue.config.study_file import read_study, study_from_text
from windfatigue.config.yaml_limits import MAX_BYTES, MAX_DEPTH, check_limits

SITE = "site: {preset: nantucket}\n"


def aliases(first, form):
    later = (form.format(", ".join([f"*a{n}"] * 9)) for n in range(9))
    return "name: [" + ", ".join(f"&a{n} {v}" for n, v in enumerate([first, *later])) + "]"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name: " + "[" * 2000 + "]" * 2000, "line 2: .*nested at most 20 deep"),
        ("name:\n" + "- " * 2000 + "x", "nested at most"),
        ("name: [&a0 x, " + ", ".join(f"&a{n + 1} [*a{n}]" for n in range(99)) + "]", "nested"),
        (aliases("x", "[{}]"), "line 2: .*at most 100,000 values"),
        (aliases("{k: v}", "{{<<: [{}]}}"), "at most 100,000 values"),
        (f"name: [&a {'x' * 10_000}{', *a' * 300}]", "characters"),
        ("name: &a [*a]", "inside its own value"),
        ("name: *a", "undefined alias"),
        ("#" * MAX_BYTES, "at most 1 MiB"),
        ("name: 2024-13-01", "line 2: '2024-13-01' is not a valid timestamp"),
        ("seed: " + "9" * 5000, "not a valid int"),
    ],
    ids=range(11),
)
def test_a_study_beyond_a_limit_is_refused_in_one_line(write, text, cause):
    with pytest.raises(InputError, match=f"study.yaml.*{cause}") as refusal:
        read_study([write(SITE + text, "study.yaml")])
    assert "\n" not in str(refusal.value)


def test_a_stored_study_has_the_limits_too():
    with pytest.raises(InputError, match="at most 100,000 values"):
        study_from_text(aliases("x", "[{}]"))


def test_ordinary_aliases_are_read(write):
    site = "{records: a.csv, per_file: {a.csv: &own {height: 10}, b.csv: {<<: *own}}}"
    study = read_study([write(f"name: a\nsite: {site}", "study.yaml")])
    assert study.site.per_file["b.csv"].height == 10


@settings(max_examples=60, derandomize=True)
@given(st.lists(st.booleans(), min_size=15, max_size=25), st.booleans())
def test_the_depth_is_counted_exactly(are_lists, is_inline):
    content = 1
    for is_list in are_lists:
        content = [0, content] if is_list else {"a": content, "b": 0}
    text = yaml.safe_dump(content, default_flow_style=is_inline)
    try:
        check_limits(text)
    except yaml.YAMLError:
        assert len(are_lists) > MAX_DEPTH
    else:
        assert len(are_lists) <= MAX_DEPTH
