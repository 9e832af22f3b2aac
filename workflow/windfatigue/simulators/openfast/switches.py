"""The common keys that OpenFAST, TurbSim or ROSCO ignore, and the switches that decide it."""

from collections.abc import Callable
from dataclasses import dataclass

Setting = float | str  # a flag is 0 or 1, and a word is in capitals


@dataclass(frozen=True)
class Switch:
    """A key or a table's column, and whether a value of it puts the rule's keys to use."""

    module: str
    key: str
    uses: Callable[[Setting], bool]


@dataclass(frozen=True)
class Rule:
    """`keys`, with `*` and `?` as wildcards, act only if one of `switches` says so.

    Without switches they never act, for the `reason` given. A rule is `harmless` if nobody who
    sets its keys can expect other loads. It holds only for decks that have the module `only_with`.
    """

    module: str
    keys: str
    switches: tuple[Switch, ...] = ()
    reason: str = ""
    harmless: bool = False
    only_with: str = "OpenFAST"


def _switch(name: str, uses: Callable[[Setting], bool]) -> Switch:
    module, _, key = name.partition(".")
    return Switch(module, key, uses)


def on(*names: str) -> tuple[Switch, ...]:
    return tuple(_switch(name, lambda value: value != 0) for name in names)


def at(name: str, *values: Setting) -> tuple[Switch, ...]:
    return (_switch(name, lambda value: value in values),)


def not_at(name: str, *values: Setting) -> tuple[Switch, ...]:
    return (_switch(name, lambda value: value not in values),)


_IN_WATER = on("OpenFAST.CompHydro", "OpenFAST.CompMooring", "OpenFAST.CompIce")
_REYNOLDS = at("AeroDyn.AFTabMod", 2) + at("AeroDyn.Wake_Mod", 3) + on("AeroDyn.TFinAero")
_MARINE = "it serves marine turbines only"
_ELASTODYN_BLADES = at("OpenFAST.CompElast", 1)
_MOMENTUM = at("AeroDyn.Wake_Mod", 1)
_NON_IEC = not_at("TurbSim.TurbModel", "IECKAI", "IECVKM")
_MODULE_FILES = {
    "ServoFile": "CompServo",
    "SeaStFile": "CompSeaSt",
    "HydroFile": "CompHydro",
    "SubFile": "CompSub",
    "MooringFile": "CompMooring",
    "IceFile": "CompIce",
    "SoilFile": "CompSoil",
}

_OPENFAST = (
    *(Rule("OpenFAST", key, on(f"OpenFAST.{switch}")) for key, switch in _MODULE_FILES.items()),
    Rule("OpenFAST", "BDBldFile?", at("OpenFAST.CompElast", 2)),
    Rule("OpenFAST", "RhoInf", at("OpenFAST.ModCoupling", 2, 3), harmless=True),
    Rule("OpenFAST", "WtrDens MSL2SWL", _IN_WATER),
    Rule("OpenFAST", "WtrDpth", _IN_WATER + on("OpenFAST.CompSub")),
    *(
        rule
        for module in ("OpenFAST", "AeroDyn")
        for rule in (
            Rule(module, "KinVisc", _REYNOLDS, harmless=True),
            Rule(module, "SpdSound", on("AeroDyn.UA_Mod"), harmless=True),
            Rule(module, "Patm Pvap", reason=_MARINE, harmless=True),
        )
    ),
    Rule("OpenFAST", "Twr_Kdmp Bld_Kdmp", reason="it damps only the search for a steady state"),
    Rule(
        "OpenFAST",
        "Trim* NLinTimes LinTimes LinInputs LinOut* VTK_* TabDelim OutFmt",
        reason="no run linearises, or writes VTK files or text output",
        harmless=True,
    ),
)

_STRUCTURE = (
    Rule("ElastoDyn", "BldFile? FlapDOF? EdgeDOF OoPDefl IPDefl", _ELASTODYN_BLADES),
    Rule("ElastoDyn", "BldNodes", _ELASTODYN_BLADES, harmless=True),
    Rule("ElastoDyn", "Teet* UndSling Delta3 HubIner_Teeter", at("ElastoDyn.NumBl", 2)),
    Rule("ElastoDyn", "DTTorSpr DTTorDmp", on("ElastoDyn.DrTrDOF")),
    Rule("ElastoDyn", "M_* sig_v* OmgCut", on("ElastoDyn.YawFrctMod")),
    Rule("ElastoDyn", "FurlFile", on("ElastoDyn.Furling")),
    *(
        Rule(
            "ElastoDynTower",
            f"Twr{plane}Dmp{mode} {plane}StTunr{mode} Tw{plane}M{mode}Sh?",
            on(f"ElastoDyn.Tw{plane}DOF{mode}"),
        )
        for plane in ("FA", "SS")
        for mode in (1, 2)
    ),
    Rule("ElastoDynTower", "AdjFASt TwFAStif", on("ElastoDyn.TwFADOF1", "ElastoDyn.TwFADOF2")),
    Rule("ElastoDynTower", "AdjSSSt TwSSStif", on("ElastoDyn.TwSSDOF1", "ElastoDyn.TwSSDOF2")),
    Rule("ElastoDynBlade", "BldFlDmp1 FlStTunr1 BldFl1Sh?", on("ElastoDyn.FlapDOF1")),
    Rule("ElastoDynBlade", "BldFlDmp2 FlStTunr2 BldFl2Sh?", on("ElastoDyn.FlapDOF2")),
    Rule("ElastoDynBlade", "AdjFlSt", on("ElastoDyn.FlapDOF1", "ElastoDyn.FlapDOF2")),
    Rule("ElastoDynBlade", "BldEdDmp1 AdjEdSt BldEdgSh?", on("ElastoDyn.EdgeDOF")),
    Rule("SubDyn", "JDampings", on("SubDyn.Nmodes")),
    Rule("SubDyn", "RayleighDamp", at("SubDyn.GuyanDampMod", 1)),
)

