"""The phones of American English, in ARPAbet as CMUdict writes them, without stress."""

import re

SILENCE = "sil"
VOWELS = ("AA", "AE", "AH", "AO", "AW", "AY", "EH", "ER", "EY", "IH", "IY", "OW", "OY", "UH", "UW")
CONSONANTS = (
    "B", "CH", "D", "DH", "F", "G", "HH", "JH", "K", "L", "M", "N",
    "NG", "P", "R", "S", "SH", "T", "TH", "V", "W", "Y", "Z", "ZH",
)  # fmt: skip
PHONES = (*VOWELS, *CONSONANTS)
UNITS = (SILENCE, *PHONES)
STATES_PER_PHONE = 2
STATES_PER_UNIT = (1, *[STATES_PER_PHONE] * len(PHONES))

Phones = tuple[str, ...]


def parse_phones(spelling: str) -> Phones:
    """ARPAbet in any letter case, with or without stress digits. Raises ValueError for anything else."""
    phones = tuple(re.sub(r"(?<=[A-Z])[012]$", "", phone) for phone in spelling.upper().split())
    unknown = [phone for phone in phones if phone not in PHONES]
    if unknown or not phones:
        problem = f"'{unknown[0]}' is not an ARPAbet phone" if unknown else "there are no phones"
        raise ValueError(f"{problem}; write them as in L AA T EY, from {' '.join(PHONES)}")
    return phones
