"""Finds the English that people can be shown. `make messages` brings the Spanish catalogue into step with it."""

import ast
import os
import re
from importlib import import_module
from itertools import product
from pathlib import Path

import django
import polib
from django import forms

from clearing.rules.terms import Term

ROOT = Path(__file__).parents[1]

# What only commands, programs and the sample house say.
UNSPOKEN = re.compile(
    r"migrations|^clearing/(checks|sample|kernels)|core/(guards|new_tables|sql|frames|fields|apps)|formats/(secl|pacs|margin_f)"
    r"|^portal/(api|management|embedded|language|running|settings|home|cli|wsgi)\b"
)
NO_PROSE = re.compile(
    r"\b(SELECT|WHERE|FROM|JOIN|INSERT|UPDATE|CREATE|AND|AS|IN|IS|SET)\b|[\\^|<>]|(?<!8)=|%\(|\w\[|\w\((?!s\))|\w/\w+/"
    r"|^([a-z]+-src |Content-|Europe/|'a |yyyy)"
)
MARKUP = re.compile("formats/(camt|sese|pdf)")  # A single word here is a tag or a font.
UNSHOWN = {"actor", "related_name", "namespace", "look"}


def slot_name(node):
    """`show(port.deadline)` is `deadline`."""
    if isinstance(node, ast.Call):
        callee = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        if callee == "join":
            return "list"
        if callee in ("len", "show_money", "euros"):
            return "count" if callee == "len" else "amount"
        if callee in ("lower", "upper", "capitalize", "decode"):
            return slot_name(node.func.value)
        if not callee.startswith("get_") and node.args:
            return slot_name(node.args[0])
        return re.sub("^get_|_display$", "", callee).strip("_")
    if isinstance(node, ast.Attribute | ast.Name):
        return (node.attr if isinstance(node, ast.Attribute) else node.id).strip("_").lower()
    if isinstance(node, ast.Subscript | ast.NamedExpr):
        return slot_name(node.value)
    return slot_name(node.values[0]) if isinstance(node, ast.BoolOp) else "value"


def is_text(node):
    if isinstance(node, ast.BinOp):
        return isinstance(node.op, ast.Add | ast.Mult) and (is_text(node.left) or is_text(node.right))
    if isinstance(node, ast.IfExp):
        return is_text(node.body) or is_text(node.orelse)
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def wordings(node):
    """Each way that an expression can read, with a slot for what is only known when it runs."""
    if isinstance(node, ast.FormattedValue):
        return wordings(node.value)
    if not is_text(node):
        return [f"\0{slot_name(node)}\1"]
    if isinstance(node, ast.Constant):
        return [node.value.replace("{}", "\0value\1")]
    if isinstance(node, ast.IfExp):
        return wordings(node.body) + wordings(node.orelse)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return ["", *wordings(node.left)]
    parts = node.values if isinstance(node, ast.JoinedStr) else (node.left, node.right)
    return ["".join(each) for each in product(*map(wordings, parts))]


def sentences(wording):
    from portal.language.catalogue import SENTENCE_END

    wording = re.sub("'\0\\w+\1'", "'\0quoted\1'", wording)
    for sentence in SENTENCE_END.split(re.sub("(?<=\\.)\0", " \0", wording.strip())):
        parts, seen = re.split("[\0\1]", sentence), []
        for n in range(1, len(parts), 2):
            seen.append(parts[n])
            parts[n] = f"{{{parts[n]}{seen.count(parts[n]) if seen.count(parts[n]) > 1 else ''}}}"
        if re.search("[A-Za-z][a-z]|^A ", re.sub(r"\{\w+\}", "", " ".join(parts[::2]))):
            yield "".join(parts)


def is_prose(text):
    words = re.sub(r"\{\w+\}|\0\w+\x01", "", text)
    return (
        not NO_PROSE.search(text)
        and not re.search(r"^\w+_|_\w+(,|$)", words)
        and "\n" not in text
        and (" " in text or text.istitle())
    )


