"""The words that vendors put in headers, in the languages of the main markets."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

CURRENCY_CODES = frozenset(
    "USD EUR GBP GBX JPY CHF CAD AUD NZD HKD SGD CNY CNH RMB INR KRW TWD SEK NOK DKK PLN CZK HUF "  # noqa: SIM905
    "RUB TRY BRL MXN ZAR ZAC ILS AED SAR THB IDR MYR PHP VND CLP COP ARS RON ISK".split()
)
CURRENCY_SIGNS = "$€£¥₹₩₽₺₪₫฿₱₴¢"
_UNITS = frozenset(
    "dollars euro euros pence cents rs rupees yen yuan points pts lcy 元 百万 円 원 руб".split()  # noqa: SIM905
)
# A header copied from a web page may bring its explanation along.
_TOOLTIP = re.compile("(?i)(?<=close) ?(adjusted )?close price adjusted for.*")
# Funds have no one name for their price with its distributions reinvested.
_NAV_WORDS = (
    "nav|netassetvalue|price|value|unit|per|share|with|incl|including|gross|net|and|capitalgains|"
    "distributions?|dividends?|income|vl|coupons?|基準価[額格]|分配金|税引[前後]|込み?|ヘース|后|後|单位|净值"
)
_REINVESTED = re.compile(
    rf"(?=.*(nav|value|price|vl|基準価|净值))({_NAV_WORDS})*"
    rf"(reinvested|reinvestis?|再投資|复权|totalreturn(?=nav)|(?<=nav)totalreturn)({_NAV_WORDS})*"
)


class Field(Enum):
    """What a column of a price file holds."""

    ADJUSTED = auto()
    CLOSE = auto()
    RETURN = auto()
    OTHER = auto()


PRICE_FIELDS = (Field.ADJUSTED, Field.CLOSE)


def is_unit(word: str) -> bool:
    """Whether the word is a currency's code or another unit."""
    return word.upper() in CURRENCY_CODES or word.lower() in _UNITS


def names_a_currency(heading: str) -> bool:
    """Whether a heading includes a currency's sign, its code or another unit."""
    return any(word in CURRENCY_SIGNS or is_unit(word) for word in re.findall(r"\w+|\S", heading))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A header without its case, accents, punctuation, numbering and unit: `4. Close (USD)`."""
    text = _TOOLTIP.sub("", text)
    text = unicodedata.normalize("NFKD", text[:80].replace("%", " pct ").replace("ı", "i"))
    words = re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)))
    named = [word for word in words if not is_unit(word) and not word.isdigit()]
    if len(named) > 1 and named[-1].lower() == "in":
        named.pop()
    joined = "".join(named or words).casefold()
    return "adjustednav" if _REINVESTED.fullmatch(joined) else joined


def ranked(words: str) -> dict[str, int]:
    """Each word's key, and its place in the order of preference."""
    keys = dict.fromkeys(key(word) for word in words.split())
    return {word: rank for rank, word in enumerate(keys)}


