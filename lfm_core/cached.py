"""A property that is computed once for each instance, without holding up other instances.

On Python 3.11, `functools.cached_property` takes one lock for all instances of a class. The app serves each
visitor in a thread, so one visitor's large file would make everyone else wait. This one takes no lock, as
Python's own does from 3.12 on: two threads that ask the same instance at once may both compute its value.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """Computes the value on first use, and stores it on the instance, where later uses find it."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            self.compute = compute
            self.__doc__ = compute.__doc__

        def __set_name__(self, owner: type, name: str) -> None:
            self.name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.name, self.compute(instance))
