import ast
import re

import pytest
from support import ROOT, SAG, SAMPLES, run, spawn

from gridsig.reports import translation, wording


@pytest.fixture
def untranslated(monkeypatch):
    missed = set()

    def watched(text, language):
        return translation.translated(text, language) or missed.add(text)

    monkeypatch.setattr(wording, "translated", watched)
    return missed


def test_the_field_s_own_terms_with_decimal_commas():
    text = run("analyze", SAG, "--lang", "pt").stdout
    assert text.startswith("Afundamento na fase A, 0,55 pu, 116 ms, com elevação a 1,30 pu")
    assert "VTCD" in text
    assert not re.search(r"\d\.\d", re.sub(r"(?m)^(Arquivo|Data) .*", "", text))


@pytest.mark.parametrize("form", ["json", "csv"])
def test_data_formats_do_not_change(form):
    assert run("analyze", SAG, "--format", form, "--lang", "pt").stdout == run("analyze", SAG, "--format", form).stdout


def test_names_are_kept_and_numbers_converted():
    assert translation.translated("A-G fault on fault 1.5 {n}", "pt") == "falta A-G em fault 1.5 {n}"
    assert (
        translation.translated("a.1.cfg: line 3: the file is empty", "pt") == "a.1.cfg: linha 3: o arquivo está vazio"
    )
    assert translation.translated("some plug-in's words", "pt") is None


def test_each_translation_has_its_original_s_places():
    for english, portuguese in translation.catalog("pt").items():
        assert re.findall(r"\{.*?\}", english) == re.findall(r"\{.*?\}", portuguese), english


def notices_in(path):
    """Notices are the only whole sentences among the readers' and analyzers' strings."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    inner = {id(n.value) for n in ast.walk(tree) if isinstance(n, ast.Expr)}
    inner |= {id(part) for n in ast.walk(tree) if isinstance(n, ast.JoinedStr) for part in n.values}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr | ast.Constant) and id(node) not in inner:
            text = "".join(
                str(p.value) if isinstance(p, ast.Constant) else "1" for p in getattr(node, "values", [node])
            )
            if re.fullmatch(r"[A-Z1].* .* .*\.", text):
                yield re.sub(r"\{.*?\}", "1", text)


def test_every_notice_has_a_translation():
    found = [
        text for folder in ("readers", "analyzers") for p in (ROOT / folder).rglob("*.py") for text in notices_in(p)
    ]
    assert len(found) > 40
    assert [text for text in found if translation.translated(text, "pt") is None] == []


def test_nothing_in_the_samples_reports_is_left_in_english(untranslated):
    for form in ("text", "html"):
        run("analyze", SAMPLES, "--config", SAMPLES / "settings.toml", "--lang", "pt", "-v", "--format", form)
    assert untranslated == set()


def test_nothing_in_the_public_records_reports_is_left_in_english(untranslated, records):
    for command in ("analyze", "info"):
        run(command, records, "--lang", "pt", "-v")
    assert untranslated == set()


@pytest.mark.parametrize("code_page", ["cp437", "cp1252", "ascii"])
@pytest.mark.parametrize("arguments", [("analyze", SAG, "--lang", "pt"), ("list",), ("analyze", "--help")])
def test_a_legacy_code_page_fails_nothing(code_page, arguments):
    done = spawn(*arguments, env={"PYTHONIOENCODING": code_page})
    assert (done.returncode, done.stderr) == (0, b"")
    assert len(done.stdout.decode(code_page)) > 500
