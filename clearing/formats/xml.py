"""XML in and out. What comes in is another party's, so it is read with everything switched off."""

import re
from decimal import Decimal
from typing import Any

from lxml import etree

from clearing.formats.cells import Unreadable

Element = etree._Element
MOST_MEGABYTES = 32

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_xml(content: bytes) -> Element:
    if len(content) > MOST_MEGABYTES << 20:
        raise Unreadable(f"it is over {MOST_MEGABYTES} MB")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    # Editors leave blank lines above the declaration. In UTF-16 those bytes are halves of characters.
    text = content if b"\0" in content[:4] else content.removeprefix(b"\xef\xbb\xbf").lstrip()
    try:
        root = etree.fromstring(text, parser)
    except etree.XMLSyntaxError as error:
        raise Unreadable(f"it is not well-formed XML: {error.msg}") from error
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise Unreadable("it has a DOCTYPE, which no ISO 20022 message has")
    return root


def find_all(element: Element, path: str) -> list[Element]:
    """By local names, since each version of a message has a namespace of its own."""
    return element.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def text_at(element: Element, *paths: str) -> str:
    """The first of these that has text."""
    texts = ((found.text or "").strip() for path in paths for found in find_all(element, path))
    return next(filter(None, texts), "")


def amount_in(amount: Decimal, currency: str) -> tuple[str, dict[str, str]]:
    """ISO 20022 writes an amount without its sign."""
    return f"{abs(amount):.2f}", {"Ccy": currency}


def signed_amount(amount: Decimal, currency: str) -> dict[str, Any]:
    return {"Amt": amount_in(amount, currency), "CdtDbtInd": "DBIT" if amount < 0 else "CRDT"}


def write_xml(namespace: str, content: dict[str, Any]) -> bytes:
    """A `Document` of nested names. None leaves an element out, a list repeats it, a pair gives it attributes."""
    root = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})  # type: ignore[dict-item]
    _fill(root, namespace, content)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _fill(parent: Element, namespace: str, content: dict[str, Any]) -> None:
    repeated = ((name, v) for name, given in content.items() for v in (given if isinstance(given, list) else [given]))
    for name, value in repeated:
        if value is None:
            continue
        child = etree.SubElement(parent, f"{{{namespace}}}{name}")
        if isinstance(value, dict):
            _fill(child, namespace, value)
        else:
            text, attributes = value if isinstance(value, tuple) else (value, {})
            child.text = _NOT_XML.sub(" ", str(text))
            child.attrib.update(attributes)
