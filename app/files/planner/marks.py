"""Yes and no, as people mark them in a cell."""

from shopwright.files.tables.sheet import Cell, name_in, plain_word
from shopwright.files.tables.vocabulary import words
from shopwright.models.core.errors import shown

_TRUTH = dict.fromkeys(words("yes y true t 1 x ja j wahr oui o sí ano tak pravda vrai"), True)
_TRUTH |= dict.fromkeys(words("no n false f 0 nein falsch non ne nie nepravda faux"), False)


def truth_in(cell: Cell) -> bool:
    word = "x" if cell in ("\u2713", "\u2714") else plain_word(name_in(cell))
    if word not in _TRUTH:
        raise ValueError(f"expected yes or no, got {shown(cell)}")
    return _TRUTH[word]
