"""Whatever befalls a file, the outcome is a corridor that loads or a clear error, and never a traceback."""

import gzip
import io
import random
import re
import shutil
import zipfile

import pandas as pd
import pytest

import pipeline
from pipeline.importers.formats import FORMATS, run_import
from pipeline.importers.request import Request

WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e300",
    b"1e-9",
    b"nan",
    b"inf",
    b"null",
    b'"',
    b"9" * 30,
    b"\xff",
    b"=1",
    b"1,5",
    b"x",
]


def damage(content, rng):
    at, lines = rng.randrange(len(content)), content.splitlines(keepends=True)
    word = rng.choice(list(re.finditer(rb"[\w.:+/-]+", content)))
    line = rng.randrange(len(lines))
    return rng.choice(
        [
            content[:at],
            content[:at] + rng.randbytes(1) + content[at + 1 :],
            content[:at] + content[at + rng.randint(1, 40) :],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join(lines[: line + 1] + lines[line:]),
            *[content[: word.start()] + rng.choice(WORDS) + content[word.end() :]] * 3,
            content.replace(word[0], rng.choice(WORDS)),
        ]
    )


def packed(kind, samples, write):
    """A format's sample in one of its binary forms."""
    if kind == "pbf":
        osmium = pytest.importorskip("osmium")
        [source], _ = samples["osm"]
        with osmium.SimpleWriter(str(source.with_suffix(".pbf"))) as writer:
            for entity in osmium.FileProcessor(str(source)):
                writer.add(entity)
        return "osm", [source.with_suffix(".pbf")]
    (inventory, readings), content = samples["npmrds"][0], io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(content, "w") as archive:
            for file in (inventory, readings):
                archive.writestr(zipfile.ZipInfo(file.name), file.read_bytes(), zipfile.ZIP_DEFLATED)
        return "npmrds", [write("all.zip", content.getvalue())]
    if kind == "gz":
        return "npmrds", [inventory, write("r.csv.gz", gzip.compress(readings.read_bytes(), mtime=0))]
    return "npmrds", [inventory, write("r.parquet", pd.read_csv(readings).to_parquet())]


@pytest.mark.parametrize("trials", [10, pytest.param(120, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", [*FORMATS, "pbf", "zip", "gz", "parquet"])
def test_damaged_files(samples, write, tmp_path, kind, trials):
    name, files = (kind, samples[kind][0]) if kind in FORMATS else packed(kind, samples, write)
    request = Request(files[0], () if name == "gmns" else tuple(files[1:]), demand_vphpl=1500)
    rng, out, errors = random.Random(trials), tmp_path / "out", 0
    for _ in range(trials):
        victim = rng.choice(files) if kind in FORMATS else files[-1]
        whole = victim.read_bytes()
        victim.write_bytes(damage(whole, rng))
        try:
            run_import(name, request, out)
        except pipeline.InputError as error:
            errors += 1
            assert not out.exists()
            assert all(finding.message and (finding.remedy or finding.file) for finding in error.findings)
        else:
            assert (pipeline.segment_statistics(pipeline.load_corridor(out))["mean_s"] > 0).all()
            shutil.rmtree(out)
        victim.write_bytes(whole)
    assert errors


@pytest.mark.parametrize("name", FORMATS)
def test_empty_cut_off_and_foreign_files(refused, samples, name):
    files, flags = samples[name]
    whole = files[0].read_bytes()
    foreign = [each[0][0].read_bytes() for other, each in samples.items() if other != name]
    for content in (b"", whole[:-22], random.Random(0).randbytes(2000), *foreign):
        files[0].write_bytes(content)
        assert files[0].name in refused(name, *(files[:1] if name == "gmns" else files), *flags)
