"""Vendors' price files, in their layouts and with made-up figures.

Each is a file's name, what stands above the rows, a row's pattern, and perhaps what stands below.
In a pattern, `d` is the date, `t` its Unix time, `c` the close, and `h` and `l` the high and the low.
"""

# Each holds the closes of AAA alone.
# fmt: off
ONE_ASSET = {
    "MetaTrader 5": ("AAA_Daily_202401120000_202401160000.csv", "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>", "{d:%Y.%m.%d}\t{l}\t{h}\t{l}\t{c}\t900\t0\t2"),
    "Stooq's archive": ("aaa.us.txt", "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>", "AAA,D,{d:%Y%m%d},000000,{l},{h},{l},{c},900,0"),
    "CryptoDataDownload": ("Exchange_AAA_d.csv", "https://www.example.com\nUnix,Date,Symbol,Open,High,Low,Close,Volume AAA,Volume USDT,tradecount", "{t}000,{d:%Y-%m-%d},AAA,{l},{h},{l},{c},9.5,9500.5,77"),
    "Binance": ("AAA-1d-2024-01.csv", "open_time,open,high,low,close,volume,close_time,quote_volume,count,taker_buy_volume,ignore", "{t}000,{l},{h},{l},{c},9.5,{t}999,9500.5,77,4.5,0"),
    "CoinGecko": ("aaa-max.csv", "snapped_at,price,market_cap,total_volume", "{d:%Y-%m-%d} 00:00:00 UTC,{c},9000000.5,80000.25"),
    "Tiingo": ("AAA.csv", "date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,adjVolume,divCash,splitFactor", "{d:%Y-%m-%d},{h},{h},{l},{l},900,{c},{h},{l},{l},900,0.0,1.0"),
    "Polygon": ("AAA.csv", "v,vw,o,c,h,l,t,n", "900,{l},{l},{c},{h},{l},{t}000,77"),
    "Polygon's flat file": ("2024.csv", "ticker,volume,open,close,high,low,window_start,transactions", "AAA,900,{l},{c},{h},{l},{t}000000000,77"),
    "Databento": ("bars.csv", "ts_event,rtype,publisher_id,instrument_id,open,high,low,close,volume,symbol", "{d:%Y-%m-%d}T00:00:00.000000000Z,35,2,38,{l},{h},{l},{c},900,AAA"),
    "TradingView": ("NASDAQ_AAA, 1D_3f2a1.csv", "time,open,high,low,close,MA,Volume,Volume MA", "{t},{l},{h},{l},{c},NaN,900,800.5"),
    "Barchart": ("aaa_price-history-01-17-2024.csv", "Time,Open,High,Low,Last,Change,%Chg,Volume", "{d:%m/%d/%Y},{l},{h},{l},{c},0.5,+0.05%,900", '"Downloaded from Example.com as of 01-17-2024 04:10pm CST"'),
    "Macrotrends": ("MacroTrends_Data_Download_AAA.csv", '"Data Download"\n"AAA - Historical Price and Volume Data"\n"Note: prices are adjusted for splits."\n\n\ndate,open,high,low,close,volume', "{d:%Y-%m-%d},{l},{h},{l},{c},900"),
    "Wall Street Journal": ("AAA.csv", "Date, Open, High, Low, Close, Volume", "{d:%m/%d/%y}, {l}, {h}, {l}, {c}, 900"),
    "Dukascopy": ("AAA_Candlestick_1_D_BID_12.01.2024-16.01.2024.csv", "Gmt time,Open,High,Low,Close,Volume", "{d:%d.%m.%Y} 00:00:00.000,{l},{h},{l},{c},9.5"),
    "Euronext": ("AAA.csv", '"Historical Data"\n"From 2024-01-12 to 2024-01-16"\nXS0000000011\nDate;Open;High;Low;Last;Close;"Number of Shares";"Number of Trades";Turnover;vwap', "{d:%d/%m/%Y};{l};{h};{l};{h};{c};900;77;900000;{l}"),
    "Nasdaq Nordic": ("AAA-2024-01-12-2024-01-16.csv", "sep=;\nDate;Bid;Ask;Opening price;High price;Low price;Closing price;Average price;Total volume;Turnover;Trades;", "{d:%Y-%m-%d};{l};{h};{l};{h};{l};{c};{l};900;900000;77;"),
    "NSE India": ("Quote-Equity-AAA-EQ-12-01-2024-to-16-01-2024.csv", '"Date ","series ","OPEN ","HIGH ","LOW ","PREV. CLOSE ","ltp ","close ","vwap ","52W H ","52W L ","VOLUME ","VALUE ","No of trades "', '"{d:%d-%b-%Y}","EQ","{l:,}","{h:,}","{l:,}","{l:,}","{h:,}","{c:,.2f}","{l:,}","2,000.00","500.00","9,00,000","90,00,00,000.00","77"'),
    "BSE India": ("AAA.csv", "Date,Open Price,High Price,Low Price,Close Price,WAP,No.of Shares,No. of Trades,Total Turnover (Rs.),Spread High-Low,Spread Close-Open", "{d:%d-%B-%Y},{l},{h},{l},{c},{l},900,77,900000,2.0,-1.0"),
    "Taiwan's exchange": ("AAA.csv", '"113年01月 AAA 各日成交資訊"\n"日期","成交股數","成交金額","開盤價","最高價","最低價","收盤價","漲跌價差","成交筆數",', '"113/{d:%m/%d}","9,000","9,000,000","{l}","{h}","{l}","{c}","+0.50","77",', '"說明:"'),
    "Korea's exchange": ("AAA.csv", "일자,종가,대비,등락률,시가,고가,저가,거래량,거래대금,시가총액", '"{d:%Y/%m/%d}","{c}","-5","-0.5","{l}","{h}","{l}","900","900000","90000000"'),
    "Tushare": ("daily.csv", ",ts_code,trade_date,open,high,low,close,pre_close,change,pct_chg,vol,amount", "{n},AAA,{d:%Y%m%d},{l},{h},{l},{c},{l},0.5,0.05,900.5,9000.5"),
    "J-Quants": ("daily.csv", "Date,Code,Open,High,Low,Close,Volume,AdjustmentFactor,AdjustmentOpen,AdjustmentClose", "{d:%Y-%m-%d},AAA,{l},{h},{l},{h},900,1.0,{l},{c}"),
    "Moscow's exchange": ("history.csv", "history\n\nBOARDID;TRADEDATE;SHORTNAME;SECID;NUMTRADES;VALUE;OPEN;LOW;HIGH;LEGALCLOSEPRICE;WAPRICE;CLOSE;VOLUME", "TQBR;{d:%Y-%m-%d};Alpha;AAA;77;900000.5;{l};{l};{h};{c};{l};{c};900", "\nhistory.cursor\n\nINDEX;TOTAL;PAGESIZE\n0;3;100"),
    "Refinitiv": ("Price History.csv", "Alpha Inc | Price History\n\nAAA\nInterval: Daily\nHistory Period: 12-Jan-2024 - 16-Jan-2024\n\nVAP: Total,2700\nPrice,Volume,%Volume\n990.00 - 1000.00,900,33%\n1000.00 - 1020.00,1800,67%\n\nAAA Statistics     Daily\nHigh,1013.25,15-Jan-2024\nLow,997.75,16-Jan-2024\n\nAAA History     Daily\nExchange Date,Close,Net,%Chg,Open,Low,High,Volume", "{d:%d-%b-%Y},{c},0.5,0.05%,{l},{l},{h},900"),
    "Capital IQ": ("chart.csv", "Alpha Inc. (NYSE:AAA) > Chart Builder\n\nDates,Alpha Inc. (NYSE:AAA) - Share Pricing,Alpha Inc. (NYSE:AAA) - Volume", "{d:%b-%d-%Y},{c},900000"),
    "FRED": ("AAA.csv", "observation_date,AAA", "{d:%Y-%m-%d},{c}"),
    "an index's levels": ("historyIndex.csv", "Index Level :,Net\nCurrency :,USD\n\nDate,AAA", '"{d:%b %d, %Y}","{c:,.3f}"', "\nCopyright 2024. All rights kept."),
    "a fund's NAV history": ("navhist.csv", "Fund Name:,Alpha Trust\nTicker Symbol:,AAA\n\nDate,NAV,Shares Outstanding,Total Net Assets", "{d:%d-%b-%Y},{c},900000,900000000.5"),
    "iShares' history": ("AAA_fund.csv", "As Of,NAV per Share,Ex-Dividends,Shares Outstanding", '"{d:%b %d, %Y}",{c},--,900000'),
    "India's funds": ("nav.txt", "Scheme Code;Scheme Name;Net Asset Value;Repurchase Price;Sale Price;Date\n\nOpen Ended Schemes ( Growth )\n\nSample Mutual Fund", "100001;AAA;{c};;;{d:%d-%b-%Y}"),
    "Yahoo's page, with a dividend": ("AAA.txt", "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume", "{d:%b %d, %Y}\t{l}\t{h}\t{l}\t{h}\t{c}\t9,000", "Jan 15, 2024\t0.24 Dividend"),
    "Interactive Brokers' bars": ("AAA.csv", ",date,open,high,low,close,volume,average,barCount", "{n},{d:%Y-%m-%d},{l},{h},{l},{c},900,{l},77"),
    "OANDA": ("AAA.csv", "time,volume,complete,mid_o,mid_h,mid_l,mid_c", "{d:%Y-%m-%d}T00:00:00Z,900,True,{l},{h},{l},{c}"),
    "Sharadar": ("SEP.csv", "ticker,date,open,high,low,close,volume,closeadj,closeunadj,lastupdated", "AAA,{d:%Y-%m-%d},{l},{h},{l},{h},900,{c},{h},2024-02-01"),
    "SimFin": ("us-shareprices-daily.csv", "Ticker;SimFinId;Date;Open;High;Low;Close;Adj. Close;Volume;Dividend;Shares Outstanding", "AAA;1001;{d:%Y-%m-%d};{l};{h};{l};{h};{c};900;;900000"),
}
# fmt: on
NAMED_OTHERWISE = {"Euronext": "XS0000000011", "Capital IQ": "Alpha Inc. (NYSE:AAA)"}
