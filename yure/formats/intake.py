"""What every reader works with: the file, the user's hints, the limits, a place for cautions."""

import math
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from yure.diagnostics import Caution, InputError
from yure.record import Record
from yure.units import UNITS


class NotARecordError(InputError):
    """The file is not damaged: it holds something other than a time series."""


class UnstatedError(InputError):
    """Neither the file nor the user gives the unit, or the time step."""


class TooLargeError(InputError):
    """The input passes a limit."""


@dataclass(frozen=True)
class File:
    name: str
    content: bytes = field(repr=False)

    @property
    def base_name(self) -> str:
        return PurePosixPath(self.name.replace("\\", "/")).name


@dataclass(frozen=True)
class Hints:
    """What the user says of files that do not say it themselves."""

    unit: str | None = None
    dt: float | None = None
    format: str | None = None
    fortran_format: str | None = None
    skip_lines: int | None = None


@dataclass(frozen=True)
class Limits:
    record_samples: int = 10_000_000
    total_samples: int = 30_000_000
    records: int = 1000
    files: int = 2000
    expanded_bytes: int = 512 * 2**20


@dataclass
class Intake:
    """The state of one call to read some files."""

    hints: Hints = field(default_factory=Hints)
    limits: Limits = field(default_factory=Limits)
    cautions: list[Caution] = field(default_factory=list)
    file_name: str = ""
    samples_taken: int = 0
    records_taken: int = 0
    bytes_expanded: int = 0

    def warn(self, code: str, message: str) -> None:
        caution = Caution(code, f"{self.file_name}: {message}")
        if caution not in self.cautions:
            self.cautions.append(caution)

    def expect(self, npts: int) -> None:
        """Call before spending memory on a record of this many samples."""
        if npts > self.limits.record_samples:
            raise TooLargeError(
                f"A record may hold {self.limits.record_samples:,} samples at most."
            )
        if self.records_taken >= self.limits.records:
            raise TooLargeError(f"An upload may hold {self.limits.records:,} records at most.")
        self.expect_in_all(npts)

    def expect_in_all(self, samples: int) -> None:
        if self.samples_taken + samples > self.limits.total_samples:
            raise TooLargeError(
                f"An upload may hold {self.limits.total_samples:,} samples at most."
            )

    def expand(self, size: int) -> None:
        """Call before unpacking this many bytes."""
        self.bytes_expanded += size
        if self.bytes_expanded > self.limits.expanded_bytes:
            raise TooLargeError(
                f"An upload may expand to {self.limits.expanded_bytes:,} bytes at most."
            )

    def take(self, record: Record) -> None:
        self.expect(record.npts)
        self.samples_taken += record.npts
        self.records_taken += 1

    def unit(self, stated: str | None) -> str:
        """The file's own unit if it states one, else the user's. It is never guessed."""
        given = self.hints.unit
        if stated is None:
            if given is None:
                raise UnstatedError(
                    "The file does not state its unit. Send the form field `unit`, such as gal, "
                    "g or m/s2.",
                    "unit",
                )
            return given
        if given and UNITS[given] != UNITS[stated]:
            self.warn("hint-ignored", f"The file says {stated}, so unit={given} was not used.")
        return stated

    def dt(self, stated: float | None) -> float:
        """The file's own time step if it states one, else the user's. It is never guessed."""
        given = self.hints.dt
        if stated is None:
            if given is None:
                raise UnstatedError(
                    "The file does not state its time step. Send the form field `dt`, in seconds.",
                    "dt",
                )
            return given
        if given and not math.isclose(given, stated, rel_tol=1e-4):
            self.warn(
                "hint-ignored", f"The file's step is {stated:g} s, so dt={given:g} was not used."
            )
        return stated

    def compare_peak(self, record: Record, stated: float | None, unit: str) -> Record:
        """Warn if the header's peak, in `unit`, is not that of the samples."""
        peak = record.peak / UNITS[unit].in_si
        # Headers round, to as few as three decimals.
        if stated is not None and abs(peak - abs(stated)) > 0.02 * peak + 1e-3:
            self.warn(
                "header-peak-differs",
                f"The header gives a peak of {abs(stated):g} {unit} but the samples reach "
                f"{peak:.5g}. The file may be damaged or edited.",
            )
        return record
