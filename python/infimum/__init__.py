"""Parse with DELPH-IN HPSG grammars.

>>> import infimum
>>> answer = infimum.Grammar("english").parse("John handed Mary a book.")
>>> "_hand_v" in answer.results[0].mrs
True

`infimum.dask` spreads a corpus over a cluster.
"""

from infimum._answers import Answer, Reading
from infimum._corpus import read_corpus
from infimum._explanation import Diagnosis, Explanation, Fault, SourceLine
from infimum._frames import Frame, Hit, Memory, Role
from infimum._grammar import Entry, Grammar, Sizes
from infimum._native import VERSION as _VERSION
from infimum._native import Error, GrammarError, Item
from infimum._options import ParseOptions
from infimum._summary import Summary
from infimum._train import GuideReport, train_guide
from infimum._tree import Tree
from infimum._violations import Violation, Words

__version__ = _VERSION
__all__ = [
    "Answer",
    "Diagnosis",
    "Entry",
    "Error",
    "Explanation",
    "Fault",
    "Frame",
    "Grammar",
    "GrammarError",
    "GuideReport",
    "Hit",
    "Item",
    "Memory",
    "ParseOptions",
    "Reading",
    "Role",
    "Sizes",
    "SourceLine",
    "Summary",
    "Tree",
    "Violation",
    "Words",
    "read_corpus",
    "train_guide",
]
