"""UDPipe's trainer as a subprocess, with the arguments `FOLDER TOKENIZER_OPTIONS TAGGER_OPTIONS`.

The trainer is one long call that ignores Ctrl-C and writes to the terminal; a child process can be
stopped and listened to.
"""

import signal
import sys
from pathlib import Path
from typing import Any

from ufal import udpipe


def _sentences(path: Path) -> Any:
    reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
    reader.setText(path.read_text(encoding="utf-8"))
    sentences = udpipe.Sentences()
    while reader.nextSentence(sentence := udpipe.Sentence(), error):
        sentences.append(sentence)
    if error.occurred():
        sys.exit(error.message)
    return sentences


def _train(folder: Path, tokenizer: str, tagger: str) -> None:
    train, dev = _sentences(folder / "train"), _sentences(folder / "dev")
    error = udpipe.ProcessingError()
    model = udpipe.Trainer.train("morphodita_parsito", train, dev, tokenizer, tagger, "none", error)
    if error.occurred():
        sys.exit(error.message)
    (folder / "model").write_bytes(model)


if __name__ == "__main__":
    if sys.platform != "win32":
        # If the parent is killed, the next line of the log ends this process too.
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    _train(Path(sys.argv[1]), *sys.argv[2:])
