"""Keyword arguments made from the declared options."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast, get_args

from toolkit.options.declaration import declared
from toolkit.parallel.workers import end_if_reimported
from treebank import UsageError

Function = TypeVar("Function", bound=Callable[..., Any])


def takes_options(function: Function) -> Function:
    """Check a function's `**options: Unpack[Group]`, and spell them out in its signature.

    Type checkers do both by themselves; Python, `help` and notebooks do not.
    """
    signature = inspect.signature(function)
    *parameters, rest = signature.parameters.values()
    options = list(declared(*get_args(rest.annotation)))
    for name, kind, option in options:
        shown = getattr(kind, "__forward_arg__", kind)
        parameters.append(
            rest.replace(
                name=name, kind=rest.KEYWORD_ONLY, default=option.default, annotation=shown
            )
        )
    known = {parameter.name for parameter in parameters}
    counts = {name for name, _, option in options if option.kind == "count"}

    @wraps(function)
    def checked(*arguments: object, **keywords: Any) -> object:
        for name, value in keywords.items():
            if name not in known:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument '{name}'"
                )
            if name in counts and not (hasattr(value, "__index__") and value >= 1):
                raise UsageError(f"`{name}` is a whole number from 1 up, not {value!r}")
        if keywords.get("jobs", 1) > 1:
            end_if_reimported()
        return function(*arguments, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=parameters)
    return cast(Function, checked)
