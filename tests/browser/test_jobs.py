from tests.support.processes import toy
from tests.support.toy_app import create_toy_app


def order(browser, text):
    browser.clear_input("#order")
    browser.find_element("#order").send_keys(text)
    browser.find_element("#run").click()


def test_a_job_reports_progress_errors_and_cancellation_and_keeps_the_last_result(dash_duo):
    dash_duo.start_server(create_toy_app())
    order(dash_duo, "12")
    dash_duo.wait_for_text_to_equal("#answer", "144")

    order(dash_duo, "x")
    dash_duo.wait_for_text_to_equal("#error-text", "x is no number.")

    order(dash_duo, "wait")
    dash_duo.wait_for_contains_text("#progress-text", "Working")
    dash_duo.find_element("#cancel").click()
    dash_duo.wait_for_text_to_equal("#error-text", "Cancelled.")
    dash_duo.wait_for_element("#cancel[disabled]")
    assert dash_duo.find_element("#progress-text").text == ""
    assert dash_duo.find_element("#answer").text == "144"

    order(dash_duo, "wait")
    dash_duo.wait_for_contains_text("#progress-text", "Working")
    order(dash_duo, "trigger")
    dash_duo.wait_for_text_to_equal("#answer", "run")
    dash_duo.wait_for_text_to_equal("#error-text", "")


def test_a_server_that_dies_in_mid_job_ends_it_with_a_message(dash_br):
    with toy("server") as server:
        dash_br.server_url = server.url
        order(dash_br, "wait")
        dash_br.wait_for_contains_text("#progress-text", "Working")
    dash_br.wait_for_contains_text("#error-text", "The server is not answering", timeout=30)
    dash_br.wait_for_element("#cancel[disabled]")
    assert {entry["source"] for entry in dash_br.get_logs()} == {"network"}


def test_the_token_signs_a_browser_in_and_keeps_the_link(dash_br):
    with toy("server", SBDASH_TOKEN="a token for this test") as server:
        dash_br.driver.get(f"{server.url}?gamma=2")
        dash_br.find_element("#token").send_keys("a token for this test\n")
        dash_br.wait_for_element("#run").click()
        dash_br.wait_for_text_to_equal("#answer", "9")
        assert dash_br.driver.current_url == f"{server.url}?gamma=2"
        assert all("401" in entry["message"] for entry in dash_br.get_logs())
