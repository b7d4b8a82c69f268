"""The commands behind every figure in docs/. Run them as `python -m benchmarks.NAME`."""

from toolkit.runtime.limits import free_memory_seldom, use_one_thread

use_one_thread()
free_memory_seldom()
