"""Ways to forge a crisp run of any solver. Each takes `sql` and a chooser, and says what it changed, if anything."""

from fractions import Fraction

from relstore.numbers import decimal_text

_STEP_COLUMNS = "level, rule, pivot, pivot_step, child_1, child_2, state, reach, p, q"


def _pick(sql, chooser, query):
    found = sql(f"{query} ORDER BY 1, 2").all()
    return chooser.choice(found) if found else (None, None)


def _change(sql, chooser, table, column, candidates, where="TRUE"):
    """Give one row's column another value, chosen from `candidates(old)`."""
    owner = "run_id = :run" if table in ("subproblem", "operand", "run_target") else "model_id = :model"
    keys = {"subproblem": "id", "operand": "subproblem * 1000 + position", "gate_input": "gate * 1000 + position"}
    key = keys.get(table, "position")
    rows = f"FROM {table} WHERE {owner} AND {column} IS NOT NULL AND {where}"
    row, old = _pick(sql, chooser, f"SELECT {key}, {column} {rows}")
    if row is None or not (others := sorted(set(candidates(old)) - {old})):
        return None
    sql(f"UPDATE {table} SET {column} = :new WHERE {owner} AND {key} = {row}", new=(new := chooser.choice(others)))
    return f"{table} {row}: {column} {old!r} becomes {new!r}"


def _column(sql, table, column):
    owner = "run_id = :run" if table == "subproblem" else "model_id = :model"
    return sql(f"SELECT {column} FROM {table} WHERE {owner} AND {column} IS NOT NULL").scalars().all()


def number(sql, chooser):
    column = chooser.choice([name for name in ("reach", "p", "q") if _column(sql, "subproblem", name)])
    return _change(sql, chooser, "subproblem", column, lambda old: [old * (1 + 1e-8), old / 2, 1 - old])


def result(sql, chooser):
    column = chooser.choice(["works", "fails", "dropped"])
    sql(f"UPDATE run_lane SET {column} = {column} + 1e-9 WHERE run_id = :run")
    return f"the result's {column}"


def pivot(sql, chooser):
    if _column(sql, "subproblem", "pivot_step") and chooser.random() < 0.5:
        return _change(sql, chooser, "subproblem", "pivot_step", lambda _: _column(sql, "subproblem", "id"))
    return _change(sql, chooser, "subproblem", "pivot", lambda _: _column(sql, "component", "position"))


def state(sql, chooser):
    def altered(old):
        letters = [old[:at] + new + old[at + 1 :] for at in range(len(old)) for new in {*old, ""}]
        return letters if letters and chooser.random() < 0.7 else _column(sql, "subproblem", "state")

    return _change(sql, chooser, "subproblem", "state", altered)


def child(sql, chooser):
    column = chooser.choice(["child_1", "child_2"])
    return _change(sql, chooser, "subproblem", column, lambda _: _column(sql, "subproblem", "id"))


def swapped_children(sql, chooser):
    row, _ = _pick(sql, chooser, "SELECT id, rule FROM subproblem WHERE run_id = :run AND child_1 <> child_2")
    if row is None:
        return None
    sql(f"UPDATE subproblem SET child_1 = child_2, child_2 = child_1 WHERE run_id = :run AND id = {row}")
    return f"the children of {row}"


def swapped_leaf(sql, chooser):
    return _change(
        sql, chooser, "subproblem", "rule", lambda _: ["works", "fails"], "rule IN ('works', 'fails', 'dropped')"
    )


def rule(sql, chooser):
    return _change(sql, chooser, "subproblem", "rule", lambda _: _column(sql, "subproblem", "rule"))


def operand(sql, chooser):
    column = chooser.choice(["component", "step", "coefficient", None])
    if column:
        return _change(sql, chooser, "operand", column, lambda old: [old + 1, abs(old - 1), 0])
    row, last = _pick(sql, chooser, "SELECT subproblem, max(position) FROM operand WHERE run_id = :run GROUP BY 1")
    if row is None:
        return None
    sql(f"DELETE FROM operand WHERE run_id = :run AND subproblem = {row} AND position = {last}")
    return f"the last operand of {row}"


def _renumber(sql, after, by):
    """Move the ids above `after`, and all that refers to them. Keys go by way of negatives, so that none collide."""
    for table, key in (("subproblem", "id"), ("operand", "subproblem")):
        sql(f"UPDATE {table} SET {key} = -1 - ({key} + {by}) WHERE run_id = :run AND {key} > {after}")
        sql(f"UPDATE {table} SET {key} = -1 - {key} WHERE run_id = :run AND {key} < 0")
    for table, column in (
        *(("subproblem", name) for name in ("child_1", "child_2", "pivot_step")),
        ("operand", "step"),
    ):
        sql(f"UPDATE {table} SET {column} = {column} + {by} WHERE run_id = :run AND {column} > {after}")
    sql(f"UPDATE run SET root = root + {by} WHERE id = :run AND root > {after}")


