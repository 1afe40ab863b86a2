"""Make a corpus of Debian's asterisk-core-sounds-LANGUAGE and its -g722: telephone_prompts.py LANGUAGE OUTPUT

It keeps the prompts of three words or more, and names every eighth in valid.txt and the rest in train.txt.
"""

import gzip
import re
import subprocess
import sys
from pathlib import Path

SOUNDS = Path("/usr/share/asterisk/sounds")


def prompts(language: str) -> dict[str, str]:
    listing = Path(f"/usr/share/doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz")
    found = dict(re.findall(r"(?m)^([\w/-]+): *(.+)$", gzip.decompress(listing.read_bytes()).decode()))
    # Brackets describe a tone or a pause, and are not spoken.
    return {
        name: text
        for name, text in sorted(found.items())
        if len(text.split()) >= 3
        and not re.search(r"[\[(<]", text)
        and (SOUNDS / language / f"{name}.g722").exists()
    }


def main(language: str, output: Path) -> None:
    (output / "wavs").mkdir(parents=True, exist_ok=True)
    texts, inputs, outputs = {}, [], []
    for number, (name, text) in enumerate(prompts(language).items()):
        texts[stem := name.replace("/", "-")] = text
        inputs += ["-f", "g722", "-i", SOUNDS / language / f"{name}.g722"]
        outputs += ["-map", str(number), output / "wavs" / f"{stem}.wav"]
    subprocess.run(["ffmpeg", "-v", "error", "-y", *inputs, *outputs], check=True)
    (output / "metadata.csv").write_text("".join(f"{name}|{text}\n" for name, text in texts.items()), "utf-8")
    held_back = list(texts)[4::8]
    (output / "valid.txt").write_text("\n".join(held_back) + "\n")
    (output / "train.txt").write_text("\n".join(name for name in texts if name not in held_back) + "\n")
    (output / "LICENSE").write_text(
        Path(f"/usr/share/doc/asterisk-core-sounds-{language}/copyright").read_text()
    )


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
