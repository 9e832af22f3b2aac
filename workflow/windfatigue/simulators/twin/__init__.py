"""The builtin model, set up as an OpenFAST deck's fast twin. See docs/twin.md."""

from windfatigue.versions import version

TWIN_VERSION = version("twin")