_AIR = (
    Rule(
        "InflowWind",
        "HWindSpeed RefHt* PLexp* RefLength Filename_Uni FilenameRoot TowerFile FileName_? n? d? "
        "ScaleMethod SF? SigmaF? URef WindProfile Z0 XOffset",
        reason="each run's wind is a TurbSim field, from its case and simulator.shear_exponent",
    ),
    Rule("InflowWind", "WindV?iList", on("InflowWind.NWindVel"), harmless=True),
    Rule("AeroDyn", "TipLoss HubLoss TanInd AIDrag TIDrag DBEMT_Mod tau1_const", _MOMENTUM),
    Rule("AeroDyn", "SkewMomCorr SkewRedistr*", _MOMENTUM),  # Skew_Mod itself acts without a wake
    Rule("AeroDyn", "IndToler MaxIter", _MOMENTUM, harmless=True),
    Rule("AeroDyn", "TIDrag", on("AeroDyn.TanInd")),
    Rule("AeroDyn", "tau1_const", at("AeroDyn.DBEMT_Mod", 1, 3)),
    Rule("AeroDyn", "SkewMomCorr SkewRedistr*", at("AeroDyn.Skew_Mod", 1)),
    Rule("AeroDyn", "SkewRedistrFactor", on("AeroDyn.SkewRedistr_Mod")),
    Rule("AeroDyn", "SectAvg?*", on("AeroDyn.SectAvg")),
    Rule("AeroDyn", "OLAFInputFileName", at("AeroDyn.Wake_Mod", 3)),
    Rule("AeroDyn", "FLookup UAStartRad UAEndRad", on("AeroDyn.UA_Mod")),
    Rule("AeroDyn", "NacArea NacCd NacDragAC", on("AeroDyn.NacelleDrag")),
    Rule("AeroDyn", "TFinFile", on("AeroDyn.TFinAero")),
    Rule("AeroDyn", "TwrDiam", on("AeroDyn.TwrAero", "AeroDyn.TwrShadow", "AeroDyn.TwrPotent")),
    Rule(
        "AeroDyn", "TwrCd", on("AeroDyn.TwrAero", "AeroDyn.TwrShadow") + at("AeroDyn.TwrPotent", 2)
    ),
    Rule("AeroDyn", "TwrTI", at("AeroDyn.TwrShadow", 2)),
    Rule(
        "AeroDyn",
        "VolHub HubCenBx VolNac NacCenB TwrCb TwrCp TwrCa",
        reason=_MARINE,
        harmless=True,
    ),
    Rule("TurbSim", "ETMc", reason="each run has the normal turbulence model, with its case's σ"),
    Rule("TurbSim", "PLExp", at("TurbSim.WindProfileType", "PL", "IEC")),
    Rule("TurbSim", "ZJetMax", at("TurbSim.WindProfileType", "JET")),
    Rule("TurbSim", "Z0", _NON_IEC + not_at("TurbSim.WindProfileType", "PL")),
    Rule("TurbSim", "Latitude RICH_NO UStar ZI PC_??", _NON_IEC),
    Rule("TurbSim", "InCDec2", _NON_IEC + at("TurbSim.SCMod2", "IEC", "GENERAL")),
    Rule("TurbSim", "InCDec3", _NON_IEC + at("TurbSim.SCMod3", "IEC", "GENERAL")),
    Rule(
        "TurbSim",
        "CohExp",
        sum((at(f"TurbSim.SCMod{number}", "GENERAL") for number in (1, 2, 3)), _NON_IEC),
    ),
)

