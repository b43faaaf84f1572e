"""What holds for every source's reader, tried on every made-up sample."""

import csv
import importlib
import io
import pkgutil
import random
import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from carbonledger_base.errors import LedgerError
from tasks.files.document import Document
from tasks.files.oddities import UNFORESEEN
from tasks.ingest.intake import FileState, Intake
from tasks.ingest.parsing import ReaderCrashError, parse, recognise
from tasks.sources.registry import SOURCES, SOURCES_BY_NAME
from tests.support import files
from tests.support.damage import damaged_bytes, damaged_lines, damaged_sheets
from tests.support.workbooks import workbook

MAKERS = [
    maker
    for module in pkgutil.walk_packages(files.__path__, f"{files.__name__}.")
    for maker in getattr(importlib.import_module(module.name), "SAMPLES", {}).items()
]
SAMPLES = {name: cache(make) for name, make in MAKERS}
WORKBOOKS = [name for name in SAMPLES if name.endswith(".xlsx")]
CSVS = [name for name in SAMPLES if name.endswith(".csv")]
TEXTS = [name for name in SAMPLES if not name.endswith((".xlsx", ".nc", ".zip"))]


def read(content, path):
    """A sample's name stands for its path, which is all that identifies some files."""
    document = Document(content.encode() if isinstance(content, str) else content, path, path)
    found = recognise(document)
    assert found is not None, "no source recognises the file"
    return *found, parse(found[0], document)


@cache
def original(name):
    return read(SAMPLES[name](), name)


def uncased(frame):
    """These columns keep the publisher's own spelling."""
    return frame.assign(
        **{column: frame[column].str.lower() for column in ("name", "model") if column in frame}
    )


def assert_reads_as(name, content):
    source, identity, frames = read(content, name)
    assert (source.name, identity, set(frames)) == (
        original(name)[0].name,
        original(name)[1],
        set(original(name)[2]),
    )
    for table, frame in frames.items():
        assert_frame_equal(uncased(frame), uncased(original(name)[2][table]), rtol=1e-12, atol=0)


def text_of(name):
    return Document(SAMPLES[name](), name).text


def sheets_of(name):
    return {
        grid.sheet_name: [list(row) for row in grid.rows] for grid in Document(SAMPLES[name](), name).grids()
    }


def test_no_sample_hides_another_of_the_same_name():
    assert sorted(name for name, _ in MAKERS) == sorted(SAMPLES)


@pytest.mark.slow
def test_every_source_has_a_sample_that_inspect_can_print():
    assert {original(name)[0].name for name in SAMPLES} == {source.name for source in SOURCES}
    for name in SAMPLES:
        source, _, frames = original(name)
        tidy = source.tidy(frames)
        assert len(tidy) > 0, name
        assert {"series", "value", "unit"} <= set(tidy), name


@pytest.mark.parametrize("name", TEXTS)
def test_encoding_and_line_ends_change_nothing(name):
    text = text_of(name)
    assert_reads_as(name, text.replace("\n", "\r\n").encode("utf-16"))
    assert_reads_as(name, text.replace("\n", "\r").encode("utf-8-sig"))
    assert_reads_as(name, text.encode("cp1252"))


def european(cell):
    is_number = re.fullmatch(r"-?\d*(,\d{3})*(\.\d+)?([eE][-+]?\d+)?", cell)
    return cell.replace(",", " ").replace(".", ",") if is_number else cell


@pytest.mark.parametrize("name", CSVS)
def test_a_csv_saved_in_europe_with_a_title_reads_the_same(name):
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=";")
    writer.writerows([["My copy"], []])
    for row in csv.reader(io.StringIO(text_of(name))):
        writer.writerow([f" {european(cell.strip()).upper()} " for cell in row])
    writer.writerows([[], ["", ""]])
    assert_reads_as(name, saved.getvalue())


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKBOOKS)
@settings(max_examples=3)
@given(st.randoms(use_true_random=False))
def test_a_workbook_shifted_reordered_and_padded_reads_the_same(name, chance):
    sheets = {"My notes": [["Checked on Monday"]]}
    for title, rows in sheets_of(name).items():
        left, top = [""] * chance.randint(0, 3), [[]] * chance.randint(1, 4)
        sheets[title] = top + [
            left + [f" {c} " if c and isinstance(c, str) else c for c in row] for row in rows
        ]
    assert_reads_as(name, workbook(dict(chance.sample(list(sheets.items()), len(sheets)))))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice (soffice) on PATH")
def test_files_saved_again_by_libreoffice_read_the_same(tmp_path):
    def convert(names, folder, *options):
        saved = {name: name.replace("/", "_") for name in names}
        for name in names:
            (tmp_path / saved[name]).write_bytes(
                SAMPLES[name]() if name in WORKBOOKS else text_of(name).encode()
            )
        office = [
            "soffice",
            f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
            "--headless",
            *options,
        ]
        command = [*office, "--convert-to", "xlsx", "--outdir", tmp_path / folder]
        subprocess.run([*command, *(tmp_path / saved[name] for name in names)], check=True, timeout=600)
        for name in names:
            assert_reads_as(name, (tmp_path / folder / saved[name]).with_suffix(".xlsx").read_bytes())

    convert(WORKBOOKS, "from-xlsx")
    # Commas, double quotes, UTF-8 and British English. An American import swaps the day and month of dates.
    convert(CSVS, "from-csv", "--infilter=CSV:44,34,76,1,,2057")


def damaged(name, seed):
    chance = random.Random(f"{name} {seed}")
    if name in WORKBOOKS and seed % 4:
        return workbook(damaged_sheets(sheets_of(name), chance))
    damage = damaged_lines if name in TEXTS and seed % 2 else damaged_bytes
    return damage(SAMPLES[name](), chance)


def read_or_refuse(content, seed, path=""):
    document = Document(content, "damaged-file", path)
    try:
        if document.kind != "archive" and (found := recognise(document)):
            parsed = parse(found[0], document)
            assert len(found[0].tidy(parsed)) > 0
            assert not [text for text in parsed.warnings if UNFORESEEN in text], f"seed {seed}"
    except ReaderCrashError as crash:
        raise AssertionError(f"a reader crashed at seed {seed}") from crash.__cause__
    except LedgerError as refusal:
        assert "damaged-file" in str(refusal), f"seed {seed}"


@pytest.mark.slow
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_by_name_and_never_crashes(name, request):
    for seed in range(request.config.getoption("--fuzz-rounds")):
        read_or_refuse(damaged(name, seed), seed, name)


@pytest.mark.parametrize("crash", [lambda document: None.crash, lambda document: next(iter(()))])
def test_a_crash_fails_the_fuzz_test_but_costs_the_service_only_that_file(crash, workspace, monkeypatch):
    broken = replace(SOURCES_BY_NAME["hadcrut"], read=crash)
    monkeypatch.setattr("tasks.ingest.parsing.SOURCES", [broken])
    content = SAMPLES["HadCRUT.annual.csv"]()
    with pytest.raises(AssertionError, match="a reader crashed"):
        read_or_refuse(content, seed=0)
    (taken,) = Intake(workspace).take(Document(content, "hadcrut.csv"), "here")
    assert taken.state is FileState.REFUSED
    assert "hadcrut.csv: it is not laid out as" in taken.reason