def dropped_row(sql, chooser):
    """Those that named the row name its first child instead, or nothing, and the gap in the ids is closed."""
    row, heir = _pick(sql, chooser, "SELECT id, child_1 FROM subproblem WHERE run_id = :run")
    sql(f"DELETE FROM subproblem WHERE run_id = :run AND id = {row}")
    sql(f"DELETE FROM operand WHERE run_id = :run AND subproblem = {row}")
    for column in ("child_1", "child_2"):
        sql(f"UPDATE subproblem SET {column} = :heir WHERE run_id = :run AND {column} = {row}", heir=heir)
    for user, place in sql(f"SELECT subproblem, position FROM operand WHERE run_id = :run AND step = {row}").all():
        among = f"run_id = :run AND subproblem = {user}"
        sql(f"DELETE FROM operand WHERE {among} AND position = {place}")
        sql(f"UPDATE operand SET position = position - 1 WHERE {among} AND position > {place}")
    sql(f"UPDATE run SET root = coalesce(:heir, 0) WHERE id = :run AND root = {row}", heir=heir)
    _renumber(sql, row, -1)
    return f"row {row}"


def added_row(sql, chooser):
    """A copy of a row, right after it, that nothing names."""
    row, _ = _pick(sql, chooser, "SELECT id, rule FROM subproblem WHERE run_id = :run")
    _renumber(sql, row, 1)
    copy = f"SELECT run_id, id + 1, {_STEP_COLUMNS} FROM subproblem WHERE run_id = :run AND id = {row}"
    sql(f"INSERT INTO subproblem (run_id, id, {_STEP_COLUMNS}) {copy}")
    copy = "SELECT run_id, subproblem + 1, position, component, step, coefficient FROM operand"
    sql(f"INSERT INTO operand {copy} WHERE run_id = :run AND subproblem = {row}")
    return f"row {row}"


def parameter(sql, chooser):
    rows = "FROM parameter WHERE model_id = :model AND name IN ('p', 'q', 'capacity')"
    component, name, exact = _pick(sql, chooser, f"SELECT component, name, exact {rows}")
    new = Fraction(exact) + chooser.choice([-1, 1]) if name == "capacity" else Fraction(exact) / 2
    which = f"model_id = :model AND component = {component} AND name = '{name}'"
    sql(
        f"UPDATE parameter SET exact = :text, typed = :text, value = :x WHERE {which}",
        text=decimal_text(new),
        x=float(new),
    )
    if name != "capacity":
        inputs = f"{name} = :x, {'q' if name == 'p' else 'p'} = 1 - :x"
        sql(f"UPDATE run_input SET {inputs} WHERE run_id = :run AND component = {component}", x=float(new))
    return f"{name} of component {component} becomes {new}"


def structure(sql, chooser):
    if nodes := _column(sql, "node", "name"):
        column = chooser.choice(["tail", "head", "directed"])
        return _change(sql, chooser, "link", column, lambda _: [0, 1] if column == "directed" else nodes)
    return chooser.choice(
        [
            lambda: _change(sql, chooser, "gate", "operator", lambda _: ["and", "or", "xor"], "k IS NULL"),
            lambda: _change(sql, chooser, "gate", "k", lambda _: [1, 2, 3]),
            lambda: _change(sql, chooser, "gate_input", "input", lambda _: _column(sql, "component", "name")),
        ]
    )()


def question(sql, chooser):
    """The question in words is changed along with its columns."""
    words, source, demand = sql("SELECT question, source, demand FROM run WHERE id = :run").one()
    nodes = _column(sql, "node", "name")
    if not nodes:
        new = chooser.choice(sorted(set(_column(sql, "gate", "name")) - {words}))
        sql("UPDATE run SET top = :new WHERE id = :run", new=new)
    else:
        part = chooser.choice(["source", "target", "demand" if demand else "all_terminal"])
        if part == "target":
            _change(sql, chooser, "run_target", "node", lambda _: nodes)
        elif part == "all_terminal":
            sql("DELETE FROM run_target WHERE run_id = :run")
        value = {"source": chooser.choice(sorted(set(nodes) - {source})), "demand": chooser.choice("145")}.get(part, 1)
        if part != "target":
            sql(f"UPDATE run SET {part} = :value WHERE id = :run", value=value)
        source, demand = sql("SELECT source, demand FROM run WHERE id = :run").one()
        targets = sql("SELECT node FROM run_target WHERE run_id = :run ORDER BY position").scalars()
        new = f"{source} to {', '.join(targets) or 'all'}" + (f", demand {demand}" if demand else "")
    sql("UPDATE run SET question = :new WHERE id = :run", new=new)
    return f"{words} becomes {new}"


OF_NUMBERS = (number, result)
OF_THE_TRACE = (pivot, state, child, swapped_children, swapped_leaf, rule, operand, dropped_row, added_row)
OF_THE_CLAIM = (parameter, structure, question)
