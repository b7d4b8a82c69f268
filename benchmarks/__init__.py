"""The commands behind every figure in docs/. Run them as `python -m benchmarks.NAME`."""

from toolkit.runtime.limits import collect_garbage_seldom, use_one_thread

use_one_thread()
collect_garbage_seldom()
