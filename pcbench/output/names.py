"""Names for files."""

import re
import unicodedata


def file_stem(text: str) -> str:
    """Letters, digits and a few marks: no path, no hidden file, and nothing that a shell reads."""
    words = re.findall(r"[\w+]+(?:\.[\w+]+)*", unicodedata.normalize("NFC", text))
    return "-".join(words).encode()[:60].decode(errors="ignore") or "unnamed"
