"""The page, in a real browser and on a real server."""

import csv

import openpyxl
import pytest

import shopwright as sw

from support import ROOT, Server, eventually

WEEK = ROOT / "tests" / "data" / "planner_week.xlsx"
MARKUP = "<img src=x onerror=alert(1)>"
COLOURS = """canvas => canvas.width && new Set(new Uint32Array(
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer
)).size"""


def drop(page, *paths):
    """As the system does when files or a folder are dragged from the desktop."""
    browser = page.context.new_cdp_session(page)
    page.locator("#drop").scroll_into_view_if_needed()
    box = page.locator("#drop").bounding_box()
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        event = {"type": step, "x": box["x"] + 20, "y": box["y"] + 60, "data": data}
        browser.send("Input.dispatchDragEvent", event)


def make_plan(page):
    page.click("#solve")
    page.wait_for_selector("#solve:enabled")
    require_chart(page)


def require_chart(page):
    chart = page.frame_locator("#chart:visible")
    chart.locator("h1:not(:empty):not(.seen)").evaluate("title => title.className = 'seen'")
    eventually(lambda: chart.locator("canvas").first.evaluate(COLOURS) > 3, seconds=30)


def downloaded(page, label, path):
    with page.expect_download() as download:
        page.click(f"button:has-text('{label}')")
    download.value.save_as(path)
    return path


def week_with(path, **cells):
    workbook = openpyxl.load_workbook(WEEK)
    for place, value in cells.items():
        sheet, _, cell = place.partition("_")
        workbook[sheet][cell] = value
    workbook.save(path)
    return path


@pytest.mark.slow
def test_a_planner_goes_from_a_workbook_to_a_plan_twice_and_erases_one(page, store, tmp_path):
    with Server(store, "--processes", 1) as server:
        page.goto(server.address)
        page.set_input_files("#file", downloaded(page, "template", tmp_path / "plant.xlsx"))
        page.wait_for_selector("#notes:has-text('Read as')")
        page.fill("#limit", "2")
        make_plan(page)

        page.fill("#limit", "60")
        for aim, first_level in (None, 6420), ("Fewest late orders", 1):
            drop(page, WEEK)
            page.wait_for_selector("#objective:has-text('As in the file: total tardiness')")
            if aim:
                page.select_option("#objective", label=aim)
            make_plan(page)
            assert page.inner_text("#headline") == "1 of 2 orders is late"
            assert page.inner_text("#status").startswith(f"optimal · best {first_level} ")
            # The plant's time, in summer time by then, and not the browser's.
            assert "Ready Tue 30 Mar 12:00" in page.inner_text("#late").replace(",", "")
            plan = downloaded(page, "Download the workbook", tmp_path / "plan.xlsx")
            assert sw.check(sw.read(WEEK), plan).terms["total_tardiness"] == 6420

        page.reload()
        require_chart(page)
        rows = page.locator("#jobs tr")
        assert rows.locator("td:first-child").all_inner_texts() == [*["planner_week"] * 2, "plant"]
        rows.nth(2).get_by_text("Open").click()
        require_chart(page)
        assert page.inner_text("#plan-name").startswith("plant")
        for label in ("Erase", "Keep", "Erase", "Erase for good"):
            assert server.client.get("/v1/jobs").json()["total"] == 3
            rows.nth(2).get_by_text(label).click()
        eventually(lambda: rows.count() == 2)
        assert page.is_hidden("#plan")
        assert server.client.get("/v1/jobs").json()["total"] == 2


@pytest.mark.slow
def test_all_faults_show_at_once_and_go_when_the_same_file_is_mended(server, page, tmp_path):
    path = tmp_path / "week.xlsx"
    week_with(path, Orders_C2=MARKUP, Orders_D3="many", Routings_C4="lazer")
    page.goto(server.address)
    page.set_input_files("#file", path)
    assert page.locator("#error-title:visible").inner_text() == "This file has 3 faults"
    assert sorted(page.locator("#faults strong").all_inner_texts()) == [
        "Sheet Orders, row 2, column Product: ",
        "Sheet Orders, row 3, column Qty: ",
        "Sheet Routings, row 4, column Work centre: ",
    ]
    assert MARKUP in page.inner_text("#faults")

    page.set_input_files("#file", week_with(path, Orders_A2=MARKUP))
    page.wait_for_selector("#notes:has-text('Read as')")
    assert page.is_hidden("#error")
    # What was read is what is planned, whatever becomes of the file.
    path.unlink()
    make_plan(page)
    page.locator("#late").get_by_text(MARKUP).click()
    assert page.locator("img").count() == page.frame_locator("#chart").locator("img").count() == 0


