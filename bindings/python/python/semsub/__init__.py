"""Set-theoretic types: subtyping with witnesses, tallying, and type checking with derivations.

>>> import semsub
>>> semsub.subtype("Int | Bool", "Int")
Verdict(False, witness='true')
>>> semsub.Int | semsub.Bool <= ~semsub.String
Verdict(True)
"""

from ._builders import (
    Any,
    Atom,
    Bool,
    Empty,
    Int,
    Nil,
    String,
    Unknown,
    arrow,
    atom,
    intersection,
    interval,
    list_of,
    literal,
    record,
    recursive,
    tag,
    tuple_of,
    union,
    var,
)
from ._checker import Checker
from ._native import VERSION as _VERSION
from ._protocol import Error, InvalidError, LimitError, ParseError, UnsupportedError
from ._results import Definition, Derivation, Diagnostic, Report
from ._types import Type, TypeLike, Verdict

__version__ = _VERSION

_default = Checker()
apply = _default.apply
check = _default.check
compatible = _default.compatible
derive = _default.derive
dom = _default.dom
equivalent = _default.equivalent
insert = _default.insert
lookup = _default.lookup
merge = _default.merge
precision = _default.precision
project = _default.project
prove = _default.prove
put = _default.put
remove = _default.remove
request = _default.request
simplify = _default.simplify
subtype = _default.subtype
tally = _default.tally

__all__ = [
    "Any",
    "Atom",
    "Bool",
    "Checker",
    "Definition",
    "Derivation",
    "Diagnostic",
    "Empty",
    "Error",
    "Int",
    "InvalidError",
    "LimitError",
    "Nil",
    "ParseError",
    "Report",
    "String",
    "Type",
    "TypeLike",
    "Unknown",
    "UnsupportedError",
    "Verdict",
    "apply",
    "arrow",
    "atom",
    "check",
    "compatible",
    "derive",
    "dom",
    "equivalent",
    "insert",
    "intersection",
    "interval",
    "list_of",
    "literal",
    "lookup",
    "merge",
    "precision",
    "project",
    "prove",
    "put",
    "record",
    "recursive",
    "remove",
    "request",
    "simplify",
    "subtype",
    "tag",
    "tally",
    "tuple_of",
    "union",
    "var",
]
