"""A whole deck in memory, ready to be written into one flat folder.

A run sees only the files found here, so the digest covers what the run depends on.
"""

import hashlib
import os
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from windfatigue.errors import InputError, suggest
from windfatigue.simulators.openfast.input_file import (
    NUMBER,
    InputFile,
    format_value,
    is_comment,
    unquote,
)
from windfatigue.simulators.openfast.overrides import apply_overrides
from windfatigue.simulators.openfast.settings import OpenFastSettings, Overrides
from windfatigue.versions import version

MAIN_FILE = "run.fst"
_SET_UP_VERSION = version("openfast")

# The switch in the .fst, the key that names the file, and the module for each switch value.
_MODULES = (
    ("CompElast", "EDFile", {1: "ElastoDyn", 2: "ElastoDyn"}),
    ("CompInflow", "InflowFile", {1: "InflowWind"}),
    ("CompAero", "AeroFile", {1: "AeroDisk", 2: "AeroDyn"}),
    ("CompServo", "ServoFile", {0: "", 1: "ServoDyn"}),
    ("CompSeaSt", "SeaStFile", {0: "", 1: "SeaState"}),
    ("CompHydro", "HydroFile", {0: "", 1: "HydroDyn"}),
    ("CompSub", "SubFile", {0: "", 1: "SubDyn", 2: "ExtPtfm"}),
    ("CompMooring", "MooringFile", {0: "", 1: "MAP", 2: "FEAMooring", 3: "MoorDyn"}),
    ("CompIce", "IceFile", {0: "", 1: "IceFloe", 2: "IceDyn"}),
    ("CompSoil", "SoilFile", {0: "", 1: "SoilDyn"}),
)
_NEW_IN_VERSION_5 = {
    "OpenFAST": ("ModCoupling", "NRotors", "CompSoil"),
    "ElastoDyn": ("PitchDOF", "PtfmRefxt"),
    "ServoDyn": ("PitNeut(1)",),
    "SeaState": ("WvCrntMod",),
    "HydroDyn": ("NAddDOF", "HstMod"),
}
# Files of these kinds are searched for any word that names an existing file.
_SEARCHED = {
    *("AeroDisk", "SubDyn", "ExtPtfm", "MAP", "FEAMooring", "MoorDyn", "IceFloe", "IceDyn"),
    *("SoilDyn", "OLAF", "TailFin", "StC", "ROSCO", "other"),
}
_WAMIT_SUFFIX = re.compile(r"\.(hst|ss|ssexctn|[13789]|1[012][ds])")
_LARGEST_SEARCHED_FILE = 2**20  # bytes


@dataclass
class Deck:
    """Files by the name that they get in a run's folder, which is how they refer to each other."""

    texts: dict[str, InputFile] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)  # the module of each text
    copies: dict[str, Path] = field(default_factory=dict)  # data that is not looked into
    controller: Path | None = None  # as DLL_FileName gives it, if the model calls one

    def all(self, module: str) -> list[InputFile]:
        return [self.texts[name] for name, kind in self.kinds.items() if kind == module]

    def __contains__(self, module: str) -> bool:
        return module in self.kinds.values()

    def __getitem__(self, module: str) -> InputFile:
        return self.all(module)[0]

    @property
    def blades(self) -> range:
        return range(1, self["ElastoDyn"].integer("NumBl") + 1)

    def write(self, folder: Path) -> None:
        for name, file in self.texts.items():
            (folder / name).write_bytes(file.content())
        for name, source in self.copies.items():
            shutil.copyfile(source, folder / name)


def read_deck(path: Path, overrides: Overrides) -> Deck:
    """Read every file that the switches select, after the overrides have changed them."""
    path = Path(path).absolute()
    if not path.is_file():
        raise InputError(f"simulator.deck: {path} does not exist.")
    reader = _Reader(Deck(), overrides)
    reader.read(path, "OpenFAST")
    modules = {*reader.deck.kinds.values(), "TurbSim"} - {"other", "Airfoil"}
    for module in overrides:
        if module not in modules:
            raise InputError(
                f"simulator.overrides.{module}: the deck uses no such module. "
                f"{suggest(module, modules)} It has {', '.join(sorted(modules))}."
            )
    return reader.deck


def deck_files(deck: Path, overrides: Overrides | None = None) -> list[Path]:
    """Every input file that the model reads, the .fst first. The controller library is not one."""
    model = read_deck(deck, overrides or {})
    sources = [source for file in model.texts.values() for source in file.sources]
    return list(dict.fromkeys(path.resolve() for path in [*sources, *model.copies.values()]))


