"""Reads a name as it is typed: inverted, with a synonym or a state beside it, with a footnote mark, or several at once.

Each rule only rearranges the name, or drops words that cannot change the substance. None picks the nearest name.
"""

import re
from collections.abc import Callable

from airledger_core import printed_numbers
from airledger_core.pollutants.classes import JOINT_SIZES, TOTALS
from airledger_core.pollutants.spellings import CAS_PATTERN, Match, fold, unknown

_LONGEST = 160
_STATES = (
    "gas|gaseous|vapor|vapour|vapors|liquid|solid|anhydrous|aqueous|fume|dust|metal|elemental|monomer|total|"
    "unspecified|nos|all|combined|primary|"
    "asno2|asso2|aspropane|ashexane|filtcond|filt+cond|filterable+condensable|filterableandcondensable"
)
_NEUTRAL = frozenset(_STATES.split("|"))
"""What may stand beside a name, folded, and leave it the same substance."""
_ISOMERS = re.compile(r"(mixed|all|total)?isomers?(and|&)?(mixtures?)?|mixed|mixture(ofisomers)?")
_BESIDE = (
    re.compile(r"(.+?) ?\(((?:[^()]|\([^()]*\))+)\)"),
    re.compile(r"(.+?) ?\[([^\[\]]+)\]"),
    re.compile(r"(.+?[A-Za-z)]), ?(.+)"),
    re.compile(r"(.+?), (.+)"),
    re.compile(r"(.+?) [-\u2013\u2014] (.+)"),
    re.compile(r"(.+?) (as .+|(?:mixed|all) isomers|gas|vapou?r|total|(?:CAS )?\d{2,7}-\d\d-\d)", re.IGNORECASE),
    re.compile(r"(.+?[a-z])[ -]((?:cis|trans)?-?\d(?:,\d)*|[nomp]|iso)-?", re.IGNORECASE),
)
"""The ways to write a name and something beside it."""
_SEPARATOR = re.compile(r"\s*[/&;=]\s*|,? and |,\s+|,(?=[A-Za-z]{2})", re.IGNORECASE)
_CAS_LABEL = re.compile(r"\bCAS ?(?:No\.?|number|RN) ?[:#]? ?", re.IGNORECASE)
_BARE_SIZES = {"10": "PM10", "2.5": "PM25"}
_STEMS = {"NOX": "nitrogen", "SO2": "oxide", "CO": "monoxide", "VOC": "volatile"}
_STEMS |= dict.fromkeys(("PM", "PM10", "PM25"), "particul")
"""A total in brackets decides a name that is worded in any way around this stem."""
_POSITION = re.compile(r"(.+?) ?\(([ni]|[omp](?:-? ?(?:[,+&/]|and) ?[omp])*)-?\)")
"""Letters that look like footnotes, and name isomers."""
_REST = re.compile(
    r"(?:unspeciated|unclassified) (.+)|(.+?)(?:, ?| ?\(| - | )(?:unspeciated|unclassified)\)?", re.IGNORECASE
)
"""What is left of a total once its species have been listed."""
_ONE_SUBSTANCE = ({"NOX", "NO2"},)
_NESTED = (("PM", "PM10", "PM25"), ("PM-FIL", "PM10-FIL", "PM25-FIL"), ("VOC", "HAP"))
"""Totals that lie one within another, so that one figure can be each of them."""


def _id(match: Match) -> str:
    return match.pollutant.pollutant_id


