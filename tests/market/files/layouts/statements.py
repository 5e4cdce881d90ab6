"""Brokers' statements, in their layouts and with made-up figures."""

# Each holds 100 KO at 60, 30 PG at 140, and 500 in cash.
STATEMENTS = {
    "Schwab, two accounts": """"Positions for All-Accounts as of 04:10 PM ET, 03/01/2024"

"Individual ...001"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Security Type"
"KO","COLA MAKER","60","$60.00","$3,600.00","Equity"
"Cash & Cash Investments","--","--","--","$200.00","Cash and Money Market"
"Account Total","--","--","--","$3,800.00","--"

"Roth ...002"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Security Type"
"KO","COLA MAKER","40","$60.00","$2,400.00","Equity"
"PG","SOAP MAKER","30","$140.00","$4,200.00","Equity"
"Cash & Cash Investments","--","--","--","$300.00","Cash and Money Market"
"Positions Total","--","--","--","$6,900.00","--"
""",
    "Fidelity": """Account Number,Account Name,Symbol,Description,Quantity,Last Price,Current Value,Type
Z01,Own,SPAXX**,HELD IN MONEY MARKET,,,$500.00,Cash,
Z01,Own,KO,COLA MAKER,100,$60.00,$6000.00,Cash,
Z01,Own,PG,SOAP MAKER,30,$140.00,$4200.00,Margin,

"These data are for your own use, and may not be passed on."

Call us on 555 0100, or write, before 3 March, 2024

"Date downloaded Mar-01-2024 4:10 p.m ET"
""",
    "Merrill": """"COB Date","Security #","Symbol","CUSIP #","Security Description","Quantity","Price ($)","Value ($)"
"3/1/2024","001","KO","000000100","COLA MAKER","100","60.00","6,000.00"
"3/1/2024","002","PG","000000200","SOAP MAKER","30","140.00","4,200.00"
"3/1/2024","9X0","--","000000300","ML DIRECT DEPOSIT PROGRM","400","1.00","400.00"
"3/1/2024","9X1","ABCXX","000000400","TREASURY FUND","100","1.00","100.00"
""",
    "Interactive Brokers, whole": """Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change
Net Asset Value,Data,Cash ,900,500,0,500,-400
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Prior Quantity,Current Quantity
Mark-to-Market Performance Summary,Data,Stocks,KO,80,100
Mark-to-Market Performance Summary,Data,Stocks,XOM,5,0
Cash Report,Header,Currency Summary,Currency,Total,Securities,Futures,
Cash Report,Data,Starting Cash,Base Currency Summary,900,900,0,
Cash Report,Data,Ending Cash,Base Currency Summary,500,500,0,
Cash Report,Data,Ending Cash,USD,480,480,0,
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Close Price,Value,Code
Open Positions,Data,Summary,Stocks,USD,KO,100,60,6000,
Open Positions,Data,Summary,Stocks,USD,PG,30,140,4200,
Open Positions,Total,,Stocks,USD,,,,10200,
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,T. Price,Proceeds
Trades,Data,Order,Stocks,USD,KO,20,59.5,-1190
Open Dividend Accruals,Header,Asset Category,Currency,Symbol,Ex Date,Quantity,Gross Rate
Open Dividend Accruals,Data,Stocks,USD,KO,2024-02-28,100,0.4
""",
    "Trading 212": '''"Slice","Name","Invested value","Value","Result","Owned quantity"
"KO","Cola Maker",5000,6000,1000,100
"PG","Soap Maker",4000,4200,200,30
"Cash","","",500,"",""
"Total","My pie",9000,10700,1200,"-"''',
    "lots without a ticker": "Symbol,Acquired,Shares,Value\nKO,,100,6000\n,2021-04-06,60,3600\n"
    ",2022-09-12,40,2400\nPG,2022-01-19,30,4200\nCash,,,500",
    "lots under a heading": "Symbol,Acquired,Shares\nKO,,\n,2021-04-06,60\n,2022-09-12,40\n"
    "PG,2022-01-19,30\nCash,,500",
    "lots with a total each": "Symbol,Acquired,Shares\nKO,2021-04-06,60\nKO,2022-09-12,40\n"
    "KO Total,,100\nPG,2022-01-19,30\nPG Total,,30\nCash,,500\nGrand Total,,630",
    "a position above its dated lots": "Symbol,Date,Shares\nKO,Various,100\nKO,2021-04-06,50\n"
    "KO,2022-09-12,50\nPG,2022-01-19,30\nCash,,500",
    "two equal lots": "Symbol,Shares\nKO,50\nKO,50\nPG,30\nCash,500",
    "sub-headings and subtotals": "Ticker\tName\tQuantity\tPrice\tValue\nDrinks\nKO\tCola\t100\t60\t6000\n"
    "Total Drinks\t\t\t\t6000\n\nHousehold Goods\nPG\tSoap\t30\t140\t4200\n\tSubtotal\t\t\t4200\n"
    "\tCash balance\t\t\t500\nTotal\t\t\t\t10700",
    "cash above the table": "Account,Main\nCash balance,500\n\nSymbol,Quantity\nKO,100\nPG,30",
    "trades first": "Date,Action,Symbol,Quantity\n2024-01-15,Buy,KO,10\n\n"
    "Symbol,Quantity\nKO,100\nPG,30\nUSD Cash,500",
    "tables by kind of asset": "Equities\nSymbol,Quantity,Value\nKO,100,6000\n\nFunds\n"
    "Fund,Symbol,Units,Value\nSoap Fund,PG,30,4200\nMoney Fund,VMFXX,500,500",
    "German": "Depot 001;;;\nBezeichnung;Kürzel;Stück/Nominale;Kurs in EUR;Wert in EUR\n"
    "Cola;KO;100;60,00;6.000,00\nSeife;PG;30;140,00;4.200,00\nBarbestand;;;;500,00\n"
    "Summe;;;;10.700,00",
    "R's row names": '"ticker" "shares"\n"1" "KO" 100\n"2" "PG" 30\n"3" "Cash" 500',
    "pandas' index": ",shares\nKO,100\nPG,30\nCash,500",
    "Fidelity, with a comma at each row's end": """Account Number,Account Name,Symbol,Description,Quantity,Last Price,Last Price Change,Current Value,Today's Gain/Loss Dollar,Percent Of Account,Cost Basis Total,Average Cost Basis,Type
Z01,Individual,FCASH**,HELD IN FCASH,,,,$500.00,,4.67%,,,Cash,
Z01,Individual,KO,COLA MAKER COM,100,$60.00,+$0.10,$6000.00,+$10.00,56.07%,$5240.00,$52.40,Cash,
Z01,Individual,PG,SOAP MAKER COM,30,$140.00,-$0.30,$4200.00,-$9.00,39.25%,$3930.00,$131.00,Cash,
""",
    "thinkorswim": """Position Statement for 000001 (margin) on 3/1/24 16:10:00

None
Instrument,Qty,Days,Trade Price,Mark,Mrk Chng,P/L Open,P/L Day,BP Effect
KO,,,,,,$760.00,$10.00,"$3,000.00"
COLA MAKER COM,+100,,52.40,60.00,+.10,$760.00,$10.00,
PG,,,,,,$270.00,($9.00),"$2,100.00"
SOAP MAKER COM,+30,,131.00,140.00,-.30,$270.00,($9.00),
Subtotals:,,,,,,"$1,030.00",$1.00,"$5,100.00"
Overall Totals:,,,,,,"$1,030.00",$1.00,"$5,100.00"

Cash & Sweep Vehicle,$500.00
OVERALL P/L YTD,"$1,030.00"
""",
    "thinkorswim's account statement": """Account Statement for 000001 (margin) since 2/1/24 through 3/1/24

Cash Balance
DATE,TIME,TYPE,REF #,DESCRIPTION,Misc Fees,Commissions & Fees,AMOUNT,BALANCE
2/1/24,01:00:00,BAL,,Cash balance at the start of business day,,,,"1,690.00"
2/5/24,10:15:00,TRD,1001,BOT +20 KO @59.5,,,"-1,190.00",500.00

Account Trade History
,Exec Time,Spread,Side,Qty,Pos Effect,Symbol,Exp,Strike,Type,Price,Net Price,Order Type
,2/5/24 10:15:00,STOCK,BUY,+20,TO OPEN,KO,,,STOCK,59.5,59.5,LMT

Equities
Symbol,Description,Qty,Trade Price,Mark,Mark Value
KO,COLA MAKER,+100,52.40,60.00,"$6,000.00"
PG,SOAP MAKER,+30,131.00,140.00,"$4,200.00"
,OVERALL TOTALS,,,,"$10,200.00"

Account Summary
Net Liquidating Value,"$10,700.00"
Cash & Sweep Vehicle,$500.00
""",
    "Chase": """Asset Class,Asset Strategy,Description,Ticker,CUSIP,Quantity,Base CCY,Price,Pricing Date,Value,Cost,Acquisition Date
"Equity","US Large Cap","COLA MAKER","KO","000000100","100","USD","60","03/01/2024","6,000","5,240",""
"Equity","US Large Cap","SOAP MAKER","PG","000000200","30","USD","140","02/29/2024","4,200","3,930",""
"Cash & Money Market Funds","Money Market Funds","CHASE DEPOSIT SWEEP JPMORGAN CHASE BANK NA","QACDS","","480","USD","1","03/01/2024","480","480",""
"Cash & Money Market Funds","Cash","US DOLLAR","","","20","USD","1","03/01/2024","20","20",""

FOOTNOTES
P,"This order is pending settlement."
W,"There was a wash sale in this position."
""",
    "Morgan Stanley": """All Product Type By Security

Holdings for Account Main - 0001 as of 03/01/2024 4:10 PM ET

Holding Summary
Total Market Value:,"10,700.00",Accrued Interest*:,0.00,Total Cost:,"9,170.00"

Name,Product Type,Open Order,Symbol,CUSIP,Last ($),As of,Quantity,Market Value ($),Total Cost ($)
COLA MAKER,Stocks / Options,No,KO,000000100,60.00,03/01/2024,100.000,"6,000.00","5,240.00"
SOAP MAKER,Stocks / Options,No,PG,000000200,140.00,02/29/2024,30.000,"4,200.00","3,930.00"
BANK DEPOSIT PROGRAM | SAMPLE BANK NA,"Cash, MMF and BDP",No,MSBNK,000000300,-,03/01/2024,-,500.00,-
Total,-,-,-,-,-,-,-,"10,700.00","9,170.00"
""",
    "Wells Fargo": """Portfolio Positions
Priced as of Close on 03/01/2024

Cash/Cash Alternatives and Margin
Account Number,Description,Market Value,Est. Annual Income
*0001,Cash Balance,$100.00,
*0001,Bank Deposit Sweep,$400.00,$1.00
,Total Cash/Cash Alternatives,$500.00,

Stocks
Symbol,Description,Shares,Last Price,Market Value
KO,COLA MAKER,100,$60.00,"$6,000.00"
PG,SOAP MAKER,30,$140.00,"$4,200.00"
Total Stocks,,,,"$10,200.00"
""",
    "Interactive Brokers' flex query": """"ClientAccountID","CurrencyPrimary","AssetClass","Symbol","Description","ReportDate","Quantity","MarkPrice","PositionValue","Side","LevelOfDetail","OpenDateTime"
"U001","USD","STK","KO","COLA MAKER","20240301","100","60","6000","Long","SUMMARY",""
"U001","USD","STK","KO","COLA MAKER","20240301","100","60","6000","Long","LOT","20210406;100102"
"U001","USD","STK","PG","SOAP MAKER","20240301","30","140","4200","Long","SUMMARY",""
"ClientAccountID","CurrencyPrimary","LevelOfDetail","StartingCash","EndingCash"
"U001","BASE_SUMMARY","BaseCurrency","900","500"
"U001","USD","Currency","880","480"
""",
    "Hargreaves Lansdown": """Stocks & Shares ISA, , , ,
Client Number:, 0000001, , ,
Spreadsheet created at,01-03-2024 16:10, , ,

Stock value:,"10,200.00", , ,
Total cash:,"500.00", , ,
Amount available to invest:,"500.00", , ,
Total value:,"10,700.00", , ,

Code,Stock,Units held,Price (pence),Value (£),Cost (£),Gain/loss (£),Gain/loss (%)
"KO","Cola Maker plc Ordinary 25p","100","6,000.00","6,000.00","5,240.00","760.00","14.50"
"PG","Soap Maker plc Ord 10p *1","30","14,000.00","4,200.00","3,930.00","270.00","6.87"
"","Totals","","","10,200.00","9,170.00","1,030.00","11.23"

"Shares are valued at the bid price, delayed by at least 15 minutes."
""",
    "AJ Bell": """Investment,Quantity,Price,Value (£),Cost (£),Change (£),Valuation currency,Date,Time,Portfolio,Ticker
Cola Maker plc (LSE:KO),100,60.00,"6,000.00","5,240.00",760.00,GBP,01-Mar-24,16:35,ISA,KO
Soap Maker plc (LSE:PG),30,140.00,"4,200.00","3,930.00",270.00,GBP,01-Mar-24,16:35,ISA,PG
Cash GBP,500,1,500.00,500.00,0.00,GBP,,,ISA,
""",
    "interactive investor": """Symbol,Name,Qty,Price,Day Gain/Loss,Market Value £,Market Value,Book Cost
KO,Cola Maker,100,"6,000.00p",£10.00,"£6,000.00","£6,000.00","£5,240.00"
PG,Soap Maker,30,"14,000.00p",£-9.00,"£4,200.00","£4,200.00","£3,930.00"
,Cash,,,,£500.00,£500.00,
"",Totals,,,£1.00,"£10,700.00",,
"",GBP,,,£1.00,"£10,700.00","£10,700.00","£9,170.00"
""",
    "RBC Direct Investing": """"Holdings Export as of Mar 1, 2024 4:10:00 PM ET"

"Account: 00000001 - TFSA"

Currency,Cash,Investments,Total
CAD,500,10200,10700

,Product,Symbol,Name,Quantity,Last Price,Currency,Total Book Cost,Total Market Value
CAD Holdings,Common Shares,KO,COLA MAKER,100,60,CAD,5240,6000
CAD Holdings,Common Shares,PG,SOAP MAKER,30,140,CAD,3930,4200

Important Information
""",
    "Wealthsimple": """Account Name,Account Type,Symbol,Exchange,Name,Security Type,Quantity,Position Direction,Market Price,Book Value (CAD),Market Value
TFSA,TFSA,KO,TSX,Cola Maker,EQUITY,100,LONG,60,5240,6000
TFSA,TFSA,PG,TSX,Soap Maker,EQUITY,30,LONG,140,3930,4200
TFSA,TFSA,CAD,,Canadian dollar,CURRENCY,500,LONG,1,500,500

"As of 2024-03-01 16:10 GMT-05:00"
""",
    "CommSec": """Account Number: 0000001
Code,Avail Units,Purchase $,Last $,Change $,Chg %,Profit/Loss $,P/L %,Mkt Value $,Wgt %
CHESS
KO,100,52.400,60.000,0.100,0.17,760.00,14.50,6000.00,58.82
Subtotal,,,,,,760.00,14.50,6000.00,58.82
Issuer Sponsored Holdings
PG,30,131.000,140.000,-0.300,-0.21,270.00,6.87,4200.00,41.18
Subtotal,,,,,,270.00,6.87,4200.00,41.18
Total,,,,,,1030.00,11.23,10200.00,100.00

Cash balance,500.00
""",
    "Zerodha": """,Client ID,AB0001
,Equity Holdings Statement as on 2024-03-01

,Summary
,Invested Value,9170.00
,Present Value,10200.00
,Cash balance,500.00

,Symbol,ISIN,Sector,Quantity Available,Quantity Discrepant,Quantity Long Term,Quantity Pledged (Margin),Average Price,Previous Closing Price
,KO,XS0000000011,FMCG,100,0,60,0,52.40,60.00
,PG,XS0000000029,FMCG,30,0,30,0,131.00,140.00
""",
    "Yahoo's portfolio": """Symbol,Current Price,Date,Time,Change,Open,High,Low,Volume,Trade Date,Purchase Price,Quantity,Commission,High Limit,Low Limit,Comment
KO,60.0,2024/03/01,16:00 EST,0.1,59.9,60.2,59.7,1000000,20210406,51.0,60.0,,,,
KO,60.0,2024/03/01,16:00 EST,0.1,59.9,60.2,59.7,1000000,20220912,54.5,40.0,,,,
PG,140.0,2024/02/29,16:00 EST,-0.3,140.3,141,139,900000,20220119,131.0,30.0,,,,
$$CASH,,,,,,,,,,,500.0,,,,
""",
    "Empower": """Holding,Ticker,Shares,Price,Change,1 Day %,1 day $,Value
Cola Maker,KO,100,$60.00,$0.10,+0.17%,+$10.00,"$6,000.00"
Soap Maker,PG,30,$140.00,-$0.30,-0.21%,-$9.00,"$4,200.00"
Cash,Cash,500,$1.00,$0.00,0.00%,$0.00,$500.00
Grand total,,,,,+0.01%,+$1.00,"$10,700.00"
""",
    "Quicken": """Portfolio Value - As of 3/1/2024

Security\tSymbol\tShares\tQuote/Price\test\tCost Basis\tGain/Loss\tBalance
Cola Maker\tKO\t100.000\t60.000\t\t5,240.00\t760.00\t6,000.00
Soap Maker\tPG\t30.000\t140.000\t*\t3,930.00\t270.00\t4,200.00
-Cash-\t\t500.000\t1.000\t\t500.00\t0.00\t500.00
TOTAL Investments\t\t\t\t\t9,670.00\t1,030.00\t10,700.00
""",
    "Alpaca": """asset_id,symbol,exchange,asset_class,qty,avg_entry_price,side,market_value,cost_basis,current_price,qty_available
a1,KO,NYSE,us_equity,100,52.4,long,6000,5240,60,80
a2,PG,NYSE,us_equity,30,131,long,4200,3930,140,30
,USD,,cash,500,,,500,,,
""",
    "Saxo": """Instrument,L/S,Currency,Amount,Open price,Current price,Market value,Symbol,Asset type
Stocks (2),,,,,,10200,,
Cola Maker,Long,USD,100,52.4,60,6000,KO:xnys,Stock
Soap Maker,Long,USD,30,131,140,4200,PG:xnys,Stock
Cash,,USD,,,,500,,Cash
""",
    "Swissquote": """ ;Symbol;Quantity;Unit cost;Total value;Price;CCY;Total value CHF;Positions %
Shares;;;;;;;;
;KO;100;52.40;6'000.00;60.00;CHF;6'000.00;56.07%
;PG;30;131.00;4'200.00;140.00;CHF;4'200.00;39.25%
;Shares subtotal in CHF;;;;;;10'200.00;95.33%
;Cash CHF;;;500.00;;CHF;500.00;4.67%
;Total CHF;;;;;;10'700.00;100%
""",
    "Portfolio Performance": """Bestand;Name;Symbol;Kurs;Marktwert;Anteil in %
;Summe;;;10.700,00;100,00
100;Cola Maker;KO;60,00;6.000,00;56,07
30;Soap Maker;PG;140,00;4.200,00;39,25
;Verrechnungskonto;;;500,00;4,67
""",
    "Boursorama": """name;symbol;quantity;buyingPrice;lastPrice;intradayVariation;amount;amountVariation
"COLA";KO;100,00;52,40;60,00;0,17;"6 000,00";760,00
"SAVON";PG;30,00;131,00;140,00;-0,21;"4 200,00";270,00
"Solde espèces";;;;;;500,00;
""",
    "Avanza": """Kontonummer;Namn;Kortnamn;Volym;Marknadsvärde;GAV (SEK);Valuta;ISIN;Typ
0001;Cola AB;KO;100;6000,00;52,40;SEK;XS0000000011;STOCK
0001;Tvål AB;PG;30;4200,00;131,00;SEK;XS0000000029;STOCK
0001;Likvida medel;;;500,00;;SEK;;
""",
    "Rakuten": """■資産合計欄
預り金,500

■ 保有商品詳細 (すべて)

種別,銘柄コード・ティッカー,銘柄,口座,保有数量,［単位］,平均取得価額,現在値,時価評価額[円]
米国株式,KO,コーラ,特定,100,株,52.40,60.00,"6,000"
米国株式,PG,石鹸,特定,30,株,131.00,140.00,"4,200"
""",
    "a custodian's appraisal": """PORTFOLIO APPRAISAL
March 1, 2024

,,,Unit,Total,,Market,Pct.
Quantity,Security,Symbol,Cost,Cost,Price,Value,Assets
COMMON STOCK
100,Cola Maker,ko,52.40,"5,240.00",60.00,"6,000.00",56.1
30,Soap Maker,pg,131.00,"3,930.00",140.00,"4,200.00",39.3
,,,,"9,170.00",,"10,200.00",95.3
CASH AND EQUIVALENTS
,Cash Account,cash,,500.00,,500.00,4.7
,,,,500.00,,500.00,4.7
TOTAL PORTFOLIO,,,,"9,670.00",,"10,700.00",100.0
""",
    "a terminal's tree of sectors": """Name,Ticker,Pos,Px Close,Mkt Val,% Wgt
My portfolio,,,,10700,100
Consumer Staples,,,,10200,95.33
Cola Maker,KO US Equity,100,60,6000,56.07
Soap Maker,PG US Equity,30,140,4200,39.25
Cash,,,,500,4.67
US Dollar,USD Curncy,500,1,500,4.67
""",
    "accounts side by side": "Ticker,IRA shares,Taxable shares,Total shares\nKO,60,40,100\nPG,30,,30\nCash,200,300,500",
    "the ticker in the name": 'Holding,Shares,Value\nCola Maker (KO),100,"6,000"\nSoap Maker (PG),30,"4,200"\nCash,,500',
    "a pivot table": "Row Labels,Sum of Quantity\nKO,100\nPG,30\nCash,500\nGrand Total,630",
    "a table of Markdown": "| Ticker | Shares |\n|---|---:|\n| KO | 100 |\n| PG | 30 |\n| Cash | 500 |",
    "a total of every column": "Symbol,Qty,Price,Value\nKO,100,60,6000\nPG,30,140,4200\nCash,,,500\nTotal,130,200,10700",
    "all accounts, and then each": "All\nSymbol,Qty,Value\nKO,100,6000\nPG,30,4200\nCash,,500\n\nIRA\nSymbol,Qty,Value\nKO,60,3600\nCash,,500\n\nOwn\nSymbol,Qty,Value\nKO,40,2400\nPG,30,4200",
    "totals over accounts": "Account,Symbol,Qty\nIRA,KO,60\nIRA,PG,30\nOwn,KO,40\nOwn,Cash,500\nTotal,KO,100\nTotal,PG,30",
    "at the start and the end": "Symbol,Beginning Quantity,Ending Quantity,Ending Value\nKO,80,100,6000\nPG,30,30,4200\nCash,,,500",
    "two words in every tag": "Open Positions,Header,Symbol,Quantity\nOpen Positions,Data,KO,100\nOpen Positions,Data,PG,30\nOpen Positions,Data,Cash,500",
    "typed in words": "KO 100 shares\nPG 30 shares\nCash 500",
    "across": "KO,PG,Cash\n100,30,500",
}
