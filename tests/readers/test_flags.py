import numpy as np
import pytest

from readers.site_files import (
    HS,
    STEP,
    WAVES,
    WIND,
    assert_truth,
    buoy,
    changed,
    table,
    warnings,
)
from windfatigue import InputError

SPIKED = WIND | WAVES | {"hs (m)": changed(HS, 3, 24)}
GOOD = np.delete(STEP, 3)


def flagged_buoy(name, good, bad, is_listed=True, **attributes):
    dataset = buoy().assign({name: ("time", changed(good, 3, bad).astype("i1"), attributes)})
    dataset["VHM0"][3] = 24
    dataset["VHM0"].attrs |= {"ancillary_variables": name} if is_listed else {}
    return dataset


@pytest.mark.parametrize(
    "dataset",
    [
        flagged_buoy("a", 1, 4, flag_values=[1, 4], flag_meanings="good_data bad_data"),
        flagged_buoy("a", 4, 1, flag_values="1, 4", flag_meanings="FAIL PASS"),
        flagged_buoy("a", 0, 2, flag_masks=[1, 2], flag_meanings="suspect spike_test_failed"),
        flagged_buoy(
            "a", 2, 3, False, flag_values=[2, 3], flag_meanings="unchecked suspect"
        ).rename(a="waveFlagPrimary"),
        flagged_buoy("VHM0_QC", 1, 4, False),
        flagged_buoy("VHM0_qc_agg", 2, 4).assign(VHM0_qc_tests=("time", 22212111 + STEP)),
    ],
    ids=range(6),
)
def test_netcdf_flags(read, dataset):
    records = read(dataset)
    assert_truth(records, GOOD)
    assert (records.attrs["rows_dropped_flagged"], records.attrs["rows_dropped_missing"]) == (1, 0)
    assert "dropped as flagged" in warnings(records)


def test_an_ancillary_variable_need_not_be_a_flag(read):
    assert_truth(read(flagged_buoy("samples", 100, 4)), hs=changed(HS, 3, 24))


def test_a_meaning_that_is_not_known_is_a_question(read):
    dataset = flagged_buoy("a", 0, 1, flag_values=[0, 1], flag_meanings="good iced")
    with pytest.raises(InputError, match=r"0 \(good\), 1 \(iced\).*flags: \{'a'"):
        read(dataset)
    assert_truth(read(dataset, flags={"a": [0]}), GOOD)


@pytest.mark.parametrize(
    ("label", "good", "bad", "title"),
    [
        ("hs_QC", 1, 4, ""),
        ("QC_Hs", 2, 3, ""),
        ("Hs_Q", "1.0e+00", "4.0e+00", ""),
        ("hs (QC)", 1, 4, ""),
        ("Hm0_qc_agg", 1, 4, ""),
        ("hs_qartod_spike_test", 1, 4, ""),
        ("waveFlagPrimary", 1, 4, ""),
        ("QC_Flag", 0, 9, ""),
        ("Quality", "good", "Bad", ""),
        ("flag (0=ok, 1=bad)", 0, 1, ""),
        ("flag", 1, 0, "# Flags: 0 = rejected, 1 = accepted"),
    ],
)
def test_flags_in_a_table(read, label, good, bad, title):
    records = read(table(SPIKED | {label: changed(good, 3, bad)}, title))
    assert_truth(records, GOOD)
    assert records.attrs["rows_dropped_flagged"] == 1


def test_a_flag_after_each_column(read):
    columns = WIND | {"hs": SPIKED["hs (m)"], "QC": changed(1, 3, 4), "sst": 9, "QC ": 4}
    assert_truth(
        read(table(columns | {"tp": WAVES["tp (s)"], "mwd": WAVES["wave dir (deg)"]})), GOOD
    )


def test_flags_of_other_columns_drop_nothing(read):
    others = {"sst": 9, "sst_qc": 4, "hs_swell": 1, "hs_swell_qc": 4, "ws 10m": 3, "ws 10m QC": 4}
    assert_truth(read(table(WIND | WAVES | others)))


@pytest.mark.parametrize(
    ("label", "good", "bad"),
    [("hs_qc", 0, 1), ("hs flag", 1, 2), ("QC", "A", "X"), ("flag", "", "x")],
)
def test_a_scale_that_is_not_stated_is_a_question(read, label, good, bad):
    text = table(SPIKED | {label: changed(good, 3, bad)})
    with pytest.raises(InputError, match=r"which are good.*flags:"):
        read(text)
    assert_truth(read(text, flags={label: [good]}), GOOD)
    assert read(text, flags={label: None}).hs.max() == 24


def test_the_option_keeps_suspect_values_and_names_any_column(read):
    assert read(table(SPIKED | {"hs_qc": changed(1, 3, 3)}), flags={"*_QC": [1, 3]}).hs.max() == 24
    assert_truth(read(table(SPIKED | {"iced": changed(0, 3, 1)}), flags={"iced": [0]}), GOOD)
    with pytest.raises(InputError, match="`flags` names 'ice'"):
        read(table(SPIKED | {"iced": 0}), flags={"ice": [0]})
    with pytest.raises(InputError, match="flags reject 12 of its 12"):
        read(table(SPIKED | {"hs_qc": 4}))


def test_a_flag_of_no_known_subject_is_warned_of(read):
    text = table(SPIKED | {"buoy_qc": changed(1, 3, 4)})
    assert "'buoy_qc' may be a quality flag" in warnings(read(text))
    assert_truth(read(text, flags={"buoy_qc": [1]}), GOOD)


def test_values_beyond_the_valid_range_are_flagged(read):
    dataset = flagged_buoy("samples", 9, 9)
    dataset["VHM0"].attrs["valid_range"] = [0.0, 20.0]
    assert_truth(read(dataset), GOOD)
    assert read(dataset, flags={"VHM0": None}).hs.max() == 24
