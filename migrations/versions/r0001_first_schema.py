"""The first schema: models, runs, traces, and what is derived from them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES = {"int": sa.Integer, "big": sa.BigInteger, "real": sa.Double, "text": sa.Text}
_QUESTION = "source:text? all_terminal:int demand:text? time:text? top:text?"

# Each table's key, then its other columns. A question mark allows NULL; a key of `id` alone numbers itself.
_TABLES = {
    "model": (
        "id:int",
        f"name:text version:int kind:text digest:text created_at:text allow_above_one:int fixed_time:int {_QUESTION}",
    ),
    "model_target": ("model_id:int position:int", "node:text"),
    "node": ("model_id:int position:int", "name:text label:text? component:int?"),
    "link": ("model_id:int position:int", "name:text tail:text head:text directed:int"),
    "gate": ("model_id:int position:int", "name:text operator:text k:int? component:int?"),
    "gate_input": ("model_id:int gate:int position:int", "input:text"),
    "component": ("model_id:int position:int", "name:text role:text"),
    "parameter": (
        "model_id:int component:int position:int",
        "name:text kind:text typed:text exact:text value:real? low:real? mid:real? high:real? "
        "t_low:real? t_high:real? i_low:real? i_high:real? f_low:real? f_high:real?",
    ),
    "run": (
        "id:int",
        f"uid:text model_id:int solver:text question:text {_QUESTION} number_kind:text trace:text options:text "
        "versions:text levels:int? tolerance:real? status:text started_at:text finished_at:text? message:text? "
        "digest:text? tag:text? note:text? solve_seconds:real? store_seconds:real? subproblems:big? root:big? "
        "depth:int? exact:int?",
    ),
    "run_target": ("run_id:int position:int", "node:text"),
    "run_input": ("run_id:int component:int lane:int", "p:real q:real"),
    "run_lane": ("run_id:int lane:int", "name:text works:real fails:real dropped:real"),
    "trace_level": ("run_id:int level:int", "subproblems:big context:text?"),
    "subproblem": (
        "run_id:int id:int",
        "level:int rule:text pivot:int? pivot_step:int? child_1:int? child_2:int? state:text? "
        "reach:real? p:real? q:real?",
    ),
    "subproblem_lane": ("run_id:int subproblem:int lane:int", "reach:real? p:real? q:real?"),
    "operand": ("run_id:int subproblem:int position:int", "component:int? step:int? coefficient:big?"),
    "importance": (
        "run_id:int component:int lane:int",
        "main_lane:int exact:int q:real birnbaum_low:real? criticality_low:real? raw_low:real? rrw_low:real? "
        "birnbaum_high:real? criticality_high:real? raw_high:real? rrw_high:real?",
    ),
    "cutset_list": ("run_id:int lane:int", "max_order:int? complete:int"),
    "cutset": ("run_id:int rank:int", "size:int probability:real members:text"),
    "cutset_member": ("run_id:int rank:int component:int", ""),
    "skipped_solver": ("model_id:int question:text number_kind:text solver:text", "reason:text"),
    "paper_run": ("run_id:int paper:text example:text", ""),
    "paper_value": (
        "paper:text item:text part:text",
        "position:int printed:real unit:real rounding:int corrected:real? note:text?",
    ),
    "study": (
        "id:int",
        "name:text uid:text kind:text title:text question:text options:text digest:text created_at:text",
    ),
    "study_item": (
        "study_id:int position:int",
        "label:text model_id:int source:text? target:text? demand:text? time:text? value:real? run_id:int? "
        "failure:text? error:text?",
    ),
}
_WITHOUT_FOREIGN_KEYS = ("subproblem", "subproblem_lane", "operand")
# Every other reference cascades.
_ON_DELETE = {("run", "model_id"): None, ("study_item", "model_id"): None, ("study_item", "run_id"): "SET NULL"}
_UNIQUE = {"model": ("name", "version"), "run": ("uid",), "study": ("name",)}
_INDEXED = (("run", "model_id"), ("run", "status"), ("study_item", "run_id"))


def upgrade() -> None:
    for table, (key, rest) in _TABLES.items():
        _create(table, key.split(), rest.split())
    for table, column in _INDEXED:
        op.create_index(f"ix_{table}_{column}", table, [column])


def downgrade() -> None:
    raise RuntimeError("There is no schema before the first.")


def _create(table: str, key: list[str], rest: list[str]) -> None:
    numbered = key == ["id:int"]
    columns: list[sa.Column[Any]] = [
        sa.Column(name, _TYPES[kind.rstrip("?")], nullable=kind.endswith("?"), autoincrement=numbered and name == "id")
        for name, kind in (column.split(":") for column in key + rest)
    ]
    constraints: list[sa.Constraint] = [
        sa.PrimaryKeyConstraint(*(column.name for column in columns[: len(key)]), name=f"pk_{table}")
    ]
    for name in (column.name for column in columns):
        if name.endswith("_id") and table not in _WITHOUT_FOREIGN_KEYS:
            owner, action = f"{name.removesuffix('_id')}.id", _ON_DELETE.get((table, name), "CASCADE")
            constraints.append(sa.ForeignKeyConstraint([name], [owner], name=f"fk_{table}_{name}", ondelete=action))
    if unique := _UNIQUE.get(table):
        constraints.append(sa.UniqueConstraint(*unique, name=f"uq_{table}_{'_'.join(unique)}"))
    op.create_table(table, *columns, *constraints, sqlite_autoincrement=numbered, sqlite_with_rowid=numbered)
