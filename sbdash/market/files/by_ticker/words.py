"""The words that brokers and fund sponsors use. Within a list, the earlier word is preferred."""

import re

from sbdash.market.files.cells.vocabulary import (
    CURRENCY_WORDS,
    DATE_WORDS,
    NAME_WORDS,
    SECTOR_WORDS,
    TICKER_WORDS,
    ranked,
)

SHARES_WORDS = ranked("""
    shares quantity qty units endingquantity closingquantity endingshares shrsorprnamt sharesheld
    numberofshares noofshares sharequantity ownedquantity quantityheld unitsheld
    currentquantity totalquantity totalshares totalqty netqty sharesparvalue
    sharespar quantityavailable availunits sshprnamt position pos holding holdings stück stückzahl
    anzahl stücknominale nominal nominale bestand menge quantité qté cantidad títulos quantità
    quantidade aantal antal volym antall määrä ilość liczba количество 数量 持仓数量 股票余额
    持股数量 股數 保有数量 保有株数 보유수량 수량
""")
VALUE_WORDS = ranked("""
    marketvalue mktval mktvalue currentvalue positionvalue endingvalue endingmktvalue totalvalue
    holdingvalue holdingsvalue basemarketvalue curval presentvalue value valuation marktwert
    kurswert wert waarde valeur valorisation valor controvalore valore marknadsvärde värde verdi
    wartość стоимость 市值 最新市值 評価額 時価評価額 평가금액 balance amounts money
""")
SIZE_WORDS = ranked("freefloatmarketcap marketcap marketcapitalization marketcapitalisation mktcap")
"""A company's size, which gives a benchmark's weights where nothing else does."""
AMOUNT_WORDS = ranked("amount")
"""Shares at some brokers, and money at others."""
WEIGHT_WORDS = ranked("""
    weight weightpct pctweight weights weighting weightingpct indexweight indexweightpct
    benchmarkweight benchmarkweightpct portfolioweight portfolioweightpct pctportfolioweight
    pctofnetassets pctnetassets netassetspct percentofnetassets pctoffund pctoffunds percentoffund
    pctofassets percentofassets pctassets pctofmarketvalue pctofportfolio portfoliopct holdingpct
    holdingpercent pctofaccount pctofacct percentofaccount allocation allocationpct wgt wgtpct
    gewichtung gewichtungpct gewicht pondération pondérationpct poids peso pesopct weging wegingpct
    权重 权重pct 比率 構成比 pct percent percentage
""")
PRICE_WORDS = ranked("""
    price lastprice marketprice currentprice shareprice closeprice closingprice markprice mktprice
    last close ltp nav kurs aktuellerkurs slotkoers koers cours precio prezzo 市价 現在値 현재가
""")
RETURN_WORDS = ranked("""
    expectedreturn expectedreturns expectedreturnpct view views viewpct mu μ forecast mean return
    returns returnpct er expreturn annualreturn outperformance by
""")
VERSUS_WORDS = ranked("versus vs beats against over relativeto outperforms")
CLASS_WORDS = ranked("""
    assetclass securitytype assettype assetcategory instrumenttype producttype holdingtype sectype
    classofshares anlageklasse
""")
STATE_WORDS = ranked("putcall callput optiontype right type status")
NOT_HELD = re.compile(r"(?i)call|put|options?|closed|sold")
"""Under those words: an option, which may bear its stock's ticker, or a position of the past."""
SIDE_WORDS = ranked("side longshort ls direction positiontype")
AS_OF_WORDS = ranked("asof asofdate reportdate positiondate holdingsdate valuationdate date")

TRADE_WORDS = ranked("""
    proceeds settlementdate settledate transactiontype transcode transactiondate activitydate
    activitytype rundate orderid ordertype buysell netamount grossamount
""")
"""A table with one of these lists trades or payments, whose quantities are not positions."""
OF_AN_ACCOUNT = re.compile(
    r"(?i)cost|gain|profit|\bp[/&]?l\b|paid|purchase|acqui|proceeds|(of|%) ?acc|einstand|kauf"
)
"""In a heading, what an owner wants to know, and a fund does not publish."""
ACTION_WORDS = ranked("action side type transaction activity order")
TRADE = re.compile(r"(?i)((market|limit|stop|you) )?(buy|sell|bought|sold|kauf|verkauf)\b.*")

HEADER_WORDS = frozenset().union(
    *(TICKER_WORDS, NAME_WORDS, SECTOR_WORDS, CURRENCY_WORDS, DATE_WORDS, SHARES_WORDS),
    *(VALUE_WORDS, AMOUNT_WORDS, WEIGHT_WORDS, PRICE_WORDS, RETURN_WORDS, TRADE_WORDS),
)

# What a row is, by its label.
_TOTAL = (
    r"(sub|grand)?[ -]?totals?|totaa?le?|(zwischen|gesamt)?summe|gesamt|合[计計]|小[计計]|итого"
)
TOTAL = re.compile(
    rf"(?i)({_TOTAL})\b.*|.*\b({_TOTAL})\W*|.*\bsubtotal\b.*"
    r"|net (assets|account value|liquidati(on|ng)).*"
)
SUMMARY_ROW = re.compile(rf"(?i)summary|{_TOTAL}")
LOT_ROW = re.compile(r"(?i)(tax ?)?lot( \d+)?|detail")
SHORT = re.compile(r"(?i)s|short|sell")
SHORT_TITLE = re.compile(r"(?i)shorts?( (positions?|sales?|stocks?|equities|holdings))?")
CASH = re.compile(
    r"(?i)\W*((total|ending|closing|settled|available|free|net|uninvested|core) ?|[a-z]{3} )?"
    r"(cash|money market|money accounts?|(bank |fdic )?sweep|margin (balance|loan|debit))"
    r"( ?[&,(:/_-].*| (and|und|et|in|held|available)\b.*"
    r"| (balance|account|fund|position|sweep|total|collateral)s?\b.*"
    r"| (equivalents?|investments?|reserves?|[a-z]{3}))?\W*"
    r"|bargeld|barbestand|liquidität|liquidités?|espèces|efectivo|liquidità|contanti|kasse"
    r"|\W*(\w+ ){0,3}(deposit|sweep) (progra?m|account)\W*"
    r"|(geld|verrechnungs)konto|solde espèces|likvida medel|kontanter|现金|現金|預り金|예수금"
    r"|us dollars?|[a-z]{3} curncy"
)
CLOSING_CASH = re.compile(r"(?i)(ending|closing) ?cash( ?balance)?")
MONEY_FUND = re.compile(r"\w+\*\*|[A-Z]{3}XX")
"""Fidelity stars its sweep fund, and US money-market funds have five letters that end in XX."""
DERIVATIVE = re.compile(r"(?i)([^/&]* )?(opt|fut|options?|futures?|warrants?|forwards?|swaps?|fx)")
"""A class of asset. One such as "Stocks / Options" says nothing."""
OPTION = re.compile(r"-?[A-Z.]+ *\d{6}[CP][\d.]+|.*\d.* \$?[\d.]+ (?i:c|p|call|put)")
"""A contract's label: KO240315C65, or KO 03/15/2024 65.00 C."""