def deck_digest(settings: OpenFastSettings) -> str:
    """SHA-256 of the deck's files, as overridden, and of the controller, wherever they lie.

    A controller inside an image enters by its path; `solver_versions` can hash its content.
    """
    deck = read_deck(settings.deck, settings.overrides)
    contents = {name: file.content() for name, file in deck.texts.items()}
    contents |= {name: source.read_bytes() for name, source in deck.copies.items()}
    if controller := find_controller(deck, settings):
        on_host = controller.is_file()
        contents["controller"] = controller.read_bytes() if on_host else os.fsencode(controller)
    digest = hashlib.sha256(f"set-up {_SET_UP_VERSION}".encode())
    for name, content in contents.items():
        digest.update(name.encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()


def find_controller(deck: Deck, settings: OpenFastSettings) -> Path | None:
    """The absolute path of the controller library, or None if the model calls none."""
    if deck.controller is None:
        if settings.controller is not None:
            raise InputError("simulator.controller is set, but no mode in ServoDyn calls one.")
        return None
    controller = Path(settings.controller or deck.controller)
    if controller.is_file():
        return controller.resolve()
    beside_deck = settings.controller is None and controller.is_relative_to(
        deck["ServoDyn"].path.parent
    )
    if settings.solvers.image and controller.is_absolute() and not beside_deck:
        return controller
    source = "simulator.controller" if settings.controller else "ServoDyn's DLL_FileName"
    raise InputError(
        f"The controller {controller} ({source}) does not exist. "
        "Set simulator.controller to the library, such as ROSCO's libdiscon.so."
    )


@dataclass
class _Reader:
    deck: Deck
    overrides: Overrides
    names: dict[Path, str] = field(default_factory=dict)

    def new_name(self, path: Path) -> str:
        plain = re.sub(r"[^A-Za-z0-9_.-]", "_", path.name)[-60:]
        name = f"f{len(self.names)}_{plain}" if self.names else MAIN_FILE
        self.names[path.resolve()] = name
        return name

    def read(self, path: Path, module: str) -> str:
        if known := self.names.get(path.resolve()):
            return known
        name = self.new_name(path)
        if module in ("other", "ROSCO") and not _is_small_text(path):
            self.deck.copies[name] = path
            return name
        file = InputFile.read(path)
        if module == "ROSCO" and not file.has("LoggingLevel"):
            module = "other"  # the input of some other controller
        self.deck.texts[name], self.deck.kinds[name] = file, module
        _check_version(file, module)
        apply_overrides(file, module, self.overrides.get(module, {}))
        if module in _SEARCHED:
            self.search(file)
        elif follow := getattr(self, f"follow_{module.lower()}", None):
            follow(file)
        return name

    def require(self, file: InputFile, key: str, name: str, module: str) -> str:
        path = file.locate(unquote(name))
        if not path.is_file():
            raise InputError(f"{file.path}: {key} names {path}, which does not exist.")
        return self.read(path, module)

    def follow(self, file: InputFile, key: str, module: str) -> None:
        file.set(key, self.require(file, key, file.text(key), module))

    def search(self, file: InputFile) -> None:
        for index, line in enumerate(file.lines):
            if is_comment(line) or not re.search(r"[A-DF-Za-df-z]", line):
                continue
            tokens = line.split() if not re.search("[\"'!]", line) else file.tokens_at(index)
            for token in dict.fromkeys(tokens):
                name = unquote(token)
                if NUMBER.fullmatch(name) or len(name) > 250 or not file.locate(name).is_file():
                    continue
                new = token.replace(name, self.read(file.locate(name), "other"))
                alone = rf"(?<![^\s,]){re.escape(token)}(?![^\s,!])"
                file.lines[index] = re.sub(alone, new, file.lines[index])

    def follow_openfast(self, file: InputFile) -> None:
        if file.integer("NRotors") != 1 or file.integer("MHK") != 0:
            raise InputError(f"{file.path}: only a wind turbine with one rotor is supported.")
        for switch, key, modules in _MODULES:
            if (value := file.integer(switch)) not in modules:
                choices = " or ".join(f"{n} ({name or 'none'})" for n, name in modules.items())
                raise InputError(f"{file.path}: {switch} is {value}, but must be {choices}.")
            if modules[value]:
                self.follow(file, key, modules[value])
            else:
                file.set(key, "unused")
        for blade in (1, 2, 3):
            if file.integer("CompElast") == 2 and blade in self.deck.blades:
                self.follow(file, f"BDBldFile({blade})", "BeamDyn")
            else:
                file.set(f"BDBldFile({blade})", "unused")

    def follow_elastodyn(self, file: InputFile) -> None:
        if self.deck["OpenFAST"].integer("CompElast") == 1:
            for blade in self.deck.blades:
                self.follow(file, f"BldFile({blade})", "ElastoDynBlade")
        self.follow(file, "TwrFile", "ElastoDynTower")
        if file.flag("Furling"):
            self.follow(file, "FurlFile", "Furling")

    def follow_beamdyn(self, file: InputFile) -> None:
        self.follow(file, "BldFile", "BeamDynBlade")

    def follow_inflowwind(self, file: InputFile) -> None:
        file.set("FileName_BTS", "unused")  # each run has its own

    def follow_aerodyn(self, file: InputFile) -> None:
        for index in file.content_after(file.index("NumAFfiles"), file.integer("NumAFfiles")):
            file.set_at(index, self.require(file, "AFNames", file.tokens_at(index)[0], "Airfoil"))
        for blade in self.deck.blades:
            self.follow(file, f"ADBlFile({blade})", "AeroDynBlade")
        if file.integer("Wake_Mod") == 3:
            self.follow(file, "OLAFInputFileName", "OLAF")
        if file.flag("TFinAero"):
            self.follow(file, "TFinFile", "TailFin")

    def follow_servodyn(self, file: InputFile) -> None:
        for place in "BNTS":
            if count := file.integer(f"Num{place}StC"):
                key = f"{place}StCfiles"
                names = file.tokens_at(file.index(key))[:count]
                file.set(key, [self.require(file, key, name, "StC") for name in names])
        modes = [(file, key) for key in ("PCMode", "VSContrl", "YCMode", "HSSBrMode", "AfCmode")]
        modes += [(file, "CCmode"), *((damper, "StC_CMODE") for damper in self.deck.all("StC"))]
        if any(owner.has(key) and owner.integer(key) == 5 for owner, key in modes):
            self.deck.controller = file.locate(file.text("DLL_FileName"))
            name = file.text("DLL_InFile")
            # Controllers with built-in settings leave this at a name that leads nowhere.
            optional = name.lower() in ("", "unused", "none", "discon.in")
            if file.locate(name).is_file() or not optional:
                self.follow(file, "DLL_InFile", "ROSCO")
        file.set("DLL_FileName", "unused")

    def follow_hydrodyn(self, file: InputFile) -> None:
        if file.integer("PotMod") == 0:
            return
        count = file.integer("NBody") if file.integer("NBodyMod") > 1 else 1
        roots = []
        for token in file.tokens_at(file.index("PotFile"))[:count]:
            root = file.locate(unquote(token))
            name = self.names.get(root.resolve()) or self.new_name(root)
            found = {
                name + suffix: path
                for path in sorted(root.parent.glob("*"))
                if path.name.startswith(root.name)
                and _WAMIT_SUFFIX.fullmatch(suffix := path.name[len(root.name) :])
            }
            if not found:
                raise InputError(f"{file.path}: PotFile names {root}, which has no WAMIT files.")
            self.deck.copies |= found
            roots.append(format_value(name))
        file.set("PotFile", roots)


def _is_small_text(path: Path) -> bool:
    if path.stat().st_size > _LARGEST_SEARCHED_FILE:
        return False
    content = path.read_bytes()
    return b"\0" not in content or content[:2] in (b"\xff\xfe", b"\xfe\xff")


def _check_version(file: InputFile, module: str) -> None:
    if module == "OpenFAST" and not file.has("CompElast"):
        raise InputError(f"simulator.deck: {file.path} is not an OpenFAST .fst file.")
    if module == "BeamDyn" and file.has("UsePitchAct"):
        raise InputError(
            f"{file.path} is in the layout of OpenFAST version 4 or older. "
            "For version 5, delete its block of pitch actuator parameters."
        )
    if missing := [key for key in _NEW_IN_VERSION_5.get(module, ()) if not file.has(key)]:
        raise InputError(
            f"{file.path} is in the layout of OpenFAST version 4 or older: it lacks "
            f"{', '.join(missing)}. Upgrade it to version 5; OpenFAST's documentation lists the "
            "new lines under 'API changes between versions'."
        )
