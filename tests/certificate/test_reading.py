import gzip

import pytest

import lbbd
from lbbd import InputError
from lbbd.certificate import reading
from tests.certificate.forgeries import EXAMPLE, HEAD_ON, HEADER

PROBLEM = lbbd.read_problem(HEAD_ON)
PLAIN = EXAMPLE.encode()
ZIPPED = gzip.compress(PLAIN)


@pytest.fixture
def check(tmp_path):
    def check(data, **options):
        (tmp_path / "proof").write_bytes(data)
        return lbbd.check_certificate(PROBLEM, tmp_path / "proof", **options)

    return check


@pytest.mark.parametrize(
    "data",
    [
        ZIPPED,
        gzip.compress(PLAIN[:30]) + gzip.compress(PLAIN[30:]),
        PLAIN.replace(b"\n", b"\r\n"),
        PLAIN + b"\n",
    ],
    ids=["gzip", "two members", "CRLF", "blank line"],
)
def test_other_forms_of_a_file_are_read(data, check):
    assert check(data).bound == 10


@pytest.mark.parametrize("data", [PLAIN, ZIPPED], ids=["plain", "gzip"])
def test_a_file_that_is_cut_off_anywhere_is_unreadable(data, check):
    for end in range(len(data)):
        with pytest.raises(InputError, match=r"cut off|not a certificate"):
            check(data[:end])


def test_a_wrong_checksum_is_noticed_after_the_conclusion(check):
    with pytest.raises(InputError, match="gzip data is damaged"):
        check(ZIPPED[:-8] + bytes(4) + ZIPPED[-4:])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x 1", "must start with one of the letters"),
        ("r3", "must start with one of the letters"),
        ("h 0 1", "must have the form 'h TRAIN OPERATION RESOURCE'"),
        ("d", "must have the form"),
        ("d 1 2 3 4", "must have the form"),
        ("l 3 1", "must have the form"),
        ("l 3 : 4", "must have the form"),
        ("r 3 : 4", "must have the form"),
        ("t 0", "must have the form"),
        ("t : 3 4", "must have the form"),
        ("w 0 1 : 3", "must have the form"),
        ("p", "must have the form"),
        ("b", "must have the form"),
        ("i 0", "must have the form"),
        *(
            (f"l : {word}", "expected whole numbers")
            for word in ["1_0", "+3", "3.0", "-", "٣", ":", "9" * 21]
        ),
    ],
)
def test_bad_syntax_is_named_with_its_place(line, cause, check):
    with pytest.raises(InputError, match=f"proof: line 2: {cause}"):
        check(f"{HEADER}\n{line}\nb 0\n".encode())


def test_the_header_and_the_end_are_checked(check):
    with pytest.raises(InputError, match="version 4, but this lbbd reads versions 1 to 3"):
        check(b"lbbd-certificate 4\nb 0\n")
    for version in (1, 2):
        older = b"lbbd-certificate %d\n" % version
        assert check(older + PLAIN.partition(b"\n")[2]).bound == 10
        for line in (b"a 1 1\n", b"e\n"):
            with pytest.raises(InputError, match=f"line 2: '.' needs version 3, but .* version {version}"):
                check(older + line + b"b 0\n")
    with pytest.raises(InputError, match="line 2: 'p' needs version 2, but the first line says version 1"):
        check(b"lbbd-certificate 1\np 1\nb 0\n")
    with pytest.raises(InputError, match="not a certificate"):
        check(HEAD_ON.read_bytes())
    with pytest.raises(InputError, match="line 14: nothing may follow the conclusion"):
        check(PLAIN + b"i\n")


def test_an_endless_line_is_not_held_in_memory(check):
    with pytest.raises(InputError, match="line 2: longer than 32 MiB"):
        check(gzip.compress(f"{HEADER}\nr".encode()) + 40 * gzip.compress(b" 3" * 2**19))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: cannot be read"):
            lbbd.check_certificate(PROBLEM, path)


def test_progress_is_shown_only_if_asked_for(check, monkeypatch, capsys):
    monkeypatch.setattr(reading, "_SECONDS_BETWEEN_REPORTS", 0)
    check(ZIPPED)
    assert capsys.readouterr() == ("", "")
    check(ZIPPED, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and err.endswith("checking line 13, 100% of the file\n")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_named(encoding, tmp_path):
    (tmp_path / "proof").write_text(EXAMPLE, encoding=encoding)
    with pytest.raises(InputError, match="starts with a byte-order mark"):
        lbbd.check_certificate(lbbd.read_problem(HEAD_ON), tmp_path / "proof")
