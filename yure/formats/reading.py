"""Recognise each file by its content, and read them all or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.formats import archives, seismograms, workbooks
from yure.formats.agencies import (
    cosmos,
    csmip,
    cwa,
    esm,
    geonet,
    itaca,
    jma,
    knet,
    knet_csv,
    peer,
    smc,
)
from yure.formats.decoding import decode
from yure.formats.headers import points_down, upward
from yure.formats.intake import File, Hints, Intake, Limits, NotARecordError
from yure.formats.lines import Lines
from yure.formats.text import records as free_text
from yure.record import Record

_AGENCIES = {
    "knet": knet,
    "knet-csv": knet_csv,
    "jma": jma,
    "cwa": cwa,
    "cosmos": cosmos,
    "geonet": geonet,
    "csmip": csmip,
    "smc": smc,
    "esm": esm,
    "itaca": itaca,
    "peer": peer,
}
FORMATS = (*_AGENCIES, "mseed", "sac", "xlsx", "text", "text-rows", "text-columns")

_WITH_DIRECTION_CODES = ("cosmos", "smc", "mseed", "sac")
"""Their readers turn a downward channel over themselves, since a code outranks the label."""
_DEEPEST_NESTING = 4
_PEER_SEARCH_REPORT = "_SearchResults.csv"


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
    """Every channel of every file, in SI. An `InputError` names the file at fault.

    In an archive, a file that is no record at all is passed over with a caution.
    """
    intake = Intake(hints or Hints(), limits or Limits())
    candidates, inventories = [], []
    unpacked = (each for upload in files for each in _unpacked(upload, intake))
    for count, (file, depth) in enumerate(unpacked):
        with _reading(file, intake):
            archives.require_few(count + 1, intake)
            if seismograms.is_stationxml(file.content):
                inventories.append(seismograms.read_stationxml(file.content))
            else:
                candidates.append((file, depth))
    found = []
    for file, depth in candidates:
        with _reading(file, intake):
            earlier = len(intake.cautions)
            try:
                found.append(_read(file, inventories, intake))
            except InputError as error:
                # A list of stations or a readme may hold a few numbers, and no unit or step.
                is_note = (
                    error.field in ("unit", "dt", "format", "skip_lines")
                    and file.content.count(b"\n") < 30
                )
                if not depth or not (
                    isinstance(error, NotARecordError) or (is_note and b"\0" not in file.content)
                ):
                    raise
                del intake.cautions[earlier:]
                intake.warn("file-skipped", f"Skipped. {error}")
    if not found:
        reasons = " ".join(caution.message for caution in intake.cautions[:3])
        raise InputError(
            f"The upload holds no record. {reasons or 'StationXML goes with its miniSEED files.'}",
            "file",
        )
    return Reading(tuple(found), tuple(intake.cautions))


@contextmanager
def _reading(file: File, intake: Intake) -> Iterator[None]:
    intake.file_name = file.name
    try:
        # A damaged number may overflow on its way to `Record`, which refuses it.
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise type(error)(f"{intake.file_name}: {error}", error.field or "file") from None


def _unpacked(file: File, intake: Intake, depth: int = 0) -> Iterator[tuple[File, int]]:
    with _reading(file, intake):
        inside = archives.members(file, intake)
        if inside is not None and depth == _DEEPEST_NESTING:
            raise InputError(f"Archives may be nested {_DEEPEST_NESTING} deep at most.")
    if inside is None:
        yield file, depth
    for member in inside or ():
        yield from _unpacked(member, intake, depth + 1)


def _read(file: File, inventories: list[Any], intake: Intake) -> ReadFile:
    format, channels = _recognise(file, inventories, intake)
    records = []
    for record in channels:
        intake.take(record)
        by_label = format not in _WITH_DIRECTION_CODES
        records.append(upward(record, by_label and points_down(record.component)))
    if not records:
        raise NotARecordError("It holds no samples.")
    mixed = len({record.quantity for record in records}) > 1
    for index, record in enumerate(records):
        parts = [file.base_name, record.name]
        if len(records) > 1:
            parts += [record.component or "", record.quantity if mixed else ""]
        records[index] = replace(record, name=" ".join(dict.fromkeys(filter(None, parts))))
    return ReadFile(file, format, tuple(records))


def _recognise(file: File, inventories: list[Any], intake: Intake) -> tuple[str, Iterator[Record]]:
    content, hints = file.content, intake.hints
    if not content:
        raise NotARecordError("The file is empty.")
    if content.startswith((b"%!PS", b"%PDF")):
        raise NotARecordError("It is a drawing.")
    if file.base_name == _PEER_SEARCH_REPORT:
        raise NotARecordError("It is the report of a PEER search.")
    if hints.format == "mseed" or seismograms.is_miniseed(content):
        return "mseed", seismograms.read_miniseed(content, inventories, intake)
    if hints.format == "sac" or seismograms.is_sac(content):
        return "sac", seismograms.read_sac(content, intake)
    if hints.format == "xlsx" or archives.is_workbook(content):
        return "xlsx", _read_workbook(content, intake)

    text = decode(content)
    # Whoever gives a Fortran format wants the fields read that way, whatever the header.
    format = hints.format or ("text" if hints.fortran_format else None)
    if format is None:
        head = text[:4000]
        format = next(
            (name for name, each in _AGENCIES.items() if each.SIGNATURE.search(head)), "text"
        )
    if format in _AGENCIES:
        return format, _AGENCIES[format].read(Lines(text), intake)
    return "text", free_text.read(Lines(text), intake)


def _read_workbook(content: bytes, intake: Intake) -> Iterator[Record]:
    book, sheets = intake.file_name, workbooks.sheets(content, intake)
    for name, text in sheets.items():
        intake.file_name = f"{book}, sheet {name}"
        read = jma.read if jma.SIGNATURE.search(text[:4000]) else free_text.read
        try:
            for record in read(Lines(text), intake):
                yield replace(record, name=name if len(sheets) > 1 else "")
        except NotARecordError as error:
            if len(sheets) == 1:
                raise
            intake.warn("file-skipped", f"Skipped. {error}")
    intake.file_name = book