_CONTROL = (
    Rule(
        "ServoDyn",
        "PitManRat? BlPitchF? YawManRat NacYawF SpdGenOn",
        reason="no run has a manoeuvre or a start-up",
        harmless=True,
    ),
    Rule("ServoDyn", "PitNeut?", at("ServoDyn.PCMode", 0)),
    Rule("ServoDyn", "PitSpr? PitDamp?", on("ElastoDyn.PitchDOF")),
    # With a controller other than ROSCO, the twin reads these.
    Rule("ServoDyn", "VS_*", at("ServoDyn.VSContrl", 1), only_with="ROSCO"),
    Rule("ServoDyn", "GenModel SIG_* TEC_*", at("ServoDyn.VSContrl", 0)),
    Rule("ServoDyn", "HSSBrDT HSSBrTqF", at("ServoDyn.HSSBrMode", 3, 4, 5), harmless=True),
    Rule("ServoDyn", "YawSpr YawDamp YCMode", on("ElastoDyn.YawDOF")),
    Rule("ServoDyn", "TYCOn", on("ServoDyn.YCMode")),
    Rule("ServoDyn", "AfC_*", at("ServoDyn.AfCmode", 1)),
    *(Rule("ServoDyn", f"{place}StCfiles", on(f"ServoDyn.Num{place}StC")) for place in "BNTS"),
    Rule(
        "ServoDyn",
        "Ptch_SetPnt Ptch_M?? PtchRate_* Gain_OM GenSpd_M* Gen???_Dem DLL_NumTrq",
        reason="ROSCO takes its limits and set points from its own file",
        only_with="ROSCO",
    ),
    Rule("ROSCO", "SU_* SD_*", reason="no run has a start-up or a shutdown", harmless=True),
    Rule("ROSCO", "PC_GS_* PC_M??Rat", at("ServoDyn.PCMode", 5)),
    Rule("ROSCO", "VS_KP VS_KI VS_MaxRat", at("ServoDyn.VSContrl", 5)),
    Rule("ROSCO", "Y_Rate Y_ErrThresh Y_uSwitch", at("ServoDyn.YCMode", 5)),
    Rule("ROSCO", "Y_*", on("ROSCO.Y_ControlMode")),
    Rule("ROSCO", "IPC_*", on("ROSCO.IPC_ControlMode") + at("ROSCO.Y_ControlMode", 2)),
    Rule("ROSCO", "F_LPFDamping", at("ROSCO.F_LPFType", 2)),
    Rule("ROSCO", "SS_* F_SSCornerFreq", on("ROSCO.SS_Mode")),
    Rule("ROSCO", "WE_RhoAir WE_Jtot", on("ROSCO.WE_Mode")),
    Rule("ROSCO", "PS_*", on("ROSCO.PS_Mode")),
    Rule("ROSCO", "PRC_R_*", at("ROSCO.PRC_Mode", 2)),
    Rule("ROSCO", "PRC_WindSpeeds PRC_GenSpeeds", at("ROSCO.PRC_Mode", 1)),
    Rule("ROSCO", "Fl_*", on("ROSCO.Fl_Mode")),
    Rule("ROSCO", "FA_*", on("ROSCO.TD_Mode")),
    Rule("ROSCO", "TRA_*", on("ROSCO.TRA_Mode")),
    Rule("ROSCO", "Flp_*", on("ROSCO.Flp_Mode")),
    Rule("ROSCO", "AWC_*", on("ROSCO.AWC_Mode")),
    Rule("ROSCO", "OL_* Ind_*", on("ROSCO.OL_Mode")),
    Rule("ROSCO", "PA_CornerFreq", on("ROSCO.PA_Mode")),
    Rule("ROSCO", "PA_Damping", at("ROSCO.PA_Mode", 2)),
    Rule("ROSCO", "PF_Offsets", at("ROSCO.PF_Mode", 1)),
    Rule("ROSCO", "PF_TimeStuck", at("ROSCO.PF_Mode", 2)),
)

_WATER = (
    Rule("SeaState", "WtrDens MSL2SWL WaveStMod Curr*", _IN_WATER),
    Rule("SeaState", "Crest* WvKinFile", reason="each run's sea is a JONSWAP one from its case"),
    Rule("SeaState", "WaveDirSpread WaveNDir WaveDirRange", on("SeaState.WaveDirMod")),
    Rule(
        "SeaState",
        "Wv*COffD",
        on("SeaState.WvDiffQTF", "HydroDyn.DiffQTF", "HydroDyn.MnDrift", "HydroDyn.NewmanApp"),
    ),
    Rule("SeaState", "Wv*COffS", on("SeaState.WvSumQTF", "HydroDyn.SumQTF")),
    Rule("SeaState", "Curr* WvCrntMod", on("SeaState.CurrMod")),
    Rule("SeaState", "WaveElev?i", on("SeaState.NWaveElev"), harmless=True),
    Rule(
        "HydroDyn",
        "Exctn* RdtnMod PotFile WAMITULEN PtfmRef?t* PtfmVol0 PtfmCOB* MnDrift NewmanApp *QTF "
        "AddF0 AddCLin AddBLin AddBQuad",
        on("HydroDyn.PotMod"),
    ),
    Rule("HydroDyn", "RdtnTMax RdtnDT NExctnHdg", on("HydroDyn.PotMod"), harmless=True),
    Rule("HydroDyn", "ExctnCutOff", at("HydroDyn.ExctnDisp", 2)),
    Rule("HydroDyn", "PtfmYCutOff", on("HydroDyn.PtfmYMod")),
    Rule("HydroDyn", "DpthC* DpthAx*", at("HydroDyn.MCoefMod", 2)),
    Rule("HydroDyn", "MemberC* MemberAx*", at("HydroDyn.MCoefMod", 3)),
)

RULES = (*_OPENFAST, *_STRUCTURE, *_AIR, *_CONTROL, *_WATER)
