"""narmaxc cache"""

from argparse import Namespace

from .._runtime import cache
from .options import say


def run(arguments: Namespace) -> None:
    """Print the cache's folder, or empty it."""
    if arguments.clear:
        freed, left = cache.clear()
        rest = f"; {left:,} bytes stay, which a running program has loaded or are read-only" if left else ""
        say(f"freed {freed:,} bytes in {cache.cache_folder()}{rest}")
    else:
        print(cache.cache_folder())
