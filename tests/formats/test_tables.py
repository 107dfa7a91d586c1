from fractions import Fraction

import pytest

from relstore.numbers import Neutrosophic, Triangular
from tests.support.model_files import links, links_of, read, refusal, said

CLEAN = "from,to,p\ns,a,0.9\na,t,0.8\ns,t,0.75\n"
EXPECTED = links("s a 0.9, a t 0.8, s t 0.75")
BODY = CLEAN.partition("\n")[2]
FAILING = "s,a,0.1\na,t,0.2\ns,t,0.25\n"

SAME = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "ctrl-z": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'from,to,p\ns,a,"0,9"\na,t,"0,8"\ns,t,"0,750"\n',
    "quoted and padded": '"from", "to", "p"\n"s" , "a", "0.9"\n"a", "t", "0.8"\n"s", "t", "0.75"',
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "markdown": "| from | to | p |\n|---|---|--:|\n| s | a | 0.9 |\n| a | t | 0.8 |\n| s | t | 0.75 |\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n",
    "blank rows and columns": "\n,,,\n,from,to,p\n,s,a,0.9\n\n   \n,a,t,0.8\n,s,t,0.75\n",
    "title": "Links from plant to town; 2026\n\n" + CLEAN,
    "title above spaces": "Links from plant to town\n" + CLEAN.replace(",", " "),
    "export details": "Exported by,admin,2026\nSource,survey\nLinks: 3\n" + CLEAN,
    "units row": "from,to,p\n-,-,%\ns,a,90\na,t,80\ns,t,75\n",
    "total and footer": CLEAN + "Total,,2.45\n\nPrinted on Monday\n",
    "padded total": CLEAN + "Total,-,2.45\n",
    "repeated header": "from,to,p\ns,a,0.9\nfrom,to,p\na,t,0.8\ns,t,0.75\n",
    "comments": "# a network\nfrom,to,p\ns,a,0.9\n# mind, this one, please\n#s,t,0.1\na,t,0.8\ns,t,0.75\n",
    "commented header": "# from to p\ns a 0.9 # main\na t 0.8\ns t 0.75\n",
    "comment like a header": "# from s to t\ns a 0.9\na t 0.8\ns t 0.75\n",
    "columns reordered": "p,to,from\n0.9,a,s\n0.8,t,a\n0.75,t,s\n",
    "extra columns": "id,length,from,to,weight,cost,p\n1,.5,s,a,.5,.5,0.9\n2,.5,a,t,.5,.5,0.8\n3,.5,s,t,.5,.5,0.75",
    "source of data": "source,node1,node2,p\nmap,s,a,0.9\nmap,a,t,0.8\nmap,s,t,0.75\n",
    "ids and names": "from name,to name,from id,to id,p\nS,A,s,a,0.9\nA,T,a,t,0.8\nS,T,s,t,0.75\n",
    "note of two lines": 'from,to,p,note\ns,a,0.9,"old,\nrusty"\na,t,0.8,\ns,t,0.75,\n',
    "number forms": "from,to,p\ns,a,9E-01\na,t,80 %\ns,t,3/4\n",
    "wide digits": "from,to,p\ns,a,\uff10\uff0e\uff19\na,t,.8\ns,t,+0.75\n",
    "percent heading": "from,to,Availability (%)\ns,a,90\na,t,80%\ns,t,75\n",
    "both p and q": "from,to,p,q\ns,a,0.9,0.1\na,t,,0.2\ns,t,0.75,\n",
    "derived availability": "from,to,mtbf,mttr,availability\ns,a,9,1,0.9\na,t,4,1,0.8000004\ns,t,3,1,0.75\n",
    "ppm": "from,to,q (ppm)\ns,a,100000\na,t,200000\ns,t,250000\n",
    "time down": "from,to,Unavailability (h/yr)\ns,a,876\na,t,1752\ns,t,2190\n",
    "mtbf in days": "from,to,MTBF (days),MTTR (h)\ns,a,9,24\na,t,1,6\ns,t,0.5,4\n",
    "grouped thousands": 'from,to,mtbf,mttr\ns,a,"9,000","1,000"\na,t,"1,000,000","250,000"\ns,t,1.5,0.5\n',
    "thousands by points": "from;to;mtbf;mttr\ns;a;9.000;1.000\na;t;2.000;500\ns;t;1,5;0,5\n",
    "converted hours, decimal commas": "from;to;mtbf (min);mttr (h)\ns;a;67,5;0,125\na;t;240;1\ns;t;180;1\n",
    "no header": BODY,
    "no header, title": "My network\n" + BODY.replace(",", " "),
    "no header, decimal commas": BODY.replace(",", " ").replace(".", ","),
    "networkx edge list": "s a {'p': 0.9}\na t {'q': 0.2, 'weight': 3}\ns t {'p': 0.75}\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_ordinary_ways_of_saving_give_the_same_links(text):
    assert links_of(read(text)) == EXPECTED


