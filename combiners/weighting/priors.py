"""What is known of members that have no fitted weights."""

from collections.abc import Mapping
from typing import Literal

# An outside parser's output, a backend of unknown accuracy, or a grammar that was never trained.
Kind = Literal["file", "backend", "grammar"]
# Files stand in the order of the user's trust. A member that is not listed counts as a later file.
Priors = Mapping[str, Kind]
