"""Adds a file to a zip archive quickly. A workbook is such an archive too."""

from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from isal import isal_zlib


def pack(archive: ZipFile, member: ZipInfo, content: bytes) -> None:
    """ISA-L deflates over ten times as fast as zlib, for a file that is a seventh larger."""
    member.compress_type, member.file_size = ZIP_DEFLATED, len(content)
    with archive.open(member, "w") as stream:
        # zipfile has no public way to choose who deflates. If it stops reading this, only time is lost.
        vars(stream)["_compressor"] = isal_zlib.compressobj(wbits=-isal_zlib.MAX_WBITS)
        stream.write(content)
