"""Grammars: opening, parsing and searching them."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, islice
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from infimum import _native, _options
from infimum._answers import Answer, read_answer
from infimum._corpus import Corpus, Field, InputFormat, open_corpus, warn_of_notes
from infimum._explanation import Explanation, read_explanation
from infimum._frames import Hit, Memory, read_hit
from infimum._native import Item
from infimum._options import ParseOptions, Prune, joined
from infimum._paths import StrPath
from infimum._summary import Summary, read_summary

if TYPE_CHECKING:
    from typing_extensions import Unpack

Engine: TypeAlias = Literal["jit", "interp"]

# `parse_iter` reads this many sentences ahead.
CHUNK = 1024


class Entry(NamedTuple):
    """A lexical entry, or a form that lexical rules make of it."""

    name: str
    #: The words, with blanks between them.
    form: str
    type: str
    #: The lexical rules, in the order in which they apply.
    rules: tuple[str, ...]


class Sizes(NamedTuple):
    """How much a grammar has of each kind of definition."""

    types: int
    phrasal_rules: int
    lexical_rules: int
    entries: int


class Grammar:
    """A compiled grammar. Any number of threads can use it at once, and it is pickled as its image.

    `name` is an image, an ACE `config.tdl`, or a bundled grammar such as `"english"`. A grammar with
    mistakes raises `GrammarError`, and a damaged image `Error`. An image holds native code, so trust it as
    you would a program.

    `guide` is a file from `train_guide`, for the option `prune`, in place of any that the image has. `model`
    is a maximum-entropy model that ranks the readings instead of the grammar's own. `save` and pickling keep both.
    """

    def __init__(
        self,
        name: StrPath,
        *,
        engine: Engine = "jit",
        guide: StrPath | None = None,
        model: StrPath | None = None,
    ) -> None:
        self._name = os.fspath(name)
        try:
            self._native = _native.Grammar(name, engine, guide, model)
        except _native.Error as error:
            if type(error) is _native.Error and not os.path.exists(name):
                raise FileNotFoundError(str(error)) from None
            raise
        if self._native.was_rebuilt():
            note = f"{self._name} is from another release and was compiled again; save() spares that time"
            warnings.warn(note, stacklevel=2)

    @property
    def version(self) -> str:
        """The version that the grammar gives itself."""
        return self._native.version()

    @property
    def sizes(self) -> Sizes:
        """How large it is."""
        return Sizes(*self._native.sizes())

    @property
    def engine(self) -> Engine:
        """What runs it: `"jit"`, or `"interp"` on request and on a processor that the JIT does not know."""
        return "jit" if self._native.is_native() else "interp"

    @property
    def has_guide(self) -> bool:
        """Whether it has a guide, which the option `prune` needs."""
        return self._native.has_guide()

    @property
    def warnings(self) -> str:
        """The compiler's warnings, with the lines that they are about. An image has none."""
        return self._native.warnings()

    def save(self, path: StrPath) -> None:
        """Writes the image, which opens in milliseconds. An old file is replaced only by a whole image."""
        self._native.save(path)

    def parse(self, text: str | Item, *, labels: bool = True, **options: Unpack[ParseOptions]) -> Answer:
        """Parses one sentence. Whatever becomes of it is the answer's `status`, not an exception.

        `labels=False` saves the time for the categories in trees. See `ParseOptions` for the rest.
        """
        if not isinstance(text, str | Item):
            raise TypeError(f"parse() takes one str, not {type(text).__name__}; parse_many() takes several")
        return self._parse([text], 1, self._job(joined(options, labels=labels, threads=1)))[0]

    def parse_many(
        self,
        texts: Iterable[str | Item],
        *,
        threads: int | None = None,
        labels: bool = True,
        **options: Unpack[ParseOptions],
    ) -> list[Answer]:
        """Parses sentences in parallel and without the GIL, and returns their answers in order.

        There is one thread for each processor, unless `threads` says otherwise. The answer to an item from
        `read_corpus` has its `id`, `source_id` and `offsets`.
        """
        return self._parse(_sentences(texts), 1, self._job(joined(options, labels=labels, threads=threads)))

    def parse_iter(
        self,
        texts: Iterable[str | Item],
        *,
        threads: int | None = None,
        labels: bool = True,
        **options: Unpack[ParseOptions],
    ) -> Iterator[Answer]:
        """As `parse_many`, in constant memory: it reads about a thousand sentences at a time."""
        job, rest = self._job(joined(options, labels=labels, threads=threads)), _sentences(texts)
        chunks = iter(lambda: list(islice(rest, CHUNK)), [])
        numbered = zip(chunks, count(1, CHUNK))
        return (answer for chunk, first_id in numbered for answer in self._parse(chunk, first_id, job))

    def parse_file(
        self,
        corpus: Corpus,
        output: StrPath,
        *,
        format: Literal["json", "text", "html", "tsdb"] = "json",
        mrs_json: bool = False,
        dmrs: bool = False,
        gzip: bool = False,
        resume: bool = False,
        input_format: InputFormat | None = None,
        text_field: Field | None = None,
        id_field: Field | None = None,
        encoding: str | None = None,
        threads: int | None = None,
        **options: Unpack[ParseOptions],
    ) -> Summary:
        """Does what `infimum parse GRAMMAR CORPUS -o OUTPUT` does, with the options of the same names.

        `corpus` is a file, perhaps compressed, an [incr tsdb()] profile, or the sentences themselves. It is read
        as by `read_corpus`.
        """
        shape = {"format": format, "mrs_json": mrs_json, "dmrs": dmrs, "gzip": gzip}
        job = self._job(joined(options, output=os.fspath(output), resume=resume, threads=threads, **shape))
        opened = open_corpus(corpus, input_format, text_field, id_field, encoding)
        summary = read_summary(*_native.parse_file(self._native, job, opened))
        warn_of_notes(opened)
        return summary

    def explain(
        self,
        text: str,
        *,
        roots: str | Sequence[str] | None = None,
        yy: bool = False,
        guess_words: bool = False,
        timeout: float | None = None,
        costs: StrPath | None = None,
        max_cost: float | None = None,
        max_effort: int | None = None,
    ) -> Explanation:
        """Says why a sentence has no reading, as `infimum explain` does. See `ParseOptions` for the options."""
        search = {"robust": True, "costs": costs, "max_cost": max_cost, "max_effort": max_effort}
        job = self._job(
            joined(search, roots=roots, yy=yy, guess_words=guess_words, timeout=timeout, threads=1)
        )
        line, shown, readings = _native.explain(self._native, job, text)
        return read_explanation(line, shown, read_answer(*readings))

    def lookup(
        self,
        pattern: str,
        *,
        unify: bool = False,
        inflected: bool = False,
        max_rules: int | None = None,
        n: int | None = None,
    ) -> list[Entry]:
        """The first `n` entries that a TDL description subsumes, or with `unify` those that unify with it.

        `inflected` adds the forms that up to `max_rules` lexical rules make, which is 2 by default. The
        first search builds an index. A mistake in the pattern raises `GrammarError`.
        """
        if max_rules is not None and not inflected:
            raise ValueError("max_rules needs inflected=True")
        if min(n or 0, max_rules or 0) < 0:
            raise ValueError("n and max_rules cannot be negative")
        found = json.loads(self._native.lookup(pattern, unify, max_rules if inflected else 0, n))
        return [Entry(it["name"], it["form"], it["type"], tuple(it["rules"])) for it in found]

    def search(
        self,
        query: str,
        corpus: Corpus,
        *,
        n: int = 10,
        memory: Memory | StrPath | None = None,
        threads: int | None = None,
        timeout: float | None = None,
        prune: Prune | None = None,
        guess_words: bool = False,
        input_format: InputFormat | None = None,
        text_field: Field | None = None,
        id_field: Field | None = None,
        encoding: str | None = None,
    ) -> list[Hit]:
        """The `n` sentences whose frames are nearest to a query such as "who broke something with a tool".

        `corpus` is as for `parse_file`, or the JSON lines that it writes, which need no parsing again.
        """
        if n < 1:
            raise ValueError(f"n: expected 1 or more, not {n}")
        options = {
            "frames": True,
            "memory": memory,
            "timeout": timeout,
            "prune": prune,
            "guess_words": guess_words,
        }
        job = self._job(joined(options, threads=threads))
        opened = open_corpus(corpus, input_format, text_field, id_field, encoding)
        found = json.loads(_native.search(self._native, job, query, opened, n))
        warn_of_notes(opened)
        return [read_hit(it) for it in found]

    def __repr__(self) -> str:
        return f"<Grammar {self._name!r}: {self.sizes.entries} entries, {self.sizes.phrasal_rules} rules>"

    def __reduce__(self) -> tuple[Callable[[bytes, str, Engine], Grammar], tuple[bytes, str, Engine]]:
        from tempfile import TemporaryDirectory

        with TemporaryDirectory() as folder:
            self.save(path := os.path.join(folder, "image"))
            with open(path, "rb") as image:
                return _unpickle, (image.read(), self._name, self.engine)

    def _job(self, options: dict[str, object]) -> _native.Job:
        return _options.job(self._native, options)

    def _parse(self, texts: Iterable[str | Item], first_id: int, job: _native.Job) -> list[Answer]:
        return [read_answer(line, labels) for line, labels in self._native.parse(texts, first_id, job)]


def _unpickle(image: bytes, name: str, engine: Engine) -> Grammar:
    """Stored pickles name this function."""
    from tempfile import TemporaryDirectory

    # The image is mapped, and so outlives its name.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        with open(path := os.path.join(folder, "image"), "wb") as file:
            file.write(image)
        grammar = Grammar(path, engine=engine)
    grammar._name = name
    return grammar


def _sentences(texts: Iterable[str | Item]) -> Iterator[str | Item]:
    if isinstance(texts, str | bytes):
        raise TypeError("expected sentences, not one string; parse() takes one")
    return iter(texts)
