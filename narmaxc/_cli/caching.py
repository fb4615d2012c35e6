"""narmaxc cache"""

from argparse import Namespace

from .._runtime import cache
from .options import say


def run(arguments: Namespace) -> None:
    """Print the cache's folder, or empty it."""
    if arguments.clear:
        say(f"freed {cache.clear():,} bytes in {cache.cache_folder()}")
    else:
        print(cache.cache_folder())
