"""Corpora as people keep them: lines, running text, tables, JSON lines and CoNLL-U."""

import warnings
from collections.abc import Iterable, Iterator
from typing import Literal, TypeAlias

from infimum import _native
from infimum._native import Item
from infimum._paths import StrPath

#: A file, perhaps compressed, an [incr tsdb()] profile, or the sentences themselves.
Corpus: TypeAlias = StrPath | Iterable[str | Item]
InputFormat: TypeAlias = Literal["lines", "prose", "csv", "tsv", "jsonl", "conllu"]
#: The name of a column, a JSON key or a CoNLL-U comment; or the number of a column, from 1.
Field: TypeAlias = str | int


def read_corpus(
    corpus: Corpus,
    *,
    input_format: InputFormat | None = None,
    text_field: Field | None = None,
    id_field: Field | None = None,
    encoding: str | None = None,
) -> Iterator[Item]:
    """The items that `infimum parse` finds in a corpus, for `Grammar.parse_iter` or `Grammar.parse_many`.

    corpus: A file, which is read as its items are asked for, a profile, or strings. With an `input_format`,
        the strings are the lines of such a file.
    input_format: By default that of the file's name, or else lines. `"prose"` is running text.
    text_field, id_field: Where the text and the id are. By default they are found by their usual names, or
        by their content. Columns count from 1.
    encoding: That of the file; UTF-8 or UTF-16 by default.

    What has been guessed or looks wrong is a `UserWarning`. A malformed row is an item with a `fault`.
    """
    opened = open_corpus(corpus, input_format, text_field, id_field, encoding)
    return _items(opened, opened.read())


def open_corpus(
    corpus: Corpus,
    input_format: InputFormat | None,
    text_field: Field | None,
    id_field: Field | None,
    encoding: str | None,
) -> _native.Corpus:
    return _native.Corpus(corpus, input_format, _name(text_field), _name(id_field), encoding)


def warn_of_notes(corpus: _native.Corpus) -> None:
    """The warnings are blamed on the caller of the function that calls this."""
    for note in corpus.notes():
        warnings.warn(note, stacklevel=3)


def _items(corpus: _native.Corpus, reader: _native.Reader) -> Iterator[Item]:
    while True:
        item = reader.next_item()
        warn_of_notes(corpus)
        if item is None:
            return
        yield item


def _name(field: Field | None) -> str | None:
    return str(field) if isinstance(field, int) else field
