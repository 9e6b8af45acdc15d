from pathlib import Path

import pytest

import linkcalc
from tests.support.budgets import CN0

EUROPEAN = """Bilan de liaison – révision 3;;;;;
;;;;;
NAME;Parameter;Unit ;formula;Ciel clair;Pluie
;Émetteur;;;;
eirp;PIRE;dbW;;50,8;
d;Distance;km.;;40\u00a0000;
f;Fréquence;GHz;;26000 MHz;
;;;;;
fade;Affaiblissement;[dB];;0;7,1
gt;G/T;dB(K-1);;31,6;
cn0;C/N0;dB-Hz;eirp – fspl(d, f) – fade + gt – dB(boltzmann);;
"""


@pytest.mark.parametrize(
    "encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(("separator", "ending"), [(";", "\r\n"), ("\t", "\n"), ("|", "\r")])
def test_a_european_file_however_it_was_saved(encoding, separator, ending):
    text = EUROPEAN.replace(";", separator).replace("\n", ending)
    Path("a.csv").write_bytes(text.encode(encoding))
    loaded = linkcalc.load("a.csv")
    assert loaded.run()["cn0"] == CN0
    assert loaded._inner.rows[0].label == "Émetteur"
