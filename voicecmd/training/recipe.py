"""What to train on, with which methods and for how long: a YAML file, or the defaults around some TSV sets."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml

from ..audio.convert import RATE
from ..core.features import DEFAULT_METHODS, FOLD_FADE, FRAME, FUNCTIONS, NO_WARP, TRACKINGS, Methods, pitch_method
from ..errors import TrainingError
from ..files.text import read_text
from ..lang import NAMES
from ..lang.phonology import Phonology

SCORERS = ("network", "mixtures", "transformer")
TUNING_STEPS, MOST_TUNING_STEPS = 300, 2000
_LIMITS = {"steps": (1, 10**8), "rows": (1, 1024), "blocks": (1, 16), "channels": (32, 256), "seed": (0, 2**32)}
_LIMITS |= {"lookahead": (140, 600), "sessions": (1, 1000), "uses": (1, 100)}
_CHOICES = {"scorer": SCORERS, "pitch": FUNCTIONS, "tracking": TRACKINGS, "language": tuple(NAMES)}
_SHARES = ("sequence", "rate", "digits", "sentences", "untranscribed", "far", "blend", "anchor")


@dataclass(frozen=True)
class Recipe:
    sets: dict[Path, float] = field(default_factory=dict)  # each set's share of the examples; 0 means by its size
    language: str | None = None  # by default, the one that the transcripts are in
    noise: Path | None = None  # folders of recordings
    rooms: Path | None = None
    talk: Path | None = None  # a folder or a data set, heard only as voices in the background
    states: Path | None = None  # a file of tied states; by default they are found from the transcripts
    aligner: str | None = None  # a model whose alignment is used throughout
    scorer: str = "network"
    steps: int = 6500
    rows: int = 9  # of 15 s each, in a step
    uses: int = 4  # of each row, in the mean
    blocks: int = 9
    channels: int = 128
    half_rate: bool = True  # most blocks work on every other frame
    sequence: float = 0.3  # the last share of the steps, which has sequence training
    rate: float | None = None  # as a share of the usual learning rate; None is all of it, or a little in tuning
    digits: float = 0  # the share of the examples that are spliced strings of digits
    sentences: float = 0  # and that are whole clips
    untranscribed: float = 0  # and that are stretches of `talk`, for an anchor or a teacher
    far: float = 0  # and that are said across a bare and noisy room
    teacher: str | None = None  # a model whose outputs a network learns, beside the labels
    encoder: str = "openai/whisper-base"  # that a transformer starts from
    lookahead: int = 400  # ms; the most that a transformer waits for
    anchor: float = 0  # the weight of the loss that keeps a transformer near that encoder
    partner: "Recipe | None" = None  # of another language, which the same transformer learns beside this one
    seed: int = 1
    pitch: str = DEFAULT_METHODS.function
    tracking: str = DEFAULT_METHODS.tracking
    warp: bool = True
    folding: bool | None = None  # this and the rhythm help mixtures and not a network, and None follows that
    prediction: bool = True
    tone_stream: bool = True
    tone_classifier: bool = True
    rhythm: bool | None = None
    unit_normalization: bool = True
    pitch_groups: bool = False
    sessions: int = 16  # the most that are staged for the verifier, each of about ten minutes of sound
    start: str | None = None  # a model to go on from, whose size overrides `blocks` and `channels`
    keep_states: bool = False  # that model's tied states, which tuning always keeps
    blend: float = 0  # that model's share in the final weights

    def _or_by_scorer(self, switch: bool | None) -> bool:
        return self.scorer == "mixtures" if switch is None else switch

    @property
    def is_tuning(self) -> bool:
        """A short run from a model adapts it: its states stay, and it learns gently."""
        return bool(self.start) and self.steps <= MOST_TUNING_STEPS

    @property
    def delay(self) -> int:
        """A transformer's, in frames."""
        return self.lookahead * RATE // 1000 // FRAME

    @property
    def of_the_run(self) -> tuple[object, ...]:
        """The settings, other than those of the data, that a neural scorer's checkpoint depends on."""
        shape = self.blocks, self.channels, self.half_rate, self.encoder, self.delay
        return self.scorer, *shape, self.steps, self.rows, self.uses, self.seed, self.sequence, self.rate, self.anchor

    def check(self) -> None:
        """That the settings suit each other."""
        if self.blend and not (self.start and self.keep_states and self.scorer == "network"):
            raise TrainingError(
                "The recipe's `blend` needs a model's network and states. Add --from and `keep_states`."
            )
        if self.scorer != "transformer" and (self.partner or self.anchor):
            raise TrainingError("The recipe's `partner` and `anchor` are for `scorer: transformer`. Leave them out.")
        if self.scorer != "network" and self.teacher:
            raise TrainingError("The recipe's `teacher` is for `scorer: network`. Leave it out.")
        if self.untranscribed and not (self.talk and (self.anchor or self.teacher)):
            raise TrainingError("The recipe's `untranscribed` needs `talk`, and an `anchor` or a `teacher`. Add them.")
        if self.partner and self.partner.methods != self.methods:
            raise TrainingError("The recipe and its `partner` share a front end. Give both the same pitch and warp.")

    def has_rhythm(self, language: Phonology) -> bool:
        return bool(language.onsets) and self._or_by_scorer(self.rhythm)

    @property
    def methods(self) -> Methods:
        return pitch_method(self.pitch, self.tracking, lenient=True)._replace(
            warp=DEFAULT_METHODS.warp if self.warp else NO_WARP, fold=FOLD_FADE * self._or_by_scorer(self.folding)
        )


