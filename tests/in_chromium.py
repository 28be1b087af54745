#!/usr/bin/env python3
"""Drives exported pages in Chromium, and keeps screenshots: in_chromium.py CCPSH FOLDER.

It needs `pip install playwright`, and `chromium` on the PATH or in $CHROMIUM.
"""
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

CCPSH, FOLDER = (Path(argument).resolve() for argument in sys.argv[1:3])
ODD = "</script><img src=x onerror=alert(1)><!-- &amp; \\u003c"


def shell(script):
    done = subprocess.run([CCPSH, "--json", "-e", script], cwd=FOLDER, capture_output=True, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def visit(page, name, script):
    shell(f"{script}; export {name}.html")
    page.goto((FOLDER / f"{name}.html").as_uri())


def items(page, heading):
    return page.locator(f'[data-list="{heading}"] .item')


def lit(page):
    return {int(state) for state in page.eval_on_selector_all("#light .node", "all => all.map(node => node.dataset.state)")}


def each_round_is_the_shells(page, start):
    """Blocks, splits and redundancy are those of `step`, pointing lights up their states, and no node moves."""
    places = lambda: page.eval_on_selector_all("#base .node rect", "all => all.map(box => JSON.stringify(box.getBoundingClientRect()))")
    page.keyboard.press("Home")
    first = places()
    for number in range(int(page.get_attribute("#slider", "max")) + 1):
        report = shell(f"{start}; step {number}")[-1]
        assert page.inner_text("#round").startswith(f"P{number}: {report['block_count']} block")
        tags = page.locator("#base .block").all_text_contents()
        assert all(tags[state] == f"B{block}" for block, members in enumerate(report["blocks"]) for state in members)
        assert page.locator("#base .redundant").count() == len(report["redundant"]) and places() == first
        for heading, field in ("Splits", "splits"), ("Redundant", "redundant"), ("No longer redundant", "no_longer_redundant"):
            assert items(page, heading).count() == len(report[field])
            for item, entry in zip(items(page, heading).all(), report[field]):
                item.hover()
                if field == "splits":
                    assert lit(page) >= {entry["transition"]["from"], entry["transition"]["to"], entry["lacking"]}
                else:
                    assert lit(page) == {entry["from"], entry["to"], entry["dominated_by"]["to"], entry["derived"]}
                    assert page.locator("#light .line").count() == 2 and page.locator("#light .second").count() == 1
        page.keyboard.press("ArrowRight")
    assert report["stable"] and page.is_disabled("#next")


def refinement(page):
    visit(page, "paper", "load paper; step A, B, C; step")
    assert page.inner_text("#round") == "P1: 11 blocks"
    page.screenshot(path=FOLDER / "paper.png")
    items(page, "No longer redundant").first.hover()
    page.screenshot(path=FOLDER / "pointing.png")
    each_round_is_the_shells(page, "load paper; step A, B, C")
    page.click("#back")
    assert page.input_value("#slider") == "3"
    page.fill("#slider", "0")
    page.click("#next")
    assert page.inner_text("#round").startswith("P1:")

    page.click('#base [data-state="3"]')
    assert "<P + Q', z<5>" in page.inner_text("#state") and items(page, "Moves").count() == 2
    page.screenshot(path=FOLDER / "state.png")
    box = lambda: page.locator('#base [data-state="3"] rect').bounding_box()
    before = box()
    page.mouse.move(30, 90)
    page.mouse.down()
    page.mouse.move(90, 130)
    page.mouse.up()
    assert (round(box()["x"] - before["x"]), round(box()["y"] - before["y"])) == (60, 40) and 3 in lit(page)
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(200)
    assert box()["width"] > 1.5 * before["width"]
    page.click("#fit")
    assert box() == before

    start = "step ask(a) -> tell(b) + ask(true) -> ask(a) -> tell(c), ask(a) -> (tell(b) + tell(c)) by weak"
    visit(page, "weak", start)
    each_round_is_the_shells(page, start)


def plain_graphs(page):
    (FOLDER / "odd.aut").write_text(f'des (0, 2, 2)\n(0, "{ODD}", 1)\n(1, "b", 0)\n')
    visit(page, "odd", "import A = odd.aut; minimize A")
    page.click('#base [data-state="0"]')
    assert ODD in page.inner_text("#state") and page.locator("img").count() == 0 and page.is_hidden("#rounds")
    page.screenshot(path=FOLDER / "odd.png")

    visit(page, "cut", "lts tell(a) + ask(b) -> tell(c) depth 1")
    said = set()
    for state in "1", "2":
        page.click(f'#base [data-state="{state}"]')
        said.add(page.locator("#state p").last.inner_text())
    assert said == {"It has no move.", "Its moves lie beyond the depth."}, said


def large_graphs(page):
    visit(page, "large", "def C_{k}_{i} = if {i<9} ask(a_{k}) -> C_{k}_{i+1}; refine par {k in 1..3} C_{k}_0")
    assert page.locator("#base .node").count() >= 1000 and page.is_visible("#blocks")
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    assert "No match at" in page.inner_text("#blocks")
    page.screenshot(path=FOLDER / "large.png")
    page.fill("#search", "500")
    page.keyboard.press("Enter")
    assert page.inner_text("#state").startswith("State 500") and 500 in lit(page) and page.is_hidden("#blocks")
    page.screenshot(path=FOLDER / "near.png")

    visit(page, "huge", "refine par {i in 1..12} tell(a_{i})")
    assert "too large" in page.inner_text("#summary") and page.is_hidden("main")
    page.screenshot(path=FOLDER / "huge.png")


def main():
    FOLDER.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"), args=quiet)
        page, trouble = browser.new_page(viewport={"width": 1280, "height": 640}), []
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))
        for check in refinement, plain_graphs, large_graphs:
            check(page)
            assert not trouble, trouble
            print(check.__name__, "ok")


if __name__ == "__main__":
    main()
