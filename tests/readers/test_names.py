import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from readers.site_files import (
    DIRECTION,
    EAST,
    HS,
    NORTH,
    SPEED,
    STEP,
    TP,
    WAVE_DIRECTION,
    WAVES,
    WIND,
    assert_truth,
    buoy,
    table,
    warnings,
    without,
)
from windfatigue import InputError
from windfatigue.metocean.readers.flags import flag_subject
from windfatigue.metocean.readers.names import describe
from windfatigue.metocean.readers.periods import JONSWAP_RATIOS

COMPONENTS = {"u100": EAST, "v100": NORTH}
NO_PERIOD = WIND | without(WAVES, "tp")
INTENSITY = 0.16 - STEP / 200


@pytest.mark.parametrize(
    "others",
    [
        {"d2m": 278 + STEP, "t2m": 281, "ws100": SPEED},
        {"d2m (K)": 278 + STEP, "ws100": SPEED},
        {"D50": 200 + STEP, "ws100": SPEED},
        {"w100": 0.1 * (STEP - 5), "wd100": DIRECTION},
        {"WD (m)": 30, "ws100": SPEED},
    ],
    ids=lambda others: next(iter(others)),
)
def test_a_name_is_not_guessed_from_its_shape(read, others):
    assert_truth(read(table(COMPONENTS | others | WAVES)))


@pytest.mark.parametrize(
    "wind",
    [
        {"ws10": SPEED, "d2m": 278 + STEP},
        {"ws100": SPEED, "d50": 200 + STEP},
        {"U10": SPEED, "D50": 200 + STEP},
        {"u850": EAST, "v850": NORTH},
        {"u100": EAST, "wd": DIRECTION},
    ],
    ids=str,
)
def test_a_shape_that_nothing_bears_out_is_a_question(read, wind):
    with pytest.raises(InputError, match=r"no column for wind_.*columns: \{wind_"):
        read(table(wind | WAVES))


@pytest.mark.parametrize(
    ("speed", "direction"),
    [
        ("W100", "D100"),
        ("U10", "D10"),
        ("U10", "D100"),
        ("WS 100m", "D10"),
        ("ws 4m", "D 4m (deg)"),
        ("Speed 80m", "Dir 78m"),
    ],
)
def test_shapes_that_the_file_bears_out(read, speed, direction):
    assert_truth(read(table({speed: SPEED, direction: DIRECTION} | WAVES)))


def test_a_current_is_not_a_wind(read):
    current = {"Speed 20m (m/s)": 0.4, "Dir 20m (deg)": 100 + STEP}
    assert_truth(read(table({"ws 4m": SPEED, "wd 4m": DIRECTION} | current | WAVES)))


def test_era5s_precipitation_is_not_a_period(read):
    rain = {"tp": STEP / 1e4, "swh": HS, "mwd": WAVE_DIRECTION}
    assert_truth(read(table(COMPONENTS | rain | {"pp1d": TP})))
    assert_truth(read(table(COMPONENTS | rain | {"mwp": TP / 1.107})))
    assert_truth(read(table(COMPONENTS | rain | {"tp": TP})))
    rainy = buoy().assign(tp=("time", STEP / 1e4, {"long_name": "Total precipitation"}))
    assert_truth(read(rainy))


def test_a_secondary_name_gives_way_to_a_joined_file(read):
    assert_truth(read(table(WIND | {"Te": 9.0}), table(WAVES | {"WS_ms_Avg": 3.0})))


@pytest.mark.parametrize(
    ("label", "values", "options"),
    [
        ("TI [%]", 100 * INTENSITY, {}),
        ("TI", 100 * INTENSITY, {}),
        ("TI", [f"{100 * value}%" for value in INTENSITY], {}),
        ("Turbulence intensity (-)", INTENSITY, {}),
        ("TI100", INTENSITY, {}),
        ("TI [%]", 100 * INTENSITY, {"columns": {"wind_std": "TI"}}),
        ("TI [%]", INTENSITY, {"units": {"wind_std": "fraction"}}),
        ("I90 (%)", 100 * INTENSITY, {"columns": {"wind_std": "I90"}}),
        ("x", 100 * INTENSITY, {"columns": {"wind_std": "x"}, "units": {"wind_std": "%"}}),
        ("x", INTENSITY * SPEED, {"columns": {"wind_std": "x"}}),
    ],
    ids=range(10),
)
def test_turbulence_intensity(read, label, values, options):
    for wind in (WIND, COMPONENTS, {"ws (km/h)": 3.6 * SPEED, "wd": DIRECTION}):
        records = read(table(wind | {label: values} | WAVES), **options)
        assert_truth(records, wind_std=INTENSITY * SPEED)