DATE_WORDS = ranked("""
    date dates tradedate tradingdate tradingday pricedate datadate navdate valuationdate asof
    asofdate effectivedate observationdate caldt dlycaldt mthcaldt yyyymmdd dtyyyymmdd yyyymm yymmdd
    dtyymmdd trddt trdmnt traddt datetime timestamp datum data fecha dato päivämäärä tarih tanggal
    ngày дата 日期 交易日期 日付 年月日 基準日 날짜 일자 opentime windowstart time unix epoch day
    tag jour period month week year dt ds ts t
""")
TICKER_WORDS = ranked("""
    holdingticker componentticker issuerticker emittententicker ticker tickers symbol symbols
    tickersymbol stocksymbol stockticker tradingsymbol tckrsymb
    securitysymbol bloombergticker tic sym ric
    constituentric tscode stkcd stockcode securitycode sccode epic slice secid symbole símbolo
    symbool kürzel kortnamn тикер 代码 股票代码 证券代码 成分券代码 代號 コード 銘柄コード
    証券コード ティッカー 종목코드
    code instrument financialinstrument security securityid asset assetid stock isin cusip sedol
    wkn permno gvkey securityidentifier identifier id fund name names securityname companyname
    company fundname schemename wertpapier aktie titre nom nombre nome 名称 銘柄 종목명 variable
""")
NAME_WORDS = ranked("""
    companyname securityname holdingname issuername investmentname instrumentname constituentname
    companycommonname nameofissuer name company comnam conm securitydescription description
    security holding holdings product issuer bezeichnung wertpapier nom libellé nombre nome naam
    namn navn nazwa 名称 股票名称 证券名称 证券简称 銘柄名 銘柄名称 ファンド名 종목명
""")
SECTOR_WORDS = ranked("""
    sector sectors gicssector gicssectorname sectorname trbceconomicsectorname sektor
    secteur settore setor сектор 行业
    業種 industry industrygroup branche classification assetclass group category
""")
CURRENCY_WORDS = ranked("currency ccy crncy curr währung devise moneda valuta")
SUMMARY_WORDS = ranked("""
    total totals subtotal grandtotal accounttotal sum summe gesamt average avg mean median min max
    minimum maximum highest lowest count stdev std 合计 合計 итого
""")

_FIELD_WORDS = {
    Field.ADJUSTED: """
        adjclose adjustedclose adjusted closeadj closeadjusted adjcloseprice adjustedcloseprice
        splitadjustedclose closesplitadjusted dividendadjustedclose adjustmentclose
        dividendadjustedsharepricing
        adjustedclosingprice adjprice adjustedprice priceadjusted adjprc adjustednav adjnav
        totalreturnindex totreturnind totreturnindexgrossdvds totreturnindexnetdvds returnind
        returnindofcl returnindex adjprcwd adjprcnd
        bereinigterschlusskurs adjschluss clôtureajustée coursdeclôtureajusté cierreajustado
        chiusuraaggiustata fechamentoajustado 调整后收盘价
        复权收盘价 調整後終値 修正後終値 수정종가 adj
    """,
    Field.CLOSE: """
        close closelast closeprice closingprice closing priceclose trpriceclose officialclose
        closingvalue closevalue clsprc mclsprc clspric dlyclose unadjustedclose closeunadj pxlast
        pxclose prccd prccm dlyprc mthprc prc schlusskurs schluss clôture coursdeclôture cierre
        preciodecierre chiusura fechamento slot slotkoers slutkurs stängningskurs sluttkurs
        lukkekurs päätöskurssi zamknięcie kapanış закрытие ценазакрытия 收盘 收盘价 收盤 收盤價 終値
        종가 settle settlement settlementprice pxsettle lastprice sharepricing lasttrade
        lasttradedprice trdprc price prices shareprice stockprice unitprice priceindex netassetvalue
        navpershare fundnetassetval 单位净值 基準価額 zuletzt letzter dernier último ostatnio şimdi
        terakhir цена kurs cours precio prezzo preço koers indexlevel indexvalue last ltp nav
        midprice pxmid midc mid level value values obsvalue rate index c
    """,
    Field.RETURN: """
        totalreturn return returns dailyreturn monthlyreturn dailyreturns monthlyreturns logreturn
        logreturns returnpct pctreturn rendite rendement dlyret mthret ret dlyretx mthretx retx
        dretwd mretwd changepct pctchange
    """,
    Field.OTHER: """
        open high low volume vol bid ask o h l v openprice highprice lowprice openingprice priceopen
        pricehigh pricelow bidprice askprice adjopen adjhigh adjlow adjvolume adjustedopen
        adjustedhigh adjustedlow adjustedvolume prevclose previousclose preclose pxopen pxhigh pxlow
        pxvolume pxbid pxask change chg netchange pricechange turnover vwap averageprice dividend
        dividends dividendamount exdividend divcash stocksplits splits split splitratio splitfactor
        splitcoefficient capitalgains openint openinterest marketcap volumes trades totalvolume
        sharestraded erster eröffnung hoch tief volumen umsatz stücke ouverture ouv plushaut plusbas
        apertura máximo mínimo abertura máxima mínima massimo otwarcie najwyższy najniższy wolumen
        открытие откр максимум макс минимум мин объём 开盘 开盘价 最高 最高价 最低 最低价 成交量
        成交额 開盤價 最高價 最低價 始値 高値 安値 出来高 opnprc hiprc loprc opnpric hghpric lwpric
        openprc bidlo askhi dlyopen dlyhigh dlylow prcod prchd prcld cfacpr cfacshr shrout dlret
        ajexdi trfd 시가 고가 저가 거래량 거래대금 시가총액 대비 등락률 mido midh midl vw n tickvol
        numberoftrades nooftrades tradecount transactions sharesoutstanding totalnetassets netassets
        aum exdividends premiumdiscount 分配金 分配金税引前 純資産総額 純資産総額億円
        純資産総額百万円 numberofshares distribution distributions
    """,
}
OPEN_WORDS = ranked(
    "open openprice priceopen pxopen opnprc dlyopen prcod eröffnung 开盘 开盘价 始値"
)
HIGH_WORDS = ranked("high highprice pricehigh pxhigh hiprc dlyhigh prchd hoch 最高 最高价 高値")
LOW_WORDS = ranked("low lowprice pricelow pxlow loprc dlylow prcld tief 最低 最低价 安値")
_FIELDS = {word: field for field, words in _FIELD_WORDS.items() for word in ranked(words)}
_FIELD_RANKS = ranked(" ".join(_FIELD_WORDS.values()))
# These also name assets: LOW is Lowe's, NAV was Navistar, and Value is a factor.
_ALSO_NAMES = ranked("""
    adj prc slot last ltp nav mid level value values rate index ret open high low vol bid ask chg
    split dividend dividends ouv c o h l v vw n aum
""")


