"""Tables of regulations as people and databases save them."""

import datetime

import networkx
import numpy as np
import openpyxl
import pandas
import pytest

from tests.regulations.helpers import built, folds, gene_names, refused, saved, says, signs

ROWS = [("crp", "lacZ", "+"), ("lacI", "lacZ", "-"), ("crp", "lacI", "-")]
SIGNS = {(regulator, target): sign for regulator, target, sign in ROWS}


def lines(form, plus="+", minus="-"):
    return "".join(form.format(r=r, t=t, s=plus if s == "+" else minus) + "\n" for r, t, s in ROWS)


LAYOUTS = {
    "tabs": lines("{r}\t{t}\t{s}"),
    "commas": "Regulator,Target,Sign\n" + lines("{r}, {t}, {s}"),
    "semicolons": "TF;Gene;Effect\n" + lines("{r};{t};{s}", "activator", "repressor"),
    "spaces": lines("  {r}   {t} {s}  # a remark"),
    "quoted": '"from","to","sign"\n' + lines('"{r}","{t}","{s}"'),
    "markdown": "| TF | target | sign |\n|---|---|---|\n" + lines("| {r} | {t} | {s} |"),
    "target first": "mode,target gene,transcription factor\n" + lines("{s},{t},{r}"),
    "title": "My network of 2024\n\nTF,target,sign\n" + lines("{r},{t},{s}"),
    "comments": '# "an open quote\n% another\n' + lines("{r}\t{t}\t{s}") + "#crp\tfis\t+\n",
    "commented header": "# by me\n#target\tTF\tsign\n" + lines("{t}\t{r}\t{s}"),
    "numpy header": "# target regulator sign\n" + lines("{t} {r} {s}"),
    "repeated header": "TF,target,sign\n".join(["", *lines("{r},{t},{s}").splitlines(True)]),
    "pandas index": ",source,target,sign\n" + lines("7,{r},{t},{s}"),
    "pandas without names": ",0,1,2\n0,crp,lacZ,+\n1,lacI,lacZ,-\n2,crp,lacI,-\n",
    "R row names": '"tf" "target" "mor"\n"1" crp lacZ 1\n"2" lacI lacZ -1\n"3" crp lacI -1\n',
    "numbered rows": "#,TF,target,sign\n1,crp,lacZ,+\n2,lacI,lacZ,-\n3,crp,lacI,-\n",
    "old RegulonDB": "# Columns:\n# (1) TF name\n#\n" + lines("{r}\t{t}\t{s}\t[GEA, BPP]\tWeak\t"),
    "RegulonDB": "1)regulatorId\t2)regulatorName\t3)RegulatorGeneName\t4)regulatedId\t"
    "5)regulatedName\t6)function\t7)confidenceLevel\n" + lines("RDB1\t{r}\tx\tRDB2\t{t}\t{s}\tS"),
    "TRRUST": lines("{r}\t{t}\t{s}\t22761861", "Activation", "Repression"),
    "TRRUST with lists": lines("{r}\t{t}\t{s}\t22761861;9671", "Activation", "Repression"),
    "DoRothEA": "tf,confidence,target,mor\n" + lines("{r},A,{t},{s}", "1", "-1"),
    "CollecTRI": "source,target,weight,PMID\n" + lines("{r},{t},{s},1;2;3;4;5", "1.0", "-1.0"),
    "OmniPath": "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_stimulation\t"
    "is_inhibition\n" + lines("P1\tP2\t{r}\t{t}\t{s}", "True\tFalse", "False\tTrue"),
    "source of the data": "TF,target,source,type,regulation\n" + lines("{r},{t},paper,direct,{s}"),
    "signs under any heading": "TF,target,Wirkung\n" + lines("{r},{t},{s}"),
    "signs in a heading": "TF,target,up/down,binding evidence\n" + lines("{r},{t},{s},binds"),
    "function of the gene": "TF,target,function,effect\n" + lines("{r},{t},an enzyme,{s}"),
    "units": "TF,target,sign,strength\n,,,(fold)\n" + lines("{r},{t},{s},"),
    "SIF": lines("{r} {s} {t}", "activates", "inhibits"),
    "SIF with numbers": lines("{r}\t{s}\t{t}", "1", "-1"),
    "arrows": lines("{r} {s} {t}", "->", "-|"),
    "numbers": lines("{r}\t{t}\t{s}", "1", "-1"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    model = built(saved(tmp_path, LAYOUTS[layout]))
    assert signs(model) == SIGNS and folds(model)["crp", "lacI"] == 0.1


@pytest.mark.parametrize(
    ("plus", "minus"),
    [
        ("\uff0b", "\u2212"),
        ("'+", "'-"),
        ('="+"', '="-"'),
        ("(+)", "\u2013"),
        ("+1", "\u22121"),
        ("'+1", "'-1"),
        ("\u2192", "\u22a3"),
        ("UP", "Down"),
        ("positive regulation", "down-regulates quantity"),
        ("induces", "inactivates"),
        ("A", "R"),
    ],
)
def test_ways_to_write_a_sign(plus, minus):
    rows = [(r, t, plus if s == "+" else minus) for r, t, s in ROWS]
    assert signs(built([("TF", "target", "effect"), *rows])) == SIGNS


@pytest.mark.parametrize(
    ("cell", "kind"),
    [(cell, "dual") for cell in ("+-", "+/-", "\u00b1", "Dual", "activator/repressor")]
    + [(cell, "unknown") for cell in ("?", "", None, np.nan, "NA", 0, "Unknown", "+?", "binds")],
)
def test_ways_to_give_no_sign(cell, kind):
    model = built([*ROWS, ("fis", "crp", cell)])
    assert says(model, rf"sign is {kind} for 1 of 4 regulations \('fis' on 'crp'\)")


@pytest.mark.parametrize(
    ("text", "doubts"),
    [
        ("Regler,Ziel,Art\n" + lines("{r},{t},{s}"), ["taken as a header", "no known heading"]),
        ("V1,V2,V3\n" + lines("{r},{t},{s}"), ["taken as a header"]),
        (lines("{r},{t},{s}") + "Source: my thesis\n", ["footnote"]),
        ("Source Target Type\n" + lines("{r} {t} {s}", "1", "2"), ["only 1 and 2"]),
        ("TF,target,weight\n" + lines("{r},{t},{s}", "0.3", "-0.8"), ["gives only signs"]),
        ("TF,target,strength\n" + lines("{r},{t},{s}", "1.3", "-0.8"), ["only their signs"]),
        (lines("{r},{t},{s},0.9"), ["column 4 has numbers below 1.*not used"]),
        ("TF,target,sign,weight\n" + lines("{r},{t},{s},0.9"), ["not used"]),
        ("TF,target,sign,strength\n" + lines("{r},{t},{s},0.9"), ["it is not used"]),
        ("TF,target,sign,strength\n" + lines("{r},{t},{s},1"), ["it is not used"]),
        ("TF,target,sign,note\n" + lines("{r},{t},{s},a, b"), ["more cells"]),
    ],
)
def test_doubts_are_warned_of(text, doubts, tmp_path):
    model = built(saved(tmp_path, text), doubts=doubts)
    assert signs(model) == SIGNS and folds(model)["crp", "lacI"] == 0.1


@pytest.mark.parametrize(
    ("first", "doubts", "is_data"),
    [
        ("TF,target", [], False),
        ("Gene1,Gene2", ["taken as a header"], False),
        ("crp,fis", [], True),
        ("g7,g8", [], True),
        ("my TF,its gene", ["taken as a header.*header=False", "no known heading"], False),
        ("Regler,Ziel", ["taken as data.*header=True"], True),
    ],
)
def test_the_first_of_two_columns(first, doubts, is_data, tmp_path):
    rest = "crp,g1\ncrp,g2\ncrp,g3\ng1,g2\ng1,g3\n"
    assert len(folds(built(saved(tmp_path, f"{first}\n{rest}"), doubts=doubts))) == 5 + is_data


def test_the_user_settles_doubts(tmp_path):
    assert ("TF", "gene") in folds(built([("TF", "gene"), ("a", "b")], header=False))
    choice = {"regulator": "Regler", "target": 1}
    model = built([("Ziel", "Regler"), ("a", "b")], header=True, columns=choice)
    assert folds(model) == {("b", "a"): 10}
    path = saved(tmp_path, "a,b,0.25\n")
    assert folds(built(path, doubts=["not used"])) == {("a", "b"): 10}
    assert folds(built(path, columns={"strength": 3}, doubts=["below 1"])) == {("a", "b"): 0.25}
    assert folds(built([("a", "b", "-")], columns={"sign": None})) == {("a", "b"): 10}


def test_a_gene_that_is_named_like_a_heading_does_not_end_the_rows_above_it():
    rows = [(f"g{n}", f"g{n + 1}") for n in range(6)] + [("N", "to"), ("g1", "N")]
    assert folds(built(rows)).keys() == set(rows)
    for rows in (
        [("gene1", "gene2"), ("gene2", "gene3")],
        [("geneA", "geneB"), ("geneC", "geneD")],
    ):
        assert folds(built(rows)).keys() == set(rows)
    built([("TF", "gene"), ("x", "TF")], doubts=["although 'TF' is also a name"])


def test_strength_and_sites_without_a_header():
    doubts = ["column 4 is taken for fold changes", "column 5 is taken for numbers of sites"]
    model = built([("a", "b", "-", 4, 2), ("b", "c", "+")], doubts=doubts)
    assert folds(model) == {("a", "b"): 0.25, ("b", "c"): 10}
    assert "a**2" in str(model._source.reactions_by_id["transcription_b"].rate)
    assert says(built([("a", "b", "-", None, 2)], doubts=["sites"]), "sites from column 5")
    assert says(built([("a", "b", 10022815)]), "as large as ids")


@pytest.mark.parametrize(
    ("sign", "strength", "fold", "doubts"),
    [
        ("+", 5, 5, []),
        ("-", 5, 0.2, []),
        ("-", 0.2, 0.2, []),
        ("-", -5, 0.2, []),
        ("", -5, 0.2, []),
        ("?", "0,2", 0.2, []),
        ("", "5-fold", 5, []),
        ("-", "inf", 0, []),
        ("-", 0, 0, ["complete repression"]),
        ("+", 1, 1, ["no effect"]),
    ],
)
def test_strengths(sign, strength, fold, doubts):
    rows = [("TF", "target", "sign", "fold change"), ("x", "y", "+", 3), ("a", "b", sign, strength)]
    assert folds(built(rows, doubts=doubts))["a", "b"] == pytest.approx(fold)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,+,0.2,1", "row 3, the column 'strength'.*0.2 represses, but the sign is activation"),
        ("a,b,+,-5,1", "represses, but"),
        ("a,b,+,0,1", "represses, but"),
        ("a,b,+,inf,1", "only a repressor"),
        ("a,b,?,inf,1", "only a repressor"),
        ("a,b,+,1e300,1", "more than"),
        ("a,b,+,high,1", "'high' is not a number"),
        ("a,b,+,2,0", "0 is not a number of sites"),
        ("a,b,+,2,1.5", "1.5 is not a number of sites"),
        ("a,b,+,2,5,1", "row 3 has more cells"),
        ("a,b,actvation,2,1", "'actvation' is not a sign. Did you mean 'activation'"),
        ("a,b,not activated,2,1", "is not a sign"),
        (",b,+,2,1", "row 3.*the regulator is missing"),
        ("a", "the target is missing"),
        ("a,#N/A,+,2,1", "'#N/A' is no name for a target"),
    ],
)
def test_faulty_rows_are_refused(row, message, tmp_path):
    refused(message, saved(tmp_path, f"TF,target,sign,strength,sites\nx,y,+,3,1\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no row with two or more cells"),
        ("crp\nfis\n", "no row with two or more cells"),
        ("regulator,target\n", "a header .* and no data"),
        ("G1\tG2\t1\nG1\tG3\t0\n", "only 0 and 1"),
        (",a,b\na,0,1\nb,-1,0\n", "not a matrix"),
        ("a,+\nb,-\n", "holds signs and not genes"),
        ("a activated_by b\n", "put the target first"),
        ("TF,target,target\na,b,c\n", "several columns called 'target'"),
        ("Transcription factor Target gene\na b\n", "4 words in its header"),
        ('<?xml version="1.0"?>\n<sbml/>', "an XML file"),
    ],
)
def test_what_is_no_table_of_regulations_is_refused(text, message, tmp_path):
    refused(message, saved(tmp_path, text))


