import re

from hypothesis import example, given
from hypothesis import strategies as st

from networks.formats._words import split_words


@given(st.text("ab1ä \t\n", max_size=80))
@example("\n".join(f"{number} {number % 7}" for number in range(40_000)))
def test_words_are_those_that_a_regular_expression_finds(text):
    rows = [(n, re.findall(r"[^ \t]+", line)) for n, line in enumerate(text.split("\n"))]
    expected = [(n, len(words), [*words, "", ""][:3]) for n, words in rows if words]
    found = split_words(text + "\n", 3)
    words = [[found.distinct[code] for code in row] for row in found.codes.T]
    assert list(zip(found.lines, found.widths, words, strict=True)) == expected
    assert len(set(found.distinct)) == len(found.distinct)
