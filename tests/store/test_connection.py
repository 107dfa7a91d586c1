"""Addresses that do not work, and passwords that must not show."""

import socket

import pytest
from sqlalchemy import make_url

from relstore.errors import StoreError
from relstore.store.backends import locate
from tests.support.paths import EXAMPLES

SECRET = "hunter2"


@pytest.fixture
def closed_port():
    """A port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://ann:hunter2@127.0.0.1:{port}/db",
        "postgres://127.0.0.1:{port}/db?user=ann&password=hunter2",
        " postgresql://ann:hunter2@127.0.0.1:{port}/db",
        "postgresql://ann:hunter2@127.0.0.1:{port}/db?sslpassword=hunter2&bad=1",
        "postgresql://ann:hunter2@127.0.0.1:port/db",
        "postgresql//ann:hunter2@127.0.0.1:{port}/db",
        "ann:hunter2@127.0.0.1:{port}/db",
        "host=127.0.0.1 port={port} password=hunter2",
        "mysql://ann:hunter2@127.0.0.1:{port}/db",
    ],
)
def test_a_bad_address_gets_one_sentence_and_no_password(cli, tmp_path, closed_port, address):
    for arguments in (["runs"], ["db", "info"], ["import", EXAMPLES / "plant.yaml"]):
        status, out, said = cli(*arguments, "--db", address.format(port=closed_port))
        assert (status, out, said.count("\n")) == (2, "", 1) and SECRET not in said
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("password", ["a@hunter2", "a@hunter2/b", "a@hunter2?b"])
def test_an_unescaped_at_sign_is_refused_before_any_connection(password):
    with pytest.raises(StoreError, match="%40") as refusal:
        locate(f"postgresql://ann:{password}@127.0.0.1/db")
    assert SECRET not in str(refusal.value)
    assert locate("postgresql://ann@team:a%40b@127.0.0.1/db?application_name=x@y").password == "a@b"


def test_a_working_address_is_never_printed_or_stored(cli, postgres_url):
    url = make_url(postgres_url)
    for given in (url.set(password=SECRET), url.update_query_dict({"password": SECRET})):
        commands = [["solve", EXAMPLES / "sensors.dft", "--time", 1], ["db", "info"], ["db", "upgrade"], ["show", 9]]
        commands += [["sql", "SELECT * FROM run"], ["sql", "SELECT nothing"]]
        printed = [cli(*command, "--db", given.render_as_string(hide_password=False)) for command in commands]
        assert [done.status for done in printed] == [0, 0, 0, 2, 0, 2]
        assert SECRET not in str(printed) and url.database not in str(printed)


@pytest.mark.parametrize(
    ("address", "said"),
    [(".", "is a folder"), ("gone/x.db", "does not exist"), ("text", "not a database"), (":memory:", "lose its runs")],
)
def test_a_path_that_is_no_database_is_refused_and_unharmed(cli, tmp_path, address, said):
    (tmp_path / "text").write_text("precious\n" * 100)
    done = cli("import", EXAMPLES / "plant.yaml", "--db", address)
    assert done.status == 2 and said in done.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious\n" * 100]


@pytest.mark.parametrize("name", ["a b?mode=ro#1%20.db", "서울@2.db"])
def test_any_file_name_is_taken_as_it_is(cli, tmp_path, name):
    assert cli("solve", EXAMPLES / "sensors.dft", "--time", 1, "--db", name).status == 0
    assert [file.name for file in tmp_path.iterdir()] == [name]
