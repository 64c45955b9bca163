import json
import re
from string import Formatter

import catalogs
import pytest
from support import SAG, SAMPLES, run, spawn

import gridsig
from gridsig.core.document import finished
from gridsig.core.messages import _, about, duration, ngettext
from gridsig.diagnosis.causes import CAUSES
from gridsig.inputs.upgrade import upgrade
from gridsig.reports.base import ReportOptions
from gridsig.reports.terms import words
from gridsig.reports.text import TextReport
from gridsig.reports.translation import Catalog, catalog
from gridsig.reports.wording import Wording

PT = Wording("pt")
CONFIG = ("--config", SAMPLES / "settings.toml")


@pytest.fixture
def untranslated(monkeypatch):
    missed, translated = set(), Catalog.translated

    def watched(self, template, values):
        return translated(self, template, values) or missed.add(template)

    monkeypatch.setattr(Catalog, "translated", watched)
    return missed


def stored(message):
    """As a report words it after the entry has been through JSON."""
    entry = json.loads(json.dumps(finished({"text": message}), allow_nan=False))
    assert entry["text"] == message
    return PT.of(entry)(entry["text"])


def places(template):
    return {(name, spec, how) for _text, name, spec, how in Formatter().parse(template) if name is not None}


@pytest.mark.parametrize("path", catalogs.CATALOGS, ids=lambda path: path.stem)
def test_every_message_is_translated_with_its_own_placeholders(path):
    """`python tools/catalogs.py` adds what is missing."""
    forms = catalog(path.stem).forms
    messages = [message.id if message.pluralizable else (message.id,) for message in catalogs.extracted() if message.id]
    assert len(messages) > 400
    assert [english for english in messages if len(forms.get(english[0], ())) != len(english)] == []
    for english in messages:
        assert list(map(places, english)) == list(map(places, forms[english[0]])), english


@pytest.mark.parametrize("path", catalogs.CATALOGS, ids=lambda path: path.stem)
def test_a_catalog_is_read_as_babel_reads_it(path):
    expected = {
        m.id[0] if m.pluralizable else m.id: list(m.string) if m.pluralizable else [m.string]
        for m in catalogs.load(path)
        if m.id
    }
    assert catalog(path.stem).forms == {english: forms for english, forms in expected.items() if all(forms)}


def test_a_catalog_saved_by_an_editor_is_read():
    po = 'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=(n > 1);\\n"\n\n#: a.py:1\nmsgid ""\n"a "\n"b"\nmsgstr ""\n"c "\n"\\"d\\""\n'  # noqa: E501
    assert Catalog.parsed(po).forms == {"a b": ['c "d"']}


def test_extraction_sees_into_f_strings_and_conditions():
    source = """f"{say('a')}"; self.say("b" if x else "c"); say.each("d", "e"); ngettext("f", "g", n, k="no")"""
    assert set(catalogs.in_python(source)) == {"a", "b", "c", "d", "e", ("f", "g")}


def test_every_cause_and_event_type_has_a_name():
    from gridsig.core import plugins

    types = [kind for name in plugins.names("analyzers") for kind in plugins.load("analyzers", name).event_types]
    assert [key for key in (*CAUSES, *types) if words(key) not in catalog("pt").forms] == []


def test_the_field_s_own_terms_with_decimal_commas():
    text = run("analyze", SAG, "--lang", "pt").stdout
    assert text.startswith("Afundamento na fase A, 0,55 pu, 116 ms, com elevação a 1,30 pu")
    assert "VTCD" in text and "DTT" in text
    assert re.search(r"Falta.* \(não aplicável\)", text)
    assert not re.search(r"\d\.\d", re.sub(r"(?m)^(Arquivo|Data) .*", "", text))


@pytest.mark.parametrize("form", ["json", "csv"])
def test_data_formats_do_not_change(form):
    assert run("analyze", SAG, "--format", form, "--lang", "pt").stdout == run("analyze", SAG, "--format", form).stdout


@pytest.mark.parametrize("name", ["a.1.cfg", "fault", "{name}", "{0.__class__} 1.5 {", "the file is empty"])
def test_text_from_a_record_is_neither_translated_nor_a_template(name):
    message = about(name, _("line {line}: {cause}", line=3, cause=_("the file is empty")))
    assert PT(message) == stored(message) == f"{name}: linha 3: o arquivo está vazio"


def test_a_plug_in_s_words_are_left_alone():
    assert stored("some plug-in's 1.5 {words}") == "some plug-in's 1.5 {words}"
    assert stored(_("hum for {time}", time=duration(1.5))) == "hum for 1.5 s"


def test_a_figure_is_the_same_in_both_languages():
    assert (duration(0.05250000001), stored(duration(0.05250000001))) == ("53 ms", "53 ms")
    assert stored(duration(1.25001)) == "1,3 s"
    assert stored(duration(float("nan"))) == "nan s"


def test_plurals():
    counted = [stored(ngettext("{count} channel", "{count} channels", count)) for count in (0, 1, 2, 1.5)]
    assert counted == ["0 canais", "1 canal", "2 canais", "1,5 canais"]
    assert [say.term("fault", n) for say in (PT, Wording()) for n in (1, 12)] == ["falta", "faltas", "fault", "faults"]


def portuguese(entry):
    return "".join(TextReport().render([entry], ReportOptions("pt")))


def test_a_stored_report_still_gives_portuguese():
    entry = json.loads(run("analyze", SAG, "--format", "json").stdout)["records"][0]
    assert portuguese(entry) == portuguese(gridsig.analyze(SAG).to_dict())
    assert portuguese(entry).startswith("Afundamento na fase A, 0,55 pu")


def test_an_entry_of_the_first_release_still_renders():
    entry = gridsig.analyze(SAG).to_dict()
    del entry["messages"], entry["episodes"]
    entry["verdict"] = {key: entry["verdict"][key] for key in ("type", "text", "clauses")}
    upgrade(entry)
    text = portuguese(entry)
    assert text.startswith("Sag in phase A") and "Qualidade da energia" in text


def test_workers_and_a_resumed_run_give_portuguese(tmp_path):
    expected = run("analyze", SAMPLES, *CONFIG, "--lang", "pt").stdout
    assert "Afundamento na fase A, 0,55 pu" in expected
    report = tmp_path / "report.txt"
    run("analyze", SAMPLES, *CONFIG, "-o", report, "--resume", "--jobs", "2")
    run("analyze", SAMPLES, *CONFIG, "-o", report, "--resume", "--lang", "pt")
    assert report.read_text(encoding="utf-8").split() == expected.split()


def test_errors_follow_the_language(tmp_path):
    (tmp_path / "a.cfg").write_bytes(b"")
    assert "a.cfg: o arquivo está vazio" in run("analyze", tmp_path / "a.cfg", "--lang", "pt").stderr
    assert "não existe o ajuste 'pq.x'" in run("analyze", SAG, "--set", "pq.x=1", "--lang", "pt").stderr


def test_nothing_in_the_samples_reports_is_left_in_english(untranslated):
    for form in ("text", "html"):
        run("analyze", SAMPLES, *CONFIG, "--lang", "pt", "-v", "--format", form, "--jobs", "1")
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
