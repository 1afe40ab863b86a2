"""What HTML's inline tags mean, in a page and in Markdown alike."""

from ttsprosody.core.script import Emphasis

TAG_EMPHASIS: dict[str, Emphasis] = {"em": "moderate", "i": "moderate", "strong": "strong", "b": "strong"}
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
