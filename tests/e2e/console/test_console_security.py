"""Signing in to the console, and what a page of another origin can do in a real browser."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from keys import TOKENS, WRONG_TOKEN, bearer, tokens_option, write_secret
from selenium.webdriver.common.keys import Keys
from support import NODE_OPTIONS, atoll, chain
from web import N_TRIPLES, Endpoint

INSERT = "INSERT DATA { <urn:a> <urn:p> <urn:b> }"


@pytest.fixture
def server(start_serve, tmp_path):
    return start_serve(tmp_path / "store", *NODE_OPTIONS, *tokens_option(tmp_path))


def statements(server):
    reply = Endpoint(server).send("GET", "/store", headers=bearer(TOKENS["read"]))
    return len(reply.expect(200).text.splitlines())


def sign_in(console, token):
    console.find("input[type=password]")
    console.press(token, Keys.ENTER)


def test_an_admin_signs_in_works_and_signs_out(console, server, tmp_path):
    console.open(server, "data")
    for wrong in WRONG_TOKEN, "pässwörd ☃":
        sign_in(console, wrong)
        console.see(".notice", "does not know that token")
        console.find("button:enabled", "Sign in")
    sign_in(console, TOKENS["admin"])
    console.see(".account", "root admin")
    (tmp_path / "data.nt").write_text(chain(0, 5))
    console.upload(tmp_path / "data.nt")
    console.wait(lambda: statements(server) == 5, "the upload")
    console.click("Back up")
    assert "5 statements" in atoll("restore", "--check", console.downloaded("*")).stderr

    console.driver.refresh()
    console.see(".health", "Healthy")
    assert console.driver.get_cookies() == []
    assert "Secret" not in console.script("return location + JSON.stringify(localStorage)")
    console.click("Sign out")
    console.see("h1", "Sign in")
    assert console.script("return sessionStorage.length") == 0


def test_a_reader_is_offered_no_writes_and_told_why_one_fails(console, server):
    Endpoint(server).send("POST", "/store?default", chain(0, 5), N_TRIPLES,
                          bearer(TOKENS["write"])).expect(204)
    console.open(server, "data")
    sign_in(console, TOKENS["read"])
    console.find("button", "Download the default graph")
    for label in "Back up", "Drop all", "Drop the default graph", "Upload":
        assert not console.visible("button", label)
    console.click("Query")
    console.run(INSERT)
    console.see(".result .notice", "needs the role write")
    assert statements(server) == 5


def test_a_withdrawn_token_leads_back_to_the_sign_in(console, server, tmp_path):
    console.open(server, "cluster")
    sign_in(console, TOKENS["write"])
    console.see(".health", "Healthy")
    assert server.process.stop() == 0
    write_secret(tmp_path / "tokens", f"root admin {TOKENS['admin']}\n")
    server.start()
    console.see("h1", "Sign in")


@pytest.fixture
def other_origin(tmp_path_factory):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path_factory.mktemp("site"))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


# Gives what the page could read, or null.
FETCH = """
    const [url, request, done] = arguments;
    fetch(url, request).then((response) => response.text()).then(done, () => done(null));
"""

POST_FORM = """
    const [action, value] = arguments;
    const form = Object.assign(document.createElement("form"), {action, method: "post"});
    form.append(Object.assign(document.createElement("input"), {name: "update", value}));
    document.body.appendChild(form).submit();
"""


@pytest.mark.parametrize("has_tokens", [False, True])
def test_a_page_of_another_origin_can_neither_read_nor_write(has_tokens, console, other_origin,
                                                             start_serve, tmp_path):
    options = tokens_option(tmp_path) if has_tokens else []
    server = start_serve(tmp_path / "store", *NODE_OPTIONS, *options)
    driver, url = console.driver, Endpoint(server).url
    # The worst case: the browser has a password for the server, and adds it by itself.
    driver.get(url("/api/session").replace("//", f"//me:{TOKENS['admin']}@"))
    driver.get(url("/api/session"))
    console.see("body", "admin")

    driver.get(other_origin)
    for path in "/sparql?query=ASK%7B%7D", "/store", "/api/status", "/api/backup", "/metrics":
        for request in {"credentials": "include"}, {"headers": bearer(TOKENS["admin"])}:
            assert driver.execute_async_script(FETCH, url(path), request) is None
    blind = {"method": "POST", "mode": "no-cors", "credentials": "include", "body": chain(0, 1)}
    assert not driver.execute_async_script(FETCH, url("/store?default"), blind)
    console.script(POST_FORM, url("/sparql"), INSERT)
    console.see("body", "may not")
    assert statements(server) == 0
    driver.get_log("browser")  # It has the browser's complaints about those requests.


def test_a_named_origin_needs_a_token_too(console, other_origin, start_serve, tmp_path):
    server = start_serve(tmp_path / "store", *NODE_OPTIONS, *tokens_option(tmp_path),
                         "--cors-origin", other_origin)
    console.driver.get(other_origin)

    def post(headers):
        return console.driver.execute_async_script(
            FETCH, Endpoint(server).url("/store?default"),
            {"method": "POST", "body": chain(0, 1), "headers": headers})

    assert "needs a token" in post({})
    assert "needs the role write" in post(bearer(TOKENS["read"]))
    assert post(bearer(TOKENS["write"])) == ""
    assert statements(server) == 1
