from types import SimpleNamespace

import pytest

from shopwright.cli import arguments


@pytest.mark.parametrize(
    ("platform", "command", "words"),
    [
        ("win32", r"C:\tools\solver.exe --fast", [r"C:\tools\solver.exe", "--fast"]),
        ("win32", r'"C:\My Tools\a.exe" \\host\b#1', [r"C:\My Tools\a.exe", r"\\host\b#1"]),
        ("win32", r"python C:\O'Neill\a.py", ["python", r"C:\O'Neill\a.py"]),
        ("linux", r"./my\ solver 'a b' #1", ["./my solver", "a b", "#1"]),
    ],
)
def test_a_command_is_split_by_the_rules_of_the_system(monkeypatch, platform, command, words):
    monkeypatch.setattr(arguments, "sys", SimpleNamespace(platform=platform))
    assert arguments.heuristic([command]) == words
