import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conq_sql.errors import ConqError
from tests.files.reading import CLEAN, ROWS, read, read_with_notes

HEADER, BODY = CLEAN.split("\n", 1)
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": "\ufeff" + CLEAN,
    "two marks": "\ufeff\ufeff" + CLEAN,
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "combining accents": CLEAN.replace("ô", "o\u0302"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "no final newline": CLEAN.rstrip(),
    "dos end mark": CLEAN + "\x1a",
    "title": "Load times\n\n" + CLEAN,
    "padded title": "Load times,,\nExported,2024-01-01,\n,,\n" + CLEAN,
    "title with commas": "Load times, all users, by arm\n\n" + CLEAN,
    "comma title over semicolons": "Load times, March\n" + CLEAN.replace(",", ";"),
    "comments": "# made by a tool, version two, today\n" + CLEAN,
    "leading blank lines": "\n\n" + CLEAN,
    "empty rows": f"{HEADER}\n\n,,\n  \n{BODY} , ,\n\n",
    "spaces": CLEAN.replace(",", " , "),
    "no-break spaces": CLEAN.replace(",", "\xa0,"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "trailing delimiters in the data": HEADER + "\n" + BODY.replace("\n", ",,\n"),
    "last empty field left off": CLEAN.replace(",\n", "\n"),
    "index column": "".join(f"{row or ''},{line}\n" for row, line in enumerate(CLEAN.splitlines())),
    "header again": CLEAN.replace("009", HEADER + "\n009"),
    "NA": CLEAN.replace(",\n", ",NA\n"),
    "ids shielded from Excel": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_clean_rows(save, way):
    assert read(save(SAVED_AS[way])) == ROWS


@pytest.mark.parametrize(
    ("way", "note"),
    [
        ("windows-1252", "Windows-1252"),
        ("padded title", "took row 4"),
        ("empty rows", "skipped 3 empty row"),
        ("header again", "skipped 1 repeated header row"),
        ("last empty field left off", "1 row(s) have too few fields, the first on line 4"),
    ],
)
def test_what_was_skipped_or_assumed_is_noted(save, way, note):
    assert note in read_with_notes(save(SAVED_AS[way]))[1]


def test_a_clean_file_has_no_notes_and_is_not_rewritten(save, monkeypatch):
    monkeypatch.delattr("conq_sql.files.readers.delimited.write_utf8")
    assert read_with_notes(save(CLEAN)) == (ROWS, "")


def test_a_row_with_data_only_in_other_columns_is_kept(save):
    assert read(save("user,arm,ms,page\n,,,home\n,,,\n")) == [(None, None, None)]


def test_quotes_escaped_as_spark_does(save):
    text = 'user,arm,ms,page\n1,"a \\"b\\"",2,"{\\"x\\": 1, \\"y\\": 2}"\n'
    assert read(save(text)) == [("1", 'a "b"', 2)]
    with pytest.raises(ConqError, match=r"line 3.*'slow'"):
        read(save(text + "2,a,slow,\n"))


def test_rows_between_stray_quotes_are_noted_but_a_line_break_is_not(save):
    assert "2 line(s) that look like rows" in read_with_notes(save(f'{HEADER}\n1,"a,1\n2,a,2\n3,a",3'))[1]
    assert read_with_notes(save(f'{HEADER}\n1,"a\nb",1\n')) == ([("1", "a\nb", 1)], "")


def test_a_long_field_is_no_fault(save):
    assert read(save(f'{HEADER},page\n1,a,2,"{"x" * 200_000}"\n2,a\n')) == [("1", "a", 2), ("2", "a", None)]


def test_a_value_that_equals_its_column_name_is_kept(convert):
    assert convert("label", ["x", "y"]) == ["x", "y"]


@pytest.mark.parametrize("title", ["", "Exported,by me\n"])
@pytest.mark.parametrize("agent", ["plain", "Mozilla (X11; Linux)", "a\tb", "a|b"])
def test_a_column_named_like_one_of_its_values_does_not_hide_the_header(save, title, agent):
    text = f"{title}user,treatment,ms,agent\n1,control,2,{agent}\n" + "2,treatment,3,plain\n" * 9
    roles = {"user": "id", "treatment": "variant", "ms": "number"}
    assert read(save(text), roles) == [("1", "control", 2)] + [("2", "treatment", 3)] * 9


def test_a_code_page_byte_far_into_a_utf8_file_gives_the_same_label(save):
    rows = read(save(CLEAN.encode() + b"1,control,1\n" * 20_000 + "2,contrôle b,2\n".encode("cp1252")))
    assert len(rows) == 20_004
    assert rows[1][1] == rows[-1][1] == "contrôle b"


def test_another_alphabet_needs_its_encoding(save):
    path = save(CLEAN.replace("contrôle b", "тестовый").encode("cp1251"))
    with pytest.raises(ConqError, match="--encoding"):
        read(path)
    assert read(path, encoding="cp1251")[1][1] == "тестовый"


def test_options_override_detection(save):
    assert read(save("a~b~c\nuser~arm~ms\n1~x~2\n"), delimiter="~", header_row=2) == [("1", "x", 2.0)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        (CLEAN + "010,control,1,5\n", "line 5: 4 fields, but the header has 3"),
        (HEADER + "\n1,a,1,5\n2,b,2,5\n", "line 2: 4 fields, but the header has 3"),
        (CLEAN + '010,"control,1\n011,control,2\n', "line 5: a quote"),
        ("user,arm,ms,ms\n1,a,2,3\n", "2 columns named 'ms'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not utf-8 text"),
        (CLEAN.encode("utf-16")[:-1], "not utf-16 text"),
    ],
)
def test_a_broken_file_is_refused_with_the_place(save, content, message):
    with pytest.raises(ConqError, match=message):
        read(save(content))


def test_a_bad_value_is_placed_past_titles_blank_lines_and_line_breaks_in_fields(save):
    text = f'Title\n{HEADER}\n1,"a\nb",1\n\n,,\n' + "2,a,2\n" * 130_000 + "3,a,slow\n"
    with pytest.raises(ConqError, match=r"events.csv, line 130,007: column 'ms' holds 'slow'.*--null-value"):
        read(save(text))


def test_awkward_column_names_stay_names(save):
    names = ["order", 'it\'s "x"', "c0", "{{ a }}", "file_row_number"]
    path = save('order,"it\'s ""x""",c0,{{ a }},file_row_number\n1,2,3,4,5\n')
    assert read(path, dict.fromkeys(names[::-1], "number")) == [(5, 4, 3, 2, 1)]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    labels=st.lists(st.text("ab,;\t\"'\n\\é", min_size=1, max_size=6), min_size=1, max_size=5),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    tail=st.sampled_from(["", " \r\n"]),
)
def test_any_quoted_label_survives_every_route(tmp_path_factory, labels, delimiter, encoding, tail):
    rows = [(str(index), label) for index, label in enumerate(labels)]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("user", "x"), *rows])
    path = tmp_path_factory.mktemp("labels") / "events.csv"
    path.write_bytes((text.getvalue() + tail).encode(encoding))
    assert read(path, {"user": "id", "x": "label"}, labels="exact") == rows


@pytest.mark.parametrize(
    ("row", "message"), [("9,a,1,5,x", "5 fields, but the header has 4"), ('9,a,1,"x', "a quote")]
)
def test_a_fault_beyond_the_wanted_columns_is_still_found(save, row, message):
    with pytest.raises(ConqError, match=f"line 302: {message}"):
        read(save(f"{HEADER},page\n" + "1,a,2,x\n" * 300 + f"{row}\n1,a,2,x\n"))
