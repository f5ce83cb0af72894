"""Waveforms in memory."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _facts, _obspy
from ._facts import Extent
from ._messages import warn
from ._numbers import real_array, text_of

if TYPE_CHECKING:
    from . import _native

KINDS = ("monopole", "dipole", "pulse", "geophone", "other")
# Few traces have fewer samples than this. An array with so few, and more channels, is the wrong way round.
FEWEST_SAMPLES = 64
# An oscilloscope has no more channels than this.
MOST_PULSE_CHANNELS = 4
# Samples that are converted at a time: little beside a long log, and few enough to stay in the cache.
BLOCK_BYTES = 1 << 20


class Stream:
    """Shots of one firing mode, as a group of a recording holds them.

    Parameters
    ----------
    waveforms
        Shot x channel x sample, of any real type and layout. Two axes are the channels of one shot, and one axis is a
        single trace. NaN or a masked value is a missing sample.
    kind
        "monopole", "dipole", "pulse", "geophone" or "other".
    name
        What results and the `stream` keyword call it. The default is its kind.
    **facts
        The recording's names, in SI. `dt_s` is required. For each shot there are also `t0_s`, `depth_m`,
        `hole_diameter_m`, `density_kg_m3`, `wave`, `length_m`, `delay_s`, `pressure_pa`, `polarity`, `station` and
        others. For each channel there are `offset_m`, `component`, `gain` and `zero`. One value serves for all.

    Each fact is an attribute, and `facts` has them all. `len` counts the shots, and `stream[10:20]` takes some.
    """

    waveforms: NDArray[Any]
    kind: str
    name: str | None
    facts: dict[str, Any]

    def __init__(self, waveforms: ArrayLike, kind: str = "other", *, name: str | None = None, **facts: Any) -> None:
        self.waveforms, self.kind, self.name = _three_axes(waveforms), kind, name
        _, channels, samples = self.waveforms.shape
        if samples < min(channels, FEWEST_SAMPLES):
            raise ValueError(
                f"waveforms of shape {np.shape(waveforms)} have {channels} channels of {samples} samples; "
                "time must be the last axis, so transpose them"
            )
        self.facts = _facts.under_known_names(facts)
        if "dt_s" not in self.facts:
            raise TypeError("waveforms in memory need their sample interval; give dt_s, in seconds")
        self._check()
        if self.kind == "pulse" and np.ndim(waveforms) == 2 and channels > MOST_PULSE_CHANNELS:
            warn(f"two axes are one shot, here of {channels} channels; for a series, give waveforms[:, None, :]")
        if not np.all(np.isfinite(self.facts["dt_s"]) & (self.facts["dt_s"] > 0)):
            raise ValueError("dt_s must be a number above zero")
        for fact in (_facts.KNOWN - _facts.TEXTS).intersection(self.facts):
            if np.isinf(self.facts[fact]).any():
                raise ValueError(f"{fact} must be finite, or NaN where it is not known")

    @classmethod
    def from_obspy(cls, traces: Any, kind: str = "geophone", *, name: str | None = None, **facts: Any) -> Stream:
        """An ObsPy stream or trace. The functions take one as it is; this lets you add facts, or replace them.

        Traces that overlap in time are the channels of one shot, unless their SEG-2 or SEG-Y headers tell them apart.
        Time counts from a shot's first sample, plus the delay in such a header. An offset is `stats.distance` in
        metres, or comes from the header.
        """
        waveforms, by_shot = _obspy.shots(traces)
        return cls(waveforms, kind, name=name, **_facts.gathered({}, by_shot) | _facts.under_known_names(facts))

    def physical(self) -> NDArray[np.float64]:
        """The waveforms in physical units: (stored - zero) x gain."""
        self._check()
        zero = np.nan_to_num(self.facts.get("zero", 0.0), nan=0.0)
        gain = np.nan_to_num(self.facts.get("gain", 1.0), nan=1.0)
        return np.asarray((self.waveforms.astype(np.float64) - np.expand_dims(zero, -1)) * np.expand_dims(gain, -1))

    def times_s(self, shot: int = 0) -> NDArray[np.float64]:
        """The time of each sample of a shot after the trigger. Shots count from 0 here, as they do in `waveforms`."""
        facts = self[shot].facts
        return np.asarray(np.nan_to_num(facts.get("t0_s", 0.0)) + facts["dt_s"] * np.arange(self.waveforms.shape[2]))

    def __len__(self) -> int:
        return len(self.waveforms)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.waveforms, dtype) if copy else np.asarray(self.waveforms, dtype)

    def __iter__(self) -> Iterator[Stream]:
        return (self[shot] for shot in range(len(self)))

    def __getitem__(self, shots: int | slice | ArrayLike) -> Stream:
        if isinstance(shots, str | tuple):
            raise TypeError("a stream is indexed by shot alone; `waveforms` and each fact are attributes")
        index: Any = [shots] if isinstance(shots, int | np.integer) else shots
        facts = dict(self.facts)
        for name, extent in self._check().items():
            if extent in (Extent.SHOTS, Extent.BOTH):
                facts[name] = self.facts[name][index]
        return self._of(self.waveforms[index], self.kind, self.name, facts)

    def __getattr__(self, name: str) -> Any:
        facts = vars(self).get("facts", {})
        if name not in facts:
            raise AttributeError(f"the stream has no {name}; its facts are {', '.join(facts)}")
        return facts[name]

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "waveforms":
            super().__setattr__(name, _three_axes(value))
        elif name in ("kind", "name", "facts"):
            super().__setattr__(name, value)
        else:
            for known, fact in _facts.under_known_names({name: value}).items():
                self.facts[known], _ = _facts.checked(known, fact, *self.waveforms.shape[:2])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.facts]

    def __repr__(self) -> str:
        size = "{} shots x {} channels x {} samples".format(*self.waveforms.shape)
        return (
            f"<Stream {self.name or self.kind} ({self.kind}): {size}, {self.waveforms.dtype}; {', '.join(self.facts)}>"
        )

    @classmethod
    def _of(cls, waveforms: NDArray[Any], kind: str, name: str | None, facts: dict[str, Any]) -> Stream:
        """A stream that has been accepted once, by a reader or here."""
        stream = cls.__new__(cls)
        stream.waveforms, stream.kind, stream.name, stream.facts = waveforms, kind, name, facts
        stream._check()
        return stream

    def _check(self) -> dict[str, Extent]:
        """Puts the facts in their plain form, and gives what each runs over. The user may have changed any part."""
        self.kind = text_of(np.asarray(self.kind, dtype=object).item()).strip().lower()
        if self.kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {self.kind!r}")
        self.name = None if self.name is None else text_of(self.name)
        extents = {}
        for name, value in self.facts.items():
            self.facts[name], extents[name] = _facts.checked(name, value, *self.waveforms.shape[:2])
        return extents


def _three_axes(waveforms: ArrayLike) -> NDArray[Any]:
    array = real_array(waveforms, "waveforms")
    if not 1 <= array.ndim <= 3 or 0 in array.shape[-2:]:
        raise ValueError(f"waveforms must be shot x channel x sample, or the last of those axes; not {array.shape}")
    return array[(np.newaxis,) * (3 - array.ndim)]


def from_native(plain: _native._Stream) -> Stream:
    (name, kind, sample_type, channels, samples, shared), data, by_shot = plain
    dtype = np.dtype(f"<{sample_type[0]}{int(sample_type[1:]) // 8}")
    waveforms = np.require(data.view(dtype), requirements="A").reshape(len(by_shot), channels, samples)
    return Stream._of(waveforms, kind, name, _facts.gathered(shared, by_shot))


def to_native(
    stream: Stream, name: str
) -> tuple[_native._Header, Iterator[tuple[NDArray[np.uint8], list[dict[str, Any]]]]]:
    """The stream's header, and its shots in blocks."""
    extents, waveforms = stream._check(), stream.waveforms
    shots, channels, samples = waveforms.shape
    dtype = _stored_type(waveforms.dtype)
    # This asks for the room without using it, and raises MemoryError. Rust would end the process instead.
    np.empty(waveforms.shape, dtype)

    shared, listed = {}, {}
    for fact, extent in extents.items():
        value = stream.facts[fact]
        if extent is Extent.OTHER:
            continue
        if extent in (Extent.SHOTS, Extent.BOTH):
            listed[fact] = (value.ravel() if extent is Extent.SHOTS else value).tolist()
        elif shots == 1 and fact not in ("offset_m", "component"):
            # Single shots, as from a loop, then have one header, and so make one stream again.
            listed[fact] = [np.asarray(value).tolist()]
        else:
            shared[fact] = np.asarray(value).tolist()

    def blocks() -> Iterator[tuple[NDArray[np.uint8], list[dict[str, Any]]]]:
        step = max(1, BLOCK_BYTES // (channels * samples * dtype.itemsize))
        for start in range(0, shots, step):
            block = np.ascontiguousarray(waveforms[start : start + step], dtype)
            rows = range(start, start + len(block))
            own = [{fact: values[row] for fact, values in listed.items() if _is_stated(values[row])} for row in rows]
            yield block.reshape(-1).view(np.uint8), own

    return (name, stream.kind, f"{dtype.kind}{8 * dtype.itemsize}", channels, samples, shared), blocks()


def _is_stated(value: Any) -> bool:
    """As in a recording, NaN or an empty text means that a shot lacks the fact."""
    return value != "" and not (isinstance(value, float) and math.isnan(value))


def _stored_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The nearest type that a digitiser could store, little-endian. Integers stay, since they show clipping."""
    if dtype.kind == "f":
        return np.dtype("<f4" if dtype.itemsize <= 4 else "<f8")
    return np.dtype("u1") if dtype.kind == "b" else dtype.newbyteorder("<")
