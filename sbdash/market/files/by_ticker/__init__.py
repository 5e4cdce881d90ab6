"""Tables with a row for each ticker: holdings, funds, sectors, scores and views."""
