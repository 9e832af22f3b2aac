"""The toy deck's files with the ideal turbine's figures: a deck on disk that has a twin."""

from openfast.toy_deck import edit, write_toy_deck
from twin.ideal_deck import ideal_deck

FILES = {
    "OpenFAST": "main/toy.fst",
    "ElastoDyn": "main/structure.dat",
    "AeroDyn": "main/aero.dat",
    "ServoDyn": "main/servo.dat",
    "ROSCO": "main/control.in",
    "HydroDyn": "main/hydro.dat",
    "SubDyn": "main/pile.dat",
}
WHOLE_FILES = {
    "ElastoDynBlade": "parts/blade.dat",
    "ElastoDynTower": "parts/tower.dat",
    "AeroDynBlade": "parts/chords.dat",
    "Airfoil": "parts/tip.dat",
    "other": "parts/power.txt",
}


def write_paired_deck(folder):
    main, ideal = write_toy_deck(folder), ideal_deck()
    for module, name in WHOLE_FILES.items():
        (folder / name).write_bytes(ideal[module].content())
    for module, name in FILES.items():
        # Of two lines with one key, the first counts.
        own = [line for line in ideal[module].lines if '"' not in line and "NumAFf" not in line]
        lines = (folder / name).read_text().splitlines()
        (folder / name).write_text("\n".join([*lines[:2], *own, *lines[2:]]) + "\n")
    edit(folder / "main/aero.dat", '"../parts/root foil.dat"', '"../parts/tip.dat"')
    return main