@pytest.mark.slow
def test_a_folder_of_csv_sheets_is_dropped(server, page, tmp_path):
    (folder := tmp_path / "week 12").mkdir()
    (folder / "photo.png").write_bytes(b"not a sheet")
    for sheet in openpyxl.load_workbook(WEEK):
        with (folder / f"{sheet.title}.csv").open("w", newline="") as file:
            rows = ([str(c or "").removesuffix(" 00:00:00") for c in row] for row in sheet.values)
            csv.writer(file).writerows(rows)
    page.goto(server.address)
    drop(page, folder)
    page.wait_for_selector("#notes:has-text('Read as')")
    make_plan(page)
    assert page.inner_text("#plan-name").startswith("week 12")
    assert page.inner_text("#status").startswith("optimal · best 6420")


@pytest.mark.slow
def test_work_that_has_started_is_kept(server, page, tmp_path):
    before = sw.solve(sw.read(WEEK), workers=1)
    sw.write(before, tmp_path / "plan.xlsx")
    page.goto(server.address)
    # Afresh, the order that is now the most important would go first.
    page.set_input_files("#file", week_with(tmp_path / "week.xlsx", Orders_F2=100))
    page.click("#replanning summary")
    page.fill("#now[type=datetime-local]", "2027-03-25T13:00")
    page.click("#solve")
    assert "give both" in page.locator("#error:visible").inner_text()
    page.set_input_files("#previous", tmp_path / "plan.xlsx")
    make_plan(page)
    assert "It moves 0 operations" in page.inner_text("#verdict")
    assert page.inner_text("#status").startswith("optimal · best 642000")


@pytest.mark.slow
def test_older_jobs_are_shown_on_request(server, page):
    for number in range(11):
        server.add(sw.FlowShop(name=f"{MARKUP} {number}", jobs=[{"times": [1]}]))
    page.goto(server.address)
    page.wait_for_selector("#earlier")
    assert page.locator("#jobs tr").count() == 10
    page.click("#more")
    assert page.locator("#jobs td:first-child").nth(10).inner_text() == f"{MARKUP} 0"


@pytest.mark.slow
def test_the_page_solves_an_example_and_an_upload(server, page, tmp_path):
    page.goto(server.address)
    page.click("#solve")
    chart = page.frame_locator("#chart")
    assert "Three orders: total tardiness" in chart.locator("h1:not(:empty)").inner_text()
    assert page.inner_text("#status").startswith("optimal")

    (tmp_path / "bad.csv").write_text('job,<b>saw</b>\nA,"1,250"\n')
    page.set_input_files("#file", tmp_path / "bad.csv")
    page.click("#solve")
    assert (
        "column '<b>saw</b>': '1,250' is ambiguous" in page.locator("#error:visible").inner_text()
    )

    (tmp_path / "lots.csv").write_text("Job,Order qty,Saw\nA,4,3\n")
    page.set_input_files("#file", tmp_path / "lots.csv")
    page.fill("#options", '--column "Order qty=quantity"')
    page.click("#solve")
    page.wait_for_selector("#notes:has-text('the times are per piece')")
    page.wait_for_selector("#solve:enabled")
    page.fill("#options", "")

    page.set_input_files("#file", ROOT / "examples" / "orders.csv")
    page.click("#solve")
    with page.expect_download() as download:
        page.click("text=Download the workbook")
    download.value.save_as(tmp_path / "plan.xlsx")
    assert (
        sw.check(sw.read(ROOT / "examples" / "orders.csv"), tmp_path / "plan.xlsx").objective == 8.5
    )


@pytest.mark.slow
def test_the_page_shows_levels_terms_and_jobs_left_out(server, page):
    page.goto(server.address)
    page.select_option("#example", label="Two lathes, one fitter (job_shop)")
    page.click("#solve")
    page.wait_for_selector("#chart")
    shown = "then 13 · tardy jobs 0, makespan 10, cost 3 · left out: spare"
    assert shown in page.inner_text("#status")


@pytest.mark.slow
def test_every_solve_paints_the_chart(server, page):
    page.goto(server.address)
    for example in (0, 0, 1):
        page.select_option("#example", index=example)
        make_plan(page)


@pytest.mark.slow
def test_the_page_asks_for_the_token_shows_the_gap_and_stops(page, tmp_path):
    with Server(tmp_path / "jobs.sqlite", token="s3cret") as server:
        assert server.client.get("/health").json()["status"] == "ok"
        for header in ({}, {"authorization": "Bearer wrong"}):
            assert server.client.get("/v1/kinds", headers=header).status_code == 401
        page.goto(server.address)
        page.select_option("#example", label="taillard/js11 (job_shop)")
        page.fill("#limit", "600")
        page.click("#solve")
        page.fill("#token", "s3cret")
        page.click("#solve")
        page.wait_for_selector("#status:has-text('gap')")
        page.wait_for_selector("#gap")
        page.click("#stop")
        page.wait_for_selector("#chart")
        assert page.inner_text("#status").startswith("feasible")
