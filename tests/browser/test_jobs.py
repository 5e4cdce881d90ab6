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
