"""LEIs, BICs, IBANs and ISINs, checked and in their compact form."""

from stdnum import bic, iban, isin, lei

_KINDS = {"LEI": (lei, (20,)), "BIC": (bic, (8, 11)), "IBAN": (iban, range(15, 35)), "ISIN": (isin, (12,))}


def compact(kind: str, text: str) -> str:
    return _KINDS[kind][0].compact(text)


def identifier_fault(kind: str, text: str) -> str | None:
    module, lengths = _KINDS[kind]
    if text.isascii() and len(module.compact(text)) in lengths and module.is_valid(text):
        return None
    if kind == "BIC":
        return f"{text} is not a BIC: it has 8 or 11 characters, with a country in the fifth and sixth"
    return f"{text} is not an {kind}: its length or check digits are wrong"


def same_institution(first_bic: str, second_bic: str) -> bool:
    """The last three of a BIC's eleven characters name only a branch."""
    return bool(first_bic) and first_bic[:8] == second_bic[:8]
