"""One small table, as various programs would export it."""

import numpy as np
import pandas as pd

from fsc_nb.datasets import hide_entries, make_subspaces

FULL = (10 + make_subspaces(2, 6, 2, 20, 0.05, random_state=0)[0]).round(3)
X = hide_entries(FULL, 0.9, random_state=0)
HOLES = np.isnan(X)
IDS = [f"S{i:02}" for i in range(40)]
NUMBERS = pd.DataFrame(X, pd.Index(IDS, name="id"), [f"m{j}" for j in range(6)])
HEAD, *ROWS = NUMBERS.to_csv().splitlines()
LONG = NUMBERS.melt(var_name="assay", value_name="level", ignore_index=False).assign(site="north")


def under(*head):
    return "\n".join([*head, *ROWS, ""])


def aligned(hole, after=lambda i: "", form=">9"):
    cells = [
        [name, *(hole if x != x else f"{x:.3f}" for x in row)]
        for name, row in zip(IDS, X, strict=True)
    ]
    return "".join(
        "".join(f"{cell:{form}}" for cell in row) + after(i) + "\n"
        for i, row in enumerate([HEAD.split(","), *cells])
    )


def marked(hole, flags):
    "Each number has one of these flags, in turn."
    cells = NUMBERS.map(lambda x: hole if x != x else f"{x}{flags[int(1000 * x) % len(flags)]}")
    return cells.to_csv(sep="\t")


PROSE = "Lower Field\nHeight 87 m, at 50.1 north\nA mark of * is an estimate.\n"
PROSE += "One two three four five six seven.\n"
PARTS = pd.MultiIndex.from_product([["net"], ["nose", "paw", "hip"], ["x", "y"]])
JOINED = [f"{part} {axis}" for _, part, axis in PARTS]
PLAIN = list(NUMBERS)
# The text of each export, and the names of its features.
EXPORTS = {
    "three header rows": (NUMBERS.set_axis(PARTS, axis=1).to_csv(), JOINED),
    "groups over the names": (under(",nose,,paw,,hip,", "id,x,y,x,y,x,y"), JOINED),
    "groups over distinct names": (under(",blood,,,urine,,", HEAD), PLAIN),
    "years over the names": (
        under(",2019,,2020,,2021,", "id,m,f,m,f,m,f"),
        [f"{year} {sex}" for year in (2019, 2020, 2021) for sex in "mf"],
    ),
    "years under the names": (
        under(",in,,,out,,", "id" + ",2019,2020,2021" * 2),
        [f"{way} {year}" for way in ("in", "out") for year in (2019, 2020, 2021)],
    ),
    "few units": (under(HEAD, "unit,mg/L,-,-,%,-,-"), PLAIN),
    "dashes for units": (under(HEAD, ",-,-,-,-,-,-"), PLAIN),
    "ids under the names": (under(HEAD, "item,5521,1202,7703,1904,1105,3106"), PLAIN),
    "a number among the units": (under(HEAD, "unit,1,m,kg,s,1,%"), PLAIN),
    "settings as wide as the table": (under("LOG,north,Z9,123,v1,main,77", HEAD), PLAIN),
    "questions and ids": (
        under(HEAD, "Name" + ',"So, how was it, on the whole?"' * 6, "x" + ',"{""id"":1}"' * 6),
        PLAIN,
    ),
    "settings above": (under("Device,Z9,Serial,77", "Gain,3,Offset,0.5", HEAD), PLAIN),
    "doses": (under("id,0,0.3,1,3,10,30"), ["0", "0.3", "1", "3", "10", "30"]),
    "times with units": (
        under("id,0 s,5 s,7 s,8 s,9 s,1 d"),
        ["0 s", "5 s", "7 s", "8 s", "9 s", "1 d"],
    ),
    "letter flags": (marked(": ", [" ", " p", " be", " (e)"]), PLAIN),
    "symbol flags": (marked("..", ["", "*", "#", "†"]), PLAIN),
    "aligned with gaps": (aligned(""), PLAIN),
    "aligned to the left": (aligned("", form="<9"), PLAIN),
    "aligned under prose": (
        PROSE + aligned("---", lambda i: "  Provisional" * (i > 37)) + "Site closed\n",
        PLAIN,
    ),
    "commas in a cell of two lines": (
        NUMBERS.assign(note=["ok", "first:\r\na,b,c,d,e,f,g,h"] * 20).to_csv(lineterminator="\r\n"),
        PLAIN,
    ),
    "lists of many numbers": (NUMBERS.assign(tags=";".join("123456789")).to_csv(), PLAIN),
    "an unnamed last column": (under(HEAD).replace("\nS", ",ok\nS").replace("m5,ok", "m5"), PLAIN),
    "text with signs": (NUMBERS.assign(stain=["+ve", "-log10(p)"] * 20).to_csv(), PLAIN),
}