@pytest.mark.parametrize(
    "header",
    [
        "FROM,TO,P",
        "Source,Target,Reliability",
        "src,dst,avail",
        "Node A,Node B,Link availability",
        "fromNode,toNode,p_up",
        "origin,destination,Probability",
        "u,v,p",
        "A-End,Z-End,uptime",
        "Von,Nach,Verfügbarkeit",
        "출발,도착,신뢰도",
        "here,there,availability",
        "Knoten 1,Knoten 2,Verfuegbarkeit",
        "출발지,목적지,가용률",
        "from,to,Availability (excl. planned downtime)",
        "from,to,Reliability (1 - failure prob.)",
        "from,to,p (no failure)",
        "from,to,Probability (failure-free)",
    ],
)
def test_headings_of_working(header):
    reading = read(f"{header}\n{BODY}")
    assert links_of(reading) == EXPECTED
    assert "is the chance of working" in said(reading)


@pytest.mark.parametrize(
    "word",
    ["q", "Unavailability", "P(fail)", "failure_probability", "Probability (of failure)", "p (not working)", "q (1-p)"],
)
def test_headings_of_failing(word):
    reading = read(f"from,to,{word}\n{FAILING}")
    assert links_of(reading) == EXPECTED
    assert f"{word!r} is the chance of failing" in said(reading)


REFUSED = {
    "length": ("from,to,length\n" + BODY, "--p"),
    "weight": ("from,to,weight\n" + BODY, "'weight'"),
    "cost": ("from to cost\ns t 0.5\n", "--p"),
    "weights, no header": ("s a 12\na t 7\n", "give --p"),
    "id as an end": ("id,to,p\n1,a,0.9\n2,t,0.8\n", "--column from="),
    "unknown headings": ("foo,bar,baz\n" + BODY, "--column from="),
    "one end twice": ("from,from,to,p\ns,a,t,0.9\n", "--column from="),
    "two probabilities": ("from,to,reliability,availability\ns,t,0.9,0.8\n", "--column p="),
    "p against q": ("from,to,p,q\ns,t,0.9,0.3\n", "line 2: both 'p' and 'q'"),
    "p against mtbf": ("from,to,p,mtbf,mttr\ns,t,0.99,9,1\n", "line 2: both 'p' and 'mtbf'"),
    "small unnamed values": ("s a 1e-4\na t 2e-3\n", "--column q=3"),
    "small probability": ("from,to,probability\ns,t,0.001\n", "--column q=3"),
    "unquoted decimal comma": ("from,to,p\ns,a,0,9\n", "line 2: there are 4 cells"),
    "unquoted decimal comma, spare column": ("from,to,p,\ns,a,0,9\n", "line 2: there are 4 cells"),
    "space in a name": ("from to p\ns a 0.9\nNew York a 0.9\n", "line 3: there are 4 cells"),
    "missing end": ("from,to,p\ns,a,0.9\na,,0.8\n", "line 3: 'to' is empty"),
    "cut short": ("from,to,p\ns,a,0.9\na\n", "line 3: 'to' is empty"),
    "missing value": ("from,to,p\ns,a,0.9\na,t,\n", "line 3: the link from 'a' to 't' has no probability"),
    "spreadsheet error": ("from,to,p\ns,#N/A,0.9\n", "line 2: a cell holds the spreadsheet error #N/A"),
    "not a number": ("from,to,p\ns,t,nan\n", "line 2: p: 'nan'"),
    "negative": ("from,to,q\ns,t,-0.1\n", "-0.1"),
    "bare percent": ("from,to,p\ns,t,99.9\n", "--percent"),
    "percent heading on fractions": ("from,to,availability %\ns,t,0.99\n", "--no-percent"),
    "doubtful comma": ('from,to,mtbf,mttr\ns,t,"8,760",4\n', "--decimal"),
    "doubtful point": ("from;to;mtbf;mttr\ns;t;8.760;4\n", "--decimal"),
    "one unit of two": ("from,to,mtbf (years),mttr\ns,t,2,4\n", "units"),
    "scaled rate": ("from,to,failure rate (per 1000 h)\ns,t,2\n", "unit"),
    "scaled chance": ("from,to,q (x10^-3)\ns,t,0.5\n", "unit"),
    "nines": ("from,to,Availability (nines)\ns,t,1\n", "unit"),
    "hours for a chance": ("from,to,Unavailability (h)\ns,t,0.5\n", "unit"),
    "counts above the links": ("4 3\n0 1\n1 2\n2 3\n", "line 1: '4 3' could be the counts"),
    "mtbf alone": ("from,to,mtbf\ns,t,100\n", "mtbf and mttr go together"),
    "unclosed quote": ('from,to,p,note\ns,a,0.9,"old\na,t,0.8,new\n', "line 2: a quote opens"),
    "ditto marks": ('from,to,p,note\ns,a,0.9,"\na,t,0.8,"\n', "line 2: a quote opens"),
    "direction": ("from,to,p,directed\ns,t,0.9,maybe\n", "'maybe'"),
    "half a triangle": ("from,to,p_low,p_mid,p_high\ns,t,0.1,,0.3\n", "line 2: fill in all"),
    "id first, no header": ("1 1 2\n2 1 3\n3 2 3\n", "--column from=1"),
    "many columns, no header": ("s a 0.9 0.3\na t 0.8 0.4\n", "--column from=1"),
    "letter case": ("from,to,p\ns,Pump,0.9\npump,t,0.8\n", "line 3: 'pump' and 'Pump' may be one node"),
    "header only": ("from,to,p\n", "no links"),
    "empty": (" \n", "empty"),
    "prose": ("hello\n", "no table of links"),
}


