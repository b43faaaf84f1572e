"""The released commits, and their files from git history."""

import shutil
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
RELEASED_COMMITS = ("f068f34", "ce65425")


def _git(*arguments):
    return subprocess.run(["git", "-C", CHECKOUT, *arguments], capture_output=True, text=True)


def why_out_of_reach(commit):
    if not shutil.which("git") or not (CHECKOUT / ".git").exists():
        return f"needs git and a clone, to take the released commit {commit} from"
    is_shallow = _git("rev-parse", "--is-shallow-repository").stdout.strip() == "true"
    if is_shallow and _git("cat-file", "-e", commit).returncode:
        return f"this shallow clone lacks the commit {commit}: run git fetch --unshallow"
    return None


def unpack(commit, folder):
    folder.mkdir(parents=True, exist_ok=True)
    archive = folder / "checkout.zip"
    archived = _git("archive", "-0", "--output", archive, commit)
    assert archived.returncode == 0, archived.stderr
    shutil.unpack_archive(archive, folder)
    archive.unlink()
    return folder
