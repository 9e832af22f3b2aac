"""A fast time-domain model of a monopile turbine. See docs/builtin-model.md."""

from windfatigue.versions import version

MODEL_VERSION = version("builtin")