def field_of(text: str) -> Field | None:
    """Return the field that a heading names, if it names one."""
    return _FIELDS.get(key(text))


def field_rank(text: str) -> int:
    """Lower is the better price: adjusted close, then close, then last and the like."""
    return _FIELD_RANKS.get(key(text), len(_FIELD_RANKS))


def is_only_a_field(text: str) -> bool:
    """Whether this word names a field and could not be an asset."""
    return key(text) in _FIELDS and key(text) not in _ALSO_NAMES


def is_header_word(text: str) -> bool:
    """Whether the text is a usual heading, of a field, a date, a ticker or a sector."""
    return any(key(text) in words for words in (_FIELDS, DATE_WORDS, TICKER_WORDS, SECTOR_WORDS))


def is_date_word(text: str) -> bool:
    """Whether the text could head a column of dates."""
    return key(text) in DATE_WORDS or bool(re.search(r"(?i)(\b|_)(date|datum|time)(\b|_)", text))


_SOME_TICKER = re.compile(
    r"(?!.*(fund|etf|index|benchmark|parent|underlying|currency)).+(ticker|symbol)|ticker.+|symbol(code|id|name)"
)


@lru_cache(maxsize=4096)
def keys(text: str) -> list[str]:
    """A header's key, and then those of its parts: `Qty (Quantity)` and `Symbol/CUSIP`."""
    found = [key(text)]
    if "%" not in text and re.search(r"[(\[/・]", text):
        found += map(key, re.split(r"[(\[/・]", text)[:2])
    # Whatever kind of ticker a heading speaks of, it is a better name than the company's.
    return [*found, "sym"] if _SOME_TICKER.fullmatch(found[0]) else found


def all_labelled(labels: list[str], words: dict[str, int]) -> list[int]:
    """The positions of the labels that `words` has, the preferred first."""
    ranks = {
        n: min(found)
        for n, label in enumerate(labels)
        if (found := [(words[k], part) for part, k in enumerate(keys(label)) if k in words])
    }
    return sorted(ranks, key=ranks.__getitem__)


def best_labelled(labels: list[str], words: dict[str, int]) -> int | None:
    """Return the position of the label that matches these words best, if any matches."""
    return next(iter(all_labelled(labels, words)), None)
