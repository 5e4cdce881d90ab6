"""Funds' holdings files, in their layouts and with made-up figures."""

from tests.support.price_files import workbook

# Each holds AAA and BRK.B in the ratio of 3 to 1.
FUNDS = {
    "iShares": 'Sample ETF\nFund Holdings as of,"Mar 01, 2024"\nCash,"-"\n\xa0\n'
    "Ticker,Name,Sector,Asset Class,Market Value,Weight (%),Quantity,Price\n"
    '"AAA","Alpha","Energy","Equity","7,425.00","74.25","99.00","75.00"\n'
    '"BRKB","Beta","Financials","Equity","2,475.00","24.75","99.00","25.00"\n'
    '"USD","USD CASH","Cash and/or Derivatives","Cash","60.00","0.60","60.00","100.00"\n'
    '"XTSLA","TREASURY SL","Cash and/or Derivatives","Money Market","40.00","0.40","40.00","1.00"\n'
    '"ESH4","EMINI MAR 24","Cash and/or Derivatives","Futures","0.00","0.00","1.00","5,000.00"\n'
    '\xa0\n"The content is owned by its owner, and\nmay change in 2024."',
    "SPDR": workbook(
        holdings=[
            ["Fund Name:", "Sample Trust"],
            ["Ticker Symbol:", "SMPL"],
            ["Holdings:", "As of 01-Mar-2024"],
            [],
            ["Name", "Ticker", "Identifier", "Weight", "Sector", "Shares Held"],
            ["Alpha", "AAA", "000000100", 74.7, "Energy", 99],
            ["Beta", "BRK.B", "000000200", 24.9, "Financials", 99],
            ["US DOLLAR", "-", "CASH_USD", 0.4, "Unassigned", 40],
            [],
            ["Past performance is not a guide to what will happen."],
        ]
    ),
    "ARK": "date,fund,company,ticker,cusip,shares,market value ($),weight (%),sector\n"
    '03/01/2024,SMPL,Alpha,AAA UW,000000100,"1,000","$7,500.00",75.00%,Energy\n'
    '03/01/2024,SMPL,Beta,BRK/B,000000200,"1,000","$2,500.00",25.00%,Financials\n'
    '"Investors should read the prospectus, which has 12 pages."',
    "Vanguard": "Holdings details\nAs of 02/29/2024\n\n"
    ",SEDOL,HOLDINGS,TICKER,% OF FUNDS*,SECTOR,MARKET VALUE*\n"
    ',0000001,Alpha,AAA,75.00%,Energy,"$7,500"\n,0000002,Beta,BRK.B,25.00%,Financials,"$2,500"\n',
    "values alone": "Symbol;Name;Sector;Market value\nAAA;Alpha;Energy;750\nbrk-b;Beta;Financials;250",
}
