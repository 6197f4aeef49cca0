import codecs

import pytest

from reactive.runtime.config.files import RobotError, read_toml

TEXT = '# 30° cones\nrate = 10\nname = "a # b"\n[t]\nxs = [1, 2]\n'
MEANING = {"rate": 10, "name": "a # b", "t": {"xs": [1, 2]}}
SAVED = {
    "utf-8": TEXT.encode(),
    "utf-8 with a mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "utf-16 big-endian unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "latin-1 comment": TEXT.encode("latin-1"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no-break spaces": TEXT.replace(" = ", "\u00a0=\u00a0").encode(),
    "ctrl-z": TEXT.encode() + b"\x1a",
}


def read(tmp_path, raw):
    (tmp_path / "f.toml").write_bytes(raw)
    return read_toml(tmp_path / "f.toml")


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_means_the_same(tmp_path, form):
    assert read(tmp_path, SAVED[form]) == MEANING


def test_strings_are_left_as_they_are(tmp_path):
    text = "a = \"x\u00a0\\\" # y\"\nb = 'c:\\' # it's\n"
    text += "c = '''\n#\u00a0'x'\n'''\n" + 'd = """#""""\n'
    expected = {"a": 'x\u00a0" # y', "b": "c:\\", "c": "#\u00a0'x'\n", "d": '#"'}
    assert read(tmp_path, text.encode()) == expected


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b'a = 1\nb = "caf\xe9"', r"f.toml:2: the byte 0xE9 is not UTF-8.*save the file as UTF-8"),
        (b"a = 1\r\nb = 0,5\r\n", r"f.toml:2:6: this is not TOML: .*\n  b = 0,5"),
        ("a = \u201cx\u201d".encode(), r"f.toml:1:5: .*use straight quotes"),
        ("a = 1".encode("utf-16")[:-1], r"f.toml: it begins as UTF-16, but is damaged"),
        (b"a = " + b"[" * 50_000, r"f.toml: .*nested too deeply"),
    ],
    ids=["code page", "decimal comma", "curly quotes", "cut", "deep"],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, raw, message):
    with pytest.raises(RobotError, match=message):
        read(tmp_path, raw)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("a = False", "write true and false in small letters"),
        ("a = { b = .5 }", "write a 0 before the point"),
        ("a = 1,200", "a number holds no comma"),
        ("a = { b = 1,5, c = 2 }", "a number holds no comma"),
        ("a = { b = 1, }", "no comma may stand before }"),
        ("rate = 10 Hz", "write the number without its unit"),
        ("hold = 0.5s", "write the number without its unit"),
        ("a : 1", "write key = value"),
        ("a = 1 % note", "a comment begins with #"),
        ("a = base.move", "put text in quotes"),
        ("a = \uff11", "outside quotes, write only ASCII"),
        ("\x1b[32ma = 1", "copy the text again"),
        ("a = 1\x000", "remove the zero byte"),
    ],
)
def test_a_common_slip_is_named(tmp_path, line, advice):
    with pytest.raises(RobotError, match=f"f.toml:1:.*; {advice}"):
        read(tmp_path, line.encode())


def test_a_long_string_is_read_whole_and_an_unclosed_one_is_refused(tmp_path):
    text = 'a\\"#' * 50_000
    (path := tmp_path / "robot.toml").write_text(f'one = "{text}"\nmany = """{text}"" """"')
    value = text.replace("\\", "")
    assert read_toml(path) == {"one": value, "many": f'{value}"" "'}
    path.write_text(f'one = "{text}')
    with pytest.raises(RobotError, match="this is not TOML"):
        read_toml(path)


def test_a_pasted_markdown_fence_is_named(tmp_path):
    (path := tmp_path / "robot.toml").write_text("```toml\nrate = 10\n```")
    with pytest.raises(RobotError, match=r"robot\.toml:1:1: .*remove the Markdown fences"):
        read_toml(path)


def test_the_parts_of_a_key_are_limited_but_not_the_dots_of_a_value(tmp_path):
    (path := tmp_path / "robot.toml").write_text(f'{"a." * 99}a = "{"b." * 200}"')
    assert "b." * 200 in str(read_toml(path))
    path.write_text('"a" . ' * 100 + "a = 1")
    with pytest.raises(RobotError, match="limit of 100 dotted parts"):
        read_toml(path)