@pytest.mark.parametrize(("text", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_wrong_or_unclear_is_named(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("foo,bar,baz\n" + FAILING, {"columns": ("from=foo", "to=BAR", "q=baz")}),
        ("foo,bar,baz\n" + FAILING, {"columns": ("from=1", "to=2", "q=3")}),
        (FAILING, {"columns": {"q": 3}}),
        ("from,to,p,odds\ns,a,0.5,0.1\na,t,0.5,0.2\ns,t,0.5,0.25\n", {"columns": ("q=odds",)}),
        (CLEAN.replace(",", ":"), {"separator": ":"}),
        (CLEAN.replace(",", "\t"), {"separator": "tab"}),
        ("from,to,p\ns,a,90\na,t,80\ns,t,75\n", {"percent": True}),
        ("from,to,p (%)\n" + BODY, {"percent": False}),
        ("from;to;mtbf;mttr\ns;a;9.000;1000\na;t;4;1\ns;t;3;1\n", {"decimal": "comma"}),
        ("from,to,p\ns,a,0.9\nA,t,0.8\ns,t,0.75\n", {"similar_names": "merge"}),
        ("from,to,p\ns,a,0.9\na,t,\ns,t,0.75\n", {"q": "0.2"}),
        ("from,to,km\ns,a,10\na,t,20\ns,t,25\n", {"q_per_length": "0.01"}),
    ],
)
def test_flags_settle_what_detection_cannot(text, options):
    assert links_of(read(text, **options)) == EXPECTED


def test_a_third_column_with_no_header_is_not_silently_preferred_to_a_flag():
    assert "--column p=3" in refusal(BODY, p="0.5")
    halves = links("s a 0.5, a t 0.5, s t 0.5")
    assert links_of(read(BODY, p="0.5", columns=("p=",))) == halves
    assert links_of(read("s a 12\na t 1\ns t 7\n", p="0.5")) == halves


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source a\nsource target\na target\n", "source a 1, source target 1, a target 1"),
        ("u v\nv w\n", "u v 1, v w 1"),
        ("u v\n1 2\n2 3\n", "1 2 1, 2 3 1"),
        ("from,to\ns,t\n", "s t 1"),
        ("{A1} {B2}\n{B2} t\n", "{A1} {B2} 1, {B2} t 1"),
        ("from,to\n1,2.0\n2,3.0\n", "1 2 1, 2 3 1"),
        ("from,to\n#1,#2\n#2,t\n", "#1 #2 1, #2 t 1"),
        ("from,to\nNA,007\n007,7\n7,7.0\n", "NA 007 1, 007 7 1, 7 7.0 1"),
    ],
)
def test_bare_pairs_lose_no_link_and_gain_none(text, expected):
    assert links_of(read(text, p="1")) == links(expected)


