"""Recognise each file by its content, and read them all or none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from yure.diagnostics import Caution, InputError
from yure.formats.agencies import knet, peer
from yure.formats.decoding import decode
from yure.formats.intake import File, Hints, Intake, Limits, NotARecordError
from yure.formats.lines import Lines
from yure.record import Record

_AGENCIES = {"peer": peer, "knet": knet}


@dataclass(frozen=True)
class ReadFile:
    file: File
    format: str
    records: tuple[Record, ...]


@dataclass(frozen=True)
class Reading:
    files: tuple[ReadFile, ...]
    cautions: tuple[Caution, ...]

    @property
    def records(self) -> list[Record]:
        return [record for file in self.files for record in file.records]


def read_files(
    files: Sequence[File], hints: Hints | None = None, limits: Limits | None = None
) -> Reading:
    """Every channel of every file, in SI. An `InputError` names the file at fault."""
    intake = Intake(hints or Hints(), limits or Limits())
    found = []
    for file in files:
        intake.file_name = file.name
        try:
            format, records = _read(file, intake)
            found.append(
                ReadFile(file, format, tuple(replace(r, name=file.base_name) for r in records))
            )
        except InputError as error:
            raise type(error)(f"{file.name}: {error}", error.field or "file") from None
    return Reading(tuple(found), tuple(intake.cautions))


def _read(file: File, intake: Intake) -> tuple[str, Iterator[Record]]:
    text = decode(file.content)
    for name, agency in _AGENCIES.items():
        if agency.SIGNATURE.search(text, 0, 4000):
            return name, agency.read(Lines(text), intake)
    raise NotARecordError("The format is not one that Yure reads.")