def test_repeated_rows_count_once():
    rows = [
        ("TF", "target", "sign", "strength"),
        *(("a", "b", "?"), ("a", "b", "-"), ("a", "b", "-", 4), ("a", "b", "-", 0.25)),
        *(("a", "c", "+", 2), ("a", "c", "-", 3)),
        *(("a", "d", "+", 2), ("a", "d", "+", 3)),
    ]
    model = built(rows, doubts=["conflict in their signs.*'a' on 'c'", "in strength.*'a' on 'd'"])
    assert folds(model) == {("a", "b"): 0.25, ("a", "c"): 10, ("a", "d"): 2}
    assert says(model, "duplicate rows for 3 regulations")


def test_odd_names_are_kept(tmp_path):
    names = ["NA", "NAN", "None", "1-Mar", "007", "7", "1e5", "TRUE", "inf", "my gene", "5'UTR"]
    path = saved(tmp_path, "TF,target\n" + "".join(f"R,{name}\n" for name in names))
    model = built(path, doubts=["into dates.*'1-Mar'", "'NA', 'None'"])
    assert list(gene_names(model).values()) == ["R", *names]


@pytest.mark.parametrize("text", ["0 1\n1 2\n2 0\n", "source,target\n0,1.0\n1,2.0\n2,0.0\n"])
def test_genes_may_be_numbers(text, tmp_path):
    assert folds(built(saved(tmp_path, text))).keys() == {("0", "1"), ("1", "2"), ("2", "0")}