def test_names_keep_their_punctuation():
    model = read('from,to,p\nPump #1,"Springfield, IL",0.9\n"two\nlines",[x,0.8\nPump\xa0#1,=1+1,0.7\n').model
    assert [node.name for node in model.nodes] == ["Pump #1", "Springfield, IL", "two\nlines", "[x", "=1+1"]


def test_aligned_columns_may_have_spaces_in_names():
    reading = read("From node   To node     p\nNew York    Boston      0.9\nBoston      Cape Cod    0.8\n")
    assert [node.name for node in reading.model.nodes] == ["New York", "Boston", "Cape Cod"]


def test_every_key_of_a_model_file_can_be_a_column():
    text = (
        "name,from,to,p,rate,states,capacity,directed\n"
        "x,s,a,[.3,.4,.5],,,2,yes\n"
        "x,a,t,,1e-6,,3,\n"
        'y,s,t,,,"{0: 0.1, 2: 0.9}",,FALSE\n'
    )
    first, second, third = read(text).model.links
    assert [(link.name, link.directed) for link in (first, second, third)] == [
        ("x", True),
        ("x#2", False),
        ("y", False),
    ]
    assert (first.law.get("p"), first.law.get("capacity")) == (Triangular(0.3, 0.4, 0.5), 2)
    assert second.law.get("rate") == Fraction(1, 10**6)
    assert third.law.states == ((0, Fraction(1, 10)), (2, Fraction(9, 10)))


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        ("from;to;p_low;p_mid;p_high\ns;t;0,3;0,4;0,5\n", {}, Triangular(0.3, 0.4, 0.5)),
        ("from,to\ns,t\n", {"p": "[0.3,0.4,0.5]"}, Triangular(0.3, 0.4, 0.5)),
        ('from,to,p\ns,t,"{t: 0.9, i: [0.1, 0.2], f: 0}"\n', {}, Neutrosophic(0.9, [0.1, 0.2], 0)),
        ("from;to;p\ns;a;1.000\na;t;0,9\n", {}, 1),
        ("from,to,p\ns,t,0.999999999999999999999\n", {}, 1 - Fraction(1, 10**21)),
    ],
)
def test_values(text, options, value):
    assert read(text, **options).model.links[0].law.get("p") == value


def test_a_weight_multiplies_only_when_asked():
    text = "from,to,p,weight\ns,t,0.9,0.5\n"
    assert read(text).model.links[0].law.get("weight") is None
    assert read(text, columns=("weight=weight",)).model.links[0].law.get("weight") == Fraction(1, 2)


def test_an_unreadable_capacity_is_dropped_with_a_note():
    reading = read("from,to,p,capacity\ns,t,0.9,10 Gbps\n")
    assert reading.model.links[0].law.get("capacity") is None
    assert "'10 Gbps'" in said(reading)


def test_direction_comes_from_a_column_or_is_forced():
    text = "Source,Target,Type,p\ns,a,Directed,0.9\na,t,Undirected,0.8\n"
    assert [link.directed for link in read(text).model.links] == [True, False]
    forced = read(text, directed=False)
    assert [link.directed for link in forced.model.links] == [False, False]
    assert "two-way" in said(forced)


def test_rows_that_are_passed_over_are_listed():
    assert "Rows not read as links: 1, 6, 7." in said(read("Title\n" + CLEAN + "# x,y,0.1\nTotal,,2.45\n"))


def test_links_listed_in_both_directions_are_remarked_on():
    both_ways = CLEAN + "a,s,0.9\nt,a,0.8\nt,s,0.75\n"
    assert "both directions" in said(read(both_ways))
    assert "both directions" not in said(read(both_ways, directed=True)) + said(read(CLEAN + "a,s,0.9\n"))


def test_a_link_that_looks_like_counts_can_be_kept():
    assert len(read("4 3\n0 1\n1 2\n2 3\n", p="0.9", columns=["from=1"]).model.links) == 4