class TypedNames:
    def __init__(self, listed: Callable[[str], Match]) -> None:
        """`listed` finds a name that is spelled as the catalog has it."""
        self._listed = listed

    def find(self, text: str) -> Match:
        """Returns what a name stands for. One that names two substances has them as its `rivals`."""
        plain = _CAS_LABEL.sub("CAS ", text).replace("\u2019", "'")
        found = self._read(plain) if len(text) <= _LONGEST else unknown(text)
        return Match(found.pollutant, is_rest=found.is_rest) if found.known else unknown(text, found.rivals)

    def _name(self, text: str) -> Match:
        """A number beside a name could be anything, so it is no code."""
        return unknown(text) if text.isdigit() else self._listed(text)

    def _read(self, text: str) -> Match:
        found = self._name(text)
        if found.known or found.rivals:
            return found
        if isomer := _POSITION.fullmatch(text):
            found = self._isomer(isomer[1], re.sub(r"and|\W", "", isomer[2]))
            if found.known or isomer[2] != "i":
                return found
        if (rest := _REST.fullmatch(text)) and (found := self._read(rest[1] or rest[2])).known:
            return Match(found.pollutant, is_rest=True)
        shorter = printed_numbers.without_footnote(text).strip()
        if shorter != text:
            return self._read(shorter)
        if together := self._together(text):
            return together
        for pattern in _BESIDE:
            if parts := pattern.fullmatch(text):
                found = self._with_remark(parts[1].strip(), parts[2].strip())
                if found.known or found.rivals:
                    return found
        return unknown(text)

    def _isomer(self, name: str, letters: str) -> Match:
        if set(letters) == set("omp"):
            return self._all_isomers(name)
        own = self._name("".join(sorted(letters)) + name)
        return own if own.known else self._name("".join(sorted(letters)) + name.removesuffix("s"))

    def _with_remark(self, name: str, remark: str) -> Match:
        if _ISOMERS.fullmatch(fold(remark)):
            return self._all_isomers(name)
        if fold(remark) in _NEUTRAL:
            return self._read(name)
        inverted = self._name(f"{remark} {name}")
        if inverted.known:
            return inverted
        first = self._read(name)
        if remark.lower().startswith("as "):
            return first if self._is_of_one_group(first, self._name(remark[3:])) else unknown(name)
        second = self._name(remark)
        stem = _STEMS.get(_id(second))
        is_worded_total = stem and stem in name.lower() and not re.search("non|total|suspended", name.lower())
        if first.known and second.known and not (is_worded_total and _id(first) == "PM"):
            return first if self._is_its_class(first, _id(second)) else self._agreed([first, second])
        is_decisive = CAS_PATTERN.search(remark) or is_worded_total
        return second if second.known and is_decisive and not first.rivals else unknown(name)

    @staticmethod
    def _is_its_class(species: Match, total_id: str) -> bool:
        """`Benzene (HAP)` is benzene."""
        pollutant = species.pollutant
        classes = (pollutant.category, pollutant.hap_group, pollutant.part_of, "HAP" if pollutant.hap else "")
        is_a_class = total_id in ("VOC", "HAP", "PM", "PAH", "POM", "GLYCOL-ETHERS")
        return _id(species) not in TOTALS and is_a_class and total_id in classes

    def _all_isomers(self, name: str) -> Match:
        """Mixed isomers of hexane are not n-hexane, so only a name for the whole group will do."""
        for group in (self._name(f"{name}s"), self._name(f"{name} isomers")):
            if group.known:
                return group
        own = self._name(name)
        return own if own.known and own.pollutant.display_name.endswith("s") else unknown(name)

    @staticmethod
    def _is_of_one_group(first: Match, second: Match) -> bool:
        """`Lead compounds (as Pb)` are lead compounds."""
        groups = {match.pollutant.hap_group or _id(match) for match in (first, second)}
        return first.known and second.known and len(groups) == 1

    def _agreed(self, matches: list[Match]) -> Match:
        """Returns the one substance that some names stand for, or else all of them as rivals."""
        ids = list(dict.fromkeys(map(_id, matches)))
        if len(ids) == 1 or set(ids) in _ONE_SUBSTANCE:
            return matches[0]
        return unknown(ids[0], ids)

    def _parts(self, text: str) -> list[Match]:
        """Returns the pollutants in a list such as `PM/PM10/2.5`, or nothing if any is unknown."""
        names = _SEPARATOR.split(printed_numbers.without_footnote(text))
        if len(names) == 1:
            return []
        is_particulate = names[0].upper().startswith("PM")
        matches = [self._name(_BARE_SIZES.get(name, name) if is_particulate else name) for name in names]
        return matches if all(match.known for match in matches) else []

    def _together(self, text: str) -> Match | None:
        matches = self._parts(text)
        if not matches:
            return None
        ids = set(map(_id, matches))
        for joint_id, sizes in JOINT_SIZES.items():
            if ids == set(sizes):
                return self._listed(joint_id)
        return self._agreed(matches)

    def nested(self, text: str) -> list[str]:
        """Returns the totals that a name gives one figure for, as `VOC/HAP` does. For any other name it is empty."""
        if len(text) > _LONGEST:
            return []
        if joint := JOINT_SIZES.get(_id(self.find(text))):
            return list(joint)
        ids = list(dict.fromkeys(map(_id, self._parts(text))))
        return ids if len(ids) > 1 and any(set(ids) <= set(nest) for nest in _NESTED) else []
