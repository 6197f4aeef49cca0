"""Files as people save them give the clean file's result."""

import codecs
import os

import pytest

import reactive
from reactive.compiler.frontend import elaborate, read_source
from reactive.compiler.syntax import tables

CLEAN = """% Détecteur: 30° cones
module Greeter:
input A; output O : string;
%{ déjà
   vu }% await A; emit O("100% ""sure"" \\n")
end module
"""
SAVED = {
    "UTF-8": lambda text: text.encode(),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 LE": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 LE without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 BE without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "Windows-1252": lambda text: text.replace("cones", "\u2026 \u20ac").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("; ", ";\t").encode(),
    "no-break spaces": lambda text: text.replace("; ", ";\xa0").encode(),
    "Latin-1 no-break spaces": lambda text: text.replace("; ", ";\xa0").encode("latin-1"),
    "no last line end": lambda text: text.rstrip().encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
    "Ctrl-Z, then a line end": lambda text: text.rstrip().encode() + b"\x1a\r\n",
    "all at once": lambda text: (text.replace("\n", "\r\n") + "\x1a").encode("utf-16"),
}
each_way = pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)


@pytest.fixture
def write(tmp_path):
    def write(data):
        path = tmp_path / "greeter.strl"
        path.write_bytes(data)
        return path

    return write


def only_error(path):
    with pytest.raises(reactive.CompileError) as caught:
        reactive.load(path)
    (error,) = caught.value.diagnostics
    return error


def fingerprint(path):
    return elaborate([read_source(path)]).fingerprint


@each_way
def test_same_outputs_and_fingerprint(write, save):
    clean = fingerprint(write(CLEAN.encode()))
    path = write(save(CLEAN))
    machine = reactive.load(path).start()
    assert [machine.react(), machine.react(A=True)] == [{}, {"O": '100% "sure" \\n'}]
    assert fingerprint(path) == clean


@each_way
def test_same_line_and_column(write, save):
    path = write(save(CLEAN.replace("emit O", "%{é}% emit Q")))
    assert str(only_error(path)).startswith(f"{path}:5:30: error: unknown signal `Q`")


def test_the_fingerprint_follows_the_program(write):
    clean = fingerprint(write(CLEAN.encode()))
    assert fingerprint(write(CLEAN.replace("100% ", "100%  ").encode())) != clean


def test_text_is_normalised_like_a_file():
    assert reactive.loads("\ufeff" + CLEAN.replace("\n", "\r") + "\x1a").name == "Greeter"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_string_keeps_its_characters(write, encoding):
    text = 'module M: output O : string; emit O("é\xa0\U0001f916") end module'
    assert reactive.load(write(text.encode(encoding))).start().react() == {"O": "é\xa0\U0001f916"}


@pytest.mark.parametrize(
    ("data", "place", "cause"),
    [
        (
            CLEAN.replace("sure", "sûr").encode("latin-1"),
            (5, 35),
            "this string is not UTF-8, and the file does not say which code page it uses",
        ),
        (b"\xff\xfem\x00o", (1, 1), "the file is damaged UTF-16-LE text, at byte 4"),
        (b"\x7fELF\n\xff\0\0", (1, 1), "this is not a text file: it holds zero bytes"),
        (b"\n %\0" + CLEAN.encode(), (2, 3), "this is not a text file: it holds zero bytes"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(write, data, place, cause):
    error = only_error(write(data))
    assert (error.span.line, error.span.column) == place
    assert (error.message, error.repair) == (cause, "save the file as UTF-8")


def test_another_languages_comment_above_the_module_is_one_error(write):
    error = only_error(write(b"# A note.\n" + CLEAN.encode()))
    assert error.message == "this is not how a comment is written"


@pytest.mark.parametrize("data", [b"", codecs.BOM_UTF8, b"% only a comment\n"])
def test_an_empty_file(write, data):
    assert only_error(write(data)).message == "there is no module here"


def test_the_parser_cache_is_used_only_while_it_is_sound(tmp_path, monkeypatch):
    parser, builds = tables.lalr(), []
    monkeypatch.setattr(tables, "_build", lambda grammar: builds.append(grammar) or parser)
    tables.load_parser(tmp_path)
    assert len(tables.load_parser(tmp_path).rules) == len(parser.rules)
    assert len(builds) == 1
    (saved,) = tmp_path.iterdir()
    saved.write_bytes(saved.read_bytes()[:-1])
    tables.load_parser(tmp_path)
    assert len(builds) == 2
    saved.chmod(0o666)
    tables.load_parser(tmp_path)
    assert len(builds) == 3
    assert tables.load_parser(saved / "not a folder") is parser


def test_a_pipe_with_no_writer_is_refused_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe.strl")
    with pytest.raises(reactive.CompileError, match=r"pipe\.strl:1:1: error: there is no module"):
        reactive.load(tmp_path / "pipe.strl")
