"""What a client written against one OpenAPI schema would lose under another."""

from dataclasses import dataclass


def losses(old, new):
    """A sentence for each thing that `old` promised and `new` does not."""
    return list(Comparison(old, new).paths())


def resolve(node, document):
    """The node without its `$ref`, which may be wrapped in an `allOf` to add `nullable`."""
    node = dict(node)
    for part in node.pop("allOf", ()):
        node = resolve(part, document) | node
    if reference := node.pop("$ref", None):
        *_, section, name = reference.split("/")
        node = resolve(document["components"][section][name], document) | node
    return node


@dataclass
class Comparison:
    old: dict
    new: dict

    def paths(self):
        for path, methods in self.old["paths"].items():
            if path not in self.new["paths"]:
                yield f"{path}: path removed"
                continue
            for method, before in methods.items():
                where = f"{method.upper()} {path}"
                if (after := self.new["paths"][path].get(method)) is None:
                    yield f"{where}: method removed"
                    continue
                yield from self.parameters(before, after, where)
                yield from self.body(before, after, f"{where} body")
                yield from self.replies(before, after, where)

    def parameters(self, before, after, where):
        def as_object(operation):
            named = {f"{one['in']}.{one['name']}": one for one in operation.get("parameters", ())}
            return {
                "properties": {name: one["schema"] for name, one in named.items()},
                "required": [name for name, one in named.items() if one.get("required")],
            }

        yield from self.shape(as_object(before), as_object(after), where, sent=True)

    def body(self, before, after, where):
        before, after = before.get("requestBody", {}), after.get("requestBody", {})
        if after.get("required") and not before.get("required"):
            yield f"{where}: newly required"
        yield from self.content(before, after, where, sent=True)

    def replies(self, before, after, where):
        for status, reply in before["responses"].items():
            if (now := after["responses"].get(status)) is None:
                yield f"{where} {status}: status removed"
            else:
                yield from self.content(reply, now, f"{where} {status}", sent=False)

    def content(self, before, after, where, *, sent):
        for media, part in before.get("content", {}).items():
            if (now := after.get("content", {}).get(media)) is None:
                yield f"{where}: {media} removed"
            else:
                yield from self.shape(part["schema"], now["schema"], where, sent=sent)

    def shape(self, before, after, where, *, sent):
        """What is `sent` to us may only widen. What we reply may only narrow, or gain fields."""
        before, after = resolve(before, self.old), resolve(after, self.new)
        if sent and before.get("nullable") and not after.get("nullable"):
            yield f"{where}: null no longer accepted"
        if not sent and after.get("nullable") and not before.get("nullable"):
            yield f"{where}: newly nullable"
        if "oneOf" in before or "oneOf" in after:
            yield from self.alternatives(before, after, where, sent=sent)
            return
        if any(before.get(key) != after.get(key) for key in ("type", "format")):
            yield f"{where}: type changed"
            return
        if sent and "enum" in after:
            if "enum" not in before:
                yield f"{where}: newly limited to a list"
            for value in before.get("enum", ()):
                if value not in after["enum"]:
                    yield f"{where}: value {value!r} removed"
        yield from self.fields(before, after, where, sent=sent)
        for key in ("items", "additionalProperties"):
            if isinstance(before.get(key), dict):
                now = after[key] if isinstance(after.get(key), dict) else {}
                yield from self.shape(before[key], now, f"{where}[]", sent=sent)

    def fields(self, before, after, where, *, sent):
        was, now = before.get("required", ()), after.get("required", ())
        for name, field in before.get("properties", {}).items():
            if (kept := after.get("properties", {}).get(name)) is None:
                yield f"{where} {name}: removed"
                continue
            if not sent and name in was and name not in now:
                yield f"{where} {name}: no longer always given"
            yield from self.shape(field, kept, f"{where} {name}", sent=sent)
        if sent:
            yield from (f"{where} {name}: newly required" for name in now if name not in was)

    def alternatives(self, before, after, where, *, sent):
        """Each old form of an input must still be taken, and each form of a reply be known."""
        olds, news = before.get("oneOf", [before]), after.get("oneOf", [after])
        fits = [[not any(self.shape(a, b, where, sent=sent)) for b in news] for a in olds]
        if not all(map(any, fits if sent else zip(*fits, strict=True))):
            yield f"{where}: one of its forms changed"