def test_case_tells_genes_apart_unless_regulators_are_written_as_proteins():
    fly = [("dl", "Dl"), ("Dl", "twi"), ("twi", "dl")]
    assert len(gene_names(built(fly, doubts=["different genes.*ignore_case=True"]))) == 3
    assert len(gene_names(built(fly, ignore_case=True))) == 2
    coli = [("CRP", "araC"), ("AraC", "araB"), ("Fis", "crp")]
    merged = built(coli, doubts=["one gene.*ignore_case=False"])
    assert folds(merged).keys() == {("crp", "araC"), ("araC", "araB"), ("Fis", "crp")}
    assert len(gene_names(built(coli, ignore_case=False))) == 6
    yeast = built([("Gal4p", "GAL80"), ("Gal80p", "GAL4")], doubts=["one gene"])
    assert folds(yeast).keys() == {("GAL4", "GAL80"), ("GAL80", "GAL4")}


def test_a_sif_file_may_list_several_targets_or_none(tmp_path):
    model = built(saved(tmp_path, "y\na pd b c\nz\nb inhibits a\n", "net.sif"))
    assert signs(model) == {("a", "b"): "+", ("a", "c"): "+", ("b", "a"): "-"}
    assert set(gene_names(model)) == set("abcyz")


def test_a_workbook_may_hold_both_tables(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the sheets"])
    levels, edges = book.create_sheet("levels"), book.create_sheet("edges")
    for row in [("gene", "protein"), ("crp", 70), (7157, 80)]:
        levels.append(row)
    date = datetime.datetime(2024, 3, 1)
    for row in [("TF", "target", "sign"), *ROWS, (7157, date, "#NAME?")]:
        edges.append(row)
    path = tmp_path / "net.xlsx"
    book.save(path)
    model = built(path, path, doubts=["spreadsheet's error", "into dates"])
    assert signs(model) == SIGNS | {("7157", str(date)): "+"}
    assert model.parameters["threshold__7157"] == 80
    refused("no sheet 'edge'.*Did you mean 'edges'", path, sheet="edge")


def graph(kind):
    made = kind()
    made.add_edges_from((r, t, {"sign": s, "source": "a paper"}) for r, t, s in ROWS)
    return made


@pytest.mark.parametrize(
    "data",
    [
        ROWS,
        iter(ROWS),
        np.array(ROWS),
        pandas.DataFrame(ROWS),
        pandas.DataFrame(ROWS, columns=["tf", "target", "mode"], index=[5, 9, 2]),
        pandas.DataFrame(ROWS, columns=["tf", "target", "mode"]).set_index("tf"),
        pandas.DataFrame(ROWS, columns=["tf", "target", "mode"]).set_index(["tf", "target"]),
        dict(zip(("from", "to", "sign"), zip(*ROWS, strict=True), strict=True)),
        [{"regulator": r, "target": t, "sign": s} for r, t, s in ROWS],
        graph(networkx.DiGraph),
        graph(networkx.MultiDiGraph),
        graph(networkx.DiGraph).edges(data=True),
    ],
    ids=lambda data: type(data).__name__,
)
def test_data_in_memory(data):
    assert signs(built(data)) == SIGNS


def test_a_graph_gives_its_lone_nodes_and_their_levels():
    network = graph(networkx.DiGraph)
    network.add_node("fis", protein=44, colour="red")
    assert built(network).simulate("ode", t_end=1)["fis"] == pytest.approx(44)


def test_unusable_data_in_memory_are_refused():
    refused("undirected", graph(networkx.Graph))
    refused("no edges", networkx.DiGraph())
    refused("networkx.DiGraph", {"a": ["b", "c"], "b": ["c", "a"]})
    refused("gene called NA", pandas.DataFrame({"tf": ["a", np.nan], "target": ["b", "c"]}))
    refused("empty", [])
    refused("Cannot read a table from this NoneType", None)
