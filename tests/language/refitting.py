"""New values for a model's names, written as a fit writes them, but with no search."""

from narmaxc._language.tuning.opened import opened


def refitted(model, values):
    ready = opened(model, list(values))
    return ready.fitted({ready.free[name]: value for name, value in values.items()}, [], None, None)


def below_the_note(text):
    """A fitted model's text, without the line that says what it was fitted for."""
    return text.partition("\n")[2]
