from fractions import Fraction

from tests.support.model_files import links, links_of, read, refusal, said, workbook, working

ROWS = [["From", "To", "Availability"], ["s", "a", 0.9], ["a", "t", 0.8]]
EXPECTED = links("s a 0.9, a t 0.8")


def test_the_table_may_stand_anywhere_on_any_sheet_of_a_file_of_any_name():
    moved = [["Links"], [], *([None, *row] for row in ROWS), [None, "Total", None, 1.7]]
    reading = read(workbook(About=[["Made in May"]], Empty=[], Links=moved), "links.dat")
    assert links_of(reading) == EXPECTED
    assert "sheet 'Links'" in said(reading) and "Sheets not read: 'About'" in said(reading)


def test_two_tables_of_links_need_a_choice():
    data = workbook(Old=[ROWS[0], ["x", "y", 0.5]], New=ROWS)
    assert "--sheet" in refusal(data)
    assert links_of(read(data, sheet="new")) == links_of(read(data, sheet="2")) == EXPECTED
    assert "did you mean 'New'" in refusal(data, sheet="Neu")


def test_cells_are_read_as_shown_but_with_every_digit():
    rows = [["from", "to", "Availability (%)"], [7, 7.0, 0.99999], [7, "t", 80], ["t", 2.5, "70,5 %"]]
    data = workbook({"A2": "000", "C2": "0%", "C3": '0"%"'}, Links=rows)
    assert links_of(read(data)) == links("007 7 0.99999, 7 t 0.8, t 2.5 0.705")


def test_a_stored_number_is_never_regrouped_by_decimal_commas_in_text():
    data = workbook(Links=[["from", "to", "mtbf", "mttr"], ["s", 1.125, 1.125, "0,375"]])
    assert links_of(read(data)) == links("s 1.125 0.75")


def test_a_formula_with_no_result_is_not_an_empty_cell():
    message = refusal(workbook(Links=[*ROWS, ["s", "t", "=C2*C3"]]), p="0.5")
    assert "sheet 'Links', row 4" in message and "formula" in message


def test_node_values_on_a_second_sheet(tmp_path):
    data = workbook(Links=ROWS, Nodes=[["Node", "Unavailability"], ["a", 0.25]])
    (tmp_path / "plant.xlsx").write_bytes(data)
    reading = read(data, values=(str(tmp_path / "plant.xlsx"),))
    assert links_of(reading) == EXPECTED
    assert [(node.name, working(node.law)) for node in reading.model.nodes if node.law] == [("a", Fraction(3, 4))]


def test_a_damaged_workbook_is_refused():
    assert "not a readable xlsx" in refusal(workbook(Links=ROWS)[:900], "cut.xlsx")
