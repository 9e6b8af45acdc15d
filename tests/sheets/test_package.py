from pathlib import Path


def test_unreadable_files_name_the_cause(cli, book):
    whole = book.path.read_bytes()
    encrypted = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    for data, word in (
        (whole[:2000], "truncated"),
        (encrypted, "encrypted"),
        (b"", "empty"),
        (b"a,b", "not an Office"),
    ):
        Path("bad.xlsx").write_bytes(data)
        assert word in cli("run", "bad.xlsx", status=2).stderr
        assert word in cli("recompute", "bad.xlsx", status=2).stderr


def test_a_file_that_unpacks_too_large_is_refused(cli, book, monkeypatch):
    monkeypatch.setattr("linkcalc.sheets.package.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in cli("run", "book.xlsx", status=2).stderr
