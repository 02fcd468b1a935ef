"""The page of the space optimiser."""

from keys import TOKENS, bearer, tokens_option
from selenium.webdriver.common.keys import Keys
from support import NODE_OPTIONS
from training import train
from web import Endpoint


def set_budget(console, text):
    field = console.find("input", "Budget on each slave")
    field.clear()
    field.send_keys(text, Keys.ENTER)


def test_an_admin_sets_a_budget_and_sees_it_spent(console, start_serve, tmp_path):
    server = start_serve(tmp_path / "store", *NODE_OPTIONS, "--slaves", "2")
    console.open(server, "cluster")
    console.press("g", "s")
    console.see(".empty", "The space optimiser is off")
    set_budget(console, "plenty")
    console.find(".spare input:invalid:focus")
    set_budget(console, "1.5 GiB")
    console.see(".figure", "Budget 1.5 GiB")
    console.see(".empty", "Nothing is built yet")

    structure = train(Endpoint(server))["structures"][0]
    console.see(".structures tr", " ".join(structure["description"].split()))
    console.find(f".budget-bar [data-kind={structure['kind']}]")
    console.resize(360, 720)
    assert console.script("return document.querySelector('main').scrollWidth") <= 360
    set_budget(console, "0")
    console.see(".empty", "The space optimiser is off")


def test_a_reader_sees_only_the_totals(console, start_serve, tmp_path):
    server = start_serve(tmp_path / "store", *NODE_OPTIONS, "--spare-space", "64M",
                         *tokens_option(tmp_path))
    train(Endpoint(server), bearer(TOKENS["admin"]))
    console.open(server, "spare")
    console.find("input[type=password]")
    console.press(TOKENS["read"], Keys.ENTER)
    console.see(".figure", "Budget 64 MiB")
    console.see(".empty", "The structures are not listed")
    assert not console.visible("button", "Set budget")