def test_a_lumped_table_with_an_intensity(read):
    lumped = "Wind speed [m/s],TI [%],Hs [m],Tp [s],Probability [%]\n4,16,1,6,75\n10,10,2,7,25\n"
    records = read(lumped, columns={"wind_direction": "=0", "wave_direction": "=0"})
    assert float(records.wind_std @ records.weight) == pytest.approx(0.75 * 0.64 + 0.25)


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"x": 100 * INTENSITY}, {"columns": {"wind_std": "x"}}, "intensity is the wind's"),
        ({"x": INTENSITY}, {"columns": {"wind_std": "x"}}, "intensity is the wind's"),
        ({"TI [%]": INTENSITY}, {}, r"typically 0\.133 %"),
        ({"TI 40m": INTENSITY}, {}, "at 40 m, but the wind speed read is at 100 m"),
        ({"TI rep [%]": 100 * INTENSITY}, {}, "may be the wind's turbulence"),
    ],
    ids=range(5),
)
def test_doubtful_turbulence_is_a_question(read, columns, options, cause):
    with pytest.raises(InputError, match=cause):
        read(table(WIND | columns | WAVES), **options)
    assert_truth(read(table(WIND | columns | WAVES), columns={"wind_std": None}))


def test_an_empty_intensity_costs_no_row(read):
    records = read(table(WIND | {"TI": np.nan} | WAVES))
    assert_truth(records)
    assert "'TI' holds no value" in warnings(records)


def test_the_ratios_are_those_of_the_spectrum():
    def moment(order):
        def density(f):
            peak = np.exp(-((f - 1) ** 2) / (2 * (0.07 if f < 1 else 0.09) ** 2))
            return f ** (order - 5) * np.exp(-1.25 / f**4) * 3.3**peak

        return integrate.quad(density, 0.1, 1)[0] + integrate.quad(density, 1, np.inf)[0]

    means = {
        "Tz": np.sqrt(moment(0) / moment(2)),
        "Tm01": moment(0) / moment(1),
        "Te": moment(-1) / moment(0),
    }
    assert {name: 1 / mean for name, mean in means.items()} == pytest.approx(
        JONSWAP_RATIOS, abs=6e-4
    )


@pytest.mark.parametrize(
    ("label", "period"),
    [
        ("Tm02", "Tz"),
        ("APD", "Tz"),
        ("Average (zero crossing) wave period (s)", "Tz"),
        ("Tm01 (s)", "Tm01"),
        ("Mean wave period (T01) [s]", "Tm01"),
        ("Tm-10", "Te"),
        ("Tm-1,0 [s]", "Te"),
        ("VTM10", "Te"),
        ("Energy period", "Te"),
    ],
)
def test_a_mean_period_is_converted_even_if_named_as_tp(read, label, period):
    text = table(NO_PERIOD | {label: TP / JONSWAP_RATIOS[period]})
    for columns in (None, {"tp": label}, {"tz": label}):
        records = read(text, columns=columns)
        assert_truth(records)
        assert f"Tp is taken as {JONSWAP_RATIOS[period]} {period}" in warnings(records)
    own = read(text, **{"tp_over_tz" if period == "Tz" else "tp_over_tm": 1.5})
    assert_truth(own, tp=1.5 * TP / JONSWAP_RATIOS[period])
    assert not warnings(own)


@pytest.mark.parametrize("label", ["Tm", "MWP", "Mean wave period (s)", "T_mean_total"])
def test_a_mean_period_of_no_stated_kind_is_a_question(read, label):
    text = table(NO_PERIOD | {label: TP / JONSWAP_RATIOS["Tm01"]})
    with pytest.raises(InputError, match="no column for tp"):
        read(text)
    with pytest.raises(InputError, match=r"mean period.*units: \{tp: Tm02\}"):
        read(text, columns={"tp": label})
    assert_truth(read(text, columns={"tp": label}, units={"tp": "Tm01"}))


def test_a_mean_period_by_its_standard_name(read):
    name = "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment"
    assert_truth(read(buoy().assign(VTPK=("time", TP / 1.107, {"standard_name": name}))))


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"fp (Hz)": 1 / TP, "Tz": 3.0}, {}),
        ({"Peak frequency": 1 / TP}, {}),
        ({"peak frequency [rad/s]": 2 * np.pi / TP}, {}),
        ({"f (1/s)": 1 / TP}, {"columns": {"tp": "f"}}),
        ({"f": 1 / TP}, {"columns": {"tp": "f"}, "units": {"tp": "Hz"}}),
        ({"Wave period (peak) (s)": TP}, {}),
        ({"wave period": TP}, {"columns": {"tp": "wave period"}}),
    ],
    ids=range(7),
)
def test_the_peak_in_other_forms(read, columns, options):
    records = read(table(NO_PERIOD | columns), **options)
    assert_truth(records)
    assert not warnings(records)


def test_extra_columns_may_have_any_of_these_names(read):
    text = table(WIND | WAVES | {"Te": 5.0, "fp": 0.1})
    assert_truth(read(text, columns={"te": "Te", "fp": "fp"}), te=5.0, fp=0.1)


PARTS = "ws wd hs tp TI Ch1 Anem Spd Dir 80m 0m 1,5 m ( ) [ ] _ % deg from to east ccw QC Std peak"


@settings(max_examples=300, derandomize=True)
@given(st.lists(st.sampled_from([*PARTS.split(), " ", " "]), max_size=7).map("".join))
def test_letter_case_changes_no_label(label):
    one, other = describe(label), describe(label.swapcase())
    assert (one.variable, one.height, one.unit.kind) == (
        other.variable,
        other.height,
        other.unit.kind,
    )
    assert flag_subject(label) == flag_subject(label.swapcase())
