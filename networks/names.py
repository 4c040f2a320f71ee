import re
import unicodedata

_SEPARATORS = re.compile(r"(?P<counts>(?<=\d)[\s_-]+(?=\d))|[\s_-]+")


def name_key(name: str) -> str:
    """What two spellings of one name share: `CST-01` is `cst01`, but `P1-11` is not `P11-1`."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return _SEPARATORS.sub(lambda match: "-" if match["counts"] else "", folded)


def port_key(name: str) -> str:
    """`Port 1` is `1`."""
    return re.sub(r"^port(?=\d)", "", name_key(name))
