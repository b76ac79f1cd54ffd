"""The sections of an experiment file that say how it is shown."""

import pytest

COLUMNS = ["structure", "case", "threads", "size", "ops", "seconds", "status"]


@pytest.mark.parametrize("text, complaint", [
    ("[figure]\ny_lable = a", ":2: y_lable: unknown key 'y_lable'; did you mean 'y_label'?"),
    ("[panel a]\ncolumns = 2", ":2: columns: unknown key 'columns'"),
    ("[table a]\nkind = bars", ":2: kind: unknown key 'kind'"),
    ("[figure a]\n", ":1: [figure] takes no name; did you mean [panel a]?"),
    ("[figure]\ncolumns = 9", ":2: columns: '9' is not from 1 to 4"),
    ("[figure]\nkind = line", ":2: kind: unknown value 'line'; did you mean 'lines'?"),
    ("[figure]\nalong = thread", ":2: along: unknown value 'thread'; did you mean 'threads'?"),
    ("[figure]\ny = 1 / secnds", ":2: y: unknown numeric column 'secnds'; did you mean 'seconds'?"),
    ("[figure]\ny = status", ":2: y: unknown numeric column 'status'"),
    ("[figure]\ny = log(ops)", ":2: y: unknown function 'log'; did you mean 'log2'?"),
    ("[figure]\ny = (ops", ":2: y: expected ')' at the end"),
    ("[figure]\ny = ops 2", ":2: y: expected +, -, *, / or ^ at '2'"),
    ("[figure]\ny =", ":2: y: expected a number or a column at the end"),
    ("[figure]\ny = " + "(" * 300, ":2: y: the formula is longer than"),
    ("[figure]\nx = ops\n[panel a]", ":2: x: say what varies along this axis"),
    ("[panel a]\nalong = case\nkind = lines", ":3: kind: lines need"),
    ("[case reads]\n[panel a]\ncases = read", ":3: cases: unknown case 'read'; did you mean"),
    ("[case reads]\n[figure]\ncase_names = read: R", ":3: case_names: unknown value 'read'; did"),
    ("[case reads]\n[figure]\ncase_names = reads", ":3: case_names: 'reads' is not CASE: WORDS"),
    ("[panel a]\nexpected_margin = 1", ":2: expected_margin: a margin needs 'expected'"),
    ("[panel a]\nalong = size\ncurves = n: sise", ":3: curves: unknown numeric column 'sise'"),
    ("[panel a]\nalong = size\ncurves = 1, 2, 3, 4", ":3: curves: there is room for 3 curves"),
    ("[panel a]\nalong = size\ngrowth = yes\ncurves = 1", ":4: curves: this excludes"),
    ("[panel a]\nalong = case\nfit_from = 1", ":3: fit_from: this needs lines"),
    ("[panel a]\npublished = skiplist-smal", ":2: published: times from another machine"),
    ("[table a]\ny = seconds\npublished = skiplist-big", ":3: published: times from another"),
    ("[table a]\ny = ops\npublished = skiplist-bg", ":3: published: unknown published table"),
    ("[table a]\ny = ops\npublished = skiplist-big", ":3: published: skiplist-big.csv has no"),
])
def test_a_mistake_is_refused_with_its_place(folder, text, complaint):
    folder.describe(text)
    assert "trial.ini" + complaint in folder.run("verify", folder.file("ini"), *COLUMNS, status=2)


@pytest.mark.parametrize("formula, value", [
    ("2 + 3 * 4", "14.0"),
    ("(2 + 3) * -4", "-20.0"),
    ("20 - 5 - 3", "12.0"),
    ("ops / size / 4", "250"),
    ("sqrt(16) * log2(seconds)", "12.0"),
    ("2 * seconds ^ 2", "128"),
    ("-2 ^ 2", "-4.00"),
    ("2 ^ 3 ^ 2", "512"),
    ("4 ^ -0.5 * 3", "1.50"),
    ("ops_per_second", "125,000"),
    ("phase_number", "7.00"),
])
def test_formulas(folder, formula, value):
    folder.describe(f"[figure]\ny = {formula}\nphases = fill-*")
    folder.add(seconds=8, phase="fill-7")
    folder.tabulate()
    assert folder.tables()[0][1][1] == value


def test_curves_and_exponents_reach_the_tables_the_terminal_and_the_figure(folder):
    folder.describe("[figure]\ny = ops\nalong = size\nfit_from = 4\n"
                    "curves = n squared: size ^ 2, size + 32\n")
    for size, ops in [(1, 900), (4, 8), (16, 64), (64, 512)]:
        folder.add(size=size, ops=ops)
    assert "1.50" in folder.tabulate().split()
    table = folder.tables()[0]
    assert table[0][2:] == ["n squared", "size + 32"]
    assert table[3][2:] == ["256", "48.0"]
    assert table[-1][:2] == ["exponent from 4 on", "1.50"]
    folder.write_script()
    assert all(f"'{text}'" in folder.file("gp").read_text() for text in ["n squared", "1.50"])


def test_a_panel_overrides_the_figure_and_a_table_stands_alone(folder):
    folder.describe("[figure]\ny = 5\n[panel a]\n[panel b]\ny = 6\n[table c]\n")
    folder.add(seconds=0.5)
    folder.write_script()
    assert [rows[0][1] for _, rows in folder.plotted()] == [5, 6]
    assert folder.tables()[0][1][1] == "2.00"
