"""Recognise a file's format by its content."""

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import pmed, tsplib


def parse(text: str) -> Instance:
    if tsplib.recognises(text):
        return tsplib.parse(text)
    first_line = text.lstrip().partition("\n")[0]
    if len(first_line.split()) == 3:
        return pmed.parse(text)
    raise InputError(
        f"the format is not recognised: it has no TSPLIB keywords, and its first line "
        f"{first_line[:40]!r} is not pmed's `n edges p`"
    )