def in_python(node):
    """Yields every text, and whether it is plainly for people."""
    if isinstance(node, ast.Expr) and is_text(node.value):
        return
    if isinstance(node, ast.keyword) and node.arg in UNSHOWN:
        return
    if isinstance(node, ast.Call) and re.match(r"logger\.|re\.|.*\.str\.", ast.unparse(node.func)):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "Field" and isinstance(node.args[0], ast.Constant):
        has_title = len(node.args) > 2 or any(keyword.arg == "title" for keyword in node.keywords)
        yield node.args[0].value.replace("_", " ").capitalize(), not has_title
    if isinstance(node, ast.Constant) and is_text(node) and re.search(r"\}%? ×", node.value):
        yield re.sub("[{}]", "", node.value).replace("_", " "), True  # A formula, as it is written out in words.
    if is_text(node):
        for wording in wordings(node):
            yield from ((text, is_prose(text) and is_prose(wording)) for text in sentences(wording))
        yield from (found for inner in slots_in(node) for found in in_python(inner))
    else:
        yield from (found for child in ast.iter_child_nodes(node) for found in in_python(child))


def slots_in(node):
    if is_text(node) or isinstance(node, ast.FormattedValue):
        children = [node.value] if isinstance(node, ast.FormattedValue) else ast.iter_child_nodes(node)
        return [inner for child in children for inner in slots_in(child)]
    return [node]


def family(base):
    own = [each for each in base.__subclasses__() if each.__module__.startswith(("clearing", "portal"))]
    return sorted({*own, *(inner for each in own for inner in family(each))}, key=lambda each: each.__qualname__)


def find():
    """The messages that need Spanish, by context and text, each with a file that has it."""
    from clearing.reports.definition import Report
    from clearing.reports.queries import REPORTS
    from portal.language.catalogue import TEMPLATE
    from portal.language.templates import rewrite

    needed = {}
    import_module("portal.urls")

    def keep(text, is_needed, place):
        if is_needed:
            needed.setdefault((None, text), place)

    for path in sorted([*ROOT.glob("clearing/**/*.py"), *ROOT.glob("portal/**/*.py")]):
        if not UNSPOKEN.search(place := str(path.relative_to(ROOT))):
            import_module(place.removesuffix(".py").removesuffix("/__init__").replace("/", "."))
            for text, is_needed in in_python(ast.parse(path.read_text())):
                keep(text, is_needed and (" " in text or not MARKUP.search(place)), place)
    labels = [(term.label, terms) for terms in family(Term) for term in terms]
    labels += [
        (f.label or forms.utils.pretty_name(n), form)
        for form in family(forms.Form)
        for n, f in form.base_fields.items()
    ]
    labels += [(field.label, Report) for report in REPORTS.values() for field in report.fields]
    for label, owner in labels:
        for text in sentences(label) if isinstance(label, str) else ():
            keep(text, True, f"{owner.__module__.replace('.', '/')}.py")
    for path in sorted(each for each in ROOT.glob("templates/**/*.*") if each.name != "api.html"):
        source, place, passages = path.read_text(), str(path.relative_to(ROOT)), []
        rewrite(source, lambda passage, found=passages: found.append(passage) or passage)
        needed |= {(TEMPLATE, passage): needed.get((TEMPLATE, passage), place) for passage in passages}
        for tag in re.findall(r"\{[%{].*?[%}]\}", source):
            for kind, literal in re.findall(
                r'(\w*):?"([^"]*)"', re.sub(r'(date|pluralize):"[^"]*"|look="[^"]*"', "", tag)
            ):
                for each in literal.split(",") if kind == "yesno" else [literal.removeprefix(">")]:
                    for text in sentences(each + "\0value\1" * each.endswith(" ")):
                        keep(text, is_prose(text) and not re.match(r"\{% (el)?if ", tag), place)
    return needed


def update():
    """An entry with a translator's comment is kept: it is for a sentence that no one place in the code holds."""
    from portal.language.catalogue import PATH

    needed, old = find(), polib.pofile(str(PATH))
    known, new = {(entry.msgctxt, entry.msgid): entry for entry in old}, polib.POFile(wrapwidth=0)
    new.metadata = {"Language": "es", "Content-Type": "text/plain; charset=UTF-8"}
    for (context, text), place in needed.items():
        spanish = known[context, text].msgstr if (context, text) in known else ""
        new.append(polib.POEntry(msgctxt=context, msgid=text, msgstr=spanish, occurrences=[(place, "")]))
    new.extend(entry for key, entry in known.items() if key not in needed and entry.tcomment)
    new.save(str(PATH))
    print(f"{len(new.untranslated_entries())} of {len(new)} messages have no Spanish.")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    update()
