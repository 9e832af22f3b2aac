"""The names that files give to wind, waves and time."""

# What a file may hold in place of a variable. With their spaces, these can name no extra column.
INTENSITY = "turbulence intensity"
PEAK_DIRECTION = "peak direction"
PEAK_FREQUENCY = "peak frequency"
TM01 = "period Tm01"
ENERGY_PERIOD = "energy period"
MEAN_PERIOD = "mean period"  # Tm02, Tm01 or Te, by the maker's habit
SOME_PERIOD = "wave period"
STANDS_FOR = {INTENSITY: "wind_std", PEAK_DIRECTION: "wave_direction"} | dict.fromkeys(
    (PEAK_FREQUENCY, TM01, ENERGY_PERIOD, MEAN_PERIOD, SOME_PERIOD), "tp"
)


def _by_name(names: dict[str, str]) -> dict[str, str]:
    return {name: variable for variable, listed in names.items() for name in listed.split()}


# Names are in lower case, without spaces or punctuation.
USUAL = _by_name(
    {
        "wind_speed": "windspeed wspd ws wsp windspd wspeed windvelocity uhub vhub ff",
        "wind_std": "windstd wsstd wssd wspdstd windspeedstd windspeedsd windspeedstddev sigmau "
        "ustd windspeedstandarddeviation",
        "wind_direction": "winddirection winddir wdir wd θwind thetawind dirwind",
        "wind_east": "eastwardwind windeast",
        "wind_north": "northwardwind windnorth",
        "hs": "hs hm0 hmo swh wvht hsig vhm0 significantwaveheight sigwaveheight waveheight "
        "seasurfacewavesignificantheight",
        "tp": "tp dpd pp1d vtpk tpeak peakperiod peakwaveperiod wavepeakperiod dominantwaveperiod",
        "tz": "tz tm02 t02 vtm02 mp2 zerocrossingperiod zeroupcrossingperiod "
        "zerocrossingwaveperiod",
        "wave_direction": "wavedirection wavedir mwd dirm mdir vmdr θwave thetawave dirwave",
        PEAK_DIRECTION: "dirp pdir pwd vped peakdirection peakwavedirection wavepeakdirection",
        "weight": "weight probability prob count counts occurrence occurrences frequency freq "
        "probabilityofoccurrence frequencyofoccurrence",
        "time": "time datetime timestamp validtime dateandtime",
        "date": "date",
        "year": "year yy yyyy yr",
        "month": "month mo mm m",
        "day": "day dd dy d",
        "hour": "hour hh hr h",
        "minute": "minute min mn",
        "second": "second ss",
    }
)
# These count only where no usual name gives the variable, so that adding one changes no choice.
SECONDARY = _by_name(
    {
        "wind_speed": "horizontalwindspeed",
        "wind_std": "windspeedstdev wsstdev wsstddev stdws sdws sigmaws stdwindspeed "
        "standarddeviationofwindspeed windspeeddispersion",
        INTENSITY: "ti iu turbulenceintensity turbintensity turbint windturbulenceintensity "
        "ambientti ambientturbulenceintensity tiamb tihub windti",
        "wind_east": "uwnd wspe windu uwind ucomponentofwind",
        "wind_north": "vwnd wspn windv vwind vcomponentofwind",
        "hs": "wavehs signwaveheight significantheight wavesignificantheight waveheightsignificant "
        "spectralsignificantwaveheight significantheightofcombinedwindwavesandswell",
        "tp": "wavetp dominantperiod spectralpeakperiod peakspectralperiod waveperiodpeak pwp",
        PEAK_FREQUENCY: "fp fpeak peakfrequency peakfreq wavepeakfrequency peakwavefrequency "
        "spectralpeakfrequency",
        "tz": "apd tm2 vtza wavetz zeroupcrossingwaveperiod zerodowncrossingperiod "
        "wavezerocrossingperiod zerocrossperiod",
        TM01: "tm01 t01 tm1 mp1 vtm01",
        ENERGY_PERIOD: "te tm10 tmm10 t0m1 tm0m1 vtm10 energyperiod waveenergyperiod "
        "energywaveperiod",
        MEAN_PERIOD: "tm mwp tmean tavg tav waveta vgta",
        SOME_PERIOD: "waveperiod period",
        "wave_direction": "thq meanwavedirection meanwavedir",
        PEAK_DIRECTION: "wavedp dominantwavedirection dirtp peakdir",
        "date": "yyyymmdd",
        "time": "hhmm",
    }
)

_WAVE = "sea_surface_wave_"
_MOMENT = f"{_WAVE}mean_period_from_variance_spectral_density_"
_AT_PEAK = "at_variance_spectral_density_maximum"
STANDARD_NAMES = {
    "wind_speed": "wind_speed",
    "wind_from_direction": "wind_direction",
    "wind_to_direction": "wind_direction",
    "eastward_wind": "wind_east",
    "northward_wind": "wind_north",
    f"{_WAVE}significant_height": "hs",
    f"{_WAVE}period_{_AT_PEAK}": "tp",
    f"{_WAVE}frequency_{_AT_PEAK}": PEAK_FREQUENCY,
    f"{_WAVE}peak_frequency": PEAK_FREQUENCY,
    f"{_WAVE}zero_upcrossing_period": "tz",
    f"{_MOMENT}second_frequency_moment": "tz",
    f"{_MOMENT}first_frequency_moment": TM01,
    f"{_MOMENT}inverse_frequency_moment": ENERGY_PERIOD,
    f"{_WAVE}mean_period": MEAN_PERIOD,
    f"{_WAVE}from_direction": "wave_direction",
    f"{_WAVE}to_direction": "wave_direction",
    f"{_WAVE}mean_from_direction": "wave_direction",
    f"{_WAVE}from_direction_{_AT_PEAK}": PEAK_DIRECTION,
    f"{_WAVE}to_direction_{_AT_PEAK}": PEAK_DIRECTION,
}