_KINDS = {setting.name: setting.type for setting in fields(Recipe) if setting.name != "start"}


def read_recipe(path: Path, data: Path | None, is_partner: bool = False) -> Recipe:
    """Paths of recordings are relative to `data`, or else to the recipe's own folder, as its other files are."""
    try:
        entries = yaml.safe_load(read_text(path, "recipe", TrainingError))
    except (yaml.YAMLError, ValueError) as problem:
        raise TrainingError(f"{path}: the recipe is not valid YAML. Correct this: {problem}") from None
    entries = {str(key).lower(): value for key, value in entries.items()} if isinstance(entries, dict) else {}
    if not isinstance(entries.get("sets"), dict):
        raise TrainingError(f"{path}: a recipe needs `sets`, a map from each TSV file to its share of the examples.")
    if is_partner:  # two recipes may name each other
        entries.pop("partner", None)
    return Recipe(**{key: _setting(path, data, key, value) for key, value in entries.items()})


def _setting(path: Path, data: Path | None, key: str, value: Any) -> Any:
    root = data or path.parent
    if key not in _KINDS:
        raise TrainingError(f"{path}: `{key}` is no setting. Use {', '.join(_KINDS)}.")
    if key == "sets":
        if not value or not all(isinstance(share, int | float) and share > 0 for share in value.values()):
            raise TrainingError(f"{path}: give each entry of `sets` a share above 0, as in `words.tsv: 0.25`.")
        return {root / str(name): float(share) for name, share in value.items()}
    if key in ("noise", "rooms", "talk"):
        return None if value is None else root / str(value)
    if key == "states":
        return None if value is None else path.parent / str(value)
    if key == "partner":
        return None if value is None else read_recipe(path.parent / str(value), data, is_partner=True)
    if key in ("aligner", "teacher", "encoder"):  # a public model's name, or a file or a folder of the user's own
        return str(path.parent / str(value) if (path.parent / str(value)).exists() else value)
    if key in _CHOICES:
        if str(value).lower() not in _CHOICES[key]:
            raise TrainingError(f"{path}: `{key}` is {value}. Make it one of {', '.join(_CHOICES[key])}.")
        return str(value).lower()
    if _KINDS[key] in (bool, bool | None):
        if not isinstance(value, bool):
            raise TrainingError(f"{path}: `{key}` is {value}. Make it true or false.")
        return value
    if key in _SHARES:
        if type(value) not in (int, float) or not 0 <= value <= 1:
            raise TrainingError(f"{path}: `{key}` is {value}. Make it a number from 0 to 1.")
        return float(value)
    low, high = _LIMITS[key]
    step = 32 if key == "channels" else 1
    if type(value) is not int or not low <= value <= high or value % step:
        kind = "a multiple of 32" if step > 1 else "a whole number"
        raise TrainingError(f"{path}: `{key}` is {value}. Make it {kind} from {low} to {high}.")
    return value
