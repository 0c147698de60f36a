"""Recognise a file's format by its content."""

from pcbench.errors import InputError
from pcbench.instances.instance import Instance
from pcbench.instances.readers import capacitated, pmed, tsplib


def parse(text: str, part: int | None = None) -> Instance:
    """`part` picks one problem of a file that holds several."""
    if capacitated.is_pmedcap(text):
        return capacitated.parse_pmedcap(text, part)
    if part is not None:
        raise InputError(f"#{part} picks a problem of a pmedcap file, and this is not one")
    if tsplib.recognises(text):
        return tsplib.parse(text)
    first_line = text.lstrip().partition("\n")[0]
    if len(first_line.split()) == 3:
        return pmed.parse(text)
    if len(first_line.split()) in (2, 5):
        return capacitated.parse_sjc(text)
    raise InputError(
        f"the format is not recognised: it has no TSPLIB keywords, and its first line "
        f"{first_line[:40]!r} does not start a pmed, pmedcap or SJC file"
    )
