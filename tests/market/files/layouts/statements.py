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
}
