"""The trees of one request, with every definition lifted out under a plain name."""

from common import Json, UnsupportedError

ANY: Json = {"kind": "any"}
EMPTY: Json = {"kind": "empty"}


class Names:
    """Gives each of semsub's names, which may hold any character, a plain identifier."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.identifiers: dict[str, str] = {}

    def __getitem__(self, name: str) -> str:
        return self.identifiers.setdefault(name, f"{self.prefix}{len(self.identifiers)}")

    def original(self, identifier: str) -> str | None:
        return next((name for name, own in self.identifiers.items() if own == identifier), None)


class Definitions:
    """Lifts every `where`, `List` and declaration out of the types of a request.

    What is left refers to `aliases` by nodes of the kind `named`, and to `classes` by nodes of the kind
    `class`. Each name holds `mark`, which keeps the questions of one file apart. A checker that `has_lists`
    keeps `List`.
    """

    def __init__(self, request: Json, mark: str = "", has_lists: bool = False) -> None:
        self.mark = mark
        self.has_lists = has_lists
        self.aliases: dict[str, Json] = {}
        # The classes that have been used, each after its parents.
        self.classes: dict[str, Json] = {}
        self.declared = {item["name"]: item for item in request.get("declarations") or []}
        self.names: dict[str, str] = {}

    def lift(self, tree: Json, scope: dict[str, str] | None = None) -> Json:
        scope = scope or {}
        match tree:
            case {"kind": "where", "type": body, "equations": equations}:
                if any(equation["parameters"] for equation in equations):
                    raise UnsupportedError("equations with parameters")
                scope = scope | {equation["name"]: self.reserve() for equation in equations}
                for equation in equations:
                    self.aliases[scope[equation["name"]]] = self.lift(equation["type"], scope)
                return self.lift(body, scope)
            case {"kind": "named", "name": name} if name in scope:
                return {"kind": "named", "name": scope[name]}
            case {"kind": "named", "name": name, "arguments": arguments} if name in self.declared:
                return self.use(self.declared[name], [self.lift(each, scope) for each in arguments])
            case {"kind": "named", "name": "List", "arguments": [item]} if not self.has_lists:
                named = {"kind": "named", "name": self.reserve()}
                cell = {"kind": "tuple", "items": [self.lift(item, scope), named]}
                self.aliases[named["name"]] = {
                    "kind": "union",
                    "items": [{"kind": "atom", "value": "nil"}, cell],
                }
                return named
        return {key: self.lift_member(value, scope) for key, value in tree.items()}

    def lift_member(self, value: object, scope: dict[str, str]) -> object:
        if isinstance(value, list):
            return [self.lift_member(item, scope) for item in value]
        return self.lift(value, scope) if isinstance(value, dict) else value

    def use(self, item: Json, arguments: list[Json]) -> Json:
        is_new = item["name"] not in self.names
        if item["kind"] == "class":
            name = self.names.setdefault(item["name"], f"C{self.mark}{len(self.names)}")
            if is_new:
                self.classes[name] = item | {"parents": [self.lift(parent) for parent in item["parents"]]}
                generic = [each for each in self.ancestors(item) if self.declared[each]["parameters"]]
                if len(generic) != len(set(generic)):
                    raise UnsupportedError("a generic class that is inherited twice")
            return {"kind": "class", "name": name, "arguments": arguments}
        if arguments:
            raise UnsupportedError("equations with parameters")
        if is_new:
            self.names[item["name"]] = self.reserve()
            self.aliases[self.names[item["name"]]] = self.lift(item["type"])
        return {"kind": "named", "name": self.names[item["name"]]}

    def ancestors(self, item: Json) -> list[str]:
        """Once for each path to them."""
        names = [parent["name"] for parent in item["parents"]]
        return names + [name for parent in names for name in self.ancestors(self.declared[parent])]

    def reserve(self) -> str:
        name = f"X{self.mark}{len(self.aliases)}"
        self.aliases[name] = EMPTY
        return name


def other_fields(tree: Json) -> Json:
    """What a record, or a map whose only key domain is `Any`, may hold under the other keys."""
    match tree:
        case {"kind": "record", "open": is_open}:
            return ANY if is_open else EMPTY
        case {"domains": [{"key": {"kind": "any"}, "type": dict(values)}]}:
            return values
    raise UnsupportedError("keys that are not labels")
